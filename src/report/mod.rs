//! A survey for people to read: its figures in words, the patterns side by side, and the page.

mod comparison;
mod figures;
mod map;
mod order;
mod page;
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

/// Text that stays text in HTML and XML, in an attribute too.
pub(crate) fn escaped(text: &str) -> String {
    // XML has no way to write these.
    quick_xml::escape::escape(text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " "))
        .into()
}
