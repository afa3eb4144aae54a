//! Conditions, reactions, free bodies and invariance, against closed forms.

use crate::support::{assert_close, solve, warns, with};
use pufem::Report;
use serde_json::{Value, json};
use std::f64::consts::PI;

/// The rectangle from the origin, with its edges named.
pub fn rectangle(width: f64, height: f64) -> Value {
    json!({"outline": [{"at": [0, 0], "name": "bottom"}, {"at": [width, 0], "name": "right"},
        {"at": [width, height], "name": "top"}, {"at": [0, height], "name": "left"}]})
}

/// A quarter of the ring 1 < r < 2, with the names of the grids' rings.
fn quarter_ring(clockwise: bool) -> Value {
    let arc = json!({"center": [0, 0]});
    match clockwise {
        false => json!({"outline": [{"at": [1, 0], "name": "bottom"}, {"at": [2, 0], "name": "right", "arc": arc},
            {"at": [0, 2], "name": "top"}, {"at": [0, 1], "name": "left", "arc": arc}]}),
        true => json!({"outline": [{"at": [2, 0], "name": "bottom"}, {"at": [1, 0], "name": "left", "arc": arc},
            {"at": [0, 1], "name": "top"}, {"at": [0, 2], "name": "right", "arc": arc}]}),
    }
}

pub fn heat(geometry: Value, rest: Value) -> Value {
    with(&json!({"physics": "diffusion", "geometry": geometry, "discretization": {"order": 2}}), rest)
}

/// Plane stress with both Lamé constants 1: stress = tr(strain) I + 2 strain.
pub fn solid(geometry: Value, rest: Value) -> Value {
    let material = json!({"young": "8/3", "poisson": "1/3"});
    with(&heat(geometry, json!({"physics": "plane_stress", "material": material})), rest)
}

/// A pressure of 1 inside the ring 1 < r < 2, with rollers on its other edges: u_r = (4/r - r) / 12.
pub fn lined_ring(geometry: Value, rollers: &[&str], discretization: Value) -> Value {
    let boundary = json!([{"on": "left", "pressure": 1}, {"on": rollers, "normal": 0}]);
    let exact = json!(["x*(4/r^2 - 1)/12", "y*(4/r^2 - 1)/12"]);
    solid(geometry, json!({"boundary": boundary, "exact": exact, "discretization": discretization}))
}

#[track_caller]
pub fn assert_error_below(report: &Report, limit: f64) {
    let error = report.error.unwrap();
    assert!(error.l2 < limit && error.energy < limit, "{limit:e}: {report:?}");
}

pub fn reactions(report: &Report) -> Vec<f64> {
    report.reactions.iter().flat_map(|reaction| reaction.value.as_slice()).copied().collect()
}

pub fn values(report: &Report) -> Vec<f64> {
    report.probes.iter().flat_map(|probe| probe.value.as_slice()).copied().collect()
}

#[test]
fn heat_conditions_take_formulas() {
    // The flux of u = x^2 y + y is (4xy + x^2 + 1, 2xy + 3x^2 + 3).
    let report = solve(heat(
        rectangle(2.0, 1.0),
        json!({"material": {"conductivity": [[2, 1], [1, 3]]}, "source": "-4*y - 4*x", "exact": "x^2*y + y",
            "boundary": [{"on": "all", "value": 99}, {"on": ["left", "bottom"], "flux": 7},
                {"on": "left", "value": "y"}, {"on": "bottom", "value": 0}, {"on": "right", "flux": "8*y + 5"},
                {"on": "top", "convection": {"h": "1 + x", "ambient": "x^2 + 1 + (2*x + 3*x^2 + 3)/(1 + x)"}}],
            "discretization": {"order": 3}, "probes": [[1, 0.5]]}),
    ));
    assert_error_below(&report, 1e-11);
    assert_close(&reactions(&report), &[0.0, -1.0, -14.0], 1e-11);
    assert_close(&report.probes[0].gradient.unwrap(), &[1.0, 2.0], 1e-10);
    assert!(warns(&report, "boundary[0]") && warns(&report, "boundary[1]"), "{report:?}");
}

