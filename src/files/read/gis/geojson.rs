//! Reads GeoJSON (RFC 7946), and the `crs` member that GIS programs still write.

use serde_json::Value;

use super::layer::Layer;
use crate::error::{Result, fail};
use crate::files::crs::Crs;
use crate::files::read::contents::Contents;
use crate::files::read::coordinates::hints::Hints;
use crate::files::read::json::Lenient;
use crate::files::text::name_rank;
use crate::world::LatLon;

pub(crate) fn read(root: &Value, hints: &Hints, contents: &mut Contents) -> Result<()> {
    if root.at("type").as_str().is_none() || root.at("type").is("Topology") {
        let what = match () {
            () if root.at("type").is("Topology") => "TopoJSON",
            () if !root.at("spatialReference").is_null() => "Esri JSON",
            () => "JSON",
        };
        fail!(NoArea, "the file is {what}, but neither GeoJSON nor a QGroundControl plan; export the area as GeoJSON");
    }
    let named = root.at("crs").at("properties");
    let code = named.at("name").as_str().map(String::from).or(named.at("code").integer().map(|code| code.to_string()));
    let projector = hints.projector(code.as_deref().map(Crs::from_code).transpose()?);
    Layer { projector, contents }.object(root, "")
}

impl Layer<'_> {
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
                let path = self.positions(line)?;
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
        let rings = rings.list().iter().map(|ring| self.positions(ring)).collect::<Result<_>>()?;
        self.add_polygon(name, rings);
        Ok(())
    }

    fn positions(&mut self, positions: &Value) -> Result<Vec<LatLon>> {
        self.ring(positions.list().iter().map(|position| match (position[0].number(), position[1].number()) {
            (Some(x), Some(y)) => Ok([x, y]),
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
