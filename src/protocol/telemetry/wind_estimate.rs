//! Keeps the vehicle's wind estimate from WIND or WIND_COV, if that estimate is reliable.
//!
//! An autopilot estimates the wind by flying in different directions, and reports a stale value on the ground. An
//! estimate therefore counts only if it is recent, and was made in flight after half a turn.

use std::time::Duration;

use mavlink::MessageData;

use crate::protocol::mav::{
    GLOBAL_POSITION_INT_DATA, MISSION_CURRENT_DATA, MavAutopilot, MavMessage, WIND_COV_DATA, WIND_DATA,
};
use crate::world::{Vector, Wind, course_deg};

/// This is enough time to change the battery.
const MAX_AGE: Duration = Duration::from_secs(30 * 60);
/// Below this height the aircraft is taking off or landing, and the ground slows the wind.
const MIN_HEIGHT_MM: i32 = 30_000;
/// The aircraft must have flown towards this many of the eight compass points.
const MIN_POINTS_FLOWN: u32 = 4;

#[derive(Debug, Clone, Default)]
pub(crate) struct WindEstimate {
    is_aloft: bool,
    /// One bit for each compass point that the aircraft has flown towards.
    points_flown: u8,
    estimate: Option<(Wind, Duration)>,
    position_received_at: Duration,
    wind_received_at: Duration,
}

impl WindEstimate {
    pub fn observe(&mut self, now: Duration, is_armed: bool, message: &MavMessage) {
        let reported = match message {
            MavMessage::GLOBAL_POSITION_INT(position) => {
                self.position_received_at = now;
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
        self.wind_received_at = now;
        if let Some(wind) =
            reported.ok().filter(|_| is_armed && self.is_aloft && self.points_flown.count_ones() >= MIN_POINTS_FLOWN)
        {
            self.estimate = Some((wind, now));
        }
    }

    pub fn estimate(&self, now: Duration) -> Option<Wind> {
        self.estimate.filter(|(_, at)| now.saturating_sub(*at) < MAX_AGE).map(|(wind, _)| wind)
    }

    /// Returns the ids of the required messages that have not been received `within` this time.
    pub fn missing_message_ids(&self, now: Duration, within: Duration, autopilot: MavAutopilot) -> Vec<u32> {
        let wind_id =
            if autopilot == MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA { WIND_DATA::ID } else { WIND_COV_DATA::ID };
        // The camera monitor needs the current item as often as the position.
        let received = [
            (GLOBAL_POSITION_INT_DATA::ID, self.position_received_at),
            (MISSION_CURRENT_DATA::ID, self.position_received_at),
            (wind_id, self.wind_received_at),
        ];
        received.into_iter().filter(|(_, at)| now.saturating_sub(*at) > within).map(|(id, _)| id).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::direction_of;

    fn after_flying(courses_deg: &[f64], height_m: i32, report: MavMessage) -> WindEstimate {
        let mut estimator = WindEstimate::default();
        for velocity in courses_deg.iter().map(|course_deg| direction_of(*course_deg) * 2000.0) {
            let position = GLOBAL_POSITION_INT_DATA {
                relative_alt: height_m * 1000,
                vx: velocity.y as i16,
                vy: velocity.x as i16,
                ..Default::default()
            };
            estimator.observe(Duration::ZERO, true, &MavMessage::GLOBAL_POSITION_INT(position));
        }
        estimator.observe(Duration::ZERO, true, &report);
        estimator
    }

    const HALF_TURN: [f64; 4] = [10.0, 70.0, 130.0, 190.0];

    fn westerly() -> MavMessage {
        MavMessage::WIND(WIND_DATA { direction: -90.0, speed: 6.0, speed_z: 0.0 })
    }

    #[test]
    fn wind_and_wind_cov_give_the_same_estimate() {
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
    fn straight_low_or_old_flight_gives_no_estimate() {
        assert_eq!(after_flying(&[10.0; 4], 100, westerly()).estimate(Duration::ZERO), None);
        assert_eq!(after_flying(&HALF_TURN, 5, westerly()).estimate(Duration::ZERO), None);
        assert_eq!(after_flying(&HALF_TURN, 100, westerly()).estimate(Duration::from_secs(3600)), None);
    }

    #[test]
    fn report_on_the_ground_does_not_replace_the_estimate() {
        let mut estimator = after_flying(&HALF_TURN, 100, westerly());
        estimator.observe(Duration::from_secs(60), false, &MavMessage::WIND(WIND_DATA::default()));
        assert_eq!(estimator.estimate(Duration::from_secs(600)).map(|wind| wind.speed_mps().round()), Some(6.0));
    }
}
