//! `skylace check`

use super::options::PlanningOptions;
use super::print;
use super::vehicle_options::{VEHICLE_PATIENCE, connect};
use crate::error::Error;
use crate::link::Url;
use crate::service::{Session, inspect};
use crate::survey::{Vehicle, faults};
use crate::world::Parameters;

/// Checks the settings, and finds what in a vehicle's set-up would spoil a flight
#[derive(clap::Args)]
pub(super) struct Check {
    /// The vehicle's link; without one, only the settings and any parameter file are checked
    #[arg(long, value_name = "URL", value_parser = Url::parse)]
    vehicle: Option<Url>,
    #[command(flatten)]
    planning: PlanningOptions,
}

impl Check {
    pub async fn run(self) -> anyhow::Result<()> {
        let preferences = self.planning.preferences()?;
        print::line("The settings are valid.");
        let vehicle = match &self.vehicle {
            Some(url) => {
                let hub = connect(url, &[]).await?;
                let vehicle = inspect(&mut Session::with_vehicle(&hub, VEHICLE_PATIENCE).await?, &preferences).await?;
                hub.drain().await;
                vehicle
            }
            None if preferences.parameters == Parameters::default() => return Ok(()),
            None => Vehicle::default(),
        };
        let (aircraft, _) = vehicle.aircraft(&preferences)?;
        print::line(format_args!(
            "{}: cruise {} m/s, roll limit {} degrees, loiter radius {} m.",
            aircraft.autopilot,
            aircraft.airspeed_mps as f32,
            aircraft.roll_limit_deg() as f32,
            aircraft.loiter_radius_m as f32
        ));
        let (faults, warnings) = faults(&preferences, &vehicle)?;
        warnings.iter().for_each(|warning| print::line(format_args!("Warning: {warning}")));
        faults.iter().for_each(|fault| print::line(format_args!("Fault: {fault}")));
        match faults.first() {
            Some(first) => {
                anyhow::bail!(Error::new(first.kind(), "the set-up would spoil a flight; mend each fault listed"))
            }
            None => print::line("Found nothing that would spoil a flight."),
        }
        Ok(())
    }
}
