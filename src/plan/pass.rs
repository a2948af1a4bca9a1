//! Pairs a strip with the turn that leads to it.

use super::strips::Strip;
use super::turn::Turn;

/// A strip with the turn that leads to it.
#[derive(Debug, Clone)]
pub(crate) struct Pass {
    pub turn: Turn,
    pub strip: Strip,
}
