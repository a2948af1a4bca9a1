//! Reads what a plan needs from the vehicle. It changes nothing there.

use std::time::Duration;

use mavlink::MessageData;

use super::current_item::read_current_seq;
use crate::error::{Result, fail};
use crate::hub::Session;
use crate::mission::{MissionItem, first_seq, zones_of};
use crate::protocol::mav::*;
use crate::protocol::parameters::ReadParameters;
use crate::protocol::{List, RetriedRequest, TransferMonitor, request_message};
use crate::survey::{PlanInputs, VehicleState};
use crate::upload::model::pending_write::{Identity, MissionSnapshot, is_same, replaced};
use crate::world::{Autopilot, Firmware, Home, LatLon, Parameters};

/// How long a vehicle that has just started may take to set its home position.
const HOME_WAIT_S: u32 = 8;
/// A read that took no longer than this is cheap to make again.
const QUICK_READ: Duration = Duration::from_secs(1);

/// A vehicle's identity, mission and fence.
pub(crate) struct VehicleDownload {
    pub identity: Identity,
    pub(crate) held: MissionSnapshot,
    pub(crate) has_fence_store: bool,
    has_rally_store: bool,
    firmware: Option<Firmware>,
    traffic_before: TransferMonitor,
    was_quick: bool,
}

impl VehicleDownload {
    pub async fn read(session: &mut Session, inputs: &PlanInputs) -> Result<Self> {
        let heartbeat = session.status()?.heartbeat;
        is_vtol(heartbeat.mavtype)?;
        let autopilot = autopilot_of(session, inputs)?;
        let (traffic_before, started) = (session.hub.traffic(), session.hub.now());
        let mut held = read_mission(session, "reading the mission", autopilot).await?;
        let was_quick = session.hub.now() - started <= QUICK_READ;
        let mut version = read_version(session).await?;
        let fence = match session.read("reading the fence", List::MAV_MISSION_TYPE_FENCE).await {
            Err(_) if has_no_fence_store(&heartbeat, version.as_ref()) => None,
            fence => Some(fence?),
        };
        // The link has just worked, so a second missing reply means that the vehicle does not send this message.
        if version.is_none() {
            version = read_version(session).await?;
        }
        held.current_seq = read_current_seq(session).await?;
        let firmware = version.as_ref().map(|version| version.flight_sw_version.to_be_bytes());
        Ok(Self {
            identity: identity_of(session, autopilot, version.as_ref()),
            has_fence_store: fence.is_some(),
            has_rally_store: claims(version.as_ref(), MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_MISSION_RALLY),
            held: MissionSnapshot { fence: fence.unwrap_or_default(), ..held },
            firmware: firmware.map(|[major, minor, ..]| Firmware(major, minor)).filter(|known| *known > Firmware(0, 0)),
            traffic_before,
            was_quick,
        })
    }

    /// Returns the current mission and fence, and fails if the mission has changed since it was read. An upload through
    /// another port may leave no trace, so the lists are read again unless that would keep the pilot waiting.
    pub(crate) async fn current_snapshot(&self, session: &mut Session) -> Result<MissionSnapshot> {
        let (traffic, autopilot) = (session.hub.traffic(), self.identity.autopilot);
        if !self.was_quick
            && !traffic.shows_change_since(&self.traffic_before)
            && session.hub.now() >= traffic.busy_until
        {
            return Ok(self.held.clone());
        }
        let held = read_back(session, autopilot, self.has_fence_store).await?;
        if is_same(autopilot, &self.held.mission, &held.mission) { Ok(held) } else { Err(replaced(false)) }
    }

    /// Reads the rest of what a plan needs.
    pub async fn vehicle(&self, session: &mut Session, inputs: &PlanInputs) -> Result<VehicleState> {
        let autopilot = self.identity.autopilot;
        let mut rally = Vec::new();
        if self.has_rally_store {
            rally = session.read("reading the rally points", List::MAV_MISSION_TYPE_RALLY).await?;
        }
        let mut parameters = read_parameters(session, autopilot).await?;
        let mut home = read_home(session).await?.or(self.held.home_row.first().and_then(home_in));
        for _ in 0..HOME_WAIT_S {
            if home.is_none() && inputs.get(|settings| settings.home).is_none() {
                tokio::time::sleep(Duration::from_secs(1)).await;
                home = read_home(session).await?;
            }
        }
        if parameters == Parameters::default() {
            parameters = read_parameters(session, autopilot).await?;
        }
        // Both autopilots have parameters. A plan without them would ignore the limits of the fence.
        let status = session.status()?;
        if parameters == Parameters::default()
            && self.firmware.is_some()
            && known_autopilot(status.heartbeat.autopilot).is_some()
        {
            fail!(Link, "the vehicle sent no parameters; check the link and try again");
        }
        Ok(VehicleState {
            autopilot: Some(autopilot),
            firmware: self.firmware,
            is_vtol: is_vtol(status.heartbeat.mavtype)?,
            parameters,
            home,
            heading_deg: status.heading_deg,
            wind: status.wind.estimate(session.hub.now()),
            flown_airspeed_mps: status.flown_airspeed_mps,
            mission: self.held.mission.clone(),
            fence: zones_of(&self.held.fence).map_err(|error| error.within("the vehicle's fence"))?,
            rally,
        })
    }
}

