//! Cracks, against closed forms, independent references, and the same crack on a mesh that follows it.

use crate::support::{assert_bad_input, assert_close, json as run_json, solve, warns, with};
use pufem::Report;
use serde_json::{Value, json};
use std::f64::consts::{FRAC_PI_4, PI, TAU};
use std::fmt::Write;
use std::path::Path;

/// K1 of a crack halfway through the plate, by hp finite elements in NGSolve.
const EDGE_K1: f64 = 3.54119563;
const CELLS: [&str; 2] = ["quad", "triangle"];

/// A 1 x 2 plate in unit tension along y, with cracks on these paths.
pub fn plate(paths: Value) -> Value {
    json!({
        "physics": "plane_strain", "material": {"young": 1, "poisson": 0.3},
        "geometry": {"outline": [[0, 0], [1, 0], [1, 2], [0, 2]]},
        "boundary": [{"on": [{"segment": [[0, 0], [1, 0]]}, {"segment": [[0, 2], [1, 2]]}], "pressure": -1}],
        "cracks": paths.as_array().unwrap().iter().map(|path| json!({"path": path})).collect::<Vec<_>>(),
    })
}

pub fn on_grid(problem: &Value, cell: &str, divisions: [usize; 2], order: usize) -> Value {
    with(problem, json!({"discretization": {"cell": cell, "divisions": divisions, "order": order}}))
}

/// The problem on a mesh that follows its cracks.
fn fitted(problem: &Value) -> Report {
    solve(with(problem, json!({"discretization": {"order": 5}})))
}

fn factors(report: &Report) -> Vec<f64> {
    report.tips.iter().flat_map(|tip| [tip.k1, tip.k2, tip.t_stress]).collect()
}

/// Williams's field with K1 = 1, K2 = 0.5 and T = 0.3, held on the edges of a square. The crack's mouth is held too.
fn williams([a, b]: [f64; 2], angle: f64) -> Value {
    let (s, c) = angle.sin_cos();
    let (x, y) = ("(c*(x-a) + s*(y-b))", "(c*(y-b) - s*(x-a))");
    let (t, size) = (format!("atan2({y}, {x})"), "1.3*sqrt(sqrt((x-a)^2 + (y-b)^2)/(2*pi))");
    let u = format!("({size}*(cos({t}/2)*(1.8 - cos({t})) + 0.5*sin({t}/2)*(3.8 + cos({t}))) + 0.273*{x})");
    let v = format!("({size}*(sin({t}/2)*(1.8 - cos({t})) - 0.5*cos({t}/2)*(cos({t}) - 0.2)) - 0.117*{y})");
    let exact = json!([format!("c*{u} - s*{v}"), format!("s*{u} + c*{v}")]);
    let changes = json!({
        "parameters": {"a": a, "b": b, "c": c, "s": s}, "boundary": [{"on": "all", "value": exact}],
        "geometry": {"outline": [[-1, -1], [1, -1], [1, 1], [-1, 1]]},
    });
    with(&plate(json!([[[a - 4.0 * c, b - 4.0 * s], [a, b]]])), changes)
}

fn williams_error(report: &Report) -> f64 {
    assert_eq!(report.tips.len(), 1, "{report:?}");
    (report.tips[0].k1 - 1.0).hypot(report.tips[0].k2 - 0.5) / 1.25_f64.sqrt()
}

#[test]
fn the_energy_norm_falls_at_rate_p_on_an_unfitted_mesh() {
    let problem = williams([0.03, 0.02], 0.4);
    let problem = with(&problem, json!({"exact": problem["boundary"][0]["value"]}));
    for (cell, order) in CELLS.into_iter().flat_map(|cell| (1..=4).map(move |order| (cell, order))) {
        let [coarse, fine] = [15, 31].map(|n| solve(on_grid(&problem, cell, [n, n], order)));
        let errors = [&coarse, &fine].map(|report| report.error.unwrap().energy);
        let rate = (errors[0] / errors[1]).ln() / (31.0_f64 / 15.0).ln();
        println!("{cell} p = {order}: error {:.1e}, rate {rate:.2}, K error {:.1e}", errors[1], williams_error(&fine));
        assert!(
            rate > order as f64 - 0.2 && coarse.warnings.is_empty(),
            "{cell} {order}: {rate} {:?}",
            coarse.warnings
        );
    }
}

