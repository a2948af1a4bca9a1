//! Reads the tracks and routes of a GPX file as paths. If it has neither, its waypoints are the corners of one path.

use quick_xml::events::BytesStart;

use super::parser::{Element, Handler};
use crate::error::{Result, fail};
use crate::files::limits::POINTS;
use crate::files::read::contents::Contents;
use crate::files::read::rings::without_small_loops;
use crate::files::text::name_of;
use crate::world::LatLon;

#[derive(Default)]
pub(super) struct Gpx {
    name: String,
    /// The points of the track or route that is being read. A receiver starts a new segment when it loses its fix, so
    /// the segments of a track are joined.
    points: Vec<LatLon>,
    waypoints: Vec<LatLon>,
}

impl Handler for Gpx {
    fn open(&mut self, name: &str, tag: &BytesStart, _: &mut Contents) -> Result<()> {
        let list = match name {
            "trkpt" | "rtept" => &mut self.points,
            "wpt" => &mut self.waypoints,
            _ => return Ok(()),
        };
        let degrees = |key: &str| {
            let found =
                tag.attributes().flatten().find(|attribute| attribute.key.as_ref().eq_ignore_ascii_case(key))?;
            found.value.trim().replace(',', ".").parse().ok()
        };
        let (Some(lat_deg), Some(lon_deg)) = (degrees("lat"), degrees("lon")) else {
            fail!(Coordinate, "a point lacks its lat or its lon; export the file again");
        };
        list.push(LatLon::new(lat_deg, lon_deg)?);
        POINTS.check(list.len())
    }

    fn wants_text(&self, name: &str) -> bool {
        name == "name"
    }

    fn close(&mut self, element: &Element, contents: &mut Contents) -> Result<()> {
        match (element.parent(), element.name) {
            ("trk" | "rte", "name") => self.name = name_of(element.text),
            (_, "trk" | "rte") => {
                let path = contents.ring(self.points.drain(..).map(Ok))?;
                contents.add_path(&std::mem::take(&mut self.name), without_small_loops(path)?);
            }
            (_, "gpx")
                if self.waypoints.len() >= 3 && contents.paths.iter().all(|path| path.polygon.outline.len() < 3) =>
            {
                let path = contents.ring(self.waypoints.drain(..).map(Ok))?;
                contents.add_path("", path);
            }
            (_, "gpx") => contents.pins += self.waypoints.len(),
            _ => {}
        }
        Ok(())
    }
}
