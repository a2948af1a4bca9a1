//! Tests the reader of coordinate lists.

use super::*;
use crate::testing::place;

fn listing(title: &str, row: impl Fn(usize, f64, f64) -> String) -> String {
    FIELD.iter().zip(1..).fold(title.into(), |text, ((lat, lon), number)| text + &row(number, *lat, *lon) + "\n")
}

fn dms(degrees: f64, [d, m, s]: [&str; 3]) -> String {
    let seconds = (degrees * 36_000.0).round() / 10.0;
    format!("{}{d}{:02}{m}{:04.1}{s}", degrees.floor(), (seconds / 60.0).floor() % 60.0, seconds % 60.0)
}

fn outline(contents: &Contents) -> Vec<(f64, f64)> {
    assert_eq!(contents.outlines.len(), 1);
    degrees(&contents.outlines[0].polygon.outline)
}

#[test]
fn list_with_known_order_gives_no_warning() {
    let (signs, spaced, escaped) = (["°", "'", "\""], ["° ", "' ", "\" "], ["°", "'", "\"\""]);
    let saved = [
        listing("lat,lon\n", |_, lat, lon| format!("{lat},{lon}")),
        listing("LONGITUDE\tLATITUDE\tALT\n", |_, lat, lon| format!("{lon}\t{lat}\t40.5")),
        listing("Feld 7, Stand 21.12.2026;;\n;;\nNr;Länge (°);Breite (°)\n", |n, lat, lon| {
            format!("{n};{lon};{lat}\n;;").replace('.', ",")
        }),
        listing("sep=,\nName,Height,GPS_Lat,GPS_Lon\n", |n, lat, lon| format!("\"post {n},\nold\",12.5,{lat},{lon}")),
        listing("lat,lon\n", |_, lat, lon| format!("\"{lat}\",\"{lon}\"").replace('.', ",")),
        listing("#,lon,lat\n", |n, lat, lon| format!("#{n},{lon},{lat}")),
        listing("# Point ID lon lat\n", |n, lat, lon| format!("  {n}   {lon}  {lat} 50 # a post")),
        listing("#saved by Mission Planner 1.3\n", |_, lat, lon| format!("{lat} {lon}").replace('.', ",")),
        listing("lat,lon\n", |_, lat, lon| format!("{lat},{lon}")) + "Total,4\n",
        listing("", |_, lat, lon| format!("{}N {}E", dms(lat, signs), dms(lon, signs))),
        listing("", |n, lat, lon| format!("P{n} {}E, {}N", dms(lon, spaced), dms(lat, spaced))),
        listing("", |_, lat, lon| format!("\"{}N\",\"{}E\"", dms(lat, escaped), dms(lon, escaped))),
        listing("", |_, lat, lon| format!("N {} E {}", dms(lat, [" "; 3]), dms(lon, [" "; 3]))),
        listing("", |_, lat, lon| format!("{}N;{}E", dms(lat, signs), dms(lon, signs)).replace('.', ",")),
        listing("", |_, lat, lon| format!("{lon},E,{lat},N")),
    ];
    for text in saved {
        let contents = contents(&text).expect(&text);
        assert_eq!((outline(&contents), contents.warnings), (FIELD.into(), vec![]), "{text}");
    }
}

#[test]
fn list_with_unknown_order_is_read_with_a_warning() {
    let saved = [
        listing("", |_, lat, lon| format!("{lat},{lon}")),
        listing("My field\n\n", |n, lat, lon| format!("{n},{lat},{lon},40.5")),
        listing("", |_, lat, lon| format!("({lat}, {lon})")),
        listing("", |_, lat, lon| format!("{lat}, {lon}, 50.5").replace('.', ",")),
        listing("Name,Place\n", |n, lat, lon| format!("Post {n},\"{lat}, {lon}\"")),
        listing("", |_, lat, lon| format!("\"{lat} {lon}\"")),
        listing("X,Y\n", |_, lat, lon| format!("{lon},{lat}")),
    ];
    for text in saved {
        let contents = contents(&text).expect(&text);
        assert_eq!(outline(&contents), FIELD, "{text}");
        assert!(contents.warnings[0].contains("47.25000,9.10000; set the order with --coordinate-order"), "{text}");
    }
}

