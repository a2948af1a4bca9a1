//! Tests complete surveys, which are planned and then flown in the flight model.

mod camera;
mod flights;
mod gap_fill;
mod json_keys;
mod missions;
mod optimized;
mod overlap;
mod properties;
mod replanned;
mod safety;
mod shapes;
mod terrain;
mod turns;
mod wind;

use super::input::plan_source::PlanSource;
use super::input::settings::Settings;
use super::input::vehicle_state::VehicleState;
use super::output::survey::Survey;
use crate::error::Result;
use crate::flight::{Conditions, Flight, State};
use crate::mission::decode;
use crate::testing::inputs_with;
use crate::world::{Area, Autopilot, Vector, Wind};

const BOTH: [Autopilot; 2] = [Autopilot::ArduPilot, Autopilot::Px4];

fn plan(area: &Area, settings: Settings, vehicle: &VehicleState) -> Result<Survey> {
    Survey::plan(&PlanSource::Area(area.clone()), &inputs_with(settings), vehicle)
}

/// Northward lines, photographed from boundary to boundary.
fn lines(spacing_m: f64) -> Settings {
    Settings {
        spacing_m: Some(spacing_m),
        trigger_distance_m: Some(24.0),
        advance_m: Some(0.0),
        course_deg: Some(0.0),
        ..Settings::default()
    }
}

/// Like `lines`, with no wind margin, so that turns need only the room that they take in calm air.
fn lines_without_margin(spacing_m: f64) -> Settings {
    Settings { wind_margin_mps: Some(0.0), ..lines(spacing_m) }
}

/// The survey's items, about to be flown by `vehicle` in `wind`.
fn flight_of(survey: &Survey, vehicle: &VehicleState, wind: Wind) -> Flight {
    let (aircraft, _) = vehicle.aircraft(&inputs_with(Settings::default())).unwrap();
    let (frame, home) = (survey.area.frame(), survey.home);
    let steps = decode(survey.items(), &aircraft, frame, home.amsl_m);
    let conditions = Conditions::new(aircraft, wind, frame.to_local(home.place), home.amsl_m);
    let parked = State::parked(&conditions, Vector::y());
    Flight::new(conditions, steps, parked)
}

/// The photos of the rest of a flight, strip by strip.
fn photos_of(mut flight: Flight) -> Vec<Vec<State>> {
    let mut strips: Vec<Vec<State>> = vec![Vec::new()];
    while !flight.is_over() {
        assert!(flight.state().time_s < 1e5, "the flight does not end");
        let mut taken = Vec::new();
        flight.advance(f64::INFINITY, &mut |photo| taken.push(photo.state));
        strips.last_mut().unwrap().extend(taken);
        strips.extend((!flight.is_photographing() && !strips.last().unwrap().is_empty()).then(Vec::new));
    }
    strips.retain(|photos| !photos.is_empty());
    strips
}

fn flown_in_calm(survey: &Survey, vehicle: &VehicleState) -> Vec<Vec<State>> {
    photos_of(flight_of(survey, vehicle, Wind::default()))
}
