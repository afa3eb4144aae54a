//! Thickness, totals, springs, the loads on crack faces, and interface cracks.

use super::{cracked_square, factors, rectangle, solve, tractions};
use crate::support::{assert_bad_input, assert_close, warns, with};
use serde_json::{Value, json};
use std::f64::consts::PI;

fn bar(boundary: Value) -> Value {
    json!({"physics": "plane_stress", "geometry": rectangle([0.0, 0.0], [2.0, 1.0]), "thickness": 2,
        "material": {"young": 10, "poisson": 0}, "boundary": boundary, "probes": [[2, 1], [1.5, 1]]})
}

#[test]
fn a_stepped_bar_on_a_spring_stretches_as_three_springs_in_series() {
    let boundary = json!([{"on": "left", "spring": [4, 1]}, {"on": "right", "force": [6, 0]}]);
    let thin = json!({"regions": [{"outline": [[1, 0], [2, 0], [2, 1], [1, 1]], "thickness": 0.5}]});
    let report = solve(with(&bar(boundary), thin));
    assert_close(report.probes[0].value.as_slice(), &[6.0 / 8.0 + 6.0 / 20.0 + 6.0 / 5.0, 0.0], 1e-8);
    assert_close(&report.probes[1].stress.unwrap(), &[12.0, 0.0, 0.0], 1e-7);
    assert_close(report.resultants[0].value.as_slice(), &[-6.0, 0.0], 1e-10);
}

#[test]
fn a_thicker_region_is_a_stiffer_one_at_corners_too() {
    let inset = json!([[0.5, -1], [1, -1], [1, 0], [0.5, 0]]);
    let plate = with(
        &cracked_square("plane_stress"),
        json!({"cracks": [], "boundary": [{"on": "left", "value": [0, 0]}, {"on": "top", "force": [1, 2]}]}),
    );
    let thick = solve(with(&plate, json!({"regions": [{"outline": inset, "thickness": 5}]})));
    let stiff =
        solve(with(&plate, json!({"regions": [{"outline": inset, "material": {"young": 500, "poisson": 0.3}}]})));
    let numbers = |report: &pufem::Report| -> Vec<f64> {
        report
            .corners
            .iter()
            .flat_map(|corner| [corner.exponents[0], corner.intensities[0].unwrap()])
            .chain([report.energy])
            .collect()
    };
    assert_close(&numbers(&thick), &numbers(&stiff), 1e-5);
}

#[test]
fn a_moment_bends_a_beam_purely() {
    let report = solve(bar(json!([{"on": "left", "value": [0, 0]}, {"on": "right", "moment": 3}])));
    // The section modulus is 2 / 6, and an anticlockwise moment on the right end compresses the top.
    assert_close(&report.probes[1].stress.unwrap(), &[-9.0, 0.0, 0.0], 1e-9);
    assert_close(&[report.resultants[0].moment.unwrap(), report.resultants[1].moment.unwrap()], &[-3.0, 3.0], 1e-9);
}

fn lug(hole: Value) -> Value {
    let mut lug = bar(json!([{"on": "left", "value": [0, 0]}, hole]));
    lug["geometry"]["holes"] = json!([{"circle": {"center": [1.4, 0.5], "radius": 0.2}, "name": "pin"}]);
    with(&lug, json!({"probes": [[1.6, 0.5], [1.2, 0.5]]}))
}

#[test]
fn a_bearing_is_a_cosine_pressure_with_the_given_total() {
    let report = solve(lug(json!({"on": "pin", "bearing": [4, 3]})));
    assert_close(report.resultants[1].value.as_slice(), &[4.0, 3.0], 1e-8);
    assert_close(&[report.resultants[1].moment.unwrap()], &[1.4 * 3.0 - 0.5 * 4.0], 1e-8);
    let radial = [0, 1].map(|k| report.probes[k].stress.unwrap()[0]);
    assert_close(&radial, &[-2.0 * 5.0 / (PI * 0.2 * 2.0) * 0.8, 0.0], 1e-6);
}

#[test]
fn totals_that_cannot_be_spread_are_refused() {
    assert_bad_input(lug(json!({"on": "right", "bearing": [1, 0]})), &["boundary[1]", "round hole"]);
    assert_bad_input(lug(json!({"on": {"point": [2, 1]}, "moment": 1})), &["boundary[1]", "single point"]);
    assert_bad_input(lug(json!({"on": [{"point": [2, 1]}, "pin"], "force": [1, 0]})), &["edges or points"]);
    assert_bad_input(lug(json!({"on": "pin", "spring": -1})), &["boundary[1].spring", "negative"]);
}

#[test]
fn tractions_on_the_faces_are_a_remote_stress_less_its_uniform_field() {
    // In the crack's axes, at the angle whose cosine is 0.8, this stress has s11 = 2.32, s22 = 0.68 and s12 = 0.76.
    let remote =
        factors(&solve(with(&cracked_square("plane_strain"), json!({"boundary": tractions([1.0, 2.0, 1.0])}))));
    let cracks = json!([{"path": [[-0.4, -0.3], [0.4, 0.3]], "traction": [0.68, 0.76]}]);
    let faces = factors(&solve(with(&cracked_square("plane_strain"), json!({"cracks": cracks}))));
    assert_close(&faces, &[remote[0], remote[1], remote[2] - 2.32], 5e-6);
}

#[test]
fn an_interface_crack_has_rices_release_rate_and_phase() {
    let problem = json!({"physics": "plane_strain", "geometry": rectangle([-2e3, -2e3], [2e3, 2e3]),
        "material": {"young": 1, "poisson": 0.2}, "cracks": [{"path": [[-1, 0], [1, 0]], "traction": [2, 1]}],
        "regions": [{"outline": [[-2e3, 0], [2e3, 0], [2e3, 2e3], [-2e3, 2e3]], "material": {"young": 8, "poisson": 0.3}}]});
    let [(mu1, kappa1), (mu2, kappa2)] =
        [(8.0_f64, 0.3), (1.0, 0.2)].map(|(e, nu)| (e / (2.0 + 2.0 * nu), 3.0 - 4.0 * nu));
    let epsilon = ((kappa1 / mu1 + 1.0 / mu2) / (kappa2 / mu2 + 1.0 / mu1)).ln() / (2.0 * PI);
    let compliance = ((kappa1 + 1.0) / mu1 + (kappa2 + 1.0) / mu2) / (16.0 * (PI * epsilon).cosh().powi(2));
    let g = compliance * 5.0 * PI * (1.0 + 4.0 * epsilon * epsilon);
    let phase = 0.5_f64.atan() + (2.0 * epsilon).atan();
    let tips = solve(problem.clone()).interface_tips;
    assert_close(
        &[tips[1].g / g, tips[1].epsilon / epsilon, tips[1].phase_angle / phase.to_degrees()],
        &[1.0; 3],
        1e-5,
    );
    // At the other tip the materials change sides.
    assert_close(&[tips[0].epsilon, tips[0].reference_length], &[-epsilon, 2.0], 1e-9);
    let near = solve(with(&problem, json!({"reference_length": 0.02}))).interface_tips;
    assert_close(&[near[1].phase_angle], &[(phase + epsilon * 0.01_f64.ln()).to_degrees()], 1e-5);
    let shut = with(&problem, json!({"cracks": [{"path": [[-1, 0], [1, 0]], "pressure": -1}], "tolerance": 1e-3}));
    assert!(warns(&crate::support::solve(shut), "overlap"));
}
