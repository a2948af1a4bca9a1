//! A mission's place in its job. It is stored with the mission, so undo brings back both.

use serde::{Deserialize, Serialize};

use crate::survey::StripSet;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct FlightProgress {
    /// Counted from 1.
    pub flight: usize,
    /// What this flight answers for. A mission that fills its gaps answers for the same.
    pub work: StripSet,
    pub later: Option<StripSet>,
    /// The serial of the first photo that counts.
    pub photos_from: u64,
    /// Whether gaps have been planned, after which the photos count however old they are.
    #[serde(rename = "is_mending")]
    pub is_gap_fill: bool,
    /// A length that the vehicle has refused.
    pub refused_items: Option<usize>,
}
