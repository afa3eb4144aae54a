//! The example files, against their true values.

use crate::support::{assert_refused, json, pufem};
use serde_json::Value;
use std::f64::consts::PI;

/// Solves what `pufem example` prints, in an empty folder.
fn solve(name: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("part.json");
    std::fs::write(&file, pufem(&["example", name]).stdout).unwrap();
    json(&["solve", file.to_str().unwrap()])
}

/// Each truth is a place in the result, its value and a relative tolerance.
#[track_caller]
fn assert_truths(result: &Value, truths: &[(&str, f64, f64)]) {
    assert_eq!(result["warnings"], serde_json::json!([]));
    for &(place, truth, tolerance) in truths {
        let value = result.pointer(place).and_then(Value::as_f64).unwrap_or(f64::NAN);
        assert!((value / truth - 1.0).abs() <= tolerance, "{place} is {value}, not {truth}");
    }
}

#[test]
fn heat_examples() {
    // The energy is from a graded hp solve with NGSolve. All the heat, 3 units, leaves through the rim.
    assert_truths(&solve("heat"), &[("/energy", 0.107_037_901_343_262_8, 1e-10), ("/reactions/0/value", -3.0, 1e-10)]);
    let flux = 30.0 / (1.0 / 8.0 + 0.2 / 0.8 + 0.1 / 0.04 + 1.0 / 25.0);
    let faces = [("/probes/0/value", 20.0 - flux / 8.0, 1e-10), ("/probes/1/value", flux / 25.0 - 10.0, 1e-10)];
    assert_truths(&solve("wall"), &faces);
    assert_truths(&solve("cooled_plate"), &[("/probes/0/value", 18.25, 3e-4)]);
    assert_truths(&solve("motz"), &[("/corners/0/intensities/0", 401.162_453_745_235, 1e-9)]);
    let strip = json(&["solve", "examples/mesh_file.json"]);
    assert_truths(&strip, &[("/probes/0/value", 50.0, 1e-12), ("/reactions/0/value", 4000.0, 1e-12)]);
}

#[test]
fn elastic_examples() {
    // The factor for a hole of half the strip's width is 4.35.
    assert_truths(&solve("hole"), &[("/probes/0/stress/0", 435.0, 1e-3)]);
    let bore = 1.3 / 210e3 * 80.0 / 3.0 * (0.4 * 50.0 + 200.0);
    assert_truths(&solve("pipe"), &[("/probes/0/value/0", bore, 1e-7), ("/probes/0/stress/1", 400.0 / 3.0, 1e-4)]);
    // Williams's exponent, equilibrium, and beam theory in the post: 200 / 20 - 200 * 70 * 6 / 20^2 on its back.
    let bracket = [
        ("/corners/0/exponents/0", 0.544_483_736_782_464, 1e-12),
        ("/reactions/0/value/1", 200.0, 1e-9),
        ("/probes/1/stress/1", -200.0, 1e-2),
    ];
    assert_truths(&solve("bracket"), &bracket);
    assert_truths(&solve("cook"), &[("/probes/0/value/1", 23.967_741, 1e-6)]);
}

#[test]
fn examples_of_real_parts() {
    // Lamé's cylinder, and the pressure on the head.
    let hoop = 5.0 * (520.0 * 520.0 + 500.0 * 500.0) / (520.0 * 520.0 - 500.0 * 500.0);
    assert_truths(
        &solve("vessel"),
        &[("/probes/0/hoop_stress", hoop, 1e-4), ("/reactions/0/value/1", -1.25e6 * PI, 1e-6)],
    );
    // The film and the wall in series, and Timoshenko's stress at the bore.
    let wall = 1.6_f64.ln();
    let drop = 200.0 * wall / (wall + 40.0 / (2000.0 * 0.05));
    let bore = 200e9 * 12e-6 * drop / (1.4 * wall) * (2.0 * 64.0 / 39.0 * wall - 1.0);
    let heat = 0.5 * PI * 40.0 * drop / wall;
    assert_truths(
        &solve("cooled_pipe"),
        &[("/probes/0/stress/1", bore, 1e-3), ("/thermal/resultants/0/value", heat, 1e-6)],
    );
    // Lekhnitskii's factor for an infinite plate.
    let factor = 1.0 + (2.0 * (14_f64.sqrt() - 0.3) + 28.0).sqrt();
    assert_truths(&solve("composite_plate"), &[("/probes/0/stress/0", 100.0 * factor, 5e-3)]);
    let balance = [("/cases/pull/lines/0/resultant/0", 6e3, 1e-3), ("/cases/side/resultants/0/moment", -180e3, 1e-6)];
    assert_truths(&solve("lug"), &balance);
}

#[test]
fn crack_examples() {
    // From a graded hp solve with NGSolve.
    assert_truths(&solve("edge_crack"), &[("/tips/0/k1", 3.541_195_63, 1e-6)]);
    // The infinite plate's values; this plate is ten cracks wide.
    let [k1, k2] = [0.75, 0.75f64.sqrt() / 2.0].map(|share| PI.sqrt() * share);
    assert_truths(&solve("slanted_crack"), &[("/tips/0/k1", k1, 0.015), ("/tips/1/k2", k2, 0.015)]);
}

#[test]
fn the_scarf_joint_carries_the_resolved_stresses() {
    let truths =
        [("/joints/0/stations/3/traction/0", 2.5, 1e-4), ("/joints/0/stations/3/traction/1", -2.5 * 3f64.sqrt(), 1e-4)];
    assert_truths(&solve("scarf_joint"), &truths);
}

#[test]
fn every_listed_example_stands_alone() {
    let list = pufem(&["example"]).stdout;
    assert!(list.lines().count() >= 10);
    for (name, summary) in list.lines().map(|line| line.split_once(' ').unwrap()) {
        let text = pufem(&["example", name]).stdout;
        assert!(text.starts_with(&format!("// {}", summary.trim())), "{name} must start with a comment");
        let problem = pufem_input::parse_problem(&text, "".as_ref(), &[]).unwrap();
        assert!(problem.geometry.file().is_none(), "{name} needs another file");
    }
    assert_refused(&["example", "brackt"], "did you mean bracket?");
}
