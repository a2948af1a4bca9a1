//! Tests the readers of KML, GeoJSON, Shapefiles and zip files.

use super::*;

const POND: [(f64, f64); 4] = [(47.251, 9.102), (47.251, 9.106), (47.252, 9.106), (47.252, 9.102)];
const ISLAND: [(f64, f64); 3] = [(47.2512, 9.103), (47.2512, 9.105), (47.2518, 9.105)];

#[test]
fn kml_loads_without_styles_or_heights_and_in_nested_folders() {
    let field = placemark("A", &FIELD).replace("<Polygon>", "<styleUrl>#missing</styleUrl><Polygon>");
    let saved = [
        format!("<kml><Document><Folder><name>a</name><Folder>{field}</Folder></Folder></Document></kml>"),
        field.replace('<', "<k:").replace("<k:/", "</k:"),
        field.to_uppercase(),
        field.replace(',', " , "),
        field.replace(' ', ",0\n<!-- a post -->"),
        field.replace("<Polygon>", "<description>R&D<br></description><Point/><Polygon>"),
    ];
    for text in saved {
        let (source, inputs) = source(&text, &["a"]).expect(&text);
        assert_eq!((hectares(&source), inputs.warnings), (FIELD_HA, vec![]), "{text}");
    }
}

#[test]
fn hole_is_excluded_from_area_and_fence() {
    let inner = format!("<innerBoundaryIs>{}</innerBoundaryIs></Polygon>", kml_ring(&POND));
    let text = placemark("", &FIELD).replace("</Polygon>", &inner);
    assert_eq!(hectares(&source(&text, &[]).unwrap().0), 16.8);
    assert_eq!(sizes(&contents(text).unwrap().into_fence(&mut vec![]).unwrap()), [(true, 4.0), (false, 4.0)]);
}

#[test]
fn path_is_used_as_area_only_without_a_polygon() {
    let path = format!("<Placemark>{}</Placemark>", kml_ring(&FIELD).replace("LinearRing", "LineString"));
    let (alone, inputs) = source(&path, &[]).unwrap();
    assert!(hectares(&alone) == FIELD_HA && inputs.warnings[0].contains("drawn as a path"));
    let (beside, inputs) = source(format!("<kml>{path}{}</kml>", placemark("", &POND)), &[]).unwrap();
    assert!(hectares(&beside) == 3.4 && inputs.warnings[0].contains("ignores its 1 path"));
}

