//! Stores what is known of the vehicle, and combines it with the user's files and settings.

use super::plan_inputs::{PlanInputs, SettingSource};
use super::plan_source::PlanSource;
use crate::error::{Error, Reason, Result, fail};
use crate::mission::{MissionItem, PreservedItems, command, first_seq, move_jumps, storage::px4};
use crate::world::{Aircraft, Autopilot, Fence, Firmware, Home, LocalFrame, Parameters, Point, Wind, Zone};

/// What was read from a vehicle over the link. The default means that there is no vehicle.
#[derive(Debug, Clone, Default)]
pub(crate) struct VehicleState {
    pub autopilot: Option<Autopilot>,
    pub firmware: Option<Firmware>,
    pub is_vtol: bool,
    pub parameters: Parameters,
    pub home: Option<Home>,
    pub heading_deg: Option<f64>,
    /// The vehicle's wind estimate, if it is usable.
    pub wind: Option<Wind>,
    /// The airspeed that its last flight showed.
    pub flown_airspeed_mps: Option<f64>,
    pub mission: Vec<MissionItem>,
    pub fence: Vec<Zone>,
    pub rally: Vec<MissionItem>,
}

impl VehicleState {
    /// Returns the aircraft and the parameters that define it. A parameter file overrides the vehicle's values.
    pub fn aircraft(&self, inputs: &PlanInputs) -> Result<(Aircraft, Parameters)> {
        let of_file = inputs.parameters.autopilot();
        let asked = inputs.get(|s| s.firmware);
        let named = self.autopilot.or(inputs.get(|s| s.autopilot)).or(of_file);
        let autopilot = named.or(asked.map(Firmware::autopilot)).unwrap_or(Autopilot::ArduPilot);
        if let Some(asked) = asked.filter(|asked| asked.autopilot() != autopilot && self.firmware.is_none()) {
            let example = autopilot.default_firmware();
            fail!(
                Setting,
                "{asked} is not a version of {autopilot}; give --firmware as the ground station shows it, such as {example}"
            );
        }
        if let Some(of_file) = of_file.filter(|of_file| *of_file != autopilot) {
            fail!(
                Setting,
                "the parameter file is from {of_file} and the mission is for {autopilot}; give that aircraft's own file"
            );
        }
        let mut parameters: Parameters = self.parameters.iter().chain(inputs.parameters.iter()).collect();
        if self.is_vtol && parameters.is_vtol(autopilot) != Some(true) {
            parameters.mark_as_vtol(autopilot);
        }
        Ok((Aircraft::new(autopilot, self.firmware(autopilot, inputs).0, &parameters)?, parameters))
    }

    /// The autopilot's version, and where that came from.
    pub fn firmware(&self, autopilot: Autopilot, inputs: &PlanInputs) -> (Firmware, String) {
        let by_names = |parameters| autopilot.firmware_by_names(parameters);
        let known = [
            self.firmware.map(|firmware| (firmware, "the vehicle".into())),
            inputs.sourced(|s| s.firmware).map(|(firmware, origin)| (firmware, origin.describe("firmware"))),
            inputs.firmware.map(|firmware| (firmware, "the parameter file".into())),
            by_names(&inputs.parameters).map(|firmware| (firmware, "the names in the parameter file".into())),
        ];
        let assumed = (autopilot.default_firmware(), "the default, assumed since no --firmware is given".into());
        known.into_iter().flatten().next().unwrap_or(assumed)
    }

