//! Interprets the contents of a file as a plan source or as a fence.

use std::collections::BTreeMap;

use geo::GeodesicArea;

use super::complexity_limit;
use super::contents::{Contents, Outline, checked};
use super::rings::with_holes;
use crate::error::{Reason, Result, fail};
use crate::format::counted;
use crate::mission::sorties::sorties_of;
use crate::mission::{MissionItem, remove_items};
use crate::survey::{DrawnSurvey, PlanInputs, PlanSource, SettingSource, Settings};
use crate::world::{Area, Camera, LatLon, Polygon, Shape, Zone};

/// A message lists at most this many areas.
const MAX_LISTED: usize = 50;

impl Contents {
    /// Returns the plan source. The file's other data is added to `inputs`, with the lowest precedence.
    pub fn into_source(mut self, picks: &[String], inputs: &mut PlanInputs) -> Result<PlanSource> {
        let may_hold_survey = self.mission.iter().any(MissionItem::is_camera_command);
        if self.outlines.is_empty() && !may_hold_survey && self.zones.iter().any(|zone| zone.is_inclusion) {
            self.take_fence_as_area()?;
        }
        let (source, mut settings) = if self.outlines.is_empty() && !self.mission.is_empty() {
            if !picks.is_empty() {
                fail!(Setting, "the file is a mission, and Skylace re-plans all its surveys; leave out --pick");
            }
            (PlanSource::Mission, Settings::default())
        } else {
            let outlines = self.take_outlines()?;
            let is_picked = picked(&outlines, picks)?;
            let picked =
                Vec::from_iter(outlines.iter().zip(&is_picked).filter(|(_, is)| **is).map(|(outline, _)| outline));
            let area = area_of(&picked, &outlines)?;
            if picks.is_empty() && outlines.len() > 1 {
                self.warnings.push(format!(
                    "the file's {} areas are planned as one job: {}; give --pick with a name or number to plan only one",
                    outlines.len(),
                    listed(&outlines)
                ));
            }
            self.mission = with_picked_surveys(&self.mission, &is_picked);
            let follows_ground =
                |outline: &&Outline| outline.photography.as_ref().is_some_and(|asked| asked.follows_ground);
            if inputs.terrain.is_none() && picked.iter().any(follows_ground) {
                self.warnings.push(
                    "the Survey follows the terrain but this plan has a constant height; give --terrain, or check that its height above home clears the ground".into(),
                );
            }
            inputs.drawn_surveys =
                outlines.iter().filter_map(|outline| drawn_survey(outline, &mut inputs.cameras)).collect();
            let first = inputs.drawn_surveys.iter().zip(is_picked).find(|(_, is_picked)| *is_picked);
            (PlanSource::Area(area), first.map(|(survey, _)| survey.settings.clone()).unwrap_or_default())
        };
        settings.home = self.home;
        // A ground station without a vehicle saves its default autopilot, so a parameter file is more reliable.
        settings.autopilot = self.autopilot.filter(|_| inputs.parameters.autopilot().is_none());
        if settings != Settings::default() {
            inputs.layers.push((SettingSource::File, settings));
            inputs.check()?;
        }
        inputs.fences.extend(Some(self.zones).filter(|zones| !zones.is_empty()));
        (inputs.mission, inputs.rally) = (self.mission, self.rally);
        inputs.warnings.append(&mut self.warnings);
        Ok(source)
    }

    /// Returns the file's fence. Without one, outlines become inclusion zones and their holes become exclusion zones.
    pub fn into_fence(mut self, warnings: &mut Vec<String>) -> Result<Vec<Zone>> {
        if !self.zones.is_empty() {
            return Ok(self.zones);
        }
        if !self.mission.is_empty() || self.outlines.iter().any(|outline| outline.photography.is_some()) {
            fail!(NoArea, "the file contains a mission and no fence; draw a fence and save that");
        }
        let mut zones = Vec::new();
        for Outline { polygon, .. } in self.take_outlines()? {
            let rings =
                [(polygon.outline, true)].into_iter().chain(polygon.holes.into_iter().map(|hole| (hole, false)));
            zones.extend(rings.map(|(ring, is_inclusion)| checked(Zone { shape: Shape::Polygon(ring), is_inclusion })));
        }
        warnings.extend(self.warnings.iter().map(|warning| format!("in the fence file, {warning}")));
        zones.into_iter().collect()
    }

