//! Formats numbers and sentences for messages and for JSON.

/// The number of characters in one STATUSTEXT.
pub(crate) const STATUS_TEXT_WIDTH: usize = 50;

/// Turns a sentence of the form `cause; fix, or other fix` into texts that each fit one STATUSTEXT. A clause that is
/// too long is left out, and the last text then points to the log.
pub(crate) fn short_texts(sentence: &str) -> Vec<String> {
    let (cause, fixes) = sentence.split_once("; ").unwrap_or((sentence, ""));
    let mut cause = cause.to_owned();
    cause.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    let fixes = fixes.split(", or ").filter(|fix| !fix.is_empty()).map(|fix| format!("Fix: {fix}"));
    let (mut texts, too_long): (Vec<_>, Vec<_>) =
        std::iter::once(cause).chain(fixes).partition(|text| text.len() <= STATUS_TEXT_WIDTH);
    texts.extend((!too_long.is_empty()).then(|| "The details are in Skylace's log".into()));
    texts
}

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

/// A share in percent. It is rounded down, so that 100.0% means all.
pub(crate) fn percent_down(share: f64) -> String {
    format!("{:.1}%", (share * 1000.0 + 1e-6).floor() / 10.0)
}
