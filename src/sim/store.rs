//! The built-in autopilot's mission, fence and rally lists, with each autopilot's way of transferring them.

use std::time::Duration;

use crate::mission::{MissionItem, ardupilot, command, frame, px4};
use crate::protocol::mav::MavMissionResult::{self, *};
use crate::protocol::{Address, List, Message, Transfer};
use crate::world::{Autopilot, Home};

const MISSION: usize = List::MAV_MISSION_TYPE_MISSION as usize;

/// A client, and the link that leads to it.
pub(super) type Client = (usize, Address);

struct Intake {
    client: Client,
    list: List,
    count: usize,
    items: Vec<MissionItem>,
    first_current: Option<u16>,
    heard_at: Duration,
    asked_at: Duration,
}

pub(super) struct Store {
    autopilot: Autopilot,
    home: Home,
    capacity: usize,
    /// By MAV_MISSION_TYPE. ArduPilot's mission has its home row.
    lists: [Vec<MissionItem>; 3],
    /// PX4's checksum of each list.
    pub ids: [u32; 3],
    /// It outlasts an upload, as on both autopilots.
    pub current_seq: u16,
    intake: Option<Intake>,
    /// PX4 takes no upload until this time, unless its download is closed first.
    download_open_until: Duration,
    last_accepted: Option<(Client, List, u16)>,
    pub outbox: Vec<(usize, Message)>,
}

impl Store {
    pub fn new(autopilot: Autopilot, home: Home, capacity: usize) -> Self {
        Self {
            autopilot,
            home,
            capacity,
            lists: Default::default(),
            ids: [0; 3],
            current_seq: 0,
            intake: None,
            download_open_until: Duration::ZERO,
            last_accepted: None,
            outbox: Vec::new(),
        }
    }

    /// The mission without a home row.
    pub fn mission(&self) -> &[MissionItem] {
        self.lists[MISSION].get(crate::mission::first_seq(self.autopilot)..).unwrap_or_default()
    }

    fn is_px4(&self) -> bool {
        self.autopilot == Autopilot::Px4
    }

    /// How long it waits for an item before it asks again, and before it gives up.
    fn waits(&self) -> (Duration, Duration) {
        if self.is_px4() {
            (Duration::from_millis(250), Duration::from_secs(5))
        } else {
            (Duration::from_secs(1), Duration::from_secs(8))
        }
    }

    /// Whether this gave the mission a new id, which only PX4 has.
    pub fn handle(&mut self, now: Duration, client: Client, list: List, transfer: Transfer) -> bool {
        let id_before = self.ids[MISSION];
        let reply = match (transfer, self.lists.get(list as usize)) {
            (Transfer::ClearAll, _) => {
                for index in (0..3).filter(|index| *index == list as usize || list == List::MAV_MISSION_TYPE_ALL) {
                    (self.lists[index], self.ids[index]) = (Vec::new(), 0);
                }
                Some(Transfer::ack(MAV_MISSION_ACCEPTED))
            }
            (_, None) => Some(Transfer::ack(MAV_MISSION_UNSUPPORTED)),
            (Transfer::RequestList | Transfer::Request { .. }, _)
                if self.intake.as_ref().is_some_and(|intake| intake.list == list) =>
            {
                Some(self.busy())
            }
            (Transfer::RequestList, Some(items)) => {
                self.download_open_until = if items.is_empty() { now } else { now + self.waits().1 };
                Some(Transfer::Count { count: items.len() as u16, id: self.ids[list as usize] })
            }
            (Transfer::Request { seq, .. }, Some(items)) => Some(match items.get(usize::from(seq)) {
                Some(item) => {
                    Transfer::Item { seq, item: *item, is_current: list as usize == MISSION && seq == self.current_seq }
                }
                None => Transfer::ack(MAV_MISSION_INVALID_SEQUENCE),
            }),
            (Transfer::Ack { result, .. }, _) => {
                self.download_open_until = now;
                if self.is_px4() && result == MAV_MISSION_OPERATION_CANCELLED {
                    self.intake.take_if(|intake| intake.client == client);
                }
                None
            }
            (Transfer::Count { count, .. }, _) => Some(self.begin(now, client, list, count.into())),
            (Transfer::Item { seq, item, is_current }, _) => self.take_item(now, client, list, seq, item, is_current),
        };
        self.outbox.extend(reply.map(|reply| (client.0, reply.to(client.1, list))));
        id_before != self.ids[MISSION]
    }

    pub fn handle_time(&mut self, now: Duration) {
        let (retry, patience) = self.waits();
        let Some(Intake { client, list, heard_at, asked_at, .. }) = self.intake else {
            return;
        };
        let said = if now - heard_at >= patience {
            self.intake = None;
            (!self.is_px4()).then_some(Transfer::ack(MAV_MISSION_OPERATION_CANCELLED))
        } else {
            (now - asked_at >= retry).then(|| self.go_on(now))
        };
        self.outbox.extend(said.map(|said| (client.0, said.to(client.1, list))));
    }

