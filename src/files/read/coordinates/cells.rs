//! Splits text into rows of cells, for each supported CSV format.

use super::angle::Angle;

pub(crate) const MAX_COLUMNS: usize = 256;
/// The longest example is `35 deg 21 ' 36 " S`.
const MAX_WORDS_IN_ANGLE: usize = 7;

/// The rest of a longer cell is ignored.
const MAX_CELL_BYTES: usize = 200;

#[derive(Debug, Clone, Copy)]
pub(crate) struct CsvFormat {
    /// A space stands for any white space.
    pub delimiter: u8,
    /// One cell contains both coordinates, as when they are pasted from a web map.
    has_pairs: bool,
}

/// If two formats fit equally well, the earlier one is used.
pub(crate) const CSV_FORMATS: [CsvFormat; 8] = {
    const fn format(delimiter: u8, has_pairs: bool) -> CsvFormat {
        CsvFormat { delimiter, has_pairs }
    }
    [
        format(b';', false),
        format(b'\t', false),
        format(b'|', false),
        format(b' ', false),
        format(b',', false),
        format(b';', true),
        format(b'\t', true),
        format(b',', true),
    ]
};

impl CsvFormat {
    /// A single column of pairs contains no delimiter, so quotes are enough for that format.
    pub fn may_fit(self, text: &str) -> bool {
        self.delimiter == b' '
            || text.contains(char::from(self.delimiter))
            || (self.has_pairs && self.delimiter == b',' && text.contains('"'))
    }

    /// Whether each heading is in the same column as its data. With spaces as the delimiter, it may be several words.
    pub fn keeps_columns(self) -> bool {
        self.delimiter != b' ' && !self.has_pairs
    }

    /// Returns each row that is not blank, with its line number.
    pub fn rows(self, text: &str) -> Box<dyn Iterator<Item = (usize, Vec<String>)> + '_> {
        let is_filled = |(_, cells): &(usize, Vec<String>)| cells.iter().any(|cell| !cell.is_empty());
        if self.delimiter == b' ' {
            return Box::new((1..).zip(text.lines().map(cells_between_spaces)).filter(is_filled));
        }
        let reader = csv::ReaderBuilder::new()
            .delimiter(self.delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let rows = reader.into_records().map_while(|record| record.ok()).map(move |record| {
            // The CSV reader gives a record the position of the blank lines before it.
            let (line, byte) = record.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
            let blank = text.as_bytes().iter().skip(byte).take_while(|byte| **byte == b'\n').count();
            let mut cells = Vec::new();
            for cell in record.iter().take(MAX_COLUMNS) {
                match self.has_pairs.then(|| pair_in(cell)).flatten() {
                    Some(pair) => cells.extend(pair),
                    None => cells.push(tidy(cell)),
                }
            }
            (line + blank, cells)
        });
        Box::new(rows.filter(is_filled))
    }
}

/// Returns an upper bound on the number of cells in any of the formats.
pub(crate) fn count_cells(text: &str) -> usize {
    let ends_cell = |pair: &&[u8]| matches!(pair, [b'\n' | b';' | b'\t' | b'|' | b',', _] | [b' ', b'!'..=u8::MAX]);
    text.as_bytes().windows(2).filter(ends_cell).count()
}

/// Whether the cell is an angle, and not only an integer.
pub(crate) fn is_precise_angle(cell: &str) -> bool {
    Angle::parse(cell).is_some_and(|angle| !angle.is_bare_integer)
}

fn pair_in(cell: &str) -> Option<Vec<String>> {
    let cell = Some(cell).filter(|cell| cell.len() <= MAX_CELL_BYTES)?;
    let ways = [cells_between_spaces(cell), cell.split(',').map(tidy).collect()];
    ways.into_iter().find(|pair| pair.len() == 2 && pair.iter().all(|cell| is_precise_angle(cell)))
}

/// Splits a line into words, but keeps the degrees, minutes and seconds of one angle together.
fn cells_between_spaces(line: &str) -> Vec<String> {
    let words = Vec::from_iter(line.split_whitespace().map(|word| start_of(word, MAX_CELL_BYTES)).take(MAX_COLUMNS));
    let is_plain = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit() || b"+-.,;() ".contains(&byte));
    let (mut cells, mut rest) = (Vec::new(), &words[..]);
    while let Some(word) = rest.first() {
        let is_marked = |count: &usize| !rest[..*count].iter().all(|word| is_plain(word));
        let may_start = word.len() == 1 || word.bytes().take(4).any(|byte| byte.is_ascii_digit());
        let longest = if may_start { rest.len().min(MAX_WORDS_IN_ANGLE) } else { 1 };
        let cell = |count: usize| tidy(rest[..count].join(" ").trim_end_matches([',', ';']));
        let count =
            (2..=longest).rev().filter(is_marked).find(|count| Angle::parse(&cell(*count)).is_some()).unwrap_or(1);
        cells.push(cell(count));
        rest = &rest[count..];
    }
    cells
}

pub(crate) fn start_of(text: &str, max_bytes: usize) -> &str {
    &text[..(0..=max_bytes.min(text.len())).rfind(|end| text.is_char_boundary(*end)).unwrap_or(0)]
}

/// Removes the quotes, comments and invisible characters of copied text, and the brackets around a pair.
fn tidy(cell: &str) -> String {
    let cell = start_of(cell.trim(), MAX_CELL_BYTES).trim_matches(['\0', '\u{200b}', '\u{200e}', '\u{feff}']);
    let cell = cell.split_once(" #").filter(|(before, _)| is_precise_angle(before)).map_or(cell, |(before, _)| before);
    let cell = cell.strip_prefix('"').map_or(cell, |rest| rest.strip_suffix('"').unwrap_or(rest));
    // Brackets around one number may mean that it is negative.
    let is_bracketed = cell.starts_with('(') && cell.ends_with(')');
    let cell = if is_bracketed { cell } else { cell.trim_matches(['(', ')', '[', ']']) };
    cell.trim().trim_start_matches('\'').into()
}
