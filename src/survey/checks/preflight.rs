//! Checks the vehicle's set-up for anything that would stop a survey or make it unusable.

use super::height_limits;
use crate::error::{Error, Reason, Result};
use crate::mission::{MissionItem, command, command_name, frame, storage::px4};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::world::{
    Aircraft, Area, Autopilot, HEIGHT_MARGIN_M, Home, LatLon, LocalFrame, ParamKey, Parameters, Point, ReturnEnding,
};

/// Returns the faults and the warnings that apply to any area.
pub(crate) fn faults(inputs: &PlanInputs, vehicle: &VehicleState) -> Result<(Vec<Error>, Vec<String>)> {
    let (aircraft, parameters) = vehicle.aircraft(inputs)?;
    let home = vehicle.home_for(inputs);
    let mut faults = Vec::from_iter(aircraft.camera_fault.map(|sentence| Error::new(Reason::Camera, sentence)));
    faults.extend(upload_faults(&aircraft, inputs, vehicle));
    faults.extend(parameter_faults(&aircraft, &parameters, vehicle)?);
    faults.extend((vehicle.is_connected() && home.is_none()).then(VehicleState::no_home));

    // A small triangle at home is the placeholder for the area.
    let home = home.map_or_else(|| Home::new(LatLon::new(0.0, 0.0)?, 0.0), Ok)?;
    let frame = LocalFrame::at(home.place);
    let patch = Area::from_outline(
        [(0.0, 0.0), (10.0, 0.0), (0.0, 10.0)].map(|(east_m, north_m)| frame.to_place(Point::new(east_m, north_m))),
    )?;
    let mut warnings = setup_warnings(&aircraft, &parameters, vehicle);
    match crate::survey::resolve::resolved_inputs::resolve(
        &patch,
        inputs,
        &VehicleState { home: vehicle.home.or(Some(home)), ..vehicle.clone() },
    ) {
        Ok(resolved) => {
            let at = resolved.conditions.home;
            faults.extend(height_limits::check_height(&resolved, at, resolved.photos.altitude_m, true).err());
            faults.extend(assist_faults(&resolved).into_iter().chain(fence_setup_faults(&resolved, vehicle)));
            warnings.extend(resolved.warnings);
        }
        Err(fault) => faults.push(fault),
    }
    warnings.sort_by_key(WarningKind::severity);
    Ok((faults, warnings.iter().map(ToString::to_string).collect()))
}

/// Refuses a vehicle that cannot fly a survey. Otherwise returns the warnings about it.
pub(crate) fn check(
    resolved: &ResolvedInputs,
    inputs: &PlanInputs,
    vehicle: &VehicleState,
) -> Result<Vec<WarningKind>> {
    let (aircraft, parameters) = (resolved.aircraft(), &resolved.parameters);
    // These faults would make the mission itself wrong, so they refuse a file as well as an upload.
    let faults = parameter_faults(aircraft, parameters, vehicle)?;
    faults.into_iter().chain(assist_faults(resolved)).next().map_or(Ok(()), Err)?;
    let upload_faults = upload_faults(aircraft, inputs, vehicle)
        .map(|fault| vehicle.error_or_warning(fault).map(WarningKind::SetupFault));
    // The camera may be triggered by something that Skylace cannot see, so a camera fault does not stop an upload.
    let others =
        aircraft.camera_fault.filter(|_| resolved.photos.has_trigger).map(WarningKind::CameraFault).into_iter();
    upload_faults.chain(others.chain(setup_warnings(aircraft, parameters, vehicle)).map(Ok)).collect()
}

fn has_landing(vehicle: &VehicleState) -> bool {
    vehicle.mission.iter().any(MissionItem::is_landing)
}

