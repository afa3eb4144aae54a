//! Solving on mesh files: rates, patch tests, groups, facets and loose parts.

use crate::grids::{Cells, Grid, MeshFile, ring, wavy};
use crate::solve::{assert_error_below, heat, lined_ring, reactions, solid, values};
use crate::support::{assert_bad_input, assert_close, solve, warns, with};
use serde_json::{Value, json};
use std::f64::consts::{FRAC_PI_2, TAU};

/// Smooth solutions on the unit square with varying materials, held on the left and the bottom and loaded elsewhere.
fn smooth_problems(geometry: Value) -> [Value; 3] {
    let boundary = |value: &Value, key: &str, right: Value, top: Value| json!([{"on": ["left", "bottom"], "value": value}, {"on": "right", key: right}, {"on": "top", key: top}]);
    let parameters = json!({"u": "exp(2*x + y)", "g": "exp(x)"});
    // The flux is g u (5, 5).
    let conductor = json!({"parameters": parameters, "material": {"conductivity": [["2*g", "g"], ["g", "3*g"]]},
        "source": "-20*g*u", "exact": "u", "boundary": boundary(&json!("u"), "flux", json!("5*g*u"), json!("5*g*u"))});
    // Both Lamé constants are g, and the stress is g u (5, -1, -1).
    let exact = json!(["u", "-u"]);
    let stress = json!({"parameters": parameters, "material": {"young": "8/3*g", "poisson": "1/3"}, "exact": exact,
        "source": ["-14*g*u", "4*g*u"],
        "boundary": boundary(&exact, "traction", json!(["5*g*u", "-g*u"]), json!(["-g*u", "-g*u"]))});
    let strain = with(&stress, json!({"physics": "plane_strain", "material": {"young": "2.5*g", "poisson": 0.25}}));
    [heat(geometry.clone(), conductor), solid(geometry.clone(), stress), solid(geometry, strain)]
}

#[test]
fn every_cell_and_physics_converges_at_its_rate() {
    let kinds = [
        (Cells::Triangles, "tensor"),
        (Cells::Quads, "tensor"),
        (Cells::Quads, "serendipity"),
        (Cells::Mixed, "serendipity"),
    ];
    for ((cells, family), order) in kinds.into_iter().flat_map(|kind| (1..=4).map(move |order| (kind, order))) {
        let files =
            [1, 2].map(|k| Grid::new([k * if order == 1 { 24 } else { 8 }; 2], cells, 1 + order % 2).write(wavy));
        let settings = json!({"discretization": {"order": order, "family": family, "enrichment": "none"}});
        for physics in 0..3 {
            let problem = |file: &MeshFile| with(&smooth_problems(file.geometry())[physics], settings.clone());
            let [coarse, fine] = files.each_ref().map(|file| solve(problem(file)).error.unwrap());
            let rates = [coarse.energy / fine.energy, coarse.l2 / fine.l2 / 2.0].map(f64::log2);
            let expected = order as f64 - 0.25..order as f64 + 0.5;
            assert!(
                rates.iter().all(|rate| expected.contains(rate)),
                "{cells:?} {family} {order} {physics}: {rates:?}"
            );
        }
    }
}

#[test]
fn patch_tests_hold_at_every_order_that_can_follow_the_cells() {
    for (shape_order, order) in (1..=3).flat_map(|shape_order| (shape_order..=10).map(move |p| (shape_order, p))) {
        let file =
            Grid { seed: order as u64, ..Grid::new([2, 3], Cells::Mixed, shape_order) }.write(|at| ring(1.2)(wavy(at)));
        let discretization = json!({"order": order});
        let boundary = json!([{"on": "all", "value": "1 + 2*x"}, {"on": "bottom", "flux": -2}]);
        let rest = json!({"material": {"conductivity": [[2, 1], [1, 3]]}, "boundary": boundary, "exact": "1 + 2*x",
            "discretization": discretization});
        assert_error_below(&solve(heat(file.geometry(), rest)), 1e-8);
        let exact = json!(["x - 2*y", "y + 2*x + 1"]);
        let boundary = json!([{"on": "all", "pressure": -4}, {"on": "top", "value": exact}, {"on": "bottom", "normal": "-2*x - 1"}]);
        let rest = json!({"boundary": boundary, "exact": exact, "discretization": discretization});
        assert_error_below(&solve(solid(file.geometry(), rest)), 1e-8);
    }
}

