//! Tests the file readers. This file has the shared sample data and helper functions.

mod garbage;
mod limits;
mod lists;
mod maps;
mod missions;

use std::io::{Cursor, Write};

use super::contents::Contents;
use super::coordinates::hints::{CoordinateOrder, Hints};
use super::fuzz::fuzz_target;
use super::load::contents_of;
use crate::error::Result;
use crate::files::ReadOptions;
use crate::survey::{PlanInputs, PlanSource};
use crate::world::{LatLon, Shape, Zone};

/// About 600 by 330 m.
const FIELD: [(f64, f64); 4] = [(47.25, 9.1), (47.25, 9.108), (47.253, 9.108), (47.253, 9.1)];
const FIELD_HA: f64 = 20.2;

fn hinted(bytes: impl AsRef<[u8]>, hints: &Hints) -> Result<Contents> {
    contents_of(bytes.as_ref().to_vec(), hints, &mut |_| Ok(None))
}

fn contents(bytes: impl AsRef<[u8]>) -> Result<Contents> {
    hinted(bytes, &Hints::default())
}

fn source(bytes: impl AsRef<[u8]>, picks: &[&str]) -> Result<(PlanSource, PlanInputs)> {
    let (picks, mut inputs) = (Vec::from_iter(picks.iter().map(ToString::to_string)), PlanInputs::default());
    Ok((contents(bytes)?.into_source(&picks, &mut inputs)?, inputs))
}

/// Returns the area, rounded to 0.1 ha.
fn hectares(source: &PlanSource) -> f64 {
    let PlanSource::Area(area) = source else { panic!("a mission") };
    (area.hectares() * 10.0).round() / 10.0
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, words: &str) {
    let message = source(bytes, &[]).unwrap_err().to_string();
    assert!(message.contains(words) && message.contains("; "), "{message}");
}

fn degrees(ring: &[LatLon]) -> Vec<(f64, f64)> {
    ring.iter().map(|place| (place.lat_deg, place.lon_deg)).collect()
}

/// Returns whether each zone is an inclusion zone, and its number of points or its radius.
fn sizes(zones: &[Zone]) -> Vec<(bool, f64)> {
    let size = |shape: &Shape| match shape {
        Shape::Polygon(ring) => ring.len() as f64,
        Shape::Circle { radius_m, .. } => *radius_m,
    };
    zones.iter().map(|zone| (zone.is_inclusion, size(&zone.shape))).collect()
}

fn kml_ring(ring: &[(f64, f64)]) -> String {
    let tuples: String = ring.iter().map(|(lat, lon)| format!("{lon},{lat} ")).collect();
    format!("<LinearRing><coordinates>{tuples}</coordinates></LinearRing>")
}

fn placemark(name: &str, ring: &[(f64, f64)]) -> String {
    let outer = format!("<outerBoundaryIs>{}</outerBoundaryIs>", kml_ring(ring));
    format!("<Placemark><name>{name}</name><Polygon>{outer}</Polygon></Placemark>")
}

fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Builds a Shapefile with one polygon record that has these rings.
fn shp(rings: &[&[(f64, f64)]]) -> Vec<u8> {
    let count = |count: usize| (count as u32).to_le_bytes();
    let starts = (0..rings.len()).flat_map(|ring| count(rings[..ring].concat().len()));
    let points = rings.concat().into_iter().flat_map(|(lat, lon)| [lon, lat]).flat_map(f64::to_le_bytes);
    let head = [&count(5)[..], &[0; 32], &count(rings.len()), &count(rings.concat().len())].concat();
    let record = Vec::from_iter(head.into_iter().chain(starts).chain(points));
    let words = |len: usize| (len as u32 / 2).to_be_bytes();
    let header = [&9994_u32.to_be_bytes()[..], &[0; 20], &words(108 + record.len()), &[0; 72]].concat();
    [&header[..], &[0, 0, 0, 1], &words(record.len()), &record].concat()
}
