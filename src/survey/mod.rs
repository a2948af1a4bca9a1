//! Plans a survey as one pure call. The input is a [`PlanSource`], the [`PlanInputs`] and the [`VehicleState`].
//! The output is a [`Survey`], and the entry point is `Survey::plan`.
//!
//! A mission is the pilot's items with blocks among them. A block is a set of strips with one height and one spacing:
//! those of an area, of one pass of a crosshatch, or of one survey that the pilot drew.
//!
//! A folder imports only from the folders above it in this table.
//!
//! | Folder | Job |
//! |---|---|
//! | `input` | Defines the settings, the state of the vehicle and the warnings. |
//! | `resolve` | Turns those inputs into the final numbers of one block. |
//! | `simulation` | Flies turns and missions in the flight model, and measures the result. |
//! | `candidates` | Searches for the route of one block. |
//! | `assembly` | Puts the blocks, the takeoff and the landing together into a mission. |
//! | `checks` | Tests the vehicle and the simulated mission. |
//! | `output` | Builds the plan of each flight, and the summary. |
//! | `planner` | Calls the others in turn, and splits a job into flights. |

mod assembly;
mod candidates;
mod checks;
mod input;
mod output;
mod planner;
mod resolve;
mod simulation;
#[cfg(test)]
mod tests;

pub(crate) use checks::preflight::faults;
pub use checks::terrain_summary::TerrainSummary;
pub(crate) use input::flown_photo::FlownPhoto;
pub(crate) use input::plan_inputs::{DrawnSurvey, PlanInputs, SettingSource};
pub(crate) use input::plan_source::PlanSource;
pub(crate) use input::progress::Progress;
#[cfg(feature = "download")]
pub(crate) use input::progress::Stage;
pub(crate) use input::settings::LevelHeight;
pub use input::settings::Settings;
pub(crate) use input::strip_set::StripSet;
pub(crate) use input::vehicle_state::VehicleState;
pub(crate) use input::warning::WarningKind;
pub use input::warning::{Severity, Warning};
pub(crate) use output::flight_plan::FlightPlan;
pub(crate) use output::map_data::PreviousFlight;
pub use output::summary::{FlownSummary, OriginalSummary, Sources, StripSummary, Summary, TightTurns};
pub use output::survey::Survey;
pub(crate) use planner::new_mission::order_costs;
pub(crate) use planner::review::FlightReview;
pub(crate) use simulation::overlap::{MAPPED_VIEWS, Overlap};