#[test]
fn numbering_and_units_change_nothing() {
    let results = |cells: Cells, enrichment: &str, seed: u64, angle: f64, scale: f64, shift: f64| {
        let (sin, cos) = angle.sin_cos();
        let place = |[x, y]: [f64; 2]| [scale * (cos * x - sin * y) + shift, scale * (sin * x + cos * y) + shift];
        let file = Grid { seed, ..Grid::new([4, 4], cells, 1) }.write(|at| place(wavy(at)));
        let boundary =
            json!([{"on": "left", "value": [0, 0]}, {"on": "right", "normal": 0}, {"on": "top", "pressure": 1}]);
        let regions = json!([{"on": "east", "material": {"young": 30, "poisson": 0.2}}]);
        let rest = json!({"boundary": boundary, "regions": regions, "probes": [place([0.8, 0.3])],
            "discretization": {"enrichment": enrichment}});
        let report = solve(solid(file.geometry(), rest));
        let length = |vector: &[f64]| vector[0].hypot(vector[1]) / scale;
        let (probe, support) = (&report.probes[0], &reactions(&report)[2..]);
        [report.energy / scale.powi(2), length(probe.value.as_slice()), probe.von_mises.unwrap(), length(support)]
    };
    // No rule is exact on a distorted quadrilateral, and beside a corner round-off may decide which one it gets.
    let kinds = [(Cells::Mixed, "none", 1e-9), (Cells::Triangles, "auto", 1e-8), (Cells::Mixed, "auto", 1e-5)];
    let moves = [(2, 0.0, 1.0, 0.0), (3, 1.0, 1e-6, 0.0), (4, 2.5, 1e6, 0.0), (5, 4.0, 1.0, 1e5)];
    for (cells, enrichment, tolerance) in kinds {
        let reference = results(cells, enrichment, 1, 0.0, 1.0, 0.0);
        for (seed, angle, scale, shift) in moves {
            assert_close(&results(cells, enrichment, seed, angle, scale, shift), &reference, tolerance);
        }
    }
}

#[test]
fn regions_come_from_groups_or_outlines() {
    let material = json!({"conductivity": 3});
    let outline = json!([[1, -1], [3, -1], [3, 2], [1, 2]]);
    for region in [json!({"on": "copper", "material": material}), json!({"outline": outline, "material": material})] {
        let rest = json!({"regions": [region], "boundary": [{"on": "origin", "value": 0}, {"on": "left", "flux": -3},
            {"on": "right", "flux": 3}], "exact": "min(3*x, 2 + x)", "material": {"conductivity": 1},
            "discretization": {"size": 0.1}});
        let report = solve(heat(json!({"mesh": "meshes/two_materials.msh"}), rest));
        assert_error_below(&report, 1e-9);
        assert!(report.dofs > 800 && report.warnings.is_empty(), "{report:?}");
    }
}

#[test]
fn segments_may_end_inside_an_edge() {
    for cells in [Cells::Quads, Cells::Triangles] {
        let file = Grid::new([3, 3], cells, 2).write(wavy);
        let strip = |from: f64, to: f64| json!({"segment": [[from, 1], [to, 1]]});
        let boundary = json!([{"on": "bottom", "value": 0}, {"on": strip(0.1, 0.8), "flux": "2*x"},
            {"on": strip(0.45, 0.5), "flux": 0}, {"on": strip(0.9, 7.0), "flux": 1}]);
        let report = solve(heat(file.geometry(), json!({"boundary": boundary})));
        assert_close(&reactions(&report), &[-(0.63 - 0.0475 + 0.1)], 1e-10);
    }
}

#[test]
fn abaqus_sets_and_surfaces_carry_conditions() {
    let boundary = json!([{"on": "FIXED", "value": [0, 0]}, {"on": "loaded", "traction": [1, "-y"]}]);
    let report = solve(solid(json!({"mesh": "meshes/bracket.inp"}), json!({"boundary": boundary})));
    assert_close(&reactions(&report), &[-20.0, 200.0], 1e-10);
    assert!(report.corners.iter().any(|corner| corner.at == [20.0, 20.0]), "{report:?}");
}

