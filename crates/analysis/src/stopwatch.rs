//! Where the time goes.

use crate::Seconds;
use pufem_assembly::Solved;
use std::time::Instant;

/// Adds up the time of each stage.
pub(crate) struct Stopwatch {
    start: Instant,
    seconds: Seconds,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { start: Instant::now(), seconds: Seconds::default() }
    }

    pub fn meshing<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let clock = Instant::now();
        let result = work();
        self.seconds.mesh += clock.elapsed().as_secs_f64();
        result
    }

    pub fn count(&mut self, solved: &Solved) {
        self.seconds.assembly += solved.seconds.assembly;
        self.seconds.solve += solved.seconds.solve;
    }

    pub fn read(&self) -> Seconds {
        let (total, Seconds { mesh, assembly, solve, .. }) = (self.start.elapsed().as_secs_f64(), self.seconds);
        Seconds { mesh, assembly, solve, post: (total - mesh - assembly - solve).max(0.0), total }
    }
}
