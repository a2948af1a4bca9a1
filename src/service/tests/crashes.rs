//! Tests recovery: the service is killed at any point, and restarts with only its state directory.

use std::path::Path;
use std::time::Duration;

use tokio::time::sleep;

use super::bench::*;
use crate::config::Url;
use crate::error::{Reason, Result};
use crate::link::lossy_link::Quality;
use crate::mission::fence_items;
use crate::protocol::mav::{MavCmd, MavMessage, MavState};
use crate::protocol::{Message, Transfer};
use crate::testing::rectangle;
use crate::upload::{StateDir, status_text};
use crate::world::Autopilot;

fn open(folder: &Path) -> Result<StateDir> {
    StateDir::open(Some(folder), &Url::TcpOut("127.0.0.1:1".into()))
}

impl Bench {
    pub async fn serve_from(&mut self, folder: &Path) {
        self.uploader.state = open(folder).unwrap();
        self.serve(false).await;
    }

    pub async fn crash(&mut self) {
        self.kill().await;
        self.uploader.state = StateDir::default();
        // A real crash would also end the relay and its warning. Here the relay keeps running, so the warning is
        // cleared.
        self.session.hub.note(crate::hub::WriteState::None).await;
        sleep(seconds(1)).await;
        self.received();
    }

    /// Leaves ArduPlane with half of each mission.
    async fn crash_midway(folder: &Path) -> Self {
        let mut bench = Self::new(Autopilot::ArduPilot).await;
        bench.upload(&stock_survey(100.0)).await.unwrap();
        bench.old = bench.mission();
        bench.serve_from(folder).await;
        bench.tamper(|mut message| {
            Vec::from_iter(uploaded(&mut message).is_none_or(|(seq, _)| seq < 12).then_some(message))
        });
        bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, 1.0);
        sleep(seconds(3)).await;
        bench.crash().await;
        bench.tamper(|message| vec![message]);
        sleep(seconds(10)).await;
        assert!(!bench.holds(&bench.old));
        bench
    }
}

#[tokio::test(start_paused = true)]
async fn restart_after_a_crash_completes_or_restores_mission_and_fence() {
    for autopilot in BOTH {
        let mut endings = std::collections::BTreeSet::new();
        for step in 0..40 {
            let (mut bench, folder) = (Bench::new(autopilot).await, tempfile::tempdir().unwrap());
            bench.upload_list(FENCE, fence_items(&rectangle(150.0, 300.0))).await.unwrap();
            bench.uploader.unfence = true;
            bench.serve_from(folder.path()).await;
            bench.radio.set(Quality { delay: Duration::from_millis(50), baud: Some(57_600), ..Quality::default() });
            bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, 2.0);
            sleep(Duration::from_millis(step * if autopilot == Autopilot::Px4 { 300 } else { 135 })).await;
            bench.crash().await;
            bench.serve_from(folder.path()).await;
            let verdicts = bench.verdicts_after(30).await;

            let is_new = bench.vehicle().fence().is_empty();
            let case = format!("{autopilot}, step {step}: {verdicts:?}");
            assert!(
                verdicts.len() <= 1
                    && verdicts.iter().all(|sent| sent.starts_with(if is_new {
                        "Survey ready"
                    } else {
                        "Mission restored"
                    })),
                "{case}"
            );
            if is_new {
                let mission = bench.mission();
                assert!(bench.current_seq().await <= 1, "{case}");
                assert_one(&bench.press(2).await, "Survey ready");
                assert!(bench.holds(&mission), "{case}");
                assert_one(&bench.press(3).await, "Mission restored");
            }
            assert!(
                bench.holds(&bench.old) && bench.vehicle().fence().len() == 4 && bench.current_seq().await == 2,
                "{case}"
            );
            endings.insert((is_new, verdicts.len()));
        }
        assert_eq!(endings.len(), 4, "{autopilot}: {endings:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn recovery_keeps_another_clients_mission() {
    let folder = tempfile::tempdir().unwrap();
    let (mut bench, theirs) = (Bench::crash_midway(folder.path()).await, stock_survey(70.0));
    bench.upload(&theirs).await.unwrap();
    bench.serve_from(folder.path()).await;
    assert_one(&bench.verdicts_after(20).await, "Survey failed: another mission");
    assert!(bench.holds(&theirs));
}

#[tokio::test(start_paused = true)]
async fn recovery_waits_until_the_autopilot_has_started() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Bench::crash_midway(folder.path()).await;
    let (clock, started_at) = (bench.radio.clone(), bench.radio.now() + seconds(10));
    bench.tamper(move |mut message| {
        match &mut message {
            _ if clock.now() >= started_at => {}
            Message::Transfer { transfer: Transfer::Count { count, .. }, .. } => *count = 0,
            Message::Other(other) => {
                if let MavMessage::HEARTBEAT(heartbeat) = &mut **other {
                    heartbeat.system_status = MavState::MAV_STATE_CALIBRATING;
                }
            }
            _ => {}
        }
        vec![message]
    });
    sleep(seconds(2)).await;
    bench.serve_from(folder.path()).await;
    assert_one(&bench.verdicts_after(20).await, "Mission restored");
    assert!(bench.holds(&bench.old));
}

