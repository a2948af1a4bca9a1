//! Tests the service between a ground station and the built-in autopilot, in virtual time.

mod actions;
mod bad_links;
mod bench;
mod crashes;
mod flights;
mod hands_free;
mod messages;
mod uploads;

proptest::proptest! {
    #![proptest_config(crate::testing::seeded(512))]

    #[test]
    fn after_any_messages_the_next_request_is_served(bytes in proptest::collection::vec(0..=u8::MAX, 0..2000)) {
        super::fuzz_target(&bytes);
    }
}

/// The fuzzer found these bytes. They made the service send the parameter list twice at once on one link.
#[test]
fn list_requests_on_two_links_cause_no_flood() {
    super::fuzz_target(include_bytes!("floods.bin"));
}
