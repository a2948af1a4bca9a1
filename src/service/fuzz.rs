//! Feeds arbitrary bytes to the `GcsServer` and the state file parsers, for the property tests and the fuzzer.

use std::time::Duration;

use super::gcs::param_table::{ParamTable, Switches};
use super::gcs::server::{GcsServer, ServerEvent};
use crate::error::{Error, Reason};
use crate::hub::{Received, SKYLACE_COMPONENT};
use crate::protocol::mav::{MavCmd, MavMessage, MavResult};
use crate::protocol::{Address, command, messages_in};
use crate::upload::ServiceState;

const SKYLACE: Address = Address { system: 1, component: SKYLACE_COMPONENT };

/// Panics if the server panics, starts two requests at once, or does not accept the next valid request.
pub(crate) fn fuzz_target(bytes: &[u8]) {
    crate::upload::fuzz_target(bytes);
    let mut gcs_server = GcsServer::new(
        ParamTable::new(&ServiceState::default(), std::iter::empty(), Switches::default()),
        Vec::new(),
        0,
    );
    let (mut now, mut is_working) = (Duration::ZERO, false);
    let received = |link: usize, message| Received {
        link,
        from: Address { system: 255, component: 190 },
        message,
        signed_at: None,
    };
    let ended = Error::new(Reason::Link, "");
    for (index, (pause, message)) in messages_in(bytes, SKYLACE).into_iter().enumerate() {
        now += pause;
        gcs_server.handle_timeout(now);
        gcs_server.handle_message(now, &received(usize::from(index % 11 == 0), message), true);
        for _ in gcs_server.poll_events().iter().filter(|event| matches!(event, ServerEvent::Start(_))) {
            assert!(!std::mem::replace(&mut is_working, true), "two jobs run at once");
        }
        if index % 7 == 0 && std::mem::take(&mut is_working) {
            gcs_server.handle_end(Err(&ended));
        }
        let sent = gcs_server.poll_transmit().len() + gcs_server.poll_parameters(now, true).len();
        assert!(sent <= 3 * ParamTable::COUNT, "it floods");
        gcs_server.param_table.settings().ok();
    }
    gcs_server.handle_end(Err(&ended));
    now += Duration::from_secs(5);
    gcs_server.handle_message(now, &received(0, command(SKYLACE, MavCmd::MAV_CMD_USER_1, [3.0; 3])), true);
    let is_accepted = |message: &MavMessage| matches!(message, MavMessage::COMMAND_ACK(ack) if ack.result == MavResult::MAV_RESULT_ACCEPTED);
    assert!(gcs_server.poll_transmit().iter().filter_map(|(_, message)| message.other()).any(is_accepted));
}
