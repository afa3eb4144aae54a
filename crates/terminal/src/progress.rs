//! Signs of life on standard error.

use crate::print;
use indicatif::{ProgressBar, ProgressStyle};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

/// How often a terminal is redrawn, and how often a log gets a line.
const TICK: Duration = Duration::from_millis(150);
const LOG_INTERVAL: Duration = Duration::from_secs(5);

/// A spinner or bar on a terminal, cleared when dropped. A log gets a line every few seconds, so none from a short job.
pub struct Progress {
    bar: ProgressBar,
    /// Dropping it ends the thread that keeps time.
    _alive: Sender<()>,
}

impl Progress {
    fn start(bar: ProgressBar, template: &str) -> Self {
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = bar.with_style(style.progress_chars("=> "));
        let ((alive, ended), shown) = (mpsc::channel(), bar.clone());
        let keep_time = move || {
            while ended.recv_timeout(if shown.is_hidden() { LOG_INTERVAL } else { TICK })
                == Err(RecvTimeoutError::Timeout)
            {
                shown.tick();
                if shown.is_hidden() {
                    let count = shown.length().map(|length| format!("{}/{length} ", shown.position()));
                    let seconds = shown.elapsed().as_secs();
                    print::note(format_args!("[{seconds} s] {}{}", count.unwrap_or_default(), shown.message()));
                }
            }
        };
        // The work goes on without signs of life if no thread can be had.
        std::thread::Builder::new().spawn(keep_time).ok();
        Self { bar, _alive: alive }
    }

    /// For work of unknown length.
    pub fn spinner(message: &str) -> Self {
        Self::start(ProgressBar::new_spinner().with_message(message.to_owned()), "{spinner} {elapsed} {wide_msg}")
    }

    /// For a known number of steps.
    pub fn bar(steps: usize) -> Self {
        Self::start(ProgressBar::new(steps as u64), "[{bar:30}] {pos}/{len} {elapsed} {wide_msg}")
    }

    /// Says what is being done now.
    pub fn say(&self, message: impl Into<String>) {
        self.bar.set_message(message.into());
    }

    /// Says which solve is starting.
    pub fn solving(&self, step: pufem_run::Progress) {
        let estimate = step.estimate.map(|estimate| format!("; error so far {estimate:.1e}")).unwrap_or_default();
        self.say(format!("solving for {} unknowns at order {}{estimate}", step.dofs, step.order));
    }

    /// Counts a finished step.
    pub fn advance(&self) {
        self.bar.inc(1);
    }

    /// Hides the indicator while something is printed.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
