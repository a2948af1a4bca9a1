//! Reads the config file and merges it with the flags.
//!
//! `Options::new` takes the values from the flags or the library, and the path of the config file. `Options::inputs`
//! returns the inputs for planning, and `Options::service` returns the link and service settings.

mod file;
mod options;
mod service;
mod url;

pub(crate) use file::Config;
pub(crate) use options::Options;
pub(crate) use service::ServiceConfig;
pub(crate) use url::Url;
