//! Mission steps, flown in the flight model to their end.

use std::ops::Range;

use super::brief::Brief;
use super::composition::Joins;
use super::cover::StripCover;
use crate::error::{Result, fail};
use crate::flight::{Flight, Photo, State};
use crate::mission::{MissionItem, Step};
use crate::plan::Strip;
use crate::world::{Point, Vector};

/// No step of a mission that ends takes longer than this beyond its own distance.
const LONGEST_STEP_S: f64 = 3600.0;
const MOST_JUMPS_BACK: u32 = 64;
/// Track points are kept about this far apart, which draws an arc within a few decimetres.
const TRACK_STEP_M: f64 = 10.0;

/// A strip, with the steps during which its photos are taken.
#[derive(Debug, Clone)]
pub(super) struct Shot {
    pub steps: Range<usize>,
    pub strip: Strip,
    pub trigger_distance_m: f64,
}

impl Shot {
    pub fn moved_by(self, steps: usize) -> Self {
        Self { steps: self.steps.start + steps..self.steps.end + steps, ..self }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct TrackPoint {
    pub at: Point,
    pub height_m: f64,
    pub time_s: f64,
    /// The step that was flown to get here.
    pub step: usize,
}

impl TrackPoint {
    fn of(state: &State, step: usize) -> Self {
        Self { at: state.at, height_m: state.height_m, time_s: state.time_s, step }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Rehearsal {
    pub steps: Vec<Step>,
    pub track: Vec<TrackPoint>,
    pub flight_s: f64,
    /// From the first photo to the last.
    pub survey_s: f64,
    /// One for each shot.
    pub covers: Vec<StripCover>,
    /// The steps whose loiter went all the way round when it could have ended.
    pub extra_circles: Vec<usize>,
}

impl Rehearsal {
    /// A block's items alone, from where the aircraft arrives to where it goes next.
    pub fn of_block(brief: &Brief, joins: &Joins, items: &[MissionItem], shots: &[Shot]) -> Result<Self> {
        Self::of(brief, brief.steps_of(items).into_iter().chain([joins.onward]).collect(), joins.arrival, shots)
    }

    /// The track with points along its straights too, each with the direction flown.
    pub fn fine_track(&self) -> impl Iterator<Item = (TrackPoint, Vector)> {
        let legs = self.track.windows(2).flat_map(|pair| {
            let (from, to) = (pair[0], pair[1]);
            let (count, direction) =
                (((to.at - from.at).norm() / TRACK_STEP_M).round().max(1.0), (to.at - from.at).try_normalize(1e-9));
            (1..=count as u32).map(move |index| {
                let between = |from: f64, to: f64| from + (to - from) * f64::from(index) / count;
                let (height_m, time_s) = (between(from.height_m, to.height_m), between(from.time_s, to.time_s));
                let at = Point::new(between(from.at.x, to.at.x), between(from.at.y, to.at.y));
                (TrackPoint { at, height_m, time_s, step: to.step }, direction.unwrap_or(Vector::y()))
            })
        });
        self.track.first().map(|first| (*first, Vector::y())).into_iter().chain(legs)
    }

    /// `shots` are in the order of their steps.
    pub fn of(brief: &Brief, steps: Vec<Step>, start: State, shots: &[Shot]) -> Result<Self> {
        let mut covers: Vec<StripCover> =
            shots.iter().map(|shot| StripCover::new(&shot.strip, shot.trigger_distance_m)).collect();
        let mut photos_s: Option<(f64, f64)> = None;
        let mut on_photo = |photo: Photo| {
            let index = shots.partition_point(|shot| shot.steps.end <= photo.step);
            if shots.get(index).is_some_and(|shot| shot.steps.contains(&photo.step)) {
                covers[index].add(photo.state.at, photo.state.roll_deg());
                photos_s = Some((photos_s.map_or(photo.state.time_s, |(first_s, _)| first_s), photo.state.time_s));
            }
        };

        let mut flight = Flight::new(brief.conditions.clone(), steps.clone(), start);
        let (mut track, mut extra_circles) = (vec![TrackPoint::of(&start, 0)], Vec::new());
        let mut deadline = Deadline::new(brief, &flight);
        while !flight.is_over() {
            flight.advance(f64::INFINITY, &mut on_photo);
            let (at, index) = (flight.state().at, flight.index());
            if flight.is_over() || track.last().is_some_and(|last| (at - last.at).norm() >= TRACK_STEP_M) {
                track.push(TrackPoint::of(flight.state(), index));
            }
            if flight.laps_overdue() > 1.0 && extra_circles.last() != Some(&index) {
                extra_circles.push(index);
            }
            deadline.check(brief, &flight)?;
        }
        Ok(Self {
            steps,
            track,
            flight_s: flight.state().time_s,
            survey_s: photos_s.map_or(0.0, |(first_s, last_s)| last_s - first_s),
            covers,
            extra_circles,
        })
    }
}

/// Ends a flight that makes no progress.
pub(super) struct Deadline {
    step: usize,
    time_s: f64,
    jumps_back: u32,
}

impl Deadline {
    pub fn new(brief: &Brief, flight: &Flight) -> Self {
        let (state, to) = (flight.state(), flight.destination().unwrap_or(brief.conditions.home));
        let slowest_mps = (state.true_airspeed_mps() - brief.conditions.wind.speed_mps()).max(0.3);
        let time_s = state.time_s + (to - state.at).norm() / slowest_mps + LONGEST_STEP_S;
        Self { step: flight.index(), time_s, jumps_back: 0 }
    }

    pub fn check(&mut self, brief: &Brief, flight: &Flight) -> Result<()> {
        if flight.index() != self.step {
            let jumps_back = self.jumps_back + u32::from(flight.index() < self.step);
            *self = Self { jumps_back, ..Self::new(brief, flight) };
        }
        if flight.state().time_s > self.time_s || self.jumps_back > MOST_JUMPS_BACK {
            let suspect = if flight.has_jumped() {
                "the mission for a DO_JUMP that never ends"
            } else {
                "the wind, and the aircraft's speed, roll limit and guidance"
            };
            let place = brief.frame().to_place(flight.state().at);
            fail!(Unflyable, "in rehearsal the aircraft never got past {place}; check {suspect}");
        }
        Ok(())
    }
}
