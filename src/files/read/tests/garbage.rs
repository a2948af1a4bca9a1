//! Property tests that give random and damaged files to the readers.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::testing::seeded;

fn good_files() -> Vec<Vec<u8>> {
    let kml = format!("<kml>{}{}</kml>", placemark("A &amp; B", &FIELD), placemark("C", &FIELD[..3]));
    let texts = [
        missions::waypoints(),
        missions::whole_plan().to_string(),
        r#"{"type": "MultiPolygon", "coordinates": [[[[9.1, 47.25], [9.108, 47.25], [9.108, 47.253]]]]}"#.into(),
        "name;lat;lon\nA;47,25;9,1\nB;47°15'N;9°6'30\"E\nC;47.253;9.108\n".into(),
        "47 15 0 N 9 6 0 E\n47.25 9.108\n47.253 9.108\n".into(),
        kml.clone(),
    ];
    let binaries = [shp(&[&FIELD, &FIELD[1..]]), zipped(&[("doc.kml", kml.as_bytes())])];
    let names = ["field.wkt", "wkt.csv", "field.gpx", "survey.grid", "survey.mission"].into_iter();
    let seeds = names.chain(cfg!(feature = "geopackage").then_some("field.gpkg"));
    let seeds = seeds.map(|name| std::fs::read(format!("tests/fuzz/seeds/readers/{name}")).unwrap());
    texts.map(String::into_bytes).into_iter().chain(binaries).chain(seeds).collect()
}

/// Bytes that have a special meaning for at least one reader.
fn any_patch() -> impl Strategy<Value = Vec<u8>> {
    let words = ["", "-", "0", "9", "1e308", "nan", "null", "\"", ",", "\n", "°", "\u{1b}", "<", "]", "\u{ffff}"];
    prop_oneof![select(words.to_vec()).prop_map(Vec::from), prop::collection::vec(any::<u8>(), 0..5)]
}

#[test]
fn undamaged_sample_files_are_valid() {
    good_files().iter().for_each(|bytes| drop(source(bytes, &[]).unwrap()));
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn random_bytes_do_not_panic(bytes in prop::collection::vec(any::<u8>(), 0..200)) {
        fuzz_target(&bytes);
    }

    #[test]
    fn damaged_files_do_not_panic(
        mut bytes in select(good_files()),
        damage in prop::collection::vec((any::<Index>(), 0..5_usize, any_patch()), 1..4),
    ) {
        for (at, len, patch) in damage {
            let start = at.index(bytes.len());
            bytes.splice(start..(start + len).min(bytes.len()), patch);
        }
        fuzz_target(&bytes);
    }
}
