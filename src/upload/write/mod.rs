//! Writes the new mission to the vehicle, or restores the old one if that fails. The input is a `PendingWrite`, the
//! output is a `TransactionResult`, and the entry point is `Transaction::run`.
//!
//! The transaction reads the vehicle's lists, writes those that differ, and reads them back. Only the read-back
//! decides, because a MISSION_ACK may be lost, stale or wrong. The same loop therefore serves a first attempt, a retry
//! and a recovery.

mod attempt;
pub(crate) mod transaction;
