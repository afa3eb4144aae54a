//! The crate's error type.

/// Why a rule or an integral could not be made. The message names the cure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range.
    #[error("{0}")]
    Argument(String),
    /// A shape is degenerate, crosses itself or has the wrong vertices.
    #[error("{0}")]
    Shape(String),
    /// The integrand or the level set gave NaN or an infinity.
    #[error("{0}")]
    NotFinite(String),
}

/// Refuses an argument unless `holds`.
pub(crate) fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Argument(message())) }
}

pub(crate) fn require_tolerance(tolerance: f64) -> Result<(), Error> {
    require(tolerance > 0.0 && tolerance < 1.0, || format!("the tolerance is {tolerance}; it must be between 0 and 1"))
}
