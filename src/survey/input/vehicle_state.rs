//! What is known of the vehicle that a survey is planned for.

use super::plan_inputs::{PlanInputs, SettingSource};
use super::plan_source::PlanSource;
use crate::error::{Error, Reason, Result, fail};
use crate::mission::{MissionItem, PreservedItems, first_seq, move_jumps};
use crate::world::{Aircraft, Autopilot, Fence, Firmware, Home, LocalFrame, Parameters, Point, Wind, Zone};

/// What a vehicle said over the link. The default is no vehicle at all.
#[derive(Debug, Clone, Default)]
pub(crate) struct VehicleState {
    pub autopilot: Option<Autopilot>,
    pub firmware: Option<Firmware>,
    pub is_vtol: bool,
    pub parameters: Parameters,
    pub home: Option<Home>,
    pub heading_deg: Option<f64>,
    /// Its own estimate, if that is worth having.
    pub wind: Option<Wind>,
    /// The airspeed that its last flight showed.
    pub flown_airspeed_mps: Option<f64>,
    pub mission: Vec<MissionItem>,
    pub fence: Vec<Zone>,
    pub rally: Vec<MissionItem>,
}

impl VehicleState {
    /// The aircraft, with a parameter file's values over the vehicle's own, and the parameters it was made from.
    pub fn aircraft(&self, inputs: &PlanInputs) -> Result<(Aircraft, Parameters)> {
        let of_file = inputs.parameters.autopilot();
        let asked = inputs.get(|s| s.firmware);
        let named = self.autopilot.or(inputs.get(|s| s.autopilot)).or(of_file);
        let autopilot = named.or(asked.map(Firmware::autopilot)).unwrap_or(Autopilot::ArduPilot);
        if let Some(asked) = asked.filter(|asked| asked.autopilot() != autopilot && self.firmware.is_none()) {
            let example = autopilot.default_firmware();
            fail!(
                Setting,
                "{asked} is no version of {autopilot}; give --firmware as the ground station shows it, such as {example}"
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

    /// This vehicle as if it held the mission of the user's file, where that has what is wanted of it.
    pub(crate) fn with_file(&self, source: &PlanSource, inputs: &PlanInputs) -> Result<Self> {
        let kept = PreservedItems::new(&inputs.mission, self.home_for(inputs).map_or(0.0, |home| home.amsl_m));
        let is_wanted = match source {
            PlanSource::Area(_) | PlanSource::StripSet(_) => !(kept.takeoff().is_empty() && kept.landing().is_empty()),
            PlanSource::Mission => !inputs.mission.is_empty(),
        };
        let mut vehicle = self.clone();
        if !self.is_connected() {
            vehicle.rally.clone_from(&inputs.rally);
        }
        if is_wanted {
            let first_seq = first_seq(self.aircraft(inputs)?.0.autopilot);
            vehicle.mission.clone_from(&inputs.mission);
            move_jumps(&mut vehicle.mission, |row| row.saturating_add(first_seq).saturating_sub(1));
        }
        Ok(vehicle)
    }

    /// The home in an area's file is only where someone once planned to take off.
    pub(crate) fn home_for(&self, inputs: &PlanInputs) -> Option<Home> {
        match inputs.sourced(|s| s.home) {
            Some((home, origin)) if origin != SettingSource::File => Some(home),
            of_file => self.home.or(of_file.map(|(home, _)| home)),
        }
    }

    /// Its own fence and those of the user's files. A vehicle's own limits bind, whatever a parameter file says.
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
                "the vehicle has a fence and its home is at {own_home}, so a path from another home proves nothing; leave out the home setting"
            );
        }
        let clearance_m = fence.clearance_m(frame.to_local(home.place));
        if clearance_m < 0.0 {
            fail!(
                Fence,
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

    /// What stops an upload is an error with a vehicle, and only a warning without one.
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
