//! Presents a planned `Survey` to the user.
//!
//! `rows` returns the summary as text, `Comparison` compares the patterns, and `page` returns the HTML report.

mod comparison;
mod figures;
mod html;
mod job;
mod map;
mod order;
mod page;
mod profile;
mod review;
mod svg;

pub(crate) use comparison::Comparison;
pub(crate) use figures::{flown_rows, minutes, rows};
pub(crate) use html::escaped;
pub(crate) use map::Map;
pub(crate) use page::{Report, STYLE, text as page};
