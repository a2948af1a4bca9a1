//! Prints results to standard output and notes to standard error.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use crate::error::{Error, Reason};
pub(super) use crate::report::minutes;
use crate::report::{flown_rows, rows};
use crate::survey::{FlightReview, Summary};

/// Prints one line of the result. Unlike `println!`, it does not panic when the pipe is closed.
pub(super) fn line(text: impl Display) {
    writeln!(std::io::stdout(), "{}", printable(text)).ok();
}

pub(super) fn note(text: impl Display) {
    writeln!(std::io::stderr(), "{}", printable(text)).ok();
}

/// Prints a complete generated file. A closed pipe is not an error, but a full disk is.
pub(super) fn document(bytes: &[u8]) -> anyhow::Result<()> {
    match std::io::stdout().write_all(bytes) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            anyhow::bail!(Error::new(Reason::File, format!("cannot write the output ({error}); send it elsewhere")))
        }
        _ => Ok(()),
    }
}

/// Replaces control characters, so that names from a user's file cannot send escape sequences to the terminal.
fn printable(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n', "?")
}

pub(super) fn json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    document(format!("{}\n", printable(serde_json::to_string(value)?)).as_bytes())
}

pub(super) fn summary(figures: &Summary) {
    rows(figures).iter().for_each(|(label, text)| row(label, text));
}

pub(super) fn wrote(paths: &[impl AsRef<Path>]) {
    if !paths.is_empty() {
        note(format_args!(
            "Wrote {}.",
            Vec::from_iter(paths.iter().map(|path| path.as_ref().display().to_string())).join(", ")
        ));
    }
}

/// Ends a command that was asked for a mission and had none to plan. It is printed as a note, and not as an error.
#[derive(Debug, thiserror::Error)]
#[error("No mission was written, because there is nothing to fly again.")]
pub(super) struct NoMission;

pub(super) fn review(review: &FlightReview) {
    flown_rows(&review.summary).iter().for_each(|(label, text)| row(label, text));
    line(review.verdict());
}

pub(super) fn row(label: &str, text: impl Display) {
    line(format_args!("{label:<12} {text}"));
}

pub(super) fn result(figures: &Summary, as_json: bool) -> anyhow::Result<()> {
    if as_json {
        return json(figures);
    }
    summary(figures);
    Ok(())
}
