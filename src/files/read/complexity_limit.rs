//! Rejects outlines with so many edges or crossings that validating and merging them would take quadratic time and
//! memory.

use geo::Line;
use geo::algorithm::sweep::Intersections;

use crate::error::Result;
use crate::files::limits::{CROSSINGS, SWEEP_EDGES};
use crate::world::{LatLon, LocalFrame, Polygon};

/// A single ring that crosses itself is refused at its first crossing, so its crossings need not be counted.
pub(super) fn check(polygons: &[Polygon]) -> Result<()> {
    check_edges(polygons, polygons.len() > 1 || polygons.iter().any(|polygon| !polygon.holes.is_empty()))
}

pub(super) fn check_with_own_crossings(polygons: &[Polygon]) -> Result<()> {
    check_edges(polygons, true)
}

fn check_edges(polygons: &[Polygon], counts_crossings: bool) -> Result<()> {
    let rings = || polygons.iter().flat_map(|polygon| std::iter::once(&polygon.outline).chain(&polygon.holes));
    let frame = LocalFrame::around(rings().flatten().copied());
    let flat = |place: &LatLon| <[f64; 2]>::from(frame.to_local(*place));
    let sides = rings().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let edges = Vec::from_iter(sides.map(|(from, to)| Line::new(flat(from), flat(to))));

    // A west-to-east sweep tests each edge against all edges that overlap it in x, so that number is limited.
    let [wests, easts] = [f64::min, f64::max].map(|end| {
        let mut ends = Vec::from_iter(edges.iter().map(|edge| end(edge.start.x, edge.end.x)));
        ends.sort_unstable_by(f64::total_cmp);
        ends
    });
    let active_edges = wests
        .iter()
        .zip(1_usize..)
        .map(|(west, begun)| begun.saturating_sub(easts.partition_point(|east| east <= west)));
    SWEEP_EDGES.check(active_edges.max().unwrap_or(0))?;
    if !counts_crossings {
        return Ok(());
    }
    let crossings = Intersections::from_iter(edges).filter(|(.., meeting)| meeting.is_proper());
    CROSSINGS.check(crossings.take(CROSSINGS.max + 1).count())
}
