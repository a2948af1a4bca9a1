//! Resolves the home position from the settings or the vehicle, or assumes a likely one.

use geo::BoundingRect;

use crate::error::{Result, fail};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::vehicle_state::{SAME_HOME_M, VehicleState, in_frame};
use crate::survey::input::warning::WarningKind;
use crate::world::{Area, Fence, Home, LatLon, LocalFrame, Point, Zone, points_of};

/// No survey aircraft flies further than this to its area.
pub(crate) const MAX_HOME_DISTANCE_M: f64 = 50_000.0;
/// No flight comes near a zone that is this far from home.
const MAX_ZONE_DISTANCE_M: f64 = 200_000.0;

pub(crate) fn resolve_home(
    area: &Area,
    inputs: &PlanInputs,
    vehicle: &VehicleState,
    warnings: &mut Vec<WarningKind>,
) -> Result<Home> {
    let Some(home) = vehicle.home_for(inputs) else {
        let (at, words) = assumed_home(area, inputs);
        let place = area.frame().to_place(at);
        let amsl_m = inputs.terrain.as_ref().map(|terrain| terrain.amsl_m(place)).transpose()?;
        warnings.push(WarningKind::AssumedHome { words, place, is_on_terrain: amsl_m.is_some() });
        return Home::new(place, amsl_m.unwrap_or(0.0));
    };
    let (from_home, centre) = (LocalFrame::at(home.place), area.centre());
    if let Some(apart_m) =
        vehicle.home.map(|own| from_home.distance_m(own.place)).filter(|apart_m| *apart_m > SAME_HOME_M)
    {
        warnings.push(WarningKind::OtherHome { apart_m });
    }
    let distance_m = from_home.distance_m(centre);
    if distance_m > MAX_HOME_DISTANCE_M {
        let swapped = LatLon::new(centre.lon_deg, centre.lat_deg)
            .is_ok_and(|other| from_home.distance_m(other) <= MAX_HOME_DISTANCE_M);
        let fix = if swapped {
            "latitude and longitude look swapped, so exchange them, or give a list's --coordinate-order"
        } else {
            "check home, and that latitude and longitude are not swapped"
        };
        let distance_km = distance_m / 1e3;
        let hint = if swapped { "Latitude and longitude look swapped" } else { "Fix: check home and the area" };
        fail!(
            FarFromHome,
            short: ["The area is {distance_km:.0} km from home", "{hint}"],
            "the area at {centre} is {distance_km:.0} km from home at {}; {fix}", home.place
        );
    }
    Ok(home)
}

/// A zone with swapped coordinates protects nothing, and is too far away to be seen on the map.
pub(crate) fn distant_keep_out(home: Home, inputs: &PlanInputs) -> Option<WarningKind> {
    let from_home = LocalFrame::at(home.place);
    let is_distant =
        |zone: &&Zone| zone.shape.ring().iter().all(|place| from_home.distance_m(*place) > MAX_ZONE_DISTANCE_M);
    let count = inputs.keep_out().filter(is_distant).count();
    (count > 0).then_some(WarningKind::DistantKeepOut { count })
}

fn assumed_home(area: &Area, inputs: &PlanInputs) -> (Point, &'static str) {
    const SAMPLES: u32 = 24;
    let bounds = area.shape().bounding_rect().filter(|_| !inputs.fences.is_empty());
    let Some(bounds) = bounds else {
        let corners = area.shape().iter().flat_map(|part| points_of(part.exterior()));
        let southern = corners.min_by(|a, b| a.y.total_cmp(&b.y)).unwrap_or(Point::origin());
        return (southern, "the area's southern corner");
    };
    let fence = Fence { sets: in_frame(&inputs.fences, area.frame()), ..Fence::default() };
    let share = |step: u32| f64::from(step % SAMPLES) / f64::from(SAMPLES - 1);
    let sample = |index| {
        let at = Point::new(
            bounds.min().x + bounds.width() * share(index),
            bounds.min().y + bounds.height() * share(index / SAMPLES),
        );
        (fence.clearance_m(at), at)
    };
    let clearest = (0..SAMPLES * SAMPLES).map(sample).max_by(|a, b| a.0.total_cmp(&b.0));
    (clearest.map_or(Point::origin(), |(_, at)| at), "the place furthest from the fence")
}
