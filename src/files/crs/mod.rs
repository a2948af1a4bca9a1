//! Converts coordinates between a file's coordinate reference system (CRS) and WGS-84.
//!
//! A [`Crs`] comes from an EPSG code or from well-known text. [`Crs::near`] chooses the datum shift for a place, and
//! gives a [`Projection`]. A reader passes its points through a [`Projector`], which does that at the first point.

mod datum_shift;
mod definition;
mod projection;
mod projector;
#[cfg(test)]
mod tests;

pub(crate) use definition::Crs;
pub(super) use projection::{Projection, place_at};
pub(super) use projector::Projector;
