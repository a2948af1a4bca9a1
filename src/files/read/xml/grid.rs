//! Reads the `.grid` file of Mission Planner's survey tool: its polygon, its height and its two distances.

use quick_xml::events::BytesStart;

use super::parser::{Element, Handler};
use crate::error::{Result, fail};
use crate::files::limits::POINTS;
use crate::files::read::contents::{Contents, FileCameraSettings};
use crate::files::text::quoted;
use crate::survey::Settings;
use crate::world::LatLon;

#[derive(Default)]
pub(super) struct Grid {
    lat_deg: Option<f64>,
    lon_deg: Option<f64>,
    corners: Vec<LatLon>,
    settings: Settings,
}

impl Handler for Grid {
    fn open(&mut self, _: &str, _: &BytesStart, _: &mut Contents) -> Result<()> {
        Ok(())
    }

    fn wants_text(&self, name: &str) -> bool {
        ["lat", "lng", "alt", "dist", "spacing", "crossgrid"].contains(&name)
    }

    fn close(&mut self, element: &Element, contents: &mut Contents) -> Result<()> {
        let number = || match element.text.trim().parse::<f64>() {
            Ok(number) => Ok(number),
            Err(_) => fail!(File, "{} is not a number; save the grid again in Mission Planner", quoted(element.text)),
        };
        // Mission Planner writes 0 for a distance that it has not computed.
        let size = || number().map(|size| Some(size).filter(|size| *size != 0.0));
        match (element.parent(), element.name) {
            ("pointlatlngalt", "lat") => self.lat_deg = Some(number()?),
            ("pointlatlngalt", "lng") => self.lon_deg = Some(number()?),
            ("poly", "pointlatlngalt") => {
                let Some((lat_deg, lon_deg)) = self.lat_deg.take().zip(self.lon_deg.take()) else {
                    fail!(Coordinate, "a point lacks its Lat or its Lng; save the grid again in Mission Planner");
                };
                self.corners.push(LatLon::new(lat_deg, lon_deg)?);
                POINTS.check(self.corners.len())?;
            }
            ("griddata", "alt") => self.settings.altitude_m = size()?,
            ("griddata", "dist") => self.settings.spacing_m = size()?,
            ("griddata", "spacing") => self.settings.trigger_distance_m = size()?,
            ("griddata", "crossgrid") => self.settings.crosshatch = (element.text.trim() == "true").then_some(true),
            (_, "griddata") => {
                let outline = contents.ring(self.corners.drain(..).map(Ok))?;
                let photography =
                    FileCameraSettings { settings: self.settings.clone(), camera: None, follows_ground: false };
                contents.mission = vec![contents.add_survey(outline, photography)?];
            }
            _ => {}
        }
        Ok(())
    }
}
