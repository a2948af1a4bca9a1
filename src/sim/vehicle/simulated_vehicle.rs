//! Defines the simulated vehicle, which handles messages, changes modes and flies its mission in the flight model.

use std::time::Duration;

use crate::error::Result;
use crate::flight::{Conditions, Flight, State, TICK_S};
use crate::mission::{MissionItem, decode, first_seq};
use crate::protocol::mav::*;
use crate::protocol::rejection::{LANDING_MISSING, event_id};
use crate::protocol::{Address, Message};
use crate::sim::ardupilot::ArduPilot;
use crate::sim::parameters::{ParameterServer, no_such_file};
use crate::sim::px4::Px4;
use crate::sim::store::{Client, ClientMessage, MISSION, MissionServer, Store};
use crate::sim::telemetry::Telemetry;
use crate::world::{Aircraft, Autopilot, Home, LocalFrame, Parameters, Point, Vector, Wind};

pub(crate) const ADDRESS: Address = Address { system: 1, component: 1 };
const REPORT_EVERY_S: f64 = 0.5;

#[derive(Debug, Clone)]
pub(crate) struct Setup {
    pub autopilot: Autopilot,
    pub home: Home,
    pub wind: Wind,
    pub speedup: f64,
    /// These parameters override the built-in values.
    pub parameters: Parameters,
    pub max_items: Option<usize>,
}

pub(crate) struct SimulatedVehicle {
    pub(super) setup: Setup,
    parameters: ParameterServer,
    pub(super) store: Store,
    server: Box<dyn MissionServer>,
    pub(super) telemetry: Telemetry,
    conditions: Conditions,
    pub(super) is_armed: bool,
    pub(super) custom_mode: u32,
    pub(super) flight: Option<Flight>,
    /// The flight's clock, which starts with the autopilot.
    time_s: f64,
    reported_s: f64,
    photos: u32,
    next_heartbeat: Duration,
    /// The armed state and the mode at the last heartbeat.
    reported_status: (bool, u32),
    /// Each message has its link. `None` means all links.
    pub(super) outbox: Vec<(Option<usize>, Message)>,
}

impl SimulatedVehicle {
    pub fn new(setup: Setup) -> Result<Self> {
        let Setup { autopilot, home, wind, .. } = setup;
        let parameters = ParameterServer::new(autopilot, &setup.parameters);
        let aircraft = Aircraft::new(autopilot, autopilot.default_firmware(), &parameters.values)?;
        // The capacity is that of common flight controllers. The mode is ArduPlane's MANUAL or PX4's Hold.
        let (capacity, custom_mode) = match autopilot {
            Autopilot::ArduPilot => (650, 0),
            Autopilot::Px4 => (500, 4 << 16 | 3 << 24),
        };
        Ok(Self {
            parameters,
            store: Store::new(autopilot, home, setup.max_items.unwrap_or(capacity)),
            server: mission_server(autopilot),
            // Nothing is stored between runs, so each run gets a new serial number.
            telemetry: Telemetry { autopilot, home, frame: LocalFrame::at(home.place), uid: fastrand::u64(1..) },
            conditions: Conditions::new(aircraft, wind, Point::origin(), home.amsl_m),
            setup,
            is_armed: false,
            custom_mode,
            flight: None,
            time_s: 0.0,
            reported_s: f64::MIN,
            photos: 0,
            next_heartbeat: Duration::ZERO,
            reported_status: (false, custom_mode),
            outbox: Vec::new(),
        })
    }

    pub fn mission(&self) -> &[MissionItem] {
        self.store.mission()
    }

    #[cfg(test)]
    pub fn fence(&self) -> &[MissionItem] {
        &self.store.lists[crate::sim::store::FENCE]
    }

    /// A reboot ends all transfers and keeps the lists. ArduPlane also resets its current item.
    pub fn reboot(&mut self) {
        (self.server, self.is_armed, self.flight) = (mission_server(self.setup.autopilot), false, None);
        if self.setup.autopilot == Autopilot::ArduPilot {
            self.store.current_seq = 0;
        }
    }

    pub fn poll_transmit(&mut self) -> Vec<(Option<usize>, Message)> {
        self.store.outbox.drain(..).chain(self.outbox.drain(..)).collect()
    }