#[test]
fn several_areas_form_one_job_unless_picked() {
    let east = FIELD.map(|(lat, lon)| (lat, lon + 0.01));
    let marks = [placemark("<![CDATA[Pond <1>]]>", &POND), placemark("1", &east), placemark("B &amp; &#xc4;", &FIELD)];
    let text = format!("<kml>{}</kml>", marks.concat());
    let (all, inputs) = source(&text, &[]).unwrap();
    assert_eq!(hectares(&all), 2.0 * FIELD_HA);
    assert!(inputs.warnings[0].contains(r#"#1 "Pond <1>" (3.4 ha), #2 "1" (20.2 ha), #3 "B & Ä" (20.2 ha)"#));
    for (picks, expected) in [(&["b & ä"][..], FIELD_HA), (&["3"], FIELD_HA), (&["#1"], 3.4), (&["#1", "1"], 23.6)] {
        assert_eq!(hectares(&source(&text, picks).unwrap().0), expected, "{picks:?}");
    }
    for pick in ["4", "0", ""] {
        assert!(source(&text, &[pick]).unwrap_err().to_string().contains("#3 \"B & Ä\""));
    }
}

#[test]
fn reads_polygon_in_every_geojson_container() {
    let ring = "[[[9.1, 47.2, 400], [9.2, 47.2], [180.5, 47.3]]]";
    let bare = format!(r#"{{"type": "Polygon", "coordinates": {ring}}}"#);
    let feature = format!(r#"{{"type": "Feature", "properties": null, "geometry": {bare}}}"#);
    let others = r#"{"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}, {"type": "Feature"}"#;
    let wrapped = [
        format!(r#"{{"type": "MultiPolygon", "coordinates": [{ring}]}}"#),
        format!(r#"{{"type": "GeometryCollection", "geometries": [{bare}]}}"#),
        format!(r#"{{"type": "FeatureCollection", "features": [{others}, {feature}]}}"#),
        feature.to_uppercase().replace("NULL", "null"),
        bare,
    ];
    for text in wrapped {
        let outlines = contents(&text).unwrap().outlines;
        let rings = Vec::from_iter(outlines.iter().map(|outline| degrees(&outline.polygon.outline)));
        assert_eq!(rings, [[(47.2, 9.1), (47.2, 9.2), (47.3, -179.5)]], "{text}");
    }
}

#[test]
fn shapefile_rings_nest_in_any_order_and_winding() {
    let (source, inputs) = source(shp(&[&ISLAND, &POND, &FIELD]), &[]).unwrap();
    assert_eq!(hectares(&source), 17.3);
    assert!(inputs.warnings[0].contains("no .prj"));
}

#[test]
fn reads_every_map_in_a_zip_file() {
    let (kml, east) = (placemark("", &FIELD), shp(&[&FIELD.map(|(lat, lon)| (lat, lon + 0.01))]));
    let entries = [("doc.kml", kml.as_bytes()), ("__MACOSX/._doc.kml", b"\0\x05"), ("a/B.SHP", &east), ("c.png", b"")];
    assert_eq!(hectares(&source(zipped(&entries), &[]).unwrap().0), 2.0 * FIELD_HA);
}

#[test]
fn error_describes_a_file_without_an_area() {
    let field = placemark("", &FIELD);
    assert_refused("<kml><Point><coordinates>9.1,47.2</coordinates></Point></kml>", "only 1 single point");
    assert_refused("<kml><NetworkLink/></kml>", "only 1 network link");
    assert_refused("<gpx></gpx>", "no polygon");
    assert_refused("<recipe></recipe>", "\"recipe\"");
    assert_refused(field.replace("</Placemark>", ""), "ends inside");
    assert_refused(field.replace('.', ","), "line 1: \"9,1,47,25\" is not a point");
    assert_refused(placemark("", &[(47.0, 9.0), (48.0, 9.0), (48.0, 11.0)]), "an outline of 829");
    assert_refused(r#"{"name": "package"}"#, "neither GeoJSON");
    assert_refused(r#"{"type": "Point", "crs": {"properties": {"name": "EPSG:1"}}}"#, "EPSG:1");
    assert_refused(zipped(&[("notes.txt", b"")]), "contains \"notes.txt\"");
    assert_refused(zipped(&[("xl/workbook.xml", b"")]), "spreadsheet");
    assert_refused(&zipped(&[("doc.kml", field.as_bytes())])[..60], "cannot be unpacked");
    assert_refused(&shp(&[&FIELD])[..150], "damaged");
}

#[test]
fn map_after_a_title_is_not_read_as_a_list() {
    let rows = |row: fn(&(f64, f64)) -> String, between| Vec::from_iter(FIELD.iter().map(row)).join(between);
    let pairs = rows(|(lat, lon)| format!("[{lon}, {lat}]"), ",\n");
    assert_refused(format!("// my field\n{{\"type\": \"Polygon\", \"coordinates\": [[\n{pairs}\n]]}}"), "line 1");
    let kml = format!("my field\n<kml>{}</kml>", placemark("field", &FIELD).replace(' ', "\n"));
    assert_eq!(hectares(&source(kml, &[]).unwrap().0), FIELD_HA);
    let labelled = rows(|(lat, lon)| format!("{{1A-2B}},{lat},{lon}"), "\n");
    assert_eq!(hectares(&source(format!("id,lat,lon\n{labelled}"), &[]).unwrap().0), FIELD_HA);
}
