//! Parses the command line, runs the subcommand, and returns the exit code.

use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use anyhow::Context;
use clap::{CommandFactory, Parser};
use tracing_subscriber::EnvFilter;

use super::commands::{check, compare, completions, demo, geotag, init, man, plan, serve, sim, terrain, upload};
use super::print;
use crate::error::{Error, ErrorKind};

/// Plans fixed-wing surveys with turns that the aircraft can fly, and uploads them to ArduPlane or PX4.
#[derive(Parser)]
#[command(name = "skylace", version, allow_negative_numbers = true)]
#[command(after_help = "Exit codes:
  0  done
  2  bad usage, config or input
  3  refused as unsafe or unflyable
  4  link or vehicle failure
  5  internal error in Skylace")]
pub(super) enum Command {
    Demo(demo::Demo),
    Serve(serve::Serve),
    Plan(plan::Plan),
    Upload(upload::Upload),
    Compare(compare::Compare),
    Geotag(geotag::Geotag),
    Terrain(terrain::Terrain),
    Sim(sim::Sim),
    Check(check::Check),
    Init(init::Init),
    Completions(completions::Completions),
    Man(man::Man),
}

/// Runs the `skylace` program.
pub fn main() -> ExitCode {
    let command = Command::parse();
    let level = if matches!(command, Command::Serve(_) | Command::Sim(_)) { "info" } else { "warn" };
    tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::try_from_default_env().unwrap_or_else(|_| level.into()))
        .with_writer(std::io::stderr)
        .with_ansi(std::io::stderr().is_terminal())
        .with_target(false)
        .init();
    exit_code_of(|| match command {
        Command::Plan(plan) => plan.run(),
        Command::Compare(compare) => compare.run(),
        Command::Terrain(terrain) => terrain.run(),
        Command::Geotag(geotag) => geotag.run(),
        Command::Init(init) => init.run(),
        Command::Completions(completions) => completions.run(Command::command()),
        Command::Man(man) => man.run(Command::command()),
        Command::Demo(demo) => block_on(demo.run()),
        Command::Serve(serve) => block_on(serve.run()),
        Command::Upload(upload) => block_on(upload.run()),
        Command::Sim(sim) => block_on(sim.run()),
        Command::Check(check) => block_on(check.run()),
    })
    .into()
}

/// Runs a command, and prints its error.
pub(super) fn exit_code_of(command: impl FnOnce() -> anyhow::Result<()>) -> u8 {
    let outcome = catch_unwind(AssertUnwindSafe(command)).unwrap_or_else(|_| Err(Error::internal("a panic").into()));
    let Err(error) = outcome else { return 0 };
    if error.is::<print::NoMission>() {
        print::note(error);
        return exit_code(ErrorKind::Input);
    }
    print::note(format_args!("error: {error:#}"));
    exit_code(error.downcast_ref().map_or(ErrorKind::Link, Error::kind))
}

fn exit_code(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::Input => 2,
        ErrorKind::Refused => 3,
        ErrorKind::NotReady | ErrorKind::Link | ErrorKind::MissionDamaged => 4,
        ErrorKind::Internal => 5,
    }
}

fn block_on(command: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_all().build().context("cannot start the runtime")?;
    let outcome = runtime.block_on(command);
    // The program is exiting, so it does not wait for a plan that is still being computed.
    runtime.shutdown_background();
    outcome
}
