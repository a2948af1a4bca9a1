//! The config file, and how flags stand over it.

mod file;
mod options;
mod service;
mod url;

pub(crate) use file::Config;
pub(crate) use options::Options;
pub(crate) use service::ServiceConfig;
pub(crate) use url::Url;
