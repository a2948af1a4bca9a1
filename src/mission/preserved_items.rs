//! Finds the pilot's takeoff and landing items, which are kept when a survey replaces the middle of a mission.

use std::ops::Range;

use super::item::{MissionItem, command};
use super::splice::{jump_targets, splice_numbered};
use crate::error::{Result, fail};

/// A waypoint within this height of the mission's highest one counts as cruise, not as descent.
const LEVEL_WITHIN_M: f64 = 5.0;

#[derive(Debug, Clone)]
pub(crate) struct PreservedItems<'a> {
    mission: &'a [MissionItem],
    takeoff_end: usize,
    landing_start: usize,
}

impl<'a> PreservedItems<'a> {
    pub fn new(mission: &'a [MissionItem], home_amsl_m: f64) -> Self {
        let takeoff_end = takeoff_end(mission);
        let landing_start = takeoff_end + landing_start(&mission[takeoff_end..], home_amsl_m);
        Self { mission, takeoff_end, landing_start }
    }

    pub fn takeoff(&self) -> &'a [MissionItem] {
        &self.mission[..self.takeoff_end]
    }

    pub fn landing(&self) -> &'a [MissionItem] {
        &self.mission[self.landing_start..]
    }

    /// The items between the takeoff and the landing.
    pub fn middle(&self) -> Range<usize> {
        self.takeoff_end..self.landing_start
    }

    /// The kept items around a new middle, with their jumps moved to match.
    pub fn around(&self, middle: &[MissionItem], first_seq: usize) -> Result<Vec<MissionItem>> {
        let dropped = self.middle();
        let ends = [self.takeoff(), self.landing()].concat();
        if let Some(target) = jump_targets(&ends, first_seq).find(|target| dropped.contains(target)) {
            fail!(
                Unflyable,
                "the takeoff or landing jumps to item {}, which the survey would replace; remove that DO_JUMP",
                target + first_seq
            );
        }
        Ok(splice_numbered(self.mission, dropped, middle, first_seq))
    }
}

/// The end of the takeoff items.
/// They include a VTOL's transition and the actions right after, such as raising the gear.
fn takeoff_end(mission: &[MissionItem]) -> usize {
    let opening = mission.iter().take_while(|item| !item.ends_flight() && item.command != command::LAND_START);
    let Some(takeoff) = opening.clone().position(MissionItem::is_takeoff) else {
        return 0;
    };
    let on_wings = takeoff
        + opening
            .skip(takeoff)
            .take_while(|item| !item.is_camera_command())
            .position(MissionItem::starts_wing_flight)
            .unwrap_or(0);
    let belongs_to_takeoff = |item: &&MissionItem| {
        use command::*;
        !(item.is_destination()
            || item.ends_flight()
            || item.is_camera_command()
            || matches!(item.command, JUMP | GATE | LAND_START | RETURN_TO_LAUNCH))
    };
    on_wings + 1 + mission[on_wings + 1..].iter().take_while(belongs_to_takeoff).count()
}

/// The start of the landing: DO_LAND_START or, without one, the top of the descent that ends the flight.
fn landing_start(items: &[MissionItem], home_amsl_m: f64) -> usize {
    let land = items.iter().position(MissionItem::ends_flight);
    let marker = items.iter().position(|item| item.command == command::LAND_START);
    let land = match (marker, land) {
        (Some(marker), land) if land.is_none_or(|land| marker < land) => return marker,
        (_, Some(land)) => land,
        (_, None) => return items.len(),
    };
    let height_m = |index: usize| items[index].above_home_m(home_amsl_m);
    let destinations = |range: Range<usize>| range.filter(|index| items[*index].is_destination());
    let cruise_m = destinations(0..land).map(height_m).fold(f64::MIN, f64::max);
    let mut start = land;
    for index in destinations(survey_end(&items[..land])..land).rev() {
        start = index;
        if height_m(index) >= cruise_m - LEVEL_WITHIN_M {
            break;
        }
    }
    // A VTOL's transition back to hover may come before its first waypoint.
    let transition =
        (survey_end(&items[..start])..start).rev().find(|index| items[*index].command == command::VTOL_TRANSITION);
    transition.unwrap_or(start)
}

