//! Writes a mission, verifies it, and restores the old mission if that fails.

use std::ops::ControlFlow;
use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

use crate::error::{Error, Reason, Result};
use crate::hub::{Session, WriteState, gcs_busy_error};
use crate::mission::{command, command_name, first_difference};
use crate::upload::model::pending_write::{MissionSnapshot, PendingWrite, ReadBack, Undo, WriteKind, is_same};
use crate::upload::state::state_dir::{StateDir, VehicleRecord};
use crate::upload::vehicle::arming::{refuse_if_armed, refuse_if_flying};
use crate::upload::vehicle::current_item::{go_to_item, make_ready, rewind};
use crate::upload::vehicle::download;
use crate::world::Autopilot;

/// The total cost of failed attempts that is allowed for the new mission, and again for the old one.
const RETRY_BUDGET: u32 = 16;
const OUTAGE_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_READ_BACKS: u32 = 4;

/// The mission that the vehicle has when the transaction ends.
pub(crate) enum TransactionResult {
    /// An error means that the vehicle is flying the new mission and could not be set to its first item.
    New(Result<()>),
    Old(Error),
    Foreign,
    /// The write stays in the state directory, and the DO NOT FLY warning keeps repeating.
    Unknown(Error),
}

pub(crate) struct Transaction<'a> {
    pub(super) session: &'a mut Session,
    state: &'a StateDir,
    record: VehicleRecord,
    pub(super) change: PendingWrite,
    may_begin_armed: bool,
    /// Whether the vehicle may have anything other than the old mission and fence.
    pub(super) may_be_touched: bool,
    /// The end time of the last write that the vehicle began to receive.
    pub(super) written_at: Option<Duration>,
    /// The result of the write before this read-back, and whether the vehicle began to receive it.
    last_write: Option<(Result<()>, bool)>,
    retry_budget: u32,
    cause: Error,
}

impl<'a> Transaction<'a> {
    pub fn new(
        session: &'a mut Session,
        state: &'a StateDir,
        record: VehicleRecord,
        change: PendingWrite,
        may_begin_armed: bool,
    ) -> Self {
        let is_resumed = record.pending.is_some();
        // An interrupted survey was checked against a vehicle state that may be out of date. Only an undo is resumed.
        let retry_budget =
            if is_resumed && change.purpose != WriteKind::Undo && !change.is_restoring { 0 } else { RETRY_BUDGET };
        let cause = Error::new(Reason::Stopped, "the upload was interrupted; send the request again");
        let (may_be_touched, written_at, last_write) = (is_resumed, None, None);
        Self {
            session,
            state,
            record,
            change,
            may_begin_armed,
            may_be_touched,
            written_at,
            last_write,
            retry_budget,
            cause,
        }
    }

    /// `held` is the vehicle's current mission and fence, if they are known.
    pub async fn run(mut self, mut held: Option<MissionSnapshot>) -> TransactionResult {
        let result = loop {
            let snapshot = match held.take() {
                Some(held) => Ok(held),
                None => self.read_back().await,
            };
            match snapshot {
                Ok(held) => match self.step(held).await {
                    Continue(()) => {}
                    Break(result) => break result,
                },
                Err(error) if self.may_be_touched => break TransactionResult::Unknown(error),
                Err(error) => break TransactionResult::Old(error),
            }
        };
        if matches!(result, TransactionResult::Unknown(_)) {
            self.session.hub.note(WriteState::HalfWritten).await;
            return result;
        }
        self.session.hub.note(WriteState::None).await;
        let is_new = matches!(result, TransactionResult::New(_));
        if self.record.pending.take().is_some() || (is_new && self.change.purpose == WriteKind::Undo) {
            if is_new {
                self.record.undo = self.change.undo().or(self.record.undo.map(|undo| Undo { is_undone: true, ..undo }));
            }
            self.state.note(&self.record).await;
        }
        result
    }

    pub(super) fn autopilot(&self) -> Autopilot {
        self.record.vehicle.autopilot
    }

    async fn read_back(&mut self) -> Result<MissionSnapshot> {
        let mut read_backs = 0;
        loop {
            read_backs += 1;
            let held =
                download::read_back(self.session, self.record.vehicle.autopilot, self.change.has_fence_store).await;
            if held.is_ok()
                || read_backs == MAX_READ_BACKS
                || self.session.hub.wait_for_vehicle(OUTAGE_TIMEOUT).await.is_none()
            {
                return held;
            }
        }
    }

