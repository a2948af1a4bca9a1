//! Defines the inputs of a plan as they were given: `PlanInputs` (the settings of each source), `VehicleState` and
//! `PlanSource`. It also defines the warnings, which every later step adds to.

pub(crate) mod flown_photo;
pub(crate) mod plan_inputs;
pub(crate) mod plan_source;
pub(crate) mod progress;
pub(crate) mod settings;
pub(crate) mod strip_set;
pub(crate) mod turn_rule;
pub(crate) mod vehicle_state;
pub(crate) mod warning;
mod warning_texts;
