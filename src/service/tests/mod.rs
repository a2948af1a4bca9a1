//! The service between a ground station and the built-in autopilot, in virtual time.

mod actions;
mod bad_links;
mod bench;
mod crashes;
mod flights;
mod hands_free;
mod uploads;

proptest::proptest! {
    #![proptest_config(crate::testing::seeded(512))]

    #[test]
    fn after_any_messages_the_next_request_is_served(bytes in proptest::collection::vec(0..=u8::MAX, 0..2000)) {
        super::exercise(&bytes);
    }
}

/// The fuzzer found these bytes, which had a link sent the parameter list twice at once.
#[test]
fn requests_for_the_list_on_two_links_draw_no_flood() {
    super::exercise(include_bytes!("floods.bin"));
}
