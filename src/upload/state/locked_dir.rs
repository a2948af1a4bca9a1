//! Finds the state directory, and locks it against other instances of Skylace.

use std::fs::{DirBuilder, File, TryLockError};
use std::path::{Path, PathBuf};

use super::file::sync_folder;
use crate::config::Url;
use crate::error::{Result, fail};

/// The number of instances that may use one link at the same time. Each has its own directory.
const MAX_INSTANCES: u32 = 16;
const MAX_NAME_CHARS: usize = 200;

/// The operating system releases the lock when the process ends, even after a crash.
pub(super) struct LockedDir {
    pub path: PathBuf,
    _lock: File,
}

impl LockedDir {
    pub fn open(path: &Path) -> Result<Self> {
        match Self::try_open(path)? {
            Some(folder) => Ok(folder),
            None => fail!(
                StateDir,
                "another Skylace is using the state directory {}; stop it, or give each its own --state-dir",
                path.display()
            ),
        }
    }

    /// Opens the default directory of a link. Each link has its own, so that unrelated runs share no state.
    pub fn for_link(url: &Url) -> Result<Self> {
        let path = default_path(url)?;
        for instance in 1..=MAX_INSTANCES {
            let mut numbered = path.clone().into_os_string();
            numbered.push(if instance == 1 { String::new() } else { format!("~{instance}") });
            if let Some(folder) = Self::try_open(numbered.as_ref())? {
                return Ok(folder);
            }
        }
        Self::open(&path)
    }

    fn try_open(path: &Path) -> Result<Option<Self>> {
        let lock = || {
            let missing = path.ancestors().take_while(|folder| !folder.exists()).count();
            let mut builder = DirBuilder::new();
            // The directory is private, because anyone who can write to it can have a mission uploaded.
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            builder.recursive(true).create(path)?;
            path.canonicalize()?.ancestors().skip(1).take(missing).try_for_each(sync_folder)?;
            let file = File::options().create(true).append(true).open(path.join("lock"))?;
            match file.try_lock() {
                Ok(()) => Ok(Some(file)),
                Err(TryLockError::WouldBlock) => Ok(None),
                Err(TryLockError::Error(error)) => Err(error),
            }
        };
        match lock() {
            Ok(lock) => Ok(lock.map(|lock| Self { path: path.into(), _lock: lock })),
            Err(error) => fail!(
                StateDir,
                "cannot use the state directory {}: {error}; give a writable directory with --state-dir",
                path.display()
            ),
        }
    }
}

pub(crate) fn default_path(url: &Url) -> Result<PathBuf> {
    let named = |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let of_user = named("XDG_STATE_HOME")
        .or_else(|| named("LOCALAPPDATA"))
        .or_else(|| Some(std::env::home_dir()?.join(".local/state")));
    // systemd sets STATE_DIRECTORY for a unit that has `StateDirectory=`.
    let Some(base) = named("STATE_DIRECTORY").or(of_user.map(|folder| folder.join("skylace"))) else {
        fail!(
            StateDir,
            "there is no home directory for saving the vehicle's old mission; give a directory with --state-dir"
        );
    };
    let link = match url {
        Url::Serial { device, .. } => format!("serial:{device}"),
        other => other.to_string(),
    };
    let words: Vec<&str> =
        link.split(|c: char| !c.is_ascii_alphanumeric() && c != '.').filter(|word| !word.is_empty()).collect();
    Ok(base.join(words.join("-").chars().take(MAX_NAME_CHARS).collect::<String>()))
}