/// Most tips are on or next to a line of the grid, and most cracks are along or nearly along edges or diagonals.
fn campaign(count: usize) {
    const OFFSETS: [f64; 8] = [0.0, 1e-12, 1e-9, 1e-8, 1e-6, 1e-3, 0.03, 0.0];
    for cell in CELLS {
        let mut random = fastrand::Rng::with_seed(5);
        let mut near_line = |spacing: f64, lines: std::ops::Range<i32>| {
            let offset = if random.f64() < 0.3 { random.f64() / 2.0 } else { OFFSETS[random.usize(..8)] };
            spacing * (f64::from(random.i32(lines)) + if random.bool() { offset } else { -offset })
        };
        let run = |_| {
            let (tip, angle) = ([0; 2].map(|_| near_line(1.0 / 6.0, -1..2)), near_line(FRAC_PI_4, 0..8));
            let report = solve(on_grid(&williams(tip, angle), cell, [12, 12], 2));
            // A mouth beside a corner of the square may need room, but the tip must not.
            let at_mouth =
                |warning: &String| ["(1, ", "(-1, ", " 1)", " -1)"].iter().any(|edge| warning.contains(edge));
            let mut splits = report.warnings.iter().filter(|warning| warning.contains("were split"));
            assert!(splits.all(at_mouth), "{tip:?} {angle}: {:?}", report.warnings);
            (williams_error(&report), tip, angle, warns(&report, "were split"), warns(&report, "round-off"))
        };
        let mut runs: Vec<_> = (0..count).map(run).collect();
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (median, worst) = (runs[count / 2].0, runs[count - 1].0);
        let [split, noisy] = [runs.iter().filter(|run| run.3).count(), runs.iter().filter(|run| run.4).count()];
        println!(
            "{cell}: median {median:.1e}, worst {worst:.1e}; {split} split at the mouth, {noisy} warn of round-off"
        );
        assert!(worst < 10.0 * median && median < 1e-4, "{cell}: median {median}, worst {:?}", &runs[count - 4..]);
    }
}

#[test]
fn random_positions_give_the_same_k() {
    campaign(12);
}

#[test]
#[ignore = "takes a minute"]
fn campaign_of_500_positions() {
    campaign(500);
}

#[test]
fn cracks_and_tips_on_or_next_to_nodes_and_edges() {
    for (k, gap) in [0.0, 1e-12, -1e-6, 1e-3].into_iter().enumerate() {
        let y = 1.0 + 0.1 * gap;
        // With 10 cells across the tip is at a node, and with 11 in the middle of an edge.
        for (cell, across) in [(CELLS[k % 2], 10), (CELLS[1 - k % 2], 11)] {
            let report = solve(on_grid(&plate(json!([[[0, y], [0.5, y]]])), cell, [across, 20], 2));
            assert_close(&factors(&report)[..2], &[EDGE_K1, 0.0], 5e-4);
            assert!(report.warnings.is_empty(), "{report:?}");
        }
    }
}

#[test]
fn a_tip_at_the_snapping_distance_from_a_node_stays_one_tip() {
    for offset in [1e-9, 2e-9, 3e-9, 4e-9] {
        let problem = williams([offset / 6.0, -1.0 / 6.0], 5.000001 * FRAC_PI_4);
        assert!(williams_error(&solve(on_grid(&problem, "quad", [12, 12], 2))) < 1e-4);
    }
}

#[test]
fn held_values_jump_where_the_crack_is_even_if_it_is_moved_onto_a_node() {
    for gap in [-1e-11, 1e-11] {
        assert!(williams_error(&solve(on_grid(&williams([0.0, gap], 0.0), "quad", [12, 12], 2))) < 1e-4);
    }
}

