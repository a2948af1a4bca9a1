//! A survey's figures for people to read.

mod comparison;

pub(crate) use comparison::Comparison;

pub(crate) fn minutes(time_s: f64) -> String {
    let whole_s = time_s.round() as u64;
    format!("{} min {:02} s", whole_s / 60, whole_s % 60)
}
