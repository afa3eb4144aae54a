//! Running the `pufem` program.

use serde_json::Value;
use std::process::Command;

/// What a finished program left behind.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pufem"));
    command.args(arguments);
    command
}

pub fn pufem(arguments: &[&str]) -> Run {
    let output = command(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// The result of a run with `--json`, which must succeed.
#[track_caller]
pub fn json(arguments: &[&str]) -> Value {
    let run = pufem(&[arguments, &["--json"]].concat());
    assert_eq!(run.status, Some(0), "{arguments:?}: {}", run.stderr);
    serde_json::from_str(&run.stdout).unwrap()
}

/// The run must end as bad input, with `words` in its message and no result.
#[track_caller]
pub fn assert_refused(arguments: &[&str], words: &str) {
    let run = pufem(arguments);
    assert!(run.status == Some(2) && run.stderr.contains(words) && run.stdout.is_empty(), "{arguments:?}: {run:?}");
}
