//! Reads and validates the TOML config file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::service::ServiceConfig;
use crate::error::{Result, fail};
use crate::files::{HeightUnit, read_text};
use crate::survey::Settings;
use crate::world::Camera;

const FORMAT_VERSION: u32 = 1;
/// As the terrain, this word asks for downloaded tiles. A file or folder with that name is still read as before.
pub(super) const AUTO_TERRAIN: &str = "auto";

#[derive(Debug, Clone, Default, serde::Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Config {
    /// The format version. The default is 1.
    pub version: Option<u32>,
    /// The aircraft's parameter file.
    pub params: Option<PathBuf>,
    /// A fence that every plan must stay inside.
    pub fence: Option<PathBuf>,
    /// Files whose outlines every plan must stay outside.
    pub keep_out: Vec<PathBuf>,
    /// The coordinate system of files that name none: an EPSG code, or a `.prj` file.
    pub crs: Option<String>,
    /// The terrain file or folder, or `auto`.
    pub terrain: Option<PathBuf>,
    pub terrain_unit: Option<HeightUnit>,
    /// Where `auto` downloads tiles from, and where it keeps them.
    pub terrain_url: Option<String>,
    pub terrain_cache: Option<PathBuf>,
    pub survey: Settings,
    pub cameras: BTreeMap<String, Camera>,
    pub service: ServiceConfig,
}

impl Config {
    /// Paths in the file are relative to the file's folder.
    pub(super) fn read(path: &Path) -> Result<Self> {
        let mut config = read_text(path, Self::parse)?;
        let Self { params, fence, keep_out, crs, terrain, terrain_cache, service, .. } = &mut config;
        let beside = |named: &Path| path.with_file_name("").join(named);
        let terrain = terrain.as_mut().filter(|named| *named != Path::new(AUTO_TERRAIN) || beside(named).exists());
        let prj = crs.as_mut().filter(|named| beside(Path::new(named)).is_file());
        prj.into_iter().for_each(|named| *named = beside(Path::new(named)).to_string_lossy().into());
        let single = [params, fence, terrain_cache, &mut service.signing_key, &mut service.state_dir];
        for named in single.into_iter().flatten().chain(terrain).chain(keep_out) {
            *named = beside(named);
        }
        Ok(config)
    }

    fn parse(text: &str) -> Result<Self> {
        // The version is checked first, because a newer file may have keys that this program would reject.
        let version = text.parse::<toml::Table>().ok().and_then(|table| table.get("version")?.as_integer());
        if let Some(version) = version.filter(|version| *version > FORMAT_VERSION.into()) {
            fail!(
                Setting,
                "the file has version {version} and this Skylace reads up to {FORMAT_VERSION}; update Skylace"
            );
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

    const EXAMPLE: &str = include_str!("../../config/skylace.toml");

    #[test]
    fn example_config_changes_no_setting() {
        let unset = Config { version: Some(FORMAT_VERSION), ..Config::default() };
        assert_eq!(format!("{:?}", Config::parse(EXAMPLE).unwrap()), format!("{unset:?}"));
    }

    /// Users have these keys in their files. A key may be added, but never removed.
    #[test]
    fn example_config_has_every_key_with_a_valid_value() {
        let is_setting =
            |line: &&str| line.starts_with("#[") || line.split(" = ").next().is_some_and(|key| !key.contains(' '));
        let all = Vec::from_iter(EXAMPLE.lines().filter(is_setting).map(|line| line.trim_start_matches('#')));
        for alternatives in [["gsd_cm", "spacing_m", "trigger_distance_m"], ["altitude_m", "side_", "front_"]] {
            let lines = all.iter().filter(|line| !alternatives.iter().any(|key| line.starts_with(key)));
            Config::parse(&Vec::from_iter(lines.copied()).join("\n")).unwrap();
        }
        // The error for an unknown key lists the known keys.
        for table in ["", "[service]", "[survey]", "[cameras.mine]"] {
            let refusal = Config::parse(&format!("{table}\nunknown = 1")).unwrap_err().to_string();
            let keys = Vec::from_iter(refusal.split('`').skip(3).step_by(2));
            let is_shown = |key: &&str| all.iter().any(|line| line.trim_start_matches('[').starts_with(key));
            assert!(keys.len() >= 5 && keys.iter().all(is_shown), "{keys:?}");
        }
    }

    #[test]
    fn errors_name_the_line_or_setting() {
        let cases = [
            ("[survey]\naltitud_m = 100", "line 2: unknown field `altitud_m`"),
            ("[survey]\nside_overlap_pct = 100", "side overlap cannot be 100"),
            ("[survey]\nwind = \"strong\"", "SPEED@FROM"),
            ("[service]\ngcs = [\"radio\"]", "line 2: \"radio\" is not a link"),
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
