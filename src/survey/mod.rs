//! The whole job as one pure call: plan, encode, rehearse, check.
//!
//! A mission is the pilot's items with blocks among them. A block is strips at one height and spacing: an area's,
//! one pass of a crosshatch, or one survey that the pilot drew.
//!
//! | Step | Files |
//! |---|---|
//! | what is asked | `source`, `settings`, `inputs`, `vehicle` |
//! | settled into numbers | `resolved`, from `airspeed`, `photography`, `home`, `ground` and `cadence` |
//! | the mission around the blocks | `fresh` with its `ends`, or `replan` of a `drawing`; both make a `builder` |
//! | one block | a `route`, whose turns `lead_in` picks by `trial`, made a `candidate` and given its `heights` |
//! | the whole, judged | `verdict`, by `simulated`, `cover`, `readiness` and `safety` |
//! | safe in wind | `wind_margin` gives each `scenario`, which `safety` tests by `path`, `height_limits` and `clearance` |
//! | several flights | `flights` shares out the `work`, and `job` sums them up |
//! | what comes out | `summary`, `warning`, `map_data` |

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
pub(crate) use input::flown_photo::FlownPhoto;
pub(crate) use input::plan_inputs::{PlanInputs, SettingSource};
pub(crate) use input::plan_source::PlanSource;
pub use input::settings::Settings;
pub(crate) use input::strip_set::StripSet;
pub(crate) use input::vehicle_state::VehicleState;
pub use input::warning::{Severity, Warning};
pub use output::summary::{FlownSummary, OriginalSummary, Sources, StripSummary, Summary, TerrainSummary};
pub use output::survey::Survey;
pub(crate) use planner::new_mission::order_costs;
