//! The subcommands, one in each file. Each is a clap `Args` struct with a `run` method, which `cli::run` calls.

pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod completions;
pub(crate) mod demo;
pub(crate) mod geotag;
pub(crate) mod init;
pub(crate) mod man;
pub(crate) mod plan;
pub(crate) mod serve;
pub(crate) mod sim;
pub(crate) mod terrain;
pub(crate) mod upload;
