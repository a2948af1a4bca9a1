//! Cuts a chain of photo lines into grids: parallel, evenly spaced, at one height and one trigger distance.

use super::detected_survey::DetectedSurvey;
use super::lines::{Line, Reader, SAME_HEIGHT_M, SAME_PLACE_M};
use super::turnarounds::Chain;
use crate::error::Result;
use crate::mission::item::frame;
use crate::plan::Strip;
use crate::world::Vector;

/// Any two parallel lines are evenly spaced. With no other evidence, this many lines are needed to form a survey.
const MIN_INFERRED_GRID_LINES: usize = 3;

pub(super) fn surveys_in(reader: &Reader, chain: &Chain, max_surveys: usize) -> Result<Vec<DetectedSurvey>> {
    let lines: Vec<&Line> = chain.lines.iter().filter(|line| !line.is_zero_length()).collect();
    let mut grids: Vec<&[&Line]> = Vec::new();
    for mut parallel in lines.chunk_by(|one, next| chain.is_ours || are_parallel(&one.strip, &next.strip)) {
        let whole_count = parallel.len();
        while let Some(first) = parallel.first() {
            let (count, line_count) =
                if chain.is_ours { (whole_count, usize::MAX) } else { longest_grid(reader, parallel) };
            let needed = if count < whole_count || first.is_inferred { MIN_INFERRED_GRID_LINES } else { 2 };
            if line_count < needed || grids.len() == max_surveys {
                return Err(
                    reader.refusal(first.items.start, "starts a photo line that is not on a grid with the others")
                );
            }
            grids.push(&parallel[..count]);
            parallel = &parallel[count..];
        }
    }

    let mut from = chain.items.start;
    let mut surveys: Vec<DetectedSurvey> = Vec::new();
    for (order, grid) in grids.iter().enumerate() {
        let (start, mut strips) = (from, Vec::new());
        for (index, (line, strip)) in grid.iter().zip(numbered(grid)).enumerate() {
            let is_last = order + 1 == grids.len() && index + 1 == grid.len();
            let end = if is_last { chain.items.end } else { turn_start(reader, line, index + 1 == grid.len()) };
            strips.push((from..end, strip));
            from = end;
        }
        let (waypoint, trigger) = (grid[0].waypoint, grid[0].trigger);
        let on_lines =
            grid.iter().flat_map(|line| &reader.mission[line.items.clone()]).filter(|item| item.place().is_some());
        let is_level = frame::plain(waypoint.frame) != frame::ABOVE_TERRAIN
            && on_lines.into_iter().all(|item| (item.z - waypoint.z).abs() <= SAME_HEIGHT_M);
        let spacing_m = spacing_m(&Vec::from_iter(strips.iter().map(|(_, strip)| *strip)));
        surveys.push(DetectedSurvey {
            items: start..from,
            strips,
            spacing_m,
            waypoint,
            is_level,
            trigger,
            is_ours: chain.is_ours,
        });
    }
    Ok(surveys)
}

/// The first item after a line that belongs to the next line. A survey's last line keeps its exit waypoint.
fn turn_start(reader: &Reader, line: &Line, ends_survey: bool) -> usize {
    let stops_from = |from: usize| from + (from..).take_while(|index| reader.trigger_m(*index) == Some(0.0)).count();
    let end = stops_from(line.items.end);
    if ends_survey && reader.leads_out(line, end) { stops_from(end + 1) } else { end }
}

fn are_parallel(one: &Strip, other: &Strip) -> bool {
    one.direction().perp(&other.direction()).abs() < 0.002 + SAME_PLACE_M / one.length_m().min(other.length_m())
}

fn course_of<'a>(strips: impl Iterator<Item = &'a Strip>) -> Vector {
    strips.max_by(|a, b| a.length_m().total_cmp(&b.length_m())).map_or(Vector::y(), Strip::direction)
}

fn offset_m(course: Vector, strip: &Strip) -> f64 {
    -course.perp(&(strip.start.coords + strip.end.coords)) / 2.0
}

