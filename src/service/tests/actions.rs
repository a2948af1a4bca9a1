//! Tests the actions and the `SL_` parameters.

use super::bench::*;
use crate::mission::{MissionItem, command, fence_items};
use crate::protocol::mav::*;
use crate::protocol::text::text_of;
use crate::protocol::{List, Message};
use crate::testing::{rectangle, ring};
use crate::world::Autopilot;

async fn serving_a_stock_survey(autopilot: Autopilot, wiring: Wiring) -> Bench {
    let mut bench = Bench::with(autopilot, wiring, 0, None).await;
    bench.upload(&stock_survey(100.0)).await.unwrap();
    bench.old = bench.mission();
    bench.serve(false).await;
    bench
}

impl Bench {
    /// Returns the COMMAND_ACK results, the values of one parameter, and the verdicts that the ground station receives.
    async fn answers(&self, name: &str) -> (Vec<MavResult>, Vec<f32>, Vec<String>) {
        tokio::time::sleep(seconds(8)).await;
        let (mut results, mut values, mut verdicts) = (Vec::new(), Vec::new(), Vec::new());
        for (_, message) in self.received() {
            match message.other() {
                Some(MavMessage::COMMAND_ACK(ack)) => results.push(ack.result),
                Some(MavMessage::PARAM_VALUE(value)) if value.param_id.to_str() == Ok(name) => {
                    values.push(value.param_value)
                }
                _ => verdicts.extend(text_of(&message).filter(|text| is_verdict(text)).map(String::from)),
            }
        }
        values.dedup();
        (results, values, verdicts)
    }
}

#[tokio::test(start_paused = true)]
async fn undo_after_repeated_replans_restores_the_pilots_mission() {
    for (autopilot, wiring) in each_setup() {
        let mut bench = serving_a_stock_survey(autopilot, wiring).await;
        assert_one(&bench.press(3).await, "Survey failed: nothing to undo");
        assert_one(&bench.press(1).await, "Survey ready");
        let planned = bench.mission();
        assert!(planned.iter().any(|item| item.command == command::LOITER_TO_ALT));

        bench.tamper(|mut message| uploaded(&mut message).is_none().then_some(message).into_iter().collect());
        assert_one(&bench.press(1).await, "Survey ready");
        bench.tamper(|message| vec![message]);
        bench.set("SL_WIND_MPS", 7.0).await;
        bench.set("SL_WIND_FROM_DEG", 90.0).await;
        assert_one(&bench.press(1).await, "Survey ready");
        assert!(!bench.holds(&planned));

        for _ in 0..2 {
            assert_one(&bench.press(3).await, "Mission restored");
            assert_eq!(format!("{:?}", bench.mission()), format!("{:?}", bench.old));
        }
    }
}

/// Covers mavlink/qgroundcontrol issue 11915: a ground station that shows a stale mission uploads it over Skylace's.
#[tokio::test(start_paused = true)]
async fn upload_that_replaces_the_survey_is_reported_and_not_undone() {
    for (autopilot, wiring) in each_setup() {
        let (mut bench, theirs) = (serving_a_stock_survey(autopilot, wiring).await, stock_survey(70.0));
        assert_one(&bench.press(1).await, "Survey ready");
        bench.upload_list(FENCE, Vec::new()).await.unwrap();
        assert!(bench.texts_after(20).await.is_empty());
        bench.upload_plan(&theirs, &[]).await;
        assert_eq!(bench.texts_after(20).await, ["An upload has replaced Skylace's survey"]);
        assert_one(&bench.press(3).await, "Survey failed: nothing to undo");
        assert!(bench.holds(&theirs));
    }
}

#[tokio::test(start_paused = true)]
async fn replan_reports_the_old_and_new_coverage() {
    let bench = serving_a_stock_survey(Autopilot::ArduPilot, Wiring::Relay).await;
    bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, 1.0);
    let texts = bench.texts_after(20).await;
    assert!(
        texts.len() == 9
            && ["Coverage", "Mapped"]
                .iter()
                .all(|figure| texts.iter().any(|text| text.starts_with(figure) && text.contains("was"))),
        "{texts:?}"
    );
}