/// The index after the last camera item. If that item follows a gate, the waypoint that the gate faces is skipped too.
fn survey_end(items: &[MissionItem]) -> usize {
    let Some(camera) = items.iter().rposition(MissionItem::is_camera_command) else {
        return 0;
    };
    let follows_gate = camera > 0 && items[camera - 1].command == command::GATE;
    (camera + 1 + usize::from(follows_gate)).min(items.len())
}

#[cfg(test)]
mod tests {
    use super::command::*;
    use super::*;
    use crate::testing::place;

    fn mission(items: &[(u16, f32)]) -> Vec<MissionItem> {
        let item = |&(command, value): &(u16, f32)| {
            MissionItem::placed(command, [value, 0.0, 0.0, 0.0], place((47.0, 9.0)), value.into())
        };
        items.iter().map(item).collect()
    }

    /// How many items stay at the start and at the end.
    fn kept_counts(items: &[(u16, f32)]) -> (usize, usize) {
        let mission = mission(items);
        let kept = PreservedItems::new(&mission, 400.0);
        (kept.takeoff().len(), kept.landing().len())
    }

    #[test]
    fn landing_is_kept_from_do_land_start() {
        let items = [
            (TAKEOFF, 40.0),
            (CHANGE_SPEED, 0.0),
            (WAYPOINT, 90.0),
            (LAND_START, 0.0),
            (LOITER_TO_ALT, 40.0),
            (LAND, 0.0),
        ];
        assert_eq!(kept_counts(&items), (2, 3));
    }

    #[test]
    fn an_unmarked_landing_is_kept_from_the_top_of_its_descent() {
        let items = [
            (TAKEOFF, 40.0),
            (WAYPOINT, 90.0),
            (WAYPOINT, 90.0),
            (WAYPOINT, 50.0),
            (WAYPOINT, 50.0),
            (WAYPOINT, 20.0),
            (LAND, 0.0),
        ];
        assert_eq!(kept_counts(&items), (1, 5));
    }

    #[test]
    fn parachute_landing_is_kept_from_the_last_cruise_waypoint() {
        assert_eq!(
            kept_counts(&[(TAKEOFF, 40.0), (WAYPOINT, 91.0), (WAYPOINT, 90.0), (WAYPOINT, 60.0), (PARACHUTE, 2.0)]),
            (1, 3)
        );
    }

    #[test]
    fn nothing_of_an_old_survey_is_kept() {
        let landing = [(WAYPOINT, 30.0), (LAND, 0.0)];
        let by_waypoint = [(TAKEOFF, 40.0), (WAYPOINT, 120.0), (TRIGGER_DISTANCE, 0.0), (CHANGE_SPEED, 0.0)];
        let by_gate = [(TAKEOFF, 40.0), (GATE, 120.0), (TRIGGER_DISTANCE, 0.0), (WAYPOINT, 120.0)];
        for survey in [by_waypoint, by_gate] {
            assert_eq!(kept_counts(&[&survey[..], &landing].concat()), (1, 2));
        }
    }

    #[test]
    fn a_vtol_keeps_both_transitions() {
        let items = [
            (VTOL_TAKEOFF, 30.0),
            (WAYPOINT, 30.0),
            (VTOL_TRANSITION, 4.0),
            (WAYPOINT, 90.0),
            (WAYPOINT, 90.0),
            (VTOL_TRANSITION, 3.0),
            (WAYPOINT, 90.0),
            (VTOL_LAND, 0.0),
        ];
        assert_eq!(kept_counts(&items), (3, 3));
    }

    #[test]
    fn a_go_around_is_not_the_takeoff() {
        assert_eq!(kept_counts(&[(WAYPOINT, 50.0), (LAND, 0.0), (TAKEOFF, 30.0)]), (0, 3));
        assert_eq!(kept_counts(&[(WAYPOINT, 50.0), (RETURN_TO_LAUNCH, 0.0)]), (0, 0));
    }

    #[test]
    fn a_jump_follows_its_target_or_is_refused() {
        let jumping_to =
            |seq| mission(&[(TAKEOFF, 40.0), (WAYPOINT, 90.0), (LAND_START, 0.0), (LAND, 0.0), (JUMP, seq)]);
        let middle = mission(&[(WAYPOINT, 120.0); 4]);
        let items = PreservedItems::new(&jumping_to(3.0), 0.0).around(&middle, 1).unwrap();
        assert_eq!(items[items[7].params[0] as usize - 1].command, LAND_START);
        assert!(PreservedItems::new(&jumping_to(2.0), 0.0).around(&middle, 1).is_err());
    }
}
