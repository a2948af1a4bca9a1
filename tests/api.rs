//! Tests the public API from another crate. Every name that these tests use must stay stable.

use std::fs::write;

use skylace::{
    Area, Autopilot, Camera, Error, ErrorKind, Firmware, Home, Job, LatLon, MissionItem, Pattern, Settings, Severity,
    Summary, Warning, Wind,
};

const FIELD: &str = "lat,lon\n47.250,9.100\n47.250,9.106\n47.253,9.106\n47.253,9.100\n";

fn ring(south_deg: f64, west_deg: f64, north_deg: f64, east_deg: f64) -> [LatLon; 4] {
    [(south_deg, west_deg), (south_deg, east_deg), (north_deg, east_deg), (north_deg, west_deg)]
        .map(|(lat_deg, lon_deg)| LatLon::new(lat_deg, lon_deg).unwrap())
}

fn field() -> Area {
    Area::from_outline(ring(47.250, 9.100, 47.253, 9.106)).unwrap()
}

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    settings.home = Some(Home::new(LatLon::new(47.2515, 9.103).unwrap(), 400.0).unwrap());
    change(&mut settings);
    settings
}

fn kind_of(job: Job) -> Option<ErrorKind> {
    job.plan().err().as_ref().map(Error::kind)
}

#[test]
fn public_types_are_send_and_sync() {
    fn crosses<T: Send + Sync + Clone + std::fmt::Debug + 'static>(_: &T) {}
    let job = Job::new(field());
    crosses(&(job.plan(), job));
}

#[test]
fn only_arduplane_mission_starts_with_a_home_item() {
    for (autopilot, first_command) in [(Autopilot::ArduPilot, 16), (Autopilot::Px4, 22)] {
        let survey = Job::new(field()).settings(settings(|s| s.autopilot = Some(autopilot))).plan().unwrap();
        let (mission, Summary { items, strips, .. }) = (&survey.missions()[0], survey.summary());
        let starts_camera = |item: &&MissionItem| item.command == 206 && item.params[0] > 0.0;
        assert_eq!((mission[0].command, mission.len()), (first_command, *items));
        assert_eq!(mission.iter().filter(starts_camera).count(), strips.len());
    }
}

#[test]
fn job_settings_override_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    write(path("field.csv"), FIELD).unwrap();
    write(path("plane.param"), "WP_LOITER_RAD,90\nAIRSPEED_CRUISE,15\n").unwrap();
    write(path("c.toml"), "[survey]\naltitude_m = 100\nside_overlap_pct = 50\npattern = \"adjacent\"").unwrap();
    let job = Job::from_file(path("field.csv"))
        .config_file(path("c.toml"))
        .parameter_file(path("plane.param"))
        .camera("mine", Camera::new(20.0, 10.0, 20.0, 1000))
        .settings(settings(|s| {
            (s.altitude_m, s.wind) = (Some(80.0), Wind::new(3.0, 270.0).ok());
        }));
    let survey = job.plan().unwrap();
    let s = survey.summary();
    assert_eq!((s.pattern, s.spacing_m.round(), s.turn_radius_m), (Pattern::Adjacent, 40.0, 90.0));
    assert_eq!((s.wind_mps, s.wind_from_deg), (3.0, 270.0));
    let misspelt = job.clone().parameter("WP_LOITER_RADIUS", 110.0).parameter("wp_radius", 60.0).plan().unwrap();
    let doubts = Vec::from_iter(misspelt.summary().warnings.iter().filter(|warning| warning.contains("spelling")));
    assert!(doubts.len() == 1 && doubts[0].contains("WP_LOITER_RADIUS"), "{doubts:?}");
    assert_eq!(job.parameter("WP_LOITER_RAD", 110.0).plan().unwrap().summary().turn_radius_m, 110.0);
}

#[test]
fn fence_is_enforced_after_plan_file_round_trip() {
    let folder = tempfile::tempdir().unwrap();
    let (fence, plan) = (folder.path().join("fence.csv"), folder.path().join("field.plan"));
    write(&fence, "lat,lon\n47.246,9.094\n47.246,9.112\n47.257,9.112\n47.257,9.094\n").unwrap();
    let job = Job::new(field()).fence_file(&fence);
    job.clone().settings(settings(|_| ())).plan().unwrap().write(&plan).unwrap();
    let outside = settings(|s| s.home = "47.24,9.1,400".parse().ok());
    assert_eq!(kind_of(job.settings(outside.clone())), Some(ErrorKind::Refused));
    assert_eq!(kind_of(Job::from_file(&plan)), None);
    assert_eq!(kind_of(Job::from_file(&plan).settings(outside)), Some(ErrorKind::Refused));
}

