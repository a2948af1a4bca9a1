use super::*;

#[test]
fn each_limit_is_named_when_it_is_passed() {
    let line = format!("<kml><LineString><coordinates>{}</coordinates></LineString></kml>", "9,47 ".repeat(200_001));
    let cases = [
        (line, "200000 points"),
        ("47.25,9.1\n".repeat(200_001), "200000 points"),
        (format!("<kml>{}</kml>", placemark("", &FIELD).repeat(10_001)), "10000 outlines"),
        ("<Folder>".repeat(65), "64 levels"),
        ("{\"a\":".repeat(65), "64 levels"),
        (format!("{{{}", "[]".repeat(300_001)), "300000 lists"),
        ("{}".repeat(50_001), "50000 objects"),
        (",".repeat(2_000_002), "2000000 values"),
        (format!("QGC WPL 110\n{}", "0 0 0 16 0 0 0 0 0 0 0 1\n".repeat(65_536)), "65535 mission items"),
    ];
    cases.iter().for_each(|(text, words)| assert_refused(text, words));
}

#[test]
fn all_that_a_zip_file_unpacks_to_counts_together() {
    let padded = placemark("", &FIELD) + &" ".repeat(17 << 20);
    assert_refused(zipped(&[("a.kml", padded.as_bytes()), ("b.kml", padded.as_bytes())]), "over 32 MB");
}

#[test]
fn a_shapefile_that_claims_more_points_than_it_has_takes_no_memory_for_them() {
    let mut bytes = shp(&[&FIELD]);
    bytes[148..152].fill(0xff);
    assert_refused(bytes, "damaged");
}
