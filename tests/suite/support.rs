//! Running the `pufem` program, and solving problems in this process.

use pufem::{Error, Report};
use serde_json::Value;
use std::path::Path;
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
    finish(command(arguments))
}

pub fn finish(mut command: Command) -> Run {
    let output = command.output().unwrap();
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

/// Solves a problem whose paths are relative to the repository.
pub fn try_solve(problem: &Value) -> Result<Report, Error> {
    let problem = pufem_input::parse_problem(&problem.to_string(), Path::new(env!("CARGO_MANIFEST_DIR")), &[])?;
    Ok(pufem_run::solve(|| pufem_body::build(&problem), &Default::default())?.report)
}

/// The results of a problem, which must be accepted.
#[track_caller]
pub fn solve(problem: Value) -> Report {
    match try_solve(&problem) {
        Ok(report) => report,
        Err(error) => panic!("{error}\n{problem}"),
    }
}

/// The problem must be refused as bad input, with all these words in the message.
#[track_caller]
pub fn assert_bad_input(problem: Value, words: &[&str]) {
    match try_solve(&problem) {
        Err(Error::Input(message)) if words.iter().all(|word| message.contains(word)) => {}
        other => panic!("expected {words:?}, got {other:?}\n{problem}"),
    }
}

/// Whether a warning has these words.
pub fn warns(report: &Report, words: &str) -> bool {
    report.warnings.iter().any(|warning| warning.contains(words))
}

/// A problem with these top-level keys set.
pub fn with(problem: &Value, changes: Value) -> Value {
    let mut changed = problem.clone();
    changes.as_object().unwrap().iter().for_each(|(key, value)| changed[key] = value.clone());
    changed
}

/// The lists must differ by no more than `tolerance` times the largest expected value.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let allowed = tolerance * expected.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let close = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= allowed);
    assert!(close, "found {found:?}, expected {expected:?} to {tolerance:e}");
}
