//! The one error type: what went wrong as a kind, and a sentence with the cause and the mend.

/// A result whose error is Skylace's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. It displays as one sentence that names the cause and the mend.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{sentence}")]
pub struct Error {
    kind: ErrorKind,
    sentence: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, sentence: impl Into<String>) -> Self {
        Self { kind, sentence: sentence.into() }
    }

    /// What went wrong, for a program to act on.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Puts the place where it happened, such as a file's name, in front.
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.sentence))
    }
}

/// Returns early with an [`Error`] of the given kind and a formatted sentence.
macro_rules! fail {
    ($kind:ident, $($sentence:tt)+) => {
        return Err($crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($sentence)+)))
    };
}
pub(crate) use fail;

/// The causes of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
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
    /// The mission holds no survey to re-plan.
    NoSurvey,
    /// The mission may hold a survey, but not one that can be re-planned with certainty.
    UnsureSurvey,
    /// The survey's heights follow the ground, and there is no terrain data for new turns.
    FollowsGround,
    /// The area is beyond what one plan can hold.
    TooLarge,
    /// The area is too far from home to be meant.
    FarFromHome,
    /// The camera's footprint has no far edge.
    Horizon,
    /// The vehicle is not an aeroplane under ArduPlane or PX4.
    WrongVehicle,
    /// The vehicle is armed.
    Armed,
    /// The mission has more items than the vehicle takes.
    TooManyItems,
    /// The path leaves the vehicle's fence.
    Fence,
    /// The vehicle demands a landing, and its mission has none to keep.
    NeedsLanding,
    /// The aircraft cannot fly the survey.
    Unflyable,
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
    /// The vehicle refused a transfer, or holds something other than what was sent.
    Transfer,
    /// An upload failed and the old mission could not be put back.
    MissionDamaged,
    /// Another request is being worked on.
    Busy,
    /// The program was told to stop.
    Stopped,
    /// The vehicle is flying its mission.
    Flying,
    /// A ground station's transfer keeps the vehicle busy.
    StationBusy,
    /// Someone else put a mission on the vehicle meanwhile.
    Replaced,
    /// Someone else changed the vehicle's fence meanwhile.
    FenceChanged,
    /// The vehicle holds no upload of Skylace's that could be undone.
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
}

impl ErrorKind {
    /// The command line's exit code: 2 for bad input, 3 for a refusal, 4 for a link or vehicle failure.
    pub fn exit_code(self) -> u8 {
        self.traits().0
    }

    /// The cause in at most 35 characters, which fit one STATUSTEXT after `Survey failed: `.
    pub(crate) fn brief(self) -> &'static str {
        self.traits().1
    }

    fn traits(self) -> (u8, &'static str) {
        match self {
            Self::Setting => (2, "bad setting or parameter"),
            Self::File => (2, "cannot use a file"),
            Self::TooFewPoints => (2, "polygon needs 3 points or more"),
            Self::SelfCrossing => (2, "outline crosses itself"),
            Self::Coordinate => (2, "coordinate out of range"),
            Self::NoArea => (2, "no area in the polygon"),
            Self::NoSurvey => (2, "no survey in the mission"),
            Self::UnsureSurvey => (3, "unsure of the survey, left as is"),
            Self::FollowsGround => (3, "survey follows terrain, left as is"),
            Self::TooLarge => (2, "area too large"),
            Self::FarFromHome => (2, "far from home, lat/lon swapped?"),
            Self::Horizon => (2, "camera sees the horizon"),
            Self::WrongVehicle => (3, "needs an ArduPlane/PX4 fixed wing"),
            Self::Armed => (3, "vehicle is armed, disarm first"),
            Self::TooManyItems => (3, "too many items for the vehicle"),
            Self::Fence => (3, "path crosses the fence"),
            Self::NeedsLanding => (3, "add a landing to the mission"),
            Self::Unflyable => (3, "aircraft cannot fly it"),
            Self::Camera => (3, "camera cannot take the photos"),
            Self::Wind => (3, "wind too strong"),
            Self::Infeasible => (3, "vehicle rejected the mission"),
            Self::Link => (4, "no answer from the vehicle"),
            Self::NoHome => (4, "no home yet, wait for GPS"),
            Self::Transfer => (4, "mission transfer went wrong"),
            Self::MissionDamaged => (4, "DO NOT FLY, mission is damaged"),
            Self::Busy => (4, "busy with the last request"),
            Self::Stopped => (4, "Skylace was stopped"),
            Self::Flying => (3, "vehicle is flying its mission"),
            Self::StationBusy => (4, "a station's transfer is under way"),
            Self::Replaced => (4, "another mission was uploaded"),
            Self::FenceChanged => (4, "the fence changed meanwhile"),
            Self::NothingToUndo => (3, "nothing to undo"),
            Self::UnknownAction => (2, "no such action in this version"),
            Self::SeveralVehicles => (2, "several vehicles, which one?"),
            Self::StateDir => (2, "cannot save the old mission"),
            Self::Terrain => (2, "no terrain data there"),
            Self::Clearance => (3, "path too close to the ground"),
            Self::Endurance => (3, "too far for the endurance"),
            Self::NothingLeft => (2, "nothing is left to fly"),
            Self::NoPhotos => (2, "no photos were reported"),
        }
    }
}
