//! Tests that the result of a request reaches the pilot.

use std::time::Duration;

use super::bench::*;
use crate::protocol::Message;
use crate::protocol::mav::MavCmd;
use crate::protocol::text::text_of;

/// Returns all that Skylace sends during a request and after it.
async fn messages_of(bench: &mut Bench, action: f32) -> Vec<(Duration, Message)> {
    bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, action);
    tokio::time::sleep(seconds(20)).await;
    bench.received()
}

async fn serving_a_stock_survey(autopilot: crate::world::Autopilot, wiring: Wiring) -> Bench {
    let mut bench = Bench::with(autopilot, wiring, 0, None).await;
    bench.upload(&stock_survey(100.0)).await.unwrap();
    bench.serve(false).await;
    bench
}

#[tokio::test(start_paused = true)]
async fn no_more_than_256_bytes_queue_on_a_half_full_radio() {
    const FREE_BYTES_PER_S: f64 = 57_600.0 / 10.0 / 2.0;
    // The sizes of signed frames. No other message that Skylace sends unasked is longer than a PARAM_VALUE.
    let size = |message: &Message| if text_of(message).is_some() { 79.0 } else { 50.0 };
    for (autopilot, wiring) in each_setup() {
        let mut bench = serving_a_stock_survey(autopilot, wiring).await;
        let mut sent = messages_of(&mut bench, 1.0).await;
        sent.retain(|(_, message)| !matches!(message, Message::Transfer { .. }));
        assert!(sent.len() > 30, "the result and the parameters are among them");
        let (mut queued, mut last_at) = (0.0_f64, Duration::ZERO);
        for (at, message) in sent {
            queued = (queued - (at - last_at).as_secs_f64() * FREE_BYTES_PER_S).max(0.0) + size(&message);
            last_at = at;
            assert!(queued <= 256.0, "{queued} bytes at {at:?}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn each_verdict_is_followed_by_a_reminder_in_other_words() {
    let results = [(1.0, "Skylace: upload OK"), (3.0, "Skylace: your old mission"), (4.0, "Skylace error: no photos")];
    for (autopilot, wiring) in each_setup() {
        let mut bench = serving_a_stock_survey(autopilot, wiring).await;
        for (action, start) in results {
            let sent = messages_of(&mut bench, action).await;
            let texts = Vec::from_iter(sent.iter().filter_map(|(at, message)| Some((*at, text_of(message)?))));
            let [.., (verdict_at, verdict), (reminder_at, reminder)] = texts[..] else { panic!("{texts:?}") };
            assert!(is_verdict(verdict) && reminder.starts_with(start), "{texts:?}");
            assert!(reminder_at - verdict_at >= seconds(1));
            assert_eq!(texts.iter().filter(|(_, text)| is_verdict(text)).count(), 1);
        }
    }
}
