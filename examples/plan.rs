//! Plans a field with no vehicle, and prints its mission. It needs none of the crate's features.
//!
//! `cargo run --example plan [FILE]...` also writes each FILE, such as `field.plan` or `field.html`.

use skylace::{Area, Camera, Home, Job, LatLon, Settings, Wind};

fn main() -> skylace::Result<()> {
    let corners = [(47.250, 9.100), (47.250, 9.108), (47.254, 9.108), (47.254, 9.100)];
    let outline: Vec<LatLon> = corners.into_iter().map(|(lat, lon)| LatLon::new(lat, lon)).collect::<Result<_, _>>()?;

    let mut settings = Settings::default();
    settings.gsd_cm = Some(2.0);
    settings.home = Some(Home::new(LatLon::new(47.2465, 9.1)?, 400.0)?);
    settings.wind = Some(Wind::new(5.0, 270.0)?);

    let survey = Job::new(Area::from_outline(outline)?)
        .camera("mine", Camera::new(35.7, 23.8, 24.0, 9504))
        .settings(settings)
        .parameter("AIRSPEED_CRUISE", 20.0)
        .parameter("ROLL_LIMIT_DEG", 40.0)
        .parameter("WP_LOITER_RAD", 80.0)
        .plan()?;

    for (seq, item) in survey.missions()[0].iter().enumerate() {
        println!("{seq:3} command {:3} {:?} at {} {} {}", item.command, item.params, item.x, item.y, item.z);
    }
    let summary = survey.summary();
    println!(
        "{} photos in {:.0} s, with turns up to {:.0} m outside",
        summary.photos, summary.flight_s, summary.outside_m
    );
    summary.warnings.iter().for_each(|warning| println!("Warning: {warning}"));
    std::env::args_os().skip(1).try_for_each(|path| survey.write(path))
}