    /// Returns this vehicle with the mission of the user's file, if that mission has the items that `source` needs.
    pub(crate) fn with_file(&self, source: &PlanSource, inputs: &PlanInputs) -> Result<Self> {
        let mut vehicle = self.clone();
        if !self.is_connected() {
            vehicle.rally.clone_from(&inputs.rally);
        }
        if inputs.mission.is_empty() {
            return Ok(vehicle);
        }
        let (autopilot, home_amsl_m) =
            (self.aircraft(inputs)?.0.autopilot, self.home_for(inputs).map_or(0.0, |home| home.amsl_m));
        let accepted =
            |item: &MissionItem| if autopilot == Autopilot::Px4 { px4::in_accepted_frame(item) } else { *item };
        let mut items = Vec::from_iter(inputs.mission.iter().map(accepted));
        let of_file = PreservedItems::new(&inputs.mission, home_amsl_m);
        // A file with no takeoff and no landing is flown between the vehicle's own.
        let is_complete = matches!(source, PlanSource::Mission) || of_file.middle().len() < items.len();
        let own = PreservedItems::new(if is_complete { &[] } else { &self.mission }, home_amsl_m);
        items.pop_if(|last| last.command == command::RETURN_TO_LAUNCH && !own.landing().is_empty());
        let first_row_seq = first_seq(autopilot) + own.takeoff().len();
        move_jumps(&mut items, |row| row.saturating_add(first_row_seq).saturating_sub(1));
        vehicle.mission = own.around(&items, first_seq(autopilot))?;
        Ok(vehicle)
    }

    /// Chooses home. A home in the area's file comes last, because it is only where someone once planned to take off.
    pub(crate) fn home_for(&self, inputs: &PlanInputs) -> Option<Home> {
        match inputs.sourced(|s| s.home) {
            Some((home, origin)) if origin != SettingSource::File => Some(home),
            of_file => self.home.or(of_file.map(|(home, _)| home)),
        }
    }

    /// Combines the vehicle's fence with those of the user's files. A parameter file cannot override the vehicle's
    /// limits.
    pub(crate) fn fence_in(
        &self,
        frame: &LocalFrame,
        home: Home,
        autopilot: Autopilot,
        inputs: &PlanInputs,
    ) -> Result<Fence> {
        let limits = if self.is_connected() { &self.parameters } else { &inputs.parameters };
        let sets = in_frame(std::iter::once(&self.fence).chain(&inputs.fences), frame);
        let Home { place: own_home, amsl_m, .. } = self.home.unwrap_or(home);
        let fence = Fence::new(sets, (frame.to_local(own_home), amsl_m), autopilot, limits)?;
        if (fence.range.is_some() || !self.fence.is_empty())
            && LocalFrame::at(own_home).distance_m(home.place) > SAME_HOME_M
        {
            fail!(
                Fence,
                short: ["The home setting is not the vehicle's home", "Fix: leave out the home setting"],
                "the vehicle's home is at {own_home}, so its fence cannot be checked from another home; leave out the home setting"
            );
        }
        let clearance_m = fence.clearance_m(frame.to_local(home.place));
        if clearance_m < 0.0 {
            fail!(
                Fence,
                short: ["Home is outside the fence", "Fix: take off inside the fence, or move it"],
                "home at {} is {:.0} m outside the fence; take off inside it, or move the fence",
                home.place,
                (-clearance_m).ceil()
            );
        }
        Ok(fence)
    }

    pub(crate) fn is_connected(&self) -> bool {
        self.autopilot.is_some()
    }

    /// A fault that stops an upload is an error with a vehicle, and only a warning without one.
    pub(crate) fn error_or_warning(&self, fault: Error) -> Result<String> {
        if self.is_connected() { Err(fault) } else { Ok(fault.to_string()) }
    }

    pub fn no_home() -> Error {
        Error::new(Reason::NoHome, "the vehicle has no home position yet; wait for a GPS fix, or give --home")
    }
}

pub(crate) fn in_frame<'a>(sets: impl IntoIterator<Item = &'a Vec<Zone>>, frame: &LocalFrame) -> Vec<Vec<Zone<Point>>> {
    sets.into_iter().map(|zones| zones.iter().map(|zone| zone.in_frame(frame)).collect()).collect()
}

/// A home that is given counts as the vehicle's own within this distance.
pub(crate) const SAME_HOME_M: f64 = 100.0;
