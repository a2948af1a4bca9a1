//! Builds the jobs that the benchmarks plan.

use skylace::{Area, Home, Job, LatLon, Settings, Wind};

const SPACING_M: f64 = 42.0;
const METRES_PER_DEGREE: f64 = 111_000.0;

/// These outlines are scaled to a width of 1. Their length is greater than 1.
pub const PENTAGON: &[(f64, f64)] = &[(0.0, 0.0), (1.24, 0.0), (1.06, 0.87), (0.6, 1.0), (-0.26, 0.55)];
pub const NOTCHED: &[(f64, f64)] =
    &[(0.0, 0.0), (1.6, 0.0), (1.5, 1.0), (1.0, 0.95), (0.85, 0.45), (0.6, 1.0), (0.1, 0.9)];

/// An outline on the equator, scaled to be `lines` wide.
pub fn corners(outline: &[(f64, f64)], lines: u32) -> skylace::Result<Vec<LatLon>> {
    let width_deg = (f64::from(lines) - 0.5) * SPACING_M / METRES_PER_DEGREE;
    outline.iter().map(|(east, north)| LatLon::new(north * width_deg, east * width_deg)).collect()
}

/// A job with its home south of the area.
pub fn job(outline: &[(f64, f64)], lines: u32, wind: &str) -> skylace::Result<Job> {
    job_from(LatLon::new(-0.004, 0.0)?, corners(outline, lines)?, Some(wind.parse()?))
}

/// A job for this area, flown by an ArduPlane with a loiter radius of 80 m.
pub fn job_from(home: LatLon, corners: Vec<LatLon>, wind: Option<Wind>) -> skylace::Result<Job> {
    let mut settings = Settings::default();
    settings.spacing_m = Some(SPACING_M);
    settings.wind = wind;
    settings.home = Some(Home::new(home, 400.0)?);
    let parameters = [
        ("AIRSPEED_CRUISE", 20.0),
        ("ROLL_LIMIT_DEG", 40.0),
        ("WP_LOITER_RAD", 80.0),
        ("NAVL1_PERIOD", 15.0),
        ("RLL2SRV_TCONST", 0.25),
    ];
    let job = Job::new(Area::from_outline(corners)?).settings(settings);
    Ok(parameters.into_iter().fold(job, |job, (name, value)| job.parameter(name, value)))
}
