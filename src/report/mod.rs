//! A survey for people to read: its figures in words, the patterns side by side, and the page.

mod comparison;
mod figures;
mod job;
mod map;
mod order;
mod page;
mod profile;
mod svg;

pub(crate) use comparison::Comparison;
pub(crate) use figures::{minutes, rows};
pub(crate) use page::text as page;

use crate::survey::Survey;

/// A survey with what the files for people show beside it.
pub(crate) struct Report<'a> {
    pub survey: &'a Survey,
    pub title: String,
    pub comparison: Option<Comparison>,
}

/// A flight's colour. None of them is the fence's red, the area's green or the track's amber.
fn colour_of(flight: usize) -> &'static str {
    const COLOURS: [&str; 6] = ["#1b5fb4", "#b4500f", "#6d3fb0", "#00787a", "#5c4a3a", "#b02a72"];
    COLOURS[flight % COLOURS.len()]
}

/// Text that stays text in HTML and XML, in an attribute too.
pub(crate) fn escaped(text: &str) -> String {
    // XML has no way to write these.
    quick_xml::escape::escape(text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " "))
        .into()
}
