//! The job against the built-in autopilot, in virtual time, with a link that can be tampered with.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::time::{Instant, interval};

use super::*;
use crate::error::{ErrorKind, Result};
use crate::link::{Frame, Links};
use crate::mission::{MissionItem, command, first_difference, first_seq};
use crate::protocol::mav::*;
use crate::protocol::text::text_of;
use crate::protocol::{Address, Ask, List, Message, Transfer, Upload};
use crate::sim::{ADDRESS, Setup, SimulatedVehicle};
use crate::survey::{Settings, Subject, Survey};
use crate::testing::{field, home, preferring, ring};
use crate::world::{Autopilot, Parameters, Wind};

const BOTH: [Autopilot; 2] = [Autopilot::ArduPilot, Autopilot::Px4];
const SKYLACE: Address = Address { system: 1, component: SKYLACE_COMPONENT };

/// Sees every message in either direction, and gives what arrives in its place.
type Tamper = Box<dyn FnMut(Message) -> Vec<Message> + Send>;

struct Bench {
    autopilot: Autopilot,
    vehicle: Arc<Mutex<SimulatedVehicle>>,
    tamper: Arc<Mutex<Tamper>>,
    texts: Arc<Mutex<Vec<String>>>,
    session: Session,
    old: Vec<MissionItem>,
}

impl Bench {
    /// A vehicle that holds a mission with a takeoff and a landing, and stands at its third item.
    async fn new(autopilot: Autopilot, max_items: Option<usize>) -> Self {
        let setup = Setup {
            autopilot,
            home: home(),
            wind: Wind::default(),
            speedup: 1.0,
            parameters: Parameters::default(),
            max_items,
        };
        let vehicle = Arc::new(Mutex::new(SimulatedVehicle::new(setup).unwrap()));
        let (tamper, texts) = (Arc::new(Mutex::new(Box::new(|message| vec![message]) as Tamper)), Arc::default());
        let (links, far_end) = Links::in_memory();
        tokio::spawn(run_vehicle(Arc::clone(&vehicle), far_end, Arc::clone(&tamper), Arc::clone(&texts)));
        let mut session =
            Session::with_vehicle(&Hub::start(links, Role::Companion, false), Duration::from_secs(5)).await.unwrap();

        let at =
            |command, east_m, height_m| MissionItem::placed(command, [0.0; 4], ring(&[(east_m, -400.0)])[0], height_m);
        let old = vec![
            at(command::TAKEOFF, 200.0, 40.0),
            at(command::WAYPOINT, 600.0, 80.0),
            at(command::WAYPOINT, -900.0, 80.0),
            MissionItem::action(command::LAND_START, [0.0; 4]),
            at(command::WAYPOINT, -500.0, 30.0),
            at(command::LAND, 0.0, 0.0),
        ];
        let rows = [&vec![MissionItem::home(home()); first_seq(autopilot)], &old[..]].concat();
        session.run("setting up", Upload::new(ADDRESS, List::MAV_MISSION_TYPE_MISSION, rows)).await.unwrap();
        session.hub.send(0, super::commit::set_current(ADDRESS, 3));
        Self { autopilot, vehicle, tamper, texts, session, old }
    }

    fn tamper(&self, tamper: impl FnMut(Message) -> Vec<Message> + Send + 'static) {
        *self.tamper.lock().unwrap() = Box::new(tamper);
    }

    async fn survey_until(&mut self, stop: impl Future) -> Result<Survey> {
        let job = Job { preferences: preferring(Settings::default()), state_dir: None };
        let outcome = job.run(&mut self.session, Subject::Area(field(300.0, 500.0)), stop).await;
        self.session.hub.drain().await;
        outcome
    }

    async fn survey(&mut self) -> Result<Survey> {
        self.survey_until(std::future::pending::<()>()).await
    }

    fn holds(&self, items: &[MissionItem]) -> bool {
        first_difference(self.autopilot, items, self.vehicle.lock().unwrap().mission()).is_none()
    }

