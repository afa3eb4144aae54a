//! Internal to pufem: the flags, messages and exit statuses that its programs share.

pub mod flags;
mod heap;
mod paths;
pub mod print;
mod progress;
mod threads;

pub use paths::Paths;
pub use progress::Progress;
pub use threads::Threads;

use pufem_error::{Error, Result};
use std::process::ExitCode;

/// Prints a program's error, if any, and gives its exit status.
pub fn finish(outcome: Result<ExitCode>) -> ExitCode {
    outcome.unwrap_or_else(|error| {
        print::note(format_args!("error: {error}"));
        ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
    })
}
