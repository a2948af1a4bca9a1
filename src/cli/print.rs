//! Figures as text for a terminal.

use std::fmt::Display;
use std::io::Write;

pub(super) use crate::report::minutes;
use crate::report::rows;
use crate::survey::Summary;

/// Writes a line of the result. Unlike `println!`, it does not panic when the reader has gone.
pub(super) fn line(text: impl Display) {
    writeln!(std::io::stdout(), "{}", printable(text)).ok();
}

pub(super) fn note(text: impl Display) {
    writeln!(std::io::stderr(), "{}", printable(text)).ok();
}

/// Names from a user's file must not drive the terminal.
fn printable(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n', "?")
}

pub(super) fn json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    line(serde_json::to_string(value)?);
    Ok(())
}

pub(super) fn summary(figures: &Summary) {
    rows(figures).iter().for_each(|(label, text)| row(label, text));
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
