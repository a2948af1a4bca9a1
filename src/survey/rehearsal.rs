//! The whole mission, flown in the flight model from takeoff to its end.

use super::brief::Brief;
use super::cover::{Cover, StripCover};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::flight::{Flight, Photo, State};
use crate::mission::Step;
use crate::plan::Strip;
use crate::world::Point;

/// No step of a mission that ends takes longer than this beyond its own distance.
const LONGEST_STEP_S: f64 = 3600.0;
const LEAST_CLEAN_COVER: f64 = 0.9;
/// Track points are kept about this far apart, which draws an arc within a few decimetres.
const TRACK_STEP_M: f64 = 10.0;

#[derive(Debug, Clone)]
pub(super) struct Rehearsal {
    /// Each point with the step that was being flown.
    pub track: Vec<(Point, usize)>,
    pub flight_s: f64,
    /// From the first photo to the last.
    pub survey_s: f64,
    pub cover: Cover,
    /// The steps whose loiter went all the way round when it could have ended.
    pub extra_circles: Vec<usize>,
}

impl Rehearsal {
    /// `strips` has each strip with the index of the step that starts its camera, in ascending order.
    pub fn of(brief: &Brief, steps: &[Step], start: State, strips: &[(usize, Strip)]) -> Result<Self> {
        let mut covers: Vec<StripCover> =
            strips.iter().map(|(_, strip)| StripCover::new(strip, brief.photos.trigger_distance_m)).collect();
        let mut photos_s: Option<(f64, f64)> = None;
        let mut on_photo = |photo: Photo| {
            if let Ok(index) = strips.binary_search_by_key(&photo.started_by, |(step, _)| *step) {
                covers[index].add(photo.state.at, photo.state.roll_deg());
                photos_s = Some((photos_s.map_or(photo.state.time_s, |(first_s, _)| first_s), photo.state.time_s));
            }
        };

        let mut flight = Flight::new(brief.conditions.clone(), steps.to_vec(), start);
        let (mut track, mut extra_circles) = (vec![(start.at, 0)], Vec::new());
        let (mut furthest_step, mut deadline_s) = (0, deadline_for(brief, &flight, steps));
        while !flight.is_over() {
            flight.advance(f64::INFINITY, &mut on_photo);
            let (at, index) = (flight.state().at, flight.index());
            if flight.is_over() || track.last().is_some_and(|(last, _)| (at - last).norm() >= TRACK_STEP_M) {
                track.push((at, index));
            }
            if flight.laps_overdue() > 1.0 && extra_circles.last() != Some(&index) {
                extra_circles.push(index);
            }
            if index > furthest_step {
                (furthest_step, deadline_s) = (index, deadline_for(brief, &flight, steps));
            } else if flight.state().time_s > deadline_s {
                let jumps = steps.iter().any(|step| matches!(step, Step::Jump { .. }));
                let suspect = if jumps {
                    "the takeoff and landing for a DO_JUMP that never ends"
                } else {
                    "the wind, and the aircraft's speed, roll limit and guidance"
                };
                fail!(
                    Unflyable,
                    "in rehearsal the aircraft never got past {}; check {suspect}",
                    brief.frame().to_place(at)
                );
            }
        }
        Ok(Self {
            track,
            flight_s: flight.state().time_s,
            survey_s: photos_s.map_or(0.0, |(first_s, last_s)| last_s - first_s),
            cover: Cover::of(brief.area, brief.photos.spacing_m, &covers),
            extra_circles,
        })
    }

    /// A survey that leaves much of the area without clean photos is not worth the flight.
    pub fn objection(&self) -> Option<Error> {
        let sentence = format!(
            "in rehearsal clean photos covered only {:.0}% of the area; wait for less wind, or try a larger --turn-radius",
            self.cover.clean_share * 100.0
        );
        (self.cover.clean_share < LEAST_CLEAN_COVER).then(|| Error::new(ErrorKind::Unflyable, sentence))
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let (Cover { spoilt_photos, photos, .. }, circles) = (self.cover, self.extra_circles.len());
        let spoilt = format!(
            "in rehearsal {spoilt_photos} of {photos} photos were banked or off their line; try a larger --turn-radius"
        );
        (spoilt_photos > 0)
            .then_some(spoilt)
            .into_iter()
            .chain((circles > 0).then(|| format!("in rehearsal {circles} turns took an extra circle")))
    }
}

fn deadline_for(brief: &Brief, flight: &Flight, steps: &[Step]) -> f64 {
    let state = flight.state();
    let (to, _) = steps.iter().skip(flight.index()).find_map(Step::destination).unwrap_or((brief.conditions.home, 0.0));
    let slowest_mps = (state.true_airspeed_mps() - brief.conditions.wind.speed_mps()).max(0.3);
    state.time_s + (to - state.at).norm() / slowest_mps + LONGEST_STEP_S
}
