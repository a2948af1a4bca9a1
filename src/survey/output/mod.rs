//! output

pub(crate) mod build;
pub(crate) mod map_data;
mod reported_coverage;
pub(crate) mod summary;
pub(crate) mod survey;
pub(crate) mod totals;
