//! Parses a latitude or longitude in decimal degrees or in degrees, minutes and seconds.
//!
//! Examples: `-35.36`, `35,36 S`, `S35°21.6'`, `35 21 36 S`, `35:21:36`, `35d21m36s`.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Axis {
    Latitude,
    Longitude,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Angle {
    pub degrees: f64,
    /// The axis that the hemisphere letter gives, if there is one.
    pub axis: Option<Axis>,
    /// An integer without a unit symbol may also be a row number or a height.
    pub is_bare_integer: bool,
}

/// The symbols for degrees, minutes and seconds, with their variants from keyboards and code pages.
const MARKS: [&[&str]; 3] = [
    &["°", "º", "˚", "deg", "d", "D", "*"],
    &["'", "′", "’", "‘", "´", "`", "m"],
    &["\"", "″", "”", "“", "''", "’’", "′′", "s"],
];
/// Longer text is not parsed as an angle.
const MAX_ANGLE_BYTES: usize = 64;

/// Returns the axis and sign of a hemisphere letter. `O` is not accepted: it is east in German and west in Spanish.
pub(crate) fn hemisphere(letter: &str) -> Option<(Axis, f64)> {
    match letter {
        "N" | "n" => Some((Axis::Latitude, 1.0)),
        "S" | "s" => Some((Axis::Latitude, -1.0)),
        "E" | "e" => Some((Axis::Longitude, 1.0)),
        "W" | "w" => Some((Axis::Longitude, -1.0)),
        _ => None,
    }
}

impl Angle {
    pub fn parse(text: &str) -> Option<Self> {
        let text = Some(text.trim()).filter(|text| text.len() <= MAX_ANGLE_BYTES)?;
        if let Some(degrees) = text.parse().ok().filter(|degrees: &f64| degrees.is_finite()) {
            return Some(Self { degrees, axis: None, is_bare_integer: !text.contains('.') });
        }
        let leading = text.split_at_checked(1).and_then(|(letter, rest)| Some((hemisphere(letter)?, rest)));
        // After minutes marked with `m`, a final `s` means seconds, not south.
        let ends_in_seconds = text.contains('m') && text.ends_with('s') && text.matches('s').count() == 1;
        let trailing = text.split_at_checked(text.len().checked_sub(1)?).filter(|_| !ends_in_seconds);
        let lettered = leading.or_else(|| trailing.and_then(|(rest, letter)| Some((hemisphere(letter)?, rest))));
        let (letter, rest) = lettered.map_or((None, text), |(letter, rest)| (Some(letter), rest.trim()));

        let (is_negative, rest) = match rest.strip_prefix(['-', '−', '–']) {
            Some(rest) => (true, rest),
            None => (false, rest.strip_prefix('+').unwrap_or(rest)),
        };
        let sign = match letter {
            // A minus sign contradicts north or east.
            Some((_, sign)) if is_negative && sign > 0.0 => return None,
            Some((_, sign)) => sign,
            None if is_negative => -1.0,
            None => 1.0,
        };
        let is_bare_integer = letter.is_none() && rest.bytes().all(|byte| byte.is_ascii_digit());
        Some(Self { degrees: sign * sexagesimal(rest)?, axis: letter.map(|(axis, _)| axis), is_bare_integer })
    }

    /// Applies a hemisphere letter from a separate cell.
    pub fn with_hemisphere(self, (axis, sign): (Axis, f64)) -> Option<Self> {
        (self.degrees >= 0.0 || sign < 0.0).then_some(Self {
            degrees: self.degrees.abs() * sign,
            axis: Some(axis),
            ..self
        })
    }
}

fn sexagesimal(mut rest: &str) -> Option<f64> {
    let mut degrees = 0.0;
    for (marks, per_degree) in MARKS.into_iter().zip([1.0, 60.0, 3600.0]) {
        let (digits, after) =
            rest.split_at(rest.find(|c: char| !matches!(c, '0'..='9' | '.' | ',')).unwrap_or(rest.len()));
        // 60 is accepted, because rounding up can produce it.
        let number =
            digits.replace(',', ".").parse().ok().filter(|number: &f64| per_degree == 1.0 || *number <= 60.0)?;
        degrees += number / per_degree;
        let after = after.trim_start();
        rest = marks.iter().chain(&[":"]).find_map(|mark| after.strip_prefix(mark)).unwrap_or(after).trim_start();
        if rest.is_empty() {
            return Some(degrees);
        }
        if digits.contains(['.', ',']) {
            return None;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parses_every_angle_notation() {
        let variants = [
            "-35.36",
            "−35,36",
            "-3.536e1",
            "35.36S",
            "35,36° S",
            "s 35.36",
            "-35.36 S",
            "S35°21.6'",
            "35°21'36\"S",
            "35º 21′ 36″ S",
            "35°21’36,0’’S",
            "35 21 36 S",
            "-35:21:36",
            "35d21m36sS",
            "-35d 21m 36s",
            "35 deg 21' 36.00\" S",
        ];
        for text in variants {
            assert!((Angle::parse(text).expect(text).degrees + 35.36).abs() < 1e-12, "{text}");
        }
    }

    #[test]
    fn keeps_sign_below_one_degree_and_with_seconds_suffix() {
        assert_eq!(Angle::parse("-0°30'").unwrap().degrees, -0.5);
        assert_eq!(Angle::parse("0d30m00s").unwrap().degrees, 0.5);
    }

    #[test]
    fn rejects_ambiguous_angles() {
        for text in [
            "",
            "N",
            "nan",
            "inf",
            "-35.36N",
            "N35.36E",
            "9°06'O",
            "35°75'",
            "35.3°21'",
            "35°21\"",
            "1,234.5",
            "1 2 3 4",
        ] {
            assert_eq!(Angle::parse(text), None, "{text}");
        }
    }
}
