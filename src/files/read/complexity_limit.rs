//! Refuses outlines so tangled that checking and joining them would take time and memory by the square of their size.

use geo::Line;
use geo::algorithm::sweep::Intersections;

use crate::error::Result;
use crate::files::limits::{CROSSINGS, EDGES_ABREAST};
use crate::world::{LatLon, LocalFrame, Polygon};

pub(super) fn check(polygons: &[Polygon]) -> Result<()> {
    let rings = || polygons.iter().flat_map(|polygon| std::iter::once(&polygon.outline).chain(&polygon.holes));
    let frame = LocalFrame::around(rings().flatten().copied());
    let flat = |place: &LatLon| <[f64; 2]>::from(frame.to_local(*place));
    let sides = rings().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let edges = Vec::from_iter(sides.map(|(from, to)| Line::new(flat(from), flat(to))));

    // A sweep from west to east holds each edge against all that are abreast of it.
    let [wests, easts] = [f64::min, f64::max].map(|end| {
        let mut ends = Vec::from_iter(edges.iter().map(|edge| end(edge.start.x, edge.end.x)));
        ends.sort_unstable_by(f64::total_cmp);
        ends
    });
    let abreast = wests
        .iter()
        .zip(1_usize..)
        .map(|(west, begun)| begun.saturating_sub(easts.partition_point(|east| east <= west)));
    EDGES_ABREAST.check(abreast.max().unwrap_or(0))?;
    if rings().nth(1).is_none() {
        return Ok(());
    }
    let crossings = Intersections::from_iter(edges).filter(|(.., meeting)| meeting.is_proper());
    CROSSINGS.check(crossings.take(CROSSINGS.most + 1).count())
}
