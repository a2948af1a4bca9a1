//! What about a vehicle's set-up would stop a survey, or spoil it.

use super::brief::Brief;
use super::{Preferences, Vehicle};
use crate::error::{Error, Reason, Result};
use crate::mission::MissionItem;
use crate::world::{Aircraft, Area, Home, LatLon, LocalFrame, Point};

/// What would spoil a flight whatever the area, and what the pilot would be warned of.
pub(crate) fn faults(preferences: &Preferences, vehicle: &Vehicle) -> Result<(Vec<Error>, Vec<String>)> {
    let (aircraft, _) = vehicle.aircraft(preferences)?;
    let home = vehicle.home_for(preferences);
    let mut faults: Vec<Error> =
        camera_fault(&aircraft).into_iter().chain(objections(&aircraft, preferences, vehicle)).collect();
    faults.extend((vehicle.is_connected() && home.is_none()).then(Vehicle::no_home));

    // A patch of ground at home stands in for the area.
    let home = home.map_or_else(|| Home::new(LatLon::new(0.0, 0.0)?, 0.0), Ok)?;
    let frame = LocalFrame::at(home.place);
    let patch = Area::from_outline(
        [(0.0, 0.0), (10.0, 0.0), (0.0, 10.0)].map(|(east_m, north_m)| frame.to_place(Point::new(east_m, north_m))),
    )?;
    let warnings =
        super::fresh::brief_of(&patch, preferences, &Vehicle { home: vehicle.home.or(Some(home)), ..vehicle.clone() })
            .and_then(|brief| {
                brief.fence.check_height(brief.photos.altitude_m)?;
                Ok(brief.warnings)
            });
    let warnings = warnings.map_err(|fault| faults.push(fault)).unwrap_or_default();
    Ok((faults, warnings))
}

/// Refuses a vehicle that cannot take a survey. Otherwise gives the warnings about it.
pub(super) fn admit(brief: &Brief, preferences: &Preferences, vehicle: &Vehicle) -> Result<Vec<String>> {
    let objections = objections(brief.aircraft(), preferences, vehicle).map(|objection| vehicle.objects(objection));
    // The camera may be triggered by something that we cannot see, so it stops no upload.
    objections.chain(camera_fault(brief.aircraft()).map(|fault| Ok(fault.to_string()))).collect()
}

fn camera_fault(aircraft: &Aircraft) -> Option<Error> {
    aircraft.camera_fault.map(|sentence| Error::new(Reason::Camera, sentence))
}

fn objections(aircraft: &Aircraft, preferences: &Preferences, vehicle: &Vehicle) -> impl Iterator<Item = Error> {
    let multirotor = preferences.parameters.are_a_multirotors(aircraft.autopilot).then(|| {
        Error::new(Reason::WrongVehicle, "the parameter file is a multirotor's; give the file of a fixed wing or VTOL")
    });
    let lands = vehicle.mission.iter().any(MissionItem::is_landing);
    let no_landing = (aircraft.demands_landing && !lands).then(|| {
        Error::new(
            Reason::NeedsLanding,
            "PX4 demands a landing (MIS_TKO_LAND_REQ) and the mission has none; add one in the ground station",
        )
    });
    multirotor.into_iter().chain(no_landing)
}