#[test]
fn elastic_conditions_take_formulas() {
    // u = (x^2 + x, xy) has the stress (7x + 3, 5x + 1, y).
    let report = solve(solid(
        rectangle(2.0, 1.0),
        json!({"source": [-8, 0], "exact": ["x^2 + x", "x*y"], "probes": [[1, 0.5]],
            "boundary": [{"on": "left", "value": ["x", "x*y"]}, {"on": "bottom", "value": [null, 0]},
                {"on": "right", "traction": [17, "y"]}, {"on": "top", "traction": [1, "5*x + 1"]}]}),
    ));
    assert_error_below(&report, 1e-11);
    assert_close(&reactions(&report), &[-3.0, -0.5, 0.0, -12.0], 1e-11);
    assert_close(&report.probes[0].stress.unwrap(), &[10.0, 6.0, 0.5], 1e-10);
    assert_close(&[report.probes[0].von_mises.unwrap()], &[76.75f64.sqrt()], 1e-10);
}

#[test]
fn plane_strain_has_a_stress_across_the_plane() {
    let boundary = json!([{"on": ["left", "bottom"], "normal": 0}, {"on": "right", "pressure": 1}]);
    let rest = json!({"physics": "plane_strain", "material": {"young": 1, "poisson": 0.25}, "boundary": boundary,
        "exact": ["-15/16*x", "5/16*y"], "probes": [[2, 1]]});
    let report = solve(solid(rectangle(2.0, 1.0), rest));
    assert_error_below(&report, 1e-12);
    assert_close(&[report.probes[0].von_mises.unwrap(), report.energy], &[0.8125f64.sqrt(), 15.0 / 16.0], 1e-12);
}

#[test]
fn arcs_and_curved_rollers_are_exact_on_every_kind_of_mesh() {
    for (clockwise, cell) in [(false, "quad"), (true, "quad"), (false, "triangle"), (true, "triangle")] {
        for (key, setting) in [("divisions", json!([2, 3])), ("size", json!(0.7))] {
            let discretization = json!({"order": 8, "cell": cell, key: setting});
            let problem = lined_ring(quarter_ring(clockwise), &["right", "top", "bottom"], discretization);
            let boundary = json!([{"on": "left", "pressure": 1}, {"on": "right", "normal": 0},
                {"on": "bottom", "normal": 0}, {"on": "top", "normal": 0}]);
            let probes = json!([["2*cos(1)", "2*sin(1)"], ["cos(0.3)", "sin(0.3)"], [1, 0], [1.5, 0]]);
            let report = solve(with(&problem, json!({"boundary": boundary, "probes": probes})));
            assert_error_below(&report, 1e-5);
            assert_close(&[report.energy], &[PI / 16.0], 1e-9);
            assert_close(&reactions(&report), &[-1.0, -1.0, 0.0, 0.0, 0.0, 0.0], 1e-6);
            let expected = [0.0, 0.0, 0.3f64.cos() / 4.0, 0.3f64.sin() / 4.0, 0.25, 0.0, 7.0 / 72.0, 0.0];
            assert_close(&values(&report), &expected, 1e-5);
            assert!(report.warnings.is_empty() && report.corners.is_empty(), "{report:?}");
        }
    }
}

#[test]
fn slanted_rollers_slide() {
    // A uniform expansion, whose stress is 4 I. The middle of the slope is typed to four decimals.
    for (middle, accuracy) in [(json!([2, "2/3"]), 1e-11), (json!([2, 0.6667]), 1e-3)] {
        let geometry = json!({"outline": [{"at": [0, 0], "name": "slope"}, {"at": middle, "name": "slope"},
            {"at": [3, 1], "name": "lid"}, {"at": [0, 2], "name": "wall"}]});
        let boundary =
            json!([{"on": "slope", "normal": 0}, {"on": "wall", "normal": 0}, {"on": "lid", "pressure": -4}]);
        let report = solve(solid(geometry, json!({"boundary": boundary, "exact": ["x", "y"]})));
        assert_error_below(&report, accuracy);
        assert_close(&reactions(&report), &[4.0, -12.0, -8.0, 0.0], accuracy);
    }
}

