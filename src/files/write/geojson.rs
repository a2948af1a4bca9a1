//! Writes a survey as GeoJSON, for viewing on a map.

use serde_json::json;

use super::features;
use super::features::{Feature, Geometry};
use crate::survey::Survey;

pub(super) fn text(survey: &Survey, title: &str) -> String {
    let feature = |Feature { kind, name, geometry, mut properties }| {
        (properties["kind"], properties["name"]) = (json!(kind), json!(name));
        let geometry = match geometry {
            Geometry::Point(position) => json!({"type": "Point", "coordinates": position}),
            Geometry::Line(line) => json!({"type": "LineString", "coordinates": line}),
            Geometry::Polygons(parts) => json!({"type": "MultiPolygon", "coordinates": parts}),
        };
        json!({"type": "Feature", "properties": properties, "geometry": geometry})
    };
    let features = Vec::from_iter(features::from_survey(survey).into_iter().map(feature));
    format!("{}\n", json!({"type": "FeatureCollection", "name": title, "features": features}))
}
