//! Formulas with branches too narrow for any sample to hit, against closed forms.

use crate::support::{assert_close, solve, warns, with};
use pufem::{Report, Value as Amount};
use serde_json::{Value, json};
use std::f64::consts::PI;

/// A 10 by 4 conductor, cold at its first end, turned and moved. `s` runs along it, and `t` across.
fn bar(angle: f64, shift: f64) -> Value {
    let (sin, cos) = angle.sin_cos();
    let at = |s: f64, t: f64| [shift + s * cos - t * sin, s * sin + t * cos];
    json!({
        "physics": "diffusion",
        "parameters": {"s": format!("(x - {shift}) * {cos} + y * ({sin})"), "t": format!("y * {cos} - (x - {shift}) * ({sin})")},
        "geometry": {"outline": [
            at(0.0, 0.0), {"at": at(10.0, 0.0), "name": "end"}, {"at": at(10.0, 4.0), "name": "top"},
            {"at": at(0.0, 4.0), "name": "wall"}
        ]},
        "boundary": [{"on": "wall", "value": 0}],
    })
}

fn heat_out(report: &Report) -> f64 {
    match report.reactions[0].value {
        Amount::Scalar(heat) => -heat,
        _ => panic!("{report:?}"),
    }
}

fn loaded(bar: &Value, mut entry: Value) -> Value {
    entry["on"] = json!("top");
    with(bar, json!({"boundary": [{"on": "wall", "value": 0}, entry]}))
}

#[test]
fn a_narrow_load_acts_in_full_with_every_method() {
    let loads = [
        ("if(abs(s - 7) < 0.01, 50, 0)", 1e-9),
        ("100 * max(0, 1 - abs(s - 3.3) / 0.01)", 1e-9),
        ("200 / pi * sqrt(max(0, 1 - ((s - 6.1) / 0.01)^2))", 1e-3),
        ("5 * (mod(s, 1) > 0.98)", 1e-9),
    ];
    let methods = [
        json!({}),
        json!({"order": 2}),
        json!({"order": 2, "divisions": [5, 2]}),
        json!({"method": "nmm", "size": 1.3}),
    ];
    for (bar, (flux, accuracy)) in [bar(0.0, 0.0), bar(2.0, 300.0)].iter().flat_map(|bar| loads.map(|load| (bar, load)))
    {
        for method in &methods {
            let report = solve(with(&loaded(bar, json!({"flux": flux})), json!({"discretization": method})));
            assert!((heat_out(&report) - 1.0).abs() < accuracy && report.converged, "{flux} {method}: {report:?}");
        }
    }
}

#[test]
fn a_patch_in_a_formula_equals_the_same_patch_drawn() {
    let bar = with(&bar(0.0, 0.0), json!({"tolerance": 1e-9}));
    let drawn = json!([{"on": "wall", "value": 0}, {"on": {"segment": [[6.9, 4], [7.1, 4]]}, "flux": 5}]);
    let written = solve(loaded(&bar, json!({"flux": "if(abs(s - 7) < 0.1, 5, 0)"})));
    assert_close(&[written.energy], &[solve(with(&bar, json!({"boundary": drawn}))).energy], 2e-9);
}

#[test]
fn a_narrow_patch_on_an_arc_acts_in_full() {
    let report = solve(json!({
        "physics": "diffusion",
        "geometry": {"outline": [[0, 0], {"at": [2, 0], "arc": {"center": [0, 0]}, "name": "rim"}, {"at": [0, 2], "name": "wall"}]},
        "boundary": [{"on": "wall", "value": 0}, {"on": "rim", "flux": "if(abs(theta - 0.4) < 0.001, 250, 0)"}],
    }));
    assert_close(&[heat_out(&report)], &[1.0], 1e-8);
}

#[test]
fn a_narrow_prescribed_value_is_felt() {
    // Reciprocity with the field that is 1 on the wall and 0 on the top, where its flux is 1 / (4 sinh(pi s / 8)).
    let long = with(
        &bar(0.0, 0.0),
        json!({"geometry": {"outline": [[0, 0], [40, 0], {"at": [40, 4], "name": "top"}, {"at": [0, 4], "name": "wall"}]}}),
    );
    let hat = loaded(&long, json!({"value": "100 * max(0, 1 - abs(s - 3.3) / 0.01)"}));
    assert_close(&[heat_out(&solve(hat))], &[0.25 / (PI * 3.3 / 8.0).sinh()], 1e-4);
    assert!(warns(&solve(loaded(&long, json!({"value": "abs(s - 3.3) < 0.01"}))), "values jump at"));
}

