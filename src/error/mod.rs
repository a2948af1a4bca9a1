//! The one error type: why it failed, and a sentence with the cause and the mend.

mod reason;

pub(crate) use reason::Reason;

/// A result whose error is Skylace's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. It displays as one sentence for people, which names the cause and the mend.
///
/// The sentence may change between versions, and calls a setting by its command-line flag. Act on [`Error::kind`].
#[derive(Debug, Clone, thiserror::Error)]
#[cfg_attr(test, derive(PartialEq))]
#[error("{sentence}")]
pub struct Error {
    reason: Reason,
    sentence: String,
}

/// What a program can do about an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting, a file or the area cannot be used.
    Input,
    /// The survey would be unsafe or cannot be flown, or the vehicle must not be written to.
    Refused,
    /// The vehicle has no home yet, or is busy with a ground station. Try again shortly.
    NotReady,
    /// The link or the vehicle failed.
    Link,
    /// **Do not fly.** An upload broke off, and the vehicle may hold parts of two missions.
    /// The next upload with the same state directory mends that first.
    MissionDamaged,
}

impl Error {
    pub(crate) fn new(reason: Reason, sentence: impl Into<String>) -> Self {
        Self { reason, sentence: sentence.into() }
    }

    /// What a program can do about it.
    pub fn kind(&self) -> ErrorKind {
        self.reason.kind()
    }

    pub(crate) fn reason(&self) -> Reason {
        self.reason
    }

    /// Adds a mend that only the caller knows of.
    pub(crate) fn or_fix(self, fix: &str) -> Self {
        Self::new(self.reason, format!("{}, or {fix}", self.sentence))
    }

    /// Puts the place where it happened, such as a file's name, in front.
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        Self::new(self.reason, format!("{place}: {}", self.sentence))
    }
}

/// Returns early with an [`Error`] for the given [`Reason`], and a formatted sentence.
macro_rules! fail {
    ($reason:ident, $($sentence:tt)+) => {
        return Err($crate::error::Error::new($crate::error::Reason::$reason, format!($($sentence)+)))
    };
}
pub(crate) use fail;
