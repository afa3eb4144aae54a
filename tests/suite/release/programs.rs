//! The recorded runs of both programs, made again.

use super::results::{assert_keys, assert_values};
use super::{frozen, frozen_json};
use serde_json::Value;
use std::fs;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

/// A scratch copy of the frozen inputs.
fn inputs() -> TempDir {
    let scratch = tempfile::tempdir().unwrap();
    for folder in ["examples", "keys", "meshes"] {
        fs::create_dir(scratch.path().join(folder)).unwrap();
        for file in fs::read_dir(frozen(folder)).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), scratch.path().join(folder).join(file.file_name())).unwrap();
        }
    }
    scratch
}

/// New columns may follow the released ones.
fn assert_columns(csv: &str, released: &Value, place: &str) {
    let header = csv.lines().next().unwrap_or_default();
    let kept = format!("{header},").starts_with(&format!("{},", released.as_str().unwrap()));
    assert!(kept, "{place} has the columns {header}, and had {released}");
}

fn assert_files(folder: &Path, released: &Value, line: &str) {
    for (name, texts) in released.as_object().unwrap() {
        let place = format!("{line}: {name}");
        let bytes = fs::read(folder.join(name)).unwrap_or_else(|error| panic!("{place}: {error}"));
        let content = String::from_utf8_lossy(&bytes);
        for text in texts.as_array().unwrap() {
            if name.ends_with(".csv") {
                assert_columns(&content, text, &place);
            } else {
                assert!(content.contains(text.as_str().unwrap()), "{place} lacks {text}");
            }
        }
    }
}

/// The folder of a study must hold its released files and columns. Studies are slow, so their own tests call this.
pub fn assert_study_files(study: &str, folder: &Path) {
    let records = frozen_json("runs/studies.json");
    let record = records.as_array().unwrap().iter().find(|record| record["run"].as_str().unwrap().contains(study));
    let files = record.unwrap()["files"].as_object().unwrap();
    let by_name = files.iter().map(|(path, texts)| (path.rsplit('/').next().unwrap(), texts.clone())).collect();
    assert_files(folder, &by_name, study);
}

fn repeat(record: &Value) {
    let line = record["run"].as_str().unwrap();
    let mut words = line.split(' ');
    let program = match words.next() {
        Some("lshape") => env!("CARGO_BIN_EXE_lshape"),
        _ => env!("CARGO_BIN_EXE_pufem"),
    };
    let folder = inputs();
    let output = Command::new(program).args(words).current_dir(&folder).output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code().map(i64::from), record["status"].as_i64(), "{line}: {stderr}");
    // Bad input gives no result, and every other run gives one.
    assert_eq!(stdout.is_empty(), record["status"] == 2, "{line}: {stdout}");
    if let Some(keys) = record.get("keys") {
        let result = serde_json::from_str(&stdout).unwrap_or_else(|error| panic!("{line}: {error}"));
        assert_keys(&result, keys, line);
        assert_values(&result, &record["values"], line);
    }
    if let Some(columns) = record.get("columns") {
        assert_columns(&stdout, columns, line);
    }
    if let Some(files) = record.get("files") {
        assert_files(folder.path(), files, line);
    }
}

fn repeat_all(name: &str) {
    frozen_json(name).as_array().unwrap().iter().for_each(repeat);
}

#[test]
fn the_problem_files_give_the_released_results() {
    repeat_all("runs/problems.json");
}

#[test]
fn solve_grow_mesh_and_example_keep_their_flags_and_keys() {
    repeat_all("runs/solve.json");
}

#[test]
fn rule_and_integrate_keep_their_flags_and_keys() {
    repeat_all("runs/quadrature.json");
}

#[test]
fn lshape_keeps_its_flags_and_keys() {
    repeat_all("runs/lshape.json");
}

#[test]
#[ignore = "runs the four studies a second time"]
fn the_studies_keep_their_files_and_columns() {
    repeat_all("runs/studies.json");
}

#[cfg(unix)]
#[test]
fn a_file_that_cannot_be_written_ends_with_status_1() {
    // A limit of 0 on the size of files acts as a full disk.
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" solve examples/wall.json --vtk a.vtu";
    let folder = inputs();
    let output = Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_pufem")]).current_dir(&folder).output();
    let output = output.unwrap();
    assert_eq!(output.status.code(), Some(1), "{output:?}");
}
