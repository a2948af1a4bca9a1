//! Opens a log, detects its format from its content, and joins the logs of a job.

use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::path::Path;

use super::flight_log::FlightLog;
use super::{dataflash, tlog, ulog};
use crate::error::{Result, fail};
use crate::survey::{FlownPhoto, PlanInputs};

/// Two logs of one flight give a photo the same place, to about this many times 1e-7 degrees.
const SAME_PLACE_E7: i32 = 10;

pub(crate) fn read_log(path: &Path) -> Result<FlightLog> {
    match std::fs::File::open(path).map(BufReader::new).and_then(|mut file| file.fill_buf().map(drop).map(|()| file)) {
        Ok(file) => flight_in(file).map_err(|error| error.within(path.display())),
        Err(error) => fail!(File, "cannot read {}: {error}; check the path", path.display()),
    }
}

pub(crate) fn flight_in(mut source: impl BufRead) -> Result<FlightLog> {
    let start = source.fill_buf().unwrap_or_default();
    let (log, fix) = if start.starts_with(ulog::MAGIC) {
        (ulog::read(source)?, "check that it is the survey's log, and that TRIG_MODE is set")
    } else if start.starts_with(&dataflash::MAGIC) {
        (dataflash::read(source)?, "check that it is the survey's log, and that LOG_BITMASK has the camera's bit")
    } else if start.starts_with(b"FMT,") {
        fail!(File, "the log has been converted to text; give the .bin file that it was made from");
    } else {
        (tlog::read(source)?, "give the survey's .bin or .ulg from the autopilot, or the ground station's .tlog")
    };
    if log.events.is_empty() {
        fail!(File, "the log contains no photo with a position; {fix}");
    }
    Ok(log)
}

/// Gives the planner the photos of each flight, and the airspeed and wind of the last one. A second log of the same
/// flight is left out, because its photos would count twice.
pub(crate) fn add_flights(mut flights: Vec<(&FlightLog, Vec<FlownPhoto>)>, inputs: &mut PlanInputs) -> Result<()> {
    let conditions = flights.iter().rev().find_map(|(log, _)| log.conditions);
    (inputs.flown_airspeed_mps, inputs.flown_wind) = conditions.unzip();
    flights.sort_by_key(|(_, photos)| std::cmp::Reverse(photos.len()));
    let cell_of = |photo: &FlownPhoto| <[i32; 2]>::from(photo.place.to_e7()).map(|e7| e7 / SAME_PLACE_E7);
    let (mut all, mut cells) = (Vec::new(), HashSet::new());
    for (_, photos) in flights {
        if 2 * photos.iter().filter(|photo| cells.contains(&cell_of(photo))).count() <= photos.len() {
            cells.extend(photos.iter().map(cell_of));
            all.extend(photos);
        }
    }
    if all.is_empty() {
        fail!(
            NoPhotos,
            "the camera answered none of the triggers; check the hot shoe, and use `skylace geotag --area` if the card has photos"
        );
    }
    inputs.flown = Some(all);
    Ok(())
}

impl PlanInputs {
    /// Adds the photos that the camera took in these logs. With no log, it changes nothing.
    pub(crate) fn read_flown(&mut self, paths: &[impl AsRef<Path>]) -> Result<()> {
        let logs = paths.iter().map(|path| read_log(path.as_ref())).collect::<Result<Vec<_>>>()?;
        let taken =
            |log: &FlightLog| log.events.iter().filter(|event| !event.is_unanswered).map(|event| event.photo).collect();
        if logs.is_empty() { Ok(()) } else { add_flights(logs.iter().map(|log| (log, taken(log))).collect(), self) }
    }
}
