//! Matches the photos on a card to the events in the logs, by their pattern in time. The entry point is `match_photos`.
//!
//! A part imports only from the parts above it in this table.
//!
//! | Part | Job |
//! |---|---|
//! | `event` | Defines a photo as a log records it. |
//! | `pairing` | Pairs photos with events for a known camera clock, and says which pairs are certain. |
//! | `clock_search` | Finds the camera clocks that explain one flight. |
//! | `matching` | Chooses one clock for each flight, or none if the data cannot decide. |

mod clock_search;
mod event;
mod matching;
mod pairing;
#[cfg(test)]
mod tests;

pub(crate) use event::{MIN_UNIX_TIME_S, PhotoEvent};
pub(crate) use matching::{FlightClock, FlightMatch, Untagged, match_photos};
