//! Brings a vehicle to hold the new mission, or failing that the old one.
//!
//! It looks at what the vehicle holds, writes what is missing, and looks again. Only a look decides, never an
//! acknowledgement: that may be lost, stale or wrong. So the same loop serves a first try, a retry and a recovery.

mod attempt;
pub(crate) mod transaction;
