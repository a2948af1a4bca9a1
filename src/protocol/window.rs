//! Defines the sliding window that limits how many items are in transit at once.
//!
//! Only a reply releases the next item, so a transfer adapts to the radio's speed and cannot flood it.

/// This fills three quarters of a 57,600 baud link, at a 100 ms round trip plus the autopilot's own delay. It is 700
/// bytes, a third of a telemetry radio's buffer, and delays other traffic by at most 0.12 s.
const MAX_SIZE: usize = 14;
/// Most losses on a radio come from noise, not congestion, so a smaller window would not help.
const MIN_SIZE: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Window {
    size: usize,
    max_size: usize,
}

impl Window {
    /// Sends one item at a time, as the mission protocol specifies.
    pub const LOCKSTEP: Self = Self { size: 1, max_size: 1 };
    /// Sends several items or requests without waiting, for a peer that accepts this.
    pub const PIPELINED: Self = Self { size: MIN_SIZE, max_size: MAX_SIZE };

    pub(super) fn size(self) -> usize {
        self.size
    }

    pub(super) fn widen(&mut self) {
        self.size = (self.size + 1).min(self.max_size);
    }

    pub(super) fn narrow(&mut self) {
        self.size = (self.size / 2).max(MIN_SIZE).min(self.max_size);
    }
}
