//! The way to a vehicle, and the upload over it.

use std::num::NonZeroU8;
use std::path::PathBuf;

use super::job::Job;
use crate::config::{ServiceConfig, Url};
use crate::error::{Result, fail};
use crate::hub::Session;
use crate::survey::Survey;
use crate::upload::{HEARTBEAT_TIMEOUT, Uploader};

/// The way to a vehicle. Nothing is opened until [`Job::upload`], which closes it again.
#[derive(Debug, Clone)]
#[must_use]
pub struct Connection(ServiceConfig);

impl Connection {
    /// Takes `udpin:HOST:PORT`, `udpout:`, `tcpin:`, `tcpout:` or `serial:DEVICE:BAUD`, or MAVProxy's or MAVSDK's
    /// spelling of one.
    pub fn new(url: &str) -> Result<Self> {
        Ok(Self(ServiceConfig { vehicle: Some(Url::parse(url)?), ..ServiceConfig::default() }))
    }

    /// The vehicle's system id, where the link carries several. 0 leaves it unsaid.
    pub fn system(self, id: u8) -> Self {
        Self(ServiceConfig { system: NonZeroU8::new(id), ..self.0 })
    }

    /// A file with the MAVLink 2 signing passphrase, or the key as 64 hexadecimal digits.
    pub fn signing_key_file(self, path: impl Into<PathBuf>) -> Self {
        Self(ServiceConfig { signing_key: Some(path.into()), ..self.0 })
    }

    /// The folder that keeps the vehicle's old mission, for recovery after a crash. By default each link has its own,
    /// which the `skylace` program uses too.
    pub fn state_dir(self, path: impl Into<PathBuf>) -> Self {
        Self(ServiceConfig { state_dir: Some(path.into()), ..self.0 })
    }
}

impl Job {
    /// Plans for the vehicle, with its parameters, home, fence, takeoff and landing. Then uploads it, or the first flight
    /// of a job that is split.
    ///
    /// On success the vehicle is verified to hold that mission, and to be at its start. On
    /// [`MissionDamaged`](crate::ErrorKind::MissionDamaged) it must not be flown. After any other error it holds one
    /// whole mission: the old one, unless the error says otherwise.
    ///
    /// It blocks, since an upload must not be dropped halfway. In async code, call it from a thread that may block.
    /// It logs through `tracing`.
    pub fn upload(&self, connection: &Connection) -> Result<Survey> {
        let run = || match tokio::runtime::Builder::new_current_thread().enable_all().build() {
            Ok(runtime) => runtime.block_on(self.upload_over(connection)),
            Err(error) => fail!(Link, "cannot wait on a link ({error}); raise the limit on open files"),
        };
        // On a thread of its own, since the caller's may belong to a runtime already.
        std::thread::scope(|scope| scope.spawn(run).join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    async fn upload_over(&self, connection: &Connection) -> Result<Survey> {
        let options = self.options()?;
        let (source, inputs) = self.read(&options)?;
        let (uploader, hub) = Uploader::open(&options.service(connection.0.clone()), &[], inputs).await?;
        let mut session = Session::with_vehicle(&hub, HEARTBEAT_TIMEOUT).await?;
        uploader.upload(&mut session, source, std::future::pending::<()>()).await
    }
}