#[test]
fn unfitted_cracks_of_every_shape_agree_with_fitted_ones() {
    let stiff = json!([{"outline": [[0.5, 0], [1, 0], [1, 2], [0.5, 2]], "material": {"young": 5, "poisson": 0.3}}]);
    let problems = [
        ("interior", 2, plate(json!([[[0.3, 0.9], [0.68, 1.13]]]))),
        ("kinked", 1, plate(json!([[[0, 1], [0.35, 1], [0.55, 1.17]]]))),
        ("crossing", 4, plate(json!([[[0.25, 0.8], [0.73, 1.21]], [[0.27, 1.17], [0.72, 0.85]]]))),
        ("branching", 2, plate(json!([[[0, 1], [0.33, 1.02], [0.58, 1.2]], [[0.33, 1.02], [0.6, 0.85]]]))),
        ("T", 2, plate(json!([[[0, 1.02], [0.43, 1.02]], [[0.43, 0.8], [0.43, 1.27]]]))),
        ("near the boundary", 2, plate(json!([[[0.01, 1.03], [0.4, 1.03]]]))),
        ("near each other", 2, plate(json!([[[0, 1.03], [0.49, 1.03]], [[1, 1.04], [0.51, 1.04]]]))),
        ("over an interface", 1, with(&plate(json!([[[0, 1.03], [0.7, 1.1]]])), json!({"regions": stiff}))),
    ];
    for (k, (name, tips, problem)) in problems.into_iter().enumerate() {
        let unfitted = solve(on_grid(&problem, CELLS[k % 2], [4, 8], 3));
        assert!(unfitted.tips.len() == tips && warns(&unfitted, "were split"), "{name}: {unfitted:?}");
        let [found, expected] = [unfitted, fitted(&problem)];
        let ks = |report: &Report| report.tips.iter().flat_map(|tip| [tip.k1, tip.k2]).collect::<Vec<_>>();
        assert_close(&ks(&found), &ks(&expected), 1e-4);
        assert_close(&factors(&found), &factors(&expected), 1e-3);
    }
}

#[test]
fn a_tiny_crack_inside_one_cell_is_griffiths() {
    let (a, (s, c)) = (1e-4, 0.5_f64.sin_cos());
    let report =
        solve(on_grid(&plate(json!([[[0.6 - a * c, 1.1 - a * s], [0.6 + a * c, 1.1 + a * s]]])), "quad", [4, 8], 3));
    for tip in &report.tips {
        let scale = (PI * a).sqrt();
        assert_close(&[tip.k1 / scale, tip.k2 / scale, tip.t_stress], &[c * c, s * c, s * s - c * c], 1e-4);
    }
    assert_eq!(report.tips.len(), 2);
}

#[test]
fn slight_kinks_need_no_enrichment() {
    let mut path = vec![[0.0, 1.03], [0.4, 1.03]];
    for k in 1..=5 {
        let ([x, y], angle) = (path[k], 0.015 * k as f64);
        path.push([x + 0.02 * angle.cos(), y + 0.02 * angle.sin()]);
    }
    let problem = plate(json!([path]));
    let (rough, exact) = (solve(on_grid(&problem, "quad", [10, 20], 3)), fitted(&problem));
    assert!(rough.corners.iter().all(|corner| corner.angle < 170.0), "{:?}", rough.corners);
    assert_eq!(exact.corners.iter().filter(|corner| corner.angle > 180.0).count(), 5);
    assert_close(&factors(&rough)[..2], &factors(&exact)[..2], 1e-4);
    let estimated = solve(with(&problem, json!({"tolerance": 1e-4, "discretization": {"divisions": [5, 10]}})));
    let reference = solve(with(&problem, json!({"discretization": {"order": 6}})));
    assert_close(&factors(&estimated)[..2], &factors(&reference)[..2], estimated.error_estimate.unwrap());
}

/// A slanted crack in the plate, carried by a map of the plane, under a stress in a material of this stiffness.
fn mapped_plate(map: impl Fn(f64, f64) -> [f64; 2], backwards: bool, stress: f64, young: f64) -> Value {
    let mut path = [map(0.0, 0.9), map(0.5, 1.1)];
    path.rotate_left(usize::from(backwards));
    let corners = [map(0.0, 0.0), map(1.0, 0.0), map(1.0, 2.0), map(0.0, 2.0)];
    let changes = json!({
        "geometry": {"outline": corners}, "material": {"young": young, "poisson": 0.3},
        "boundary": [{"on": [{"segment": corners[..2]}, {"segment": corners[2..]}], "pressure": -stress}],
    });
    on_grid(&with(&plate(json!([path])), changes), "quad", [9, 17], 2)
}

