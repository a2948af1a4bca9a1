//! The things a survey is made of: places, areas, fences, air, the camera and the aircraft.

mod air;
mod aircraft;
mod ardupilot;
mod area;
mod camera;
mod fence;
mod firmware;
mod frame;
mod geometry;
mod height_limit;
mod parameters;
mod position;
mod px4;
mod return_mode;
mod terrain;
mod vtol;

pub use air::Wind;
pub(crate) use air::{GRAVITY_MPS2, true_airspeed_ratio};
pub use aircraft::Autopilot;
pub(crate) use aircraft::{Aircraft, SLIPPING_TURN_SHARE};
pub use area::Area;
pub(crate) use area::Polygon;
pub use camera::Camera;
pub(crate) use camera::Footprint;
pub(crate) use fence::{FENCE_MARGIN_M, Fence, Shape, Zone};
pub use firmware::Firmware;
pub(crate) use frame::LocalFrame;
pub(crate) use geometry::{
    Point, Vector, angle_between, circle, course_deg, direction_of, left_of, meetings, point_of, points_of, polygon_of,
};
pub(crate) use height_limit::{HEIGHT_MARGIN_M, HeightLimit};
pub(crate) use parameters::{ParamKey, Parameters};
pub use position::{Home, LatLon};
pub(crate) use return_mode::{MissionLanding, ReturnEnding, ReturnMode};
pub(crate) use terrain::{HeightGrid, Terrain};
pub(crate) use vtol::Vtol;
