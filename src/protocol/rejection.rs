//! Finds the reason why PX4 rejects a mission. PX4 acknowledges a mission first and checks its feasibility afterwards.
//! Most reasons arrive as an EVENT, and a few as a STATUSTEXT.

use super::mav::MavMessage;

pub(crate) const LANDING_MISSING: &str = "navigator_mis_land_missing";

const REASONS: [(&str, &[&str]); 7] = [
    (
        "it needs a landing",
        &[
            LANDING_MISSING,
            "feasibility_mis_in_air_landing_req",
            "navigator_mis_add_land_or_rm_to",
            "navigator_mis_takeoff_or_land_missing",
        ],
    ),
    (
        "its takeoff is missing, late or too low",
        &[
            "navigator_mis_takeoff_missing",
            "navigator_mis_add_to_or_rm_land",
            "navigator_mis_takeoff_not_first",
            "navigator_mis_takeoff_too_low",
        ],
    ),
    (
        "its landing approach cannot be flown",
        &[
            "navigator_mis_approach_wp_below_land",
            "navigator_mis_glide_slope_too_steep",
            "navigator_mis_land_wp_inside_orbit_radius",
            "navigator_mis_unsupported_landing_approach_wp",
        ],
    ),
    (
        "its landing items are out of order",
        &[
            "navigator_mis_invalid_land",
            "navigator_mis_land_before_rtl",
            "navigator_mis_multiple_land",
            "navigator_mis_starts_w_landing",
            "navigator_mis_starts_w_landing2",
        ],
    ),
    ("a waypoint is outside the fence", &["navigator_mis_geofence_violation"]),
    ("its first waypoint is beyond MIS_DIST_1WP", &["navigator_mis_first_wp_too_far"]),
    ("it has an item that this vehicle cannot fly", &["navigator_mis_unsup_cmd", "navigator_mis_vtol_items"]),
];

/// An event id is the autopilot's component id, followed by the low 24 bits of the FNV-1a hash of the name.
pub(crate) fn event_id(name: &str) -> u32 {
    let hash = name.bytes().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    1 << 24 | hash & 0x00ff_ffff
}

/// Returns why the vehicle rejects its mission, if this message gives a reason.
pub(super) fn reason_in(message: &MavMessage) -> Option<String> {
    match message {
        MavMessage::EVENT(event) => {
            let has_event = |names: &[&str]| names.iter().any(|name| event_id(name) == event.id);
            REASONS.iter().find(|(_, names)| has_event(names)).map(|(reason, _)| (*reason).to_owned())
        }
        MavMessage::STATUSTEXT(status) => {
            let text = status.text.to_str().ok()?.trim();
            ["Mission rejected", "Geofence violation"]
                .iter()
                .any(|start| text.starts_with(start))
                .then(|| format!("{text:?}"))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn event_ids_match_those_that_px4_sends() {
        assert_eq!([LANDING_MISSING, "navigator_mis_geofence_violation"].map(event_id), [0x0181_1691, 0x012B_352D]);
    }
}