#[tokio::test(start_paused = true)]
async fn fence_polygon_is_removed_only_with_unfence_and_restored_by_undo() {
    for autopilot in BOTH {
        let mut bench = Bench::new(autopilot).await;
        let keep_out = MissionItem::placed(command::FENCE_EXCLUSION_CIRCLE, [30.0; 4], ring(&[(2000.0, 0.0)])[0], 0.0);
        bench.serve(false).await;
        assert_one(&bench.press(2).await, "Survey failed: no area");
        bench.upload_list(FENCE, [fence_items(&rectangle(150.0, 300.0)), vec![keep_out]].concat()).await.unwrap();
        let fence = bench.vehicle().fence().to_vec();
        // Home is outside the fence polygon.
        bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, 2.0);
        let sent = bench.texts_after(20).await.join(" ");
        assert!(sent.contains("Fix: set SL_UNFENCE") && sent.ends_with("path crosses the fence"), "{sent}");
        assert!(bench.holds(&bench.old) && bench.vehicle().fence() == fence);

        bench.set("SL_UNFENCE", 1.0).await;
        for _ in 0..2 {
            bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, 2.0);
            let texts = bench.texts_after(20).await;
            assert!(
                texts[0].contains("off the fence") && texts[texts.len() - 2].starts_with("Survey ready"),
                "{texts:?}"
            );
            assert_eq!(bench.vehicle().fence(), &fence[4..]);
        }
        assert_eq!(bench.press(3).await, ["Mission restored: 6 items, and the fence"]);
        assert!(bench.holds(&bench.old) && bench.vehicle().fence() == fence);
    }
}

#[tokio::test(start_paused = true)]
async fn running_action_accepts_retries_and_rejects_other_actions() {
    use MavResult::*;
    let bench = serving_a_stock_survey(Autopilot::Px4, Wiring::Relay).await;
    let int = COMMAND_INT_DATA {
        command: MavCmd::MAV_CMD_USER_1,
        param1: 1.0,
        target_system: 1,
        target_component: 195,
        ..Default::default()
    };
    bench.station.hub.send(0, MavMessage::COMMAND_INT(int).into());
    [1.0, 3.0, 3.0].into_iter().for_each(|action| bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, action));
    let (results, _, verdicts) = bench.answers("").await;
    assert_eq!(
        results,
        [MAV_RESULT_ACCEPTED, MAV_RESULT_ACCEPTED, MAV_RESULT_TEMPORARILY_REJECTED, MAV_RESULT_TEMPORARILY_REJECTED]
    );
    assert!(
        matches!(&verdicts[..], [busy, ready] if busy.contains("busy") && ready.starts_with("Survey ready")),
        "{verdicts:?}"
    );
}

#[tokio::test(start_paused = true)]
async fn unknown_action_is_denied_with_a_verdict() {
    let bench = serving_a_stock_survey(Autopilot::ArduPilot, Wiring::OnBoard).await;
    for action in [6.0, 0.0, 1.5, f32::NAN] {
        bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, action);
        let (results, _, verdicts) = bench.answers("").await;
        assert_eq!(
            (results, verdicts),
            (vec![MavResult::MAV_RESULT_DENIED], vec!["Survey failed: no such action in this version".into()])
        );
    }
    bench.command(SKYLACE, MavCmd::MAV_CMD_USER_2, 1.0);
    assert_eq!(bench.answers("").await.0, [MavResult::MAV_RESULT_UNSUPPORTED]);
    assert!(bench.holds(&bench.old));
}