#[test]
fn k_follows_rotation_reversal_reflection_and_units() {
    let read = |problem| factors(&solve(problem));
    let (plain, (s, c)) = (read(mapped_plate(|x, y| [x, y], false, 1.0, 1.0)), 2.3_f64.sin_cos());
    assert!(plain[1] > 0.1);
    assert_close(&read(mapped_plate(|x, y| [c * x - s * y, s * x + c * y], false, 1.0, 1.0)), &plain, 1e-9);
    assert_close(&read(mapped_plate(|x, y| [x, y], true, 1.0, 1.0)), &plain, 1e-9);
    assert_close(&read(mapped_plate(|x, y| [-x, y], false, 1.0, 1.0)), &[plain[0], -plain[1], plain[2]], 1e-9);
    let steel = read(mapped_plate(|x, y| [100.0 + 1e-3 * x, 1e-3 * y - 50.0], false, 1e8, 2e11));
    let k_unit = 1e8 * 1e-3_f64.sqrt();
    assert_close(&[steel[0] / k_unit, steel[1] / k_unit, steel[2] / 1e8], &plain, 1e-8);
}

#[test]
fn with_a_body_force_k_does_not_depend_on_the_ring() {
    let loads = json!({"source": ["y", "1 + x"], "boundary": [{"on": {"segment": [[0, 0], [1, 0]]}, "value": [0, 0]}]});
    let problem = with(&plate(json!([[[0, 1.03], [0.47, 1.1]]])), loads);
    let expected = factors(&fitted(&problem));
    for radius in [0.15, 0.3] {
        let settings = json!({"divisions": [10, 20], "order": 3, "enrichment": {"radius": radius}});
        assert_close(&factors(&solve(with(&problem, json!({"discretization": settings})))), &expected, 1e-4);
    }
}

#[test]
fn the_parts_of_a_severed_body_must_balance() {
    let lengthwise = solve(on_grid(&plate(json!([[[0.43, -1], [0.43, 3]]])), "quad", [3, 6], 2));
    assert_close(&[lengthwise.energy], &[0.91], 1e-10);
    let across = plate(json!([[[-1, 1.03], [2, 1.1]]]));
    assert_bad_input(on_grid(&across, "triangle", [3, 6], 2), &["loose part around", "net force"]);
    assert_bad_input(across, &["loose part around", "net force"]);
}

#[test]
fn overlapping_faces_get_a_warning() {
    let sucked = json!({"boundary": [], "cracks": [{"path": [[0, 1], [0.5, 1]], "pressure": -1}]});
    let report = solve(on_grid(&with(&plate(json!([])), sucked), "quad", [9, 17], 2));
    assert_close(&[report.tips[0].k1], &[-EDGE_K1], 1e-3);
    assert!(warns(&report, "faces overlap"));
}

#[test]
fn a_varying_pressure_gives_westergaards_k_and_t() {
    let changes = json!({
        "geometry": {"outline": [[-500, -500], [500, -500], [500, 500], [-500, 500]]}, "boundary": [],
        "cracks": [{"path": [[-1, 0], [1, 0]], "pressure": "1 + x + x^2"}],
    });
    let problem = with(&plate(json!([])), changes);
    let expected = [PI.sqrt(), 0.0, -1.0, 2.0 * PI.sqrt(), 0.0, -3.0];
    assert_close(&factors(&fitted(&problem)), &expected, 5e-5);
    assert_close(&factors(&solve(on_grid(&problem, "quad", [3, 3], 3))), &expected, 2e-4);
}

#[test]
fn a_slit_in_a_conductor_is_a_corner() {
    let problem = json!({
        "physics": "diffusion", "geometry": {"outline": [[-1, -1], [1, -1], [1, 1], [-1, 1]]},
        "boundary": [{"on": "all", "value": "-2*sqrt(r)*sin(theta/2)"}], "cracks": [{"path": [[-1, 0], [0, 0]]}],
    });
    for report in [fitted(&problem), solve(on_grid(&problem, "triangle", [9, 9], 4))] {
        let tip = &report.corners[0];
        assert!(report.tips.is_empty() && tip.at == [0.0; 2] && tip.angle == 360.0, "{report:?}");
        assert_close(&[tip.exponents[0], tip.intensities[0].unwrap()], &[0.5, 2.0], 1e-6);
    }
}

