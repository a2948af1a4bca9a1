//! Tests the planner against the turn tables of Huang et al. (2022).

use super::*;
use crate::plan::Pattern::{Adjacent, Interlaced};
use crate::testing::pentagon;

#[test]
fn turn_lengths_match_the_published_tables() {
    let rows = [
        (120.0, 150.0, Interlaced, 2, 15, 5869.8, 1027.3),
        (120.0, 150.0, Adjacent, 2, 15, 8879.3, 2810.2),
        // The paper flies a twentieth strip here, which covers nothing.
        (150.0, 120.0, Interlaced, 3, 18, 9023.1, 1415.0),
        (150.0, 120.0, Adjacent, 3, 18, 14743.3, 4949.1),
        (40.0, 150.0, Interlaced, 1, 15, 1885.1, 1050.0),
        (40.0, 150.0, Adjacent, 1, 15, 1885.1, 1050.0),
    ];
    for (radius_m, spacing_m, pattern, span, count, curved_m, straight_m) in rows {
        let settings = Settings {
            altitude_m: Some(300.0),
            advance_m: Some(100.0),
            turn_radius_m: Some(radius_m),
            spacing_m: Some(spacing_m),
            pattern: Some(pattern),
            ..Settings::default()
        };
        let summary = plan(&pentagon(), settings, &VehicleState::default()).unwrap().summary;
        let turns = summary.ideal_turns.unwrap();
        assert_eq!((summary.span, turns.count), (span, count));
        assert!(
            (turns.curved_m - curved_m).abs() < 1.0 && (turns.straight_m - straight_m).abs() < 1.0,
            "{pattern} {radius_m}: {turns:?}"
        );
    }
}