    async fn current_seq(&mut self) -> u16 {
        let ask = Ask::patiently(crate::protocol::request_message(ADDRESS, 42), |message| match message {
            MavMessage::MISSION_CURRENT(current) => Some(current.seq),
            _ => None,
        });
        self.session.run("asking", ask).await.unwrap().unwrap()
    }

    fn verdicts(&self) -> Vec<String> {
        self.texts.lock().unwrap().iter().filter(|text| text.starts_with("Survey ")).cloned().collect()
    }

    async fn assert_succeeds(mut self) {
        let survey = self.survey().await.unwrap();
        assert!(self.holds(survey.items()));
        assert!(usize::from(self.current_seq().await) <= first_seq(self.autopilot));
        assert!(matches!(&self.verdicts()[..], [verdict] if verdict.starts_with("Survey ready")));
    }

    async fn assert_fails_harmlessly(mut self, kind: ErrorKind) {
        assert_eq!(self.survey().await.map(drop).map_err(|error| error.kind()), Err(kind), "{}", self.autopilot);
        assert!(self.holds(&self.old));
        assert_eq!(self.current_seq().await, 3);
        assert_eq!(self.verdicts(), [format!("Survey failed: {}", kind.brief())]);
    }
}

async fn run_vehicle(
    vehicle: Arc<Mutex<SimulatedVehicle>>,
    mut link: Links,
    tamper: Arc<Mutex<Tamper>>,
    texts: Arc<Mutex<Vec<String>>>,
) {
    let (started, mut ticks) = (Instant::now(), interval(Duration::from_millis(20)));
    loop {
        let received: Option<(usize, Frame)> = tokio::select! {
            biased;
            Some(received) = link.receive() => Some(received),
            _ = ticks.tick() => None,
        };
        let (mut vehicle, mut tamper) = (vehicle.lock().unwrap(), tamper.lock().unwrap());
        for message in received.and_then(|(_, frame)| frame.message()).into_iter().flat_map(&mut *tamper) {
            texts.lock().unwrap().extend(text_of(&message).map(String::from));
            vehicle.handle_message(started.elapsed(), (0, SKYLACE), &message);
        }
        vehicle.handle_time(started.elapsed());
        vehicle
            .poll_transmit()
            .into_iter()
            .flat_map(|(_, message)| tamper(message))
            .for_each(|message| link.send(None, ADDRESS, &message));
    }
}

/// The item, if this is one on its way to the vehicle.
fn uploaded(message: &mut Message) -> Option<(u16, &mut MissionItem)> {
    match message {
        Message::Transfer { to: ADDRESS, transfer: Transfer::Item { seq, item, .. }, .. } => Some((*seq, item)),
        _ => None,
    }
}

#[tokio::test(start_paused = true)]
async fn the_survey_is_on_the_vehicle_and_the_vehicle_at_its_start() {
    for autopilot in BOTH {
        Bench::new(autopilot, None).await.assert_succeeds().await;
    }
}