pub(crate) async fn identify(session: &mut Session, inputs: &PlanInputs) -> Result<Identity> {
    let (autopilot, version) = (autopilot_of(session, inputs)?, read_version(session).await?);
    Ok(identity_of(session, autopilot, version.as_ref()))
}

/// Reads back the mission and the fence, but not the current item.
pub(crate) async fn read_back(
    session: &mut Session,
    autopilot: Autopilot,
    has_fence_store: bool,
) -> Result<MissionSnapshot> {
    let mut fence = Vec::new();
    if has_fence_store {
        fence = session.read("verifying the fence", List::MAV_MISSION_TYPE_FENCE).await?;
    }
    Ok(MissionSnapshot { fence, ..read_mission(session, "verifying", autopilot).await? })
}

pub(crate) async fn read_mission(
    session: &mut Session,
    doing: &'static str,
    autopilot: Autopilot,
) -> Result<MissionSnapshot> {
    let mut home_row = session.read(doing, List::MAV_MISSION_TYPE_MISSION).await?;
    let mission = home_row.split_off(first_seq(autopilot).min(home_row.len()));
    session.last_read = Some((mission.clone(), session.hub.traffic()));
    Ok(MissionSnapshot { home_row, mission, ..MissionSnapshot::default() })
}

async fn read_version(session: &mut Session) -> Result<Option<AUTOPILOT_VERSION_DATA>> {
    let ask =
        RetriedRequest::optional(request_message(session.peer, AUTOPILOT_VERSION_DATA::ID), |message| match message {
            MavMessage::AUTOPILOT_VERSION(version) => Some(version.clone()),
            _ => None,
        });
    session.run("reading the version", ask).await
}

/// The longer serial number, `uid2`, is preferred when the vehicle reports it.
fn identity_of(session: &Session, autopilot: Autopilot, version: Option<&AUTOPILOT_VERSION_DATA>) -> Identity {
    let numbers = version.into_iter().flat_map(|version| [version.uid2.to_vec(), version.uid.to_be_bytes().to_vec()]);
    let uid = numbers.into_iter().find(|bytes| bytes.iter().any(|byte| *byte != 0));
    let uid = uid.map(|bytes| bytes.iter().map(|byte| format!("{byte:02x}")).collect());
    Identity { autopilot, system: session.peer.system, uid }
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
            short: ["The vehicle is a {other:?}"],
            "the vehicle is a {other:?}, not a fixed wing or VTOL; for a multirotor, use the ground station's survey tool"
        ),
    }
}

fn known_autopilot(reported: MavAutopilot) -> Option<Autopilot> {
    match reported {
        MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA => Some(Autopilot::ArduPilot),
        MavAutopilot::MAV_AUTOPILOT_PX4 => Some(Autopilot::Px4),
        _ => None,
    }
}

pub(crate) fn autopilot_of(session: &Session, inputs: &PlanInputs) -> Result<Autopilot> {
    let reported = session.status()?.heartbeat.autopilot;
    match (known_autopilot(reported), inputs.get(|settings| settings.autopilot)) {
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

/// No reply about the fence means a link failure, except from an unknown autopilot that does not claim to store one.
fn has_no_fence_store(heartbeat: &HEARTBEAT_DATA, version: Option<&AUTOPILOT_VERSION_DATA>) -> bool {
    known_autopilot(heartbeat.autopilot).is_none()
        && !claims(version, MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_MISSION_FENCE)
}

fn claims(version: Option<&AUTOPILOT_VERSION_DATA>, capability: MavProtocolCapability) -> bool {
    version.is_some_and(|version| version.capabilities.contains(capability))
}

async fn read_parameters(session: &mut Session, autopilot: Autopilot) -> Result<Parameters> {
    let mut parameters = Parameters::default();
    for round in 0.. {
        let names = autopilot.names_to_read(round, &parameters);
        if names.is_empty() {
            break;
        }
        let read = session.run("reading parameters", ReadParameters::new(session.peer, autopilot, names)).await?;
        if read == Parameters::default() {
            break;
        }
        parameters = parameters.iter().chain(read.iter()).collect();
    }
    Ok(parameters)
}

async fn read_home(session: &mut Session) -> Result<Option<Home>> {
    let ask =
        RetriedRequest::optional(request_message(session.peer, HOME_POSITION_DATA::ID), |message| match message {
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
