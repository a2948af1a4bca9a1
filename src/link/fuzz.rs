//! Feeds arbitrary bytes to the frame parser, for the property tests and the fuzzer.

use super::frame::{Frame, FrameParser};
use crate::protocol::mav::MavCmd;
use crate::protocol::{Address, command};

/// Panics if the parser panics, invents bytes, or loses the valid frame that follows the noise.
pub(crate) fn fuzz_target(bytes: &[u8]) {
    let Some((piece, noise)) = bytes.split_first() else { return };
    let sender = Address { system: 7, component: 190 };
    let good = Frame::new(sender, 0, &command(sender, MavCmd::MAV_CMD_USER_1, [1.0; 3]), None);
    let stream = [noise, good.bytes()].concat();
    let mut parser = FrameParser::default();
    let mut frames: Vec<Frame> = stream.chunks(usize::from(*piece) + 1).flat_map(|bytes| parser.push(bytes)).collect();
    frames.extend(parser.flush());

    // The search runs from the end, because repetitive noise can contain a frame's bytes at earlier positions too.
    let (mut before, mut last_end) = (&stream[..], None);
    for frame in frames.iter().rev() {
        let length = frame.bytes().len();
        let at = before.windows(length).rposition(|bytes| bytes == frame.bytes()).expect("a frame is made up");
        before = &before[..at];
        last_end.get_or_insert(at + length);
        // No accessor may panic, whatever the frame contains.
        drop((frame.sender(), frame.signed(), frame.message().map(|message| message.encode())));
    }
    // Only noise with a matching checksum may consume the start of the valid frame. That loses one frame.
    assert!(frames.last() == Some(&good) || last_end > Some(noise.len()), "the good frame was dropped");
    assert_eq!(parser.push(good.bytes()), [good]);
}
