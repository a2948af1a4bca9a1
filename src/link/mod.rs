//! Carries MAVLink frames over UDP, TCP and serial ports. The entry point is [`Links::open`], which takes the URLs. The
//! result sends messages, and delivers each received [`Frame`] with its link number. A link keeps reconnecting until it
//! is dropped.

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
pub(crate) use fuzz::fuzz_target;
pub(crate) use links::Links;
pub(crate) use signing::{Key, Signer, Trust};
