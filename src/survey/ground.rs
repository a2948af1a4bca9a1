//! The terrain as a survey sees it: in its frame, above home, and with the clearance to keep.

use super::Preferences;
use crate::error::{Result, fail};
use crate::world::{self, Home, LocalFrame, Point, Terrain, Vector, left_of};

/// The aircraft may be this far to the side of its rehearsed track.
const CORRIDOR_M: f64 = 15.0;
/// Between home's height and the terrain's there, this much is noted, and five times it cannot be right.
const HOME_DOUBT_M: f64 = 20.0;

#[derive(Debug, Clone)]
pub(super) struct Ground {
    pub terrain: Terrain,
    frame: LocalFrame,
    home_amsl_m: f64,
    pub clearance_m: f64,
    /// Whether the survey's height is above the ground. One that was drawn level stays level.
    pub is_followed: bool,
}

impl Ground {
    /// `None` without terrain.
    pub fn of(
        preferences: &Preferences,
        frame: &LocalFrame,
        home: Home,
        altitude_m: f64,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let Some(terrain) = preferences.terrain.clone() else { return Ok(None) };
        let clearance_m = preferences.get(|s| s.clearance_m).unwrap_or(altitude_m / 2.0);
        if clearance_m > altitude_m {
            fail!(
                Setting,
                "a clearance of {clearance_m} m is more than the height of {altitude_m:.0} m; lower it, or fly higher"
            );
        }
        let ground_m = terrain.amsl_m(home.place)?;
        let sentence = format!(
            "home is at {:.0} m and the terrain there at {ground_m:.0} m; check that both count from sea level, in metres",
            home.amsl_m
        );
        match (home.amsl_m - ground_m).abs() / HOME_DOUBT_M {
            5.0.. => fail!(Setting, "{sentence}"),
            1.0.. => warnings.push(sentence),
            _ => {}
        }
        let (frame, is_followed) = (frame.clone(), !preferences.stays_level);
        Ok(Some(Self { terrain, frame, home_amsl_m: home.amsl_m, clearance_m, is_followed }))
    }

    pub fn height_m(&self, at: Point) -> Result<f64> {
        Ok(self.terrain.amsl_m(self.frame.to_place(at))? - self.home_amsl_m)
    }

    /// The highest ground under and beside an aircraft that flies in a unit `direction`.
    pub fn highest_beside_m(&self, at: Point, direction: Vector) -> Result<f64> {
        self.highest_m([-CORRIDOR_M, 0.0, CORRIDOR_M].map(|aside_m| at + left_of(direction) * aside_m))
    }

    pub fn highest_around_m(&self, centre: Point, radius_m: f64) -> Result<f64> {
        self.highest_m(
            [-CORRIDOR_M, 0.0, CORRIDOR_M].into_iter().flat_map(|more_m| world::circle(centre, radius_m + more_m)),
        )
    }

    pub fn highest_m(&self, points: impl IntoIterator<Item = Point>) -> Result<f64> {
        points.into_iter().try_fold(f64::MIN, |highest_m, at| Ok(highest_m.max(self.height_m(at)?)))
    }
}
