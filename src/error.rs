//! Defines the crate's error type: a reason, and a message that gives the cause and the fix.

/// A result with Skylace's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error. It displays as one sentence that gives the cause and the fix.
///
/// The message may change between versions, and it names settings by their command-line flags. Programs should use
/// [`Error::kind`] instead.
#[derive(Debug, Clone, thiserror::Error)]
#[cfg_attr(test, derive(PartialEq))]
#[error("{message}")]
pub struct Error {
    reason: Reason,
    message: String,
    /// The cause and the fix for a ground station, as texts that each fit one STATUSTEXT.
    short_texts: Vec<String>,
    vehicle_mission: VehicleMission,
}

/// The mission that the vehicle stores after a failed upload.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VehicleMission {
    /// The mission that it had before.
    Old,
    /// Skylace's new mission. The vehicle is already flying it, so it could not be set to its first item.
    New,
    /// A mission that another client uploaded in the meantime.
    Other,
    /// **Do not fly.** It may store parts of two missions.
    Unknown,
}

/// The category of an [`Error`], which tells a program how to react.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting, a file or the area cannot be used.
    Input,
    /// The survey would be unsafe or cannot be flown, or an upload to the vehicle is not allowed.
    Refused,
    /// The vehicle has no home yet, or is busy with a ground station. Try again shortly.
    NotReady,
    /// The link or the vehicle failed.
    Link,
    /// **Do not fly.** An upload was interrupted, and the vehicle may store parts of two missions. The next upload with
    /// the same state directory repairs the mission first.
    MissionDamaged,
    /// Skylace has a bug. Please report it.
    Internal,
}

impl Error {
    pub(crate) fn new(reason: Reason, message: impl Into<String>) -> Self {
        let (message, vehicle_mission) = match reason {
            Reason::MissionDamaged => (message.into(), VehicleMission::Unknown),
            Reason::Replaced => (message.into(), VehicleMission::Other),
            _ => (message.into(), VehicleMission::Old),
        };
        Self { reason, short_texts: crate::format::short_texts(&message), message, vehicle_mission }
    }

    /// Replaces the texts for a ground station, for a message whose clauses are too long.
    pub(crate) fn with_short_texts(self, texts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { short_texts: texts.into_iter().map(Into::into).collect(), ..self }
    }

    pub(crate) fn short_texts(&self) -> &[String] {
        &self.short_texts
    }

    /// Returns which mission the vehicle stores, if this error ended an upload.
    pub fn vehicle_mission(&self) -> VehicleMission {
        self.vehicle_mission
    }

    pub(crate) fn with_vehicle_mission(self, vehicle_mission: VehicleMission) -> Self {
        Self { vehicle_mission, ..self }
    }

    pub(crate) fn internal(cause: impl std::fmt::Display) -> Self {
        Self::new(Reason::Internal, format!("internal error in Skylace ({cause}); please report this"))
    }

    /// Returns the category of the error.
    pub fn kind(&self) -> ErrorKind {
        self.reason.kind()
    }

    pub(crate) fn reason(&self) -> Reason {
        self.reason
    }

    /// Appends another fix that only the caller knows.
    pub(crate) fn or_fix(mut self, fix: &str) -> Self {
        self.short_texts.push(format!("Fix: {fix}"));
        Self { message: format!("{}, or {fix}", self.message), ..self }
    }

    /// Appends a sentence that only the caller can add, with its text for a ground station.
    pub(crate) fn with_note(mut self, note: &str, short_text: String) -> Self {
        self.short_texts.push(short_text);
        Self { message: format!("{} ({note})", self.message), ..self }
    }

    /// Prefixes the message with the location of the error, such as a file name.
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }
}

/// Returns early with an [`Error`] that has the given [`Reason`] and a formatted message. `short` gives the texts for a
/// ground station.
macro_rules! fail {
    ($reason:ident, short: [$($short:literal),+ $(,)?], $($message:tt)+) => {
        return Err($crate::error::Error::new($crate::error::Reason::$reason, format!($($message)+))
            .with_short_texts([$(format!($short)),+]))
    };
    ($reason:ident, $($message:tt)+) => {
        return Err($crate::error::Error::new($crate::error::Reason::$reason, format!($($message)+)))
    };
}
pub(crate) use fail;