#[tokio::test(start_paused = true)]
async fn action_parameter_is_echoed_then_reset() {
    let bench = serving_a_stock_survey(Autopilot::ArduPilot, Wiring::OnBoard).await;
    bench.answers("").await;
    for (action, verdict) in [(1.0, "Survey ready"), (3.0, "Mission restored"), (9.0, "Survey failed")] {
        bench.set("SL_ACTION", action).await;
        let (_, values, verdicts) = bench.answers("SL_ACTION").await;
        assert_eq!(values, [action, 0.0]);
        assert_one(&verdicts, verdict);
    }
}

#[tokio::test(start_paused = true)]
async fn parameter_overrides_a_flag() {
    let mut bench = Bench::new(Autopilot::ArduPilot).await;
    bench.uploader.inputs.layers[0].1.altitude_m = Some(110.0);
    bench.uploader.unfence = true;
    bench.upload_list(FENCE, fence_items(&rectangle(150.0, 300.0))).await.unwrap();
    bench.serve(false).await;
    for (set_m, flown_m) in [(90.0, 90.0), (-1.0, 110.0)] {
        bench.set("SL_ALTITUDE_M", set_m).await;
        assert_one(&bench.press(2).await, "Survey ready");
        assert_eq!(bench.mission().iter().rfind(|item| item.command == command::LOITER_TO_ALT).unwrap().z, flown_m);
    }
}

#[tokio::test(start_paused = true)]
async fn request_flood_is_rate_limited_without_blocking_the_next_request() {
    let mut bench = serving_a_stock_survey(Autopilot::ArduPilot, Wiring::Relay).await;
    bench.answers("").await;
    for number in 10..1000_u16 {
        bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, number.into());
        tokio::time::sleep(seconds(1) / 1000).await;
    }
    // The verdicts are paced, so they take some seconds.
    tokio::time::sleep(seconds(8)).await;
    let (results, _, verdicts) = bench.answers("").await;
    assert!(results.len() == 990 && (200..=260).contains(&verdicts.len()), "{} {}", results.len(), verdicts.len());
    assert_one(&bench.press(1).await, "Survey ready");
}

#[tokio::test(start_paused = true)]
async fn service_is_silent_while_the_vehicle_link_is_lost() {
    let bench = serving_a_stock_survey(Autopilot::Px4, Wiring::Relay).await;
    bench.radio.set(crate::link::lossy_link::Quality { loss: 1.0, ..Default::default() });
    bench.texts_after(3).await;
    let list = PARAM_REQUEST_LIST_DATA { target_system: 1, target_component: 0 };
    bench.station.hub.send(0, Message::from(MavMessage::PARAM_REQUEST_LIST(list)));
    tokio::time::sleep(seconds(60)).await;
    assert_eq!(bench.received(), []);
}

#[tokio::test(start_paused = true)]
async fn rally_point_beside_an_exclusion_zone_fails_the_replan() {
    let mut bench = Bench::new(Autopilot::ArduPilot).await;
    let east = |command, east_m| MissionItem::placed(command, [400.0; 4], ring(&[(east_m, 0.0)])[0], 80.0);
    let mut drawn = stock_survey(100.0);
    drawn.splice(drawn.len() - 3.., [MissionItem::action(command::RETURN_TO_LAUNCH, [0.0; 4])]);
    bench.upload(&drawn).await.unwrap();
    bench.old = bench.mission();
    bench.upload_list(FENCE, vec![east(command::FENCE_EXCLUSION_CIRCLE, 2000.0)]).await.unwrap();
    bench.upload_list(List::MAV_MISSION_TYPE_RALLY, vec![east(command::RALLY_POINT, 2440.0)]).await.unwrap();
    bench.serve(false).await;
    assert_one(&bench.press(1).await, "Survey failed: path crosses the fence");
    assert!(bench.holds(&bench.old));
    bench.upload_list(List::MAV_MISSION_TYPE_RALLY, Vec::new()).await.unwrap();
    assert_one(&bench.press(1).await, "Survey ready");
}
