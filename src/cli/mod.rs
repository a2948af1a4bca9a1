//! The `skylace` program.
//!
//! `main` parses the arguments with clap, runs one subcommand from `commands`, and returns the exit code. Results go to
//! standard output. Logs and progress go to standard error.

mod commands;
mod geotag_report;
mod link_options;
mod options;
mod print;
mod run;
mod settings;
mod signal;
mod spinner;
mod systemd;
#[cfg(test)]
mod tests;
mod web_options;

pub use run::main;
