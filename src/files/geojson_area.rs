//! Reads the polygons of a GeoJSON file (RFC 7946).

use geojson::{GeoJson, Geometry, GeometryValue, Position};

use crate::error::{Result, fail};
use crate::world::{LatLon, Polygon};

pub(super) fn polygons(text: &str) -> Result<Vec<Polygon>> {
    let geometries: Vec<Geometry> = match serde_json::from_str(text) {
        Ok(GeoJson::Geometry(geometry)) => vec![geometry],
        Ok(GeoJson::Feature(feature)) => Vec::from_iter(feature.geometry),
        Ok(GeoJson::FeatureCollection(features)) => {
            features.into_iter().filter_map(|feature| feature.geometry).collect()
        }
        Err(_) if ["NaN", "Infinity"].iter().any(|word| text.contains(word)) => {
            fail!(
                Coordinate,
                "it holds NaN or Infinity in place of a number; give every point a longitude and a latitude"
            )
        }
        Err(error) => {
            fail!(
                File,
                "it is not GeoJSON ({}); save the area as a GeoJSON polygon",
                error.to_string().replace(char::is_control, " ")
            )
        }
    };
    let mut polygons = Vec::new();
    geometries.iter().try_for_each(|geometry| collect(&geometry.value, &mut polygons))?;
    if polygons.is_empty() {
        fail!(NoArea, "it holds no polygon; draw the area as a polygon, not as points or lines");
    }
    Ok(polygons)
}

fn collect(geometry: &GeometryValue, polygons: &mut Vec<Polygon>) -> Result<()> {
    match geometry {
        GeometryValue::Polygon { coordinates } => polygons.push(polygon(coordinates)?),
        GeometryValue::MultiPolygon { coordinates } => {
            for rings in coordinates {
                polygons.push(polygon(rings)?);
            }
        }
        GeometryValue::GeometryCollection { geometries } => {
            geometries.iter().try_for_each(|member| collect(&member.value, polygons))?
        }
        _ => {}
    }
    Ok(())
}

fn polygon(rings: &[Vec<Position>]) -> Result<Polygon> {
    let mut rings = rings.iter().map(|ring| ring.iter().map(place).collect::<Result<Vec<LatLon>>>());
    Ok(Polygon { outline: rings.next().transpose()?.unwrap_or_default(), holes: rings.collect::<Result<_>>()? })
}

fn place(position: &Position) -> Result<LatLon> {
    match *position.as_slice() {
        // Some tools carry on past 180 to keep an outline in one piece across the antimeridian.
        [lon_deg, lat_deg, ..] if (180.0..=360.0).contains(&lon_deg.abs()) => {
            LatLon::new(lat_deg, lon_deg - 360.0_f64.copysign(lon_deg))
        }
        [lon_deg, lat_deg, ..] => LatLon::new(lat_deg, lon_deg),
        _ => fail!(Coordinate, "a point has fewer than two numbers; write each as [longitude, latitude]"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::place;

    const RING: &str = "[[[9.1, 47.2, 400], [9.2, 47.2], [180.5, 47.3]]]";

    #[test]
    fn a_polygon_is_found_however_it_is_wrapped() {
        let bare = format!(r#"{{"type": "Polygon", "coordinates": {RING}}}"#);
        let feature = format!(r#"{{"type": "Feature", "properties": null, "geometry": {bare}}}"#);
        let pin = r#"{"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}"#;
        let wrapped = [
            format!(r#"{{"type": "MultiPolygon", "coordinates": [{RING}]}}"#),
            format!(r#"{{"type": "GeometryCollection", "geometries": [{bare}]}}"#),
            format!(r#"{{"type": "FeatureCollection", "features": [{pin}, {feature}]}}"#),
            feature,
            bare,
        ];
        let outline = [(47.2, 9.1), (47.2, 9.2), (47.3, -179.5)].map(place).to_vec();
        for text in wrapped {
            assert_eq!(polygons(&text).unwrap(), [Polygon { outline: outline.clone(), holes: Vec::new() }], "{text}");
        }
    }
}