fn upload_faults(aircraft: &Aircraft, inputs: &PlanInputs, vehicle: &VehicleState) -> impl Iterator<Item = Error> {
    let multirotor = inputs.parameters.is_multirotor(aircraft.autopilot).then(|| {
        Error::new(
            Reason::WrongVehicle,
            "the parameter file is for a multirotor; give the file of a fixed wing or VTOL",
        )
    });
    let no_landing = (aircraft.demands_landing && !has_landing(vehicle)).then(|| {
        Error::new(
            Reason::NeedsLanding,
            "PX4 requires a landing (MIS_TKO_LAND_REQ) and the mission has none; add one in the ground station",
        )
        .with_short_texts(["PX4 requires a landing (MIS_TKO_LAND_REQ)"])
    });
    // A connected PX4 judges the items itself, and its firmware may be newer than Skylace's list.
    let is_px4_file = aircraft.autopilot == Autopilot::Px4 && !vehicle.is_connected();
    let mut pilots_items = vehicle.mission.iter().filter(|_| is_px4_file);
    multirotor.into_iter().chain(no_landing).chain(pilots_items.find_map(px4_item_fault))
}

/// A mission that was drawn for ArduPlane can have items that PX4 refuses, or flies to latitude and longitude 0.
fn px4_item_fault(item: &MissionItem) -> Option<Error> {
    let name = command_name(item.command);
    let (cause, fix) = match item.command {
        _ if item.marked_survey().is_some() || *item == MissionItem::filler() => return None,
        _ if frame::plain(item.frame) == frame::ABOVE_TERRAIN => {
            ("PX4 does not accept heights above terrain".into(), "use heights above home")
        }
        _ if !px4::accepts(item) => (format!("PX4 does not accept {name}"), "remove that item"),
        _ if item.is_destination() && item.place().is_none() => {
            (format!("PX4 needs a position for {name}"), "place that item on the map")
        }
        _ => return None,
    };
    Some(Error::new(Reason::Unflyable, format!("{cause}; {fix}")))
}

/// The parameters whose effect a plan cannot allow for, each with the value to set.
fn parameter_faults(aircraft: &Aircraft, parameters: &Parameters, vehicle: &VehicleState) -> Result<Vec<Error>> {
    use ParamKey::*;
    let (autopilot, mission) = (aircraft.autopilot, &vehicle.mission);
    let is_set = |key| parameters.value(autopilot, key).map(|value| value != 0.0);
    let has = |command| mission.iter().any(|item| item.command == command);
    let (returns, is_vtol) = (!has_landing(vehicle), aircraft.vtol.is_vtol());
    // An aircraft that turns back for a waypoint circles it at its tightest radius, and must come nearer than that.
    let min_m = aircraft.tightest_radius_m().ceil();
    let joins_return_path = parameters.value(autopilot, ReturnLandingRule)? == 4.0
        && has(command::RETURN_PATH_START)
        && has(command::RETURN_TO_LAUNCH);
    let rules = [
        (HeightOffset, is_set(HeightOffset)?, "every turn would miss its height and circle", "0".into()),
        (HoversInLoiters, is_vtol && is_set(HoversInLoiters)?, "the aircraft would hover in its turns", "0".into()),
        (Soars, is_set(Soars)?, "the aircraft would glide and leave its lines for thermals", "0".into()),
        (
            MaxWaypointDistance,
            aircraft.max_waypoint_distance_m < min_m,
            "the aircraft could circle a waypoint for ever",
            format!("0, or to {min_m} or more"),
        ),
        (
            ReturnRule,
            returns && aircraft.return_mode.reverses_mission,
            "the return would fly the whole survey backwards",
            "0, or add a landing".into(),
        ),
        (
            ReturnNeedsApproach,
            returns && is_vtol && is_set(ReturnNeedsApproach)?,
            "the return would look for a landing approach, which Skylace cannot check",
            "0, or add a landing".into(),
        ),
        (ReturnLandingRule, joins_return_path, "the return would join a path that Skylace cannot check", "2".into()),
    ];
    let fault = |(key, is_broken, effect, fix): (ParamKey, bool, &str, String)| {
        let (name, value) = parameters.find(autopilot, key).filter(|_| is_broken)?;
        let error =
            Error::new(Reason::Parameter, format!("{name} is {}, so {effect}; set {name} to {fix}", value as f32));
        Some(error.with_short_texts([format!("Fix: set {name} to {fix}")]))
    };
    let vtol_items = (aircraft.vtol.is_enabled == Some(false) && (has(command::VTOL_TAKEOFF) || has(command::VTOL_LAND))).then(|| {
        let name = autopilot.name_of(VehicleKind);
        let sentence = format!("the mission has a VTOL takeoff or landing, and {name} says that the aircraft is not a VTOL; use an aeroplane's takeoff and landing");
        Error::new(Reason::Unflyable, sentence).with_short_texts(["The mission has VTOL items, but this is no VTOL", "Fix: use an aeroplane's takeoff and landing"])
    });
    let approaches = (returns && vehicle.rally.iter().any(|item| item.command != command::RALLY_POINT)).then(|| {
        let sentence =
            "the rally points have landing approaches, which Skylace cannot check; add a landing to the mission";
        Error::new(Reason::NeedsLanding, sentence)
            .with_short_texts(["Skylace cannot check the rally points' approaches"])
    });
    Ok(rules.into_iter().filter_map(fault).chain(vtol_items).chain(approaches).collect())
}