    pub fn handle_message(&mut self, now: Duration, client: Client, message: &Message) {
        let other = match *message {
            Message::Transfer { list, transfer, .. } => {
                let id_before = self.store.ids[MISSION];
                self.store.handle(&mut *self.server, ClientMessage { now, client, list, transfer });
                if self.store.ids[MISSION] != id_before && self.lacks_landing() {
                    self.broadcast(MavMessage::EVENT(EVENT_DATA {
                        id: event_id(LANDING_MISSING),
                        ..Default::default()
                    }));
                }
                return;
            }
            Message::UnknownCommand { command, .. } => {
                return self.outbox.push((Some(client.0), Message::Unsupported { to: client.1, command }));
            }
            Message::Unsupported { .. } => return,
            Message::Other(ref other) => &**other,
        };
        match other {
            MavMessage::COMMAND_LONG(c) => self.handle_command(client, c.command, [c.param1, c.param2, c.param3]),
            MavMessage::COMMAND_INT(c) => self.handle_command(client, c.command, [c.param1, c.param2, c.param3]),
            MavMessage::SET_MODE(mode) => self.custom_mode = mode.custom_mode,
            MavMessage::MISSION_SET_CURRENT(current) => drop(self.set_current(current.seq)),
            MavMessage::FILE_TRANSFER_PROTOCOL(request) => {
                self.outbox.push((Some(client.0), no_such_file(request, client.1)))
            }
            other => {
                self.outbox.extend(self.parameters.answer(other).into_iter().map(|answer| (Some(client.0), answer)));
                // A value that no aircraft could fly with is stored, but the flight model ignores it.
                if let Ok(aircraft) =
                    Aircraft::new(self.setup.autopilot, self.conditions.aircraft.firmware, &self.parameters.values)
                {
                    self.conditions.aircraft = aircraft;
                }
            }
        }
    }

    pub fn handle_time(&mut self, now: Duration) {
        self.server.handle_time(&mut self.store, now);
        self.fly_until(now.as_secs_f64() * self.setup.speedup);
        // A change is reported at once, because one second on the link may be minutes of flight.
        let status = (self.is_armed, self.custom_mode);
        if std::mem::replace(&mut self.reported_status, status) != status || now >= self.next_heartbeat {
            self.next_heartbeat = now + Duration::from_secs(1);
            self.each_second().into_iter().for_each(|message| self.broadcast(message));
        }
        let every_s = REPORT_EVERY_S * if self.flight.is_some() { 1.0 } else { self.setup.speedup };
        if self.time_s - self.reported_s >= every_s - TICK_S / 2.0 {
            self.reported_s = self.time_s;
            self.motion().into_iter().for_each(|message| self.broadcast(message));
        }
    }

    pub(super) fn broadcast(&mut self, message: MavMessage) {
        self.outbox.push((None, message.into()));
    }

    pub(super) fn mission_mode(&self) -> u32 {
        match self.setup.autopilot {
            Autopilot::ArduPilot => 10,
            Autopilot::Px4 => 4 << 16 | 4 << 24,
        }
    }

    fn lacks_landing(&self) -> bool {
        self.conditions.aircraft.demands_landing
            && !self.mission().is_empty()
            && !self.mission().iter().any(MissionItem::is_landing)
    }

    pub(super) fn has_flyable_mission(&self) -> bool {
        !self.mission().is_empty() && !self.lacks_landing()
    }

