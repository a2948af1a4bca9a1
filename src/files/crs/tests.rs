//! Tests the choice of a datum shift, and the refusals. `tests/peers/test_crs.py` compares many systems with PROJ.

use super::*;
use crate::testing::place;
use crate::world::LocalFrame;

const BRITISH: &str = r#"PROJCS["British_National_Grid",GEOGCS["GCS_OSGB_1936",DATUM["D_OSGB_1936",SPHEROID["Airy_1830",6377563.396,299.3249646]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",400000.0],PARAMETER["False_Northing",-100000.0],PARAMETER["Central_Meridian",-2.0],PARAMETER["Scale_Factor",0.9996012717],PARAMETER["Latitude_Of_Origin",49.0],UNIT["Meter",1.0]]"#;

#[test]
fn a_code_and_esri_text_give_the_same_shifted_place() {
    let names = ["27700", "EPSG:27700", "urn:ogc:def:crs:EPSG::27700", "epsg:27700+5701"];
    for crs in names.map(Crs::from_code).into_iter().chain([Crs::from_wkt(BRITISH)]) {
        let (projection, note) = crs.unwrap().near(506_035.33, 369_658.09).unwrap();
        let found = projection.place(506_035.33, 369_658.09).unwrap();
        assert!(LocalFrame::at(place((53.213414, -0.413592))).distance_m(found) < 0.5, "{found}");
        assert!(note.unwrap().ends_with("a datum shift that is accurate to 2 m"));
    }
}

#[test]
fn an_unknown_datum_is_refused_by_name_unless_the_file_gives_its_shift() {
    let unknown = BRITISH.replace("D_OSGB_1936", "D_Atlantis_1900");
    let zero_shift = unknown.replace("299.3249646]", "299.3249646],TOWGS84[0,0,0]");
    // The library takes any datum on this ellipsoid for WGS-84. The Greek one is 320 m away from it.
    let modern = unknown.replace("6377563.396,299.3249646", "6378137.0,298.257222101");
    for wkt in [&unknown, &zero_shift, &modern] {
        assert!(Crs::from_wkt(wkt).unwrap_err().to_string().contains(r#"datum "D_Atlantis_1900""#));
    }
    let (_, note) = Crs::from_wkt(&zero_shift.replace("[0,0,0]", "[375,-111,431]")).unwrap().near(5e5, 3e5).unwrap();
    assert!(note.unwrap().contains("accuracy is not stated"));
}

#[test]
fn a_point_outside_the_system_or_its_datum_is_refused() {
    for (x, y, words) in
        [(5e5, 5.5e6, "where the shift of the datum"), (9e7, 3e5, "is outside"), (f64::MAX, 0.0, "is outside")]
    {
        let error = Crs::from_code("27700").unwrap().near(x, y).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_projected_option_leaves_a_file_in_degrees_alone() {
    let mut projector = Projector::new(None, Crs::from_code("27700").ok().as_ref());
    assert_eq!((projector.place(-0.4, 53.2).unwrap(), projector.note), (place((53.2, -0.4)), None));
}
