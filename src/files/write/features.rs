//! Builds the map features of a survey in degrees, for the KML and GeoJSON writers.

use geo::{LineString, MultiPolygon};
use serde_json::{Value, json};

use crate::survey::Survey;
use crate::world::{LatLon, Point, Shape, points_of};

/// Longitude and latitude.
pub(super) type Position = [f64; 2];

pub(super) enum Geometry {
    Point(Position),
    Line(Vec<Position>),
    /// Each polygon is an outline followed by its holes.
    Polygons(Vec<Vec<Vec<Position>>>),
}

pub(super) struct Feature {
    pub kind: &'static str,
    pub name: String,
    pub geometry: Geometry,
    /// An object of further properties.
    pub properties: Value,
}

/// The area is first and is the only polygon, so that a program that imports an outline takes the right one.
pub(super) fn from_survey(survey: &Survey) -> Vec<Feature> {
    let (frame, map_data) = (survey.area.frame(), &survey.map_data);
    let centre_lon_deg = survey.area.centre().lon_deg;
    let of_place = |place: LatLon| {
        let [lat_deg, lon_deg] = place.into();
        // Longitudes continue beyond 180, so that a line across the antimeridian is not drawn around the whole map.
        [lon_deg + 360.0 * ((centre_lon_deg - lon_deg) / 360.0).round(), lat_deg]
    };
    let position = |point: Point| of_place(frame.to_place(point));
    let line = |points: &[Point]| {
        let mut line = Vec::from_iter(points.iter().copied().map(position));
        line.dedup();
        Geometry::Line(line)
    };
    let ring = |ring: &LineString| Vec::from_iter(points_of(ring).map(position));
    let polygons = |shape: &MultiPolygon| {
        Vec::from_iter(
            shape.iter().map(|part| Vec::from_iter(std::iter::once(part.exterior()).chain(part.interiors()).map(ring))),
        )
    };
    let feature = |kind, name: &str, geometry| Feature { kind, name: name.into(), geometry, properties: json!({}) };

    let mut features = vec![
        feature("area", "Area", Geometry::Polygons(polygons(survey.area.shape()))),
        feature("route", "Route", line(&route(survey))),
        feature("track", "Simulated track", line(&map_data.track)),
        feature("home", "Home", Geometry::Point(of_place(survey.home.place))),
    ];
    let zones = map_data.fence.iter().map(|zone| (&zone.shape, zone.is_inclusion));
    for (shape, is_inclusion) in zones.chain(map_data.range.iter().map(|range| (range, true))) {
        let mut edge = Vec::from_iter(on_earth(shape, survey).ring().into_iter().map(of_place));
        edge.extend(edge.first().copied());
        let name = if is_inclusion { "Fence" } else { "Exclusion zone" };
        features.push(Feature {
            properties: json!({"inclusion": is_inclusion}),
            ..feature("fence", name, Geometry::Line(edge))
        });
    }
    for (kind, name, ground) in [("gap", "Gap", &map_data.gaps), ("fenced_off", "Fenced off", &map_data.fenced_off)] {
        features.extend(polygons(ground).into_iter().flatten().map(|edge| feature(kind, name, Geometry::Line(edge))));
    }
    features.extend(survey.passes().enumerate().map(|(order, pass)| Feature {
        properties: json!({"order": order, "line": pass.strip.line}),
        ..feature("strip", &format!("Strip {}", order + 1), line(&[pass.strip.start, pass.strip.end]))
    }));
    features
}

fn route(survey: &Survey) -> Vec<Point> {
    if survey.flights().iter().any(|flight| flight.is_kept) {
        return survey.map_data.track.clone();
    }
    survey.passes().flat_map(|pass| pass.turn.points().into_iter().chain([pass.strip.end])).collect()
}

pub(super) fn on_earth(shape: &Shape<Point>, survey: &Survey) -> Shape {
    let place = |point: &Point| survey.area.frame().to_place(*point);
    match shape {
        Shape::Polygon(ring) => Shape::Polygon(ring.iter().map(place).collect()),
        Shape::Circle { centre, radius_m } => Shape::Circle { centre: place(centre), radius_m: *radius_m },
    }
}
