//! What is known of the vehicle that a survey is planned for.

use super::Preferences;
use super::brief::{Brief, SAME_HOME_M};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::mission::MissionItem;
use crate::world::{Aircraft, Autopilot, Fence, Firmware, Home, LocalFrame, Parameters, Wind, Zone};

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

    /// A vehicle's own limits bind, whatever a parameter file says.
    pub(super) fn fence_in(&self, brief: &Brief, preferences: &Preferences) -> Result<Fence> {
        let limits = if self.is_connected() { &self.parameters } else { &preferences.parameters };
        let zones = self.fence.iter().map(|zone| zone.in_frame(brief.frame())).collect();
        let own_home = self.home.unwrap_or(brief.home).place;
        let fence = Fence::new(zones, brief.frame().to_local(own_home), brief.aircraft().autopilot, limits)?;
        if (fence.range.is_some() || !fence.zones.is_empty())
            && LocalFrame::at(own_home).distance_m(brief.home.place) > SAME_HOME_M
        {
            fail!(
                Fence,
                "the vehicle has a fence and its home is at {own_home}, so a path from another home proves nothing; leave out the home setting"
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
        Error::new(ErrorKind::NoHome, "the vehicle has no home position yet; wait for a GPS fix, or give --home")
    }
}
