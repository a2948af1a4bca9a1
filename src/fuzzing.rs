//! What the targets in `tests/fuzz` call. The seeded property tests call the same functions.

/// Every reader of a user's file.
pub fn readers(bytes: &[u8]) {
    crate::files::exercise(bytes);
}

/// Finding the surveys in a mission.
pub fn recognition(bytes: &[u8]) {
    crate::mission::drawn::exercise::exercise(bytes);
}
