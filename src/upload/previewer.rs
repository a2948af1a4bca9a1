//! Plans a task from a copy of the vehicle's state, so that a preview needs no traffic on the link.

use super::model::flight_progress::FlightProgress;
use super::model::outcome::Task;
use super::model::pending_write::is_same;
use super::model::preview::Preview;
use super::prepare::plan_job::PlanJob;
use super::uploader::Uploader;
use super::vehicle::download::VehicleDownload;
use crate::error::Result;
use crate::hub::Session;
use crate::mission::MissionItem;
use crate::survey::VehicleState;

pub(crate) struct VehicleSnapshot {
    download: VehicleDownload,
    pub state: VehicleState,
}

/// What a vehicle holds, and what can be done with it.
#[derive(serde::Serialize)]
pub(crate) struct HeldMission {
    /// With ArduPilot's home item, as in a summary.
    items: usize,
    has_survey: bool,
    fence_zones: usize,
    /// The flight's number in its job, if Skylace uploaded the survey.
    flight: Option<usize>,
    has_next_flight: bool,
    can_undo: bool,
    /// The serial number of the first photo that belongs to this flight.
    #[serde(skip)]
    pub photos_from: u64,
}

impl Uploader {
    pub(crate) async fn read_vehicle(&self, session: &mut Session) -> Result<VehicleSnapshot> {
        let download = VehicleDownload::read(session, &self.inputs).await?;
        Ok(VehicleSnapshot { state: download.vehicle(session, &self.inputs).await?, download })
    }

    /// The heading is the present one, because a pilot often turns the aircraft after it was read.
    pub(crate) async fn preview(
        &self,
        (snapshot, heading_deg): (&VehicleSnapshot, Option<f64>),
        task: &Task,
        refused_items: Option<usize>,
    ) -> Result<Preview> {
        let record = self.state.record_for(&snapshot.download.identity);
        let job =
            PlanJob::new((&self.inputs, &self.state, self.unfence), &snapshot.download, &record, task, refused_items)
                .await?;
        let basis = job.basis(&snapshot.download, VehicleState { heading_deg, ..snapshot.state.clone() })?;
        Ok(Preview { survey: job.plan(&basis.vehicle).await?, inputs: self.inputs.clone(), refused_items, basis })
    }

    pub(crate) fn held_mission(&self, snapshot: &VehicleSnapshot) -> HeldMission {
        let VehicleDownload { identity, held, .. } = &snapshot.download;
        let undo = self.state.record_for(identity).undo;
        let own = FlightProgress::on_vehicle(identity.autopilot, undo.as_ref(), held);
        HeldMission {
            items: if held.mission.is_empty() { 0 } else { held.home_row.len() + held.mission.len() },
            has_survey: held.mission.iter().any(MissionItem::is_camera_command),
            fence_zones: snapshot.state.fence.len(),
            flight: own.map(|own| own.flight),
            has_next_flight: FlightProgress::latest(undo.as_ref()).is_some_and(|job| job.later.is_some()),
            can_undo: undo.as_ref().is_some_and(|undo| is_same(identity.autopilot, &undo.after.mission, &held.mission)),
            photos_from: own.map_or(0, |own| own.photos_from),
        }
    }
}
