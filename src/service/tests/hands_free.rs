//! Tests hands-free re-planning, and that Skylace does not disturb a ground station's transfers.

use std::time::Duration;

use tokio::time::sleep;

use super::bench::*;
use crate::link::lossy_link::Quality;
use crate::mission::fence_items;
use crate::protocol::mav::MavCmd;
use crate::protocol::{Download, Transfer, Window};
use crate::sim::ADDRESS;
use crate::testing::ring;
use crate::world::Autopilot;

fn wide_fence(vertices: u32) -> Vec<crate::mission::MissionItem> {
    let corner = |index| (f64::from(index) / f64::from(vertices) * std::f64::consts::TAU).sin_cos();
    fence_items(&ring(&Vec::from_iter((0..vertices).map(corner).map(|(east, north)| (east * 3000.0, north * 3000.0)))))
}

fn delayed(delay_ms: u64) -> Quality {
    Quality { delay: Duration::from_millis(delay_ms), ..Quality::default() }
}

#[tokio::test(start_paused = true)]
async fn hands_free_replans_only_a_newly_uploaded_survey() {
    for (autopilot, wiring) in each_setup() {
        let (mut bench, survey) = (Bench::with(autopilot, wiring, 0, None).await, stock_survey(100.0));
        bench.upload_plan(&survey, &[]).await;
        bench.serve(false).await;
        bench.upload_plan(&stock_survey(90.0), &[]).await;
        assert!(bench.texts_after(30).await.is_empty());
        bench.set("SL_HANDS_FREE", 1.0).await;
        bench.upload_list(FENCE, wide_fence(4)).await.unwrap();
        assert!(bench.texts_after(30).await.is_empty());

        bench.upload_plan(&survey, &[]).await;
        assert_one(&bench.verdicts_after(60).await, "Survey ready");
        assert!(!bench.holds(&survey));
        assert_one(&bench.press(3).await, "Mission restored");
        bench.upload_list(FENCE, wide_fence(5)).await.unwrap();
        assert!(bench.texts_after(60).await.is_empty() && bench.holds(&survey), "{autopilot} {wiring:?}");

        // Mission Planner uploads in this way: a mission of the same length, and no fence.
        bench.upload(&stock_survey(80.0)).await.unwrap();
        assert_one(&bench.verdicts_after(60).await, "Survey ready");
        bench.upload_plan(&bench.old.clone(), &[]).await;
        assert!(bench.verdicts_after(60).await.is_empty() && bench.holds(&bench.old));
    }
}

#[tokio::test(start_paused = true)]
async fn upload_just_after_enabling_hands_free_is_replanned() {
    for (autopilot, wiring) in each_setup() {
        let mut bench = Bench::with(autopilot, wiring, 0, None).await;
        bench.serve(false).await;
        bench.set("SL_HANDS_FREE", 1.0).await;
        bench.upload_plan(&stock_survey(100.0), &[]).await;
        assert_one(&bench.verdicts_after(30).await, "Survey ready");
    }
}

#[tokio::test(start_paused = true)]
async fn it_waits_for_a_slow_ground_stations_fence_and_rally_points() {
    for ((autopilot, wiring), vertices) in
        each_setup().flat_map(|setup| (3..40).step_by(3).map(move |count| (setup, count)))
    {
        let mut bench = Bench::with(autopilot, wiring, 0, None).await;
        bench.serve(true).await;
        bench.gcs_radio.set(delayed(100));
        bench.upload_plan(&stock_survey(100.0), &wide_fence(vertices)).await;
        assert_one(&bench.verdicts_after(60).await, "Survey ready");
    }
}

#[tokio::test(start_paused = true)]
async fn interrupted_upload_is_not_replanned() {
    for ((autopilot, wiring), old) in
        each_setup().flat_map(|setup| [long_mission(8, 50.0), stock_survey(90.0)].map(|old| (setup, old)))
    {
        let mut bench = Bench::with(autopilot, wiring, 0, None).await;
        bench.upload(&old).await.unwrap();
        sleep(seconds(2)).await;
        bench.serve(true).await;
        sleep(seconds(5)).await;
        let rows = bench.rows(&stock_survey(100.0));
        let items = rows.iter().zip(0..19).map(|(item, seq)| Transfer::Item { seq, item: *item, is_current: false });
        // MAVProxy clears the mission first. That MISSION_ACK must not count as the end of the upload.
        let sent = [Transfer::ClearAll, Transfer::Count { count: rows.len() as u16, id: 0 }].into_iter().chain(items);
        bench.radio.set(delayed(10));
        sent.skip(usize::from(wiring == Wiring::OnBoard || autopilot == Autopilot::Px4))
            .for_each(|sent| bench.station.hub.send(0, sent.to(ADDRESS, MISSION)));
        let texts = bench.texts_after(60).await;
        let is_told = (autopilot, wiring) == (Autopilot::ArduPilot, Wiring::OnBoard);
        assert_eq!(texts, Vec::from_iter(is_told.then_some("The upload may be incomplete: not re-planned")));
    }
}

#[tokio::test(start_paused = true)]
async fn upload_to_an_armed_vehicle_is_never_replanned() {
    let mut bench = Bench::new(Autopilot::ArduPilot).await;
    bench.serve(true).await;
    bench.command(ADDRESS, MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, 1.0);
    bench.upload_plan(&stock_survey(100.0), &[]).await;
    sleep(seconds(10)).await;
    bench.command(ADDRESS, MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, 0.0);
    assert!(bench.texts_after(60).await.is_empty());
}

/// PX4 allows one transfer per link, so through a relay Skylace's download could break the ground station's.
#[tokio::test(start_paused = true)]
async fn ground_station_download_succeeds_while_skylace_is_reading() {
    for (autopilot, lag_ms) in BOTH.into_iter().flat_map(|autopilot| (0..12).map(move |step| (autopilot, step * 70))) {
        let mut bench = Bench::new(autopilot).await;
        bench.upload(&stock_survey(100.0)).await.unwrap();
        let old = bench.rows(&bench.mission());
        bench.serve(false).await;
        bench.radio.set(delayed(50));
        bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, 1.0);
        sleep(Duration::from_millis(lag_ms)).await;
        let read = bench.station.run("downloading", Download::new(ADDRESS, MISSION, Window::LOCKSTEP)).await.unwrap();
        assert_eq!(format!("{:?}", read.items), format!("{old:?}"));
        assert_one(&bench.verdicts_after(60).await, "Survey ready");
    }
}
