//! Reads GeoJSON (RFC 7946), and the `crs` member that GIS programs still write.

use serde_json::Value;

use super::contents::Contents;
use super::json::Lenient;
use crate::error::{Result, fail};
use crate::files::projection::Projection;
use crate::files::text::name_rank;
use crate::world::{LatLon, Polygon};

pub(super) fn read(root: &Value, contents: &mut Contents) -> Result<()> {
    if root.at("type").as_str().is_none() || root.at("type").is("Topology") {
        fail!(NoArea, "the file is JSON, but neither GeoJSON nor a QGroundControl plan; export the area as GeoJSON");
    }
    let projection = match root.at("crs").at("properties").at("name").as_str() {
        Some(name) => Projection::from_code(name, &mut contents.warnings)?,
        None => Projection::Degrees,
    };
    Reader { projection, contents }.object(root, "")
}

struct Reader<'a> {
    projection: Projection,
    contents: &'a mut Contents,
}

impl Reader<'_> {
    fn object(&mut self, object: &Value, name: &str) -> Result<()> {
        let coordinates = object.at("coordinates");
        let kind = object.at("type").as_str().unwrap_or_default().trim().to_ascii_lowercase();
        let (kind, parts) = match kind.strip_prefix("multi") {
            Some(kind) => (kind, coordinates.list()),
            None => (kind.as_str(), std::slice::from_ref(coordinates)),
        };
        match kind {
            "featurecollection" => object.at("features").list().iter().try_for_each(|member| self.object(member, "")),
            "feature" => self.object(object.at("geometry"), &name_of(object)),
            "geometrycollection" => object.at("geometries").list().iter().try_for_each(|part| self.object(part, name)),
            "polygon" => parts.iter().try_for_each(|rings| self.polygon(rings, name)),
            "linestring" => parts.iter().try_for_each(|line| {
                let path = self.ring(line)?;
                self.contents.add_path(name, path);
                Ok(())
            }),
            "point" => {
                self.contents.pins += parts.len();
                Ok(())
            }
            "" if object.is_null() => Ok(()),
            _ => fail!(File, "a feature or geometry has no valid GeoJSON type; export the file again"),
        }
    }

    fn polygon(&mut self, rings: &Value, name: &str) -> Result<()> {
        if let Some((outline, holes)) = rings.list().split_first() {
            let outline = self.ring(outline)?;
            let holes = holes.iter().map(|hole| self.ring(hole)).collect::<Result<_>>()?;
            self.contents.add_polygon(name, Polygon { outline, holes });
        }
        Ok(())
    }

    fn ring(&mut self, positions: &Value) -> Result<Vec<LatLon>> {
        self.contents.ring(positions.list().iter().map(|position| match (position[0].number(), position[1].number()) {
            (Some(x), Some(y)) => self.projection.place(x, y),
            _ => fail!(Coordinate, "a point is not a pair of numbers; write each as [longitude, latitude]"),
        }))
    }
}

fn name_of(feature: &Value) -> String {
    let properties = feature.at("properties").as_object().into_iter().flatten();
    let named =
        properties.filter(|(_, value)| value.is_number() || value.as_str().is_some_and(|text| !text.is_empty()));
    let best = named.filter_map(|(key, value)| Some((name_rank(key)?, value))).min_by_key(|(rank, _)| *rank);
    match best.map_or(feature.at("id"), |(_, value)| value) {
        Value::String(name) => crate::files::text::name_of(name),
        Value::Number(number) => number.to_string(),
        _ => String::new(),
    }
}
