//! Tests jobs of several flights, and the planning of the gaps that a flight leaves.

use tokio::time::sleep;

use super::bench::*;
use crate::mission::{MissionItem, command, fence_items};
use crate::plan::Pattern;
use crate::protocol::mav::{MavCmd, MavMessage};
use crate::sim::ADDRESS;
use crate::testing::rectangle;
use crate::world::Autopilot;

fn strips_in(mission: &[MissionItem]) -> usize {
    mission.iter().filter(|item| item.command == command::TRIGGER_DISTANCE && item.params[0] > 0.0).count()
}

impl Bench {
    /// Flies for at most this long and disarms. Returns the texts that the pilot receives.
    async fn fly(&self, time_s: u64) -> Vec<String> {
        self.command(ADDRESS, MavCmd::MAV_CMD_MISSION_START, 0.0);
        self.command(ADDRESS, MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, 1.0);
        sleep(seconds(time_s)).await;
        self.command(ADDRESS, MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, 0.0);
        self.texts_after(10).await
    }

    async fn texts_of(&self, action: u8) -> Vec<String> {
        self.command(SKYLACE, MavCmd::MAV_CMD_USER_1, action.into());
        self.texts_after(120).await
    }
}

fn has(texts: &[String], start: &str) -> bool {
    texts.iter().any(|text| text.starts_with(start))
}

#[tokio::test(start_paused = true)]
async fn job_far_above_the_mission_capacity_is_split_until_it_fits() {
    let mut bench = Bench::with(Autopilot::ArduPilot, Wiring::Relay, 0, Some(40)).await;
    bench.upload_list(FENCE, fence_items(&rectangle(3000.0, 200.0))).await.unwrap();
    let settings = &mut bench.uploader.inputs.layers[0].1;
    (settings.spacing_m, settings.course_deg, settings.pattern) = (Some(40.0), Some(0.0), Some(Pattern::Interlaced));
    bench.uploader.unfence = true;
    bench.serve(false).await;
    let texts = bench.texts_of(2).await;
    assert!(has(&texts, "Survey ready") && (25..40).contains(&bench.mission().len()), "{texts:?}");
}

#[tokio::test(start_paused = true)]
async fn estimated_airspeed_is_used_after_a_restart() {
    let (mut bench, folder) = (Bench::new(Autopilot::ArduPilot).await, tempfile::tempdir().unwrap());
    bench.upload_list(FENCE, fence_items(&rectangle(200.0, 300.0))).await.unwrap();
    bench.uploader.unfence = true;
    // The built-in autopilot flies at 20 m/s, whatever airspeed Skylace is given.
    bench.uploader.inputs.parameters = [("ARSPD_USE", 0.0), ("AIRSPEED_CRUISE", 14.0)].into_iter().collect();
    bench.serve_from(folder.path()).await;
    assert!(has(&bench.texts_of(2).await, "DANGER: the airspeed of 14 m/s is a guess"));
    bench.fly(200).await;
    bench.crash().await;
    bench.serve_from(folder.path()).await;
    let texts = bench.texts_of(2).await;
    assert!(!has(&texts, "DANGER: the airspeed of") && has(&texts, "Safe in wind up to 4 m/s"), "{texts:?}");
    let identity = bench.identity().await;
    assert_eq!(bench.uploader.state.record_for(&identity).flown_airspeed_mps, Some(20.0));
}

#[tokio::test(start_paused = true)]
async fn danger_is_sent_first_and_never_cut() {
    let mut bench = Bench::new(Autopilot::ArduPilot).await;
    bench.upload(&stock_survey(100.0)).await.unwrap();
    bench.uploader.inputs.warnings = (0..12).map(|number| format!("hint {number}")).collect();
    bench.uploader.inputs.parameters.set("ARSPD_USE", 0.0);
    bench.serve(false).await;
    let texts = bench.texts_of(1).await;
    assert!(
        texts[0].starts_with("DANGER: the airspeed of 20 m/s") && texts[1].ends_with("SL_AIRSPEED_MPS"),
        "{texts:?}"
    );
    assert!(has(&texts, "More warnings are in") && has(&texts, "Survey ready"), "{texts:?}");
}

#[tokio::test(start_paused = true)]
async fn wind_margin_parameter_is_reported_before_the_verdict() {
    let mut bench = Bench::new(Autopilot::Px4).await;
    bench.upload_list(FENCE, fence_items(&rectangle(200.0, 300.0))).await.unwrap();
    bench.uploader.unfence = true;
    bench.serve(false).await;
    bench.set("SL_WIND_MARG_MPS", 5.5).await;
    let texts = bench.texts_of(2).await;
    assert_eq!(texts[texts.len() - 3], "Safe in wind up to 5.5 m/s");
}