/// A VTOL that is too slow or too low runs its lift motors for the whole survey.
fn assist_faults(resolved: &ResolvedInputs) -> Vec<Error> {
    let (aircraft, altitude_m) = (resolved.aircraft(), resolved.photos.altitude_m);
    let limits = [
        (ParamKey::AssistAirspeed, aircraft.vtol.assist_airspeed_mps, aircraft.airspeed_mps, "m/s", "faster"),
        (ParamKey::AssistHeight, aircraft.vtol.assist_height_m, altitude_m, "m", "higher"),
    ];
    let fault = |(key, limit, planned, unit, fix): (ParamKey, f64, f64, &str, &str)| {
        let name = aircraft.autopilot.name_of(key);
        let sentence = format!(
            "{name} is {}, so at {planned:.0} {unit} the lift motors would run; fly {fix}, or set {name} below {planned:.0}",
            limit as f32
        );
        let short = ["The lift motors would run during the survey".into(), format!("Fix: fly {fix}, or lower {name}")];
        (limit >= planned).then(|| Error::new(Reason::Parameter, sentence).with_short_texts(short))
    };
    limits.into_iter().filter_map(fault).collect()
}

/// Tests the fence at home only, because there is no area. A plan finds these faults along its path.
fn fence_setup_faults(resolved: &ResolvedInputs, vehicle: &VehicleState) -> impl Iterator<Item = Error> {
    let (aircraft, fence) = (resolved.aircraft(), &resolved.fence);
    let return_m = aircraft.return_mode.height_m.filter(|_| !has_landing(vehicle));
    let high_return = return_m.zip(fence.ceiling).and_then(|(return_m, ceiling)| {
        let (name, max_m) =
            (aircraft.autopilot.name_of(ParamKey::ReturnHeight), ceiling.above_home_m(0.0) - HEIGHT_MARGIN_M);
        let sentence =
            format!("{name} is {return_m:.0} and the fence's ceiling is {ceiling}; set {name} to {max_m:.0} or less");
        (return_m > max_m).then(|| Error::new(Reason::Fence, sentence))
    });
    let look_ahead = (fence.clearance_m(resolved.conditions.home) < fence.look_ahead_m)
        .then(|| crate::survey::simulation::flight_path::look_ahead_fault(resolved));
    high_return.into_iter().chain(look_ahead)
}

fn setup_warnings(aircraft: &Aircraft, parameters: &Parameters, vehicle: &VehicleState) -> Vec<WarningKind> {
    let autopilot = aircraft.autopilot;
    let blocks_arming = parameters.find(autopilot, ParamKey::ReturnLandingRule).is_some_and(|(_, rule)| rule == 0.0)
        && vehicle.mission.iter().any(|item| item.command == command::LAND_START);
    let keeps_circling =
        aircraft.vtol.is_vtol() && aircraft.return_mode.ending == ReturnEnding::Circle && !has_landing(vehicle);
    let parameter = if autopilot == Autopilot::ArduPilot { "Q_RTL_MODE to 1" } else { "RTL_LAND_DELAY to 0" };
    let warnings = [
        blocks_arming.then_some(WarningKind::LandStartBlocksArming),
        keeps_circling.then_some(WarningKind::VtolDoesNotLand { parameter }),
    ];
    warnings.into_iter().flatten().collect()
}
