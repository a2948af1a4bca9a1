//! The buttons and the parameters.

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
    /// The results of the acknowledgements, the values of one parameter and the verdicts that the station hears.
    async fn answers(&self, name: &str) -> (Vec<MavResult>, Vec<f32>, Vec<String>) {
        tokio::time::sleep(seconds(8)).await;
        let (mut results, mut values, mut verdicts) = (Vec::new(), Vec::new(), Vec::new());
        for (_, message) in self.heard() {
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
async fn pressing_twice_and_then_undo_gives_the_pilots_own_mission_back() {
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

/// mavlink/qgroundcontrol issue 11915: a station that shows a stale mission will upload it over ours.
#[tokio::test(start_paused = true)]
async fn the_pilot_hears_when_an_upload_replaces_ours_and_undo_then_leaves_it_alone() {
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
async fn the_texts_put_both_rehearsals_side_by_side() {
    let bench = serving_a_stock_survey(Autopilot::ArduPilot, Wiring::Relay).await;
    bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, 1.0);
    let texts = bench.texts_after(20).await;
    assert!(
        texts.len() <= 6 && texts.iter().any(|text| text.starts_with("Clean cover") && text.contains("was")),
        "{texts:?}"
    );
}

#[tokio::test(start_paused = true)]
async fn the_fences_polygon_comes_off_only_with_the_setting_and_undo_puts_it_back() {
    for autopilot in BOTH {
        let mut bench = Bench::new(autopilot).await;
        let keep_out = MissionItem::placed(command::FENCE_EXCLUSION_CIRCLE, [30.0; 4], ring(&[(2000.0, 0.0)])[0], 0.0);
        bench.serve(false).await;
        assert_one(&bench.press(2).await, "Survey failed: no area");
        bench.upload_list(FENCE, [fence_items(&rectangle(150.0, 300.0)), vec![keep_out]].concat()).await.unwrap();
        let fence = bench.vehicle().fence().to_vec();
        // Home is outside it.
        bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, 2.0);
        let said = bench.texts_after(20).await.join(" ");
        assert!(said.contains("or set SL_UNFENCE") && said.ends_with("path crosses the fence"), "{said}");
        assert!(bench.holds(&bench.old) && bench.vehicle().fence() == fence);

        bench.set("SL_UNFENCE", 1.0).await;
        for _ in 0..2 {
            bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, 2.0);
            let texts = bench.texts_after(20).await;
            assert!(
                texts[0].contains("off the fence") && texts.last().unwrap().starts_with("Survey ready"),
                "{texts:?}"
            );
            assert_eq!(bench.vehicle().fence(), &fence[4..]);
        }
        assert_eq!(bench.press(3).await, ["Mission restored: 6 items, and the fence"]);
        assert!(bench.holds(&bench.old) && bench.vehicle().fence() == fence);
    }
}

#[tokio::test(start_paused = true)]
async fn a_retry_counts_once_and_another_action_meanwhile_is_refused() {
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
async fn an_action_that_does_not_exist_is_answered_with_a_clear_failure() {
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
async fn the_action_parameter_is_echoed_and_goes_back_to_rest() {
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
async fn a_parameter_stands_over_a_flag() {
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
async fn a_flood_of_requests_is_turned_away_with_one_answer_each_and_the_next_is_served() {
    let mut bench = serving_a_stock_survey(Autopilot::ArduPilot, Wiring::Relay).await;
    bench.answers("").await;
    for number in 10..1000_u16 {
        bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, number.into());
        tokio::time::sleep(seconds(1) / 1000).await;
    }
    let (results, _, verdicts) = bench.answers("").await;
    assert!(results.len() == 990 && (200..=260).contains(&verdicts.len()), "{} {}", results.len(), verdicts.len());
    assert_one(&bench.press(1).await, "Survey ready");
}

#[tokio::test(start_paused = true)]
async fn with_the_radio_dead_nothing_of_ours_hides_the_loss() {
    let bench = serving_a_stock_survey(Autopilot::Px4, Wiring::Relay).await;
    bench.radio.set(crate::link::lossy_link::Quality { loss: 1.0, ..Default::default() });
    bench.texts_after(3).await;
    let list = PARAM_REQUEST_LIST_DATA { target_system: 1, target_component: 0 };
    bench.station.hub.send(0, Message::from(MavMessage::PARAM_REQUEST_LIST(list)));
    tokio::time::sleep(seconds(60)).await;
    assert_eq!(bench.heard(), []);
}

#[tokio::test(start_paused = true)]
async fn a_rally_point_beside_a_keep_out_zone_leaves_the_old_mission() {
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