#[test]
fn regions_are_in_series_and_the_later_one_holds() {
    let strip = |from: f64, k: f64| json!({"outline": [[from, -1], [9, -1], [9, 9], [from, 9]], "material": {"conductivity": k}});
    for discretization in [json!({"order": 1}), json!({"order": 3, "cell": "quad"}), json!({"divisions": [3, 1]})] {
        let report = solve(heat(
            rectangle(3.0, 1.0),
            json!({"regions": [strip(1.0, 2.0), strip(2.0, 4.0)], "discretization": discretization,
                "boundary": [{"on": "left", "value": 0}, {"on": "right", "value": 7}],
                "exact": "min(4*x, 2 + 2*x, 4 + x)"}),
        ));
        assert_error_below(&report, 1e-11);
        assert_close(&reactions(&report), &[-4.0, 4.0], 1e-11);
    }
}

#[test]
fn point_loads_and_supports_obey_statics() {
    for discretization in [json!({"order": 2}), json!({"order": 3, "divisions": [3, 2]})] {
        let load = json!({"point": [1, 0.3]});
        let boundary = json!([{"on": {"point": [0, 0]}, "value": [0, 0]}, {"on": {"point": [4, 0]}, "value": [null, 0]},
            {"on": [load, load], "traction": [2, -8]}]);
        let report = solve(solid(rectangle(4.0, 1.0), json!({"boundary": boundary, "discretization": discretization})));
        assert_close(&reactions(&report), &[-2.0, 5.85, 0.0, 2.15], 1e-10);
    }
}

#[test]
fn the_later_value_holds_at_a_point() {
    let at = |value: f64| json!({"on": {"point": [0.3, 0.4]}, "value": value});
    let report = solve(heat(rectangle(1.0, 1.0), json!({"boundary": [at(1.0), at(5.0)], "probes": [[1, 1]]})));
    assert_close(&values(&report), &[5.0], 1e-12);
}

#[test]
fn balanced_bodies_lose_their_rigid_motions() {
    let boundary = json!([{"on": "right", "flux": 2}]);
    let rest = json!({"source": -2, "boundary": boundary, "exact": "x^2 + 17", "probes": [[0, 0]]});
    let report = solve(heat(rectangle(1.0, 1.0), rest));
    assert_error_below(&report, 1e-12);
    assert_close(&values(&report), &[-1.0 / 3.0], 1e-12);

    let pulled = json!({"on": ["left", "right"], "pressure": "-8/3"});
    for (boundary, lift) in [(json!([pulled]), 0.5), (json!([pulled, {"on": "bottom", "normal": 0}]), 0.0)] {
        let rest = json!({"boundary": boundary, "exact": ["x", "-y/3"], "probes": [[0, 0]]});
        let report = solve(solid(rectangle(2.0, 3.0), rest));
        assert_error_below(&report, 1e-11);
        assert_close(&values(&report), &[-1.0, lift], 1e-11);
    }
    let circle = |radius: f64, name: &str| json!({"circle": {"center": [0, 0], "radius": radius}, "name": name});
    let ring = json!({"outline": circle(2.0, "right"), "holes": [circle(1.0, "left")]});
    assert_error_below(&solve(lined_ring(ring, &["right"], json!({"order": 8}))), 1e-4);
}

#[test]
fn true_errors_are_relative_norms() {
    // The solution is x, so the error against x + x^2 is x^2.
    let rest = json!({"boundary": [{"on": "all", "value": "x"}], "exact": "x + x^2"});
    let error = solve(heat(rectangle(1.0, 1.0), rest)).error.unwrap();
    assert_close(&[error.l2, error.energy], &[(6.0f64 / 31.0).sqrt(), (4.0f64 / 13.0).sqrt()], 1e-12);
    // A rotation is an error in the values alone.
    let rest = json!({"boundary": [{"on": "all", "value": ["x", "y"]}], "exact": ["x - y", "y + x"]});
    let error = solve(solid(rectangle(1.0, 1.0), rest)).error.unwrap();
    assert_close(&[error.l2, error.energy], &[0.5f64.sqrt(), 0.0], 1e-11);
}

const BRACKET: [[f64; 2]; 6] = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.2, 2.0], [0.0, 2.0]];

