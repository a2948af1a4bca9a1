//! Parses and builds MAVLink frames as bytes. The `mavlink` crate drops unknown messages, but a relay must forward
//! them.

use std::sync::{Arc, LazyLock};

use mavlink::{MAV_STX, MAV_STX_V2, Message as _, calculate_crc};

use crate::protocol::mav::MavMessage;
use crate::protocol::{Address, Message};

const V1_HEADER: usize = 6;
const V2_HEADER: usize = 10;
const CHECKSUM: usize = 2;
const SIGNATURE: usize = 13;
const IS_SIGNED: u8 = 1;

/// The link's id, a timestamp and the start of a hash.
pub(super) type Signature = [u8; SIGNATURE];

/// Signs the bytes of a frame up to the end of its checksum.
type Sign<'a> = &'a mut dyn FnMut(&[u8]) -> Signature;

/// The effect of each of the 256 CRC_EXTRA seeds on a checksum. A CRC is linear, so the effect is the same for any
/// bytes.
static SEED_EFFECTS: LazyLock<[u16; 256]> =
    LazyLock::new(|| std::array::from_fn(|seed| calculate_crc(&[], seed as u8) ^ calculate_crc(&[], 0)));

/// One complete MAVLink 1 or 2 frame, exactly as it is transmitted.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Frame {
    bytes: Arc<[u8]>,
    /// Whether the checksum matches a known message. Other frames are only forwarded.
    is_known: bool,
}

impl Frame {
    pub fn new(from: Address, sequence: u8, message: &Message, sign: Option<Sign<'_>>) -> Self {
        let ((id, payload), flags) = (message.encode(), if sign.is_some() { IS_SIGNED } else { 0 });
        let mut bytes = vec![MAV_STX_V2, payload.len() as u8, flags, 0, sequence, from.system, from.component];
        bytes.extend(&id.to_le_bytes()[..3]);
        bytes.extend(payload);
        bytes.extend(calculate_crc(&bytes[1..], MavMessage::extra_crc(id)).to_le_bytes());
        bytes.extend(sign.map(|sign| sign(&bytes)).into_iter().flatten());
        Self { bytes: bytes.into(), is_known: true }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Returns the signed bytes and the signature.
    pub(super) fn signed(&self) -> Option<(&[u8], &Signature)> {
        self.bytes.split_last_chunk().filter(|_| self.bytes[0] == MAV_STX_V2 && self.bytes[2] == IS_SIGNED)
    }

    pub fn sender(&self) -> Address {
        let at = if self.bytes[0] == MAV_STX { 3 } else { 5 };
        Address { system: self.bytes[at], component: self.bytes[at + 1] }
    }

    /// Returns `None` for an unknown message, or a message with an unknown value.
    pub fn message(&self) -> Option<Message> {
        let (header, id) = header_of(&self.bytes).filter(|_| self.is_known)?;
        Message::decode(id, &self.bytes[header..header + usize::from(self.bytes[1])])
    }
}

/// Returns the header's length and the message id, if the header is complete.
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
    Frame { length: usize, is_known: bool },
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
    let seed_effect = calculate_crc(&bytes[1..checked], 0) ^ u16::from_le_bytes([bytes[checked], bytes[checked + 1]]);
    let is_known = seed_effect == SEED_EFFECTS[usize::from(MavMessage::extra_crc(id))]
        && MavMessage::default_message_from_id(id).is_some();
    // The seed of a message from another dialect is unknown. Some seed must still match, and no noise may follow.
    let is_complete = is_known || (bytes.get(length).is_none_or(is_start) && SEED_EFFECTS.contains(&seed_effect));
    if is_complete { Start::Frame { length, is_known } } else { Start::Noise }
}

/// Random noise matches some seed once in 256 times. It must not hide a valid frame that starts inside it and reaches
/// its end.
fn hides_known_frame(bytes: &[u8], length: usize) -> bool {
    (1..length).any(
        |at| matches!(start_of(&bytes[at..]), Start::Frame { length: hidden, is_known: true } if at + hidden >= length),
    )
}

/// Finds the frames in a stream of bytes, and skips noise.
#[derive(Default)]
pub(super) struct FrameParser {
    pending: Vec<u8>,
}

impl FrameParser {
    pub fn push(&mut self, bytes: &[u8]) -> Vec<Frame> {
        self.pending.extend(bytes);
        self.split(false)
    }

    /// Discards an incomplete frame, which may be noise that hides complete frames.
    pub fn flush(&mut self) -> Vec<Frame> {
        self.split(true)
    }

