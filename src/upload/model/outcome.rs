//! What a request asks for, and how it can succeed.

use crate::survey::{PlanSource, Survey};

#[derive(Debug, Clone)]
pub(crate) enum Task {
    Survey(PlanSource),
    SurveyFence,
    Undo,
    Gaps,
    NextFlight,
}

/// How a request or a recovery ended well.
#[derive(Debug)]
pub(crate) enum Outcome {
    Survey {
        survey: Box<Survey>,
        details: UploadDetails,
    },
    /// An upload that had been broken off turned out to be whole.
    Finished,
    Restored {
        items: usize,
        fence: FenceRestore,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FenceRestore {
    Untouched,
    PutBack,
    /// We had taken a polygon off it, but someone has changed it since.
    LeftChanged,
}

/// What there is to say of a survey beside its own figures.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct UploadDetails {
    pub has_unfenced: bool,
    /// Its number in the job, from 1.
    pub flight: usize,
    pub is_gap_fill: bool,
    /// Whether no photo was reported of the flight before it.
    pub follows_unflown: bool,
    /// The length at which the vehicle ran out of room.
    pub refused_items: Option<usize>,
}
