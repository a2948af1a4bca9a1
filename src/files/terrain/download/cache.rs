//! Finds the folders in which Skylace, Mission Planner and MAVProxy keep tiles, and adds a tile to Skylace's.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{Error, Reason, Result};

fn folder_in(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute())
}

/// systemd gives a service its folder in `CACHE_DIRECTORY`.
pub(super) fn own_folder() -> Option<PathBuf> {
    let of_user =
        folder_in("XDG_CACHE_HOME").or(folder_in("LOCALAPPDATA")).or(folder_in("HOME").map(|home| home.join(".cache")));
    Some(folder_in("CACHE_DIRECTORY").or(of_user.map(|folder| folder.join("skylace")))?.join("terrain"))
}

/// MAVProxy's coarser tiles come last.
pub(super) fn ground_station_folders() -> Vec<PathBuf> {
    let (home, local) = (folder_in("HOME"), folder_in("LOCALAPPDATA"));
    let in_home = |folder: &str| home.as_ref().map(|home| home.join(folder));
    let data = [
        folder_in("ProgramData"),
        folder_in("XDG_DATA_HOME"),
        in_home(".local/share"),
        in_home("Documents"),
        home.clone(),
    ];
    let mission_planner = data.into_iter().flatten().map(|folder| folder.join("Mission Planner").join("srtm"));
    let mavproxy =
        ["SRTM1", "SRTM3"].map(|size| [&home, &local].map(|base| Some(base.as_ref()?.join(".tilecache").join(size))));
    mission_planner.chain(mavproxy.into_iter().flatten().flatten()).collect()
}

/// The file appears whole or not at all, even after a power cut.
pub(super) fn store(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let write = || {
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(std::io::Error::from)
    };
    write().map_err(|cause| {
        Error::new(Reason::File, format!("cannot write {}: {cause}; give another --terrain-cache", path.display()))
    })
}