#[tokio::test(start_paused = true)]
async fn recovery_applies_only_to_the_recorded_vehicle() {
    let folder = tempfile::tempdir().unwrap();
    let (mut bench, mut twin) = (Bench::crash_midway(folder.path()).await, Bench::new(Autopilot::ArduPilot).await);
    twin.upload(&bench.mission()).await.unwrap();
    twin.serve_from(folder.path()).await;
    assert!(twin.texts_after(20).await.is_empty() && twin.holds(&bench.mission()));
    twin.crash().await;
    bench.serve_from(folder.path()).await;
    assert_one(&bench.verdicts_after(20).await, "Mission restored");
    assert!(bench.holds(&bench.old));
}

#[tokio::test(start_paused = true)]
async fn damaged_mission_in_flight_is_repaired_after_landing() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Bench::crash_midway(folder.path()).await;
    let (damaged, vehicle) = (bench.mission(), bench.station.peer);
    [MavCmd::MAV_CMD_MISSION_START, MavCmd::MAV_CMD_COMPONENT_ARM_DISARM]
        .iter()
        .for_each(|order| bench.command(vehicle, *order, 1.0));
    sleep(seconds(1)).await;
    bench.serve_from(folder.path()).await;
    assert_eq!(bench.texts_after(20).await[..5], [crate::hub::DO_NOT_FLY; 5]);
    assert!(bench.holds(&damaged));
    bench.command(vehicle, MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, 0.0);
    assert_one(&bench.verdicts_after(20).await, "Mission restored");
    assert!(bench.holds(&bench.old) && bench.texts_after(20).await.is_empty());
}

#[tokio::test(start_paused = true)]
async fn damaged_state_file_is_renamed_and_reported() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = Bench::crash_midway(folder.path()).await;
    let paths = || std::fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path());
    let record = paths().find(|path| path.to_string_lossy().contains("vehicle-")).unwrap();
    let damaged = std::fs::read_to_string(&record).unwrap().replacen(" 100 1", " 900 1", 1);
    std::fs::write(&record, &damaged).unwrap();
    bench.serve_from(folder.path()).await;
    assert_eq!(bench.texts_after(20).await, [status_text::STATE_DAMAGED]);
    assert_eq!(std::fs::read_to_string(record.with_extension("damaged-1")).unwrap(), damaged);
    assert!(!record.exists());
}

#[tokio::test(start_paused = true)]
async fn nothing_is_uploaded_unless_the_old_mission_is_on_disk() {
    let (mut bench, folder) = (Bench::new(Autopilot::ArduPilot).await, tempfile::tempdir().unwrap());
    bench.uploader.state = open(folder.path()).unwrap();
    folder.close().unwrap();
    assert_eq!(bench.commit(&long_mission(40, 100.0)).await.unwrap_err().reason(), Reason::StateDir);
    assert!(bench.holds(&bench.old) && !bench.uploader.state.has_pending(Some(1)));
}

#[test]
fn two_instances_cannot_share_a_state_directory() {
    let folder = tempfile::tempdir().unwrap();
    let first = open(folder.path()).unwrap();
    assert!(open(folder.path()).is_err_and(|error| error.to_string().contains("another Skylace")));
    drop(first);
    assert!(open(folder.path()).is_ok());
}