    /// Every outline becomes an exclusion zone, together with its holes. Of a fence that has exclusion zones, only those
    /// are used.
    pub fn into_keep_out(mut self, warnings: &mut Vec<String>) -> Result<Vec<Zone>> {
        let mut zones = std::mem::take(&mut self.zones);
        if zones.iter().any(|zone| !zone.is_inclusion) {
            zones.retain(|zone| !zone.is_inclusion);
        } else if zones.is_empty() {
            if !self.mission.is_empty() {
                fail!(NoArea, "the file contains a mission and no zone; draw the zone as a polygon, and save that");
            }
            // A mast drawn as a point, or a power line drawn as a line, must not look as if it were avoided.
            let is_ignored = |path: &&Outline| !self.outlines.is_empty() || path.polygon.outline.len() < 3;
            let ignored = self.pins + self.paths.iter().filter(is_ignored).count();
            if !self.outlines.is_empty() {
                self.paths.clear();
            }
            let zone = |outline: Outline| {
                checked(Zone { shape: Shape::Polygon(outline.polygon.outline), is_inclusion: false })
            };
            zones = self.take_outlines()?.into_iter().map(zone).collect::<Result<_>>()?;
            if ignored > 0 {
                self.warnings.push(format!(
                    "points and lines are not avoided, and it has {ignored}; draw a polygon around each"
                ));
            }
        }
        warnings.extend(self.warnings.iter().map(|warning| format!("in the keep-out file, {warning}")));
        Ok(zones.into_iter().map(|zone| Zone { is_inclusion: false, ..zone }).collect())
    }

    /// Returns the outlines and the warnings. Returns `None` if the file has more than outlines, such as a mission.
    pub fn into_polygons(mut self) -> Result<Option<(Vec<Polygon>, Vec<String>)>> {
        let has_settings = self.outlines.iter().any(|outline| outline.photography.is_some());
        if has_settings || !self.mission.is_empty() || !self.zones.is_empty() {
            return Ok(None);
        }
        Ok(Some((self.take_outlines()?.into_iter().map(|outline| outline.polygon).collect(), self.warnings)))
    }

    fn take_fence_as_area(&mut self) -> Result<()> {
        for polygon in with_holes(&std::mem::take(&mut self.zones), self)? {
            self.add_polygon("", polygon);
        }
        if self.autopilot.is_some() || !self.mission.is_empty() {
            self.warnings.push(
                "the plan has no Survey, so its fence is the area and the turns leave it; to stay inside, give the same file with --fence".into(),
            );
        }
        Ok(())
    }

    fn take_outlines(&mut self) -> Result<Vec<Outline>> {
        let lines = self.paths.len();
        self.paths.retain(|path| path.polygon.outline.len() >= 3);
        if !self.outlines.is_empty() {
            if !self.paths.is_empty() {
                self.warnings.push(format!(
                    "Skylace uses the file's polygons and ignores its {}; draw every outline as a polygon",
                    counted(self.paths.len(), "path")
                ));
            }
            return Ok(std::mem::take(&mut self.outlines));
        }
        if self.paths.is_empty() {
            let kinds = [
                (self.pins, "single point"),
                (lines, "straight line"),
                (self.zones.len(), "exclusion zone"),
                (self.links, "network link"),
            ];
            let held = Vec::from_iter(kinds.iter().filter(|kind| kind.0 > 0).map(|kind| counted(kind.0, kind.1)));
            let held = if held.is_empty() { String::new() } else { format!(", only {}", held.join(" and ")) };
            fail!(NoArea, "the file contains no polygon{held}; draw the outline as a polygon");
        }
        self.warnings.push(
            "the outline is drawn as a path, so Skylace joins its last point to its first; check its shape".into(),
        );
        Ok(std::mem::take(&mut self.paths))
    }
}

/// Returns the Survey that an outline belongs to, and adds its camera. A camera in the config file overrides one of the
/// same name.
fn drawn_survey(outline: &Outline, cameras: &mut BTreeMap<String, Camera>) -> Option<DrawnSurvey> {
    let (asked, mut polygon) = (outline.photography.as_deref()?, outline.polygon.clone());
    normalise_ring_starts(&mut polygon);
    if let Some((name, camera)) = asked.settings.camera.clone().zip(asked.camera) {
        cameras.entry(name).or_insert(camera);
    }
    Some(DrawnSurvey { polygon, settings: asked.settings.clone() })
}

