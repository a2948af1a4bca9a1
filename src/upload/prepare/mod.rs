//! Turns a task and what was read from the vehicle into a pending write. The entry point is `Preparer::prepare`.

mod fence_area;
pub(crate) mod job_progress;
pub(crate) mod plan_job;
pub(crate) mod prepared_write;
