//! The vehicle's estimate of the wind, and whether it is worth having.
//!
//! An autopilot learns the wind by flying in different directions, and on the ground reports whatever is left over.
//! So an estimate counts if it was made in flight, after half a turn, and not long ago.

use std::time::Duration;

use mavlink::MessageData;

use crate::protocol::mav::{GLOBAL_POSITION_INT_DATA, MavAutopilot, MavMessage, WIND_COV_DATA, WIND_DATA};
use crate::world::{Vector, Wind, course_deg};

/// Time enough for a battery swap.
const GOOD_FOR: Duration = Duration::from_secs(30 * 60);
/// Lower than this the aircraft is taking off or landing, in a wind that the ground has slowed.
const MIN_HEIGHT_MM: i32 = 30_000;
/// Of the eight points of the compass.
const MIN_POINTS_FLOWN: u32 = 4;

#[derive(Debug, Clone, Default)]
pub(crate) struct WindEstimate {
    is_aloft: bool,
    /// A bit for each point of the compass that it has flown towards.
    points_flown: u8,
    estimate: Option<(Wind, Duration)>,
    position_heard_at: Duration,
    wind_heard_at: Duration,
}

impl WindEstimate {
    pub fn observe(&mut self, now: Duration, is_armed: bool, message: &MavMessage) {
        let reported = match message {
            MavMessage::GLOBAL_POSITION_INT(position) => {
                self.position_heard_at = now;
                self.is_aloft = is_armed && position.relative_alt >= MIN_HEIGHT_MM;
                let point = (course_deg(Vector::new(position.vy.into(), position.vx.into())) / 45.0) as u8 % 8;
                self.points_flown = if self.is_aloft { self.points_flown | 1 << point } else { 0 };
                return;
            }
            MavMessage::WIND(wind) => Wind::new(wind.speed.into(), wind.direction.into()),
            MavMessage::WIND_COV(wind) => {
                let from = -Vector::new(wind.wind_y.into(), wind.wind_x.into());
                Wind::new(from.norm(), course_deg(from))
            }
            _ => return,
        };
        self.wind_heard_at = now;
        if let Some(wind) =
            reported.ok().filter(|_| is_armed && self.is_aloft && self.points_flown.count_ones() >= MIN_POINTS_FLOWN)
        {
            self.estimate = Some((wind, now));
        }
    }

    pub fn estimate(&self, now: Duration) -> Option<Wind> {
        self.estimate.filter(|(_, at)| now.saturating_sub(*at) < GOOD_FOR).map(|(wind, _)| wind)
    }

    /// The ids of the messages that it needs and has not heard `within` this time.
    pub fn unheard(&self, now: Duration, within: Duration, autopilot: MavAutopilot) -> Vec<u32> {
        let wind_id =
            if autopilot == MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA { WIND_DATA::ID } else { WIND_COV_DATA::ID };
        let heard = [(GLOBAL_POSITION_INT_DATA::ID, self.position_heard_at), (wind_id, self.wind_heard_at)];
        heard.into_iter().filter(|(_, at)| now.saturating_sub(*at) > within).map(|(id, _)| id).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::direction_of;

    fn after_flying(courses_deg: &[f64], height_m: i32, report: MavMessage) -> WindEstimate {
        let mut watch = WindEstimate::default();
        for velocity in courses_deg.iter().map(|course_deg| direction_of(*course_deg) * 2000.0) {
            let position = GLOBAL_POSITION_INT_DATA {
                relative_alt: height_m * 1000,
                vx: velocity.y as i16,
                vy: velocity.x as i16,
                ..Default::default()
            };
            watch.observe(Duration::ZERO, true, &MavMessage::GLOBAL_POSITION_INT(position));
        }
        watch.observe(Duration::ZERO, true, &report);
        watch
    }

    const HALF_TURN: [f64; 4] = [10.0, 70.0, 130.0, 190.0];

    fn westerly() -> MavMessage {
        MavMessage::WIND(WIND_DATA { direction: -90.0, speed: 6.0, speed_z: 0.0 })
    }

    #[test]
    fn both_autopilots_reports_give_the_same_wind() {
        for report in
            [westerly(), MavMessage::WIND_COV(WIND_COV_DATA { wind_x: 0.0, wind_y: 6.0, ..Default::default() })]
        {
            assert_eq!(
                after_flying(&HALF_TURN, 100, report).estimate(Duration::ZERO).unwrap().to_string(),
                "6.0 m/s from 270 degrees"
            );
        }
    }

    #[test]
    fn an_estimate_from_a_straight_line_or_the_ground_or_long_ago_is_not_used() {
        assert_eq!(after_flying(&[10.0; 4], 100, westerly()).estimate(Duration::ZERO), None);
        assert_eq!(after_flying(&HALF_TURN, 5, westerly()).estimate(Duration::ZERO), None);
        assert_eq!(after_flying(&HALF_TURN, 100, westerly()).estimate(Duration::from_secs(3600)), None);
    }

    #[test]
    fn what_is_heard_on_the_ground_does_not_replace_it() {
        let mut watch = after_flying(&HALF_TURN, 100, westerly());
        watch.observe(Duration::from_secs(60), false, &MavMessage::WIND(WIND_DATA::default()));
        assert_eq!(watch.estimate(Duration::from_secs(600)).map(|wind| wind.speed_mps().round()), Some(6.0));
    }
}
