//! Where the time goes.

use pufem_assembly::Timings;
use pufem_goals::Seconds;
use std::time::Instant;

/// Adds up the time of each kind of work. What is not counted is post-processing.
pub struct Stopwatch {
    start: Instant,
    seconds: Seconds,
}

impl Stopwatch {
    /// Starts the total time.
    pub fn start() -> Self {
        Self { start: Instant::now(), seconds: Seconds::default() }
    }

    /// Does some work, and counts it as meshing.
    pub fn meshing<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let clock = Instant::now();
        let result = work();
        self.count_meshing(clock.elapsed().as_secs_f64());
        result
    }

    pub(crate) fn count_meshing(&mut self, seconds: f64) {
        self.seconds.mesh += seconds;
    }

    pub(crate) fn count(&mut self, timings: Timings) {
        self.seconds.assembly += timings.assembly;
        self.seconds.solve += timings.solve;
    }

    pub(crate) fn read(&self) -> Seconds {
        let mut seconds = self.seconds;
        seconds.total = self.start.elapsed().as_secs_f64();
        seconds.post = (seconds.total - seconds.mesh - seconds.assembly - seconds.solve).max(0.0);
        seconds
    }
}
