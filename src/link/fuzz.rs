//! Drives the frame splitter with any bytes, for the property tests and the fuzzer alike.

use super::frame::{Frame, FrameParser};
use crate::protocol::mav::MavCmd;
use crate::protocol::{Address, command};

/// Panics if the splitter does, makes up bytes, or loses the good frame that follows them.
pub(crate) fn exercise(bytes: &[u8]) {
    let Some((piece, noise)) = bytes.split_first() else { return };
    let sender = Address { system: 7, component: 190 };
    let good = Frame::new(sender, 0, &command(sender, MavCmd::MAV_CMD_USER_1, [1.0; 3]), None);
    let stream = [noise, good.bytes()].concat();
    let mut splitter = FrameParser::default();
    let mut frames: Vec<Frame> =
        stream.chunks(usize::from(*piece) + 1).flat_map(|bytes| splitter.push(bytes)).collect();
    frames.extend(splitter.flush());

    // From the end, since noise that repeats itself holds a frame's bytes in earlier places too.
    let (mut before, mut last_end) = (&stream[..], None);
    for frame in frames.iter().rev() {
        let length = frame.bytes().len();
        let at = before.windows(length).rposition(|bytes| bytes == frame.bytes()).expect("a frame is made up");
        before = &before[..at];
        last_end.get_or_insert(at + length);
        // Whatever is in it can be asked for.
        drop((frame.sender(), frame.signed(), frame.message().map(|message| message.encode())));
    }
    // Only bytes whose checksum fits may take the good frame's start for their own end. That costs one frame.
    assert!(frames.last() == Some(&good) || last_end > Some(noise.len()), "the good frame was dropped");
    assert_eq!(splitter.push(good.bytes()), [good]);
}
