//! Reads lists of coordinates in text: CSV, plain text, `.poly` and `.fen`.

mod angle;
mod cells;
pub(crate) mod hints;
pub(crate) mod list;
mod table;
