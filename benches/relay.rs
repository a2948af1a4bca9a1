//! How long the relay holds a frame.

fn main() {}
