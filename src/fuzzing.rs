//! What the targets in `tests/fuzz` call. The seeded property tests call the same functions.

/// Every reader of a user's file.
pub fn readers(bytes: &[u8]) {
    crate::files::exercise(bytes);
}

/// Finding the surveys in a mission.
pub fn recognition(bytes: &[u8]) {
    crate::mission::detect::fuzz::exercise(bytes);
}

/// Splitting a link's bytes into frames.
pub fn frames(bytes: &[u8]) {
    crate::link::exercise(bytes);
}

/// The mission, parameter and command exchanges.
pub fn transfers(bytes: &[u8]) {
    crate::protocol::exercise(bytes);
}

/// The service's requests, and its state files.
pub fn service(bytes: &[u8]) {
    crate::service::exercise(bytes);
}
