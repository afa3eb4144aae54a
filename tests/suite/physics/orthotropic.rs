//! Orthotropic solids.

use super::{cracked_square, factors, on_two_rings, rectangle, solve, tractions};
use crate::support::{assert_bad_input, assert_close, warns, with};
use serde_json::{Value, json};
use std::f64::consts::PI;

fn ply(angle: f64) -> Value {
    json!({"young": [140, 10], "poisson": 0.3, "shear": 5, "angle": angle, "expansion": [0.001, 0.03]})
}

#[test]
fn a_ply_that_is_pulled_off_its_axis_and_warmed_strains_as_its_compliance_says() {
    let report =
        solve(json!({"physics": "plane_stress", "geometry": rectangle([0.0, 0.0], [1.0, 1.0]), "material": ply(30.0),
        "boundary": tractions([2.0, 0.0, 0.0]), "temperature": 3, "probes": [[0, 0], [1, 0], [0, 1]]}));
    let (s, c) = 30_f64.to_radians().sin_cos();
    let [s11, s22, s12] = [2.0 * c * c, 2.0 * s * s, -2.0 * s * c];
    let [e11, e22, e12] = [(s11 - 0.3 * s22) / 140.0 + 0.003, s22 / 10.0 - 0.3 * s11 / 140.0 + 0.09, s12 / 10.0];
    let expected = [c * c * e11 + s * s * e22 - 2.0 * s * c * e12, s * c * (e11 - e22) + (c * c - s * s) * e12];
    let [origin, right, up] = [0, 1, 2].map(|k| report.probes[k].value.as_slice());
    assert_close(&[right[0] - origin[0], (right[1] - origin[1] + up[0] - origin[0]) / 2.0], &expected, 1e-10);
}

#[test]
fn isotropic_constants_and_those_very_near_them_give_the_isotropic_answer() {
    let problem = with(&cracked_square("plane_strain"), json!({"boundary": tractions([1.0, 2.0, 1.0])}));
    let numbers = |report: pufem::Report| [&factors(&report)[..], &[100.0 * report.tips[0].g]].concat();
    let isotropic = numbers(solve(problem.clone()));
    for off in [0.0, 1e-11, 1e-7] {
        let material = json!({"young": [100, 100.0 * (1.0 + off), 100], "poisson": [0.3, 0.3, 0.3], "shear": 100.0 / 2.6 * (1.0 + off), "angle": 20});
        assert_close(&numbers(solve(with(&problem, json!({"material": material})))), &isotropic, 1e-6);
    }
}

#[test]
fn a_crack_along_the_fibres_has_the_k_g_and_t_of_sih_paris_and_irwin() {
    let problem = json!({"physics": "plane_stress", "geometry": rectangle([-5e3, -5e3], [5e3, 5e3]), "material": ply(0.0),
        "boundary": tractions([0.0, 1.0, 0.5]), "cracks": [{"path": [[-1, 0], [1, 0]]}]});
    let report = solve(problem);
    let (b11, b22, mixed) = (1.0_f64 / 140.0, 0.1, 0.2 - 0.6 / 140.0);
    let ratio = (b22 / b11).sqrt();
    let g = PI * (b11 * b22 / 2.0 * (ratio + mixed / (2.0 * b11))).sqrt() * (1.0 + 0.25 / ratio);
    assert_close(&factors(&report), &[PI.sqrt(), 0.5 * PI.sqrt(), -ratio], 1e-5);
    assert_close(&[report.tips[0].g], &[g], 1e-5);
}

#[test]
fn a_half_model_is_one_only_if_the_material_is_mirrored_too() {
    let pulled = json!({"physics": "plane_stress", "geometry": rectangle([0.0, -1.0], [1.0, 1.0]), "material": ply(90.0),
        "boundary": tractions([0.0, 1.0, 0.0]), "cracks": [{"path": [[0, 0], [0.4, 0]]}]});
    let half = with(
        &pulled,
        json!({"geometry": rectangle([0.0, 0.0], [1.0, 1.0]), "cracks": [],
        "boundary": [{"on": "top", "pressure": -1}, {"on": {"segment": [[0.4, 0], [1, 0]]}, "normal": 0}]}),
    );
    let [whole, mirrored] =
        [pulled, half.clone()].map(solve).map(|report| [&factors(&report)[..], &[report.tips[0].g]].concat());
    assert_close(&mirrored, &whole, 5e-6);
    let slanted = crate::support::solve(with(&half, json!({"material": ply(30.0), "tolerance": 1e-3})));
    assert!(slanted.tips.is_empty() && !warns(&slanted, "not reached"));
}

#[test]
fn k_does_not_depend_on_the_ring() {
    let loads = json!({"material": ply(-20.0), "boundary": tractions([1.0, 2.0, 1.0]), "temperature": "x * y"});
    on_two_rings(&with(&cracked_square("plane_stress"), loads), [0.05, 0.2], 5e-6);
}

#[test]
fn constants_that_are_not_positive_definite_are_refused_by_name() {
    let of = |physics: &str, material: Value| with(&cracked_square(physics), json!({"material": material}));
    assert_bad_input(
        of("plane_stress", json!({"young": [1, 100], "poisson": 0.3, "shear": 1})),
        &["material.poisson", "nu12"],
    );
    assert_bad_input(
        of("plane_stress", json!({"young": [1, "x"], "poisson": 0, "shear": 1})),
        &["material.young[1]", "E2"],
    );
    assert_bad_input(
        of("plane_stress", json!({"young": [1, 2], "poisson": 0, "shear": 0})),
        &["material.shear", "G12"],
    );
    let swelling = json!({"young": [1, 1, 1], "poisson": [0.6, 0.6, 0.6], "shear": 1});
    assert_bad_input(of("plane_strain", swelling), &["material.poisson", "together"]);
    assert_bad_input(of("plane_strain", ply(0.0)), &["[E1, E2, E3]"]);
}
