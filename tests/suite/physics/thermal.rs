//! Thermal and initial stress.

use super::{cracked_square, factors, on_two_rings, rectangle, solve, tractions};
use crate::support::{assert_bad_input, assert_close, with};
use serde_json::{Value, json};

fn block(physics: &str, temperature: Value) -> Value {
    json!({"physics": physics, "geometry": rectangle([0.0, 0.0], [2.0, 1.0]), "temperature": temperature,
        "material": {"young": 200, "poisson": 0.25, "expansion": 0.01, "conductivity": 3}, "probes": [[2, 0.5], [0, 0.5]]})
}

#[test]
fn free_expansion_gives_no_stress() {
    for physics in ["plane_stress", "axisymmetric"] {
        let report = solve(block(physics, json!("5 + 3 * y")));
        assert!(report.peaks["von_mises"].iter().all(|peak| peak.value < 1e-7), "{physics}: {:?}", report.peaks);
        let stretch = report.probes[0].value.as_slice()[0] - report.probes[1].value.as_slice()[0];
        assert_close(&[stretch], &[2.0 * 0.01 * 6.5], 1e-8);
    }
}

#[test]
fn plane_strain_holds_the_expansion_across_the_plane() {
    let report = solve(block("plane_strain", json!(5)));
    assert_close(&[report.probes[0].von_mises.unwrap(), report.probes[0].stress.unwrap()[0]], &[10.0, 0.0], 1e-8);
    let held = solve(with(&block("plane_strain", json!(5)), json!({"boundary": [{"on": "all", "normal": 0}]})));
    assert_close(&held.probes[0].stress.unwrap(), &[-20.0, -20.0, 0.0], 1e-8);
}

#[test]
fn a_bimetal_strip_bends_as_timoshenko_says() {
    let top = json!([{"outline": [[0, 0.5], [20, 0.5], [20, 1], [0, 1]], "material": {"young": 200, "poisson": 0.25, "expansion": 0.03}}]);
    let strip = json!({"geometry": rectangle([0.0, 0.0], [20.0, 1.0]), "regions": top, "probes": [[10, 1], [10, 0]], "tolerance": 1e-5, "stress_tolerance": 1e-2});
    let report = solve(with(&block("plane_stress", json!(1)), strip));
    // With equal layers, the outer fibres carry a quarter of E times the mismatch.
    assert_close(&[0, 1].map(|k| report.probes[k].stress.unwrap()[0]), &[1.0, -1.0], 1e-3);
}

#[test]
fn a_solved_temperature_is_its_formula() {
    let heat = json!({"boundary": [{"on": ["top", "bottom"], "value": 20}], "source": 6, "reference": 15});
    let (solved, given) = (solve(block("plane_stress", heat)), solve(block("plane_stress", json!("5 + y * (1 - y)"))));
    assert_close(&solved.probes[0].stress.unwrap(), &given.probes[0].stress.unwrap(), 1e-3);
    assert_close(&[solved.energy], &[given.energy], 1e-6);
    assert_close(solved.thermal.unwrap().resultants[0].value.as_slice(), &[-12.0], 1e-10);
}

#[test]
fn a_uniform_initial_stress_that_the_boundary_holds_is_a_remote_stress() {
    let loaded = with(&cracked_square("plane_stress"), json!({"boundary": tractions([1.0, 2.0, 1.0])}));
    let prestressed = with(&loaded, json!({"initial_stress": [1, 2, 1]}));
    assert_close(&factors(&solve(prestressed)), &factors(&solve(loaded)), 5e-6);
}

#[test]
fn k_under_heat_does_not_depend_on_the_ring() {
    let problem = with(
        &cracked_square("plane_strain"),
        json!({"temperature": "2 * x^2 + y^3", "initial_stress": ["y", "1 - x", "x * y"]}),
    );
    on_two_rings(&problem, [0.05, 0.2], 5e-6);
}

#[test]
fn an_insulated_crack_in_a_flow_of_heat_has_sihs_k2() {
    let heat = json!({"boundary": [{"on": "all", "value": "y"}]});
    let wide = json!({"geometry": rectangle([-300.0, -300.0], [300.0, 300.0]), "temperature": heat,
        "cracks": [{"path": [[-1, 0], [1, 0]]}], "tolerance": 1e-5, "probes": [[0.5, 1e-3], [0.5, -1e-3]]});
    let report = solve(with(&cracked_square("plane_stress"), wide));
    // K2 = E α q √π a^(3/2) / 4, and the field is antisymmetric.
    let [k1, k2, t] = factors(&report);
    assert_close(&[k1, k2.abs(), t], &[0.0, std::f64::consts::PI.sqrt() / 4.0, 0.0], 1e-4);
    let [above, below] = [0, 1].map(|k| report.probes[k].stress.unwrap()[0]);
    assert_close(&[above], &[-below], 1e-2);
}

#[test]
fn steady_heat_does_not_stress_a_free_body_without_holes() {
    let heat = json!({"boundary": [{"on": "top", "value": 1}, {"on": "bottom", "value": 0}]});
    let edge_crack = json!({"temperature": heat, "cracks": [{"path": [[-1, -0.1], [-0.2, 0.1]]}]});
    let found = factors(&solve(with(&cracked_square("plane_stress"), edge_crack)));
    assert!(found.iter().all(|factor| factor.abs() < 1e-6), "{found:?}");
}

#[test]
fn what_cannot_be_heated_is_refused() {
    let insulated =
        block("plane_stress", json!({"boundary": [{"on": "left", "flux": 1}, {"on": "right", "flux": -1}]}));
    assert_bad_input(insulated, &["temperature.boundary", "level of the temperature"]);
    let misnamed = block("plane_stress", json!({"boundary": [{"on": "lefft", "value": 1}]}));
    assert_bad_input(misnamed, &["temperature.boundary[0].on", "lefft"]);
    let warm = block("plane_stress", json!(1));
    assert_bad_input(with(&warm, json!({"material": {"young": 1, "poisson": 0}})), &["expansion"]);
    let joint = json!([{"path": [[1, 0], [1, 1]], "stiffness": 1, "width": 0.01}]);
    assert_bad_input(with(&warm, json!({"joints": joint})), &["joints", "region"]);
}