#[test]
fn a_narrow_pressure_in_a_crack_gives_its_k() {
    // K = p sqrt(a / pi) (asin(x) -+ sqrt(1 - x^2)) between the patch's ends, for a = 1 in an infinite plate.
    let k = |side: f64| [0.31_f64, 0.3].map(|x| x.asin() - side * (1.0 - x * x).sqrt());
    let report = solve(json!({
        "physics": "plane_strain",
        "geometry": {"outline": [[-300, -300], [300, -300], [300, 300], [-300, 300]]},
        "material": {"young": 1, "poisson": 0.3},
        "cracks": [{"path": [[-1, 0], [1, 0]], "pressure": "x > 0.3 && x < 0.31"}],
        "tolerance": 1e-4,
    }));
    let expected = [-1.0, 1.0].map(|side| (k(side)[0] - k(side)[1]) / PI.sqrt());
    assert_close(&[report.tips[0].k1, report.tips[1].k1], &expected, 2e-4);
}

#[test]
fn a_small_source_is_found_or_reported() {
    for bar in [bar(0.0, 0.0), bar(2.0, 300.0)] {
        for (shape, area) in [
            ("hypot(s - 3.3, t - 1.7) < 1e-3", PI * 1e-6),
            ("max(0, 1 - hypot(s - 6, t - 1) / 0.05)", PI * 0.0025 / 3.0),
        ] {
            let problem = with(&bar, json!({"source": shape}));
            let report = solve(with(&problem, json!({"tolerance": 2e-2, "stress_tolerance": 5e-2})));
            assert!(report.converged && report.warnings.is_empty(), "{report:?}");
            assert_close(&[heat_out(&report)], &[area], 2e-2);
            assert!(warns(
                &solve(with(&problem, json!({"discretization": {"order": 2}}))),
                "source: the formula changes"
            ));
        }
    }
}

#[test]
fn a_thin_layer_in_a_formula_is_reported_until_it_is_drawn() {
    let heated = json!([{"on": "wall", "value": 0}, {"on": "end", "value": 1}]);
    let material = json!({"conductivity": "if(abs(s - 4.3) < 0.005, 1e-3, 1)"});
    for bar in [bar(0.0, 0.0), bar(2.0, 300.0)] {
        let problem = with(&bar, json!({"boundary": heated, "material": material}));
        let once = solve(with(&problem, json!({"discretization": {"order": 2}})));
        assert!(warns(&once, "material.conductivity: the formula changes"), "{once:?}");
    }
    let problem = with(&bar(0.0, 0.0), json!({"boundary": heated, "material": material}));
    let wider = json!({"conductivity": "if(abs(s - 4.3) < 0.025, 5e-3, 1)"});
    let sought = solve(with(&problem, json!({"material": wider, "tolerance": 0.2})));
    assert!(sought.converged, "{sought:?}");
    assert_close(&[heat_out(&sought)], &[4.0 / 19.95], sought.error_estimate.unwrap());
    let region = json!({"outline": [[4.295, -1], [4.305, -1], [4.305, 5], [4.295, 5]], "material": material});
    let drawn = solve(with(&problem, json!({"regions": [region]})));
    assert!(drawn.converged && drawn.warnings.is_empty(), "{drawn:?}");
    assert_close(&[heat_out(&drawn)], &[4.0 / 19.99], 1e-6);
}

#[test]
fn a_source_whose_edge_is_drawn_converges() {
    let region = json!({"outline": {"circle": {"center": [3.3, 1.7], "radius": 0.2}}, "material": {"conductivity": 1}});
    let changes = json!({"source": "hypot(s - 3.3, t - 1.7) < 0.2", "regions": [region], "tolerance": 1e-8});
    let report = solve(with(&bar(0.0, 0.0), changes));
    assert!(report.converged && report.dofs < 20_000, "{report:?}");
    assert_close(&[heat_out(&report)], &[0.04 * PI], 1e-8);
}

#[test]
fn forces_that_overlap_in_part_are_reported() {
    let plate = |second: Value| {
        let boundary = json!([{"on": "wall", "value": [0, 0]}, {"on": "end", "traction": [1, 0]}, second]);
        let material = json!({"young": 1, "poisson": 0.3});
        solve(with(
            &bar(0.0, 0.0),
            json!({"physics": "plane_stress", "material": material, "boundary": boundary, "tolerance": 1e-2}),
        ))
    };
    let half = json!({"segment": [[10, 0], [10, 2]]});
    assert!(warns(&plate(json!({"on": half, "pressure": 1})), "boundary[2] replaces the load of boundary[1]"));
    assert!(warns(&plate(json!({"on": "end", "pressure": 1})), "boundary[1] has no effect"));
    assert!(plate(json!({"on": half, "traction": [0, 0]})).warnings.is_empty());
}

#[test]
fn a_step_of_high_contrast_reaches_a_loose_tolerance() {
    let heated = json!([{"on": "wall", "value": 0}, {"on": "end", "value": 1}]);
    let changes = json!({"boundary": heated, "material": {"conductivity": "if(s < 4.3, 1, 150)"}, "tolerance": 0.05});
    let report = solve(with(&bar(0.0, 0.0), changes));
    assert!(report.converged, "{report:?}");
    assert_close(&[heat_out(&report)], &[4.0 / (4.3 + 5.7 / 150.0)], report.error_estimate.unwrap());
}
