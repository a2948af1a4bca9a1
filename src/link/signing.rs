//! Implements MAVLink 2 signing. The `mavlink` crate signs only messages that it knows, and does not expose its
//! timestamps.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use super::frame::{Frame, Signature};
use crate::error::{Result, fail};
use crate::files::decode;

/// Timestamps count steps of 10 microseconds from the start of 2015.
const EPOCH: Duration = Duration::from_secs(1_420_070_400);
const ONE_MINUTE: u64 = 6_000_000;
const MAX_KEY_FILE_BYTES: usize = 1024;
/// Beyond this many senders, those that have been silent for a minute are forgotten.
const MAX_STREAMS: usize = 256;

/// The key does not implement `Debug`, so that it cannot appear in a log.
pub(crate) struct Key([u8; 32]);

impl Key {
    /// Reads 64 hexadecimal digits, 32 binary bytes, or a passphrase. A passphrase is hashed with SHA-256, as in ground
    /// stations.
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        if let Err(error) =
            std::fs::File::open(path).and_then(|file| file.take(MAX_KEY_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        {
            fail!(File, "cannot read the signing key {}: {error}; check the path", path.display());
        }
        match Self::parse(&bytes) {
            Some(key) => Ok(key),
            None => fail!(
                Setting,
                "{} contains no signing key; write one line with the passphrase or 64 hexadecimal digits",
                path.display()
            ),
        }
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        // PowerShell and Notepad may save UTF-16 with a byte order mark. Other bytes that are not UTF-8 are the key
        // itself.
        let is_text = bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") || str::from_utf8(bytes).is_ok();
        let text = is_text.then(|| decode(bytes));
        let text = text.as_deref().map(str::trim);
        let Some(line) = text.filter(|text| !text.contains(char::is_control)) else {
            return bytes.try_into().ok().map(Self);
        };
        let digits: Option<Vec<u32>> = line.chars().map(|digit| digit.to_digit(16)).collect();
        match digits {
            _ if line.is_empty() || bytes.len() > MAX_KEY_FILE_BYTES => None,
            Some(digits) if digits.len() == 64 => {
                Some(Self(std::array::from_fn(|index| (digits[2 * index] << 4 | digits[2 * index + 1]) as u8)))
            }
            _ => Some(Self(Sha256::digest(line).into())),
        }
    }

    fn signature(&self, signed: &[u8], link: u8, timestamp: u64) -> Signature {
        let mut signature = [link; _];
        signature[1..7].copy_from_slice(&timestamp.to_le_bytes()[..6]);
        let hash = Sha256::new().chain_update(self.0).chain_update(signed).chain_update(&signature[..7]).finalize();
        signature[7..].copy_from_slice(&hash[..6]);
        signature
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trust {
    Signed {
        timestamp: u64,
    },
    Unsigned,
    WrongKey,
    /// The timestamp was used before, or is more than a minute old.
    Stale,
}

pub(crate) struct Signer {
    key: Key,
    /// The timestamp never decreases. It catches up with any sender, because a companion computer may have no clock.
    timestamp: u64,
    /// The last timestamp of each link id, system and component.
    streams: HashMap<[u8; 3], u64>,
}

impl Signer {
    /// `timestamp` is the last timestamp of an earlier run.
    pub fn new(key: Key, timestamp: u64) -> Self {
        Self { key, timestamp, streams: HashMap::new() }
    }

    pub(super) fn sign(&mut self, now: SystemTime, link: u8, signed: &[u8]) -> Signature {
        self.timestamp = timestamp_of(now).max(self.timestamp + 1);
        self.key.signature(signed, link, self.timestamp)
    }

    pub(super) fn verify(&mut self, now: SystemTime, frame: &Frame) -> Trust {
        let Some((signed, signature)) = frame.signed() else { return Trust::Unsigned };
        let [link, t0, t1, t2, t3, t4, t5, ..] = *signature;
        let timestamp = u64::from_le_bytes([t0, t1, t2, t3, t4, t5, 0, 0]);
        // Every byte is compared, to prevent a timing attack.
        let expected = self.key.signature(signed, link, timestamp);
        if expected.iter().zip(signature).fold(0, |unlike, (one, other)| unlike | one ^ other) != 0 {
            return Trust::WrongKey;
        }
        self.timestamp = self.timestamp.max(timestamp_of(now));
        let (sender, a_minute_ago) = (frame.sender(), self.timestamp.saturating_sub(ONE_MINUTE));
        let stream = [link, sender.system, sender.component];
        if timestamp < self.streams.get(&stream).map_or(0, |last| last + 1).max(a_minute_ago) {
            return Trust::Stale;
        }
        if self.streams.insert(stream, timestamp).is_none() && self.streams.len() > MAX_STREAMS {
            self.streams.retain(|_, last| *last >= a_minute_ago);
        }
        self.timestamp = self.timestamp.max(timestamp);
        Trust::Signed { timestamp }
    }
}

fn timestamp_of(time: SystemTime) -> u64 {
    (time.duration_since(SystemTime::UNIX_EPOCH + EPOCH).unwrap_or_default().as_micros() / 10) as u64
}

#[cfg(test)]
mod tests {
    use mavlink::{MAVLinkV2MessageRaw, MavHeader, SigningConfig, SigningData};

    use super::*;
    use crate::link::frame::FrameParser;
    use crate::protocol::Address;
    use crate::protocol::mav::{HEARTBEAT_DATA, MavMessage};

    fn heartbeat() -> MavMessage {
        MavMessage::HEARTBEAT(HEARTBEAT_DATA::default())
    }

    fn signed(signer: &mut Signer, time: SystemTime, system: u8) -> Frame {
        let from = Address { system, component: 190 };
        Frame::new(from, 0, &heartbeat().into(), Some(&mut |bytes| signer.sign(time, 2, bytes)))
    }

    #[test]
    fn signature_from_the_mavlink_crate_is_accepted_once() {
        let mut raw = MAVLinkV2MessageRaw::new();
        raw.serialize_message_for_signing(MavHeader::default(), &heartbeat());
        SigningData::from_config(SigningConfig::new([7; 32], 3, true, false)).sign_message(&mut raw);
        let (frame, mut signer) =
            (FrameParser::default().push(raw.raw_bytes()).remove(0), Signer::new(Key([7; 32]), 0));
        // This simulates a computer whose clock has not been set.
        let now = SystemTime::UNIX_EPOCH;
        assert_eq!(Signer::new(Key([8; 32]), 0).verify(now, &frame), Trust::WrongKey);
        assert_eq!(signer.verify(now, &frame), Trust::Signed { timestamp: raw.signature_timestamp() });
        assert_eq!(signer.verify(now, &frame), Trust::Stale);
        let ours = signed(&mut signer, now, 1);
        assert_eq!(signer.verify(now, &ours), Trust::Signed { timestamp: raw.signature_timestamp() + 1 });
    }

    #[test]
    fn timestamp_may_be_at_most_a_minute_old() {
        let now = SystemTime::UNIX_EPOCH + 2 * EPOCH;
        let verified = |behind_s| {
            let frame = signed(&mut Signer::new(Key([7; 32]), 0), now - Duration::from_secs(behind_s), 255);
            Signer::new(Key([7; 32]), 0).verify(now, &frame)
        };
        assert!(matches!([verified(59), verified(61)], [Trust::Signed { .. }, Trust::Stale]));
    }

    #[test]
    fn a_key_file_is_digits_bytes_or_a_passphrase() {
        let key = |bytes: &[u8]| Key::parse(bytes).map(|key| key.0);
        assert_eq!(key(format!("{}\r\n", "aB".repeat(32)).as_bytes()), Some([0xab; 32]));
        assert_eq!(key(&[0xab; 32]), Some([0xab; 32]));
        assert_eq!(key("\u{feff}abc\n".as_bytes()).unwrap()[..4], [0xba, 0x78, 0x16, 0xbf]);
        let utf16 = Vec::from_iter("\u{feff}thirteen long\r\n".encode_utf16().flat_map(u16::to_le_bytes));
        assert_eq!((utf16.len(), key(&utf16)), (32, key(b"thirteen long")));
        assert_eq!([key(b"\n"), key(b"two\nlines"), key(&[0xab; 31]), key(&[b'a'; 1025])], [None; 4]);
    }
}