    async fn step(&mut self, held: MissionSnapshot) -> ControlFlow<TransactionResult> {
        let autopilot = self.autopilot();
        let (written, was_accepted) = self.last_write.take().unzip();
        match self.change.judge(autopilot, &held.mission, was_accepted == Some(true)) {
            ReadBack::Foreign => return Break(TransactionResult::Foreign),
            ReadBack::Complete => {}
            read_back => {
                self.session.hub.note(WriteState::HalfWritten).await;
                if read_back == ReadBack::Garbled {
                    self.change.garbled = held.mission.clone();
                    self.note_change().await;
                }
            }
        }
        if ![&self.change.old, &self.change.new].iter().any(|known| is_same(autopilot, &known.fence, &held.fence)) {
            // Another client wrote this fence, so it must stay. The new mission was not checked against it.
            (self.change.old.fence, self.change.new.fence) = (held.fence.clone(), held.fence.clone());
            self.cause = Error::new(Reason::FenceChanged, "the vehicle's fence changed during the upload; try again");
            self.give_up().await;
        }
        let holds = |snapshot: &MissionSnapshot| {
            is_same(autopilot, &snapshot.mission, &held.mission) && is_same(autopilot, &snapshot.fence, &held.fence)
        };
        let (holds_old, holds_new) = (holds(&self.change.old), holds(&self.change.new));
        self.may_be_touched = !holds_old;

        if holds_new && !self.change.is_restoring {
            return self.finish().await;
        }
        if let Some(written) = written.filter(|_| !holds(self.change.goal())) {
            self.charge_retry_budget(written.err().unwrap_or_else(|| self.mismatch(&held)));
        }
        if self.retry_budget == 0 {
            self.give_up().await;
        }
        if holds_old && self.change.is_restoring {
            return Break(self.leave_old(self.cause.clone()).await);
        }
        if self.retry_budget == 0 {
            return Break(TransactionResult::Unknown(self.cause.clone()));
        }
        if holds_old {
            if let Err(error) = self.begin().await {
                return Break(self.leave_old(error).await);
            }
        } else if let Err(error) = refuse_if_flying(self.session) {
            return Break(TransactionResult::Unknown(error));
        }
        // PX4 replaces a list atomically.
        let is_atomic =
            autopilot == Autopilot::Px4 && is_same(autopilot, &self.change.old.fence, &self.change.new.fence);
        if (holds_old || holds_new) && !is_atomic {
            self.session.hub.note(WriteState::Writing).await;
        }
        self.last_write = Some(self.write(&held).await);
        Continue(())
    }

    async fn finish(&mut self) -> ControlFlow<TransactionResult> {
        if self.change.purpose == WriteKind::Undo {
            go_to_item(self.session, &self.change.new).await;
            return Break(TransactionResult::New(Ok(())));
        }
        let before = self.session.hub.traffic();
        match make_ready(self.session, self.record.vehicle.autopilot, &self.change, self.written_at).await {
            // The read-back may be out of date. The usual cause is a late trace of Skylace's own upload.
            _ if self.session.hub.traffic().shows_change_since(&before) => self.charge_retry_budget(gcs_busy_error()),
            Err(error) if error.reason() != Reason::Flying => self.charge_retry_budget(error),
            outcome => return Break(TransactionResult::New(outcome)),
        }
        if self.retry_budget == 0 {
            self.give_up().await;
        }
        Continue(())
    }

    /// Saves the old mission to disk, which must succeed before anything is written to the vehicle.
    async fn begin(&mut self) -> Result<()> {
        if self.record.pending.is_none() {
            let record = VehicleRecord { pending: Some(self.change.clone()), ..self.record.clone() };
            self.state.save(&record).await?;
            self.record = record;
        }
        refuse_if_armed(self.session, self.may_begin_armed).await?;
        // A pilot who launches during the upload must not find the aircraft in the middle of the new mission.
        if self.autopilot() == Autopilot::ArduPilot && self.change.old.current_seq > Some(1) {
            rewind(self.session);
        }
        Ok(())
    }

    async fn leave_old(&mut self, cause: Error) -> TransactionResult {
        if self.record.pending.is_some() {
            go_to_item(self.session, &self.change.old).await;
        }
        TransactionResult::Old(cause)
    }

    /// Subtracts a failed attempt from the retry budget. A bad link gets more attempts than a refusal. After two
    /// refusals, the third attempt sends one item at a time.
    fn charge_retry_budget(&mut self, failure: Error) {
        let cost = match failure.reason() {
            Reason::StationBusy => 1,
            Reason::Link => 2,
            Reason::Transfer => 6,
            _ => RETRY_BUDGET,
        };
        tracing::debug!("an upload attempt failed: {failure}");
        if failure.reason() != Reason::StationBusy {
            self.session.count_failure();
        }
        self.retry_budget = self.retry_budget.saturating_sub(cost);
        if !self.change.is_restoring {
            self.cause = failure;
        }
    }

    async fn give_up(&mut self) {
        if !std::mem::replace(&mut self.change.is_restoring, true) {
            self.retry_budget = RETRY_BUDGET;
            self.note_change().await;
        }
    }

    async fn note_change(&mut self) {
        if let Some(pending) = &mut self.record.pending {
            *pending = self.change.clone();
            self.state.note(&self.record).await;
        }
    }

    fn mismatch(&self, held: &MissionSnapshot) -> Error {
        let goal = self.change.goal();
        let Some(index) = first_difference(self.autopilot(), &goal.mission, &held.mission) else {
            return Error::new(
                Reason::Transfer,
                "the vehicle's fence is not the one sent; wait for other transfers to end, and try again",
            );
        };
        let seq = index + goal.home_row.len();
        let cause = format!("item {seq} on the vehicle is not the one sent");
        let fix = match goal.mission.get(index).zip(held.mission.get(index)) {
            Some((sent, read)) if sent.command == read.command && sent.command != command::WAYPOINT => {
                format!("check the values of that {}, or try again", command_name(sent.command))
            }
            _ => "wait for other transfers to end, or try again".into(),
        };
        Error::new(Reason::Transfer, format!("{cause}; {fix}"))
    }
}
