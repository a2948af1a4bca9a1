//! Reads what a plan needs from the vehicle. It changes nothing there.

use std::time::Duration;

use mavlink::MessageData;

use super::Session;
use crate::error::{Result, fail};
use crate::mission::{MissionItem, first_seq, zones_of};
use crate::protocol::mav::*;
use crate::protocol::parameters::ReadParameters;
use crate::protocol::{Ask, Download, List, request_message};
use crate::survey::{Preferences, Vehicle};
use crate::world::{Autopilot, Firmware, Home, LatLon, Parameters};

/// How long a vehicle that has just started is given to find its home.
const HOME_WAIT_S: u32 = 8;

pub(crate) async fn inspect(session: &mut Session, preferences: &Preferences) -> Result<Vehicle> {
    let heartbeat = session.status()?.heartbeat;
    let is_vtol = is_vtol(heartbeat.mavtype)?;
    let autopilot = autopilot_of(heartbeat.autopilot, preferences.get(|settings| settings.autopilot))?;

    let rows = session.run("reading the mission", Download::new(session.peer, List::MAV_MISSION_TYPE_MISSION)).await?;
    let (home_row, mission) = rows.split_at(first_seq(autopilot).min(rows.len()));
    let version = Ask::briefly(request_message(session.peer, AUTOPILOT_VERSION_DATA::ID), |message| match message {
        MavMessage::AUTOPILOT_VERSION(version) => Some(version.clone()),
        _ => None,
    });
    let version = session.run("reading the version", version).await?;
    let parameters = read_parameters(session, autopilot).await?;
    let fence = match session.run("reading the fence", Download::new(session.peer, List::MAV_MISSION_TYPE_FENCE)).await
    {
        Err(_) if has_no_fence_store(&heartbeat, version.as_ref()) => Vec::new(),
        fence => zones_of(&fence?).map_err(|error| error.within("the vehicle's fence"))?,
    };

    let mut home = read_home(session).await?.or(home_row.first().and_then(home_in));
    for _ in 0..HOME_WAIT_S {
        if home.is_none() && preferences.get(|settings| settings.home).is_none() {
            tokio::time::sleep(Duration::from_secs(1)).await;
            home = read_home(session).await?;
        }
    }
    let status = session.status()?;
    let firmware =
        version.map(|version| version.flight_sw_version.to_be_bytes()).map(|[major, minor, ..]| Firmware(major, minor));
    Ok(Vehicle {
        autopilot: Some(autopilot),
        firmware: firmware.filter(|firmware| *firmware > Firmware(0, 0)),
        is_vtol,
        parameters,
        home,
        heading_deg: status.heading_deg,
        wind: status.wind.estimate(session.hub.now()),
        mission: mission.to_vec(),
        fence,
    })
}

fn is_vtol(kind: MavType) -> Result<bool> {
    use MavType::*;
    match kind {
        MAV_TYPE_FIXED_WING | MAV_TYPE_GENERIC => Ok(false),
        MAV_TYPE_VTOL_TAILSITTER_DUOROTOR
        | MAV_TYPE_VTOL_TAILSITTER_QUADROTOR
        | MAV_TYPE_VTOL_TILTROTOR
        | MAV_TYPE_VTOL_FIXEDROTOR
        | MAV_TYPE_VTOL_TAILSITTER
        | MAV_TYPE_VTOL_TILTWING
        | MAV_TYPE_VTOL_RESERVED5 => Ok(true),
        other => fail!(
            WrongVehicle,
            "the vehicle is a {other:?}, not a fixed wing or VTOL; for a multirotor, use the ground station's own survey"
        ),
    }
}

fn autopilot_of(reported: MavAutopilot, asked: Option<Autopilot>) -> Result<Autopilot> {
    let known = match reported {
        MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA => Some(Autopilot::ArduPilot),
        MavAutopilot::MAV_AUTOPILOT_PX4 => Some(Autopilot::Px4),
        _ => None,
    };
    match (known, asked) {
        (Some(known), Some(asked)) if known != asked => {
            fail!(WrongVehicle, "the vehicle runs {known}, not {asked}; leave out --autopilot")
        }
        (Some(autopilot), _) | (None, Some(autopilot)) => Ok(autopilot),
        (None, None) => fail!(
            WrongVehicle,
            "the vehicle reports {reported:?}; if it flies missions as ArduPlane or PX4 does, say which with --autopilot"
        ),
    }
}

/// Silence about the fence is a link failure, unless it comes from another autopilot that does not claim to store one.
fn has_no_fence_store(heartbeat: &HEARTBEAT_DATA, version: Option<&AUTOPILOT_VERSION_DATA>) -> bool {
    let claims_one = version.is_some_and(|version| {
        version.capabilities.contains(MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_MISSION_FENCE)
    });
    autopilot_of(heartbeat.autopilot, None).is_err() && !claims_one
}

async fn read_parameters(session: &mut Session, autopilot: Autopilot) -> Result<Parameters> {
    let mut names: Vec<Vec<String>> =
        autopilot.spellings().iter().map(|spelling| spelling.names().map(|(name, _)| name.into()).collect()).collect();
    let mut parameters = Parameters::default();
    while !names.is_empty() {
        let read = session.run("reading parameters", ReadParameters::new(session.peer, autopilot, names)).await?;
        parameters = parameters.iter().chain(read.iter()).collect();
        let follow_ups =
            if read == Parameters::default() { Vec::new() } else { autopilot.follow_up_names(&parameters) };
        names = follow_ups.into_iter().map(|name| vec![name]).collect();
    }
    Ok(parameters)
}

async fn read_home(session: &mut Session) -> Result<Option<Home>> {
    let ask = Ask::briefly(request_message(session.peer, HOME_POSITION_DATA::ID), |message| match message {
        MavMessage::HOME_POSITION(home) if (home.latitude, home.longitude) != (0, 0) => {
            Home::new(LatLon::from_e7(home.latitude, home.longitude).ok()?, f64::from(home.altitude) / 1e3).ok()
        }
        _ => None,
    });
    session.run("reading home", ask).await
}

fn home_in(row: &MissionItem) -> Option<Home> {
    Home::new(row.place()?, row.z.into()).ok()
}
