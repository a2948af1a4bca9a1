//! Reads lists of coordinates in text: CSV, plain text, `.poly` and `.fen`.
//!
//! `list::read` takes the text and `Hints`, and adds the polygons to `Contents`.

mod angle;
mod cells;
pub(crate) mod hints;
pub(crate) mod list;
mod table;
