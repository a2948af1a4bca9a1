//! Simulates a camera that is triggered by the distance flown since the last photo (DO_SET_CAM_TRIGG_DIST).

use super::airframe::State;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Photo {
    /// The aircraft as the photo was taken.
    pub state: State,
    /// The step that took it, or that was being flown.
    pub step: usize,
}

#[derive(Debug, Clone, Default)]
pub(super) struct CameraTrigger {
    /// 0 while the camera is off.
    distance_m: f64,
    since_photo_m: f64,
}

impl CameraTrigger {
    pub fn is_running(&self) -> bool {
        self.distance_m > 0.0
    }

    pub fn set(&mut self, distance_m: f64) {
        // No camera is this fast, and the limit stops an external mission from causing an almost endless photo loop.
        self.distance_m = if distance_m > 0.0 { distance_m.max(0.1) } else { 0.0 };
        self.since_photo_m = 0.0;
    }

    /// Takes the photos that fall due between two states.
    pub fn advance(&mut self, before: &State, after: &State, poll_s: f64, on_photo: &mut impl FnMut(State)) {
        if !self.is_running() || after.at == before.at {
            return;
        }
        let (moved_m, step_s) = ((after.at - before.at).norm(), after.time_s - before.time_s);
        let spacing_m = self.distance_m + moved_m / step_s * poll_s / 2.0;
        self.since_photo_m += moved_m;
        while self.since_photo_m >= spacing_m {
            self.since_photo_m -= spacing_m;
            let share_ago = (self.since_photo_m / moved_m).min(1.0);
            let at = after.at - (after.at - before.at) * share_ago;
            on_photo(State { at, time_s: after.time_s - step_s * share_ago, ..*after });
        }
    }
}
