//! Detects the layout of a text table: the delimiter, the optional header, and the two coordinate columns.

use std::cmp::Reverse;

use super::angle::{Angle, Axis, hemisphere};
use super::cells::{CSV_FORMATS, CsvFormat, MAX_COLUMNS, count_cells, is_precise_angle, start_of};
use crate::error::{Error, Reason, Result, fail};
use crate::files::limits::VALUES;
use crate::files::text::quoted;

/// The layout is detected from this many rows.
const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 1 << 18;

const LATITUDE_WORDS: [&str; 12] = [
    "lat",
    "latitude",
    "latitud",
    "latitudine",
    "breite",
    "breitengrad",
    "northing",
    "hochwert",
    "north",
    "nord",
    "y",
    "n",
];
const LONGITUDE_WORDS: [&str; 15] = [
    "lon",
    "lng",
    "long",
    "longitude",
    "longitud",
    "longitudine",
    "länge",
    "laenge",
    "längengrad",
    "easting",
    "rechtswert",
    "east",
    "ost",
    "x",
    "e",
];
/// In a projected system, a whole number is a coordinate from this size on. Smaller ones are row numbers or heights.
const MIN_WHOLE_COORDINATE: f64 = 10_000.0;
const GROUP_WORDS: [&str; 7] = ["field", "area", "polygon", "parcel", "part", "name", "id"];

pub(crate) struct Row {
    pub line: usize,
    /// In the order of the columns.
    pub angles: [Angle; 2],
    /// The cell that may contain the name of the row's area.
    pub group: String,
}

/// The axis that the header gives to the first coordinate column.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Heading {
    pub first: Axis,
    /// The header uses X and Y. This is ambiguous: X is east in GIS programs, but north for many surveyors.
    pub is_xy: bool,
}

pub(crate) struct Table<'a> {
    text: &'a str,
    format: CsvFormat,
    columns: [usize; 2],
    group_column: Option<usize>,
    /// The line number of the header, or 0 if there is none.
    header_line: usize,
    pub heading: Option<Heading>,
}

impl<'a> Table<'a> {
    pub fn find(text: &'a str, is_projected: bool) -> Result<Option<Self>> {
        VALUES.check(count_cells(text))?;
        let candidates = CSV_FORMATS
            .into_iter()
            .filter(|format| format.may_fit(text))
            .filter_map(|format| Self::with_format(text, format, is_projected));
        Ok(candidates.min_by_key(|(score, _)| Reverse(*score)).map(|(_, table)| table))
    }

    /// Tries one CSV format. Its score is whether a header names the columns, and then how many rows fit.
    fn with_format(text: &'a str, format: CsvFormat, is_projected: bool) -> Option<((bool, usize), Self)> {
        let is_large = |cell: &str| {
            is_projected && Angle::parse(cell).is_some_and(|angle| angle.degrees.abs() >= MIN_WHOLE_COORDINATE)
        };
        let is_coordinate = |cell: &str| is_precise_angle(cell) || is_large(cell);
        let sample = Vec::from_iter(format.rows(start_of(text, SAMPLE_BYTES)).take(SAMPLE_ROWS));
        let data = || sample.iter().filter(|(_, cells)| !is_comment(cells));
        let first_line = data().find(|(_, cells)| cells.iter().filter(|cell| is_coordinate(cell)).count() >= 2)?.0;
        let titles = sample.iter().take_while(|(line, _)| *line < first_line);
        let header = titles.filter_map(|(line, cells)| Some((*line, cells, header_of(cells)?))).last();

        let mut table = Self { text, format, columns: [0, 1], group_column: None, header_line: 0, heading: None };
        let fitting = |table: &Self| data().filter(|(_, cells)| table.angles(cells).is_some()).count();
        if let Some((line, cells, (columns, heading))) = header {
            (table.columns, table.header_line, table.heading) = (columns, line, Some(heading));
            if format.keeps_columns() && columns[0] != columns[1] && fitting(&table) > 0 {
                let column_of =
                    |word: &&str| cells.iter().position(|cell| words_of(cell).iter().any(|own| own == word));
                table.group_column = GROUP_WORDS.iter().find_map(column_of);
                return Some(((true, fitting(&table)), table));
            }
        }
        let rows = || data().filter(|(line, _)| *line >= first_line).map(|(_, cells)| cells);
        let mut exact = (0..MAX_COLUMNS)
            .filter(|column| rows().filter_map(|cells| cells.get(*column)).any(|cell| is_coordinate(cell)));
        table.columns = [exact.next()?, exact.next()?];
        Some(((false, fitting(&table)), table))
    }

    fn angles(&self, cells: &[String]) -> Option<[Angle; 2]> {
        let [Some(first), Some(second)] = self.columns.map(|column| Angle::parse(cells.get(column)?)) else {
            return None;
        };
        for step in [1, -1] {
            let letters = self.columns.map(|column| hemisphere(cells.get(column.checked_add_signed(step)?)?));
            if let [Some(one), Some(other)] = letters {
                return Some([first.with_hemisphere(one)?, second.with_hemisphere(other)?]);
            }
        }
        Some([first, second])
    }

