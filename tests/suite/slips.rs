//! Input that is a little off, or at the edge of what the mesh can show: the answer is right, or a warning says why
//! not.

use crate::cracks::{on_grid, plate};
use crate::grids::{Cells, Grid, MeshFile, ring};
use crate::halves::{only_tip, turned};
use crate::solve::{assert_error_below, heat, reactions, rectangle, solid, values};
use crate::support::{assert_bad_input, assert_close, solve, warns, with};
use serde_json::{Value, json};
use std::f64::consts::{PI, TAU};

#[test]
fn a_segment_takes_its_whole_load_on_rounded_nodes() {
    for (digits, order, [from, to]) in [(5, 1, [0.0, 1.0]), (5, 2, [0.21, 0.83]), (4, 1, [0.4, 0.45])] {
        let place = turned(0.576, 1.0);
        let file = Grid { digits, ..Grid::new([2, 6], Cells::Quads, order) }.write(|[u, v]| place([2.0 * u, v]));
        let problem = |x: f64| {
            let segment = json!({"segment": [place([x, from]), place([x, to])]});
            heat(file.geometry(), json!({"boundary": [{"on": "left", "value": 0}, {"on": segment, "flux": 1}]}))
        };
        assert_close(&reactions(&solve(problem(2.0))), &[from - to], 1e-4);
        assert_bad_input(problem(2.0004), &["misses it by", "e-4", "more digits"]);
    }
}

#[test]
fn a_segment_takes_one_face_of_a_foil_and_names_an_edge_that_it_just_misses() {
    let foil = Grid::new([4, 1], Cells::Quads, 1).write(|[u, v]| [u, 2e-5 * v]);
    let boundary = json!([{"on": "left", "value": 0}, {"on": {"segment": [[0, 0], [1, 0]]}, "flux": 1}]);
    let rest = json!({"boundary": boundary, "discretization": {"enrichment": "none"}});
    assert_close(&reactions(&solve(heat(foil.geometry(), rest.clone()))), &[-1.0], 1e-5);
    let bent = Grid::new([2, 2], Cells::Quads, 1).write(|[u, v]| [u, v + (u - 0.5).max(0.0) * 4e-3]);
    let report = solve(heat(bent.geometry(), rest));
    assert_close(&reactions(&report), &[-0.5], 1e-9);
    assert!(warns(&report, "misses it by 2.0e-3"), "{report:?}");
}

#[test]
fn a_group_of_points_and_curves_holds_both() {
    let file = MeshFile::new(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n0 1 \"held\"\n1 1 \"held\"\n$EndPhysicalNames\n\
         $Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n\
         $Elements\n3\n1 15 2 1 3 3\n2 1 2 1 4 4 1\n3 3 2 2 1 1 2 3 4\n$EndElements\n",
    );
    let rest = json!({"source": 1, "boundary": [{"on": "held", "value": 2}], "probes": [[1, 1], [0, 0.5]]});
    assert_close(&values(&solve(heat(file.geometry(), rest))), &[2.0, 2.0], 1e-12);
}

#[test]
fn split_curved_cells_still_pass_the_patch_test() {
    for order in [2, 3] {
        let file = Grid::new([2, 2], Cells::Quads, order).write(ring(1.4));
        let exact = json!(["x + 2*y", "3*y - x"]);
        let rest = json!({"boundary": [{"on": "all", "value": exact}], "exact": exact,
            "discretization": {"order": order, "size": 0.3}});
        assert_error_below(&solve(solid(file.geometry(), rest)), 1e-9);
    }
}

#[test]
fn corners_with_little_room_keep_their_enrichment() {
    // Between two electrodes the conductance grows by ln(10) / pi for each decade by which their gap shrinks.
    let energy = |gap: f64| {
        let boundary = json!([{"on": {"segment": [[0, 0], [0.5, 0]]}, "value": 0},
            {"on": {"segment": [[0.5 + gap, 0], [1, 0]]}, "value": 1}]);
        let rest = json!({"boundary": boundary, "discretization": {"divisions": [2, 2], "order": 4}});
        solve(heat(rectangle(1.0, 1.0), rest)).energy
    };
    assert_close(&[2.0 * (energy(5e-6) - energy(5e-3))], &[1e3_f64.ln() / PI], 1e-3);
}

#[test]
fn parts_that_overlap_are_warned_of() {
    for ([x, y], side, overlaps) in [([0.8, 0.0], 1.0, true), ([0.3, 0.3], 0.2, true), ([1.0, 0.0], 1.0, false)] {
        let square = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let nodes = [square, square.map(|[u, v]| [x + side * u, y + side * v])].concat();
        let file = MeshFile::of_cells(&nodes, &[&[1, 2, 3, 4], &[5, 6, 7, 8]], "");
        let report = solve(heat(file.geometry(), json!({"boundary": [{"on": "all", "value": "x"}]})));
        assert_eq!(warns(&report, "overlap"), overlaps, "{report:?}");
    }
}

#[test]
fn a_ring_with_an_unmerged_seam_is_warned_of() {
    let corners = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0], [1.0, 0.0]];
    let nodes = [corners, corners.map(|at| at.map(|c| 2.0 * c))].concat();
    for (last, is_cut) in [([4, 9, 10, 5], true), ([4, 9, 6, 1], false)] {
        let file = MeshFile::of_cells(&nodes, &[&[1, 6, 7, 2], &[2, 7, 8, 3], &[3, 8, 9, 4], &last], "");
        let report = solve(heat(file.geometry(), json!({"boundary": [{"on": "all", "value": "x"}]})));
        assert_eq!(warns(&report, "cut the mesh through"), is_cut, "{report:?}");
    }
}

