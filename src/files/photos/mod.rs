//! Reads the photos on a card, and writes their geotags as lists or into copies.

pub(crate) mod card;
pub(crate) mod exif_gps;
mod exif_time;
pub(crate) mod geotag_lists;

#[cfg(any(test, fuzzing))]
pub(super) fn fuzz_target(bytes: &[u8]) {
    exif_time::stamp_in(bytes).ok();
    exif_gps::with_gps(bytes, crate::world::LatLon { lat_deg: 47.0, lon_deg: 9.0 }, 500.0).ok();
}
