//! `skylace init` writes an example config file and the action files for QGroundControl.

use std::fs::{File, create_dir_all, remove_file};
use std::io;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::cli::print;
use crate::error::{Result, fail};

/// Each file's name, its text, and what to do with it.
const FILES: [(&str, &str, &str); 3] = [
    ("skylace.toml", include_str!("../../../config/skylace.toml"), "edit it, and give it with --config"),
    (
        "qgc5-actions.json",
        include_str!("../../../config/qgc5-actions.json"),
        "for QGroundControl 5, copy it to Documents/QGroundControl/MavlinkActions",
    ),
    (
        "qgc4-actions.json",
        include_str!("../../../config/qgc4-actions.json"),
        "for QGroundControl 4, copy it to Documents/QGroundControl/CustomActions",
    ),
];

/// Writes an example config file and the action files for QGroundControl, without replacing any file
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  skylace init\n  skylace init /etc/skylace")]
pub(crate) struct Init {
    /// The folder to write to; Skylace creates it if it is missing
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
}

impl Init {
    pub fn run(self) -> anyhow::Result<()> {
        for (name, text, advice) in FILES {
            let path = self.folder.join(name);
            if write_new(&self.folder, &path, text)? {
                print::line(format_args!("Wrote {}: {advice}.", path.display()));
            } else {
                print::line(format_args!("Skipped {}: the file already exists.", path.display()));
            }
        }
        Ok(())
    }
}

/// Returns false if the file already exists.
fn write_new(folder: &Path, path: &Path, text: &str) -> Result<bool> {
    // A partly written file is removed, because the next run would not replace it.
    let fill = |mut file: File| file.write_all(text.as_bytes()).inspect_err(|_| drop(remove_file(path)));
    match create_dir_all(folder).and_then(|()| File::create_new(path)).and_then(fill) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists && folder.is_dir() => Ok(false),
        Err(error) => fail!(File, "cannot write {}: {error}; give a folder that can be written to", path.display()),
    }
}
