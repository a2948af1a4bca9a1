//! Provides the test bench: a vehicle, Skylace and a ground station, on links where a test can drop or change messages.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::task::JoinHandle;
use tokio::time::{interval, sleep};

use crate::error::Result;
use crate::hub::{Hub, Role, SKYLACE_COMPONENT, Session};
use crate::link::Links;
use crate::link::lossy_link::{End, LossyLink};
use crate::mission::detect::gcs_fixtures::{GroundStation, grid};
use crate::mission::{MissionItem, command, first_difference, first_seq};
use crate::protocol;
use crate::protocol::mav::{MavCmd, MavMessage, PARAM_SET_DATA};
use crate::protocol::text::text_of;
use crate::protocol::{Address, List, Message, Transfer, Upload, Window};
use crate::service::serve;
use crate::service::serve::Service;
use crate::sim::{ADDRESS, Setup, SimulatedVehicle};
use crate::survey::Settings;
use crate::testing::{home, inputs_with, ring};
use crate::upload::*;
use crate::upload::{
    Identity, MissionSnapshot, Transaction, WriteKind, change_to, identify, outcome_of, read_current_seq, set_current,
};
use crate::world::{Autopilot, Parameters, Point, Wind};

pub const BOTH: [Autopilot; 2] = [Autopilot::ArduPilot, Autopilot::Px4];
pub const SKYLACE: Address = Address { system: 1, component: SKYLACE_COMPONENT };
pub const MISSION: List = List::MAV_MISSION_TYPE_MISSION;
pub const FENCE: List = List::MAV_MISSION_TYPE_FENCE;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wiring {
    OnBoard,
    Relay,
}

pub fn each_setup() -> impl Iterator<Item = (Autopilot, Wiring)> {
    BOTH.into_iter().flat_map(|autopilot| [Wiring::OnBoard, Wiring::Relay].map(|wiring| (autopilot, wiring)))
}

pub fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

/// Receives every message between Skylace and the vehicle, and returns the messages to deliver instead.
type Tamper = Box<dyn FnMut(Message) -> Vec<Message> + Send>;

/// The bench ends its tasks when it is dropped.
pub struct Bench {
    pub autopilot: Autopilot,
    /// The link between Skylace and the vehicle.
    pub radio: LossyLink,
    pub gcs_radio: LossyLink,
    pub session: Session,
    pub station: Session,
    pub uploader: Uploader,
    pub old: Vec<MissionItem>,
    pub vehicle: Arc<Mutex<SimulatedVehicle>>,
    tamper: Arc<Mutex<Tamper>>,
    /// The messages that the ground station has received from Skylace, with their times.
    received: Arc<Mutex<Vec<(Duration, Message)>>>,
    tasks: Vec<JoinHandle<()>>,
}

impl Drop for Bench {
    fn drop(&mut self) {
        self.tasks.iter().for_each(JoinHandle::abort);
    }
}

impl Bench {
    pub async fn new(autopilot: Autopilot) -> Self {
        Self::with(autopilot, Wiring::Relay, 0, None).await
    }

    /// The vehicle starts with a mission that has a takeoff and a landing. Its current item is 2.
    pub async fn with(autopilot: Autopilot, wiring: Wiring, seed: u64, max_items: Option<usize>) -> Self {
        let (wind, parameters) = (Wind::default(), Parameters::default());
        let setup =
            Setup { autopilot, home: home(), wind, speedup: 1.0, parameters, max_items: max_items.or(Some(700)) };
        let vehicle = Arc::new(Mutex::new(SimulatedVehicle::new(setup).unwrap()));
        let (radio, gcs_radio) = (LossyLink::new(seed), LossyLink::new(seed));
        let [mut of_vehicle, mut of_skylace, mut of_station] = [(); 3].map(|()| End::new());
        of_skylace.join(&mut of_vehicle, &radio);
        of_station.join(if wiring == Wiring::Relay { &mut of_skylace } else { &mut of_vehicle }, &gcs_radio);

        let (tamper, received) = (Arc::new(Mutex::new(Box::new(|message| vec![message]) as Tamper)), Arc::default());
        let skylace = Hub::start(of_skylace.into_links(), Role::Companion { system: Some(1) }, false);
        let station = Hub::start(of_station.into_links(), Role::Gcs, false);
        let tasks = vec![
            tokio::spawn(run_vehicle(
                Arc::clone(&vehicle),
                of_vehicle.into_links(),
                Arc::clone(&tamper),
                radio.clone(),
            )),
            tokio::spawn(record_received(station.clone(), Arc::clone(&received))),
        ];
        let session = Session::with_vehicle(&skylace, seconds(5)).await.unwrap();
        let station = Session::with_vehicle(&station, seconds(5)).await.unwrap();
        let uploader = Uploader {
            inputs: inputs_with(Settings::default()),
            state: StateDir::default(),
            while_armed: false,
            unfence: false,
        };
        let old = mission_around(&[waypoint(600.0, -400.0, 80.0), waypoint(-900.0, -400.0, 80.0)]);
        let mut bench =
            Self { autopilot, radio, gcs_radio, session, station, uploader, old, vehicle, tamper, received, tasks };
        bench.upload(&bench.old.clone()).await.unwrap();
        bench.station.hub.send(0, set_current(ADDRESS, 2));
        sleep(seconds(2)).await;
        bench
    }

