//! Notices during a flight that the camera has stopped, or that it misses shots.

use std::time::Duration;

use super::photo::photo_in;
use crate::mission::{MissionItem, command, first_seq};
use crate::protocol::mav::MavMessage;
use crate::world::Autopilot;

/// A poor radio often loses a few reports in a row, so the camera must be silent for this many trigger distances.
const SILENT_TRIGGERS: f64 = 8.0;
/// After a longer pause in the telemetry, the link was down, and the reports were lost with it.
const MAX_POSITION_PAUSE: Duration = Duration::from_secs(5);
/// A report can be one shot late. After the first warning, the next one comes at twice as many.
const FIRST_WARNING_MISSES: u16 = 3;

/// It watches one flight, from arming to disarming.
#[derive(Debug, Default)]
pub(crate) struct CameraMonitor {
    /// The mission that Skylace last uploaded, without a home item.
    mission: Option<(Autopilot, Vec<MissionItem>)>,
    trigger_distance_m: f64,
    position_at: Duration,
    silent_m: f64,
    has_photo: bool,
    has_warned_of_silence: bool,
    /// The hot shoe's counts of triggers and of missed shots, at the flight's first photo.
    first_counts: Option<(u16, u16)>,
    reported_misses: u16,
}

impl CameraMonitor {
    pub fn new(mission: Option<(Autopilot, Vec<MissionItem>)>) -> Self {
        Self { mission, ..Self::default() }
    }

    /// Takes a message from the vehicle, and returns the text for the pilot, if there is one.
    pub fn observe(&mut self, now: Duration, is_flying_mission: bool, message: &MavMessage) -> Option<String> {
        match message {
            MavMessage::MISSION_CURRENT(current) => {
                self.trigger_distance_m =
                    self.trigger_distance_at(current.seq.into(), current.total.into()).unwrap_or(0.0);
                None
            }
            MavMessage::GLOBAL_POSITION_INT(position) => {
                let pause = now.saturating_sub(std::mem::replace(&mut self.position_at, now));
                if !is_flying_mission || self.trigger_distance_m <= 0.0 || pause > MAX_POSITION_PAUSE {
                    self.silent_m = 0.0;
                    return None;
                }
                self.silent_m += f64::from(position.vx).hypot(position.vy.into()) / 100.0 * pause.as_secs_f64();
                let is_silent = self.silent_m > SILENT_TRIGGERS * self.trigger_distance_m;
                (is_silent && !std::mem::replace(&mut self.has_warned_of_silence, true))
                    .then(|| format!("No photo for {:.0} m: check the camera", self.silent_m))
            }
            _ => {
                photo_in(message, None)?;
                (self.silent_m, self.has_photo) = (0.0, true);
                let has_resumed = std::mem::take(&mut self.has_warned_of_silence);
                self.missed_shots(message).or(has_resumed.then(|| "The camera takes photos again".into()))
            }
        }
    }

    /// Returns `None` if the vehicle's mission has another length than the known one. PX4 with a MAVLink camera reports no
    /// photos itself, so there the first report must come before any is expected.
    fn trigger_distance_at(&self, seq: usize, total: usize) -> Option<f64> {
        let (autopilot, items) = self.mission.as_ref().filter(|(_, items)| items.len() == total)?;
        let done = items.get(..seq.checked_sub(first_seq(*autopilot))?)?;
        let last = done.iter().rfind(|item| item.command == command::TRIGGER_DISTANCE)?;
        (self.has_photo || *autopilot == Autopilot::ArduPilot).then_some(last.params[0].into())
    }

    fn missed_shots(&mut self, message: &MavMessage) -> Option<String> {
        let MavMessage::CAMERA_FEEDBACK(photo) = message else { return None };
        let counts = (photo.img_idx, photo.img_idx.saturating_sub(photo.completed_captures));
        let (first_triggers, first_misses) = *self.first_counts.get_or_insert(counts);
        let (triggers, misses) = (counts.0.saturating_sub(first_triggers), counts.1.saturating_sub(first_misses));
        let is_news =
            photo.completed_captures > 0 && misses >= FIRST_WARNING_MISSES.max(self.reported_misses.saturating_mul(2));
        is_news.then(|| {
            self.reported_misses = misses;
            format!("The camera missed {misses} of {} shots", u32::from(triggers) + 1)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::mav::{CAMERA_FEEDBACK_DATA, GLOBAL_POSITION_INT_DATA, MISSION_CURRENT_DATA};

    /// Flies for a minute with a trigger each second. The closures say in which seconds the camera and the link work.
    fn texts(seq: u16, total: u16, answers: fn(u16) -> bool, has_link: fn(u16) -> bool) -> Vec<String> {
        let items =
            vec![MissionItem::trigger(20.0), MissionItem::filler(), MissionItem::trigger(0.0), MissionItem::filler()];
        let (mut monitor, mut texts, mut completed_captures) =
            (CameraMonitor::new(Some((Autopilot::ArduPilot, items))), Vec::new(), 0);
        for second in 1..=60 {
            completed_captures += u16::from(answers(second));
            let photo = CAMERA_FEEDBACK_DATA { lat: 1, img_idx: second, completed_captures, ..Default::default() };
            let always = [
                MavMessage::MISSION_CURRENT(MISSION_CURRENT_DATA { seq, total, ..Default::default() }),
                MavMessage::GLOBAL_POSITION_INT(GLOBAL_POSITION_INT_DATA { vx: 2000, ..Default::default() }),
            ];
            let sent = always.into_iter().chain(answers(second).then_some(MavMessage::CAMERA_FEEDBACK(photo)));
            let now = Duration::from_secs(second.into());
            texts.extend(sent.filter(|_| has_link(second)).filter_map(|message| monitor.observe(now, true, &message)));
        }
        texts
    }

    #[test]
    fn a_camera_that_stops_is_reported_once() {
        assert_eq!(texts(2, 4, |_| false, |_| true), ["No photo for 180 m: check the camera"]);
        let resumed = texts(2, 4, |second| !(10..40).contains(&second), |_| true);
        assert_eq!(resumed, ["No photo for 180 m: check the camera", "The camera missed 30 of 40 shots"]);
    }

    #[test]
    fn missed_shots_are_reported_as_they_double() {
        let expected =
            [(3, 10), (6, 19), (12, 37)].map(|(missed, all)| format!("The camera missed {missed} of {all} shots"));
        assert_eq!(texts(2, 4, |second| second % 3 != 0, |_| true), expected);
    }

    #[test]
    fn a_turn_another_mission_and_a_lost_link_raise_no_alarm() {
        assert!(texts(4, 4, |_| false, |_| true).is_empty() && texts(2, 9, |_| false, |_| true).is_empty());
        assert!(texts(2, 4, |_| true, |second| !(10..40).contains(&second)).is_empty());
    }
}
