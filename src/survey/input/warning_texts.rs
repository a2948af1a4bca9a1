//! Words each warning for a ground station, as texts that each make sense alone and fit one STATUSTEXT.

use super::warning::WarningKind;
use crate::format::{percent_down, short_texts};

impl WarningKind {
    pub(crate) fn short_texts(&self) -> Vec<String> {
        use WarningKind::*;
        let compass = |heading_deg: &f64| format!("{:03.0}", heading_deg.round() % 360.0);
        let (text, fix): (String, Option<String>) = match self {
            File(text) | SetupFault(text) | UnsafePath(text) | LowCoverage(text) => return short_texts(text),
            CameraFault(text) => return short_texts(text),
            ItemsLeftOut { names } => return names.iter().map(|name| format!("Left out: {name}")).collect(),
            AssumedHome { .. } => ("Home is not known, so Skylace assumed one".into(), None),
            DistantKeepOut { .. } => ("A keep-out zone is far away: check its place".into(), None),
            OtherHome { apart_m } => (format!("DANGER: planned for a home {:.1} km away", apart_m / 1e3), None),
            HomeHeight { stated_m, terrain_m } => {
                (format!("Home is at {stated_m:.0} m, but the terrain at {terrain_m:.0} m"), None)
            }
            ClearanceWithoutTerrain => ("No terrain data: the clearance is not checked".into(), None),
            AssumedParameters { .. } => ("Some parameters are missing; defaults are used".into(), None),
            UnknownFirmware { firmware, .. } => (format!("Firmware {firmware} is untested: watch the turns"), None),
            GuessedAirspeed { airspeed_mps } => (
                format!("DANGER: the airspeed of {airspeed_mps:.0} m/s is a guess"),
                Some("No airspeed sensor: set SL_AIRSPEED_MPS".into()),
            ),
            RadiusWidened { asked_m, radius_m, .. } => {
                (format!("Turn radius widened from {asked_m:.0} m to {radius_m:.0} m"), None)
            }
            PhotosLeaveGaps { .. } => ("The photos leave gaps: check SL_CAMERA".into(), None),
            RallyPointsNotUploaded => ("The plan's rally points are not uploaded".into(), None),
            LandStartBlocksArming => ("To arm with this landing, set RTL_AUTOLAND to 1-3".into(), None),
            FarTakeoffOrLanding { distance_m } => {
                (format!("The takeoff or landing is {:.1} km from home", distance_m / 1e3), None)
            }
            CheckedLaunchHeading { heading_deg, .. } => {
                (format!("DANGER: take off only on heading {}", compass(heading_deg)), None)
            }
            AddedTakeoffHeading { heading_deg } => {
                (format!("The added takeoff heads {}: launch that way", compass(heading_deg)), None)
            }
            AddedTransition => ("A transition is added after the takeoff".into(), None),
            SmallerWindMargin { held_mps, wanted_mps, .. } => {
                (format!("DANGER: wind margin is {held_mps} m/s, not {wanted_mps} m/s"), None)
            }
            CameraTooSlow { tailwind_mps } => {
                (format!("Camera too slow in a tailwind above {tailwind_mps:.1} m/s"), None)
            }
            RallyReturn { .. } => ("The return may go to a rally point".into(), None),
            VtolDoesNotLand { parameter } => (
                "The return ends in a circle and does not land".into(),
                Some(format!("To land after the return, set {parameter}")),
            ),
            IntoGround { depth_m, place } => (
                format!("DANGER: your items lead {depth_m:.0} m into the ground"),
                Some(format!("Raise your items at {place}")),
            ),
            LowFailsafeReturn { safe_m, parameter, .. } => (
                "DANGER: a failsafe return may hit the terrain".into(),
                Some(format!("For a safe return, set {parameter} to {safe_m:.0}")),
            ),
            LevelSurveyRaised { raised_m } => (format!("Survey raised by {raised_m:.0} m to clear the ground"), None),
            TooSteep { off_share, .. } => {
                (format!("Steep ground: {:.0}% of photos at the wrong height", (100.0 * off_share).ceil()), None)
            }
            HighApproach { above_m } => (format!("The final approach starts {above_m:.0} m too high"), None),
            FenceCost { hectares, .. } => (format!("The fence prevents coverage of {hectares:.2} ha"), None),
            UnusablePhotos { count, photos } => (format!("{count} of {photos} photos are banked or off line"), None),
            ExtraCircles { count } => (format!("In simulation {count} turns took an extra circle"), None),
            MotionBlur { needed_per_s, .. } => (format!("Motion blur: set the shutter to 1/{needed_per_s:.0} s"), None),
            MapGoalMissed { mapped, .. } => {
                (format!("In other winds only about {} is mapped", percent_down(*mapped)), None)
            }
            OwnSurveyKept => ("Skylace's own survey is left as it is".into(), None),
            NoTakeoff => ("The mission has no takeoff item".into(), None),
            LoopsCountedOnce => ("The flight time counts each DO_JUMP loop once".into(), None),
            FlagsIgnored => ("The flags do not change a drawn survey's lines".into(), None),
            SeveralHeights { .. } => ("The surveys have different heights".into(), None),
            IgnoredSpeed { asked_mps, flown_mps } => {
                (format!("DO_CHANGE_SPEED {asked_mps:.0} m/s is flown as {flown_mps:.0} m/s"), None)
            }
            MovesHome => ("DANGER: the effect of DO_SET_HOME is not checked".into(), None),
            Sorties { count } => (format!("The mission has {count} sorties"), None),
            GapsAsFirstSurvey => ("All gaps use the first Survey's settings".into(), None),
            FewerAircraft { used, given } => (format!("There are strips for only {used} of {given} aircraft"), None),
            AircraftCross { .. } => ("DANGER: Skylace does not keep aircraft apart".into(), None),
            UnevenAircraft { .. } => ("The aircraft have uneven flight times".into(), None),
        };
        std::iter::once(text).chain(fix).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::WarningKind::*;
    use crate::format::STATUS_TEXT_WIDTH;
    use crate::testing::place;
    use crate::world::{Autopilot, Firmware};

    #[test]
    fn texts_with_large_values_fit_one_status_text() {
        let (place, m) = (place((-35.31667, -149.80417)), 1234.5);
        let kinds = [
            OtherHome { apart_m: 49e3 },
            DistantKeepOut { count: 10_000 },
            HomeHeight { stated_m: m, terrain_m: m },
            UnknownFirmware { autopilot: Autopilot::Px4, firmware: Firmware(10, 20) },
            GuessedAirspeed { airspeed_mps: 100.0 },
            FarTakeoffOrLanding { distance_m: 49e3 },
            CheckedLaunchHeading { heading_deg: 270.0, is_vertical: false },
            AddedTakeoffHeading { heading_deg: 270.0 },
            SmallerWindMargin { held_mps: 10.5, wanted_mps: 12.5, cause: String::new() },
            CameraTooSlow { tailwind_mps: -10.5 },
            VtolDoesNotLand { parameter: "RTL_LAND_DELAY to 0" },
            IntoGround { depth_m: m, place },
            LowFailsafeReturn { height_m: m, safe_m: m, parameter: "RTL_RETURN_ALT" },
            LevelSurveyRaised { raised_m: m },
            TooSteep { off_share: 1.0, highest_m: m, gsd_cm: m },
            FenceCost { hectares: m, place, wind_margin_mps: 8.0 },
            UnusablePhotos { count: 10_000, photos: 100_000 },
            ItemsLeftOut { names: vec!["1000 NAV_CONTINUE_AND_CHANGE_ALT".into()] },
            IgnoredSpeed { asked_mps: m, flown_mps: 100.0 },
            MotionBlur { pixels: m, shutter_per_s: 10.0, needed_per_s: 100_000.0 },
            MapGoalMissed { mapped: 1.0, usable: 1.0 },
            LandStartBlocksArming,
            MovesHome,
        ];
        for text in kinds.iter().flat_map(|kind| kind.short_texts()) {
            assert!(text.len() <= STATUS_TEXT_WIDTH, "{text}");
        }
    }
}
