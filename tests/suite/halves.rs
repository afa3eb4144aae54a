//! Symmetric half models, against the whole body.

use crate::cracks::plate;
use crate::grids::{Cells, Grid};
use crate::support::{assert_close, solve, warns, with};
use pufem::Report;
use serde_json::{Value, json};

/// K1 and T of a crack halfway through a 1 x 2 plate in unit tension, by hp finite elements in NGSolve.
pub const EDGE: [f64; 2] = [3.54119563, -0.410198];

#[track_caller]
pub fn only_tip(report: &Report) -> [f64; 2] {
    assert_eq!(report.tips.len(), 1, "{report:?}");
    [report.tips[0].k1, report.tips[0].t_stress]
}

/// Turns a point about the origin, after mirroring it in the x axis if `flip` is -1.
pub fn turned(angle: f64, flip: f64) -> impl Fn([f64; 2]) -> [f64; 2] + Copy {
    let (sin, cos) = angle.sin_cos();
    move |[x, y]| [cos * x - sin * flip * y, sin * x + cos * flip * y]
}

/// Half of that plate. The end of its ligament is `bend` off the crack's line.
fn half(place: impl Fn([f64; 2]) -> [f64; 2], bend: f64, boundary: Value) -> Value {
    let outline = json!([
        {"at": place([0.0, 0.0]), "name": "face"}, {"at": place([0.5, 0.0]), "name": "ligament"}, place([1.0, bend]),
        {"at": place([1.0, 1.0]), "name": "top"}, place([0.0, 1.0]),
    ]);
    with(&plate(json!([])), json!({"geometry": {"outline": outline}, "boundary": boundary}))
}

#[test]
fn a_half_model_has_the_whole_bodys_factors_at_any_angle() {
    for (angle, flip) in [(0.0, 1.0), (0.0, -1.0), (0.7, 1.0), (3.9, -1.0)] {
        // A pressure on the faces is the remote tension, less a uniform stress across the crack.
        for (loaded, pressure) in [("top", -1), ("face", 1)] {
            let boundary = json!([{"on": "ligament", "normal": 0}, {"on": loaded, "pressure": pressure}]);
            let report = solve(half(turned(angle, flip), 0.0, boundary));
            assert_close(&only_tip(&report), &EDGE, 1e-6);
            assert_close(&[report.tips[0].g, report.tips[0].k2], &[0.91 * EDGE[0] * EDGE[0], 0.0], 1e-6);
            assert!(report.converged && report.warnings.is_empty(), "{report:?}");
        }
    }
}

#[test]
fn a_partial_value_is_a_roller_and_a_normal_traction_is_a_pressure() {
    for (angle, value, traction) in [(0.0, json!([null, 2]), [0, 1]), (90_f64, json!([0, null]), [-1, 0])] {
        let boundary = json!([{"on": "ligament", "value": value}, {"on": "face", "traction": traction}]);
        assert_close(&only_tip(&solve(half(turned(angle.to_radians(), 1.0), 0.0, boundary))), &EDGE, 1e-6);
    }
}

#[test]
fn rounding_may_bend_the_line_of_symmetry() {
    for bend in [1e-12, -1e-11, 1e-10, -1e-9, 1e-8, -1e-7, 1e-6, -1e-5] {
        let boundary =
            json!([{"on": "ligament", "normal": 0}, {"on": "face", "pressure": 1}, {"on": "top", "value": [0, 0]}]);
        let run = |bend: f64| only_tip(&solve(half(|at| at, bend, boundary.clone())));
        assert_close(&run(bend), &run(0.0), 1e-4);
    }
}

#[test]
fn a_half_model_may_be_a_mesh_file_with_few_digits() {
    for (order, digits, cells) in [(1, 16, Cells::Quads), (1, 6, Cells::Triangles), (2, 6, Cells::Mixed)] {
        let place = turned(0.4, 1.0);
        let file = Grid { digits, ..Grid::new([9, 8], cells, order) }.write(place);
        let boundary = json!([{"on": "bottom", "pressure": 1}, {"on": "top", "value": [0, 0]},
            {"on": {"segment": [place([0.5, 0.0]), place([1.0, 0.0])]}, "normal": 0}]);
        let rest = json!({"geometry": file.geometry(), "boundary": boundary, "discretization": {"order": 4}});
        let drawn =
            json!([{"on": "face", "pressure": 1}, {"on": "ligament", "normal": 0}, {"on": "top", "value": [0, 0]}]);
        let expected = only_tip(&solve(half(|at| at, 0.0, drawn)));
        assert_close(&only_tip(&solve(with(&plate(json!([])), rest))), &expected, 1e-3);
    }
}

#[test]
fn a_clamp_makes_no_tip_and_a_closed_half_is_warned_of() {
    let held = |condition: Value| solve(half(|at| at, 0.0, json!([condition, {"on": "top", "pressure": 1}])));
    assert!(held(json!({"on": "ligament", "value": [0, 0]})).tips.is_empty());
    let closed = held(json!({"on": "ligament", "normal": 0}));
    assert_close(&only_tip(&closed), &EDGE.map(|factor| -factor), 1e-6);
    assert!(warns(&closed, "if the roller is a line of symmetry") && closed.corners.len() == 1, "{closed:?}");
}
