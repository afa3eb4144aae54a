//! Bodies of revolution.

use super::{factors, on_two_rings, rectangle, solve};
use crate::support::{assert_bad_input, assert_close, warns, with};
use serde_json::{Value, json};
use std::f64::consts::PI;

fn cylinder(radii: [f64; 2], boundary: Value) -> Value {
    json!({"physics": "axisymmetric", "geometry": rectangle([radii[0], 0.0], [radii[1], 1.0]),
        "material": {"young": 100, "poisson": 0.3}, "boundary": boundary, "probes": [[radii[0], 0.5]]})
}

#[test]
fn a_pipe_under_pressure_has_lames_solution() {
    let bore = json!({"on": "left", "pressure": 3});
    let section = json!({"tolerance": 1e-8, "lines": [{"from": [1, 0.5], "to": [2, 0.5]}]});
    // The radial stress is 1 − 4 / r², and the hoop stress 1 + 4 / r².
    let open = solve(with(&cylinder([1.0, 2.0], json!([bore])), section));
    assert_close(open.probes[0].value.as_slice(), &[0.059, 0.0], 1e-7);
    assert_close(&[open.probes[0].hoop_stress.unwrap(), open.peaks["principal"][0].value], &[5.0; 2], 1e-5);
    assert_close(&open.lines[0].hoop_stress.unwrap()[..1], &[3.0], 1e-5);
    let held = solve(cylinder([1.0, 2.0], json!([{"on": "bottom", "normal": 0}, {"on": "top", "normal": 0}, bore])));
    assert_close(held.reactions[1].value.as_slice(), &[0.0, 2.0 * 0.3 * 3.0 * PI], 1e-6);
}

#[test]
fn a_solid_shaft_passes_the_patch_test_on_its_axis_too() {
    let loads =
        json!([{"on": "bottom", "normal": 0}, {"on": "right", "pressure": 2}, {"on": "top", "force": [0, 12.0 * PI]}]);
    for discretization in [json!({"order": 1}), json!({"order": 3, "divisions": [2, 2]})] {
        let report = solve(with(
            &cylinder([0.0, 2.0], loads.clone()),
            json!({"discretization": discretization, "physics": "axisymmetric",
            "probes": [[0, 0.5], [0, 1], [1e-9, 0.3], [1, 0.5]], "tolerance": 1e-6}),
        ));
        for probe in &report.probes {
            assert_close(
                &[&probe.stress.unwrap()[..], &[probe.hoop_stress.unwrap()]].concat(),
                &[-2.0, 3.0, 0.0, -2.0],
                1e-8,
            );
        }
        assert_close(report.reactions[0].value.as_slice(), &[0.0, -12.0 * PI], 1e-10);
    }
}

#[test]
fn a_free_corner_has_only_its_hoop_stress() {
    let ring = json!({"geometry": {"outline": [[1, 0], [2, 0], [1, 1]]}, "source": ["x", 0], "probes": [[2, 0]]});
    let corner = &solve(with(&cylinder([1.0, 2.0], json!([])), ring)).probes[0];
    let hoop = 100.0 * corner.value.as_slice()[0] / 2.0;
    assert_close(&[&corner.stress.unwrap()[..], &[corner.hoop_stress.unwrap()]].concat(), &[0.0, 0.0, 0.0, hoop], 1e-3);
}

#[test]
fn each_order_converges_at_its_rate() {
    // u = (r sin z, 0) needs the body force (μ r sin z, −2 (λ + μ) cos z), with λ = μ = 1.
    let problem = with(
        &cylinder([0.0, 1.0], json!([{"on": "all", "value": ["x * sin(y)", 0]}])),
        json!({"material": {"young": 2.5, "poisson": 0.25}, "source": ["x * sin(y)", "-4 * cos(y)"], "exact": ["x * sin(y)", 0]}),
    );
    for order in [2, 3] {
        let [coarse, fine] = [4, 8].map(|n| {
            let mesh = json!({"discretization": {"order": order, "divisions": [n, n], "cell": "triangle", "enrichment": "none"}});
            solve(with(&problem, mesh)).error.unwrap().energy
        });
        assert_close(&[(coarse / fine).log2()], &[f64::from(order)], 0.06);
    }
}

#[test]
fn a_heated_rod_is_hottest_on_its_axis_which_takes_no_condition() {
    let rod = json!({"physics": "axisymmetric_diffusion", "geometry": rectangle([0.0, 0.0], [2.0, 1.0]), "source": 4,
        "boundary": [{"on": ["left", "right"], "value": 1}], "probes": [[0, 0.5]]});
    let report = solve(rod.clone());
    assert_close(
        &[report.probes[0].value.as_slice()[0], report.resultants[0].value.as_slice()[0]],
        &[5.0, -16.0 * PI],
        1e-10,
    );
    let idle = json!({"boundary": [{"on": "right", "value": 1}, {"on": "left", "value": 0}]});
    assert!(warns(&crate::support::solve(with(&rod, idle)), "boundary[1] has no effect"));
}

#[test]
fn a_penny_crack_has_sneddons_k_and_wangs_t() {
    let wide = json!({"geometry": rectangle([0.0, -100.0], [100.0, 100.0]), "cracks": [{"path": [[0, 0], [1, 0]]}], "probes": []});
    let report = solve(with(&cylinder([0.0; 2], json!([{"on": ["top", "bottom"], "pressure": -1}])), wide));
    assert_close(&factors(&report), &[2.0 / PI.sqrt(), 0.0, -0.8], 1e-5);
}

#[test]
fn a_ring_of_great_radius_is_in_plane_strain() {
    let loads = json!([{"on": "bottom", "value": [0, 0]}, {"on": "top", "traction": [0.3, 1]}]);
    let ring = with(
        &cylinder([1e5, 1e5 + 1.0], loads),
        json!({"cracks": [{"path": [[1e5, 0.5], [1e5 + 0.4, 0.6]]}], "probes": []}),
    );
    let plane = solve(with(&ring, json!({"physics": "plane_strain"})));
    assert_close(&factors(&solve(ring)), &factors(&plane), 3e-5);
}

#[test]
fn k_of_a_ring_crack_does_not_depend_on_the_ring() {
    let cracks = json!([{"path": [[0.5, 0.4], [1, 0.5]], "traction": ["x", 0.5]}]);
    let problem = with(
        &cylinder([0.5, 1.5], json!([{"on": "left", "pressure": 2}, {"on": "bottom", "normal": 0}])),
        json!({"cracks": cracks, "probes": []}),
    );
    on_two_rings(&problem, [0.05, 0.2], 5e-6);
}

#[test]
fn what_is_not_axisymmetric_is_refused() {
    assert_bad_input(cylinder([-0.1, 1.0], json!([])), &["x < 0", "radius"]);
    assert_bad_input(
        cylinder([1.0, 2.0], json!([{"on": "top", "moment": 1}])),
        &["boundary[0].moment", "not axisymmetric"],
    );
    assert_bad_input(with(&cylinder([1.0, 2.0], json!([])), json!({"thickness": 2})), &["thickness"]);
    assert_bad_input(cylinder([1.0, 2.0], json!([{"on": "top", "pressure": 1}])), &["force"]);
}
