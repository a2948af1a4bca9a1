//! Tests what keeps a flight safe: fences, heights, wind, parameters and the return.

mod fenced;
mod height_limits;
mod parameters;
mod rally;
pub(crate) mod refusals;
mod vtol;
mod wind_margin;
