//! Figures as people read them.

/// Such as `1 strip` or `2 strips`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The number that MAVLink's float was written as: 23.4, and not 23.399999618530273.
pub(crate) fn as_written(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(f64::NAN)
}
