//! The one error type of the library and the programs.

/// Why a job failed. The message names the place and the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong. The programs exit with status 2.
    #[error("{0}")]
    Input(String),
    /// The input is sound but the job failed. The programs exit with status 1.
    #[error("{0}")]
    Failed(String),
}

/// A result with this library's error.
pub type Result<T> = std::result::Result<T, Error>;

/// Returns [`Error::Input`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::Error::Input(format!($($message)*))) };
}
pub(crate) use refuse;

impl From<pufem_input::Error> for Error {
    fn from(error: pufem_input::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<pufem_outline::Error> for Error {
    fn from(error: pufem_outline::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<pufem_assembly::Error> for Error {
    fn from(error: pufem_assembly::Error) -> Self {
        match error {
            pufem_assembly::Error::Factor(pufem_solve::Error::NotDefinite { .. }) => Self::Failed(format!(
                "{error}; look for extreme contrasts of stiffness, nearly flat cells, or a part that is barely held"
            )),
            _ => Self::Input(error.to_string()),
        }
    }
}

impl From<pufem_quad::Error> for Error {
    fn from(error: pufem_quad::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<pufem_output::Error> for Error {
    fn from(error: pufem_output::Error) -> Self {
        Self::Failed(error.to_string())
    }
}
