//! Defines the task that a request asks for, and the ways in which it can succeed.

use std::sync::Arc;

use super::preview::Preview;
use crate::error::{Error, Result};
use crate::survey::{PlanSource, Survey};

#[derive(Debug, Clone)]
pub(crate) enum Task {
    Survey(PlanSource),
    SurveyFence,
    Undo,
    Gaps,
    NextFlight,
    /// Uploads the plan that a preview of this task gave, and no other.
    Previewed(Box<Task>, Arc<Preview>),
}

/// The result of a successful request or recovery.
#[derive(Debug)]
pub(crate) enum Outcome {
    Survey {
        survey: Box<Survey>,
        details: UploadDetails,
    },
    /// The read-back showed that an interrupted upload was complete.
    Finished,
    Restored {
        items: usize,
        fence: FenceRestore,
    },
}

impl Outcome {
    /// Returns the survey of a task that plans one.
    pub fn into_survey(self) -> Result<Survey> {
        match self {
            Self::Survey { survey, .. } => Ok(*survey),
            other => Err(Error::internal(format_args!("the upload ended as {other:?}"))),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FenceRestore {
    Untouched,
    PutBack,
    /// Skylace had removed a polygon from the fence, but another client has changed the fence since.
    LeftChanged,
}

/// Facts about an upload that are not in the survey's summary.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct UploadDetails {
    pub has_unfenced: bool,
    /// The number of the flight in the job, from 1.
    pub flight: usize,
    pub is_gap_fill: bool,
    /// Whether the vehicle reported no photo of the previous flight.
    pub follows_unflown: bool,
    /// The mission length for which the vehicle had no space.
    pub refused_items: Option<usize>,
}
