//! Formats numbers for messages and for JSON.

/// Formats a count with its noun, such as `1 strip` or `2 strips`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Converts a MAVLink float to its shortest decimal value: 23.4, not 23.399999618530273.
pub(crate) fn as_written(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(f64::NAN)
}

/// Serializes a number with four decimals, because more would only be noise.
pub(crate) fn rounded<S: serde::Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64((value * 1e4).round() / 1e4)
}
