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
    /// The outlines of the job's keep-out zones, in degrees times 10^7. The vehicle does not store them, and a later
    /// flight may be asked for by a client that does not know them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub keep_out: Vec<Vec<(i32, i32)>>,
}
