//! Gives terrain heights in the survey's local frame, relative to home, and resolves the clearance.

use crate::error::{Result, fail};
use crate::plan::Sweep;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::warning::WarningKind;
use crate::world;
use crate::world::{Area, Home, LocalFrame, Point, Terrain, Vector, left_of};

/// The aircraft may be this far to the side of its simulated track.
const CORRIDOR_M: f64 = 15.0;
/// A level survey's default clearance is half of its minimum height above the ground, but no less than this.
const MIN_LEVEL_CLEARANCE_M: f64 = 20.0;
/// This difference between home's height and the terrain there gives a warning. Five times as much is an error.
const HOME_HEIGHT_TOLERANCE_M: f64 = 20.0;

#[derive(Debug, Clone)]
pub(crate) struct LocalTerrain {
    pub terrain: Terrain,
    frame: LocalFrame,
    /// The terrain's height at home. The autopilot measures heights from that ground, even if home's stated height
    /// differs.
    base_amsl_m: f64,
    pub clearance_m: f64,
    /// Whether the survey's height is above the ground. One that was drawn level stays level.
    pub is_followed: bool,
}

impl LocalTerrain {
    /// Returns `None` without terrain. `altitude_m` is above home for a level survey, and otherwise above the ground.
    pub fn new(
        inputs: &PlanInputs,
        area: &Area,
        home: Home,
        altitude_m: f64,
        warnings: &mut Vec<WarningKind>,
    ) -> Result<Option<Self>> {
        let asked_m = inputs.get(|s| s.clearance_m);
        let Some(terrain) = inputs.terrain.clone() else {
            warnings.extend(asked_m.map(|_| WarningKind::ClearanceWithoutTerrain));
            return Ok(None);
        };
        let (clearance_m, is_followed) = (asked_m.unwrap_or(altitude_m / 2.0), inputs.level().is_none());
        if is_followed && clearance_m > altitude_m {
            fail!(
                Setting,
                "a clearance of {clearance_m} m is more than the height of {altitude_m:.0} m; lower it, or fly higher"
            );
        }
        let base_amsl_m = terrain.amsl_m(home.place)?;
        match (home.amsl_m - base_amsl_m).abs() / HOME_HEIGHT_TOLERANCE_M {
            5.0.. => fail!(
                Setting,
                short: ["Home's height is far from the terrain's {base_amsl_m:.0} m", "Fix: check the terrain file and the GPS height"],
                "home is at {:.0} m and the terrain there at {base_amsl_m:.0} m; check that both are above sea level, in metres",
                home.amsl_m
            ),
            1.0.. => warnings.push(WarningKind::HomeHeight { stated_m: home.amsl_m, terrain_m: base_amsl_m }),
            _ => {}
        }
        let mut ground = Self { terrain, frame: area.frame().clone(), base_amsl_m, clearance_m, is_followed };
        if !is_followed {
            let (top_m, at) = ground.top_of(area)?;
            ground.clearance_m = asked_m.unwrap_or(((altitude_m - top_m) / 2.0).max(MIN_LEVEL_CLEARANCE_M));
            if altitude_m - top_m < ground.clearance_m {
                fail!(
                    Clearance,
                    short: ["The ground rises to {top_m:.0} m above home", "Fix: draw the survey higher"],
                    "the survey is level at {altitude_m:.0} m above home, and the ground at {} is at {top_m:.0} m; draw it higher, or let it follow the ground",
                    area.frame().to_place(at)
                );
            }
        }
        Ok(Some(ground))
    }

    /// The highest ground of an area, and where it is.
    fn top_of(&self, area: &Area) -> Result<(f64, Point)> {
        let spacing_m = ((area.hectares() * 1e4).sqrt() / 300.0).max(2.0 * CORRIDOR_M);
        let lines =
            Sweep { course_deg: 0.0, spacing_m, advance_m: 0.0, min_gap_m: 0.0, left_overhang: 0.5, max_trim_m: 0.0 }
                .strips(area.shape())?;
        let points = lines.iter().flat_map(|line| {
            (0..=(line.length_m() / spacing_m) as u32).map(|step| line.entry().advanced(f64::from(step) * spacing_m).at)
        });
        points.into_iter().try_fold((f64::MIN, Point::origin()), |top, at| {
            self.height_m(at).map(|height_m| if height_m > top.0 { (height_m, at) } else { top })
        })
    }

    pub fn height_m(&self, at: Point) -> Result<f64> {
        Ok(self.terrain.amsl_m(self.frame.to_place(at))? - self.base_amsl_m)
    }

    /// The highest ground under and beside an aircraft that flies in a unit `direction`.
    pub fn highest_beside_m(&self, at: Point, direction: Vector) -> Result<f64> {
        self.highest_m([-CORRIDOR_M, 0.0, CORRIDOR_M].map(|aside_m| at + left_of(direction) * aside_m))
    }

    /// The highest ground under a circle that the aircraft may be `spread_m` off, to either side.
    pub fn highest_around_m(&self, centre: Point, radius_m: f64, spread_m: f64) -> Result<f64> {
        let rings = (spread_m / (2.0 * CORRIDOR_M)).ceil() as i32 + 1;
        let ring = |ring: i32| (radius_m + (spread_m + CORRIDOR_M) * f64::from(ring) / f64::from(rings)).max(0.0);
        self.highest_m((-rings..=rings).flat_map(|index| world::circle(centre, ring(index))))
    }

    pub fn highest_m(&self, points: impl IntoIterator<Item = Point>) -> Result<f64> {
        points.into_iter().try_fold(f64::MIN, |highest_m, at| Ok(highest_m.max(self.height_m(at)?)))
    }
}
