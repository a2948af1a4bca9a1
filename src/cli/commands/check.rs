//! `skylace check` validates the settings and runs the preflight checks on a vehicle.

use crate::cli::link_options::LinkOptions;
use crate::cli::options::PlanningOptions;
use crate::cli::print;
use crate::error::{Error, Reason};
use crate::hub::Session;
use crate::link::Key;
use crate::survey::{VehicleState, faults};
use crate::upload::{HEARTBEAT_TIMEOUT, VehicleDownload, connect, default_state_dir, has_unfinished_write};
use crate::world::Parameters;

/// Checks the settings and, with --vehicle, looks for set-up problems that would affect a flight
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skylace check --config skylace.toml
  skylace check --vehicle serial:/dev/ttyUSB0:57600")]
pub(crate) struct Check {
    #[command(flatten)]
    planning: PlanningOptions,
    #[command(flatten)]
    link: LinkOptions,
}

impl Check {
    pub async fn run(self) -> anyhow::Result<()> {
        let (options, url) = (self.planning.options()?, self.link.vehicle.clone());
        let (config, inputs) = (options.service(self.link.into()), options.inputs()?);
        config.signing_key.as_deref().map(Key::read).transpose()?;
        print::line("The settings are valid.");
        let mut damage = None;
        let vehicle = match &url {
            Some(url) => {
                let hub = connect(&config, &[], 0).await?;
                let mut session = Session::with_vehicle(&hub, HEARTBEAT_TIMEOUT).await?;
                let inspection = async {
                    let download = VehicleDownload::read(&mut session, &inputs).await?;
                    Ok((download.vehicle(&mut session, &inputs).await?, download))
                };
                let (vehicle, download) = hub.with_one_vehicle(inspection).await?;
                hub.drain().await;
                let state_dir = config.state_dir.or_else(|| default_state_dir(url).ok());
                damage = state_dir.filter(|folder| has_unfinished_write(folder, &download.identity)).map(|_| {
                    let message =
                        "an upload was interrupted, so the mission may be half written; run upload or serve to repair it";
                    Error::new(Reason::MissionDamaged, message)
                });
                vehicle
            }
            None if inputs.parameters == Parameters::default() => return Ok(()),
            None => VehicleState::default(),
        };
        let (aircraft, parameters) = vehicle.aircraft(&inputs)?;
        print::line(format_args!(
            "{}: cruise {} m/s, roll limit {} degrees, loiter radius {} m.",
            aircraft.autopilot,
            aircraft.airspeed_mps as f32,
            aircraft.roll_limit_deg() as f32,
            aircraft.loiter_radius_m as f32
        ));
        let (firmware, source) = vehicle.firmware(aircraft.autopilot, &inputs);
        let kind = if aircraft.vtol.is_vtol() { "a VTOL" } else { "an aeroplane" };
        print::line(format_args!("The vehicle is {kind}. Its firmware is {firmware}, from {source}."));
        let changed = parameters.changed(aircraft.autopilot);
        if !changed.is_empty() {
            print::line("These parameters change how a mission is flown, and are not at their defaults:");
            changed.iter().for_each(|(name, value)| print::line(format_args!("  {name:<16} {}", *value as f32)));
        }
        let (faults, warnings) = faults(&inputs, &vehicle)?;
        let faults = Vec::from_iter(damage.into_iter().chain(faults));
        warnings.iter().for_each(|warning| print::line(format_args!("Warning: {warning}")));
        faults.iter().for_each(|fault| print::line(format_args!("Fault: {fault}")));
        match faults.first() {
            Some(first) => {
                anyhow::bail!(Error::new(first.reason(), "the set-up is not ready for a survey; fix each fault listed"))
            }
            None => print::line("Found no faults in the set-up."),
        }
        Ok(())
    }
}
