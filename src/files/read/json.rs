//! Parses JSON within the size limits, and looks up keys in any letter case.

use serde_json::Value;

use crate::error::{Result, fail};
use crate::files::limits::{JSON_LISTS, JSON_OBJECTS, NESTING, VALUES};

pub(super) fn parse(text: &str) -> Result<Value> {
    check_size(text)?;
    match serde_json::from_str(text) {
        Ok(value) => Ok(value),
        Err(error) if !error.is_eof() && ["NaN", "Infinity"].iter().any(|word| text.contains(word)) => {
            fail!(
                Coordinate,
                "the file contains NaN or Infinity instead of a number; give every point a longitude and a latitude"
            )
        }
        Err(error) => fail!(File, "the file's JSON is damaged ({error}); correct the error, or save the file again"),
    }
}

/// Checks the limits on the text, because parsed JSON can take a hundred times as much memory.
fn check_size(text: &str) -> Result<()> {
    let (mut depth, mut deepest, mut values, mut lists, mut objects) = (0_usize, 0, 0, 0, 0);
    let (mut in_string, mut bytes) = (false, text.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => drop(bytes.next()),
            _ if in_string => {}
            b',' | b':' => values += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'[' | b'{' => {
                *(if byte == b'[' { &mut lists } else { &mut objects }) += 1;
                depth += 1;
                deepest = deepest.max(depth);
            }
            _ => {}
        }
    }
    NESTING.check(deepest)?;
    JSON_LISTS.check(lists)?;
    JSON_OBJECTS.check(objects)?;
    VALUES.check(values)
}

/// Accessors that return an empty value when a member is missing or has another type.
pub(super) trait Lenient {
    fn at(&self, key: &str) -> &Value;
    fn list(&self) -> &[Value];
    fn is(&self, word: &str) -> bool;
    /// Also accepts a number that is written as a string.
    fn number(&self) -> Option<f64>;
    /// Also accepts an integer that is written as `3.0`.
    fn integer(&self) -> Option<u64> {
        self.number().filter(|number| *number == *number as u64 as f64).map(|number| number as u64)
    }
}

impl Lenient for Value {
    fn at(&self, key: &str) -> &Value {
        let in_any_case = || Some(self.as_object()?.iter().find(|(name, _)| name.eq_ignore_ascii_case(key))?.1);
        self.get(key).or_else(in_any_case).unwrap_or(&Value::Null)
    }

    fn list(&self) -> &[Value] {
        self.as_array().map_or(&[], Vec::as_slice)
    }

    fn number(&self) -> Option<f64> {
        self.as_f64().or_else(|| self.as_str()?.trim().parse().ok()).filter(|number| number.is_finite())
    }

    fn is(&self, word: &str) -> bool {
        self.as_str().is_some_and(|text| text.trim().eq_ignore_ascii_case(word))
    }
}
