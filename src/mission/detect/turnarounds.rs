//! Classifies the items between photo lines as ground station turnarounds, Skylace's turns, or pilot items to keep.

use std::ops::Range;

use super::lines::{Line, Reader, SAME_PLACE_M, continues};
use crate::error::Result;
use crate::mission::item::command;
use crate::world::Point;

/// The range of flown over commanded loiter radius. In thin air a loiter is flown wider than it is commanded.
const RADIUS_RATIOS: Range<f64> = 0.85..2.0;

/// Consecutive lines with none of the pilot's items between them.
pub(super) struct Chain<'a> {
    pub lines: &'a [Line],
    /// The chain's items, including the entry to the first line and the exit from the last.
    pub items: Range<usize>,
    pub is_ours: bool,
}

impl Reader<'_> {
    /// The chain that starts with the first of `lines`. It takes no item before `taken_to`.
    pub fn chain<'a>(&self, lines: &'a [Line], taken_to: usize) -> Result<Chain<'a>> {
        let own_approach = self.own_approach(&lines[0]).filter(|start| *start >= taken_to);
        let is_linked = |pair: &[Line]| match own_approach {
            Some(_) => self.is_own_turn(&pair[0], &pair[1]),
            None => self.turnaround(&pair[0], &pair[1]).is_some(),
        };
        let (chained, rest) = lines.split_at(1 + lines.windows(2).take_while(|pair| is_linked(pair)).count());
        let (first, last) = (&chained[0], &chained[chained.len() - 1]);
        if rest.first().is_some_and(|next| next.run == last.run) {
            return Err(self.refusal(last.items.end, "is between two photo lines, but is not a turnaround"));
        }

        // A waypoint in line with the first or last line is the pilot's own, unless the other lines have one like it.
        let turnarounds = || chained.windows(2).filter_map(|pair| self.turnaround(&pair[0], &pair[1]));
        let reach_m = turnarounds().flatten().fold(0.0, f64::max) + SAME_PLACE_M;
        let reach_m = if own_approach.is_some() { self.own_run_out_m(last) } else { reach_m };
        let leads_in = first.run.start == first.items.start
            && first.run.start > taken_to
            && self.before_m(first, first.run.start - 1).is_some_and(|before_m| before_m <= reach_m);
        let start = own_approach.unwrap_or(first.run.start - usize::from(leads_in));

        let free_to = rest.first().map_or(self.mission.len(), |next| next.run.start);
        let leads_out = last.run.end == last.items.end + 1
            && last.run.end < free_to
            && self.beyond_m(last, last.run.end).is_some_and(|beyond_m| beyond_m <= reach_m);
        let end = last.run.end + usize::from(leads_out);
        let stops = (end..free_to).take_while(|index| self.trigger_m(*index) == Some(0.0)).count();
        Ok(Chain { lines: chained, items: start..end + stops, is_ours: own_approach.is_some() })
    }

    /// Whether this item is the line's exit waypoint, and not the start of the next line.
    pub fn leads_out(&self, line: &Line, index: usize) -> bool {
        self.beyond_m(line, index).is_some() && self.trigger_m(index + 1) <= Some(0.0) && !line.is_inferred
    }

    /// How far beyond the line's end this item lies, if it is a point in line and level with it.
    fn beyond_m(&self, line: &Line, index: usize) -> Option<f64> {
        self.in_line_m(line, line.strip.start, line.strip.end, index)
    }

    fn before_m(&self, line: &Line, index: usize) -> Option<f64> {
        self.in_line_m(line, line.strip.end, line.strip.start, index)
    }

    fn in_line_m(&self, line: &Line, from: Point, to: Point, index: usize) -> Option<f64> {
        let at = self
            .point(index)
            .filter(|at| continues(from, to, *at) && self.are_level(&line.waypoint, &self.mission[index]))?;
        Some((at - to).norm())
    }

    /// The items between two lines, except camera items and waypoints that only give a height.
    fn between(&self, last: &Line, next: &Line) -> Vec<usize> {
        (last.items.end..next.items.start)
            .filter(|index| self.trigger_m(*index).is_none() && !self.is_height_waypoint(*index))
            .collect()
    }

    /// The two distances of a ground station's turnaround: past the end of one line, and before the start of the next.
    fn turnaround(&self, last: &Line, next: &Line) -> Option<[f64; 2]> {
        match self.between(last, next)[..] {
            [] => Some([0.0; 2]),
            [only] => self.beyond_m(last, only).or(self.before_m(next, only)).map(|distance_m| [distance_m, 0.0]),
            [out, back] => Some([self.beyond_m(last, out)?, self.before_m(next, back)?]),
            _ => None,
        }
    }

    /// The centre and radius of a loiter that is written as Skylace writes an arc at this line's height.
    fn own_arc(&self, line: &Line, index: usize) -> Option<(Point, f64)> {
        let item = self.mission.get(index).filter(|item| item.command == command::LOITER_TO_ALT)?;
        let [_, radius_m, _, leaves_on_tangent] = item.params;
        (leaves_on_tangent > 0.0 && self.are_level(&line.waypoint, item))
            .then_some((self.place(item)?, radius_m.abs().into()))
    }

    fn lies_on_own_arc(&self, line: &Line, index: usize, arc_index: usize) -> bool {
        let on_arc = self.point(index).zip(self.own_arc(line, arc_index));
        on_arc.is_some_and(|(at, (centre, radius_m))| RADIUS_RATIOS.contains(&((at - centre).norm() / radius_m)))
    }

    /// The first item of a Skylace approach to this line, which is a waypoint on a loiter circle tangent to the line.
    fn own_approach(&self, line: &Line) -> Option<usize> {
        let before = |count| line.run.start.checked_sub(count);
        // An aim waypoint may follow the loiter.
        let (arc, (centre, radius_m)) =
            [1, 2].into_iter().find_map(|count| Some((before(count)?, self.own_arc(line, before(count)?)?)))?;
        let (ahead_m, aside_m) = line.strip.entry().locate(centre);
        let touches = ahead_m < radius_m && RADIUS_RATIOS.contains(&(aside_m.abs() / radius_m));
        // A change of speed is kept, and so is the waypoint before it.
        let changes_speed = self.mission[arc.checked_sub(1)?].airspeed_mps().is_some();
        let waypoint = arc.checked_sub(1 + usize::from(changes_speed))?;
        let is_ours = touches && self.point(line.run.start - 1).is_some() != (arc + 1 == line.run.start);
        (is_ours && self.lies_on_own_arc(line, waypoint, arc)).then_some(if changes_speed { arc } else { waypoint })
    }

    /// A gate needs a waypoint just beyond it.
    fn own_run_out_m(&self, line: &Line) -> f64 {
        if self.mission[line.items.end - 1].command == command::GATE { f64::INFINITY } else { f64::NEG_INFINITY }
    }

    fn is_own_turn(&self, last: &Line, next: &Line) -> bool {
        let mut between = self.between(last, next);
        // Skylace repeats its change of speed after each line.
        let speed_mps = |index: usize| self.mission[index].airspeed_mps();
        if let Some(repeated_mps) = between.first().and_then(|index| speed_mps(*index))
            && (0..last.items.start).rev().find_map(speed_mps) == Some(repeated_mps)
        {
            between.remove(0);
        }
        let is_own = |(order, &index): (usize, &usize)| {
            let is_last = order + 1 == between.len();
            self.own_arc(last, index).is_some()
                || self.lies_on_own_arc(last, index, index + 1)
                || (order == 0 && self.beyond_m(last, index).is_some())
                || ((is_last || self.lies_on_own_arc(last, index + 1, index + 2))
                    && self.point(index).is_some()
                    && self.own_arc(last, index - 1).is_some())
                || (is_last && self.before_m(next, index).is_some())
        };
        self.are_level(&last.waypoint, &next.waypoint)
            && last.trigger.params[0] == next.trigger.params[0]
            && (self.ignores_turns || between.iter().enumerate().all(is_own))
    }
}
