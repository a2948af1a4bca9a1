//! The command line. Results go to standard output, and logs and progress to standard error.

mod commands;
mod link_options;
mod options;
mod print;
mod run;
mod settings;
mod signal;
mod systemd;
#[cfg(test)]
mod tests;

pub use run::main;
