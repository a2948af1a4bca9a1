//! Estimates the time of any U-turn from a table of simulated ones.
//!
//! A tight turn can need a much longer lead-in than one that is a line wider. No Dubins path shows that.

use super::dubins::TurnModel;
use super::turn::{Pose, TurnForm};
use crate::world::Vector;

/// The times of the U-turns between two lines.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct UTurnTime {
    /// When the strips' ends are level with each other.
    pub aligned_s: f64,
    /// When the next strip starts far enough back for its lead-in to cost nothing. The way back is not included.
    pub least_s: f64,
    /// The forms that gave these two times, each with its lead-in if that is known.
    pub forms: [Option<(TurnForm, f64)>; 2],
}

#[derive(Debug, Clone)]
pub(crate) struct UTurnTimes {
    /// For lines that are one, two or more steps apart, so there is at least one row. The four turns start into the wind,
    /// cross into it, start with it, and cross with it.
    pub rows: Vec<[UTurnTime; 4]>,
    pub step_m: f64,
}

impl UTurnTimes {
    /// The forms that were best in the nearest U-turn of the table that is no wider. There are none for other turns.
    pub fn best_forms(&self, turn_model: &TurnModel, from: Pose, to: Pose) -> Vec<(TurnForm, f64)> {
        let Some((_, apart_m, weights)) = across(turn_model, from, to) else { return Vec::new() };
        let row =
            ((apart_m / self.step_m + 0.01) as usize).checked_sub(1).map(|row| self.rows[row.min(self.rows.len() - 1)]);
        let nearest = row.into_iter().flatten().zip(weights).max_by(|a, b| a.1.total_cmp(&b.1));
        let mut forms = Vec::from_iter(nearest.into_iter().flat_map(|(time, _)| time.forms).flatten());
        // Without a stagger to use, the second form is no better than the first.
        forms.truncate(if from.locate(to.at).0 < 0.0 { 2 } else { 1 });
        forms
    }

    /// Returns `None` if the turn is not a U-turn between two lines.
    pub(super) fn time_s(&self, turn_model: &TurnModel, from: Pose, to: Pose) -> Option<f64> {
        let ((side, apart_m, weights), beyond_m) = (across(turn_model, from, to)?, from.locate(to.at).0);
        let last = self.rows.len() - 1;
        let place = (apart_m / self.step_m - 1.0).clamp(0.0, last as f64);
        let figure_s = |pick: fn(&UTurnTime) -> f64| {
            let of_row = |row: usize| {
                self.rows[row.min(last)].iter().zip(weights).map(|(time, weight)| weight * pick(time)).sum::<f64>()
            };
            of_row(place as usize) * (1.0 - place.fract()) + of_row(place as usize + 1) * place.fract()
        };
        let wider_s = (apart_m - self.rows.len() as f64 * self.step_m).max(0.0) / turn_model.ground_speed_mps(side);
        // Where a straight lies between the arcs, a diagonal covers some of the stagger for nothing.
        let straight_m = (apart_m - 2.0 * turn_model.widest_radius_m()).max(0.0);
        let stagger_m = beyond_m.hypot(straight_m) - straight_m;
        let (out_s, back_s) = (
            stagger_m / turn_model.ground_speed_mps(from.direction),
            stagger_m / turn_model.ground_speed_mps(to.direction),
        );
        let aligned_s = figure_s(|time| time.aligned_s);
        Some(
            wider_s
                + if beyond_m > 0.0 {
                    aligned_s + out_s
                } else {
                    (aligned_s - out_s).max(figure_s(|time| time.least_s) + back_s)
                },
        )
    }
}

/// For a U-turn: the direction and the distance to the other line, and the weight of each of a row's four turns.
fn across(turn_model: &TurnModel, from: Pose, to: Pose) -> Option<(Vector, f64, [f64; 4])> {
    let across = to.at - from.advanced(from.locate(to.at).0).at;
    let side = across.try_normalize(0.1).filter(|_| from.is_opposite_to(to))?;
    let downwind = turn_model.wind.velocity().try_normalize(1e-6).unwrap_or(-from.direction);
    let (with, cross) = (downwind.dot(&from.direction), downwind.dot(&side));
    Some((side, across.norm(), [-with, -cross, with, cross].map(|cosine| cosine.max(0.0).powi(2))))
}