    /// Flies the mission as it was at takeoff. In other modes the aircraft does not move, because they are not
    /// modelled.
    fn fly_until(&mut self, until_s: f64) {
        let first_seq = first_seq(self.setup.autopilot);
        let is_flying = self.is_armed && self.custom_mode == self.mission_mode();
        if is_flying && self.flight.is_none() && self.has_flyable_mission() {
            let steps =
                decode(self.mission(), &self.conditions.aircraft, &self.telemetry.frame, self.setup.home.amsl_m);
            let mut flight = Flight::new(self.conditions.clone(), steps, self.state());
            flight.go_to(usize::from(self.store.current_seq).saturating_sub(first_seq));
            self.flight = Some(flight);
        }
        let last_index = self.mission().len().saturating_sub(1);
        while self.time_s + TICK_S <= until_s {
            self.time_s += TICK_S;
            let Some(flight) = self.flight.as_mut().filter(|_| is_flying) else { continue };
            let (was_over, mut photos) = (flight.is_over(), Vec::new());
            flight.advance(TICK_S, &mut |photo| photos.push(State { time_s: self.time_s, ..photo.state }));
            self.is_armed &= !flight.has_landed();
            let (seq, has_ended) = ((flight.index().min(last_index) + first_seq) as u16, flight.is_over() && !was_over);
            for state in photos.iter().filter(|_| self.conditions.aircraft.camera_fault.is_none()) {
                self.photos = self.photos.wrapping_add(1);
                self.outbox.push((None, self.telemetry.photo(state, self.photos).into()));
            }
            let was_seq = std::mem::replace(&mut self.store.current_seq, seq);
            if seq != was_seq || has_ended {
                self.broadcast(MavMessage::MISSION_ITEM_REACHED(MISSION_ITEM_REACHED_DATA { seq: was_seq }));
                self.broadcast(self.mission_current());
            }
        }
        // After a landing the aircraft is back at home, ready for the next mission.
        self.flight.take_if(|flight| flight.has_landed());
    }

    fn state(&self) -> State {
        let state =
            self.flight.as_ref().map_or_else(|| State::parked(&self.conditions, Vector::y()), |flight| *flight.state());
        State { time_s: self.time_s, ..state }
    }

    /// Returns the motion telemetry. The wind is reported only in flight.
    pub(super) fn motion(&self) -> Vec<MavMessage> {
        let state = self.state();
        let wind = self.flight.as_ref().map(|_| self.setup.wind);
        let motion = self.telemetry.motion(&state, wind.map_or(Vector::zeros(), |wind| state.velocity(wind)));
        motion.into_iter().chain(wind.map(|wind| self.telemetry.wind(wind))).collect()
    }

    pub(super) fn each_second(&self) -> [MavMessage; 4] {
        let armed = if self.is_armed { MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED } else { MavModeFlag::empty() };
        let heartbeat = HEARTBEAT_DATA {
            custom_mode: self.custom_mode,
            mavtype: MavType::MAV_TYPE_FIXED_WING,
            autopilot: match self.setup.autopilot {
                Autopilot::ArduPilot => MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA,
                Autopilot::Px4 => MavAutopilot::MAV_AUTOPILOT_PX4,
            },
            base_mode: MavModeFlag::MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | armed,
            system_status: if self.is_armed { MavState::MAV_STATE_ACTIVE } else { MavState::MAV_STATE_STANDBY },
            mavlink_version: 3,
        };
        [MavMessage::HEARTBEAT(heartbeat), self.telemetry.health(), self.telemetry.home(), self.mission_current()]
    }

    pub(super) fn mission_current(&self) -> MavMessage {
        let mission_state = match &self.flight {
            Some(flight) if flight.is_over() => MissionState::MISSION_STATE_COMPLETE,
            Some(_) => MissionState::MISSION_STATE_ACTIVE,
            None if self.has_flyable_mission() => MissionState::MISSION_STATE_NOT_STARTED,
            None => MissionState::MISSION_STATE_NO_MISSION,
        };
        let is_empty_px4 = self.mission().is_empty() && self.setup.autopilot == Autopilot::Px4;
        let [mission_id, fence_id, rally_points_id] = self.store.ids;
        MavMessage::MISSION_CURRENT(MISSION_CURRENT_DATA {
            seq: self.store.current_seq,
            total: if is_empty_px4 { u16::MAX } else { self.mission().len() as u16 },
            mission_state,
            mission_mode: u8::from(self.custom_mode == self.mission_mode()),
            mission_id,
            fence_id,
            rally_points_id,
        })
    }
}

pub(crate) fn mission_server(autopilot: Autopilot) -> Box<dyn MissionServer> {
    match autopilot {
        Autopilot::ArduPilot => Box::<ArduPilot>::default(),
        Autopilot::Px4 => Box::<Px4>::default(),
    }
}
