//! Streams the bytes of a log, and decodes the numbers of a record by the layout that the log itself gives.

use std::io::{ErrorKind, Read};

/// It holds the longest record, which has 64 KB.
const BUFFER_BYTES: usize = 1 << 18;

pub(super) struct ByteStream<R> {
    source: R,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl<R: Read> ByteStream<R> {
    pub fn new(source: R) -> Self {
        Self { source, buffer: vec![0; BUFFER_BYTES], start: 0, end: 0 }
    }

    /// The next bytes. Returns `None` at the end of the file, or where a damaged card cannot be read further.
    pub fn peek(&mut self, count: usize) -> Option<&[u8]> {
        while self.end - self.start < count {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(read @ 1..) => self.end += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                _ => return None,
            }
        }
        Some(&self.buffer[self.start..self.start + count])
    }

    /// Skips bytes that `peek` has returned.
    pub fn skip(&mut self, count: usize) {
        self.start = (self.start + count).min(self.end);
    }
}

/// How a number is stored. An integer has its size in bytes. All are little-endian.
#[derive(Debug, Clone, Copy)]
pub(super) enum Number {
    Signed(usize),
    Unsigned(usize),
    Float,
    Double,
}

impl Number {
    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Float => 4,
            Self::Double => 8,
        }
    }

    fn read(self, bytes: &[u8]) -> Option<f64> {
        let bits = bytes.get(..self.size())?.iter().rev().fold(0, |bits, byte| bits << 8 | u64::from(*byte));
        Some(match self {
            Self::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Float => f32::from_bits(bits as u32).into(),
            Self::Double => f64::from_bits(bits),
        })
    }
}

#[derive(Debug, Clone)]
pub(super) struct Field {
    pub name: String,
    pub offset: usize,
    pub number: Number,
    pub scale: f64,
}

pub(super) struct Record<'a> {
    pub fields: &'a [Field],
    pub bytes: &'a [u8],
}

impl Record<'_> {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.element(name, 0)
    }

    pub fn element(&self, name: &str, index: usize) -> Option<f64> {
        let field = self.fields.iter().find(|field| field.name == name)?;
        Some(field.number.read(self.bytes.get(field.offset + index * field.number.size()..)?)? * field.scale)
    }
}
