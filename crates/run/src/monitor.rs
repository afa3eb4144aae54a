//! Watching a job, and stopping it.

use pufem_error::Cancellation;

/// A linear solve that is about to start.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Its number of unknowns.
    pub dofs: usize,
    /// Its order.
    pub order: usize,
    /// The least error estimate of the solves before it.
    pub estimate: Option<f64>,
}

/// Hears of a job's progress, and can stop it. The default does neither.
#[derive(Default)]
pub struct Monitor<'a> {
    listener: Option<Box<dyn Fn(Progress) + Send + Sync + 'a>>,
    pub(crate) cancellation: Cancellation,
}

impl<'a> Monitor<'a> {
    /// Calls `listener` before each linear solve, on the thread that started the job.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'a) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    /// Ends the job once this switch is thrown.
    #[must_use]
    pub fn cancelled_by(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    pub(crate) fn announce(&self, progress: Progress) {
        self.listener.iter().for_each(|listener| listener(progress));
    }
}

impl std::fmt::Debug for Monitor<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Monitor").field("cancellation", &self.cancellation).finish_non_exhaustive()
    }
}