#[test]
fn collapsed_quadratic_quadrilaterals_are_triangles() {
    let nodes = [[0.0, 0.0], [2.0, 0.0], [0.0, 2.0], [1.0, 0.0], [1.2, 1.2], [0.0, 1.0]];
    for cell in [[1, 2, 3, 1, 4, 5, 6, 1], [1, 2, 2, 3, 4, 2, 5, 6], [3, 3, 2, 1, 3, 5, 4, 6]] {
        let file = MeshFile::of_cells(&nodes, &[&cell], "");
        let report = solve(heat(file.geometry(), json!({"boundary": [{"on": "all", "value": "x"}]})));
        assert_close(&[2.0 * report.energy], &[2.0 + 1.6 / 3.0], 1e-12);
    }
}

#[test]
fn rollers_slide_along_meshed_curves() {
    for (shape_order, order, limit) in [(1, 1, 0.08), (1, 2, 0.02), (1, 5, 0.02), (2, 2, 3e-3), (2, 5, 1e-3)] {
        for (angle, count, rollers) in [(1.0, 8, &["right", "top", "bottom"][..]), (TAU, 48, &["right"])] {
            let uneven = |[u, v]: [f64; 2]| ring(angle)([u, v + 0.03 * (TAU * v).sin()]);
            let file = Grid { digits: 6, ..Grid::new([8, count], Cells::Quads, shape_order) }.write(uneven);
            let problem = lined_ring(file.geometry(), rollers, json!({"order": order}));
            let report = solve(with(&problem, json!({"probes": [[2.0 * 0.43f64.cos(), 2.0 * 0.43f64.sin()]]})));
            assert_error_below(&report, limit);
            assert!(values(&report).iter().all(|u| u.abs() < 2e-3) && report.corners.is_empty(), "{report:?}");
            if angle == TAU {
                assert_bad_input(with(&problem, json!({"source": ["-y", "x"]})), &["free to rotate about"]);
            }
        }
    }
}

#[test]
fn a_meshed_roller_lets_the_body_turn() {
    // Turning the inner rim strains nothing.
    for shape_order in [1, 2] {
        let file = Grid::new([3, 32], Cells::Mixed, shape_order).write(ring(TAU));
        let boundary = json!([{"on": "left", "value": ["-y", "x"]}, {"on": "right", "normal": 0}]);
        let report = solve(solid(file.geometry(), json!({"boundary": boundary, "probes": [[2, 0]]})));
        assert_close(&values(&report), &[0.0, 2.0], 2e-3);
    }
}

#[test]
fn rounded_coordinates_do_not_hold_a_slope() {
    let file = Grid { digits: 6, ..Grid::new([6, 2], Cells::Quads, 1) }.write(|[u, v]| [u + 5.0, v + u / 7.0]);
    let rest = json!({"boundary": [{"on": "bottom", "normal": 0}], "source": [0, -1]});
    assert_bad_input(solid(file.geometry(), rest), &["free to slide along", "0.1414"]);
}

#[test]
fn facets_are_no_corners_but_real_corners_are() {
    for (shape_order, count) in [(1, 4), (1, 12), (2, 4)] {
        let file = Grid::new([3, count], Cells::Mixed, shape_order).write(ring(FRAC_PI_2));
        let symmetric = json!([{"on": ["top", "bottom"], "normal": 0}, {"on": "left", "pressure": 1}]);
        let run = |boundary: &Value, enrichment: &str| {
            solve(solid(file.geometry(), json!({"boundary": boundary, "discretization": {"enrichment": enrichment}})))
        };
        assert!(run(&symmetric, "auto").corners.is_empty(), "{shape_order} {count}");
        assert_eq!(run(&symmetric, "auto").dofs, run(&symmetric, "none").dofs, "{shape_order} {count}");
        let clamped =
            json!([{"on": "top", "normal": 0}, {"on": "bottom", "value": [0, 0]}, {"on": "left", "pressure": 1}]);
        let report = run(&clamped, "auto");
        assert!(report.corners.len() == 2 && report.corners.iter().all(|corner| corner.at[1] == 0.0), "{report:?}");
    }
    // Two entries meet on a facet of the hole.
    let file = Grid::new([2, 16], Cells::Quads, 1).write(ring(TAU));
    let facet = json!({"segment": [[1, 0], [(TAU / 16.0).cos(), (TAU / 16.0).sin()]]});
    let boundary = json!([{"on": "right", "value": 0}, {"on": "left", "flux": 1}, {"on": facet, "flux": 2}]);
    let report = solve(heat(file.geometry(), json!({"boundary": boundary})));
    assert!(report.corners.is_empty(), "{report:?}");
}

