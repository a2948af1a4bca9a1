//! Finds which flight of a job a vehicle has, and the photos that count towards it.

use crate::error::Result;
use crate::format::counted;
use crate::mission::MissionItem;
use crate::survey::{FlownPhoto, PlanInputs, Survey};
use crate::upload::model::flight_progress::FlightProgress;
use crate::upload::model::pending_write::{MissionSnapshot, Undo, is_same};
use crate::upload::state::state_dir::StateDir;
use crate::world::{Autopilot, LatLon, Shape, Zone};

/// Photos that are older than the newest by more than this belong to another day's survey.
const MAX_PHOTO_AGE_S: u64 = 12 * 3600;

impl FlightProgress {
    /// Creates the record for the first flight of `survey`.
    pub fn new(survey: &Survey, flight: usize, state: &StateDir, refused_items: Option<usize>) -> Self {
        let (work, later) = (survey.first_strips().clone(), survey.later_strips());
        Self {
            flight,
            work,
            later,
            photos_from: state.photo_log(|photo_log| photo_log.next_serial()),
            is_gap_fill: false,
            refused_items,
            keep_out: Vec::new(),
        }
    }

    /// Adds the job's keep-out zones that `inputs` does not have.
    pub fn add_keep_out_to(&self, inputs: &mut PlanInputs) -> Result<()> {
        let given = keep_out_outlines(inputs);
        let zone = |outline: &Vec<(i32, i32)>| {
            let places = outline.iter().map(|(lat_e7, lon_e7)| LatLon::from_e7(*lat_e7, *lon_e7));
            Ok(Zone { shape: Shape::Polygon(places.collect::<Result<_>>()?), is_inclusion: false })
        };
        let zones =
            self.keep_out.iter().filter(|outline| !given.contains(outline)).map(zone).collect::<Result<Vec<_>>>()?;
        if !zones.is_empty() {
            inputs.warnings.push(format!("the route avoids this job's {}", counted(zones.len(), "keep-out zone")));
            inputs.fences.push(zones);
        }
        Ok(())
    }

    /// Returns the progress of the survey on the vehicle, if Skylace uploaded that survey.
    pub fn on_vehicle<'a>(autopilot: Autopilot, undo: Option<&'a Undo>, held: &MissionSnapshot) -> Option<&'a Self> {
        let left = undo?.left();
        left.progress.as_deref().filter(|_| is_same(autopilot, survey_in(&left.mission), survey_in(&held.mission)))
    }

    /// Returns the progress of the last job. A job continues even if the vehicle's mission was replaced or lost.
    pub fn latest(undo: Option<&Undo>) -> Option<&Self> {
        undo?.left().progress.as_deref()
    }
}

pub(crate) fn keep_out_outlines(inputs: &PlanInputs) -> Vec<Vec<(i32, i32)>> {
    inputs.keep_out().map(|zone| zone.shape.ring().iter().map(|place| place.to_e7()).collect()).collect()
}

/// Returns the items from the first camera command to the last, so that a new takeoff or landing does not make the
/// mission a different survey.
fn survey_in(mission: &[MissionItem]) -> &[MissionItem] {
    let (first, last) = (
        mission.iter().position(MissionItem::is_camera_command),
        mission.iter().rposition(MissionItem::is_camera_command),
    );
    first.zip(last).map_or(mission, |(first, last)| &mission[first..=last])
}

/// Returns the photos that count towards a flight, or towards a mission that is not part of a job.
pub(crate) fn photos_for(progress: Option<&FlightProgress>, state: &StateDir) -> Vec<FlownPhoto> {
    let span_s = if progress.is_some_and(|known| known.is_gap_fill) { u64::MAX } else { MAX_PHOTO_AGE_S };
    state.photo_log(|photo_log| photo_log.since(progress.map_or(0, |known| known.photos_from), span_s))
}
