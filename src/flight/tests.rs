//! Tests the flight model against flights of the real autopilots, recorded in `tests/recordings`.

use std::path::PathBuf;

use super::*;
use crate::files::read_parameters;
use crate::mission::{MissionItem, decode};
use crate::survey::PlanInputs;
use crate::testing::{place, vehicle};
use crate::world::{Aircraft, Autopilot, Firmware, LocalFrame, Point, Vector, Wind};

const STRIPS: usize = 18;

#[derive(serde::Deserialize)]
struct Recording {
    /// Time, latitude, longitude, height, roll, current item.
    track: Vec<[f64; 6]>,
    /// Time, latitude, longitude, height, roll, pitch, yaw.
    photos: Vec<[f64; 7]>,
}

/// How far the model is from a recording, between its first photo and its last.
#[derive(Debug)]
struct ModelError {
    track_rms_m: f64,
    roll_rms_deg: f64,
    height_rms_m: f64,
    time_share: f64,
    photos: usize,
}

fn item_of(row: &str) -> MissionItem {
    let cell: Vec<f64> = row.split('\t').map(|cell| cell.parse().unwrap()).collect();
    let params = [4, 5, 6, 7].map(|column| cell[column] as f32);
    MissionItem {
        frame: cell[2] as u8,
        ..MissionItem::placed(cell[3] as u16, params, place((cell[8], cell[9])), cell[10])
    }
}

fn path_of(name: &str, extension: &str) -> PathBuf {
    format!("{}/tests/recordings/{name}.{extension}", env!("CARGO_MANIFEST_DIR")).into()
}

/// The aircraft of the flights that the model was fitted to.
fn fitted_aircraft(autopilot: Autopilot) -> Aircraft {
    vehicle(autopilot, &[("WP_RADIUS", 50.0)]).aircraft(&PlanInputs::default()).unwrap().0
}

fn model_error(name: &str, aircraft: Aircraft, wind: Wind) -> ModelError {
    let read = |extension| std::fs::read_to_string(path_of(name, extension)).unwrap();
    let recording: Recording = serde_json::from_str(&read("json")).unwrap();
    let rows: Vec<MissionItem> = read("waypoints").lines().skip(1).map(item_of).collect();
    let (frame, home_amsl_m) = (LocalFrame::at(rows[0].place().unwrap()), f64::from(rows[0].z));
    let steps = decode(&rows[1..], &aircraft, &frame, home_amsl_m);
    let conditions = Conditions::new(aircraft, wind, Point::origin(), home_amsl_m);

    let mut flight = Flight::new(conditions.clone(), steps, State::parked(&conditions, Vector::y()));
    let (mut states, mut photos) = (vec![Vec::new(); rows.len() + 1], Vec::new());
    while !flight.is_over() {
        flight.advance(TICK_S, &mut |photo| photos.push(photo.state.time_s));
        states[flight.index() + 1].push(*flight.state());
    }

    let (first_s, last_s) = (recording.photos[0][0], recording.photos[recording.photos.len() - 1][0]);
    let errors: Vec<(f64, f64, f64)> = (recording.track.iter().filter(|row| (first_s..last_s).contains(&row[0])))
        .map(|&[_, lat, lon, height_m, roll_deg, row]| {
            let (at, row) = (frame.to_local(place((lat, lon))), row as usize);
            let nearby = states[row.saturating_sub(1)..(row + 4).min(states.len())].iter().flatten();
            let nearest = nearby.min_by(|a, b| (a.at - at).norm().total_cmp(&(b.at - at).norm())).unwrap();
            (
                nearest.velocity(wind).normalize().perp(&(at - nearest.at)),
                roll_deg - nearest.roll_deg(),
                height_m - nearest.height_m,
            )
        })
        .collect();
    let rms = |part: fn(&(f64, f64, f64)) -> f64| {
        (errors.iter().map(|error| part(error).powi(2)).sum::<f64>() / errors.len() as f64).sqrt()
    };
    ModelError {
        track_rms_m: rms(|error| error.0),
        roll_rms_deg: rms(|error| error.1),
        height_rms_m: rms(|error| error.2),
        time_share: ((photos[photos.len() - 1] - photos[0]) / (last_s - first_s) - 1.0).abs(),
        photos: photos.len().abs_diff(recording.photos.len()),
    }
}

#[test]
fn model_matches_the_flights_it_was_fitted_to() {
    let flights = [
        ("farm-arcs", Autopilot::ArduPilot, "0@0"),
        ("farm-wind-arcs", Autopilot::ArduPilot, "8@340"),
        ("farm-high-arcs", Autopilot::ArduPilot, "0@0"),
        ("hills-arcs", Autopilot::ArduPilot, "0@0"),
        ("farm-stock-tuned", Autopilot::ArduPilot, "0@0"),
        ("farm-px4-arcs", Autopilot::Px4, "0@0"),
        ("farm-px4-stock", Autopilot::Px4, "0@0"),
    ];
    for (name, autopilot, wind) in flights {
        let fit = model_error(name, fitted_aircraft(autopilot), wind.parse().unwrap());
        assert!(
            fit.track_rms_m < 2.5
                && fit.roll_rms_deg < 3.0
                && fit.height_rms_m < 2.5
                && fit.time_share < 0.01
                && fit.photos <= STRIPS,
            "{name}: {fit:?}"
        );
    }
}

/// Never fit the model to these. Each has another area, and its own aircraft, firmware or wind.
#[test]
fn the_model_predicts_flights_that_it_was_not_fitted_to() {
    let flights = [
        ("paddock-slow-4.5", Firmware(4, 5), "0@0"),
        ("paddock-fast-wind-4.6", Firmware(4, 6), "7@200"),
        ("paddock-quadplane", Firmware(4, 7), "4@20"),
        ("paddock-px4-wind", Firmware(1, 17), "5@290"),
        ("paddock-px4-vtol", Firmware(1, 17), "0@0"),
    ];
    let fits = flights.map(|(name, firmware, wind)| {
        let (parameters, _) = read_parameters(&path_of(name, "param")).unwrap();
        let aircraft = Aircraft::new(firmware.autopilot(), firmware, &parameters).unwrap();
        (name, model_error(name, aircraft, wind.parse().unwrap()))
    });
    // A path keeps 10 m from a fence in addition to the wind margin, so the error must be well below that.
    let is_close = |fit: &ModelError| fit.track_rms_m < 5.0 && fit.height_rms_m < 2.5 && fit.time_share < 0.03;
    assert!(fits.iter().all(|(_, fit)| is_close(fit)), "{fits:#?}");
}

/// With a 30 m turnaround the next leg lies directly behind, and noise decides which way ArduPlane turns.
/// No model can predict that track, but the time and the photo count still match.
#[test]
fn model_matches_the_duration_of_a_stock_survey() {
    let fit = model_error("farm-stock", fitted_aircraft(Autopilot::ArduPilot), Wind::default());
    assert!(fit.time_share < 0.03 && fit.photos <= STRIPS, "{fit:?}");
}