#[tokio::test(start_paused = true)]
async fn split_job_continues_after_a_restart_and_an_undo() {
    for autopilot in BOTH {
        let (mut bench, folder) =
            (Bench::with(autopilot, Wiring::Relay, 0, Some(40)).await, tempfile::tempdir().unwrap());
        bench.upload_list(FENCE, fence_items(&rectangle(400.0, 500.0))).await.unwrap();
        (bench.uploader.unfence, bench.uploader.inputs.layers[0].1.spacing_m) = (true, Some(40.0));
        bench.serve_from(folder.path()).await;
        assert_one(&bench.press(5).await, "Survey failed: nothing is left");
        let texts = bench.texts_of(2).await;
        assert!(has(&texts, "No room for") && has(&texts, "Flight 1 of ") && has(&texts, "Survey ready"), "{texts:?}");
        let first = bench.mission();
        bench.crash().await;
        bench.serve_from(folder.path()).await;

        let texts = bench.texts_of(5).await;
        assert!(has(&texts, "No photos from flight 1") && has(&texts, "Flight 2 "), "{texts:?}");
        assert_one(&bench.press(3).await, "Mission restored");
        assert!(bench.holds(&first));
        let mut strips = vec![strips_in(&first)];
        while strips.len() < 10 && has(&bench.texts_of(5).await, "Survey ready") {
            strips.push(strips_in(&bench.mission()));
        }
        assert_eq!(strips.iter().sum::<usize>(), 10, "{strips:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn gap_fill_completes_an_interrupted_flight_despite_a_restart_and_lost_reports() {
    for autopilot in BOTH {
        let (mut bench, folder) = (Bench::new(autopilot).await, tempfile::tempdir().unwrap());
        bench.upload(&stock_survey(100.0)).await.unwrap();
        bench.serve_from(folder.path()).await;
        assert_one(&bench.press(1).await, "Survey ready");
        assert_one(&bench.press(4).await, "Survey failed: no photos");
        bench.tamper(|message| {
            let index =
                message.other().and_then(|message| crate::protocol::photo_in(message, None)).map(|photo| photo.index);
            vec![message; index.map_or(1, |index| [1, 2, 1, 1, 0, 1, 1][index as usize % 7])]
        });
        let texts = bench.fly(170).await;
        assert!(
            matches!(&texts[..], [mapped, line] if mapped.starts_with("Mapped") && line.starts_with("Photos cover") && line.contains("action 4")),
            "{texts:?}"
        );
        bench.crash().await;
        bench.vehicle().reboot();
        bench.serve_from(folder.path()).await;
        assert!(bench.texts_after(10).await.is_empty());

        // The job survives a changed landing, and a mission without a survey.
        let mut edited = if autopilot == Autopilot::Px4 { bench.mission() } else { bench.old.clone() };
        edited.last_mut().unwrap().x += 300;
        bench.upload(&edited).await.unwrap();
        assert_one(&bench.press(4).await, "Survey ready");
        assert!((1..5).contains(&strips_in(&bench.mission())));
        bench.tamper(|message| vec![message]);
        let texts = bench.fly(500).await;
        assert!(
            matches!(&texts[..], [mapped, line] if mapped.starts_with("Mapped") && line.ends_with("the job is done")),
            "{texts:?}"
        );
        assert_one(&bench.press(4).await, "Survey failed: nothing is left");
    }
}

#[tokio::test(start_paused = true)]
async fn previous_flights_photos_are_not_reported_as_new_coverage() {
    let (mut bench, folder) = (Bench::new(Autopilot::ArduPilot).await, tempfile::tempdir().unwrap());
    bench.upload(&stock_survey(100.0)).await.unwrap();
    bench.serve_from(folder.path()).await;
    assert_one(&bench.press(1).await, "Survey ready");
    bench.command(ADDRESS, MavCmd::MAV_CMD_MISSION_START, 0.0);
    bench.command(ADDRESS, MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, 1.0);
    sleep(seconds(170)).await;
    // The battery is removed while the vehicle is armed.
    bench.crash().await;
    bench.command(ADDRESS, MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, 0.0);
    bench.upload(&stock_survey(90.0)).await.unwrap();
    bench.serve_from(folder.path()).await;
    let texts = bench.texts_of(1).await;
    assert!(has(&texts, "Survey ready") && !has(&texts, "Photos cover"), "{texts:?}");
}

#[tokio::test(start_paused = true)]
async fn gap_fill_works_for_the_pilots_own_survey() {
    let mut bench = Bench::new(Autopilot::ArduPilot).await;
    bench.upload(&stock_survey(100.0)).await.unwrap();
    bench.command(ADDRESS, MavCmd::MAV_CMD_DO_SET_MISSION_CURRENT, 0.0);
    bench.serve(false).await;
    assert!(bench.fly(150).await[0].ends_with("photos: action 4 plans any gaps"));
    assert_one(&bench.press(4).await, "Survey ready");
    assert!(bench.fly(900).await[1].ends_with("the job is done"));
}

#[tokio::test(start_paused = true)]
async fn the_pilot_hears_during_the_flight_that_the_camera_has_stopped() {
    for autopilot in BOTH {
        let mut bench = Bench::new(autopilot).await;
        bench.upload(&stock_survey(100.0)).await.unwrap();
        bench.serve(false).await;
        assert_one(&bench.press(1).await, "Survey ready");
        bench.tamper(|message| {
            let photo = message.other().and_then(|message| crate::protocol::photo_in(message, None));
            vec![message; photo.is_none_or(|photo| photo.index < 10).into()]
        });
        let texts = bench.fly(170).await;
        assert!(texts[0].starts_with("No photo for") && texts.len() == 3, "{texts:?}");
    }
}

#[test]
fn a_failed_capture_is_no_photo() {
    use crate::protocol::mav::{CAMERA_IMAGE_CAPTURED_DATA, MavBool};
    let is_photo = |capture_result| {
        let report =
            CAMERA_IMAGE_CAPTURED_DATA { lat: 1, q: [1.0, 0.0, 0.0, 0.0], capture_result, ..Default::default() };
        crate::protocol::photo_in(&MavMessage::CAMERA_IMAGE_CAPTURED(report), None).is_some()
    };
    assert_eq!([MavBool::MAV_BOOL_TRUE, MavBool::MAV_BOOL_FALSE].map(is_photo), [true, false]);
}
