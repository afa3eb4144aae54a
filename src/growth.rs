//! Growing cracks.

use crate::{History, Monitor, Problem, Result, Solution};
use pufem_growth::Grower;

/// Grows a problem's cracks to the end, as its `growth` says.
pub fn grow(problem: &Problem) -> Result<History> {
    let mut growth = Growth::new(problem)?;
    while growth.history().stopped.is_none() {
        growth.step(&Monitor::default())?;
    }
    Ok(growth.history().clone())
}

/// Cracks that grow one step at a time, for a caller who wants each field, or the steps before a failure.
pub struct Growth<'a>(Grower<'a>);

impl<'a> Growth<'a> {
    /// Refuses a problem that does not say how to grow, or whose spectrum cannot be read.
    pub fn new(problem: &'a Problem) -> Result<Self> {
        Grower::new(&problem.0).map(Self)
    }

    /// The most steps that the history will have, if that is known beforehand.
    pub fn most_steps(&self) -> Option<usize> {
        self.0.most_steps()
    }

    /// The finished steps. A step that fails, or is cancelled, leaves them as they were.
    pub fn history(&self) -> &History {
        self.0.history()
    }

    /// Solves for the cracks as given, and on later calls advances them first. There is no solution once the history
    /// has stopped, nor for an advance that ends at an obstacle, which leaves no K to find.
    pub fn step(&mut self, monitor: &Monitor) -> Result<Option<Solution>> {
        Ok(self.0.step(monitor)?.map(Solution))
    }
}

impl std::fmt::Debug for Growth<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Growth").field("history", self.history()).finish_non_exhaustive()
    }
}