    pub async fn serve(&mut self, hands_free: bool) {
        let service = Service {
            uploader: self.uploader.clone(),
            hands_free,
            allowed: Vec::new(),
            on_watchdog_tick: || (),
            remote: Default::default(),
        };
        self.tasks.push(tokio::spawn(serve(self.session.hub.clone(), service, std::future::pending::<()>(), drop)));
        sleep(seconds(1)).await;
    }

    /// Ends the service at once, as a power cut would.
    pub async fn kill(&mut self) {
        let service = self.tasks.pop().unwrap();
        service.abort();
        service.await.ok();
    }

    /// Makes Skylace write these items to the vehicle, without planning.
    pub async fn commit(&mut self, items: &[MissionItem]) -> Result<()> {
        let download = VehicleDownload::read(&mut self.session, &self.uploader.inputs).await?;
        let new = MissionSnapshot { home_row: self.rows(&[]), mission: items.to_vec(), ..download.held.clone() };
        let (change, record) =
            (change_to(&download, WriteKind::Area, new), self.uploader.state.record_for(&download.identity));
        let held = download.current_snapshot(&mut self.session).await?;
        let commit = Transaction::new(&mut self.session, &self.uploader.state, record, change.clone(), false);
        outcome_of(commit.run(Some(held)).await, &change)
    }

    pub async fn identity(&mut self) -> Identity {
        identify(&mut self.session, &self.uploader.inputs).await.unwrap()
    }

    pub fn rows(&self, items: &[MissionItem]) -> Vec<MissionItem> {
        [&vec![MissionItem::home(home()); first_seq(self.autopilot)], items].concat()
    }

    /// Uploads a mission from the ground station.
    pub async fn upload(&mut self, items: &[MissionItem]) -> Result<()> {
        self.upload_list(MISSION, self.rows(items)).await
    }

    pub async fn upload_list(&mut self, list: List, items: Vec<MissionItem>) -> Result<()> {
        self.station.run("uploading", Upload::new(ADDRESS, list, items, Window::LOCKSTEP)).await
    }

    /// Uploads from the ground station as QGroundControl does: the mission, the fence and the rally points.
    pub async fn upload_plan(&mut self, items: &[MissionItem], fence: &[MissionItem]) {
        self.upload(items).await.unwrap();
        self.upload_list(FENCE, fence.to_vec()).await.unwrap();
        self.upload_list(List::MAV_MISSION_TYPE_RALLY, Vec::new()).await.unwrap();
    }

    pub fn command(&self, to: Address, command: MavCmd, first: f32) {
        self.station.hub.send(0, protocol::command(to, command, [first, 0.0, 0.0]));
    }

    /// Requests an action. Returns the verdicts that have arrived since the last call.
    pub async fn press(&mut self, action: u8) -> Vec<String> {
        self.command(SKYLACE, MavCmd::MAV_CMD_USER_1, action.into());
        self.verdicts_after(20).await
    }

    pub async fn set(&self, name: &str, param_value: f32) {
        let Address { system: target_system, component: target_component } = SKYLACE;
        let set = PARAM_SET_DATA {
            param_id: name.into(),
            param_value,
            target_system,
            target_component,
            ..Default::default()
        };
        self.station.hub.send(0, MavMessage::PARAM_SET(set).into());
        sleep(Duration::from_millis(1)).await;
    }

    pub fn tamper(&self, tamper: impl FnMut(Message) -> Vec<Message> + Send + 'static) {
        *self.tamper.lock().unwrap() = Box::new(tamper);
    }

