//! How many items may be on their way at once.
//!
//! Only an answer lets the next one go, so a transfer slows to whatever the radio carries, and cannot flood it.

/// Enough to fill three quarters of a 57,600 baud link at a 100 ms round trip and the autopilot's own delay. That is
/// 700 bytes, a third of a telemetry radio's buffer, which hold up other traffic for 0.12 s at most.
const WIDEST: usize = 14;
/// Most losses on a radio are noise and not congestion, so slowing further would gain nothing.
const NARROWEST: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Window {
    size: usize,
    widest: usize,
}

impl Window {
    /// One item at a time, as the mission protocol has it.
    pub const LOCKSTEP: Self = Self { size: 1, widest: 1 };
    /// For a peer that takes items and requests ahead of their turn.
    pub const AHEAD: Self = Self { size: NARROWEST, widest: WIDEST };

    pub(super) fn size(self) -> usize {
        self.size
    }

    pub(super) fn widen(&mut self) {
        self.size = (self.size + 1).min(self.widest);
    }

    pub(super) fn narrow(&mut self) {
        self.size = (self.size / 2).max(NARROWEST).min(self.widest);
    }
}
