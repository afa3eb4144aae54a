//! Peaks, resultants and lines against closed forms, each within its own error.

use crate::support::{assert_bad_input, assert_close, pufem, solve, warns, with};
use pufem::{Peak, Problem, Report};
use serde_json::{Value, json};
use std::f64::consts::PI;

fn rectangle([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> Value {
    json!([{"at": [x0, y0], "name": "bottom"}, {"at": [x1, y0], "name": "right"},
        {"at": [x1, y1], "name": "top"}, {"at": [x0, y1], "name": "left"}])
}

fn circle(center: [f64; 2], radius: f64, name: &str) -> Value {
    json!({"circle": {"center": center, "radius": radius}, "name": name})
}

/// The true error may be three times the estimate, which must meet the tolerance.
#[track_caller]
fn assert_honest(found: f64, error: Option<f64>, truth: f64, tolerance: f64) {
    let error = error.expect("it has an error");
    assert!((found - truth).abs() <= 3.0 * error + 1e-12 * truth.abs(), "{found} ± {error:e} is not {truth}");
    assert!(error <= tolerance * truth.abs(), "{found} ± {error:e}");
}

fn first(report: &Report, kind: &str) -> Peak {
    report.peaks[kind][0]
}

#[test]
fn a_small_hole_has_kirschs_peaks_in_steel_and_in_rubber() {
    for (physics, nu) in [("plane_stress", 0.3), ("plane_strain", 0.4999)] {
        let report = solve(json!({
            "physics": physics, "material": {"young": 3, "poisson": nu}, "stress_tolerance": 1e-4,
            "geometry": {"outline": rectangle([-1e4; 2], [1e4; 2]), "holes": [circle([0.0; 2], 1.0, "hole")]},
            "boundary": [{"on": ["top", "bottom"], "pressure": -1}], "probes": [[0, 1], [2, 0]],
        }));
        assert!(report.converged && report.unbounded.is_empty());
        for peak in &report.peaks["principal"][..2] {
            assert_honest(peak.value, peak.error.map(|error| error + 1e-7), 3.0, 1.01e-4);
            assert_close(&[peak.at[0].abs(), peak.at[1]], &[1.0, 0.0], 2e-2);
        }
        assert_honest(report.probes[0].principal.unwrap()[1], report.probes[0].stress_error, -1.0, 3.1e-4);
        assert_honest(report.probes[1].stress.unwrap()[1], report.probes[1].stress_error, 1.21875, 3e-4);
    }
}

#[test]
fn peaks_inside_cells_are_found_on_the_solution_and_ranked() {
    // Maxima of 3 and 1 and a minimum of -2, none on a vertex.
    let bump = |x: f64, y: f64| format!("exp(-40 * ((x - {x})^2 + (y - {y})^2))");
    let laplacian = |x: f64, y: f64| format!("(6400 * ((x - {x})^2 + (y - {y})^2) - 160) * {}", bump(x, y));
    let sum = |of: &dyn Fn(f64, f64) -> String| {
        format!("3 * {} - 2 * {} + {}", of(0.61, 0.53), of(1.77, 0.44), of(2.93, 0.57))
    };
    let report = solve(json!({
        "physics": "diffusion", "geometry": {"outline": rectangle([0.0; 2], [3.5, 1.0])}, "stress_tolerance": 1e-5,
        "source": format!("-({})", sum(&laplacian)), "boundary": [{"on": "all", "value": sum(&bump)}],
    }));
    let (highest, lowest) = (&report.peaks["highest"], first(&report, "lowest"));
    assert_honest(highest[0].value, highest[0].error, 3.0, 2e-5);
    assert_honest(highest[1].value, highest[1].error, 1.0, 6e-5);
    assert_honest(lowest.value, lowest.error, -2.0, 3e-5);
    assert_close(&[highest[0].at, highest[1].at, lowest.at].concat(), &[0.61, 0.53, 2.93, 0.57, 1.77, 0.44], 1e-3);
    let steepest = first(&report, "flux");
    assert_honest(steepest.value, steepest.error, 3.0 * (80.0 / 1_f64.exp()).sqrt(), 1.1e-5);
}

#[test]
fn a_singular_point_is_listed_with_its_intensity_and_is_never_a_peak() {
    let exact = "r^(2/3) * sin(2/3 * mod(theta, 2*pi))";
    let problem = json!({
        "physics": "diffusion", "geometry": {"outline": [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]},
        "boundary": [{"on": "all", "value": exact}],
    });
    for settings in [json!({}), json!({"order": 3}), json!({"enrichment": "none"})] {
        let report = solve(with(&problem, json!({"discretization": settings})));
        // The flux is 2/3 r^(-1/3), which has no local maximum.
        assert!(report.peaks["flux"].is_empty(), "{:?}", report.peaks);
        let pole = report.unbounded[0];
        assert_close(
            &[pole.at[0], pole.at[1], pole.exponent, pole.intensity.unwrap()],
            &[0.0, 0.0, 2.0 / 3.0, 1.0],
            1e-3,
        );
    }
}

#[test]
fn a_crack_along_the_load_hides_no_peak_and_one_solve_has_no_errors() {
    let report = solve(json!({
        "physics": "plane_stress", "material": {"young": 1, "poisson": 0.3}, "discretization": {"order": 4},
        "geometry": {"outline": rectangle([0.0; 2], [4.0, 2.0])}, "cracks": [{"path": [[1, 1], [2, 1]]}],
        "boundary": [{"on": ["left", "right"], "pressure": -5}], "probes": [[3, 1]],
    }));
    assert_close(&[first(&report, "von_mises").value], &[5.0], 1e-6);
    assert_eq!(
        [first(&report, "von_mises").error, report.probes[0].stress_error, report.resultants[0].error],
        [None; 3]
    );
}

#[test]
fn each_material_has_its_own_peak() {
    let report = solve(json!({
        "physics": "diffusion", "geometry": {"outline": rectangle([0.0; 2], [2.0, 2.0])}, "material": {"conductivity": 1},
        "regions": [{"outline": rectangle([0.0, 1.0], [2.0, 2.0]).as_array().unwrap().iter().map(|v| &v["at"]).collect::<Vec<_>>(),
            "material": {"conductivity": 7}}],
        "boundary": [{"on": "left", "value": 0}, {"on": "right", "value": 2}],
    }));
    let found: Vec<f64> = report.peaks["flux"].iter().flat_map(|peak| [peak.value, peak.material as f64]).collect();
    assert_close(&found, &[7.0, 1.0, 1.0, 0.0], 1e-9);
}

#[test]
fn the_gradient_at_a_convex_corner_is_zero() {
    let polygon: Vec<[f64; 2]> = (0..18).map(|k| f64::from(k) * PI / 9.0).map(|t| [t.cos(), t.sin()]).collect();
    let report = solve(json!({
        "physics": "diffusion", "geometry": {"outline": polygon}, "source": 2, "tolerance": 1e-3,
        "boundary": [{"on": "all", "value": 0}], "probes": [polygon[0], polygon[5]],
    }));
    assert!(report.probes.iter().all(|probe| probe.gradient == Some([0.0; 2]) && probe.gradient_error == Some(0.0)));
}

#[test]
fn heat_flows_do_not_depend_on_the_datum() {
    // An eccentric pipe, whose shape factor is known.
    let truth = 0.1 * 2.0 * PI / ((1.0 + 0.04 - 0.36_f64) / 0.4).acosh();
    for datum in [0.0, 293.15, 1e5] {
        let report = solve(json!({
            "physics": "diffusion", "geometry": {"outline": circle([0.0; 2], 1.0, "outer"), "holes": [circle([0.6, 0.0], 0.2, "inner")]},
            "boundary": [{"on": "inner", "value": datum + 0.1}, {"on": "outer", "convection": {"h": 1e-3, "ambient": 0}},
                {"on": "outer", "value": datum}],
        }));
        assert_honest(
            report.reactions[0].value.as_slice()[0],
            report.reactions[0].error.map(|e| e + 1e-15 * datum),
            truth,
            1e-6,
        );
        assert_close(&[report.resultants[0].length, report.resultants[1].length], &[0.4 * PI, 0.0], 1e-12);
    }
    // A strong film beside a held wall, whose energy in kelvin is nearly all datum.
    let flow = |ambient: f64| {
        let report = solve(json!({
            "physics": "diffusion", "geometry": {"outline": rectangle([0.0; 2], [1.0; 2])}, "tolerance": 1e-5,
            "boundary": [{"on": "all", "convection": {"h": 300, "ambient": ambient}}, {"on": "left", "value": ambient + 0.1}],
        }));
        (report.resultants[1].value.as_slice()[0], report.resultants[1].error)
    };
    // The series of the square's eigenfunctions cos(m (y - 1/2)), with m tan(m / 2) = h.
    let term = |n: u32| {
        let m = (0..40).fold(1.0_f64, |m, _| 2.0 * (PI * f64::from(n) + (300.0 / m).atan()));
        let ratio = (m * m.tanh() + 300.0) / (m + 300.0 * m.tanh());
        0.1 * m * ratio * (2.0 * (m / 2.0).sin() / m).powi(2) / (0.5 + m.sin() / (2.0 * m))
    };
    let truth: f64 = (0..200_000).map(term).sum();
    for (value, error) in [0.0, 293.15].map(flow) {
        assert_honest(value, error.map(|error| error + 2e-8), truth, 1.1e-5);
    }
}

#[test]
fn conditions_in_one_entry_act_together() {
    let heat = solve(json!({
        "physics": "diffusion", "geometry": {"outline": rectangle([0.0; 2], [4.0, 2.0])},
        "boundary": [{"on": "left", "value": 0}, {"on": "right", "flux": 1, "convection": {"h": 1, "ambient": 0}},
            {"on": "top", "flux": 0}],
    }));
    let (right, top) = (&heat.resultants[1], &heat.resultants[2]);
    assert_close(&[right.value.as_slice()[0], right.mean.unwrap(), top.mean.unwrap()], &[0.4, 0.8, 0.4], 1e-11);
    let (lowest, highest) = (top.lowest.unwrap(), top.highest.unwrap());
    assert_close(&[lowest.value, lowest.at[0], highest.value, highest.at[0]], &[0.0, 0.0, 0.8, 4.0], 1e-11);

    // Simple shear: the rollers carry the traction along them, and the wall takes the rest.
    let sheared = json!({
        "physics": "plane_stress", "material": {"young": 2.6, "poisson": 0.3}, "exact": ["3 * y", 0],
        "geometry": {"outline": rectangle([0.0; 2], [2.0, 1.0])},
        "boundary": [{"on": "bottom", "value": [0, 0]}, {"on": "top", "normal": 0, "traction": [3, 9]},
            {"on": "left", "value": ["3 * y", null], "traction": [0, -3]}, {"on": "right", "traction": [0, 3]}],
    });
    let report = solve(sheared.clone());
    assert!(report.error.unwrap().energy < 1e-8);
    assert_close(&[first(&report, "von_mises").value], &[27_f64.sqrt()], 1e-7);
    let top = &report.resultants[1];
    assert_close(&[top.value.as_slice(), &[top.moment.unwrap()]].concat(), &[6.0, 0.0, -6.0], 1e-9);
    let entry = |conditions: Value| with(&sheared, json!({"boundary": [with(&json!({"on": "top"}), conditions)]}));
    assert_bad_input(entry(json!({"value": [0, 0], "pressure": 1})), &["boundary[0]", "nothing free"]);
    assert_bad_input(entry(json!({"normal": 0, "pressure": 1})), &["boundary[0]", "pressure"]);
    assert_bad_input(entry(json!({"normal": 0, "value": [0, null]})), &["boundary[0]", "both"]);
}

#[test]
fn a_curved_support_far_from_the_origin_balances_the_moment() {
    let center = [500.0, -300.0];
    let report = solve(json!({
        "physics": "plane_strain", "material": {"young": 1, "poisson": 0.2}, "tolerance": 1e-8,
        "geometry": {"outline": circle(center, 2.0, "rim"), "holes": [circle(center, 1.0, "hub")]},
        "boundary": [{"on": "hub", "value": [0, 0]}, {"on": "rim", "traction": ["1 - (y + 300)", "x - 500"]}],
    }));
    let truth = 16.0 * PI + 300.0 * 4.0 * PI;
    assert_close(&[report.resultants[0].moment.unwrap(), report.resultants[1].moment.unwrap()], &[-truth, truth], 1e-9);
}

fn beam(lines: Value) -> Value {
    json!({
        "physics": "plane_stress", "material": {"young": 1e3, "poisson": 0.3}, "lines": lines,
        "geometry": {"outline": rectangle([0.0, -1.0], [20.0, 1.0]), "holes": [circle([15.0, 0.2], 0.4, "hole")]},
        "boundary": [{"on": "left", "value": [0, 0]}, {"on": "right", "traction": [3, -1]}],
    })
}

#[test]
fn sections_carry_the_load_whatever_they_cross() {
    let sections = [[[8.0, -1.0], [8.0, 1.0]], [[14.0, 1.0], [16.0, -1.0]], [[0.0, -1.0], [1.0, 1.0]]];
    let report = solve(beam(sections.iter().map(|[from, to]| json!({"from": from, "to": to, "points": 11})).collect()));
    for (line, sign) in report.lines.iter().zip([1.0, -1.0, 1.0]) {
        for (found, truth) in line.resultant.as_slice().iter().zip([6.0, -2.0]) {
            assert_honest(*found, line.resultant_error.map(|error| error + 1e-6), sign * truth, 3e-2);
        }
    }
    let [square, through_hole] = [&report.lines[0], &report.lines[1]];
    assert_honest(square.membrane.unwrap()[0], square.stress_error, 3.0, 2e-2);
    assert_honest(square.bending.unwrap()[0], square.stress_error, 36.0, 2e-3);
    assert_close(&[square.points[10].distance, square.points[10].probe.at[1]], &[2.0, 1.0], 1e-14);
    assert!(through_hole.points.len() == 9 && warns(&report, "lines[1]: a length of 7.483e-1 lies outside"));
}

#[test]
fn a_line_on_the_boundary_follows_its_curve() {
    let report = solve(json!({
        "physics": "diffusion", "geometry": {"outline": circle([0.0; 2], 3.0, "outer"), "holes": [circle([0.0; 2], 1.0, "bore")]},
        "boundary": [{"on": "bore", "flux": 2}, {"on": "outer", "value": 0}], "lines": [{"on": "bore", "points": 9}],
    }));
    let line = &report.lines[0];
    assert_close(
        &[line.resultant.as_slice()[0], line.length, line.points[4].distance],
        &[4.0 * PI, 2.0 * PI, PI],
        1e-9,
    );
    for pair in line.points.windows(2) {
        let [[x, y], [next_x, next_y]] = [pair[0].probe.at, pair[1].probe.at];
        // The body is on the left, so a hole is followed clockwise.
        assert_close(
            &[x * next_y - y * next_x, pair[0].probe.value.as_slice()[0]],
            &[-0.5_f64.sqrt(), 2.0 * 3_f64.ln()],
            1e-5,
        );
    }
}

#[test]
fn bad_lines_are_refused() {
    assert_bad_input(beam(json!([{"from": [0, 5], "to": [9, 5]}])), &["lines[0]", "outside the body"]);
    assert_bad_input(beam(json!([{"from": [1, 0]}])), &["lines[0]", "\"to\""]);
    assert_bad_input(beam(json!([{"on": "hol"}])), &["lines[0].on", "hole"]);
    assert_bad_input(beam(json!([{"from": [1, 0], "to": [2, 0], "points": 1}])), &["lines[0].points"]);
}

#[test]
fn point_loads_converge_away_from_their_points() {
    // The Brazilian disc.
    let report = solve(json!({
        "physics": "plane_stress", "material": {"young": 1, "poisson": 0.25}, "probes": [[0, 0], [0, 1]],
        "geometry": {"outline": circle([0.0; 2], 1.0, "rim")}, "tolerance": 1e-4,
        "boundary": [{"on": {"point": [0, 1]}, "traction": [0, -1]}, {"on": {"point": [0, -1]}, "traction": [0, 1]}],
    }));
    assert!(report.converged && report.unbounded.len() == 2 && report.probes[1].error.is_none());
    assert_honest(report.probes[0].stress.unwrap()[1], report.probes[0].stress_error, -3.0 / PI, 2e-3);
    assert!(report.peaks["von_mises"].is_empty(), "{:?}", report.peaks);
}

#[test]
fn a_redundant_point_support_never_passes_for_converged() {
    let report = solve(json!({
        "physics": "plane_stress", "material": {"young": 1, "poisson": 0.3}, "tolerance": 1e-3,
        "geometry": {"outline": rectangle([0.0; 2], [2.0, 1.0])},
        "boundary": [{"on": "left", "value": [0, 0]}, {"on": {"point": [2, 0]}, "value": [null, 0]}, {"on": "top", "pressure": 1}],
    }));
    assert!(!report.converged && warns(&report, "single point"), "{:?}", report.warnings);
}

#[test]
fn a_missed_stress_tolerance_counts_only_if_the_user_gave_it() {
    // The gradient of these data is infinite at the origin, where no corner is.
    let problem = json!({
        "physics": "diffusion", "geometry": {"outline": circle([1.0, 0.0], 1.0, "rim")}, "tolerance": 1e-3,
        "boundary": [{"on": "all", "value": "r^0.8 * cos(0.8 * theta)"}],
    });
    let [unasked, asked] = [problem.clone(), with(&problem, json!({"stress_tolerance": 1e-3}))].map(solve);
    assert!(unasked.converged && warns(&unasked, "stress tolerance"), "{:?}", unasked.warnings);
    assert!(!asked.converged && warns(&asked, "stress tolerance"));
}

#[test]
fn a_later_failure_keeps_the_best_result() {
    let report = solve(json!({
        "physics": "diffusion", "geometry": {"outline": rectangle([0.0; 2], [1.0; 2])}, "tolerance": 1e-7,
        "source": "sqrt(hypot(x - 0.31, y - 0.43) - 2e-3)", "boundary": [{"on": "all", "value": 0}],
        "discretization": {"order": 3},
    }));
    assert!(!report.converged && warns(&report, "a finer solve failed (source:") && report.energy > 0.0);
}

#[test]
fn a_point_just_outside_is_refused_by_the_library() {
    let problem = json!({"physics": "diffusion", "geometry": {"outline": rectangle([0.0; 2], [1.0; 2])},
        "boundary": [{"on": "all", "value": "x"}]});
    let solution = pufem::solve(&Problem::from_json(&problem.to_string()).unwrap()).unwrap();
    assert_close(solution.at([1.0 + 1e-9, 0.5]).unwrap().value.as_slice(), &[1.0], 1e-12);
    assert!(solution.at([1.0 + 5e-5, 0.5]).unwrap_err().to_string().contains("outside the body"));
}

#[test]
fn the_summary_leads_with_the_peak_and_the_csv_file_has_every_point() {
    let folder = tempfile::tempdir().unwrap();
    let [file, csv] = ["beam.json", "beam.csv"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let problem = with(&beam(json!([{"from": [8, -1], "to": [8, 1], "points": 3}])), json!({"probes": [[8, 1]]}));
    std::fs::write(&file, problem.to_string()).unwrap();
    let summary = pufem(&["solve", &file, "--csv", &csv]).stdout;
    assert!(summary.starts_with("Peaks") && summary.contains("Where the stress is unbounded"), "{summary}");
    let text = std::fs::read_to_string(csv).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!((rows.len(), &rows[0][..7]), (5, &["line", "distance", "x", "y", "ux", "uy", "stress_xx"][..]));
    assert_close(&[rows[1][6], rows[3][6], rows[4][6]].map(|cell| cell.parse().unwrap()), &[-33.0, 39.0, 39.0], 1e-3);
}

#[test]
fn a_stress_whose_limit_depends_on_the_direction_peaks_in_the_worst() {
    // Airy's function r² θ, with a linear stress that lowers the rest of the edge x = 0.
    let [xx, yy, xy] = ["2*theta + sin(2*theta) - y", "2*theta - sin(2*theta) - x", "-cos(2*theta)"];
    let report = solve(json!({
        "physics": "plane_stress", "material": {"young": 1, "poisson": 0.3},
        "geometry": {"outline": rectangle([0.0; 2], [1.0; 2])},
        "boundary": [{"on": "bottom", "traction": [1, "x"]}, {"on": "left", "traction": ["y - pi", -1]},
            {"on": "right", "traction": [xx, xy]}, {"on": "top", "traction": [xy, yy]}],
    }));
    let peak = first(&report, "principal");
    assert_close(&[peak.value, peak.at[0], peak.at[1]], &[PI + 1.0, 0.0, 0.0], 1e-4);
}

#[test]
fn a_row_of_cracks_has_westergaards_k_within_the_estimate() {
    let cracks: Vec<Value> = (0..12).map(f64::from).map(|k| json!({"path": [[k + 0.3, 0], [k + 0.7, 0]]})).collect();
    let report = solve(json!({
        "physics": "plane_strain", "material": {"young": 1, "poisson": 0.3}, "cracks": cracks,
        "geometry": {"outline": rectangle([0.0, -5.0], [12.0, 5.0])},
        "boundary": [{"on": ["top", "bottom"], "pressure": -1}, {"on": ["left", "right"], "normal": 0}],
    }));
    assert!(report.converged && report.tips.len() == 24 && report.dofs < 60_000, "{} unknowns", report.dofs);
    for tip in &report.tips {
        assert_honest(tip.k1, report.error_estimate.map(|error| error * tip.k1), (0.2 * PI).tan().sqrt(), 1.01e-6);
    }
}
