//! Defines the connection to a vehicle, and uploads a job over it.

use std::num::NonZeroU8;
use std::path::PathBuf;

use super::job::Job;
use crate::config::{ServiceConfig, Url};
use crate::error::{Result, fail};
use crate::survey::{PlanInputs, Survey};
use crate::upload::{Outcome, Task, Uploader};

/// The settings of a MAVLink connection to a vehicle. [`Job::upload`] opens the link and closes it again.
#[derive(Debug, Clone)]
#[must_use]
pub struct Connection(ServiceConfig);

impl Connection {
    /// Accepts `udpin:HOST:PORT`, `udpout:`, `tcpin:`, `tcpout:` or `serial:DEVICE:BAUD`. The URL syntax of MAVProxy
    /// and MAVSDK is accepted too.
    pub fn new(url: &str) -> Result<Self> {
        Ok(Self(ServiceConfig { vehicle: Some(Url::parse(url)?), ..ServiceConfig::default() }))
    }

    /// Selects the vehicle by its system id, if the link carries several vehicles. 0 selects none.
    pub fn system(self, id: u8) -> Self {
        Self(ServiceConfig { system: NonZeroU8::new(id), ..self.0 })
    }

    /// A file with the MAVLink 2 signing passphrase, or the key as 64 hexadecimal digits.
    pub fn signing_key_file(self, path: impl Into<PathBuf>) -> Self {
        Self(ServiceConfig { signing_key: Some(path.into()), ..self.0 })
    }

    /// The folder that stores the vehicle's old mission, for recovery after a crash. By default each link has its own
    /// folder, which the `skylace` program uses too.
    pub fn state_dir(self, path: impl Into<PathBuf>) -> Self {
        Self(ServiceConfig { state_dir: Some(path.into()), ..self.0 })
    }

    /// Allows an upload to begin while the vehicle is armed. It never begins while the vehicle flies its mission.
    pub fn while_armed(self, is_allowed: bool) -> Self {
        Self(ServiceConfig { while_armed: is_allowed, ..self.0 })
    }

    /// Makes [`Job::from_vehicle_fence`] take its polygon off the vehicle's fence. Exclusion zones stay.
    pub fn unfence(self, is_wanted: bool) -> Self {
        Self(ServiceConfig { unfence: is_wanted, ..self.0 })
    }

    /// Puts back the mission that the vehicle had before the last upload with this state directory, as the service's
    /// action 3 does. It blocks and verifies as [`Job::upload`] does.
    pub fn undo(&self) -> Result<()> {
        run(&self.0, PlanInputs::default(), Task::Undo).map(drop)
    }
}

impl Job {
    /// Plans with the vehicle's parameters, home, fence, takeoff and landing, and uploads the mission. If the job is
    /// split, it uploads the first flight.
    ///
    /// On success, Skylace has verified that the vehicle stores the mission and is at its first item. After an error,
    /// [`vehicle_mission`](crate::Error::vehicle_mission) tells which mission the vehicle stores.
    ///
    /// This method blocks, because an upload must not be cancelled halfway. In async code, call it from a thread that
    /// may block. It logs through `tracing`.
    pub fn upload(&self, connection: &Connection) -> Result<Survey> {
        let options = self.options()?;
        let (task, inputs) = self.task(&options)?;
        run(&options.service(connection.0.clone()), inputs, task)?.into_survey()
    }
}

fn run(config: &ServiceConfig, inputs: PlanInputs, task: Task) -> Result<Outcome> {
    let run = || match tokio::runtime::Builder::new_current_thread().enable_all().build() {
        Ok(runtime) => {
            runtime.block_on(Uploader::run_once(config, inputs, task, |_, _, _| {}, std::future::pending::<()>()))
        }
        Err(error) => fail!(Link, "cannot start the async runtime ({error}); raise the limit on open files"),
    };
    // The task runs on a new thread, because the caller's thread may already belong to a runtime.
    std::thread::scope(|scope| scope.spawn(run).join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
