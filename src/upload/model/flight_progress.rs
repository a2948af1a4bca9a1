//! Records which flight of a job a mission is. The record is stored with the mission, so undo restores both.

use serde::{Deserialize, Serialize};

use crate::survey::StripSet;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct FlightProgress {
    /// The number of the flight, from 1.
    pub flight: usize,
    /// The strips that this flight must photograph. A mission that fills its gaps keeps the same strips.
    pub work: StripSet,
    pub later: Option<StripSet>,
    /// The serial number of the first photo that counts towards this flight.
    pub photos_from: u64,
    /// Whether gaps have been planned. After that, photos of any age count.
    #[serde(rename = "is_mending")]
    pub is_gap_fill: bool,
    /// A mission length for which the vehicle had no space.
    pub refused_items: Option<usize>,
}
