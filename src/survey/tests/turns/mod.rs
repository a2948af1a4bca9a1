//! Tests the turns of complete surveys.

mod loiter_radius;
mod published_tables;
mod tight_turns;

use super::*;
