//! What release 0.1 promised: its problem files, commands, flags, result keys and Rust items keep working.
//!
//! These tests use only the public API and the programs. Their data are in `tests/release-0.1`, and are frozen.
//! If a change fails here, it is the change that is wrong, unless it corrects a wrong result.

mod files;
mod library;
mod programs;
mod quadrature;
mod results;

pub use programs::assert_study_files;
use std::path::{Path, PathBuf};

/// The path of a frozen file.
fn frozen(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release-0.1").join(name)
}

/// The content of a frozen JSON file.
fn frozen_json(name: &str) -> serde_json::Value {
    serde_json::from_str(&std::fs::read_to_string(frozen(name)).unwrap()).unwrap()
}

/// Compiles only if each type has all the traits.
macro_rules! implements {
    ($($type:ty),+ : $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}
use implements;

/// The traits that the compiler gives to plain data, and that a new private field can silently take away.
trait Plain: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + 'static {}
impl<T: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + 'static> Plain for T {}