const TWO_SQUARES: [[f64; 2]; 8] =
    [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [2.0, 1.0], [2.0, 2.0], [1.0, 2.0], [1.2, 1.0]];

#[test]
fn each_part_is_checked_on_its_own() {
    let file = MeshFile::of_cells(&TWO_SQUARES, &[&[1, 2, 3, 4], &[8, 5, 6, 7]], "*Nset, nset=wall\n1, 4\n");
    let boundary = json!([{"on": "all", "pressure": -4}, {"on": "wall", "value": ["x", "y"]}]);
    let problem = solid(file.geometry(), json!({"boundary": boundary, "exact": ["x", "y"]}));
    let report = solve(problem.clone());
    assert_error_below(&report, 1e-10);
    assert!(!warns(&report, "touch"), "{report:?}");
    assert_bad_input(with(&problem, json!({"source": [0, -10]})), &["loose part around (1.55, 1.5)", "(0, -9)"]);
}

#[test]
fn a_hinge_passes_nothing_and_says_so() {
    for cells in [[&[1, 2, 3, 4][..], &[3, 5, 6, 7]], [&[3, 5, 6, 7], &[1, 2, 3, 4]]] {
        let file = MeshFile::of_cells(&TWO_SQUARES, &cells, "*Nset, nset=wall\n1, 4\n");
        let rest = json!({"boundary": [{"on": "wall", "value": [0, 0]}], "source": [0, -1]});
        assert_bad_input(solid(file.geometry(), rest), &["loose part around (1.5, 1.5)", "(0, -1)"]);
        let rest = json!({"boundary": [{"on": {"point": [1, 1]}, "value": 3}], "probes": [[0, 0], [2, 2]]});
        let report = solve(heat(file.geometry(), rest));
        assert_close(&values(&report), &[3.0, 3.0], 1e-12);
        assert!(warns(&report, "touch at (1, 1)"), "{report:?}");
    }
}

#[test]
fn cells_that_are_not_joined_are_reported() {
    let held = json!({"boundary": [{"on": {"segment": [[0, 0], [2, 0]]}, "value": 0}], "source": 1});
    let nodes = [[0., 0.], [1., 0.], [1., 1.], [0., 1.], [2., 0.], [2., 1.], [1., 0.5], [2., 0.5], [1., 0.], [1., 1.]];
    let unmerged = MeshFile::of_cells(&nodes, &[&[1, 2, 3, 4], &[9, 5, 6, 10]], "");
    assert!(warns(&solve(heat(unmerged.geometry(), held.clone())), "touch at (1, "));
    let nodes = [[0., 0.], [1., 0.], [1., 1.], [0., 1.], [2., 0.], [2., 1.], [1., 0.5], [2., 0.5], [1., 2.], [1., -1.]];
    let cells = [&[1, 2, 3, 4][..], &[2, 5, 8, 7], &[7, 8, 6, 3], &[4, 3, 9], &[3, 6, 9]];
    assert!(warns(&solve(heat(MeshFile::of_cells(&nodes, &cells, "").geometry(), held)), "hanging node at (1, 0.5)"));
}

#[test]
fn a_region_that_just_misses_the_outline_and_a_forgotten_material_are_warned_of() {
    let warnings = |right: f64, material: Value| {
        let region = json!({"outline": [[0.5, -1], [right, 0.5], [0.5, 2]], "material": {"conductivity": 400}});
        let problem = json!({
            "physics": "diffusion", "geometry": {"outline": [[0, 0], [1, 0], [1, 1], [0, 1]]}, "regions": [region],
            "boundary": [{"on": "all", "value": "x"}], "discretization": {"order": 1},
        });
        solve(with(&problem, material)).warnings.join("\n")
    };
    assert_eq!(warnings(1.0, json!({"material": {"conductivity": 1}})), "");
    let both = warnings(0.99999, json!({}));
    assert!(both.contains("misses another edge by 1.0e-5") && both.contains("the conductivity is 1"), "{both}");
}
