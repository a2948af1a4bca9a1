//! The config file.

use std::collections::BTreeMap;
use std::num::NonZeroU8;
use std::path::{Path, PathBuf};

use crate::error::{Result, fail};
use crate::files::read_text;
use crate::survey::Settings;
use crate::world::Camera;

const FORMAT_VERSION: u32 = 1;

#[derive(Debug, Default, serde::Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Config {
    /// A file without one is version 1.
    version: Option<u32>,
    /// The aircraft's parameter file.
    pub params: Option<PathBuf>,
    /// A fence that every plan keeps within.
    pub fence: Option<PathBuf>,
    /// The ground's heights.
    pub terrain: Option<PathBuf>,
    pub survey: Settings,
    pub cameras: BTreeMap<String, Camera>,
    pub service: ServiceConfig,
}

/// For the commands that talk to a vehicle. Each key is also a flag.
#[derive(Debug, Default, serde::Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct ServiceConfig {
    pub system: Option<NonZeroU8>,
    pub allow_systems: Vec<u8>,
    /// A file, and never the key itself.
    pub signing_key: Option<PathBuf>,
    pub state_dir: Option<PathBuf>,
    pub while_armed: bool,
    pub hands_free: bool,
    pub unfence: bool,
}

impl Config {
    /// Paths in the file count from its own folder.
    pub fn read(path: &Path) -> Result<Self> {
        let mut config = read_text(path, Self::parse)?;
        let Self { params, fence, terrain, service, .. } = &mut config;
        for named in [params, fence, terrain, &mut service.signing_key, &mut service.state_dir].into_iter().flatten() {
            *named = path.with_file_name("").join(&named);
        }
        Ok(config)
    }

    fn parse(text: &str) -> Result<Self> {
        // The version is asked first, since a newer file may have keys that this program would refuse.
        let version = text.parse::<toml::Table>().ok().and_then(|table| table.get("version")?.as_integer());
        if let Some(version) = version.filter(|version| *version > FORMAT_VERSION.into()) {
            fail!(Setting, "it has version {version} and this Skylace reads up to {FORMAT_VERSION}; update Skylace");
        }
        let config: Self = match toml::from_str(text) {
            Ok(config) => config,
            Err(error) => {
                let line = error
                    .span()
                    .map_or(1, |span| text.bytes().take(span.start).filter(|byte| *byte == b'\n').count() + 1);
                fail!(Setting, "line {line}: {}; correct that line", error.message().replace(char::is_control, " "));
            }
        };
        if config.version == Some(0) {
            fail!(Setting, "there is no version 0; write version = {FORMAT_VERSION}");
        }
        config.survey.check()?;
        for (name, camera) in &config.cameras {
            camera.check().map_err(|error| error.within(format_args!("camera {name:?}")))?;
        }
        Ok(config)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_is_a_valid_config() {
        let config = Config::parse(include_str!("../config/skylace.toml")).unwrap();
        assert_eq!(config.survey.camera.as_deref(), config.cameras.keys().next().map(String::as_str));
    }

    #[test]
    fn faults_are_named_with_their_place() {
        let cases = [
            ("[survey]\naltitud_m = 100", "line 2: unknown field `altitud_m`"),
            ("[survey]\nside_overlap_pct = 100", "side overlap cannot be 100"),
            ("[survey]\nwind = \"strong\"", "SPEED@FROM"),
            ("version = 2\nnew_key = 1", "update Skylace"),
            (
                "[cameras.x]\nsensor_width_mm = 0\nsensor_height_mm = 1\nfocal_length_mm = 1\nimage_width_px = 1",
                "camera \"x\": sensor_width_mm",
            ),
        ];
        for (text, expected) in cases {
            let error = Config::parse(text).unwrap_err().to_string();
            assert!(error.contains(expected), "{error}");
        }
    }
}
