//! Reads the photos that a ground station's telemetry log reports. A damaged or cut-off log gives what it can.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use mavlink::MavlinkReader;
use mavlink::error::MessageReadError;

use super::limits::PHOTOS;
use crate::error::{Result, fail};
use crate::protocol::mav::MavMessage;
use crate::protocol::photo_in;
use crate::survey::FlownPhoto;

pub(crate) fn read_flown(path: &Path) -> Result<Vec<FlownPhoto>> {
    match std::fs::File::open(path) {
        Ok(file) => photos_in(std::io::BufReader::new(file)).map_err(|error| error.within(path.display())),
        Err(error) => fail!(File, "cannot read {}: {error}; check the path", path.display()),
    }
}

/// The time before each frame is passed over like any other noise.
pub(super) fn photos_in(log: impl Read) -> Result<Vec<FlownPhoto>> {
    let mut reader = MavlinkReader::new(log);
    let (mut by_kind, mut seen) = ([Vec::new(), Vec::new()], HashSet::new());
    loop {
        let message = match reader.read_any_message::<MavMessage>() {
            Ok((_, message)) => message,
            Err(MessageReadError::Io(_)) => break,
            Err(_) => continue,
        };
        let kind = usize::from(matches!(message, MavMessage::CAMERA_FEEDBACK(_)));
        by_kind[kind].extend(photo_in(&message).filter(|photo| seen.insert((kind, photo.index, photo.place.to_e7()))));
        PHOTOS.check(by_kind[kind].len())?;
    }
    // Where both messages report the photos, each has its own count, so they cannot be mixed.
    match by_kind.into_iter().max_by_key(Vec::len).filter(|photos| !photos.is_empty()) {
        Some(photos) => Ok(photos),
        None => fail!(
            File,
            "it reports no photo with a place; give the .tlog that the ground station saved during the survey"
        ),
    }
}
