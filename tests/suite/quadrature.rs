//! `pufem rule`, `pufem integrate` and `pufem study quadrature`.

use crate::support::{assert_refused, command, json, pufem};
use serde_json::from_value;
use std::process::Stdio;

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

/// The number of points, and the sum for x^k / r^alpha.
fn apply_rule(flags: &str, k: i32, alpha: f64) -> (usize, f64) {
    let rule = json(&words(&format!("rule {flags}")));
    let points: Vec<Vec<f64>> = from_value(rule["points"].clone()).unwrap();
    let weights: Vec<f64> = from_value(rule["weights"].clone()).unwrap();
    let f = |point: &[f64]| point[0].powi(k) * point.iter().map(|x| x * x).sum::<f64>().powf(-0.5 * alpha);
    (points.len(), points.iter().zip(weights).map(|(point, weight)| weight * f(point)).sum())
}

#[test]
fn the_skew_triangle_is_cheap_and_flags_give_the_papers_rule() {
    let flags = "--shape triangle --vertices 1,1;3,2;1.5,2.3 --alpha 150/311";
    let (count, sum) = apply_rule(&format!("{flags} --tol 1e-13"), 2, 150.0 / 311.0);
    assert!(count <= 32 && (sum / 0.7719516641068668 - 1.0).abs() < 1e-13);
    let (count, sum) = apply_rule(&format!("{flags} --beta 4 --nsp 8"), 2, 150.0 / 311.0);
    assert!(count == 64 && (sum / 0.7719516641068668 - 1.0).abs() < 1e-7);
}

#[test]
fn three_pyramids_make_the_cube() {
    for method in ["cheapest", "duffy"] {
        let (_, sum) = apply_rule(&format!("--shape pyramid --alpha 4/3 --method {method}"), 0, 4.0 / 3.0);
        assert!((3.0 * sum / 1.326698013673701 - 1.0).abs() < 1e-12);
    }
}

#[test]
fn simplex_methods_have_the_degree_asked_for() {
    for degree in 0..=6 {
        let exact = 1.0 / f64::from((degree + 1) * (degree + 2));
        for method in ["cheapest", "dunavant", "lyness-jespersen", "split", "split --subdivide 3"] {
            let (_, sum) = apply_rule(&format!("--shape triangle --degree {degree} --method {method}"), degree, 0.0);
            assert!((sum / exact - 1.0).abs() < 1e-14, "{method} {degree}");
        }
        let (_, sum) = apply_rule(&format!("--shape tetrahedron --degree {degree} --method split"), degree, 0.0);
        assert!((sum * f64::from(degree + 3) / exact - 1.0).abs() < 1e-14);
    }
}

#[test]
fn csv_is_the_default() {
    let run = pufem(&words("rule --shape square --vertices -1,-1;1,-1;1,1;-1,1 --degree 1"));
    assert_eq!(run.stdout, "x,y,weight\n1.0,1.0,4.0\n");
    assert!(run.stderr.contains("measured from [-1.0, -1.0]"));
}

#[test]
fn integrals_are_within_their_estimates() {
    for (line, exact) in [
        ("-x^2 --shape cube", -1.0 / 3.0),
        ("1/r --shape polygon --vertices -1,-1;0,-1;0,0;1,0;1,1;-1,1 --singular 0,0 --alpha 1", 6.0 * 1f64.asinh()),
        (
            "exp(-abs(x+y/2+z/4-0.4)/0.001) --shape tetrahedron --ridge x+y/2+z/4-0.4 --width 0.001",
            0.000799973333333333,
        ),
        ("if(r<0.8,1,0) --shape square --ridge r-0.8 --width 1", 0.16 * std::f64::consts::PI),
    ] {
        let result = json(&words(&format!("integrate {line}")));
        let [value, estimate] = ["value", "error_estimate"].map(|key| result[key].as_f64().unwrap());
        assert!((value / exact - 1.0).abs() <= estimate + 1e-15 && estimate <= 1e-10, "{line}: {result}");
    }
}

#[test]
fn a_missed_tolerance_exits_with_3_and_still_prints() {
    for line in
        ["integrate sin(300*x*y) --shape square --budget 1000", "rule --shape square --alpha 1 --nsp 2 --tol 1e-9"]
    {
        let run = pufem(&words(line));
        assert!(run.status == Some(3) && !run.stdout.is_empty() && run.stderr.contains("not reached"), "{run:?}");
    }
}

#[test]
fn bad_input_is_named() {
    for (line, message) in [
        ("rule --shape triangle --alpha 2", "below 2"),
        ("integrate 1/r^3 --shape cube --alpha 3", "below 3"),
        ("rule --shape triangle --vertices 0,0;1,1;2,2", "degenerate"),
        ("rule --shape triangle --vertices 0,0;1,0", "needs 3 vertices"),
        ("rule --shape triangle --vertices 0,0;1,0,0;0,1", "vertex 2"),
        ("rule --shape polygon", "--vertices"),
        ("rule --shape cube --singular 0,0", "3 coordinates"),
        ("rule --shape square --alpha 1/0", "--alpha"),
        ("rule --shape square --alpha 1 --tol 0", "between 0 and 1"),
        ("rule --shape square --alpha 1 --method dunavant", "smooth"),
        ("rule --shape square --threads 0", "--threads"),
        ("integrate sqrt(x-0.5) --shape square", "NaN"),
        ("integrate x+ --shape square", "the integrand"),
        ("integrate x --shape square --ridge x", "--width"),
        ("integrate x --shape square --ridge x --width -1", "positive"),
    ] {
        assert_refused(&words(line), message);
    }
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let mut rule = command(&words("rule --shape triangle --subdivide 60"));
    let mut child = rule.stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_study_finds_the_papers_betas_and_beats_them() {
    let folder = tempfile::tempdir().unwrap();
    let run = pufem(&["study", "quadrature", "--out", folder.path().to_str().unwrap()]);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    crate::release::assert_study_files("quadrature", folder.path());
    let table = std::fs::read_to_string(folder.path().join("singular.csv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|line| line.split(',').collect()).collect();
    let betas: Vec<_> = rows[..5].iter().map(|row| row[3]).collect();
    assert_eq!(betas, ["beta = 1", "beta = 2", "beta = 3", "beta = 3", "beta = 3"]);
    for row in rows {
        let [paper, ours] = [4, 3].map(|back| row[row.len() - back].parse::<usize>().unwrap());
        assert!(ours < paper && folder.path().join(format!("figure{}.svg", row[0])).exists(), "{row:?}");
    }
}
