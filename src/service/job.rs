//! The main job: from an area to a verified mission on the vehicle.

use std::path::PathBuf;

use super::commit::{Commit, refuse_if_armed};
use super::{Session, inspect};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::files::{waypoints, write_whole};
use crate::survey::{Preferences, Subject, Survey, Vehicle};

const PREVIOUS_MISSION_FILE: &str = "previous-mission.waypoints";

/// What holds for every request.
#[derive(Debug, Clone)]
pub(crate) struct Job {
    pub preferences: Preferences,
    /// Where the vehicle's mission is saved before it is replaced.
    pub state_dir: Option<PathBuf>,
}

impl Job {
    /// Tells the pilot how it ended. `stop` ends it early only while the vehicle is still untouched.
    pub async fn run(&self, session: &mut Session, subject: Subject, stop: impl Future) -> Result<Survey> {
        let prepared = tokio::select! {
            prepared = self.prepare(session, subject) => prepared,
            _ = stop => Err(Error::new(ErrorKind::Stopped, "stopped before the upload; the vehicle's mission is as it was")),
        };
        let outcome = match prepared {
            Ok((vehicle, survey)) => self.commit(session, &vehicle, &survey).await.map(|()| survey),
            Err(error) => Err(error),
        };
        super::pilot::report(&session.hub, outcome.as_ref().map(Survey::summary));
        outcome
    }

    async fn prepare(&self, session: &mut Session, subject: Subject) -> Result<(Vehicle, Survey)> {
        let vehicle = inspect(session, &self.preferences).await?;
        refuse_if_armed(session).await?;
        if vehicle.home.or(self.preferences.get(|settings| settings.home)).is_none() {
            return Err(Vehicle::no_home());
        }
        let preferences = self.preferences.clone();
        // On a thread of its own, so that the relay and the heartbeat carry on.
        match tokio::task::spawn_blocking(move || {
            Survey::of(&subject, &preferences, &vehicle).map(|survey| (vehicle, survey))
        })
        .await
        {
            Ok(planned) => planned,
            Err(error) => fail!(Unflyable, "the planner failed ({error}); please report this area"),
        }
    }

    async fn commit(&self, session: &mut Session, vehicle: &Vehicle, survey: &Survey) -> Result<()> {
        let (autopilot, home) = (survey.summary().autopilot, vehicle.home.unwrap_or(survey.home));
        if let Some(folder) = &self.state_dir {
            write_whole(&folder.join(PREVIOUS_MISSION_FILE), &waypoints::text(&vehicle.mission, home, autopilot))?;
        }
        Commit { session, autopilot, home, can_be_judged: vehicle.home.is_some() }
            .replace(&vehicle.mission, survey.items())
            .await
    }
}
