//! gcs

mod param_list_scheduler;
pub(crate) mod param_table;
mod polygon_receiver;
pub(crate) mod server;
