//! Prints the planner's cost matrix for strip ordering, one JSON line per job, as input for `order_rival.py`.

use skylace::{Area, Home, Job, LatLon, Settings};

const SPACING_M: f64 = 42.0;
const METRES_PER_DEGREE: f64 = 111_000.0;

/// These outlines are scaled to a width of 1. Their length is greater than 1.
const PENTAGON: &[(f64, f64)] = &[(0.0, 0.0), (1.24, 0.0), (1.06, 0.87), (0.6, 1.0), (-0.26, 0.55)];
const NOTCHED: &[(f64, f64)] = &[(0.0, 0.0), (1.6, 0.0), (1.5, 1.0), (1.0, 0.95), (0.85, 0.45), (0.6, 1.0), (0.1, 0.9)];

/// An area on the equator that is `lines` wide, flown from the south by an ArduPlane with a loiter radius of 80 m.
fn job(outline: &[(f64, f64)], lines: u32, wind: &str) -> skylace::Result<Job> {
    let width_deg = (f64::from(lines) - 0.5) * SPACING_M / METRES_PER_DEGREE;
    let corners = outline.iter().map(|(east, north)| LatLon::new(north * width_deg, east * width_deg));
    let mut settings = Settings::default();
    settings.spacing_m = Some(SPACING_M);
    settings.wind = Some(wind.parse()?);
    settings.home = Some(Home::new(LatLon::new(-0.004, 0.0)?, 400.0)?);
    let parameters = [
        ("AIRSPEED_CRUISE", 20.0),
        ("ROLL_LIMIT_DEG", 40.0),
        ("WP_LOITER_RAD", 80.0),
        ("NAVL1_PERIOD", 15.0),
        ("RLL2SRV_TCONST", 0.25),
    ];
    let job = Job::new(Area::from_outline(corners.collect::<skylace::Result<Vec<_>>>()?)?).settings(settings);
    Ok(parameters.into_iter().fold(job, |job, (name, value)| job.parameter(name, value)))
}

fn main() -> skylace::Result<()> {
    for lines in [8, 12, 20, 50, 100, 300] {
        for (shape, outline, wind) in
            [("pentagon", PENTAGON, "0@0"), ("pentagon", PENTAGON, "6@340"), ("notched", NOTCHED, "0@0")]
        {
            let costs_s = skylace::__private::order_costs(&job(outline, lines, wind)?)?;
            println!("{}", serde_json::json!({"name": format!("{shape}, wind {wind}"), "costs_s": costs_s}));
        }
    }
    Ok(())
}
