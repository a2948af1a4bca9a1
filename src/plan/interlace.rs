//! Orders strips in the interlaced pattern of Huang and others (2022), and measures the turns as that paper does.

use std::f64::consts::PI;

use super::strips::Strip;

/// The span coefficient: how many lines one turn is wide.
pub(crate) fn span(turn_radius_m: f64, spacing_m: f64) -> usize {
    // Without the tolerance, rounding would add a line to an exact fit.
    (2.0 * turn_radius_m / spacing_m - 1e-9).ceil().max(1.0) as usize
}

/// Sweep `k` flies lines `k`, `k + span`, ..., and each sweep runs back the way the last one came.
/// Successive lines are flown in opposite directions. A span of 1 is the adjacent pattern.
pub(crate) fn sweeps(strips: &[Strip], span: usize, starts_against_course: bool) -> Vec<Strip> {
    let mut lines: Vec<&[Strip]> = strips.chunk_by(|a, b| a.line == b.line).collect();
    lines.sort_by_key(|strips| {
        let (sweep, line) = (strips[0].line % span, strips[0].line as isize);
        (sweep, if sweep % 2 == 0 { line } else { -line })
    });
    let mut flown = Vec::with_capacity(strips.len());
    for (index, line) in lines.into_iter().enumerate() {
        if (index % 2 == 1) == starts_against_course {
            flown.extend(line);
        } else {
            flown.extend(line.iter().rev().map(Strip::reversed));
        }
    }
    flown
}

/// The turns between aligned strip ends with no lead-in, as Huang and others count them (Aerospace 9(9):521, 2022).
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct IdealTurns {
    /// The number of turns.
    pub count: usize,
    /// The length of their arcs.
    pub curved_m: f64,
    /// The length of their straight parts.
    pub straight_m: f64,
}

pub(crate) fn ideal_turns(flown: &[Strip], spacing_m: f64, radius_m: f64) -> IdealTurns {
    let mut turns = IdealTurns::default();
    for pair in flown.windows(2).filter(|pair| pair[0].line != pair[1].line) {
        let apart_m = pair[0].line.abs_diff(pair[1].line) as f64 * spacing_m;
        let diameter_m = 2.0 * radius_m;
        turns.count += 1;
        if apart_m >= diameter_m {
            turns.curved_m += PI * radius_m;
            turns.straight_m += apart_m - diameter_m;
        } else {
            turns.curved_m += (PI + 2.0 * (apart_m / diameter_m).acos()) * radius_m;
            turns.straight_m += (diameter_m.powi(2) - apart_m.powi(2)).sqrt();
        }
    }
    turns
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::Point;

    fn lines(count: usize) -> Vec<Strip> {
        (0..count)
            .map(|line| Strip { line, start: Point::new(line as f64, 0.0), end: Point::new(line as f64, 9.0) })
            .collect()
    }

    #[test]
    fn interlaced_sweeps_alternate_direction() {
        let flown = sweeps(&lines(8), 3, false);
        assert_eq!(flown.iter().map(|strip| strip.line).collect::<Vec<_>>(), [0, 3, 6, 7, 4, 1, 2, 5]);
        assert!(flown.windows(2).all(|pair| pair[0].direction() == -pair[1].direction()));
    }

    #[test]
    fn the_span_is_the_turns_width_in_lines_rounded_up() {
        assert_eq!([span(120.0, 150.0), span(150.0, 120.0), span(40.0, 150.0), span(1.05, 0.7)], [2, 3, 1, 3]);
    }

    #[test]
    fn twenty_interlaced_strips_match_case_two_of_the_paper() {
        let turns = ideal_turns(&sweeps(&lines(20), 3, false), 120.0, 150.0);
        assert_eq!(turns.count, 19);
        assert!((turns.curved_m - 9649.3).abs() < 1.0 && (turns.straight_m - 1569.8).abs() < 1.0, "{turns:?}");
    }
}
