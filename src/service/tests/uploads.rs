//! Tests single uploads, each with one fault.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::sleep;

use super::bench::*;
use crate::error::{Reason, Result};
use crate::link::lossy_link::Quality;
use crate::mission::{MissionItem, command, fence_items, first_seq};
use crate::protocol;
use crate::protocol::mav::MavMissionResult::*;
use crate::protocol::mav::*;
use crate::protocol::{Message, Transfer, Upload, Window};
use crate::sim::ADDRESS;
use crate::survey::PlanSource;
use crate::testing::{field, rectangle};
use crate::upload::{Outcome, Task};
use crate::world::Autopilot;

impl Bench {
    async fn survey_until(&mut self, stop: impl Future) -> Result<Vec<MissionItem>> {
        match self.uploader.run(&mut self.session, Task::Survey(PlanSource::Area(field(300.0, 500.0))), stop).await? {
            Outcome::Survey { survey, .. } => Ok(survey.items().to_vec()),
            other => panic!("{other:?}"),
        }
    }

    async fn survey(&mut self) -> Result<Vec<MissionItem>> {
        self.survey_until(std::future::pending::<()>()).await
    }

    /// Returns the texts that the pilot receives.
    async fn assert_succeeds(mut self) -> Vec<String> {
        let items = self.survey().await.unwrap();
        assert!(self.holds(&items));
        assert!(self.current_seq().await <= first_seq(self.autopilot));
        let texts = self.texts_after(1).await;
        assert_one(&Vec::from_iter(texts.iter().filter(|text| is_verdict(text)).cloned()), "Survey ready");
        texts
    }

    async fn assert_fails_harmlessly(mut self, kind: Reason) {
        assert_eq!(self.survey().await.map(drop).map_err(|error| error.reason()), Err(kind), "{}", self.autopilot);
        assert!(self.holds(&self.old));
        assert_eq!(self.current_seq().await, 2);
        assert_eq!(self.verdicts_after(1).await, [format!("Survey failed: {}", kind.short_text())]);
        assert_eq!(self.texts_after(30).await, [format!("Skylace error: {}", kind.short_text())]);
    }

    /// Delivers these messages to the vehicle just before item 9.
    fn interject(&self, messages: Vec<Message>) {
        self.tamper(move |mut message| match uploaded(&mut message) {
            Some((9, _)) => [&messages[..], &[message]].concat(),
            _ => vec![message],
        });
    }
}

fn arm() -> Message {
    protocol::command(ADDRESS, MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, [1.0, 0.0, 0.0])
}

fn start_mission() -> Message {
    protocol::command(ADDRESS, MavCmd::MAV_CMD_MISSION_START, [0.0; 3])
}

fn slow() -> Quality {
    Quality { delay: Duration::from_millis(50), baud: Some(57_600), ..Quality::default() }
}

#[tokio::test(start_paused = true)]
async fn upload_leaves_the_vehicle_at_the_start_of_the_survey() {
    for autopilot in BOTH {
        let texts = Bench::new(autopilot).await.assert_succeeds().await;
        assert_eq!((texts.len(), &texts[0][..]), (7, "Left out: 2 NAV_WAYPOINT"));
        assert_eq!(texts[2], "Mapped 100.0%, clean 100%; 100% usable photos");
        assert!(texts.contains(&"Download the mission to see it".into()), "{texts:?}");
    }
}

/// ArduPilot replies INVALID_SEQUENCE to each duplicate. See bluerobotics/cockpit pull request 2067.
#[tokio::test(start_paused = true)]
async fn duplicate_messages_do_not_affect_the_upload() {
    for autopilot in BOTH {
        let bench = Bench::new(autopilot).await;
        bench.radio.set(Quality { duplication: 1.0, ..slow() });
        bench.assert_succeeds().await;
    }
}

/// Covers mavlink/mavlink-devguide issue 171.
#[tokio::test(start_paused = true)]
async fn lost_final_ack_is_resolved_by_read_back() {
    for autopilot in BOTH {
        let bench = Bench::new(autopilot).await;
        bench.tamper(|message| match message {
            Message::Transfer { to: SKYLACE, transfer: Transfer::Ack { .. }, .. } => Vec::new(),
            message => vec![message],
        });
        assert!(!bench.assert_succeeds().await.contains(&crate::hub::DO_NOT_FLY.into()));
    }
}