#[test]
fn split_job_has_a_mission_for_each_flight() {
    let job = Job::new(field()).settings(settings(|s| s.max_items = Some(30))).plan().unwrap();
    let lengths = Vec::from_iter(job.missions().iter().map(Vec::len));
    assert!(lengths.len() > 1 && lengths.iter().all(|length| *length <= 30), "{lengths:?}");
    assert_eq!(lengths, Vec::from_iter(job.summary().flights.iter().map(|flight| flight.items)));
}

#[test]
fn summary_has_wind_margin_firmware_and_warning_severity() {
    let firmware: Firmware = "4.5.7".parse().unwrap();
    let job = Job::new(field()).settings(settings(|s| (s.wind_margin_mps, s.firmware) = (Some(3.0), Some(firmware))));
    let survey = job.parameter("ARSPD_USE", 0.0).plan().unwrap();
    let summary = survey.summary();
    assert_eq!((summary.wind_margin_mps, summary.firmware, summary.is_vtol), (3.0, firmware, false));
    assert!(summary.longest_flight_s > summary.flight_s);
    let is_guess = |Warning { text, severity, .. }: &Warning| text.contains("guess") && *severity == Severity::Danger;
    assert!(summary.warning_details.iter().any(is_guess), "{:?}", summary.warning_details);
}

#[test]
fn hole_is_excluded_from_the_area() {
    let holed =
        Area::from_outline_and_holes(ring(47.250, 9.100, 47.253, 9.106), [ring(47.251, 9.102, 47.252, 9.104)]).unwrap();
    assert!((holed.hectares() / field().hectares() - 8.0 / 9.0).abs() < 1e-3);
}

#[test]
fn bad_input_gives_input_error() {
    let blind = Job::new(field()).camera("mine", Camera::new(0.0, 10.0, f64::NAN, 1000));
    let mut lost = Home::new(LatLon::new(47.25, 9.1).unwrap(), 400.0).unwrap();
    lost.place.lat_deg = f64::NAN;
    let jobs = [
        blind,
        Job::new(field()).settings(settings(|s| s.altitude_m = Some(f64::NAN))),
        Job::new(field()).settings(settings(|s| s.home = Some(lost))),
        Job::new(field()).parameter("AIRSPEED_CRUISE", f64::NAN),
        Job::new(field()).terrain_path("no such folder"),
        Job::from_file("no such file"),
    ];
    assert_eq!(jobs.map(kind_of), [Some(ErrorKind::Input); 6]);
    let error = Area::from_outline([lost.place, lost.place, lost.place]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input, "{error}");
}

#[cfg(feature = "upload")]
#[tokio::test]
async fn upload_inside_a_runtime_releases_its_state_directory() {
    let folder = tempfile::tempdir().unwrap();
    let connection = skylace::Connection::new("tcpin:127.0.0.1:0").unwrap().system(1).state_dir(folder.path());
    let keyless = connection.signing_key_file(folder.path().join("missing.key"));
    for _ in 0..2 {
        assert!(Job::new(field()).upload(&keyless).unwrap_err().to_string().contains("missing.key"));
    }
}

/// Ends the built-in autopilot when it is dropped.
#[cfg(feature = "cli")]
struct Simulator(std::process::Child);

#[cfg(feature = "cli")]
impl Drop for Simulator {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_library_uploads_the_next_flight_and_undoes_it() {
    let address = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let arguments = ["sim", "--max-items", "30", "--link", &format!("tcpin:{address}")];
    let _simulator =
        Simulator(std::process::Command::new(env!("CARGO_BIN_EXE_skylace")).args(arguments).spawn().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let connection = skylace::Connection::new(&format!("tcpout:{address}")).unwrap().state_dir(folder.path());

    let error = connection.undo().unwrap_err();
    assert_eq!((error.kind(), error.vehicle_mission()), (ErrorKind::Refused, skylace::VehicleMission::Old));
    let job = Job::new(field()).upload(&connection).unwrap();
    let next = Job::next_flight().upload(&connection).unwrap();
    assert_eq!(next.missions().len(), job.missions().len() - 1);
    connection.undo().unwrap();
    assert_eq!(kind_of(Job::next_flight()), Some(ErrorKind::Input));
}
