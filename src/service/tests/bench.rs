//! A vehicle, Skylace and a ground station, joined by radios that a test can spoil and tamper with.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::task::JoinHandle;
use tokio::time::{interval, sleep};

use crate::error::Result;
use crate::hub::{Hub, Role, SKYLACE_COMPONENT, Session};
use crate::link::Links;
use crate::link::lossy_link::{End, LossyLink};
use crate::mission::detect::gcs_fixtures::{Station, grid};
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

/// Sees every message that passes between Skylace and the vehicle, and gives what arrives in its place.
type Tamper = Box<dyn FnMut(Message) -> Vec<Message> + Send>;

/// Ends its tasks when it is dropped.
pub struct Bench {
    pub autopilot: Autopilot,
    /// Between Skylace and the vehicle.
    pub radio: LossyLink,
    pub stations_radio: LossyLink,
    pub session: Session,
    pub station: Session,
    pub uploader: Uploader,
    pub old: Vec<MissionItem>,
    pub vehicle: Arc<Mutex<SimulatedVehicle>>,
    tamper: Arc<Mutex<Tamper>>,
    /// What the station has heard from Skylace, and when.
    heard: Arc<Mutex<Vec<(Duration, Message)>>>,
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

    /// A vehicle that holds a mission with a takeoff and a landing, and stands at its item 2.
    pub async fn with(autopilot: Autopilot, wiring: Wiring, seed: u64, max_items: Option<usize>) -> Self {
        let (wind, parameters) = (Wind::default(), Parameters::default());
        let setup =
            Setup { autopilot, home: home(), wind, speedup: 1.0, parameters, max_items: max_items.or(Some(700)) };
        let vehicle = Arc::new(Mutex::new(SimulatedVehicle::new(setup).unwrap()));
        let (radio, stations_radio) = (LossyLink::new(seed), LossyLink::new(seed));
        let [mut of_vehicle, mut of_skylace, mut of_station] = [(); 3].map(|()| End::new());
        of_skylace.join(&mut of_vehicle, &radio);
        of_station.join(if wiring == Wiring::Relay { &mut of_skylace } else { &mut of_vehicle }, &stations_radio);

        let (tamper, heard) = (Arc::new(Mutex::new(Box::new(|message| vec![message]) as Tamper)), Arc::default());
        let skylace = Hub::start(of_skylace.into_links(), Role::Companion { system: Some(1) }, false);
        let station = Hub::start(of_station.into_links(), Role::Station, false);
        let tasks = vec![
            tokio::spawn(run_vehicle(
                Arc::clone(&vehicle),
                of_vehicle.into_links(),
                Arc::clone(&tamper),
                radio.clone(),
            )),
            tokio::spawn(take_notes(station.clone(), Arc::clone(&heard))),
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
            Self { autopilot, radio, stations_radio, session, station, uploader, old, vehicle, tamper, heard, tasks };
        bench.upload(&bench.old.clone()).await.unwrap();
        bench.station.hub.send(0, set_current(ADDRESS, 2));
        sleep(seconds(2)).await;
        bench
    }

    pub async fn serve(&mut self, hands_free: bool) {
        let service = Service { uploader: self.uploader.clone(), hands_free, allowed: Vec::new(), on_pulse: || () };
        self.tasks.push(tokio::spawn(serve(self.session.hub.clone(), service, std::future::pending::<()>(), drop)));
        sleep(seconds(1)).await;
    }

    /// Ends the service wherever it is, as a power cut would.
    pub async fn kill(&mut self) {
        let service = self.tasks.pop().unwrap();
        service.abort();
        service.await.ok();
    }

    /// Has Skylace put these items on the vehicle, with no planning.
    pub async fn commit(&mut self, items: &[MissionItem]) -> Result<()> {
        let download = VehicleDownload::read(&mut self.session, &self.uploader.inputs).await?;
        let new = MissionSnapshot { home_row: self.rows(&[]), mission: items.to_vec(), ..download.held.clone() };
        let (change, record) =
            (change_to(&download, WriteKind::Area, new), self.uploader.state.record_of(&download.identity));
        let held = download.held_now(&mut self.session).await?;
        let commit = Transaction::new(&mut self.session, &self.uploader.state, record, change.clone(), false);
        outcome_of(commit.run(Some(held)).await, &change)
    }

    pub async fn identity(&mut self) -> Identity {
        identify(&mut self.session, &self.uploader.inputs).await.unwrap()
    }

    pub fn rows(&self, items: &[MissionItem]) -> Vec<MissionItem> {
        [&vec![MissionItem::home(home()); first_seq(self.autopilot)], items].concat()
    }

    /// The station uploads a mission.
    pub async fn upload(&mut self, items: &[MissionItem]) -> Result<()> {
        self.upload_list(MISSION, self.rows(items)).await
    }

    pub async fn upload_list(&mut self, list: List, items: Vec<MissionItem>) -> Result<()> {
        self.station.run("uploading", Upload::new(ADDRESS, list, items, Window::LOCKSTEP)).await
    }

    /// The station uploads as QGroundControl does: the mission, the fence and the rally points.
    pub async fn upload_plan(&mut self, items: &[MissionItem], fence: &[MissionItem]) {
        self.upload(items).await.unwrap();
        self.upload_list(FENCE, fence.to_vec()).await.unwrap();
        self.upload_list(List::MAV_MISSION_TYPE_RALLY, Vec::new()).await.unwrap();
    }

    pub fn command(&self, to: Address, command: MavCmd, first: f32) {
        self.station.hub.send(0, protocol::command(to, command, [first, 0.0, 0.0]));
    }

    /// Presses a button, and gives the verdicts since the last ones.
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

    /// What the station has heard from Skylace since the last call.
    pub fn heard(&self) -> Vec<(Duration, Message)> {
        std::mem::take(&mut self.heard.lock().unwrap())
    }

    pub async fn texts_after(&self, wait_s: u64) -> Vec<String> {
        sleep(seconds(wait_s)).await;
        self.heard().iter().filter_map(|(_, message)| text_of(message).map(String::from)).collect()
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

/// These items between a takeoff and a landing.
pub fn mission_around(items: &[MissionItem]) -> Vec<MissionItem> {
    let takeoff = MissionItem { command: command::TAKEOFF, ..waypoint(200.0, -400.0, 40.0) };
    let land = MissionItem { command: command::LAND, ..waypoint(0.0, -400.0, 0.0) };
    [&[takeoff], items, &[MissionItem::action(command::LAND_START, [0.0; 4]), waypoint(-500.0, -400.0, 30.0), land]]
        .concat()
}

/// A mission of `count` items that has no waypoint in common with one at another height.
pub fn long_mission(count: u32, height_m: f64) -> Vec<MissionItem> {
    mission_around(&Vec::from_iter((4..count).map(|index| waypoint(f64::from(index), 100.0, height_m))))
}

/// QGroundControl's survey of five lines.
pub fn stock_survey(height_m: f64) -> Vec<MissionItem> {
    mission_around(&Station::QGC_DEFAULT.survey(&grid(Point::origin(), 0.0, 42.0, &[0, 1, 2, 3, 4]), height_m))
}

/// The item, if this is one on its way to the vehicle.
pub fn uploaded(message: &mut Message) -> Option<(u16, &mut MissionItem)> {
    match message {
        Message::Transfer { to: ADDRESS, transfer: Transfer::Item { seq, item, .. }, .. } => Some((*seq, item)),
        _ => None,
    }
}

async fn take_notes(station: Hub, notes: Arc<Mutex<Vec<(Duration, Message)>>>) {
    let mut listener = station.listen();
    loop {
        let heard = listener.next().await;
        notes.lock().unwrap().extend((heard.from == SKYLACE).then(|| (station.now(), heard.message.clone())));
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
                    message.into_iter().flat_map(|said| if from == SKYLACE { tamper(said) } else { vec![said] });
                arriving.for_each(|message| vehicle.handle_message(now, (link, from), &message));
            }
            None => vehicle.handle_time(now),
        }
        for (link, said) in vehicle.poll_transmit() {
            let leaving = if said.target().includes(SKYLACE) { tamper(said) } else { vec![said] };
            leaving.iter().for_each(|message| links.send(link, ADDRESS, message));
        }
    }
}