/// How many of these parallel lines, from the first, make a grid, and on how many different lines they lie.
fn longest_grid(reader: &Reader, lines: &[&Line]) -> (usize, usize) {
    let course = course_of(lines.iter().map(|line| &line.strip));
    let is_alike = |line: &&&Line| {
        reader.are_level(&line.waypoint, &lines[0].waypoint) && line.trigger.params[0] == lines[0].trigger.params[0]
    };
    let (mut offsets_m, mut longest, mut is_even) = (Vec::<f64>::new(), (1, 1), true);
    for (index, line) in lines.iter().take_while(is_alike).enumerate() {
        let here_m = offset_m(course, &line.strip);
        let place = offsets_m.partition_point(|other_m| *other_m < here_m - SAME_PLACE_M);
        if offsets_m.get(place).is_none_or(|other_m| *other_m > here_m + SAME_PLACE_M) {
            offsets_m.insert(place, here_m);
            is_even = are_even(&offsets_m);
        }
        if is_even {
            longest = (index + 1, offsets_m.len());
        }
    }
    longest
}

/// Whether most gaps equal the smallest one, and the others are multiples of it, where a line was removed.
fn are_even(offsets_m: &[f64]) -> bool {
    let gaps_m = || offsets_m.windows(2).map(|pair| pair[1] - pair[0]);
    let min_m = gaps_m().fold(f64::INFINITY, f64::min);
    let (count, sum_m) =
        gaps_m().filter(|gap_m| *gap_m < 1.5 * min_m).fold((0, 0.0), |(n, m), gap_m| (n + 1, m + gap_m));
    let spacing_m = sum_m / count as f64;
    2 * count >= gaps_m().count()
        && gaps_m().all(|gap_m| (gap_m - (gap_m / spacing_m).round() * spacing_m).abs() < SAME_PLACE_M)
}

/// The strips with their line indices. A Skylace survey may have several courses, which are numbered one after another.
fn numbered(lines: &[&Line]) -> Vec<Strip> {
    let mut strips: Vec<Strip> = lines.iter().map(|line| line.strip).collect();
    let mut line_count = 0;
    for group in parallel_groups(&strips) {
        let mut last_m = f64::NEG_INFINITY;
        for (offset_m, index) in group {
            line_count += usize::from(offset_m > last_m + SAME_PLACE_M);
            (strips[index].line, last_m) = (line_count - 1, offset_m);
        }
    }
    strips
}

/// The strips of each course, from left to right, as their offsets and indices.
fn parallel_groups(strips: &[Strip]) -> Vec<Vec<(f64, usize)>> {
    let mut left: Vec<usize> = (0..strips.len()).collect();
    left.sort_by(|a, b| strips[*a].length_m().total_cmp(&strips[*b].length_m()));
    let mut parallel_groups = Vec::new();
    while let Some(longest) = left.last().map(|index| strips[*index]) {
        // The course is normalised to 0 up to 180 degrees, whichever way the strip is flown.
        let course = longest.direction() * if longest.direction().x < -1e-6 { -1.0 } else { 1.0 };
        let parallel = left.extract_if(.., |index| are_parallel(&longest, &strips[*index]));
        let mut group: Vec<(f64, usize)> = parallel.map(|index| (offset_m(course, &strips[index]), index)).collect();
        group.sort_by(|a, b| a.0.total_cmp(&b.0));
        parallel_groups.push(group);
    }
    parallel_groups
}

/// The median gap between neighbouring lines.
fn spacing_m(strips: &[Strip]) -> Option<f64> {
    let parallel_groups = parallel_groups(strips);
    let gaps_m = parallel_groups.iter().flat_map(|group| group.windows(2).map(|pair| pair[1].0 - pair[0].0));
    let mut gaps_m: Vec<f64> = gaps_m.filter(|gap_m| *gap_m > SAME_PLACE_M).collect();
    gaps_m.sort_by(f64::total_cmp);
    gaps_m.get(gaps_m.len().saturating_sub(1) / 2).map(|gap_m| (gap_m * 100.0).round() / 100.0)
}
