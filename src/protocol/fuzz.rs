//! Feeds the exchanges with messages made from arbitrary bytes, for the property tests and the fuzzer.

use std::time::Duration;

use super::mav::MavMissionResult::*;
use super::mav::*;
use super::parameters::ReadParameters;
use super::*;
use crate::mission::MissionItem;
use crate::world::Autopilot;

const PEER: Address = Address { system: 1, component: 1 };
const MISSION: List = List::MAV_MISSION_TYPE_MISSION;
const NAMES: [&str; 4] = ["WP_LOITER_RAD", "FENCE_TOTAL", "SL_ACTION", "SL_CAMERA"];
/// The ids of the messages that Skylace or the built-in autopilot handles.
const IDS: [u32; 22] = [0, 11, 20, 21, 22, 23, 33, 39, 40, 41, 42, 43, 44, 45, 47, 51, 73, 75, 76, 168, 253, 410];

/// Returns messages for `to`, each with the delay before it. Most values are in range, so that exchanges make progress.
pub(crate) fn messages_in(mut bytes: &[u8], to: Address) -> Vec<(Duration, Message)> {
    const RESULTS: [MavMissionResult; 6] = [
        MAV_MISSION_ACCEPTED,
        MAV_MISSION_INVALID_SEQUENCE,
        MAV_MISSION_ERROR,
        MAV_MISSION_DENIED,
        MAV_MISSION_OPERATION_CANCELLED,
        MAV_MISSION_NO_SPACE,
    ];
    let (mut messages, Address { system: target_system, component: target_component }) = (Vec::new(), to);
    while let [kind, number, pause, rest @ ..] = bytes {
        bytes = rest;
        let (seq, index) = (
            if *number < 250 { u16::from(number % 6) } else { u16::MAX - u16::from(255 - number) },
            usize::from(*number),
        );
        let (list, name) =
            (if kind & 128 == 0 { MISSION } else { List::MAV_MISSION_TYPE_FENCE }, NAMES[index % 4].into());
        let message = match kind % 16 {
            0 => Transfer::RequestList.to(to, list),
            1 => Transfer::Count { count: seq, id: (number / 128).into() }.to(to, list),
            2..=4 => Transfer::Request { seq, is_legacy: false }.to(to, list),
            5..=9 => Transfer::Item { seq, item: MissionItem::trigger(seq.into()), is_current: false }.to(to, list),
            10 => Transfer::ack(RESULTS[index % RESULTS.len()]).to(to, list),
            11 => MavMessage::PARAM_VALUE(PARAM_VALUE_DATA { param_id: name, param_index: seq, ..Default::default() })
                .into(),
            12 => {
                let set = PARAM_SET_DATA {
                    param_id: name,
                    param_value: (pause % 8).into(),
                    target_system,
                    target_component,
                    ..Default::default()
                };
                MavMessage::PARAM_SET(set).into()
            }
            13 => command(to, MavCmd::MAV_CMD_USER_1, [seq.into(); 3]),
            _ => {
                let payload;
                (payload, bytes) = rest.split_at(usize::from(pause % 64).min(rest.len()));
                let Some(message) = Message::decode(IDS[index % IDS.len()], payload) else { continue };
                message
            }
        };
        messages.push((Duration::from_millis(u64::from(*pause).pow(3) / 8000), message));
    }
    messages
}

/// Panics if an exchange panics, never ends, floods the link, or reports a success that the messages do not support.
pub(crate) fn fuzz_target(bytes: &[u8]) {
    let messages = messages_in(bytes, PEER);
    let items = Vec::from_iter((0..5).map(|seq| MissionItem::trigger(seq.into())));
    for window in [Window::LOCKSTEP, Window::PIPELINED] {
        let (outcome, sent) = drive(Upload::new(PEER, MISSION, items.clone(), window), &messages);
        let has_sent = |wanted| {
            sent.iter()
                .any(|sent| matches!(sent.transfer_of(MISSION), Some(Transfer::Item { seq, .. }) if seq == wanted))
        };
        assert!(outcome.is_err() || has_sent(4));

        let (outcome, _) = drive(Download::new(PEER, MISSION, window), &messages);
        if let Ok(ItemList { items, .. }) = outcome {
            let is_its_count = |(_, received): &(_, Message)| matches!(received.transfer_of(MISSION), Some(Transfer::Count { count, .. }) if usize::from(count) == items.len());
            assert!(items.is_empty() || messages.iter().any(is_its_count));
        }
    }
    drive(ReadParameters::new(PEER, Autopilot::Px4, NAMES.map(|name| vec![name.to_owned()])), &messages).0.ok();

    let heartbeat = MavMessage::HEARTBEAT(HEARTBEAT_DATA::default()).into();
    let (mut status, mut traffic, mut now) =
        (VehicleStatus::discover(Duration::ZERO, PEER, &heartbeat), TransferMonitor::default(), Duration::ZERO);
    for (index, (pause, message)) in messages.iter().enumerate() {
        now += *pause;
        status.iter_mut().for_each(|status| status.observe(now, message));
        traffic.observe(now, message);
        traffic.observe_transfer(now, index % 2 == 0, message);
        let (id, payload) = message.encode();
        assert_eq!(Message::decode(id, &payload).map(|again| again.target()), Some(message.target()));
    }
}

/// Returns the outcome, and all messages that the exchange sent.
fn drive<E: Exchange>(
    exchange: E,
    messages: &[(Duration, Message)],
) -> (crate::error::Result<E::Output>, Vec<Message>) {
    let (mut driver, mut sent) = (Driver::start(exchange, RoundTrip::default(), Duration::ZERO), Vec::new());
    let (mut received_at, mut messages) = (Duration::ZERO, messages.iter().peekable());
    loop {
        let wake_at = driver.poll_timeout();
        let outcome = match messages.next_if(|(pause, _)| received_at + *pause <= wake_at) {
            Some((pause, message)) => {
                received_at += *pause;
                driver.handle_message(received_at, message)
            }
            None => driver.handle_timeout(wake_at),
        };
        assert!(wake_at < received_at + Duration::from_secs(20), "it does not end");
        let at_once = driver.poll_transmit();
        assert!(at_once.len() <= 20, "it floods");
        sent.extend(at_once);
        if let Some(outcome) = outcome {
            return (outcome, sent);
        }
    }
}