#[test]
fn enrichment_leaves_polynomials_alone() {
    for order in 1..=10 {
        let discretization = json!({"order": order, "cell": if order % 3 == 0 { "quad" } else { "triangle" }});
        let (u, slope) = (format!("(x - 2*y + 1)^{order}"), format!("{order}*(x - 2*y + 1)^{}", order - 1));
        let curvature = format!("{}*(x - 2*y + 1)^{}", order * (order - 1), 0.max(order - 2));
        let (geometry, shelf) = (json!({"outline": BRACKET}), json!({"segment": [[1, 1], [1.6, 1]]}));
        let rest = json!({"source": format!("-5*{curvature}"), "exact": u, "discretization": discretization,
            "boundary": [{"on": "all", "value": u}, {"on": shelf, "flux": format!("-2*{slope}")}]});
        assert_error_below(&solve(heat(geometry.clone(), rest)), 1e-8);
        if order <= 6 {
            let rest = json!({"source": [format!("-7*{curvature}"), format!("4*{curvature}")], "exact": [u, 0],
                "discretization": discretization, "boundary": [{"on": "all", "value": [u, 0]},
                    {"on": shelf, "traction": [format!("-2*{slope}"), slope]}]});
            assert_error_below(&solve(solid(geometry, rest)), 1e-8);
        }
    }
}

/// The energy and a displacement of a loaded bracket, in the units and axes of the unmoved one.
fn moved_bracket(angle: f64, shift: f64, scale: f64, young: f64) -> Vec<f64> {
    let (sin, cos) = angle.sin_cos();
    let place = |[x, y]: [f64; 2]| [scale * (cos * x - sin * y) + shift, scale * (sin * x + cos * y) - shift];
    let side = |i: usize| json!({"segment": [place(BRACKET[i]), place(BRACKET[(i + 1) % 6])]});
    let geometry = json!({"outline": BRACKET.map(place)});
    let boundary =
        json!([{"on": side(4), "value": [0, 0]}, {"on": side(5), "normal": 0}, {"on": side(2), "pressure": 1}]);
    let report = solve(solid(
        geometry,
        json!({"material": {"young": young, "poisson": 0.3}, "boundary": boundary, "probes": [place([1.7, 0.2])],
            "discretization": {"order": 6}}),
    ));
    let (u, unit) = (values(&report), scale / young);
    vec![report.energy / (unit * scale), (cos * u[0] + sin * u[1]) / unit, (cos * u[1] - sin * u[0]) / unit]
}

#[test]
fn results_do_not_depend_on_axes_or_units() {
    let reference = moved_bracket(0.0, 0.0, 1.0, 1.0);
    for (angle, shift, scale, young) in [
        (0.7, 0.0, 1.0, 1e12),
        (0.0, 1e7, 1.0, 1e-6),
        (2.0, 0.0, 1e-6, 2e11),
        (4.0, 3e9, 1e6, 1e-6),
        (1.0, 1.0, 1e-6, 1.0),
    ] {
        // The mesher may break ties another way, so they agree to the discretisation error.
        assert_close(&moved_bracket(angle, shift, scale, young), &reference, 2e-5);
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    let boundary = json!([{"on": {"segment": [[0, 0], [0, 2]]}, "value": [0, 0]}]);
    let rest = json!({"boundary": boundary, "source": [0, "-x"], "probes": [[2, 1]], "exact": ["x", "y"],
        "discretization": {"order": 3, "size": 0.06}});
    let problem = solid(json!({"outline": BRACKET}), rest);
    for problem in [with(&problem, json!({"discretization": {}, "tolerance": 1e-7})), problem] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            with(&json!(pool.install(|| solve(problem.clone()))), json!({"seconds": null}))
        });
        assert_eq!(one, three);
    }
}

/// A material that is written as a formula of the position is integrated without tables.
#[test]
fn tables_agree_with_sampling_even_where_modes_are_all_but_polynomials() {
    let boundary = json!([{"on": {"segment": [[0, 0], [2, 0]]}, "value": 0}]);
    for (dent, tolerance) in [(0.5, 1e-9), (1e-3, 1e-3), (1e-5, 1e-3), (1e-5, 1e-9)] {
        let geometry = json!({"outline": [[0, 0], [2, 0], [2.0 + dent, 1], [1, 1.0 - dent], [0, 1]]});
        let settings = json!({"tolerance": tolerance, "discretization": {"order": 8}});
        let conductor = |k: &str| {
            heat(geometry.clone(), json!({"material": {"conductivity": k}, "source": 1, "boundary": boundary}))
        };
        let elastic = |young: &str| {
            let mut problem = with(&conductor(young), json!({"physics": "plane_stress", "source": [1, 2]}));
            problem["boundary"][0]["value"] = json!([0, 0]);
            with(&problem, json!({"material": {"young": young, "poisson": 0.3}}))
        };
        for problem in [&conductor as &dyn Fn(&str) -> Value, &elastic] {
            let [tabulated, sampled] = ["2", "if(x > -9, 2, 1)"].map(|k| solve(with(&problem(k), settings.clone())));
            assert!(tabulated.converged && tabulated.warnings.is_empty(), "{tabulated:?}");
            assert_close(&[tabulated.energy], &[sampled.energy], 1e-2 * tolerance);
        }
    }
}

