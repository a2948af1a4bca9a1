//! The side of the service that ground stations talk to. `GcsServer` takes their messages, and gives replies and
//! `ServerEvent`s. It is a state machine, and the time is passed in.

mod param_list_scheduler;
pub(crate) mod param_table;
mod polygon_receiver;
pub(crate) mod server;
