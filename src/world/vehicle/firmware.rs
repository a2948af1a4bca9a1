//! Parses firmware versions, and lists the versions whose behaviour Skylace models.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::autopilot::Autopilot;
use crate::error::{Error, Result, fail};

/// An autopilot's version, as its major and minor number. It is written as `4.5` or `1.17`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Firmware(pub(crate) u8, pub(crate) u8);

impl Firmware {
    /// Version `major.minor`.
    pub fn new(major: u8, minor: u8) -> Self {
        Self(major, minor)
    }

    /// The autopilot that has this version. PX4's major version is 1, and every ArduPlane in use is 3 or later.
    pub(crate) fn autopilot(self) -> Autopilot {
        if self.0 < 3 { Autopilot::Px4 } else { Autopilot::ArduPilot }
    }
}

impl Autopilot {
    /// The versions whose navigation code the flight model follows.
    pub(crate) fn modelled_firmware(self) -> RangeInclusive<Firmware> {
        match self {
            Self::ArduPilot => Firmware(4, 4)..=Firmware(4, 7),
            Self::Px4 => Firmware(1, 14)..=Firmware(1, 18),
        }
    }

    /// The version that is assumed when none is known.
    pub(crate) fn default_firmware(self) -> Firmware {
        match self {
            Self::ArduPilot => Firmware(4, 7),
            Self::Px4 => Firmware(1, 17),
        }
    }
}

impl fmt::Display for Firmware {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0, self.1)
    }
}

impl FromStr for Firmware {
    type Err = Error;

    /// Also reads a version as a ground station shows it, such as `V4.5.7` or `1.18.0 beta`.
    fn from_str(text: &str) -> Result<Self> {
        let mut numbers = text.trim().trim_start_matches(['v', 'V']).split(['.', '-', ' ']).map(str::parse);
        match (numbers.next(), numbers.next()) {
            (Some(Ok(major @ 1..)), Some(Ok(minor))) => Ok(Self(major, minor)),
            _ => fail!(Setting, "{text:?} is not a firmware version; write two numbers, such as 4.5 or 1.17"),
        }
    }
}

impl TryFrom<String> for Firmware {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Firmware> for String {
    fn from(firmware: Firmware) -> Self {
        firmware.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_is_read_as_ground_stations_show_it() {
        for text in ["4.5", "4.5.7", " V4.5.7 ", "v4.5-dev", "4.5.0 beta"] {
            assert_eq!(text.parse(), Ok(Firmware(4, 5)), "{text}");
        }
    }

    #[test]
    fn text_without_two_numbers_is_refused() {
        for text in ["", "4", "4,5", "latest", "0.0", "4.500"] {
            assert!(text.parse::<Firmware>().is_err(), "{text}");
        }
    }
}