#[test]
fn flag_home_or_value_range_decides_column_order() {
    let text = listing("", |_, lat, lon| format!("{lon} {lat}"));
    let told = hinted(
        &text,
        &Hints { options: ReadOptions { order: Some(CoordinateOrder::LonLat), crs: None }, ..Hints::default() },
    )
    .unwrap();
    assert_eq!((outline(&told), told.warnings.len()), (FIELD.into(), 0));
    let by_home = hinted(&text, &Hints { home: Some(place((47.24, 9.1))), ..Hints::default() }).unwrap();
    assert!(outline(&by_home) == FIELD && by_home.warnings[0].contains("longitude first"));
    assert_eq!(outline(&contents("149.1,-35.3\n149.2,-35.3\n149.2,-35.4").unwrap())[0], (-35.3, 149.1));
}

#[test]
fn hemisphere_column_sets_the_sign() {
    let text = listing("Lat,NS,Lon,EW\n", |_, lat, lon| format!("{lat},S,{lon},W"));
    assert_eq!(outline(&contents(text).unwrap()), FIELD.map(|(lat, lon)| (-lat, -lon)));
}

#[test]
fn fence_return_point_is_not_a_vertex() {
    let open = listing("47.251 9.104\n", |_, lat, lon| format!("{lat} {lon}"));
    assert_eq!(outline(&contents(open.clone() + "47.25 9.1").unwrap()), FIELD);
    assert_eq!(outline(&hinted(open, &Hints { is_fen: true, ..Hints::default() }).unwrap()), FIELD);
}

#[test]
fn closed_rings_or_name_column_give_several_areas() {
    let rows = |name: &str, east: f64| listing("", |_, lat, lon| format!("{name},{lat},{}", lon + east));
    let named = format!("field,lat,lon\n{}{}", rows("Low", 0.0), rows("High", 0.01));
    assert_eq!(hectares(&source(&named, &["high"]).unwrap().0), FIELD_HA);
    let closed = format!("{},47.25,9.1\n{}", rows("", 0.0), rows("", 0.01));
    for text in [named, closed] {
        assert_eq!(hectares(&source(text, &[]).unwrap().0), 2.0 * FIELD_HA);
    }
}

#[test]
fn rejects_a_mistyped_row() {
    for header in ["", "lat,lon\n\n"] {
        for (bad, typo) in (1..=4)
            .flat_map(|row| ["47.25O,9.1", "47.25,", "47.251.9.104", "#N/A,9.1", "(47.25),9.1"].map(|typo| (row, typo)))
        {
            let text = listing(header, |n, lat, lon| if n == bad { typo.into() } else { format!("{lat},{lon}") });
            assert_refused(text, &format!("line {} has no usable point", bad + header.lines().count()));
        }
    }
    assert_refused("lat,lon\n47.25,9.1\nn/a,n/a\n47.26,9.1\n47.26,9.2", "line 3");
    assert_refused("lat,lon\n47.25,9.1\n47.26,9.1\n47.26,9.2,\"gate\n47.251,9.2", "line 4 opens a quote");
}

#[test]
fn rejects_text_that_is_not_a_list_of_degrees() {
    assert_refused("507567.1,5232951.2\n508172.5,5232952.0\n508172.0,5233285.4", "not in degrees");
    assert_refused("47.25N 9.1N\n47.26N 9.1E\n47.26N 9.2E", "two latitudes");
    assert_refused("47,25,9,1\n47,26,9,1\n47,26,9,2", "no list of coordinates");
    assert_refused("Dear pilot,\nplease fly on Monday.", "starts \"Dear pilot,\"");
    assert_refused(" \n", "empty");
    assert_refused(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01", "a picture");
    assert_refused(b"\x01\x02\0\0\0\x03\0\0\x01", "binary");
}
