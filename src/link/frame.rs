//! Frames as bytes. The `mavlink` crate drops a message that it does not know, and a relay must not.

use std::sync::Arc;

use mavlink::{MAV_STX, MAV_STX_V2, Message as _, calculate_crc};

use crate::protocol::mav::MavMessage;
use crate::protocol::{Address, Message};

const V1_HEADER: usize = 6;
const V2_HEADER: usize = 10;
const CHECKSUM: usize = 2;
const SIGNATURE: usize = 13;
const IS_SIGNED: u8 = 1;

/// One whole MAVLink 1 or 2 frame, exactly as it travels.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Frame(Arc<[u8]>);

impl Frame {
    pub fn new(from: Address, sequence: u8, message: &Message) -> Self {
        let (id, payload) = message.encode();
        let mut bytes = vec![MAV_STX_V2, payload.len() as u8, 0, 0, sequence, from.system, from.component];
        bytes.extend(&id.to_le_bytes()[..3]);
        bytes.extend(payload);
        bytes.extend(calculate_crc(&bytes[1..], MavMessage::extra_crc(id)).to_le_bytes());
        Self(bytes.into())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn sender(&self) -> Address {
        let at = if self.0[0] == MAV_STX { 3 } else { 5 };
        Address { system: self.0[at], component: self.0[at + 1] }
    }

    /// `None` for a message, or a value in one, that we do not know.
    pub fn message(&self) -> Option<Message> {
        let (header, id) = header_of(&self.0)?;
        Message::decode(id, &self.0[header..header + usize::from(self.0[1])])
    }
}

/// The header's length and the message id, once the header is whole.
fn header_of(bytes: &[u8]) -> Option<(usize, u32)> {
    match *bytes {
        [MAV_STX, _, _, _, _, id, ..] => Some((V1_HEADER, id.into())),
        [MAV_STX_V2, _, _, _, _, _, _, low, middle, high, ..] => {
            Some((V2_HEADER, u32::from_le_bytes([low, middle, high, 0])))
        }
        _ => None,
    }
}

enum Start {
    Frame(usize),
    Unfinished,
    Noise,
}

fn start_of(bytes: &[u8]) -> Start {
    let is_start = |byte: &u8| [MAV_STX, MAV_STX_V2].contains(byte);
    let Some((header, id)) = header_of(bytes) else {
        return if bytes.first().is_none_or(is_start) { Start::Unfinished } else { Start::Noise };
    };
    let flags = if header == V2_HEADER { bytes[2] } else { 0 };
    let checked = header + usize::from(bytes[1]);
    let length = checked + CHECKSUM + if flags == IS_SIGNED { SIGNATURE } else { 0 };
    if flags > IS_SIGNED {
        return Start::Noise;
    }
    if bytes.len() < length {
        return Start::Unfinished;
    }
    let fits = |seed| calculate_crc(&bytes[1..checked], seed).to_le_bytes() == bytes[checked..checked + CHECKSUM];
    // An unknown message's seed is unknown too. Some seed must still fit, and no noise may follow.
    let is_unknown = || MavMessage::default_message_from_id(id).is_none();
    let is_whole = fits(MavMessage::extra_crc(id))
        || (is_unknown() && bytes.get(length).is_none_or(is_start) && (0..=u8::MAX).any(fits));
    if is_whole { Start::Frame(length) } else { Start::Noise }
}

/// Finds the frames in a stream of bytes, stepping over noise.
#[derive(Default)]
pub(super) struct Splitter {
    pending: Vec<u8>,
}

impl Splitter {
    pub fn push(&mut self, bytes: &[u8]) -> Vec<Frame> {
        self.pending.extend(bytes);
        self.split(false)
    }

    /// Gives up on an unfinished frame, which may be noise that hides whole ones.
    pub fn flush(&mut self) -> Vec<Frame> {
        self.split(true)
    }

    fn split(&mut self, is_final: bool) -> Vec<Frame> {
        let (mut frames, mut used) = (Vec::new(), 0);
        while used < self.pending.len() {
            match start_of(&self.pending[used..]) {
                Start::Frame(length) => {
                    frames.push(Frame(self.pending[used..used + length].into()));
                    used += length;
                }
                Start::Unfinished if !is_final => break,
                Start::Unfinished | Start::Noise => used += 1,
            }
        }
        self.pending.drain(..used);
        frames
    }
}

#[cfg(test)]
mod tests {
    use mavlink::{MAVLinkV1MessageRaw, MAVLinkV2MessageRaw, MavHeader};
    use proptest::prelude::*;

    use super::*;
    use crate::protocol::mav::HEARTBEAT_DATA;
    use crate::testing::seeded;

    const SENDER: Address = Address { system: 7, component: 195 };
    const HEADER: MavHeader = MavHeader { system_id: 7, component_id: 195, sequence: 3 };

    fn heartbeat() -> MavMessage {
        MavMessage::HEARTBEAT(HEARTBEAT_DATA { custom_mode: 10, ..Default::default() })
    }

    #[test]
    fn our_frame_is_the_crates_and_both_versions_are_read() {
        let (mut v1, mut v2) = (MAVLinkV1MessageRaw::new(), MAVLinkV2MessageRaw::new());
        v1.serialize_message(HEADER, &heartbeat());
        v2.serialize_message(HEADER, &heartbeat());
        assert_eq!(Frame::new(SENDER, 3, &heartbeat().into()).bytes(), v2.raw_bytes());
        let frames = Splitter::default().push(&[v1.raw_bytes(), v2.raw_bytes()].concat());
        let read: Vec<_> = frames.iter().map(|frame| (frame.sender(), frame.message())).collect();
        assert_eq!(read, vec![(SENDER, Some(heartbeat().into())); 2]);
    }

    #[test]
    fn an_unknown_signed_message_is_a_frame() {
        let mut bytes = vec![MAV_STX_V2, 2, IS_SIGNED, 0, 0, 1, 1, 0x39, 0x30, 0x7f, 0xaa, 0xbb];
        bytes.extend(calculate_crc(&bytes[1..], 77).to_le_bytes());
        bytes.extend([9; SIGNATURE]);
        let frames = Splitter::default().push(&bytes);
        assert_eq!((frames[0].bytes(), frames[0].message()), (&bytes[..], None));
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn a_good_frame_is_found_after_any_noise(
            noise in prop::collection::vec(prop_oneof![any::<u8>(), Just(MAV_STX_V2), Just(0)], 0..400),
            piece in 1..64_usize,
        ) {
            let good = Frame::new(SENDER, 0, &heartbeat().into());
            let mut splitter = Splitter::default();
            let mut frames: Vec<Frame> = [&noise, &good.bytes()[..12], good.bytes()].concat().chunks(piece).flat_map(|bytes| splitter.push(bytes)).collect();
            frames.extend(splitter.flush());
            prop_assert_eq!(frames.last(), Some(&good));
        }
    }
}
