//! Counts how many usable photos see each point of the ground, as a photogrammetry report does.
//!
//! Each photo is projected through the camera onto the ground, and its outline is drawn into a grid of counts.

use geo::{BoundingRect, MultiPolygon};

use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::world::{CameraPose, Point, Vector, point_of, points_of};

/// A photo that is tilted more than this is of no use for a map.
pub(crate) const USABLE_TILT_DEG: f64 = 15.0;
/// Ground that this many usable photos see counts as mapped. Pix4D and OpenDroneMap stop counting there too.
pub(crate) const MAPPED_VIEWS: u8 = 5;
/// The number of cells in a grid. For a field of 60 ha, a cell is about 4 m wide.
const CELLS: f64 = 100_000.0;
/// How often the point where a ray meets sloping ground is corrected.
const TERRAIN_ITERATIONS: usize = 2;

/// The number of usable photos that see each cell of a grid. Its size does not depend on the number of photos.
#[derive(Debug, Clone, Default)]
pub(crate) struct Overlap {
    /// The south-west corner of the grid.
    pub origin: Point,
    pub cell_m: f64,
    /// How far the grid extends beyond the area.
    reach_m: f64,
    /// The cells that are in the area or in some photo.
    pub runs: Vec<Run>,
    pub photos: usize,
    pub usable_photos: usize,
    /// The share of the area, from 0 to 1, that enough usable photos see.
    pub mapped: f64,
}

/// Neighbouring cells of one row that have the same count.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Run {
    pub row: u32,
    pub column: u32,
    pub length: u32,
    /// At most [`MAPPED_VIEWS`].
    pub views: u8,
}

impl Overlap {
    /// Each photo comes with the inputs of its block, which have its camera and the terrain.
    pub fn new<'a>(
        area: &MultiPolygon,
        photos: impl Iterator<Item = (&'a ResolvedInputs<'a>, CameraPose)> + Clone,
    ) -> Self {
        let reach_m = photos.clone().map(|(resolved, _)| resolved.photos.footprint.breadth_m).fold(0.0, f64::max);
        let (mut grid, mut count, mut usable_photos) = (Grid::around(area, reach_m), 0, 0);
        for (resolved, pose) in photos {
            count += 1;
            if pose.tilt_deg() <= USABLE_TILT_DEG {
                usable_photos += 1;
                grid.add(&footprint(resolved, &pose), 1);
            }
        }
        Self { photos: count, usable_photos, reach_m, ..grid.into_overlap(area) }
    }

    /// The photos of several flights together. Along its edge, a flight's ground is also seen from the next flight.
    pub fn sum<'a>(area: &MultiPolygon, parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let reach_m = parts.clone().map(|part| part.reach_m).fold(0.0, f64::max);
        let mut grid = Grid::around(area, reach_m);
        for (part, run) in parts.clone().flat_map(|part| part.runs.iter().map(move |run| (part, run))) {
            let corner = |(right, up): (u32, u32)| {
                part.origin + Vector::new((run.column + right).into(), (run.row + up).into()) * part.cell_m
            };
            grid.add(&[(0, 0), (run.length, 0), (run.length, 1), (0, 1)].map(corner), run.views.into());
        }
        Self {
            photos: parts.clone().map(|part| part.photos).sum(),
            usable_photos: parts.map(|part| part.usable_photos).sum(),
            reach_m,
            ..grid.into_overlap(area)
        }
    }

    pub fn usable_share(&self) -> f64 {
        self.usable_photos as f64 / self.photos.max(1) as f64
    }
}

/// The corners of a photo on the ground, anticlockwise. Where the terrain is not known, the last known height is used.
fn footprint(resolved: &ResolvedInputs, pose: &CameraPose) -> [Point; 4] {
    let ground_m = |at| resolved.ground.as_ref()?.height_m(at).ok();
    let below_m = ground_m(pose.at).unwrap_or(0.0);
    resolved.photos.field_of_view.corner_slopes(pose).map(|slope| {
        let meeting = |ground_m: f64| pose.at + slope * (pose.height_m - ground_m).max(0.0);
        meeting((0..TERRAIN_ITERATIONS).fold(below_m, |last_m, _| ground_m(meeting(last_m)).unwrap_or(last_m)))
    })
}

/// Each cell stores how its count differs from that of the cell to its west. So an outline changes only the cells along
/// its edges.
#[derive(Clone)]
struct Grid {
    origin: Point,
    cell_m: f64,
    columns: usize,
    changes: Vec<i32>,
}

impl Grid {
    fn around(area: &MultiPolygon, reach_m: f64) -> Self {
        let (low, high) =
            area.bounding_rect().map_or_else(Default::default, |r| (point_of(r.min()), point_of(r.max())));
        let border = Vector::repeat(reach_m.max(1.0));
        let size = high - low + 2.0 * border;
        let cell_m = (size.x * size.y / CELLS).sqrt();
        let [columns, rows] = [size.x, size.y].map(|side_m| (side_m / cell_m) as usize + 1);
        Self { origin: low - border, cell_m, columns, changes: vec![0; columns * rows] }
    }

    /// Adds `views` to each cell whose centre is inside an anticlockwise ring. A clockwise ring subtracts them.
    fn add(&mut self, ring: &[Point], views: i32) {
        let in_cells = |at: &Point| ((at - self.origin) / self.cell_m).add_scalar(-0.5);
        let rows = self.changes.len() / self.columns;
        for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let (from, to) = (in_cells(from), in_cells(to));
            let (low, high, change) = if to.y < from.y { (to, from, views) } else { (from, to, -views) };
            let slope = (high.x - low.x) / (high.y - low.y);
            for row in low.y.ceil() as usize..(high.y.ceil() as usize).min(rows) {
                let column = (low.x + slope * (row as f64 - low.y)).ceil() as usize;
                if column < self.columns {
                    self.changes[row * self.columns + column] += change;
                }
            }
        }
    }

    fn into_overlap(self, area: &MultiPolygon) -> Overlap {
        let mut inside = Self { changes: vec![0; self.changes.len()], ..self };
        for ring in area.iter().flat_map(|part| std::iter::once(part.exterior()).chain(part.interiors())) {
            inside.add(&Vec::from_iter(points_of(ring)), 1);
        }
        let (mut runs, mut area_cells, mut mapped_cells) = (Vec::<Run>::new(), 0, 0);
        let rows = self.changes.chunks(self.columns).zip(inside.changes.chunks(self.columns));
        for ((changes, inside_changes), row) in rows.zip(0..) {
            let (mut count, mut winding) = (0, 0);
            for ((change, inside_change), column) in changes.iter().zip(inside_changes).zip(0..) {
                (count, winding) = (count + change, winding + inside_change);
                let (views, is_inside) = (count.clamp(0, MAPPED_VIEWS.into()) as u8, winding != 0);
                area_cells += u32::from(is_inside);
                mapped_cells += u32::from(is_inside && views == MAPPED_VIEWS);
                match runs.last_mut() {
                    _ if views == 0 && !is_inside => {}
                    Some(run) if (run.row, run.column + run.length, run.views) == (row, column, views) => {
                        run.length += 1
                    }
                    _ => runs.push(Run { row, column, length: 1, views }),
                }
            }
        }
        let mapped = f64::from(mapped_cells) / f64::from(area_cells.max(1));
        Overlap { origin: self.origin, cell_m: self.cell_m, runs, mapped, ..Overlap::default() }
    }
}
