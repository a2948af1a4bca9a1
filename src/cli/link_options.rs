//! Defines the flags of the commands that connect to a vehicle. A flag overrides the config file's `[service]` table.

use std::num::NonZeroU8;
use std::path::PathBuf;

use crate::config::{ServiceConfig, Url};

#[derive(clap::Args)]
#[command(next_help_heading = "Link")]
pub(super) struct LinkOptions {
    /// The vehicle's link: udpin:HOST:PORT, udpout:, tcpin:, tcpout: or serial:DEVICE:BAUD
    #[arg(long, value_name = "URL", value_parser = Url::parse)]
    pub vehicle: Option<Url>,
    /// The vehicle's system id, if the link carries several vehicles
    #[arg(long, value_name = "ID")]
    system: Option<NonZeroU8>,
    /// File with the MAVLink 2 signing passphrase, or the key as 64 hexadecimal digits
    #[arg(long, value_name = "FILE")]
    signing_key: Option<PathBuf>,
    /// Folder that stores the vehicle's old mission, for undo and crash recovery [default: one for each link, in the
    /// user's state folder]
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
    /// Allow uploads to an armed vehicle, except while it is flying its mission
    #[arg(long)]
    while_armed: bool,
}

impl From<UploadOptions> for ServiceConfig {
    fn from(UploadOptions { link, while_armed }: UploadOptions) -> Self {
        Self { while_armed, ..link.into() }
    }
}
