//! Describes the physical inputs of a survey: positions, areas, fences, terrain, wind, the camera and the aircraft.
//!
//! The constructors take values from the user, from files or from vehicle parameters, and return validated types.
//! Start at [`Area`] and [`Aircraft`]. [`LocalFrame`] converts positions to the metres that the planner works in.

mod air;
mod area;
mod camera;
mod fence;
mod frame;
mod geometry;
mod height_limit;
mod position;
mod statistics;
mod terrain;
mod tile_name;
mod vehicle;

pub use air::Wind;
pub(crate) use air::{GRAVITY_MPS2, true_airspeed_ratio};
pub use area::Area;
pub(crate) use area::Polygon;
pub use camera::Camera;
pub(crate) use camera::{CameraPose, FieldOfView, Footprint};
pub(crate) use fence::{FENCE_MARGIN_M, Fence, Shape, Zone};
pub(crate) use frame::LocalFrame;
pub(crate) use geometry::{
    Point, Vector, angle_between, circle, course_deg, direction_of, intersections, left_of, point_of, points_of,
    polygon_of,
};
pub(crate) use height_limit::{HEIGHT_MARGIN_M, HeightLimit};
pub use position::{Home, LatLon};
pub(crate) use statistics::quantile;
pub(crate) use terrain::{HeightGrid, Terrain};
pub(crate) use tile_name::TileName;
pub(crate) use vehicle::aircraft::{Aircraft, SLIPPING_TURN_SHARE};
pub use vehicle::autopilot::Autopilot;
pub use vehicle::firmware::Firmware;
pub(crate) use vehicle::param_def::ParamKey;
pub(crate) use vehicle::parameters::Parameters;
pub(crate) use vehicle::return_mode::{MissionLanding, ReturnEnding};
