//! Communicates with ground stations. The entry point is `GcsServer`, a state machine that takes their messages and the
//! time, and produces replies and `ServerEvent`s.

mod param_list_scheduler;
pub(crate) mod param_table;
mod polygon_receiver;
pub(crate) mod server;
