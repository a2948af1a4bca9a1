//! Tests the exchanges against a scripted peer.

use std::time::Duration;

use super::mav::MavMissionResult::*;
use super::mav::{MavMessage, MavParamType, PARAM_VALUE_DATA};
use super::parameters::ReadParameters;
use super::*;
use crate::error::Reason;
use crate::mission::MissionItem;
use crate::world::Autopilot;

const PEER: Address = Address { system: 1, component: 1 };
const MISSION: List = List::MAV_MISSION_TYPE_MISSION;
const START: Duration = Duration::ZERO;

fn sent(transfer: Transfer) -> Message {
    transfer.to(PEER, MISSION)
}

fn request(seq: u16) -> Message {
    sent(Transfer::Request { seq, is_legacy: true })
}

fn uploading(count: usize) -> Driver<Upload> {
    Driver::start(
        Upload::new(PEER, MISSION, vec![MissionItem::trigger(1.0); count], Window::LOCKSTEP),
        RoundTrip::default(),
        START,
    )
}

/// Advances the time with no reply. Returns the outcome and its time.
fn wait_out<E: Exchange>(mut driver: Driver<E>) -> (crate::Result<E::Output>, Duration) {
    loop {
        let now = driver.poll_timeout();
        if let Some(outcome) = driver.handle_timeout(now) {
            return (outcome, now);
        }
    }
}

#[test]
fn an_upload_succeeds_only_after_its_last_item() {
    let mut upload = uploading(2);
    for message in [
        request(0),
        sent(Transfer::ack(MAV_MISSION_ACCEPTED)),
        sent(Transfer::ack(MAV_MISSION_INVALID_SEQUENCE)),
        request(9),
        request(1),
    ] {
        assert_eq!(upload.handle_message(START, &message), None);
    }
    assert_eq!(upload.handle_message(START, &sent(Transfer::ack(MAV_MISSION_ACCEPTED))), Some(Ok(())));
    assert_eq!(upload.poll_transmit().len(), 3);
}

#[test]
fn an_upload_ignores_another_lists_transfer() {
    let refusal = Transfer::ack(MAV_MISSION_ERROR).to(PEER, List::MAV_MISSION_TYPE_FENCE);
    assert_eq!(uploading(2).handle_message(START, &refusal), None);
}

#[test]
fn no_space_error_gives_the_item_count() {
    let error = uploading(700).handle_message(START, &sent(Transfer::ack(MAV_MISSION_NO_SPACE))).unwrap().unwrap_err();
    assert!(error.reason() == Reason::TooManyItems && error.to_string().contains("700"), "{error}");
}

#[test]
fn upload_times_out_only_without_progress() {
    let mut upload = uploading(100);
    for seq in 0..50 {
        let now = Duration::from_secs(u64::from(seq) * 5);
        assert_eq!((upload.handle_timeout(now), upload.handle_message(now, &request(seq))), (None, None));
    }
    let (outcome, ended_at) = wait_out(upload);
    assert_eq!(outcome.unwrap_err().reason(), Reason::Link);
    assert!((255..260).contains(&ended_at.as_secs()), "{ended_at:?}");
}

#[test]
fn download_collects_items_in_order_and_sends_the_final_ack() {
    let item = |seq| sent(Transfer::Item { seq, item: MissionItem::trigger(seq.into()), is_current: false });
    let mut download = Driver::start(Download::new(PEER, MISSION, Window::LOCKSTEP), RoundTrip::default(), START);
    for message in [item(0), sent(Transfer::Count { count: 2, id: 0 }), item(1), item(0), item(0)] {
        assert_eq!(download.handle_message(START, &message), None);
    }
    assert_eq!(
        download.handle_message(START, &item(1)),
        Some(Ok(ItemList { id: 0, items: vec![MissionItem::trigger(0.0), MissionItem::trigger(1.0)] }))
    );
    assert_eq!(download.poll_transmit().last(), Some(&sent(Transfer::ack(MAV_MISSION_ACCEPTED))));
}

#[test]
fn an_unanswered_parameter_is_absent_and_a_px4_integer_is_read_bytewise() {
    let names = ["TRIG_MODE", "NO_SUCH"].map(|name| vec![name.to_owned()]);
    let mut reading = Driver::start(ReadParameters::new(PEER, Autopilot::Px4, names), RoundTrip::default(), START);
    let value = PARAM_VALUE_DATA {
        param_id: "TRIG_MODE".into(),
        param_value: f32::from_bits(4),
        param_type: MavParamType::MAV_PARAM_TYPE_INT32,
        ..Default::default()
    };
    let answer = MavMessage::PARAM_VALUE(value).into();
    let (rounds, parameters) =
        (1..100).find_map(|round| Some((round, reading.handle_message(START, &answer)?))).unwrap();
    assert_eq!(rounds, 13);
    assert_eq!(parameters.unwrap().iter().collect::<Vec<_>>(), [("TRIG_MODE", 4.0)]);
}

#[test]
fn a_repeated_command_is_numbered() {
    let mut ask = RetriedRequest::optional(request_message(PEER, 0), |_| None::<()>);
    let confirmation = |message: &Message| match message.other() {
        Some(MavMessage::COMMAND_LONG(command)) => command.confirmation,
        _ => u8::MAX,
    };
    assert_eq!([(); 3].map(|()| confirmation(&ask.prompt()[0])), [0, 1, 2]);
}

#[test]
fn abandoned_transfer_is_cancelled() {
    let mut upload = uploading(3);
    upload.handle_message(START, &request(0));
    assert!(upload.handle_timeout(Duration::from_secs(10)).is_some());
    assert_eq!(upload.poll_transmit(), [sent(Transfer::ack(MAV_MISSION_OPERATION_CANCELLED))]);
}

#[test]
fn endless_requests_for_the_same_items_time_out() {
    let mut upload = uploading(3);
    let mut ask = |step: u16| upload.handle_message(Duration::from_millis(50) * step.into(), &request(step % 2));
    assert_eq!((0..400).find_map(&mut ask).unwrap().unwrap_err().reason(), Reason::Link);
}

proptest::proptest! {
    #![proptest_config(crate::testing::seeded(1024))]

    #[test]
    fn any_messages_end_each_exchange_without_a_false_success(bytes in proptest::collection::vec(0..=u8::MAX, 0..600)) {
        fuzz_target(&bytes);
    }
}