#[tokio::test(start_paused = true)]
async fn lost_and_doubled_messages_change_nothing() {
    for autopilot in BOTH {
        let (bench, mut count) = (Bench::new(autopilot, None).await, 0);
        bench.tamper(move |message| {
            count += 1;
            let copies = if text_of(&message).is_some() {
                1
            } else {
                usize::from(count % 7 != 0) + usize::from(count % 11 == 0)
            };
            vec![message; copies]
        });
        bench.assert_succeeds().await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_lost_acknowledgement_is_settled_by_reading_back() {
    for autopilot in BOTH {
        let bench = Bench::new(autopilot, None).await;
        bench.tamper(|message| match message {
            Message::Transfer { to: SKYLACE, transfer: Transfer::Ack { .. }, .. } => Vec::new(),
            message => vec![message],
        });
        bench.assert_succeeds().await;
    }
}

/// ArduPilot/ardupilot pull request 20834.
#[tokio::test(start_paused = true)]
async fn a_waypoint_that_moved_on_the_way_is_caught_and_the_old_mission_put_back() {
    for autopilot in BOTH {
        let bench = Bench::new(autopilot, None).await;
        bench.tamper(|mut message| {
            uploaded(&mut message).filter(|(seq, _)| *seq >= 20).into_iter().for_each(|(_, item)| item.x += 100);
            vec![message]
        });
        bench.assert_fails_harmlessly(ErrorKind::Transfer).await;
    }
}

#[tokio::test(start_paused = true)]
async fn an_item_refused_midway_leaves_the_old_mission() {
    for autopilot in BOTH {
        let bench = Bench::new(autopilot, None).await;
        bench.tamper(|mut message| {
            if let Some((20, item)) = uploaded(&mut message) {
                *item = MissionItem::action(command::LOITER_TURNS, [f32::NAN; 4]);
            }
            vec![message]
        });
        bench.assert_fails_harmlessly(ErrorKind::Transfer).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_out_of_space_keeps_its_mission() {
    for autopilot in BOTH {
        Bench::new(autopilot, Some(20)).await.assert_fails_harmlessly(ErrorKind::TooManyItems).await;
    }
}

/// PX4/PX4-Autopilot issue 13094.
#[tokio::test(start_paused = true)]
async fn an_acknowledgement_followed_by_a_rejection_is_a_failure() {
    let by_event = MavMessage::EVENT(EVENT_DATA { id: 0x0148_D925, ..Default::default() });
    let by_text = MavMessage::STATUSTEXT(STATUSTEXT_DATA {
        text: "Mission rejected: adjust landing approach".into(),
        ..Default::default()
    });
    for rejection in [by_event, by_text] {
        let bench = Bench::new(Autopilot::Px4, None).await;
        bench.tamper(move |message| match message {
            Message::Transfer { to: SKYLACE, transfer: Transfer::Ack { .. }, .. } => {
                vec![message, rejection.clone().into()]
            }
            message => vec![message],
        });
        bench.assert_fails_harmlessly(ErrorKind::Infeasible).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_pilot_who_arms_during_the_planning_stops_the_upload_and_one_who_arms_during_the_upload_does_not() {
    let arm = crate::protocol::command(ADDRESS, MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, [1.0, 0.0, 0.0]);
    let (bench, arming) = (Bench::new(Autopilot::ArduPilot, None).await, arm.clone());
    bench.tamper(move |message| {
        if matches!(message.other(), Some(MavMessage::PARAM_REQUEST_READ(_))) {
            vec![arming.clone(), message]
        } else {
            vec![message]
        }
    });
    bench.assert_fails_harmlessly(ErrorKind::Armed).await;

    let bench = Bench::new(Autopilot::ArduPilot, None).await;
    bench.tamper(move |mut message| {
        if matches!(uploaded(&mut message), Some((9, _))) { vec![arm.clone(), message] } else { vec![message] }
    });
    bench.assert_succeeds().await;
}

#[tokio::test(start_paused = true)]
async fn a_link_that_dies_midway_is_a_loud_failure() {
    let (mut bench, mut is_dead) = (Bench::new(Autopilot::ArduPilot, None).await, false);
    bench.tamper(move |mut message| {
        is_dead |= matches!(uploaded(&mut message), Some((9, _)));
        Vec::from_iter((!is_dead || text_of(&message).is_some()).then_some(message))
    });
    assert_eq!(bench.survey().await.unwrap_err().kind(), ErrorKind::MissionDamaged);
    assert!(!bench.holds(&bench.old));
    assert_eq!(bench.verdicts(), ["Survey failed: DO NOT FLY, mission is damaged"]);
}

#[tokio::test(start_paused = true)]
async fn a_stop_ends_the_job_before_the_upload_but_not_during_it() {
    let mut bench = Bench::new(Autopilot::ArduPilot, None).await;
    assert_eq!(bench.survey_until(async {}).await.unwrap_err().kind(), ErrorKind::Stopped);
    assert!(bench.holds(&bench.old));

    let stop = Arc::new(tokio::sync::Notify::new());
    let stopper = Arc::clone(&stop);
    bench.tamper(move |mut message| {
        uploaded(&mut message).into_iter().for_each(|_| stopper.notify_one());
        vec![message]
    });
    let survey = bench.survey_until(stop.notified()).await.unwrap();
    assert!(bench.holds(survey.items()));
}