    /// Returns the rows that contain a point. Titles and footers are skipped, but a possibly mistyped point is an
    /// error.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row>> {
        let data =
            || self.format.rows(self.text).filter(|(line, cells)| *line > self.header_line && !is_comment(cells));
        let first = data().find_map(|(_, cells)| self.angles(&cells));
        let (mut has_begun, mut skipped) = (false, None);
        data().filter_map(move |(line, cells)| {
            let mistyped = |line, row: &str| {
                fail!(Coordinate, "line {line} has no usable point in {row}; correct or delete that row")
            };
            let row = || quoted(&cells.join(&char::from(self.format.delimiter).to_string()));
            // An unclosed quote makes the following rows part of its cell.
            if cells.iter().any(|cell| cell.split_once('\n').is_some_and(|(_, rest)| looks_like_coordinate(rest))) {
                return Some(Err(Error::new(
                    Reason::File,
                    format!("line {line} opens a quote and does not close it; add or delete one"),
                )));
            }
            let Some(angles) = self.angles(&cells) else {
                if cells.iter().any(|cell| looks_like_coordinate(cell)) && (has_begun || is_no_title(&cells, first)) {
                    return Some(mistyped(line, &row()));
                }
                // The header may be repeated at the top of each printed page.
                if has_begun && skipped.is_none() && header_of(&cells).is_none() {
                    skipped = Some((line, row()));
                }
                return None;
            };
            has_begun = true;
            Some(match &skipped {
                Some((line, row)) => mistyped(*line, row),
                None => {
                    let group = self.group_column.and_then(|column| cells.get(column)).cloned().unwrap_or_default();
                    Ok(Row { line, angles, group })
                }
            })
        })
    }
}

/// `#3` before a point is the point's number, and `#N/A` or `#DIV/0!` is a spreadsheet error. Neither is a comment.
fn is_comment(cells: &[String]) -> bool {
    let is_number = |rest: &str| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit());
    let is_error = |rest: &str| rest == "N/A" || (rest.ends_with(['!', '?']) && !rest.contains(char::is_lowercase));
    let is_numbered = |rest| is_number(rest) && cells.iter().filter(|cell| is_precise_angle(cell)).count() >= 2;
    cells.first().is_some_and(|first| {
        first.starts_with("//") || first.strip_prefix('#').is_some_and(|rest| !is_numbered(rest) && !is_error(rest))
    })
}

/// Whether the cell has a degree sign, or at least three digits after its first decimal point. No date has either.
fn looks_like_coordinate(cell: &str) -> bool {
    let has_decimals = |number: &str| {
        let parts = Vec::from_iter(number.split('.').take(3));
        matches!(parts[..], [whole, decimals, ..] if !whole.is_empty() && decimals.len() >= 3)
    };
    cell.contains('°')
        || cell.parse::<f64>().is_ok_and(|number| (1e5..1e8).contains(&number.abs()))
        || cell.split(|c: char| !c.is_ascii_digit() && c != '.').any(has_decimals)
        || is_precise_angle(cell)
}

/// A title has more letters than digits, and no number near a coordinate of the `first` point.
fn is_no_title(cells: &[String], first: Option<[Angle; 2]>) -> bool {
    let count = |is_kind: fn(char) -> bool| cells.iter().flat_map(|cell| cell.chars()).filter(|c| is_kind(*c)).count();
    let is_near = |angle: Angle| first.iter().flatten().any(|own| (own.degrees - angle.degrees).abs() < 0.5);
    count(char::is_numeric) > count(char::is_alphabetic)
        || cells.iter().filter(|cell| is_precise_angle(cell)).filter_map(|cell| Angle::parse(cell)).any(is_near)
}

fn words_of(cell: &str) -> Vec<String> {
    cell.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).take(16).map(str::to_lowercase).collect()
}

/// Returns the two coordinate columns that a header row names, from left to right.
fn header_of(cells: &[String]) -> Option<([usize; 2], Heading)> {
    let words = Vec::from_iter(
        cells.iter().enumerate().flat_map(|(column, cell)| words_of(cell).into_iter().map(move |word| (column, word))),
    );
    let find = |known: &[&str]| known.iter().find_map(|known| words.iter().position(|(_, word)| word == known));
    let (latitude, longitude) = (find(&LATITUDE_WORDS)?, find(&LONGITUDE_WORDS)?);
    let first = if latitude < longitude { Axis::Latitude } else { Axis::Longitude };
    let columns = [latitude.min(longitude), latitude.max(longitude)].map(|at| words[at].0);
    Some((columns, Heading { first, is_xy: words[latitude].1 == "y" && words[longitude].1 == "x" }))
}
