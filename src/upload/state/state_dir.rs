//! Manages the state directory: each vehicle's pending and last write, the photo log, and the service's settings.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::file::Unreadable;
use super::locked_dir::LockedDir;
use super::photo_log::{PhotoLog, Unsaved};
use super::{file, photo_log};
use crate::config::Url;
use crate::error::{Error, Reason, Result, fail};
use crate::mission::MissionItem;
use crate::upload::model::blocking::run_blocking;
use crate::upload::model::pending_write::{Identity, PendingWrite, Undo};
use crate::world::Autopilot;

const TOKEN_FILE: &str = "web-token.json";
const SETTINGS_FILE: &str = "service.json";
const RECORD_PREFIX: &str = "vehicle-";
const PREVIOUS_MISSION_FILE: &str = "previous-mission.waypoints";
/// Above this number of vehicles, the oldest records without a pending write are deleted.
const MAX_RECORDS: usize = 16;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct VehicleRecord {
    pub vehicle: Identity,
    /// A write that has begun, and is not known to have ended.
    pub pending: Option<PendingWrite>,
    pub undo: Option<Undo>,
    /// The airspeed estimated from the last flight. It is used when the aircraft has no airspeed sensor.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flown_airspeed_mps: Option<f64>,
}

impl VehicleRecord {
    pub(super) fn file_name(&self) -> String {
        let Identity { autopilot, system, uid } = &self.vehicle;
        let uid = uid.as_deref().unwrap_or("0").replace(|c: char| !c.is_ascii_alphanumeric(), "");
        format!("{RECORD_PREFIX}{system}-{autopilot}-{uid}.json").to_lowercase()
    }
}

/// What the service keeps from run to run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ServiceState {
    pub parameters: BTreeMap<String, f32>,
    /// The camera is stored by name, because its number depends on the config file.
    pub camera: Option<String>,
    /// The timestamp of the last signed request. It prevents a replay after a restart.
    pub obeyed_at: u64,
}

#[derive(Default)]
pub(super) struct Contents {
    /// The most recently written record is last.
    pub(super) records: Vec<VehicleRecord>,
    saved: ServiceState,
    photo_log: PhotoLog,
    damaged_files: usize,
}

/// The default value stores nothing on disk. It is for a simulated vehicle that ends with the process.
#[derive(Clone, Default)]
pub(crate) struct StateDir {
    folder: Option<Arc<LockedDir>>,
    contents: Arc<Mutex<Contents>>,
}

impl StateDir {
    /// Opens the given directory, or else the default directory of the link.
    pub fn open(path: Option<&Path>, link: &Url) -> Result<Self> {
        let folder = path.map_or_else(|| LockedDir::for_link(link), LockedDir::open)?;
        tracing::info!("keeping state in {}", folder.path.display());
        let mut contents = Contents::default();
        for path in record_files(&folder.path) {
            let record = load(&path, &mut contents.damaged_files)?;
            contents.records.extend(record);
        }
        contents.saved = load(&folder.path.join(SETTINGS_FILE), &mut contents.damaged_files)?.unwrap_or_default();
        contents.photo_log = PhotoLog::parse(&file::read(&folder.path.join(photo_log::FILE)).unwrap_or_default());
        Ok(Self { folder: Some(Arc::new(folder)), contents: Arc::new(Mutex::new(contents)) })
    }

    /// Returns the timestamp of the last signed request that was accepted.
    pub fn obeyed_at(&self) -> u64 {
        self.contents().saved.obeyed_at
    }

    pub(crate) fn saved(&self) -> ServiceState {
        self.contents().saved.clone()
    }

    /// Returns whether a damaged file was found at startup. It returns true only once.
    pub(crate) fn take_damage(&self) -> bool {
        std::mem::take(&mut self.contents().damaged_files) > 0
    }

    /// Returns whether a write to this system has not ended. `None` asks about any system.
    pub(crate) fn has_pending(&self, system: Option<u8>) -> bool {
        let records = &self.contents().records;
        records.iter().any(|record| system.is_none_or(|id| id == record.vehicle.system) && record.pending.is_some())
    }

    /// The mission that Skylace last left on a vehicle with this system id.
    pub(crate) fn last_mission(&self, system: u8) -> Option<(Autopilot, Vec<MissionItem>)> {
        let contents = self.contents();
        let record = contents.records.iter().rfind(|record| record.vehicle.system == system)?;
        Some((record.vehicle.autopilot, record.undo.as_ref()?.left().mission.clone()))
    }

    pub(crate) fn record_for(&self, vehicle: &Identity) -> VehicleRecord {
        let contents = self.contents();
        let find =
            |fits: &dyn Fn(&Identity) -> bool| contents.records.iter().rev().find(|record| fits(&record.vehicle));
        let found = find(&|known| known == vehicle).or_else(|| find(&|known| known.may_be(vehicle)));
        found.cloned().unwrap_or_else(|| VehicleRecord {
            vehicle: vehicle.clone(),
            pending: None,
            undo: None,
            flown_airspeed_mps: None,
        })
    }

    /// Saves the record. After an error, the previous record stays in effect.
    pub(crate) async fn save(&self, record: &VehicleRecord) -> Result<()> {
        self.write(record.file_name(), file::text_of(record)).await?;
        self.remember(record);
        Ok(())
    }

    /// Saves the record, and keeps it in memory even if the disk write fails, because it describes the vehicle's real
    /// state.
    pub(crate) async fn note(&self, record: &VehicleRecord) {
        if let Err(error) = self.save(record).await {
            tracing::warn!("{error}");
            self.remember(record);
        }
    }