/// The plate as a file of 10 x 20 quadrilaterals, with its inner nodes moved, or doubled along the edge crack.
fn plate_mesh(folder: &Path, distortion: f64, slit: bool) -> Value {
    let mut random = fastrand::Rng::with_seed(3);
    let mut text = String::from("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n236\n");
    for (tag, node) in (1..).zip((0..231).chain(110..115)) {
        let (i, j) = (node % 11, node / 11);
        let inner = f64::from(i % 10 != 0 && j % 20 != 0);
        let [x, y] = [i, j].map(|k| (f64::from(k) + inner * distortion * (2.0 * random.f64() - 1.0)) / 10.0);
        writeln!(text, "{tag} {x} {y} 0").unwrap();
    }
    text += "$EndNodes\n$Elements\n200\n";
    for cell in 0..200 {
        let first = cell / 10 * 11 + cell % 10;
        let tag = |node: i32| 1 + if slit && cell >= 100 && (110..115).contains(&node) { node + 121 } else { node };
        let [a, b, c, d] = [first, first + 1, first + 12, first + 11].map(tag);
        writeln!(text, "{} 3 2 0 1 {a} {b} {c} {d}", cell + 1).unwrap();
    }
    let path = folder.join("plate.msh");
    std::fs::write(&path, text + "$EndElements\n").unwrap();
    json!({"geometry": {"mesh": path}, "discretization": {"order": 3}})
}

#[test]
fn mesh_files_with_distorted_cells_or_a_slit_of_doubled_nodes() {
    let folder = tempfile::tempdir().unwrap();
    let distorted = solve(with(&plate(json!([[[0, 1], [0.5, 1]]])), plate_mesh(folder.path(), 0.24, false)));
    assert_close(&factors(&distorted)[..2], &[EDGE_K1, 0.0], 2e-5);
    let slit = solve(with(&plate(json!([])), plate_mesh(folder.path(), 0.0, true)));
    assert_close(&factors(&slit)[..2], &[EDGE_K1, 0.0], 2e-5);
    let extended = solve(with(&plate(json!([[[0.5, 1], [0.7, 1.1]]])), plate_mesh(folder.path(), 0.0, true)));
    assert_close(&factors(&extended), &factors(&fitted(&plate(json!([[[0, 1], [0.5, 1], [0.7, 1.1]]])))), 2e-4);
}

#[test]
fn a_crack_from_a_hole_cuts_curved_cells() {
    let boundary =
        json!([{"on": "bottom", "normal": 0}, {"on": "left", "normal": 0}, {"on": "top", "traction": [0, 1]}]);
    let problem = with(&plate(json!([[[0.5, 0.4], [1.7, 1.1]]])), json!({"boundary": boundary}));
    let outline = json!([
        {"at": [1, 0], "name": "bottom"}, [5, 0], {"at": [5, 5], "name": "top"}, {"at": [0, 5], "name": "left"},
        {"at": [0, 1], "arc": {"center": [0, 0]}},
    ]);
    let drawn = fitted(&with(&problem, json!({"geometry": {"outline": outline}})));
    let meshed = json!({"geometry": {"mesh": "meshes/plate_with_hole.msh"}, "discretization": {"order": 3}});
    assert_close(&factors(&solve(with(&problem, meshed))), &factors(&drawn), 1e-4);
}

#[test]
fn a_tip_at_an_interface_has_its_true_exponents_and_no_k() {
    // Dundurs's parameters of the two materials.
    let (alpha, beta): (f64, f64) = (-2.0 / 3.0, -2.0 / 3.0 * 0.4 / 1.4);
    let both_ways = |region: Value, tip: [f64; 2]| {
        let regions = json!({"regions": [{"outline": region, "material": {"young": 5, "poisson": 0.3}}]});
        let problem = with(&plate(json!([[[0, tip[1]], tip]])), regions);
        let [fitted, unfitted] = [fitted(&problem), solve(on_grid(&problem, "quad", [8, 16], 3))].map(|report| {
            assert!(report.tips.is_empty(), "{report:?}");
            assert_eq!(warns(&report, "no K1 and K2"), report.interface_tips.is_empty(), "{report:?}");
            report.corners.into_iter().find(|corner| corner.angle == 360.0).unwrap()
        });
        assert_close(&[unfitted.intensities[0].unwrap()], &[fitted.intensities[0].unwrap()], 1e-4);
        unfitted
    };
    // The equation of Zak and Williams. The tip misses the interface by what a typed number might.
    let lambda = both_ways(json!([[0.5, 0], [1, 0], [1, 2], [0.5, 2]]), [0.4999997, 1.03]).exponents[0];
    let right = (alpha - beta * beta) / (1.0 - beta * beta) - 2.0 * (alpha - beta) / (1.0 - beta) * lambda * lambda;
    assert_close(&[(PI * lambda).cos()], &[right], 1e-9);
    let along = both_ways(json!([[0, 1], [1, 1], [1, 2], [0, 2]]), [0.47, 1.0]);
    let oscillation = ((1.0 - beta) / (1.0 + beta)).ln() / TAU;
    assert_close(&[along.exponents[0], along.exponents_imag[0].abs()], &[0.5, oscillation], 1e-9);
}

