//! prepare

mod fence_area;
pub(crate) mod job_progress;
pub(crate) mod prepared_write;
