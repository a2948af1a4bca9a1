//! The settings of whatever talks to a vehicle: the `[service]` table, whose keys are also flags.

use std::num::NonZeroU8;
use std::path::PathBuf;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use super::url::Url;
use crate::error::{Result, fail};

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct ServiceConfig {
    #[serde(deserialize_with = "vehicle")]
    pub vehicle: Option<Url>,
    #[serde(deserialize_with = "stations")]
    pub gcs: Vec<Url>,
    pub system: Option<NonZeroU8>,
    pub allow_systems: Vec<u8>,
    /// A file, and never the key itself.
    pub signing_key: Option<PathBuf>,
    pub state_dir: Option<PathBuf>,
    pub while_armed: bool,
    pub hands_free: bool,
    pub unfence: bool,
}

impl ServiceConfig {
    /// With whatever these leave unsaid taken from `weaker`.
    pub fn over(self, weaker: Self) -> Self {
        Self {
            vehicle: self.vehicle.or(weaker.vehicle),
            gcs: if self.gcs.is_empty() { weaker.gcs } else { self.gcs },
            system: self.system.or(weaker.system),
            allow_systems: if self.allow_systems.is_empty() { weaker.allow_systems } else { self.allow_systems },
            signing_key: self.signing_key.or(weaker.signing_key),
            state_dir: self.state_dir.or(weaker.state_dir),
            while_armed: self.while_armed || weaker.while_armed,
            hands_free: self.hands_free || weaker.hands_free,
            unfence: self.unfence || weaker.unfence,
        }
    }

    pub fn vehicle(&self) -> Result<&Url> {
        match &self.vehicle {
            Some(url) => Ok(url),
            None => {
                fail!(Setting, "no link is named; give --vehicle URL, or vehicle under [service] in the config file")
            }
        }
    }
}

fn vehicle<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Url>, D::Error> {
    Url::parse(&String::deserialize(deserializer)?).map(Some).map_err(D::Error::custom)
}

fn stations<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Url>, D::Error> {
    let texts = Vec::<String>::deserialize(deserializer)?;
    texts.iter().map(|text| Url::parse_output(text).map_err(D::Error::custom)).collect()
}
