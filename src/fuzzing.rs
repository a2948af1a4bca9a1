//! What the targets in `tests/fuzz` call. The seeded property tests call the same functions.

/// Every reader of a user's file.
pub fn readers(bytes: &[u8]) {
    crate::files::fuzz_target(bytes);
}

/// Finding the surveys in a mission.
pub fn recognition(bytes: &[u8]) {
    crate::mission::detect::fuzz::fuzz_target(bytes);
}

/// Splitting a link's bytes into frames.
pub fn frames(bytes: &[u8]) {
    crate::link::fuzz_target(bytes);
}

/// The mission, parameter and command exchanges.
pub fn transfers(bytes: &[u8]) {
    crate::protocol::fuzz_target(bytes);
}

/// The service's requests, and its state files.
pub fn service(bytes: &[u8]) {
    crate::service::fuzz_target(bytes);
}
