//! Reads the photos on a card, and writes their geotags as lists or into copies.

pub(crate) mod card;
pub(crate) mod exif_gps;
pub(super) mod exif_time;
pub(crate) mod geotag_lists;