#[test]
fn a_tolerance_on_a_given_mesh_is_met_and_estimated_honestly() {
    for (cell, tolerance) in [("triangle", 1e-3), ("quad", 1e-6)] {
        let settings = json!({"tolerance": tolerance, "discretization": {"cell": cell, "divisions": [3, 5]}});
        let report = solve(with(&plate(json!([[[0, 1], [0.5, 1]]])), settings));
        let (error, estimate) = ((report.tips[0].k1 / EDGE_K1 - 1.0).abs(), report.error_estimate.unwrap());
        assert!(report.converged && estimate <= tolerance && error <= estimate + 3e-9, "{error} {estimate}");
    }
}

#[test]
fn three_point_bending_agrees_with_srawleys_formula() {
    let force = |x: f64, y: f64, up: f64| json!({"on": {"point": [x, y]}, "traction": [0, up]});
    let beam = json!({
        "geometry": {"outline": [[-2.25, 0], [2.25, 0], [2.25, 1], [-2.25, 1]]},
        "boundary": [force(0.0, 1.0, -1.0), force(-2.0, 0.0, 0.5), force(2.0, 0.0, 0.5)],
    });
    let (problem, a) = (with(&plate(json!([[[0, 0], [0, 0.5]]])), beam), 0.5_f64);
    let bracket = 1.99 - a * (1.0 - a) * (2.15 - 3.93 * a + 2.7 * a * a);
    let handbook = 6.0 * a.sqrt() * bracket / ((1.0 + 2.0 * a) * (1.0 - a).powf(1.5));
    let (drawn, gridded) = (fitted(&problem), solve(on_grid(&problem, "quad", [27, 7], 3)));
    for report in [drawn, gridded] {
        // The formula is 0.7% above the value from the J integral in NGSolve.
        assert_close(&factors(&report)[..2], &[handbook, 0.0], 1e-2);
        assert_close(&factors(&report)[..2], &[10.5747, 0.0], 3e-4);
    }
}

/// The first `count` big-endian triples after a word's line in a legacy VTK file.
fn triples(file: &[u8], word: &str, count: usize) -> Vec<[f64; 3]> {
    let start = file.windows(word.len()).position(|window| window == word.as_bytes()).unwrap();
    let data = &file[start + file[start..].iter().position(|&byte| byte == b'\n').unwrap() + 1..];
    let number = |k: usize| f64::from_be_bytes(data[8 * k..][..8].try_into().unwrap());
    (0..count).map(|k| [0, 1, 2].map(|c| number(3 * k + c))).collect()
}

#[test]
fn each_face_has_its_own_points_in_the_vtk_file() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["crack.json", "crack.vtk"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&input, on_grid(&williams([0.0, 0.0], 0.0), "quad", [9, 9], 3).to_string()).unwrap();
    run_json(&["solve", &input, "--vtk", &output]);
    let file = std::fs::read(output).unwrap();
    let header = String::from_utf8_lossy(&file[..400]).into_owned();
    let count = header.split("POINTS ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    let pairs = triples(&file, "POINTS", count).into_iter().zip(triples(&file, "displacement", count));
    let on_crack = pairs.filter(|([x, y, _], _)| y.abs() < 1e-12 && *x < -1e-3);
    // The faces move by 3.64 sqrt(r / 2 pi), one up and one down.
    let sides: Vec<f64> = on_crack.map(|([x, ..], u)| u[1] / (3.64 * (-x / TAU).sqrt())).collect();
    assert!(sides.iter().all(|side| (side.abs() - 1.0).abs() < 0.01), "{sides:?}");
    assert!([1.0, -1.0].iter().all(|sign| sides.iter().filter(|side| *side * sign > 0.0).count() > 5));
}
