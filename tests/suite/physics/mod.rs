//! Thickness, loads, heat, revolution, orthotropy and cases, each against closed forms or an equivalent plain problem.

mod axisymmetric;
mod cases;
mod loads;
mod orthotropic;
mod thermal;

use pufem::Report;
use serde_json::{Value, json};

/// A rectangle whose sides are named bottom, right, top and left.
fn rectangle([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> Value {
    json!({"outline": [{"at": [x0, y0], "name": "bottom"}, {"at": [x1, y0], "name": "right"},
        {"at": [x1, y1], "name": "top"}, {"at": [x0, y1], "name": "left"}]})
}

/// The results of a problem, which must be reached without a warning.
#[track_caller]
fn solve(problem: Value) -> Report {
    let report = crate::support::solve(problem);
    assert!(report.converged && report.warnings.is_empty(), "{:?}", report.warnings);
    report
}

/// K1, K2 and T of the first tip.
fn factors(report: &Report) -> [f64; 3] {
    [report.tips[0].k1, report.tips[0].k2, report.tips[0].t_stress]
}

/// A square with a slanted crack, and no loads.
fn cracked_square(physics: &str) -> Value {
    json!({"physics": physics, "geometry": rectangle([-1.0, -1.0], [1.0, 1.0]),
        "material": {"young": 100, "poisson": 0.3, "expansion": 0.01}, "cracks": [{"path": [[-0.4, -0.3], [0.4, 0.3]]}]})
}

/// The tractions of a uniform stress on all sides of a [`rectangle`].
fn tractions([xx, yy, xy]: [f64; 3]) -> Value {
    json!([{"on": "right", "traction": [xx, xy]}, {"on": "left", "traction": [-xx, -xy]},
        {"on": "top", "traction": [xy, yy]}, {"on": "bottom", "traction": [-xy, -yy]}])
}

/// K and T must not depend on the ring that they are integrated over. Returns them.
#[track_caller]
fn on_two_rings(problem: &Value, radii: [f64; 2], tolerance: f64) -> [f64; 3] {
    let [first, second] = radii.map(|radius| {
        factors(&solve(crate::support::with(problem, json!({"discretization": {"enrichment": {"radius": radius}}}))))
    });
    crate::support::assert_close(&first, &second, tolerance);
    first
}
