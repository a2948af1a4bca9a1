//! Runs every reader on any bytes, for the property tests and the fuzzer.

use super::coordinates::hints::Hints;
use super::load::contents_of;
use crate::files::text::decode;
use crate::survey::{PlanInputs, PlanSource};

/// Passes the bytes to every file reader. Each reader must finish without a panic.
#[cfg(any(test, fuzzing))]
pub(crate) fn fuzz_target(bytes: &[u8]) {
    crate::files::terrain::load::fuzz_target(bytes);
    #[cfg(feature = "upload")]
    crate::files::logs::flight_in(bytes).ok();
    #[cfg(feature = "cli")]
    {
        use crate::files::photos::{exif_gps, exif_time};
        exif_time::stamp_in(bytes).ok();
        exif_gps::with_gps(bytes, crate::world::LatLon { lat_deg: 47.0, lon_deg: 9.0 }, 500.0).ok();
    }
    // The sidecar files of a Shapefile follow it in the input, each after a marker such as `.prj.`.
    let mut sidecar = |extension: &str| {
        let mark = format!(".{extension}.");
        let at = bytes.windows(mark.len()).position(|window| window == mark.as_bytes());
        Ok(at.map(|at| bytes[at + mark.len()..].to_vec()))
    };
    let outcome = contents_of(bytes.to_vec(), &Hints::default(), &mut sidecar);
    let as_fence = outcome.clone().and_then(|contents| contents.into_fence(&mut Vec::new()));
    let as_keep_out = outcome.clone().and_then(|contents| contents.into_keep_out(&mut Vec::new()));
    let mut inputs = PlanInputs::default();
    let as_source = outcome.and_then(|contents| contents.into_source(&[], &mut inputs));
    if let Ok(PlanSource::Area(area)) = &as_source {
        assert!(area.hectares() > 0.0 && area.hectares().is_finite());
    }
    let errors =
        [as_fence.err(), as_keep_out.err(), as_source.err(), crate::files::params::parameters(&decode(bytes)).err()];
    for message in errors.iter().flatten().map(ToString::to_string).chain(inputs.warnings) {
        assert!(!message.contains(char::is_control) && message.len() < 32_000, "{message:?}");
    }
}
