//! Tests the size limits for input files.

use super::*;

/// A thin triangle that runs east, and one that runs north.
fn slats(number: u32) -> [[(f64, f64); 3]; 2] {
    let at = 1e-4 * f64::from(number);
    let points = [(at, -0.01), (at, 0.03), (at + 5e-5, 0.03)];
    [points.map(|(north, east)| (47.0 + north, 9.0 + east)), points.map(|(east, north)| (47.0 + north, 9.0 + east))]
}

#[test]
fn error_names_the_exceeded_limit() {
    let line = format!("<kml><LineString><coordinates>{}</coordinates></LineString></kml>", "9,47 ".repeat(200_001));
    let cases = [
        (line, "200000 points"),
        ("47.25,9.1\n".repeat(200_001), "200000 points"),
        (format!("<kml>{}</kml>", placemark("", &FIELD).repeat(10_001)), "10000 outlines"),
        ("<Folder>".repeat(65), "64 levels"),
        ("{\"a\":".repeat(65), "64 levels"),
        (format!("{{{}", "[]".repeat(300_001)), "300000 lists"),
        ("{}".repeat(50_001), "50000 objects"),
        (",".repeat(1_000_002), "1000000 values"),
        (
            placemark(
                "",
                &Vec::from_iter((0..10_002).map(|n| (47.0 + 1e-6 * f64::from(n), 9.0 + 0.01 * f64::from(n % 2)))),
            ),
            "10000 edges",
        ),
        (
            format!(
                "<kml>{}</kml>",
                String::from_iter((0..200).map(|n| placemark("", &slats(n)[0]) + &placemark("", &slats(n)[1])))
            ),
            "100000 crossings",
        ),
        (format!("QGC WPL 110\n{}", "0 0 0 16 0 0 0 0 0 0 0 1\n".repeat(65_536)), "65535 mission items"),
    ];
    cases.iter().for_each(|(text, words)| assert_refused(text, words));
}

#[test]
fn zip_size_limit_applies_to_all_entries_together() {
    let padded = placemark("", &FIELD) + &" ".repeat(17 << 20);
    assert_refused(zipped(&[("a.kml", padded.as_bytes()), ("b.kml", padded.as_bytes())]), "over 32 MB");
}

#[test]
fn rejects_shapefile_with_false_point_count() {
    let mut bytes = shp(&[&FIELD]);
    bytes[148..152].fill(0xff);
    assert_refused(bytes, "damaged");
}
