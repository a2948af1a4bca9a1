//! Defines the link and service settings: the `[service]` table of the config file, whose keys are also flags.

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
    #[serde(deserialize_with = "gcs_links")]
    pub gcs: Vec<Url>,
    pub system: Option<NonZeroU8>,
    pub allow_systems: Vec<u8>,
    /// The path of the key file, never the key itself.
    pub signing_key: Option<PathBuf>,
    pub state_dir: Option<PathBuf>,
    pub while_armed: bool,
    pub hands_free: bool,
    pub unfence: bool,
    /// The address of the page, as `HOST:PORT` or `PORT`.
    pub web: Option<String>,
    /// The address of the background map's tiles, and the credit that their provider asks for.
    pub tile_url: Option<String>,
    pub tile_credit: Option<String>,
}

impl ServiceConfig {
    /// Takes each value that is not set in `self` from `fallback`.
    pub fn with_fallback(self, fallback: Self) -> Self {
        Self {
            vehicle: self.vehicle.or(fallback.vehicle),
            gcs: if self.gcs.is_empty() { fallback.gcs } else { self.gcs },
            system: self.system.or(fallback.system),
            allow_systems: if self.allow_systems.is_empty() { fallback.allow_systems } else { self.allow_systems },
            signing_key: self.signing_key.or(fallback.signing_key),
            state_dir: self.state_dir.or(fallback.state_dir),
            while_armed: self.while_armed || fallback.while_armed,
            hands_free: self.hands_free || fallback.hands_free,
            unfence: self.unfence || fallback.unfence,
            web: self.web.or(fallback.web),
            tile_url: self.tile_url.or(fallback.tile_url),
            tile_credit: self.tile_credit.or(fallback.tile_credit),
        }
    }

    pub fn vehicle(&self) -> Result<&Url> {
        match &self.vehicle {
            Some(url) => Ok(url),
            None => {
                fail!(
                    Setting,
                    "no vehicle link is set; give --vehicle URL, or set vehicle under [service] in the config file"
                )
            }
        }
    }
}

fn vehicle<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Url>, D::Error> {
    Url::parse(&String::deserialize(deserializer)?).map(Some).map_err(D::Error::custom)
}

fn gcs_links<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Url>, D::Error> {
    let texts = Vec::<String>::deserialize(deserializer)?;
    texts.iter().map(|text| Url::parse_output(text).map_err(D::Error::custom)).collect()
}
