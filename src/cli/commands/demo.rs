//! `skylace demo` connects a ground station, the service and the built-in autopilot over loopback, and flies a survey.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use tokio::sync::mpsc;
use tokio::time::timeout;

use super::sim::DEFAULT_HOME;
use crate::cli::options::PlanningOptions;
use crate::cli::print;
use crate::cli::signal::stop_signal;
use crate::cli::web_options::{WebOptions, start_page};
use crate::config::{ServiceConfig, Url};
use crate::error::{Result, fail};
use crate::hub::{Hub, Role, SKYLACE_COMPONENT, Session};
use crate::link::Links;
use crate::mission::fence_items;
use crate::protocol::mav::{MavCmd, MavMessage, MavResult, MissionState};
use crate::protocol::text::text_of;
use crate::protocol::{Address, List, RetriedRequest, Upload, Window, command, photo_in};
use crate::report::{Comparison, Report};
use crate::service::{Service, serve};
use crate::sim;
use crate::sim::{Setup, SimulatedVehicle};
use crate::survey::{PlanInputs, PlanSource, Survey, VehicleState};
use crate::upload::{Outcome, StateDir, Uploader, VehicleDownload};
use crate::world::{Autopilot, Home, LocalFrame, Point};

/// The field's corners, in metres east and north of home.
const FIELD_M: [(f64, f64); 5] = [(-60.0, 350.0), (700.0, 300.0), (880.0, 720.0), (480.0, 1060.0), (-120.0, 900.0)];
const SPEEDUP: f64 = 300.0;
/// This is slow enough to watch.
const WEB_SPEEDUP: f64 = 15.0;
const TIMEOUT: Duration = Duration::from_secs(10);

/// Plans, uploads and flies an example survey with the built-in autopilot, and prints the results
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skylace demo
  skylace demo --web
  skylace demo --autopilot px4 --wind 5@270 -o demo.html")]
pub(crate) struct Demo {
    /// File for the HTML report [default: in a new temporary folder]
    #[arg(short, long, value_name = "FILE.html")]
    output: Option<PathBuf>,
    #[command(flatten)]
    planning: PlanningOptions,
    #[command(flatten)]
    web: WebOptions,
}

impl Demo {
    pub async fn run(self) -> anyhow::Result<()> {
        let (options, config) = (self.planning.options()?, self.web.add_to(ServiceConfig::default()));
        let inputs = options.inputs()?;
        let home = inputs.get(|settings| settings.home).map_or_else(|| DEFAULT_HOME.parse(), Ok)?;
        let autopilot_url =
            start_autopilot(&inputs, home, if config.web.is_some() { WEB_SPEEDUP } else { SPEEDUP }).await?;

        let service_links = Links::open(&[autopilot_url.clone(), any_port()]).await?;
        let service_url = url_of(&service_links, 1)?;
        let (outcomes, mut outcome) = mpsc::unbounded_channel();
        let hub = Hub::start(service_links, Role::Companion { system: Some(sim::ADDRESS.system) }, false);
        let uploader =
            Uploader { inputs: inputs.clone(), state: StateDir::default(), while_armed: false, unfence: false };
        let remote = start_page(
            &ServiceConfig { vehicle: Some(autopilot_url.clone()), ..config.clone() },
            &options,
            &uploader,
            &hub,
        )
        .await?;
        let service = Service { uploader, hands_free: false, allowed: Vec::new(), on_watchdog_tick: || (), remote };
        tokio::spawn(serve(hub, service, std::future::pending::<()>(), move |ended| drop(outcomes.send(ended))));
        print::line(format_args!(
            "The built-in autopilot is on {autopilot_url}, and Skylace relays it to {service_url}."
        ));

        let station = Hub::start(Links::open(&[service_url]).await?, Role::Gcs, false);
        let mut vehicle = Session::with_vehicle(&station, TIMEOUT).await?;
        if config.web.is_some() {
            drop(outcome);
            return fly_on_enter(&mut vehicle).await;
        }
        let on_the_ground = VehicleDownload::read(&mut vehicle, &inputs).await?.vehicle(&mut vehicle, &inputs).await?;
        send_polygon(&station, vehicle.peer.system, home).await?;
        let Some(Outcome::Survey { survey, .. }) = outcome.recv().await.transpose()? else {
            anyhow::bail!("the service ended without a survey");
        };
        print::line("\nPlanned");
        print::summary(survey.summary());
        let page = write_page(self.output, &survey, &inputs, &on_the_ground)?;
        print::row("Page", page.display());
        fly(&mut vehicle, &survey).await
    }
}

