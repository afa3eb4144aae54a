//! Internal to pufem: why a job fails, and how it is cancelled. Its items may change in any release.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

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
    /// The job was stopped through its [`Cancellation`].
    #[error("the job was cancelled")]
    Cancelled,
}

/// A result with this library's error.
pub type Result<T> = std::result::Result<T, Error>;

/// Returns [`Error::Input`] with a formatted message.
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::Error::Input(format!($($message)*))) };
}

impl From<pufem_quad::Error> for Error {
    fn from(error: pufem_quad::Error) -> Self {
        Self::Input(error.to_string())
    }
}

/// A switch that stops a job, from any thread. Its clones share one state.
///
/// The job looks at it between runs of elements and between solves. A factorisation that has begun is finished first.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Makes every job that watches this switch end with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Fails with [`Error::Cancelled`] once [`Self::cancel`] has been called.
    pub fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}
