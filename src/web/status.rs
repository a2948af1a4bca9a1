//! Describes the link, the vehicle, the running request and the last result as JSON.

use serde_json::{Value, json};

use super::vehicle_cache::VehicleRead;
use crate::protocol::VehicleStatus;
use crate::service::ServiceView;
use crate::upload::Uploader;
use crate::world::LatLon;

/// Photos that are older than the newest by more than this belong to another day's survey.
const MAX_PHOTO_AGE_S: u64 = 12 * 3600;

/// `photos_from` is the number of the first photo that the client does not have.
pub(super) fn vehicle(
    status: &VehicleStatus,
    read: Option<VehicleRead>,
    view: &ServiceView,
    uploader: &Uploader,
    photos_from: u64,
) -> Value {
    let snapshot = read.as_ref().and_then(|read| read.snapshot.as_ref().ok());
    // A request may have changed the mission since the read.
    let is_current = read.as_ref().is_some_and(|read| read.results == view.results());
    let held = snapshot.filter(|_| is_current).map(|snapshot| uploader.held_mission(snapshot));
    let photos = held.as_ref().map(|held| {
        let (photos, next) = uploader.state.photo_log(|log| (log.since(photos_from.max(held.photos_from), MAX_PHOTO_AGE_S), log.next_serial()));
        json!({"first": held.photos_from, "next": next, "places": Vec::from_iter(photos.iter().map(|photo| photo.place))})
    });
    json!({
        "system": status.address.system,
        "autopilot": snapshot.and_then(|snapshot| snapshot.state.autopilot),
        "firmware": snapshot.and_then(|snapshot| snapshot.state.firmware),
        "home": snapshot.and_then(|snapshot| snapshot.state.home).map(|home| home.place),
        "is_armed": status.is_armed(),
        "is_flying_mission": status.is_flying_mission(),
        "position": status.position.as_ref().and_then(|position| LatLon::from_e7(position.lat, position.lon).ok()),
        "heading_deg": status.heading_deg,
        "revision": read.as_ref().map(|read| read.revision),
        "read_error": read.as_ref().and_then(|read| read.snapshot.as_ref().err()).map(ToString::to_string),
        "is_mission_damaged": uploader.state.has_pending(Some(status.address.system)),
        "holds": held,
        "photos": photos,
    })
}

pub(super) fn request(view: &ServiceView) -> Value {
    let (step, done, total) = view.step;
    view.is_busy.then(|| json!({"step": step, "done": done, "total": total})).into()
}

pub(super) fn result(view: &ServiceView) -> Value {
    let Some(result) = &view.result else { return Value::Null };
    let error = result.outcome.as_ref().err().map(
        |error| json!({"kind": error.kind(), "message": error.to_string(), "vehicle_mission": error.vehicle_mission()}),
    );
    json!({"number": result.number, "verdict": result.verdict, "error": error, "warnings": result.outcome.as_deref().unwrap_or_default()})
}