/// Writes the HTML report. The default is a temporary folder, so that no file of the user is created or replaced.
fn write_page(path: Option<PathBuf>, survey: &Survey, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<PathBuf> {
    let fresh = || match tempfile::Builder::new().prefix("skylace-demo-").tempdir() {
        Ok(folder) => Ok(folder.keep().join("survey.html")),
        Err(error) => fail!(File, "cannot make a temporary folder for the page ({error}); name a file with -o"),
    };
    let path = path.map_or_else(fresh, Ok)?;
    let comparison =
        Comparison::new(&PlanSource::Area(survey.area.clone()), inputs, vehicle, Some(survey.summary())).ok();
    Report { survey, title: "Skylace demo".into(), comparison }.write(std::slice::from_ref(&path))?;
    Ok(path)
}

fn any_port() -> Url {
    Url::TcpIn("127.0.0.1:0".into())
}

fn url_of(links: &Links, link: usize) -> anyhow::Result<Url> {
    Ok(Url::TcpOut(links.listens_at(link).context("the link does not listen")?.to_string()))
}

async fn start_autopilot(inputs: &PlanInputs, home: Home, speedup: f64) -> anyhow::Result<Url> {
    let autopilot =
        inputs.get(|settings| settings.autopilot).or(inputs.parameters.autopilot()).unwrap_or(Autopilot::ArduPilot);
    let mut parameters = inputs.parameters.clone();
    if autopilot == Autopilot::Px4 {
        // PX4 requires a landing by default, and the demo mission has none.
        parameters.set("MIS_TKO_LAND_REQ", 0.0);
    }
    let wind = inputs.get(|settings| settings.wind).unwrap_or_default();
    let vehicle =
        SimulatedVehicle::new(Setup { autopilot, home, wind, speedup, parameters, max_items: Some(u16::MAX.into()) })?;
    let links = Links::open(&[any_port()]).await?;
    let url = url_of(&links, 0)?;
    tokio::spawn(sim::run(vehicle, links));
    Ok(url)
}

/// Sends the polygon as a fence upload, and prints each STATUSTEXT up to the final result.
async fn send_polygon(station: &Hub, system: u8, home: Home) -> anyhow::Result<()> {
    let frame = LocalFrame::at(home.place);
    let polygon = fence_items(&FIELD_M.map(|(east_m, north_m)| frame.to_place(Point::new(east_m, north_m))));
    print::line(format_args!(
        "A ground station sends a polygon of {} points to component {SKYLACE_COMPONENT}, and receives:",
        polygon.len()
    ));
    let (skylace, mut listener) = (Address { system, component: SKYLACE_COMPONENT }, station.listen());
    // Until the autopilot has Skylace's heartbeat, it would store the polygon as its own fence.
    let heartbeat = async { while listener.next().await.from != skylace {} };
    timeout(TIMEOUT, heartbeat).await.context("the service sent no heartbeat")?;
    Session::new(station.clone(), skylace)
        .run("sending the polygon", Upload::new(skylace, List::MAV_MISSION_TYPE_FENCE, polygon, Window::LOCKSTEP))
        .await?;
    loop {
        let received = timeout(TIMEOUT, listener.next()).await.context("the service stopped sending messages")?;
        if let Some(text) = text_of(&received.message) {
            print::line(format_args!("  {text}"));
            if text.starts_with("Survey ") {
                return Ok(());
            }
        }
    }
}

/// The page never arms an aircraft, so the terminal stands in for the pilot.
async fn fly_on_enter(vehicle: &mut Session) -> anyhow::Result<()> {
    let ((pressed, mut presses), mut stop) = (mpsc::channel(1), std::pin::pin!(stop_signal()?));
    std::thread::spawn(move || std::io::stdin().lines().try_for_each(|_| pressed.blocking_send(())));
    print::line(
        "Upload a survey on the page. Then press Enter here to fly it, and Enter again to land. Ctrl+C ends the demo.",
    );
    loop {
        tokio::select! {
            Some(()) = presses.recv() => {
                let is_flying = vehicle.status()?.is_armed();
                match set_flying(vehicle, !is_flying).await {
                    Ok(()) => print::line(if is_flying { "The aircraft has landed." } else { "The aircraft is flying." }),
                    Err(error) => print::note(format_args!("{error}; upload a survey first")),
                }
            }
            () = &mut stop => return Ok(()),
        }
    }
}

async fn set_flying(vehicle: &mut Session, is_flying: bool) -> anyhow::Result<()> {
    for order in
        is_flying.then_some(MavCmd::MAV_CMD_MISSION_START).into_iter().chain([MavCmd::MAV_CMD_COMPONENT_ARM_DISARM])
    {
        let result_in = |message: &MavMessage| match message {
            MavMessage::COMMAND_ACK(ack) if ack.command == order => Some(ack.result),
            _ => None,
        };
        let ask = RetriedRequest::optional(command(vehicle.peer, order, [is_flying.into(), 0.0, 0.0]), result_in);
        let result = vehicle.run("starting the flight", ask).await?;
        anyhow::ensure!(
            result == Some(MavResult::MAV_RESULT_ACCEPTED),
            "the built-in autopilot did not start the flight"
        );
    }
    Ok(())
}

async fn fly(vehicle: &mut Session, survey: &Survey) -> anyhow::Result<()> {
    let mut listener = vehicle.hub.listen();
    set_flying(vehicle, true).await?;
    let (mut photos, mut times_s) = (Vec::new(), Vec::new());
    loop {
        let received =
            timeout(TIMEOUT, listener.next()).await.context("the built-in autopilot stopped sending messages")?;
        let time_s = match received.message.other() {
            Some(MavMessage::CAMERA_FEEDBACK(photo)) => photo.time_usec as f64 / 1e6,
            Some(MavMessage::CAMERA_IMAGE_CAPTURED(photo)) => f64::from(photo.time_boot_ms) / 1e3,
            Some(MavMessage::MISSION_CURRENT(current))
                if current.mission_state == MissionState::MISSION_STATE_COMPLETE =>
            {
                break;
            }
            _ => continue,
        };
        photos.extend(
            received
                .message
                .other()
                .and_then(|message| photo_in(message, None))
                .map(|photo| (photo.place, photo.roll_deg)),
        );
        times_s.push(time_s);
    }
    let coverage = survey.coverage_of(&photos);
    let survey_s = times_s.last().zip(times_s.first()).map_or(0.0, |(last_s, first_s)| last_s - first_s);
    print::line(format_args!("\nFlown by the built-in autopilot, {SPEEDUP} times faster than real time"));
    print::row(
        "Photos",
        format_args!("{}, of which {} were banked or off their line", coverage.photos, coverage.unclean_photos),
    );
    print::row("Coverage", format_args!("{:.1}% from clean photos", coverage.clean_share * 100.0));
    print::row("Time", format_args!("{} from first photo to last", print::minutes(survey_s)));
    Ok(())
}