/// Why an operation failed, in enough detail for the service to react and to send one STATUSTEXT.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reason {
    /// A flag, config key or vehicle parameter has a value that cannot be used.
    Setting,
    /// A file cannot be read, understood or written.
    File,
    /// An outline has fewer than three points.
    TooFewPoints,
    /// An outline crosses itself.
    SelfCrossing,
    /// A coordinate is not a number, or is not on Earth.
    Coordinate,
    /// The shapes enclose no ground, or do not form an area.
    NoArea,
    /// The mission contains no survey to re-plan.
    NoSurvey,
    /// The mission may contain a survey, but not one that can be re-planned with certainty.
    UnsureSurvey,
    /// The survey's heights follow the ground, and there is no terrain data for new turns.
    FollowsGround,
    /// The area is too large for one plan.
    TooLarge,
    /// The area is so far from home that it is probably a mistake.
    FarFromHome,
    /// The camera's footprint has no far edge.
    Horizon,
    /// The vehicle is not an aeroplane under ArduPlane or PX4.
    WrongVehicle,
    /// The vehicle is armed.
    Armed,
    /// The mission has more items than the vehicle can store.
    TooManyItems,
    /// The path leaves the vehicle's fence.
    Fence,
    /// The vehicle requires a landing, and its mission has none to keep.
    NeedsLanding,
    /// The aircraft cannot fly the survey.
    Unflyable,
    /// A parameter of the vehicle would make it fly the mission wrongly.
    Parameter,
    /// The camera cannot take the photos.
    Camera,
    /// The wind is too strong for the aircraft.
    Wind,
    /// The vehicle stored the mission but will not fly it.
    Infeasible,
    /// The link cannot be opened, or the vehicle does not answer.
    Link,
    /// The vehicle has no home position yet.
    NoHome,
    /// The vehicle rejected a transfer, or stores something different from what was sent.
    Transfer,
    /// An upload failed and the old mission could not be restored.
    MissionDamaged,
    /// Another request is in progress.
    Busy,
    /// The program was told to stop.
    Stopped,
    /// The vehicle is flying its mission.
    Flying,
    /// A ground station's transfer keeps the vehicle busy.
    StationBusy,
    /// Another client uploaded a mission during the request.
    Replaced,
    /// Another client changed the vehicle's fence during the request.
    FenceChanged,
    /// The vehicle has no upload from Skylace that can be undone.
    NothingToUndo,
    /// A ground station asked for an action that this version does not have.
    UnknownAction,
    /// The link carries several vehicles, and none was chosen.
    SeveralVehicles,
    /// The state directory cannot be used.
    StateDir,
    /// The terrain data has no height for a place that the path crosses.
    Terrain,
    /// The path comes too close to the ground.
    Clearance,
    /// The job cannot be split into flights that fit the endurance.
    Endurance,
    /// The job has nothing left to fly.
    NothingLeft,
    /// The vehicle has reported no photo to find gaps in.
    NoPhotos,
    /// The vehicle or the settings are no longer those that a preview was planned for.
    PreviewOutdated,
    /// Skylace has a bug.
    Internal,
}

impl Reason {
    pub fn kind(self) -> ErrorKind {
        self.kind_and_text().0
    }

    /// The cause in at most 35 characters, which fit one STATUSTEXT after `Survey failed: `.
    pub fn short_text(self) -> &'static str {
        self.kind_and_text().1
    }

    fn kind_and_text(self) -> (ErrorKind, &'static str) {
        use ErrorKind::{Input, Link, NotReady, Refused};
        match self {
            Self::Setting => (Input, "bad setting or parameter"),
            Self::File => (Input, "cannot use a file"),
            Self::TooFewPoints => (Input, "polygon needs 3 points or more"),
            Self::SelfCrossing => (Input, "outline crosses itself"),
            Self::Coordinate => (Input, "coordinate out of range"),
            Self::NoArea => (Input, "no area in the polygon"),
            Self::NoSurvey => (Input, "no survey in the mission"),
            Self::UnsureSurvey => (Refused, "survey not recognised, left as is"),
            Self::FollowsGround => (Refused, "survey follows terrain, left as is"),
            Self::TooLarge => (Input, "area too large"),
            Self::FarFromHome => (Input, "far from home, lat/lon swapped?"),
            Self::Horizon => (Input, "camera sees the horizon"),
            Self::WrongVehicle => (Refused, "needs an ArduPlane/PX4 fixed wing"),
            Self::Armed => (Refused, "vehicle is armed, disarm first"),
            Self::TooManyItems => (Refused, "too many items for the vehicle"),
            Self::Fence => (Refused, "path crosses the fence"),
            Self::NeedsLanding => (Refused, "add a landing to the mission"),
            Self::Unflyable => (Refused, "aircraft cannot fly it"),
            Self::Parameter => (Refused, "change a vehicle parameter"),
            Self::Camera => (Refused, "camera cannot take the photos"),
            Self::Wind => (Refused, "wind too strong"),
            Self::Infeasible => (Refused, "vehicle rejected the mission"),
            Self::Link => (Link, "no answer from the vehicle"),
            Self::NoHome => (NotReady, "no home yet, wait for GPS"),
            Self::Transfer => (Link, "mission transfer failed"),
            Self::MissionDamaged => (ErrorKind::MissionDamaged, "DO NOT FLY, mission is damaged"),
            Self::Busy => (NotReady, "busy with the last request"),
            Self::Stopped => (Link, "Skylace was stopped"),
            Self::Flying => (Refused, "vehicle is flying its mission"),
            Self::StationBusy => (NotReady, "GCS mission transfer in progress"),
            Self::Replaced => (Link, "another mission was uploaded"),
            Self::FenceChanged => (Link, "fence changed during the request"),
            Self::NothingToUndo => (Refused, "nothing to undo"),
            Self::UnknownAction => (Input, "no such action in this version"),
            Self::SeveralVehicles => (Input, "several vehicles, use --system"),
            Self::StateDir => (Input, "cannot save the old mission"),
            Self::Terrain => (Input, "no terrain data there"),
            Self::Clearance => (Refused, "path too close to the ground"),
            Self::Endurance => (Refused, "too far for the endurance"),
            Self::NothingLeft => (Input, "nothing is left to fly"),
            Self::Internal => (ErrorKind::Internal, "internal error in Skylace"),
            Self::PreviewOutdated => (NotReady, "vehicle changed since the preview"),
            Self::NoPhotos => (Input, "no photos were reported"),
        }
    }
}
