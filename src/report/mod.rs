//! A survey for people to read: its figures in words, the patterns side by side, and the page.

mod comparison;
mod figures;
mod html;
mod job;
mod map;
mod order;
mod page;
mod profile;
mod svg;

pub(crate) use comparison::Comparison;
pub(crate) use figures::{minutes, rows};
pub(crate) use html::escaped;
pub(crate) use page::{Report, text as page};
