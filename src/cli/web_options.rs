//! Defines the flags of the web page, and starts it.

use crate::config::{Options, ServiceConfig};
use crate::error::Result;
use crate::hub::Hub;
use crate::service::RemotePort;
use crate::upload::Uploader;

#[derive(clap::Args)]
#[command(next_help_heading = "Web page")]
pub(super) struct WebOptions {
    /// Serve a page for drawing, previewing and uploading a survey; a PORT alone is on 127.0.0.1
    #[arg(long, value_name = "HOST:PORT", num_args = 0..=1, default_missing_value = "127.0.0.1:8195")]
    web: Option<String>,
    /// Tiles of the page's background map, with {z}, {x} and {y} in the address [default: no background]
    #[arg(long, value_name = "TEMPLATE")]
    tile_url: Option<String>,
    /// The credit that the provider of the tiles asks for
    #[arg(long, value_name = "TEXT")]
    tile_credit: Option<String>,
}

impl WebOptions {
    pub fn add_to(self, config: ServiceConfig) -> ServiceConfig {
        ServiceConfig { web: self.web, tile_url: self.tile_url, tile_credit: self.tile_credit, ..config }
    }
}

/// Starts the page if the settings ask for it, and prints its link.
pub(super) async fn start_page(
    config: &ServiceConfig,
    options: &Options,
    uploader: &Uploader,
    hub: &Hub,
) -> Result<RemotePort> {
    let Some(address) = &config.web else { return Ok(RemotePort::default()) };
    #[cfg(feature = "web")]
    {
        let (link, port) =
            crate::web::start(address, config, options.reading.clone(), uploader.clone(), hub.clone()).await?;
        super::print::line(format_args!("Open the page at {link}"));
        Ok(port)
    }
    #[cfg(not(feature = "web"))]
    {
        let _ = (options, uploader, hub);
        crate::error::fail!(Setting, "this build serves no page at {address}; enable the feature `web`")
    }
}