    fn split(&mut self, is_final: bool) -> Vec<Frame> {
        let (mut frames, mut used) = (Vec::new(), 0);
        while used < self.pending.len() {
            match start_of(&self.pending[used..]) {
                Start::Frame { length, is_known: false } if hides_known_frame(&self.pending[used..], length) => {
                    used += 1
                }
                Start::Frame { length, is_known } => {
                    frames.push(Frame { bytes: self.pending[used..used + length].into(), is_known });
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
    use crate::protocol::command;
    use crate::protocol::mav::{HEARTBEAT_DATA, MavCmd};
    use crate::testing::seeded;

    const SENDER: Address = Address { system: 7, component: 195 };
    const HEADER: MavHeader = MavHeader { system_id: 7, component_id: 195, sequence: 3 };

    fn heartbeat() -> MavMessage {
        MavMessage::HEARTBEAT(HEARTBEAT_DATA { custom_mode: 10, ..Default::default() })
    }

    #[test]
    fn frames_are_compatible_with_the_mavlink_crate() {
        let (mut v1, mut v2) = (MAVLinkV1MessageRaw::new(), MAVLinkV2MessageRaw::new());
        v1.serialize_message(HEADER, &heartbeat());
        v2.serialize_message(HEADER, &heartbeat());
        assert_eq!(Frame::new(SENDER, 3, &heartbeat().into(), None).bytes(), v2.raw_bytes());
        let frames = FrameParser::default().push(&[v1.raw_bytes(), v2.raw_bytes()].concat());
        let read: Vec<_> = frames.iter().map(|frame| (frame.sender(), frame.message())).collect();
        assert_eq!(read, vec![(SENDER, Some(heartbeat().into())); 2]);
    }

    #[test]
    fn unknown_signed_message_is_kept_as_a_frame() {
        let mut bytes = vec![MAV_STX_V2, 2, IS_SIGNED, 0, 0, 1, 1, 0x39, 0x30, 0x7f, 0xaa, 0xbb];
        bytes.extend(calculate_crc(&bytes[1..], 77).to_le_bytes());
        bytes.extend([9; SIGNATURE]);
        let frames = FrameParser::default().push(&bytes);
        assert_eq!((frames[0].bytes(), frames[0].message()), (&bytes[..], None));
    }

    #[test]
    fn known_id_from_another_dialect_is_kept_but_not_decoded() {
        let mut bytes = Frame::new(SENDER, 0, &heartbeat().into(), None).bytes().to_vec();
        bytes.truncate(bytes.len() - CHECKSUM);
        bytes.extend(calculate_crc(&bytes[1..], 77).to_le_bytes());
        let frames = FrameParser::default().push(&bytes);
        assert_eq!((frames[0].bytes(), frames[0].message()), (&bytes[..], None));
    }

    #[test]
    fn noise_with_a_matching_checksum_does_not_hide_a_valid_frame() {
        let good = Frame::new(SENDER, 0, &heartbeat().into(), None);
        for id in 0..=u16::MAX {
            let header =
                [&[MAV_STX_V2, (good.bytes().len() - CHECKSUM) as u8, 0, 0, 0, 1, 1], &id.to_le_bytes()[..], &[0x7f]]
                    .concat();
            let mut parser = FrameParser::default();
            let frames = [parser.push(&[&header, good.bytes()].concat()), parser.flush()].concat();
            assert_eq!(frames, std::slice::from_ref(&good));
        }
    }

    #[test]
    fn noise_that_overlaps_a_valid_frame_loses_only_that_frame() {
        let good = Frame::new(SENDER, 0, &command(SENDER, MavCmd::MAV_CMD_USER_1, [1.0; 3]), None);
        // With the valid frame's first two bytes as its checksum, this noise matches some seed.
        let noise = [MAV_STX, 0, 0, 0, 0xfe, 0x20];
        let false_frame = [&noise, &good.bytes()[..2]].concat();
        let found = |piece: usize| -> Vec<Vec<u8>> {
            let (mut parser, stream) = (FrameParser::default(), [&noise, good.bytes(), good.bytes()].concat());
            let frames = stream.chunks(piece).flat_map(|bytes| parser.push(bytes));
            frames.map(|frame| frame.bytes().to_vec()).collect()
        };
        assert_eq!(found(1), [&false_frame, good.bytes()]);
        assert_eq!(found(64), [good.bytes(); 2]);
        crate::link::fuzz_target(&[&[0, MAV_STX, 9, 0, 0, 0, 0][..], &false_frame, &[0; 64], &noise].concat());
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn a_good_frame_is_found_after_any_noise(
            noise in prop::collection::vec(prop_oneof![any::<u8>(), Just(MAV_STX_V2), Just(0)], 0..400),
            piece in 1..64_usize,
        ) {
            let good = Frame::new(SENDER, 0, &heartbeat().into(), None);
            let mut parser = FrameParser::default();
            let mut frames: Vec<Frame> = [&noise, &good.bytes()[..12], good.bytes()].concat().chunks(piece).flat_map(|bytes| parser.push(bytes)).collect();
            frames.extend(parser.flush());
            prop_assert_eq!(frames.last(), Some(&good));
            crate::link::fuzz_target(&noise);
        }
    }
}