    /// Saves a copy of the old mission for the pilot, in a format that any ground station can load.
    pub(crate) async fn save_previous_mission(&self, waypoints: String) -> Result<()> {
        self.write(PREVIOUS_MISSION_FILE.into(), Ok(waypoints)).await
    }

    pub(crate) async fn save_service(&self, saved: &ServiceState) -> Result<()> {
        self.contents().saved = saved.clone();
        self.write(SETTINGS_FILE.into(), file::text_of(saved)).await
    }

    /// Returns the stored token of the page. If there is none, it stores and returns `fresh`.
    pub(crate) async fn web_token(&self, fresh: String) -> Result<String> {
        let stored =
            self.folder.as_ref().map(|folder| load(&folder.path.join(TOKEN_FILE), &mut 0)).transpose()?.flatten();
        match stored {
            Some(token) => Ok(token),
            None => self.write(TOKEN_FILE.into(), file::text_of(&fresh)).await.map(|()| fresh),
        }
    }

    pub(crate) fn photo_log<T>(&self, with: impl FnOnce(&mut PhotoLog) -> T) -> T {
        with(&mut self.contents().photo_log)
    }

    pub(crate) async fn save_photo_log(&self) -> Result<()> {
        let saved = match self.photo_log(PhotoLog::take_unsaved) {
            Unsaved::Nothing => Ok(()),
            Unsaved::Lines(lines) => self.put(photo_log::FILE.into(), Ok(lines), file::append).await,
            Unsaved::Complete(text) => self.write(photo_log::FILE.into(), Ok(text)).await,
        };
        saved.inspect_err(|_| self.photo_log(PhotoLog::note_failed_save))
    }

    fn remember(&self, record: &VehicleRecord) {
        let records = &mut self.contents().records;
        records.retain(|known| known.vehicle != record.vehicle);
        records.push(record.clone());
        while records.len() > MAX_RECORDS
            && let Some(oldest) = records[..records.len() - 1].iter().position(|known| known.pending.is_none())
        {
            let name = records.remove(oldest).file_name();
            self.folder.iter().for_each(|folder| drop(std::fs::remove_file(folder.path.join(&name))));
        }
    }

    async fn write(&self, name: String, text: io::Result<String>) -> Result<()> {
        self.put(name, text, file::write).await
    }

    /// Writes on another thread, because a memory card can be slow and the relay must not wait.
    async fn put(
        &self,
        name: String,
        text: io::Result<String>,
        put: fn(&Path, &str, &str) -> io::Result<()>,
    ) -> Result<()> {
        let Some(folder) = self.folder.clone() else { return Ok(()) };
        run_blocking(move || {
            text.and_then(|text| put(&folder.path, &name, &text)).map_err(|error| {
                let path = folder.path.join(name);
                let sentence =
                    format!("cannot write {} ({}); free some space on that disk", path.display(), error.kind());
                Error::new(Reason::StateDir, sentence)
            })
        })
        .await
    }

    pub(super) fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Returns whether a directory records a pending write to this vehicle. It takes no lock and changes nothing.
pub(crate) fn has_unfinished_write(folder: &Path, vehicle: &Identity) -> bool {
    let mut records =
        record_files(folder).into_iter().filter_map(|path| file::parse::<VehicleRecord>(&file::read(&path).ok()?).ok());
    records.any(|record| record.pending.is_some() && record.vehicle.may_be(vehicle))
}

/// Fuzzes the parsers of the state files with these bytes, both with and without the checksum test.
#[cfg(any(test, fuzzing))]
pub(crate) fn fuzz_target(bytes: &[u8]) {
    PhotoLog::parse(bytes);
    file::parse::<VehicleRecord>(bytes).ok();
    serde_json::from_slice::<VehicleRecord>(bytes).iter().for_each(|record| drop(record.file_name()));
}

/// Lists the vehicle records, oldest first.
fn record_files(folder: &Path) -> Vec<std::path::PathBuf> {
    let is_record = |name: &str| name.starts_with(RECORD_PREFIX) && name.ends_with(".json");
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> =
        entries.filter(|entry| entry.file_name().to_str().is_some_and(is_record)).map(|entry| entry.path()).collect();
    paths.sort_by_cached_key(|path| path.metadata().and_then(|metadata| metadata.modified()).ok());
    paths
}

/// Returns `None` for a missing file. A damaged file is renamed, and also gives `None`.
fn load<T: DeserializeOwned>(path: &Path, damaged_files: &mut usize) -> Result<Option<T>> {
    let shown = path.display();
    let bytes = match file::read(path) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        Err(error) => fail!(StateDir, "cannot read {shown}: {error}; fix this error, or move the file away"),
    };
    match file::parse(&bytes) {
        Ok(content) => Ok(Some(content)),
        Err(Unreadable::Newer { version }) => {
            fail!(
                StateDir,
                "{shown} has version {version}, from a newer Skylace; update Skylace, or give another --state-dir"
            )
        }
        Err(Unreadable::Damaged) => {
            let numbered = |number| path.with_extension(format!("damaged-{number}"));
            let aside = numbered((1_u32..).find(|number| !numbered(*number).exists()).unwrap_or_default());
            if let Err(error) = std::fs::rename(path, &aside) {
                fail!(StateDir, "{shown} is damaged and cannot be renamed ({error}); move the file away");
            }
            tracing::error!(
                "{shown} is damaged, and was renamed to {}; check the vehicle's mission and the SL_ parameters",
                aside.display()
            );
            *damaged_files += 1;
            Ok(None)
        }
    }
}
