//! Simulates mission steps to their end in the flight model, and records the track and the photos.

use std::ops::Range;

use super::block_endpoints::BlockEndpoints;
use super::coverage::StripCoverage;
use super::scenario::Scenario;
use super::stall_detector::StallDetector;
use crate::error::Result;
use crate::flight::{Conditions, Flight, Phase, Photo, ReturnRoute, State};
use crate::mission::{MissionItem, Step};
use crate::plan::Strip;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::world::{CameraPose, Point, Vector};

/// Track points are kept about this far apart, which draws an arc within a few decimetres.
const TRACK_STEP_M: f64 = 10.0;
/// In a hover, track points are kept this far apart in height.
const TRACK_RISE_M: f64 = 5.0;
/// How long the simulation continues after a return reaches its circle, because the aircraft is still settling there.
const LAST_LAP_S: f64 = 60.0;

/// A strip, with the steps during which its photos are taken.
#[derive(Debug, Clone)]
pub(crate) struct StripItems {
    pub steps: Range<usize>,
    pub strip: Strip,
    pub trigger_distance_m: f64,
}

impl StripItems {
    pub fn moved_by(self, steps: usize) -> Self {
        Self { steps: self.steps.start + steps..self.steps.end + steps, ..self }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct TrackPoint {
    pub at: Point,
    pub height_m: f64,
    pub time_s: f64,
    /// The step that was flown to get here.
    pub step: usize,
    pub phase: Phase,
}

impl TrackPoint {
    fn new(flight: &Flight) -> Self {
        let State { at, height_m, time_s, .. } = *flight.state();
        Self { at, height_m, time_s, step: flight.index(), phase: flight.phase() }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct SimulatedFlight {
    pub steps: Vec<Step>,
    pub track: Vec<TrackPoint>,
    /// The first minute in the circle that ends a return, which is not part of the flight's time.
    pub last_lap: Vec<Point>,
    pub return_route: Option<ReturnRoute>,
    /// How many places its return could have gone to.
    pub return_choices: usize,
    /// The steps that the autopilot added for the return, or for the approach to a vertical landing.
    pub added_steps: Vec<Step>,
    pub flight_s: f64,
    /// How long a VTOL's lift motors ran.
    pub hover_s: f64,
    /// The time from the first photo to the last.
    pub survey_s: f64,
    /// The coverage of each strip.
    pub coverages: Vec<StripCoverage>,
    /// Each photo, with the index of its strip.
    pub poses: Vec<(usize, CameraPose)>,
    /// The steps whose loiter went all the way round when it could have ended.
    pub extra_circles: Vec<usize>,
}

impl SimulatedFlight {
    /// Simulates only a block's items, from where the aircraft arrives to where it goes next.
    pub fn for_block(
        resolved: &ResolvedInputs,
        endpoints: &BlockEndpoints,
        items: &[MissionItem],
        strip_items: &[StripItems],
    ) -> Result<Self> {
        Self::new(resolved, &resolved.conditions, endpoints.steps_with(resolved, items), endpoints.arrival, strip_items)
    }

    /// Simulates only the track, and counts no photos.
    pub fn for_scenario(resolved: &ResolvedInputs, scenario: &Scenario, steps: &[Step]) -> Result<Self> {
        Self::new(resolved, &scenario.conditions, scenario.steps_of(steps), scenario.start, &[])
    }

    /// Where its return to launch begins.
    pub fn return_start(&self) -> Option<Point> {
        self.track.iter().find(|point| self.steps.get(point.step) == Some(&Step::Return)).map(|point| point.at)
    }

    /// The track with extra points along its straight legs, each with the direction flown.
    pub fn fine_track(&self) -> impl Iterator<Item = (TrackPoint, Vector)> {
        let legs = self.track.windows(2).flat_map(|pair| {
            let (from, to) = (pair[0], pair[1]);
            let (count, direction) =
                (((to.at - from.at).norm() / TRACK_STEP_M).round().max(1.0), (to.at - from.at).try_normalize(1e-9));
            (1..=count as u32).map(move |index| {
                let between = |from: f64, to: f64| from + (to - from) * f64::from(index) / count;
                let (height_m, time_s) = (between(from.height_m, to.height_m), between(from.time_s, to.time_s));
                let at = Point::new(between(from.at.x, to.at.x), between(from.at.y, to.at.y));
                (TrackPoint { at, height_m, time_s, ..to }, direction.unwrap_or(Vector::y()))
            })
        });
        self.track.first().map(|first| (*first, Vector::y())).into_iter().chain(legs)
    }

    /// `strip_items` are in the order of their steps.
    pub fn new(
        resolved: &ResolvedInputs,
        conditions: &Conditions,
        steps: Vec<Step>,
        start: State,
        strip_items: &[StripItems],
    ) -> Result<Self> {
        let mut coverages: Vec<StripCoverage> =
            strip_items.iter().map(|items| StripCoverage::new(&items.strip, items.trigger_distance_m)).collect();
        let (mut poses, mut photos_s) = (Vec::new(), None::<(f64, f64)>);
        let mut on_photo = |photo: Photo| {
            let index = strip_items.partition_point(|items| items.steps.end <= photo.step);
            if strip_items.get(index).is_some_and(|items| items.steps.contains(&photo.step)) {
                let pose = photo.state.camera_pose();
                coverages[index].add(pose.at, pose.roll_deg.into());
                poses.push((index, pose));
                photos_s = Some((photos_s.map_or(photo.state.time_s, |(first_s, _)| first_s), photo.state.time_s));
            }
        };

        resolved.search_log.count_simulation();
        let mut flight = Flight::new(conditions.clone(), steps.clone(), start);
        let (mut track, mut extra_circles) = (vec![TrackPoint::new(&flight)], Vec::new());
        let mut stall_detector = StallDetector::new(resolved, &flight);
        while !flight.is_over() {
            flight.advance(f64::INFINITY, &mut on_photo);
            let (State { at, height_m, .. }, index) = (*flight.state(), flight.index());
            let has_moved = |last: &TrackPoint| {
                (at - last.at).norm_squared() >= TRACK_STEP_M.powi(2)
                    || (height_m - last.height_m).abs() >= TRACK_RISE_M
            };
            if flight.is_over() || track.last().is_some_and(has_moved) {
                track.push(TrackPoint::new(&flight));
            }
            if flight.laps_overdue() > 1.0 && extra_circles.last() != Some(&index) {
                extra_circles.push(index);
            }
            stall_detector.check(resolved, &flight)?;
        }
        let (end, mut last_lap) = (*flight.state(), Vec::new());
        while flight.return_route().is_some() && !flight.has_landed() && flight.state().time_s < end.time_s + LAST_LAP_S
        {
            last_lap.push(flight.state().at);
            flight.advance(f64::INFINITY, &mut drop);
        }
        Ok(Self {
            steps,
            track,
            last_lap,
            return_route: flight.return_route().cloned(),
            return_choices: flight.return_choices(),
            added_steps: flight.added_steps().to_vec(),
            flight_s: end.time_s,
            hover_s: end.hover_s,
            survey_s: photos_s.map_or(0.0, |(first_s, last_s)| last_s - first_s),
            coverages,
            poses,
            extra_circles,
        })
    }
}
