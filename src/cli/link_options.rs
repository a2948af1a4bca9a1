//! The options of the commands that talk to a vehicle. A flag stands over the config file's `[service]` table.

use std::num::NonZeroU8;
use std::path::PathBuf;

use crate::config::{ServiceConfig, Url};

#[derive(clap::Args)]
#[command(next_help_heading = "Link")]
pub(super) struct LinkOptions {
    /// The vehicle's link: udpin:HOST:PORT, udpout:, tcpin:, tcpout: or serial:DEVICE:BAUD
    #[arg(long, value_name = "URL", value_parser = Url::parse)]
    pub vehicle: Option<Url>,
    /// The vehicle's system id, where the link carries several
    #[arg(long, value_name = "ID")]
    system: Option<NonZeroU8>,
    /// File with the MAVLink 2 signing passphrase, or the key as 64 hexadecimal digits
    #[arg(long, value_name = "FILE")]
    signing_key: Option<PathBuf>,
    /// Folder that keeps the vehicle's old mission, for undo and after a crash [default: one for each link, in the user's own folder]
    #[arg(long, value_name = "DIR")]
    state_dir: Option<PathBuf>,
}

impl From<LinkOptions> for ServiceConfig {
    fn from(LinkOptions { vehicle, system, signing_key, state_dir }: LinkOptions) -> Self {
        Self { vehicle, system, signing_key, state_dir, ..Self::default() }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Link")]
pub(super) struct UploadOptions {
    #[command(flatten)]
    link: LinkOptions,
    /// Write to an armed vehicle too, though never to one that flies its mission
    #[arg(long)]
    while_armed: bool,
}

impl From<UploadOptions> for ServiceConfig {
    fn from(UploadOptions { link, while_armed }: UploadOptions) -> Self {
        Self { while_armed, ..link.into() }
    }
}