/// Removes the Surveys that were not picked, and the sorties that then have none.
fn with_picked_surveys(mission: &[MissionItem], is_picked: &[bool]) -> Vec<MissionItem> {
    let is_wanted = |index: usize| mission[index].marked_survey().map(|survey| is_picked.get(survey) == Some(&true));
    let markers = Vec::from_iter((0..mission.len()).filter(|index| is_wanted(*index).is_some()));
    let mut unwanted = sorties_of(mission, &markers);
    unwanted.retain(|sortie| !markers.is_empty() && sortie.clone().all(|index| is_wanted(index) != Some(true)));
    let is_removed = |index| is_wanted(index) == Some(false) || unwanted.iter().any(|sortie| sortie.contains(&index));
    remove_items(mission, is_removed, 1)
}

/// A pick is matched as a name first, and then as a number from 1. With the prefix `#`, it is always a number.
fn picked(outlines: &[Outline], picks: &[String]) -> Result<Vec<bool>> {
    let mut is_picked = vec![picks.is_empty(); outlines.len()];
    for pick in picks {
        let name = crate::files::text::name_of(pick).to_lowercase();
        let is_named = |index: &usize| !name.is_empty() && outlines[*index].name.to_lowercase() == name;
        let mut indices = Vec::from_iter((0..outlines.len()).filter(is_named));
        if indices.is_empty() {
            let number =
                name.trim_start_matches('#').parse().ok().filter(|number| (1..=outlines.len()).contains(number));
            indices.extend(number.map(|number| number - 1));
        }
        if indices.is_empty() {
            fail!(Setting, "the file has no area {pick:?}; give --pick the name or number of {}", listed(outlines));
        }
        indices.into_iter().for_each(|index| is_picked[index] = true);
    }
    Ok(is_picked)
}

fn area_of(picked: &[&Outline], all: &[Outline]) -> Result<Area> {
    let mut polygons = Vec::from_iter(picked.iter().map(|outline| outline.polygon.clone()));
    polygons.iter_mut().for_each(normalise_ring_starts);
    complexity_limit::check(&polygons)?;
    Area::from_polygons(&polygons).map_err(|error| match picked {
        [_, _, ..] => error.within(format_args!("of the areas that --pick can choose from, {}", listed(all))),
        [one] if error.reason() == Reason::TooLarge => {
            error.within(format_args!("an outline of {:.0} ha", hectares(&one.polygon)))
        }
        _ => error,
    })
}

/// Starts each ring at its smallest coordinate, so that the first point drawn cannot decide a tie in the planner.
fn normalise_ring_starts(polygon: &mut Polygon) {
    for ring in std::iter::once(&mut polygon.outline).chain(&mut polygon.holes) {
        let first = (0..ring.len()).min_by_key(|index| ring[*index].to_e7()).unwrap_or(0);
        ring.rotate_left(first);
    }
}

fn listed(outlines: &[Outline]) -> String {
    let entry = |(outline, number): (&Outline, usize)| {
        let name = if outline.name.is_empty() { String::new() } else { format!(" \"{}\"", outline.name) };
        format!("#{number}{name} ({:.1} ha)", hectares(&outline.polygon))
    };
    let mut entries = Vec::from_iter(outlines.iter().zip(1..=MAX_LISTED).map(entry));
    entries.extend((outlines.len() > MAX_LISTED).then(|| format!("and so on to #{}", outlines.len())));
    entries.join(", ")
}

/// Uses the geodesic area, which is also correct for an outline that is too large to plan.
fn hectares(polygon: &Polygon) -> f64 {
    let inside_m2 = |ring: &Vec<LatLon>| {
        let ring = ring.iter().map(|place| (place.lon_deg, place.lat_deg)).collect();
        geo::Polygon::new(ring, Vec::new()).geodesic_area_signed().abs()
    };
    (inside_m2(&polygon.outline) - polygon.holes.iter().map(inside_m2).sum::<f64>()).max(0.0) / 1e4
}