#[tokio::test(start_paused = true)]
async fn stale_ack_does_not_count_as_success() {
    for autopilot in BOTH {
        let mut bench = Bench::new(autopilot).await;
        let new = long_mission(30, 100.0);
        let last = (bench.rows(&new).len() - 1) as u16;
        // The last item never arrives, and every request comes with another transfer's success.
        bench.tamper(move |message| match message {
            Message::Transfer { to: ADDRESS, transfer: Transfer::Item { seq, .. }, .. } if seq == last => Vec::new(),
            Message::Transfer { to: SKYLACE, transfer: Transfer::Request { .. }, list } => {
                vec![message, Transfer::ack(MAV_MISSION_ACCEPTED).to(SKYLACE, list)]
            }
            message => vec![message],
        });
        assert!(bench.commit(&new).await.is_err());
        assert!(bench.holds(&bench.old));
    }
}

/// Covers ArduPilot/ardupilot pull request 20834.
#[tokio::test(start_paused = true)]
async fn corrupted_waypoint_restores_the_old_mission() {
    for autopilot in BOTH {
        let bench = Bench::new(autopilot).await;
        bench.tamper(|mut message| {
            uploaded(&mut message).filter(|(seq, _)| *seq >= 20).into_iter().for_each(|(_, item)| item.x += 100);
            vec![message]
        });
        bench.assert_fails_harmlessly(Reason::Transfer).await;
    }
}

#[tokio::test(start_paused = true)]
async fn an_item_refused_midway_leaves_the_old_mission() {
    for autopilot in BOTH {
        let bench = Bench::new(autopilot).await;
        bench.tamper(|mut message| {
            if let Some((20, item)) = uploaded(&mut message) {
                *item = MissionItem::action(command::LOITER_TURNS, [f32::NAN; 4]);
            }
            vec![message]
        });
        bench.assert_fails_harmlessly(Reason::Transfer).await;
    }
}

/// Covers ArduPilot/ardupilot pull request 15924.
#[tokio::test(start_paused = true)]
async fn vehicle_without_space_keeps_its_mission() {
    for autopilot in BOTH {
        let mut bench = Bench::with(autopilot, Wiring::Relay, 0, Some(8)).await;
        let error = bench.commit(&long_mission(40, 100.0)).await.unwrap_err().to_string();
        assert!(error.contains(&format!("{} items", 40 + first_seq(autopilot))) && error.contains("split"), "{error}");
        bench.assert_fails_harmlessly(Reason::TooManyItems).await;
    }
}

/// Covers PX4/PX4-Autopilot issue 13094.
#[tokio::test(start_paused = true)]
async fn px4_rejection_after_the_ack_fails_the_upload() {
    let by_event = MavMessage::EVENT(EVENT_DATA { id: 0x0148_D925, ..Default::default() });
    let by_text = MavMessage::STATUSTEXT(STATUSTEXT_DATA {
        text: "Mission rejected: adjust landing approach".into(),
        ..Default::default()
    });
    for rejection in [by_event, by_text] {
        let bench = Bench::new(Autopilot::Px4).await;
        bench.tamper(move |message| match message {
            Message::Transfer { to: SKYLACE, transfer: Transfer::Ack { .. }, .. } => {
                vec![message, rejection.clone().into()]
            }
            message => vec![message],
        });
        bench.assert_fails_harmlessly(Reason::Infeasible).await;
    }
}

#[tokio::test(start_paused = true)]
async fn upload_falls_back_to_lockstep_when_pipelining_is_refused() {
    let bench = Bench::new(Autopilot::ArduPilot).await;
    bench.radio.set(slow());
    let (clock, mut asked_at) = (bench.radio.clone(), Duration::ZERO);
    // The vehicle refuses an item that was sent before its request could have arrived. That ends the upload.
    bench.tamper(move |mut message| {
        if let Some((1.., item)) = uploaded(&mut message)
            && clock.now() - asked_at < Duration::from_millis(100)
        {
            item.params = [f32::NAN; 4];
        }
        if matches!(message, Message::Transfer { to: SKYLACE, transfer: Transfer::Request { .. }, .. }) {
            asked_at = clock.now();
        }
        vec![message]
    });
    bench.assert_succeeds().await;
}

#[tokio::test(start_paused = true)]
async fn arming_during_planning_stops_the_upload() {
    let bench = Bench::new(Autopilot::ArduPilot).await;
    bench.tamper(move |message| match message.other() {
        Some(MavMessage::PARAM_REQUEST_READ(_)) => vec![arm(), message],
        _ => vec![message],
    });
    bench.assert_fails_harmlessly(Reason::Armed).await;
}

#[tokio::test(start_paused = true)]
async fn arming_during_the_upload_lets_it_finish() {
    for autopilot in BOTH {
        let bench = Bench::new(autopilot).await;
        bench.radio.set(slow());
        bench.interject(vec![arm()]);
        let is_warned = bench.assert_succeeds().await.contains(&crate::hub::DO_NOT_FLY.into());
        assert_eq!(is_warned, autopilot == Autopilot::ArduPilot);
    }
}

