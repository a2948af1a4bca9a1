//! What is known of the vehicle that a survey is planned for.

use super::home::SAME_HOME_M;
use super::{Origin, Preferences, Subject};
use crate::error::{Error, Reason, Result, fail};
use crate::mission::{Kept, MissionItem, first_seq, move_jumps};
use crate::world::{Aircraft, Autopilot, Fence, Firmware, Home, LocalFrame, Parameters, Point, Wind, Zone};

/// What a vehicle said over the link. The default is no vehicle at all.
#[derive(Debug, Clone, Default)]
pub(crate) struct Vehicle {
    pub autopilot: Option<Autopilot>,
    pub firmware: Option<Firmware>,
    pub is_vtol: bool,
    pub parameters: Parameters,
    pub home: Option<Home>,
    pub heading_deg: Option<f64>,
    /// Its own estimate, if that is worth having.
    pub wind: Option<Wind>,
    pub mission: Vec<MissionItem>,
    pub fence: Vec<Zone>,
    pub rally: Vec<MissionItem>,
}

impl Vehicle {
    /// The aircraft, with a parameter file's values over the vehicle's own, and the parameters it was made from.
    pub fn aircraft(&self, preferences: &Preferences) -> Result<(Aircraft, Parameters)> {
        let of_file = preferences.parameters.autopilot();
        let autopilot = self.autopilot.or(preferences.get(|s| s.autopilot)).or(of_file).unwrap_or(Autopilot::ArduPilot);
        if let Some(of_file) = of_file.filter(|of_file| *of_file != autopilot) {
            fail!(
                Setting,
                "the parameter file is from {of_file} and the mission is for {autopilot}; give that aircraft's own file"
            );
        }
        let parameters: Parameters = self.parameters.iter().chain(preferences.parameters.iter()).collect();
        let firmware = self.firmware.or(preferences.firmware);
        Ok((Aircraft::new(autopilot, firmware, &parameters)?, parameters))
    }

    /// This vehicle as if it held the mission of the user's file, where that has what is wanted of it.
    pub(super) fn with_file(&self, subject: &Subject, preferences: &Preferences) -> Result<Self> {
        let kept = Kept::of(&preferences.mission, self.home_for(preferences).map_or(0.0, |home| home.amsl_m));
        let is_wanted = match subject {
            Subject::Area(_) | Subject::Work(_) => !(kept.takeoff().is_empty() && kept.landing().is_empty()),
            Subject::Mission => !preferences.mission.is_empty(),
        };
        let mut vehicle = self.clone();
        if is_wanted {
            let first_seq = first_seq(self.aircraft(preferences)?.0.autopilot);
            vehicle.mission.clone_from(&preferences.mission);
            move_jumps(&mut vehicle.mission, |row| row.saturating_add(first_seq).saturating_sub(1));
        }
        Ok(vehicle)
    }

    /// The home in an area's file is only where someone once planned to take off.
    pub(super) fn home_for(&self, preferences: &Preferences) -> Option<Home> {
        match preferences.sourced(|s| s.home) {
            Some((home, origin)) if origin != Origin::File => Some(home),
            of_file => self.home.or(of_file.map(|(home, _)| home)),
        }
    }

    /// Its own fence and those of the user's files. A vehicle's own limits bind, whatever a parameter file says.
    pub(super) fn fence_in(
        &self,
        frame: &LocalFrame,
        home: Home,
        autopilot: Autopilot,
        preferences: &Preferences,
    ) -> Result<Fence> {
        let limits = if self.is_connected() { &self.parameters } else { &preferences.parameters };
        let sets = in_frame(std::iter::once(&self.fence).chain(&preferences.fences), frame);
        let own_home = self.home.unwrap_or(home).place;
        let fence = Fence::new(sets, frame.to_local(own_home), autopilot, limits)?;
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

    pub(super) fn is_connected(&self) -> bool {
        self.autopilot.is_some()
    }

    /// What stops an upload is an error with a vehicle, and only a warning without one.
    pub(super) fn objects(&self, objection: Error) -> Result<String> {
        if self.is_connected() { Err(objection) } else { Ok(objection.to_string()) }
    }

    pub fn no_home() -> Error {
        Error::new(Reason::NoHome, "the vehicle has no home position yet; wait for a GPS fix, or give --home")
    }
}

pub(super) fn in_frame<'a>(sets: impl IntoIterator<Item = &'a Vec<Zone>>, frame: &LocalFrame) -> Vec<Vec<Zone<Point>>> {
    sets.into_iter().map(|zones| zones.iter().map(|zone| zone.in_frame(frame)).collect()).collect()
}