    fn busy(&self) -> Transfer {
        Transfer::ack(if self.is_px4() { MAV_MISSION_ERROR } else { MAV_MISSION_DENIED })
    }

    fn begin(&mut self, now: Duration, client: Client, list: List, count: usize) -> Transfer {
        if self.intake.as_ref().is_some_and(|intake| intake.client != client)
            || (self.is_px4() && now < self.download_open_until)
        {
            return self.busy();
        }
        if count > self.capacity {
            return Transfer::ack(MAV_MISSION_NO_SPACE);
        }
        if !self.is_px4() && list as usize == MISSION {
            // ArduPilot's upload is not atomic: the count cuts the mission short, and each item overwrites one.
            self.lists[MISSION].truncate(count);
        }
        self.intake =
            Some(Intake { client, list, count, items: Vec::new(), first_current: None, heard_at: now, asked_at: now });
        self.go_on(now)
    }

    fn take_item(
        &mut self,
        now: Duration,
        client: Client,
        list: List,
        seq: u16,
        item: MissionItem,
        is_current: bool,
    ) -> Option<Transfer> {
        let (is_px4, refusal) = (self.is_px4(), self.refusal_of(&item));
        let Some(intake) = self.intake.as_mut().filter(|intake| (intake.client, intake.list) == (client, list)) else {
            let is_last_again = is_px4 && self.last_accepted == Some((client, list, seq));
            return Some(Transfer::ack(if is_last_again { MAV_MISSION_ACCEPTED } else { MAV_MISSION_ERROR }));
        };
        if usize::from(seq) != intake.items.len() {
            return (!is_px4).then_some(Transfer::ack(MAV_MISSION_INVALID_SEQUENCE));
        }
        if let Some(refusal) = refusal {
            self.intake = None;
            return Some(Transfer::ack(refusal));
        }
        intake.items.push(item);
        intake.heard_at = now;
        intake.first_current = intake.first_current.or(is_current.then_some(seq));
        if !is_px4 && list as usize == MISSION {
            let stored = if seq == 0 { MissionItem::home(self.home) } else { ardupilot::stored(&item) };
            match self.lists[MISSION].get_mut(usize::from(seq)) {
                Some(old) => *old = stored,
                None => self.lists[MISSION].push(stored),
            }
        }
        Some(self.go_on(now))
    }

    /// Asks for the next item, or ends the upload.
    fn go_on(&mut self, now: Duration) -> Transfer {
        let is_px4 = self.is_px4();
        if let Some(intake) = self.intake.as_mut().filter(|intake| intake.items.len() < intake.count) {
            intake.asked_at = now;
            return Transfer::Request { seq: intake.items.len() as u16, is_legacy: !is_px4 };
        }
        let Some(Intake { client, list, items, first_current, .. }) = self.intake.take() else {
            return Transfer::ack(MAV_MISSION_ERROR);
        };
        self.last_accepted = Some((client, list, (items.len() as u16).wrapping_sub(1)));
        let (index, id) = (list as usize, if is_px4 { px4::mission_id(&items) } else { 0 });
        if is_px4 && id != self.ids[index] {
            (self.lists[index], self.ids[index]) = (items.iter().map(px4::stored).collect(), id);
            self.current_seq = first_current.filter(|_| index == MISSION).unwrap_or(self.current_seq);
        } else if !is_px4 && index != MISSION {
            self.lists[index] = items;
        }
        Transfer::Ack { result: MAV_MISSION_ACCEPTED, id }
    }

    fn refusal_of(&self, item: &MissionItem) -> Option<MavMissionResult> {
        const BAD_PARAMS: [MavMissionResult; 4] = [
            MAV_MISSION_INVALID_PARAM1,
            MAV_MISSION_INVALID_PARAM2,
            MAV_MISSION_INVALID_PARAM3,
            MAV_MISSION_INVALID_PARAM4,
        ];
        let is_placeless = item.works_the_camera()
            || matches!(item.command, command::CHANGE_SPEED | command::RETURN_TO_LAUNCH | command::LAND_START);
        match self.autopilot {
            Autopilot::ArduPilot if item.command == command::GATE => Some(MAV_MISSION_UNSUPPORTED),
            Autopilot::ArduPilot => ardupilot::refused_parameter(item).map(|index| BAD_PARAMS[index]),
            Autopilot::Px4
                if ![frame::ABOVE_SEA, frame::NONE, frame::ABOVE_HOME].contains(&frame::plain(item.frame)) =>
            {
                Some(MAV_MISSION_UNSUPPORTED_FRAME)
            }
            Autopilot::Px4 => (item.command == command::LOITER_TURNS || (is_placeless && item.frame != frame::NONE))
                .then_some(MAV_MISSION_UNSUPPORTED),
        }
    }
}
