//! Defines a plan that a user has seen, and decides whether it still fits the vehicle.

use super::pending_write::{Identity, is_same};
use crate::error::{Result, fail};
use crate::survey::{PlanInputs, Survey, VehicleState};
use crate::world::{Home, LocalFrame, Wind};

/// On the ground, GPS noise moves home and the compass wanders. Changes below these are well inside a plan's margins.
const SAME_HOME_M: f64 = 5.0;
const SAME_HEADING_DEG: f64 = 10.0;
const SAME_WIND_MPS: f64 = 0.5;

#[derive(Debug)]
pub(crate) struct Preview {
    pub survey: Survey,
    pub inputs: PlanInputs,
    /// A mission length for which the vehicle has had no space.
    pub refused_items: Option<usize>,
    pub basis: PreviewBasis,
}

/// What a plan depends on, apart from the user's settings.
#[derive(Debug)]
pub(crate) struct PreviewBasis {
    pub identity: Identity,
    pub vehicle: VehicleState,
    pub flown_photos: Option<usize>,
}

impl PreviewBasis {
    pub fn check_unchanged(&self, now: &Self) -> Result<()> {
        let (old, new, autopilot) = (&self.vehicle, &now.vehicle, self.identity.autopilot);
        let VehicleState {
            autopilot: _,
            firmware,
            is_vtol,
            parameters,
            home,
            heading_deg,
            wind,
            flown_airspeed_mps,
            mission,
            fence,
            rally,
        } = old;
        let is_near =
            |a: Home, b: Home| LocalFrame::at(a.place).distance_m(b.place).hypot(a.amsl_m - b.amsl_m) <= SAME_HOME_M;
        let is_aligned =
            |a_deg: f64, b_deg: f64| ((a_deg - b_deg + 180.0).rem_euclid(360.0) - 180.0).abs() <= SAME_HEADING_DEG;
        let checks = [
            (
                "the vehicle",
                self.identity.may_be(&now.identity) && (firmware, is_vtol) == (&new.firmware, &new.is_vtol),
            ),
            ("a parameter", *parameters == new.parameters),
            ("the mission", is_same(autopilot, mission, &new.mission)),
            ("the fence", *fence == new.fence),
            ("a rally point", is_same(autopilot, rally, &new.rally)),
            ("home", agree(*home, new.home, is_near)),
            ("the heading", agree(*heading_deg, new.heading_deg, is_aligned)),
            ("the wind", agree(*wind, new.wind, |a: Wind, b| (a.velocity() - b.velocity()).norm() <= SAME_WIND_MPS)),
            ("the last flight", (self.flown_photos, *flown_airspeed_mps) == (now.flown_photos, new.flown_airspeed_mps)),
        ];
        match checks.into_iter().find(|(_, is_same)| !is_same) {
            Some((what, _)) => fail!(PreviewOutdated, "{what} has changed since the preview; look at a new preview"),
            None => Ok(()),
        }
    }
}

fn agree<T>(old: Option<T>, new: Option<T>, is_close: impl Fn(T, T) -> bool) -> bool {
    old.is_some() == new.is_some() && old.zip(new).is_none_or(|(old, new)| is_close(old, new))
}
