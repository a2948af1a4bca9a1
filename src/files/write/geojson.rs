//! Writes a survey as GeoJSON, to look at in a map: the area, the route, each strip, and home.

use serde_json::{Value, json};

use crate::plan::Pass;
use crate::survey::Survey;
use crate::world::Point;

pub(super) fn text(survey: &Survey) -> String {
    let frame = survey.area.frame();
    let centre_lon_deg = survey.area.centre().lon_deg;
    let position = |point: Point| {
        let [lat_deg, lon_deg] = frame.to_place(point).into();
        // Carrying on past 180 keeps a line that crosses the antimeridian from circling the map.
        [lon_deg + 360.0 * ((centre_lon_deg - lon_deg) / 360.0).round(), lat_deg]
    };
    let feature = |kind: &str, coordinates: Value, properties: Value| json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}});
    let ring = |ring: &geo::LineString| Vec::from_iter(ring.coords().map(|at| position(Point::new(at.x, at.y))));
    let parts = survey
        .area
        .shape()
        .iter()
        .map(|part| Vec::from_iter(std::iter::once(part.exterior()).chain(part.interiors()).map(ring)));
    let mut route: Vec<_> = survey
        .passes
        .iter()
        .flat_map(|pass| pass.turn.points().into_iter().chain([pass.strip.end]))
        .map(position)
        .collect();
    route.dedup();

    let mut features = vec![
        feature("MultiPolygon", json!(Vec::from_iter(parts)), json!({"kind": "area"})),
        feature("LineString", json!(route), json!({"kind": "route"})),
        feature("Point", json!(position(frame.to_local(survey.home.place))), json!({"kind": "home"})),
    ];
    features.extend(survey.passes.iter().enumerate().map(|(order, Pass { strip, .. })| {
        feature(
            "LineString",
            json!([position(strip.start), position(strip.end)]),
            json!({"kind": "strip", "order": order, "line": strip.line}),
        )
    }));
    format!("{}\n", json!({"type": "FeatureCollection", "features": features}))
}