    pub fn vehicle(&self) -> MutexGuard<'_, SimulatedVehicle> {
        self.vehicle.lock().unwrap()
    }

    pub fn mission(&self) -> Vec<MissionItem> {
        self.vehicle().mission().to_vec()
    }

    pub fn holds(&self, items: &[MissionItem]) -> bool {
        first_difference(self.autopilot, items, self.vehicle().mission()).is_none()
    }

    pub async fn current_seq(&mut self) -> usize {
        read_current_seq(&mut self.station).await.unwrap().unwrap().into()
    }

    /// Returns what the ground station has received from Skylace since the last call.
    pub fn received(&self) -> Vec<(Duration, Message)> {
        std::mem::take(&mut self.received.lock().unwrap())
    }

    pub async fn texts_after(&self, wait_s: u64) -> Vec<String> {
        sleep(seconds(wait_s)).await;
        self.received().iter().filter_map(|(_, message)| text_of(message).map(String::from)).collect()
    }

    pub async fn verdicts_after(&self, wait_s: u64) -> Vec<String> {
        self.texts_after(wait_s).await.into_iter().filter(|text| is_verdict(text)).collect()
    }
}

pub fn is_verdict(text: &str) -> bool {
    ["Survey ready", "Survey failed", "Mission restored"].iter().any(|start| text.starts_with(start))
}

#[track_caller]
pub fn assert_one(verdicts: &[String], start: &str) {
    assert!(matches!(verdicts, [verdict] if verdict.starts_with(start)), "{verdicts:?} is not one {start:?}");
}

pub fn waypoint(east_m: f64, north_m: f64, height_m: f64) -> MissionItem {
    MissionItem::placed(command::WAYPOINT, [0.0; 4], ring(&[(east_m, north_m)])[0], height_m)
}

/// Puts these items between a takeoff and a landing.
pub fn mission_around(items: &[MissionItem]) -> Vec<MissionItem> {
    let takeoff = MissionItem { command: command::TAKEOFF, ..waypoint(200.0, -400.0, 40.0) };
    let land = MissionItem { command: command::LAND, ..waypoint(0.0, -400.0, 0.0) };
    [&[takeoff], items, &[MissionItem::action(command::LAND_START, [0.0; 4]), waypoint(-500.0, -400.0, 30.0), land]]
        .concat()
}

/// Returns a mission of `count` items. Missions at different heights share no waypoint.
pub fn long_mission(count: u32, height_m: f64) -> Vec<MissionItem> {
    mission_around(&Vec::from_iter((4..count).map(|index| waypoint(f64::from(index), 100.0, height_m))))
}

/// Returns a QGroundControl survey of five lines.
pub fn stock_survey(height_m: f64) -> Vec<MissionItem> {
    mission_around(&GroundStation::QGC_DEFAULT.survey(&grid(Point::origin(), 0.0, 42.0, &[0, 1, 2, 3, 4]), height_m))
}

/// Returns the mission item, if the message carries one to the vehicle.
pub fn uploaded(message: &mut Message) -> Option<(u16, &mut MissionItem)> {
    match message {
        Message::Transfer { to: ADDRESS, transfer: Transfer::Item { seq, item, .. }, .. } => Some((*seq, item)),
        _ => None,
    }
}

async fn record_received(station: Hub, notes: Arc<Mutex<Vec<(Duration, Message)>>>) {
    let mut listener = station.listen();
    loop {
        let received = listener.next().await;
        notes.lock().unwrap().extend((received.from == SKYLACE).then(|| (station.now(), received.message.clone())));
    }
}

async fn run_vehicle(
    vehicle: Arc<Mutex<SimulatedVehicle>>,
    mut links: Links,
    tamper: Arc<Mutex<Tamper>>,
    clock: LossyLink,
) {
    let mut ticks = interval(Duration::from_millis(125));
    loop {
        let received = tokio::select! {
            biased;
            Some(received) = links.receive() => Some(received),
            _ = ticks.tick() => None,
        };
        let (mut vehicle, mut tamper, now) = (vehicle.lock().unwrap(), tamper.lock().unwrap(), clock.now());
        match received {
            Some((link, frame)) => {
                let (from, message) = (frame.sender(), crate::sim::route(&links, link, &frame));
                let arriving =
                    message.into_iter().flat_map(|sent| if from == SKYLACE { tamper(sent) } else { vec![sent] });
                arriving.for_each(|message| vehicle.handle_message(now, (link, from), &message));
            }
            None => vehicle.handle_time(now),
        }
        for (link, sent) in vehicle.poll_transmit() {
            let leaving = if sent.target().includes(SKYLACE) { tamper(sent) } else { vec![sent] };
            leaving.iter().for_each(|message| links.send(link, ADDRESS, message));
        }
    }
}
