//! MAVLink frames over UDP, TCP and serial. A link keeps reconnecting until it is dropped.

mod frame;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod links;
#[cfg(test)]
pub(crate) mod lossy_link;
mod port;
mod signing;
mod stream;
mod udp;

pub(crate) use frame::Frame;
#[cfg(any(test, fuzzing))]
pub(crate) use fuzz::exercise;
pub(crate) use links::Links;
pub(crate) use signing::{Key, Signer, Trust};
