//! `skylace compare` plans an area with each pattern, and prints the results as a table or as JSON.

use crate::cli::options::{AreaOptions, PlanningOptions};
use crate::cli::print;
use crate::cli::spinner::with_spinner;
use crate::report::Comparison;
use crate::survey::VehicleState;

/// Plans with each pattern, and compares the results
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skylace compare field.kml --params plane.param
  skylace compare survey.waypoints --json")]
pub(crate) struct Compare {
    #[command(flatten)]
    area: AreaOptions,
    /// Print each pattern's figures as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    planning: PlanningOptions,
}

impl Compare {
    pub fn run(self) -> anyhow::Result<()> {
        let (source, inputs) = self.area.read(&self.planning.options()?)?;
        let comparison =
            with_spinner(&inputs.progress, || Comparison::new(&source, &inputs, &VehicleState::default(), None))?;
        if self.json {
            return print::json(&comparison);
        }
        let row = |name: &str, [time, flight, length, turns, coverage, outside, items, mapped, usable]: [&str; 9]| {
            print::line(format_args!(
                "{name:<10} {time:>13} {flight:>18} {length:>10} {turns:>6} {coverage:>12} {outside:>8} {items:>6} {mapped:>7} {usable:>7}"
            ));
        };
        row("Pattern", Comparison::COLUMNS);
        for (name, cells) in comparison.rows() {
            match cells {
                Ok(cells) => row(&name, cells.each_ref().map(String::as_str)),
                Err(refusal) => print::line(format_args!("{name:<10} refused: {refusal}")),
            }
        }
        let mut warnings: Vec<&String> = comparison.summaries().flat_map(|summary| &summary.warnings).collect();
        warnings.sort();
        warnings.dedup();
        warnings.iter().for_each(|warning| print::line(format_args!("Warning: {warning}")));
        Ok(())
    }
}