#[test]
fn slender_beams_keep_their_digits_or_say_so() {
    for length in [1e2, 1e3, 1e4, 1e5] {
        // Pure bending with unit curvature, and no Poisson effect.
        let boundary = json!([{"on": "left", "value": [0, 0]}, {"on": "right", "traction": ["0.5 - y", 0]}]);
        let rest = json!({"material": {"young": 1, "poisson": 0}, "boundary": boundary, "probes": [[length, 0.5]],
            "discretization": {"order": 3, "divisions": [50, 1]}});
        let report = solve(solid(rectangle(length, 1.0), rest));
        let error = (values(&report)[1] / (length * length / 2.0) - 1.0).abs();
        assert!(error < 1e-5 || (length > 1e3 && warns(&report, "round-off")), "{length} {error:e} {report:?}");
    }
}

#[test]
fn low_orders_warn_of_locking() {
    let nu = 0.49999;
    let tube = |order: usize| {
        let boundary = json!([{"on": "left", "pressure": 3}, {"on": ["top", "bottom"], "normal": 0}]);
        solve(solid(
            quarter_ring(false),
            json!({"physics": "plane_strain", "material": {"young": 1.0 + nu, "poisson": nu}, "boundary": boundary,
                "probes": [[1, 0]], "discretization": {"order": order, "size": 0.4}}),
        ))
    };
    let (low, high) = (tube(1), tube(6));
    assert_close(&values(&high), &[5.0 - 2.0 * nu, 0.0], 1e-4);
    assert!(values(&low)[0] < 3.6 && warns(&low, "too stiff") && high.warnings.is_empty(), "{low:?} {high:?}");
    let rest = json!({"boundary": [{"on": "left", "value": [0, 0]}], "source": [0, -1],
        "discretization": {"order": 1, "divisions": [10, 1]}});
    assert!(warns(&solve(solid(rectangle(100.0, 1.0), rest)), "too stiff"));
}

#[test]
fn odd_problems_are_solved() {
    let settings = [
        json!({}),
        json!({"order": 1, "divisions": [1, 1]}),
        json!({"order": 10, "divisions": [1, 1], "cell": "triangle"}),
        json!({"order": 2, "size": 1e30}),
        json!({"order": 3, "size": 1e30, "cell": "quad", "family": "serendipity"}),
        json!({"order": 3, "enrichment": {"radius": 1e6}}),
        json!({"order": 3, "enrichment": {"radius": 1e-12}}),
    ];
    for discretization in settings {
        let probes = json!([[0, 0], [0.5, 0], [0.5, 0.5], [0.5, 0.5]]);
        let common = json!({"discretization": discretization, "probes": probes});
        for boundary in [json!([]), json!([{"on": "all", "value": [0, 0]}]), json!([{"on": "left", "value": [0, 0]}])] {
            let report = solve(with(&solid(rectangle(1.0, 1.0), json!({"boundary": boundary})), common.clone()));
            assert!(report.converged && report.energy == 0.0 && values(&report) == [0.0; 8], "{report:?}");
        }
        let shifted = json!({"on": ["left", "left"], "value": [3, 4]});
        let report = solve(with(&solid(rectangle(1.0, 1.0), json!({"boundary": [shifted, shifted]})), common.clone()));
        assert_close(&values(&report), &[3.0, 4.0].repeat(4), 1e-9);
        assert!(report.converged && !warns(&report, "round-off"), "{report:?}");
        let report =
            solve(with(&heat(rectangle(1.0, 1.0), json!({"boundary": [{"on": "all", "value": "x"}]})), common));
        assert_close(&values(&report), &[0.0, 0.5, 0.5, 0.5], 1e-12);
    }
}