#[tokio::test(start_paused = true)]
async fn launch_during_the_upload_flies_a_complete_mission() {
    for autopilot in BOTH {
        let mut bench = Bench::new(autopilot).await;
        bench.radio.set(slow());
        bench.interject(vec![start_mission(), arm()]);
        match (autopilot, bench.survey().await) {
            (Autopilot::ArduPilot, Ok(items)) => assert!(bench.holds(&items) && bench.current_seq().await == 1),
            (Autopilot::Px4, Err(error)) => assert!(error.reason() == Reason::Flying && bench.holds(&bench.old)),
            other => panic!("{other:?}"),
        }
    }
}

#[tokio::test(start_paused = true)]
async fn while_armed_allows_an_upload_except_during_the_mission() {
    for autopilot in BOTH {
        let mut bench = Bench::new(autopilot).await;
        bench.uploader.while_armed = true;
        bench.station.hub.send(0, arm());
        let items = bench.survey().await.unwrap();
        bench.station.hub.send(0, start_mission());
        assert_eq!(bench.survey().await.unwrap_err().reason(), Reason::Flying);
        assert!(bench.holds(&items));
    }
}

#[tokio::test(start_paused = true)]
async fn concurrent_uploads_never_silently_lose_a_mission() {
    let mut winners = [0; 2];
    for ((autopilot, wiring), head_start_ms) in
        each_setup().flat_map(|setup| (0..60).map(move |step| (setup, step * 97)))
    {
        let mut bench = Bench::with(autopilot, wiring, 0, None).await;
        [&bench.radio, &bench.gcs_radio].iter().for_each(|radio| radio.set(slow()));
        let (ours, theirs) = (long_mission(30, 100.0), long_mission(20, 60.0));
        let (mut station, upload) = (crate::hub::Session::new(bench.station.hub.clone(), ADDRESS), bench.rows(&theirs));
        let (started, mut ended_ms, mut was_held) = (bench.radio.now(), 0, false);
        let (our_outcome, their_outcome) = tokio::join!(
            async {
                let outcome = bench.commit(&ours).await;
                (ended_ms, was_held) = ((bench.radio.now() - started).as_millis() as u64, bench.holds(&ours));
                outcome
            },
            async {
                sleep(Duration::from_millis(head_start_ms)).await;
                station.run("uploading", Upload::new(ADDRESS, MISSION, upload, Window::LOCKSTEP)).await
            }
        );
        let case = format!("{autopilot} {wiring:?} {head_start_ms} ms: {our_outcome:?} {their_outcome:?}");
        let is_same = |one: &[_], other: &[_]| crate::upload::is_same(autopilot, one, other);
        // Skylace cannot yet know of an upload that began within the last round trip.
        assert!(our_outcome.is_err() || was_held || ended_ms < head_start_ms + 120, "{case}");
        let identity = bench.identity().await;
        let undo = bench.uploader.state.record_for(&identity).undo;
        let is_saved = undo.is_some_and(|undo| is_same(&undo.before.mission, &theirs));
        assert!(if their_outcome.is_ok() { bench.holds(&theirs) || is_saved } else { bench.holds(&ours) }, "{case}");
        winners[usize::from(bench.holds(&ours))] += 1;
    }
    assert!(winners.iter().all(|count| *count > 20), "{winners:?}");
}

#[tokio::test(start_paused = true)]
async fn fence_uploaded_meanwhile_rolls_back_a_survey_that_crosses_it() {
    let mut bench = Bench::new(Autopilot::ArduPilot).await;
    bench.radio.set(slow());
    let vertices = fence_items(&rectangle(50.0, 50.0)).into_iter().zip(0..);
    let items = vertices.map(|(item, seq)| Transfer::Item { seq, item, is_current: false });
    bench.interject(
        [Transfer::Count { count: 4, id: 0 }].into_iter().chain(items).map(|sent| sent.to(ADDRESS, FENCE)).collect(),
    );
    assert_eq!(bench.survey().await.unwrap_err().reason(), Reason::Fence);
    assert!(bench.holds(&bench.old) && bench.vehicle().fence().len() == 4);
}

#[tokio::test(start_paused = true)]
async fn stop_takes_effect_only_before_the_upload() {
    let mut bench = Bench::new(Autopilot::ArduPilot).await;
    assert_eq!(bench.survey_until(async {}).await.unwrap_err().reason(), Reason::Stopped);
    assert!(bench.holds(&bench.old));

    let stop = Arc::new(tokio::sync::Notify::new());
    let stopper = Arc::clone(&stop);
    bench.tamper(move |mut message| {
        uploaded(&mut message).into_iter().for_each(|_| stopper.notify_one());
        vec![message]
    });
    let items = bench.survey_until(stop.notified()).await.unwrap();
    assert!(bench.holds(&items));
}