#[test]
fn a_material_without_a_value_at_the_tip_leaves_its_k() {
    let young = |formula: &str| json!({"material": {"young": formula, "poisson": 0.3}, "parameters": {"d": "hypot(x - 0.5, y - 1)"}});
    let run = |formula: &str| {
        only_tip(&solve(with(&on_grid(&plate(json!([[[0, 1], [0.5, 1]]])), "quad", [6, 12], 3), young(formula))))
    };
    assert_close(&run("sin(d)/d"), &run("1 - d^2/6 + d^4/120 - d^6/5040 + d^8/362880"), 1e-6);
}

#[test]
fn a_mouth_on_a_meshed_hole_is_no_tip() {
    let run = |count: usize, start: f64| {
        let file = Grid::new([6, count], Cells::Quads, 1).write(ring(TAU));
        let path = [start, 1.4].map(|radius| turned(0.1, 1.0)([radius, 0.0]));
        let rest = json!({"boundary": [{"on": "right", "pressure": -1}], "cracks": [{"path": path}]});
        solve(solid(file.geometry(), rest))
    };
    for count in [16, 40] {
        let report = run(count, 1.0);
        assert_close(&only_tip(&report), &only_tip(&run(count, 0.5)), 1e-6);
        assert!(warns(&report, "extended to the mesh's boundary"), "{report:?}");
        assert_eq!(run(count, 1.1).tips.len(), 2);
    }
}

fn on_both_meshes(problem: Value) -> [pufem::Report; 2] {
    [with(&problem, json!({"discretization": {"order": 2}})), on_grid(&problem, "quad", [5, 9], 2)].map(solve)
}

#[test]
fn a_ligament_that_is_tiny_or_is_closed_gets_a_warning() {
    for report in on_both_meshes(plate(json!([[[2e-4, 1], [0.5, 1]]]))) {
        assert!(report.tips.len() == 2 && warns(&report, "only 2.0e-4 from another feature"), "{report:?}");
    }
    for report in on_both_meshes(plate(json!([[[0.2, 1], [0.5, 1]], [[0.500001, 1], [0.8, 1]]]))) {
        assert!(report.tips.len() == 4 || warns(&report, "was joined"), "{report:?}");
    }
    // The cure that the warning names.
    let parted = json!([[[0.2, 1], [0.499, 1], [0.5, 1]], [[0.500001, 1], [0.501, 1], [0.8, 1]]]);
    for report in on_both_meshes(plate(parted)) {
        assert!(report.tips.len() == 4 && !warns(&report, "was joined"), "{report:?}");
    }
    for report in on_both_meshes(plate(json!([[[0, 1], [0.5, 1]], [[0.25, 1], [0.4, 1.4]]]))) {
        assert!(!warns(&report, "only"), "{report:?}");
    }
}

#[test]
fn a_point_force_on_a_crack_names_its_face() {
    for (path, across) in [([[0.2, 1.0], [0.8, 1.0]], 1), ([[0.5, 1.4], [0.5, 0.6]], 0)] {
        let loaded = |at: [f64; 2]| {
            let force = [0, 1].map(|axis| f64::from(axis == across));
            let boundary = json!([{"on": {"segment": [[0, 0], [1, 0]]}, "value": [0, 0]}, {"on": {"point": at}, "traction": force}]);
            on_both_meshes(with(&plate(json!([path])), json!({"boundary": boundary})))
        };
        for report in loaded([0.5, 1.0]) {
            // The force opens the crack if it acts on the face towards which it points.
            let face = [["left", "right"], ["lower", "upper"]][across][usize::from(report.tips[0].k1 > 0.0)];
            assert!(warns(&report, &format!("its {face} face alone")), "{report:?}");
        }
        assert!(loaded(path[0]).iter().all(|report| !warns(report, "face alone")));
    }
}

/// K1 of a shallow edge crack under unit tension.
fn shallow_k(depth: f64) -> f64 {
    1.121_522_255 * (PI * depth).sqrt()
}

#[test]
fn a_tiny_flaw_reaches_its_tolerance() {
    let report = solve(plate(json!([[[0, 1], [1e-5, 1]]])));
    assert_close(&[report.tips[0].k1], &[shallow_k(1e-5)], 1e-6);
    assert!(report.converged && report.warnings.is_empty(), "{report:?}");
}

#[test]
fn a_crack_that_barely_enters_is_solved_or_told_from_one_that_misses() {
    let problem = plate(json!([[[-0.1, 1], [1e-6, 1]]]));
    let file = Grid::new([5, 9], Cells::Quads, 1).write(|[u, v]| [u, 2.0 * v]);
    let meshed = solve(with(&problem, json!({"geometry": file.geometry(), "discretization": {"order": 4}})));
    assert_close(&only_tip(&meshed)[..1], &[shallow_k(1e-6)], 1e-3);
    assert_bad_input(problem, &["cracks[0]", "enters the body", "start its path on the boundary"]);
    let cured = solve(with(&plate(json!([[[0, 1], [1e-6, 1]]])), json!({"discretization": {"order": 4}})));
    assert_close(&only_tip(&cured)[..1], &[shallow_k(1e-6)], 1e-3);
    assert_bad_input(plate(json!([[[-0.1, 1], [-1e-6, 1]]])), &["cracks[0]", "outside"]);
}
