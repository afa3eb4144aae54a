//! The numerical manifold methods, against closed forms, finite elements and the table of Zhang, Yang and Wang.

use crate::support::{assert_bad_input, assert_close, json, pufem, solve, with};
use pufem::Report;
use serde_json::{Value, json};
use std::f64::consts::{PI, TAU};

fn methods() -> [Value; 3] {
    [json!({"method": "nmm"}), json!({"method": "nmm", "cell": "quad"}), json!({"method": "inmm"})]
}

fn covered(problem: &Value, method: &Value, divisions: [usize; 2]) -> Value {
    with(problem, json!({"discretization": with(method, json!({"divisions": divisions}))}))
}

fn solid(geometry: Value, more: Value) -> Value {
    with(&json!({"physics": "plane_strain", "material": {"young": 1, "poisson": 0.3}, "geometry": geometry}), more)
}

fn square() -> Value {
    json!([[0, 0], [1, 0], [1, 1], [0, 1]])
}

fn circle(center: [f64; 2], radius: f64) -> Value {
    json!({"circle": {"center": center, "radius": radius}})
}

fn energy_error(problem: Value) -> f64 {
    solve(problem).error.unwrap().energy
}

/// A linear field must come out, whether the whole boundary is held or loaded.
fn assert_patch_tests(geometry: Value, divisions: [usize; 2]) {
    let (linear, swelling) = (json!(["0.1 + x + 0.3*y", "0.7*y - 0.5*x"]), json!(["0.52*x", "0.52*y"]));
    let held = solid(geometry.clone(), json!({"exact": linear, "boundary": [{"on": "all", "value": linear}]}));
    let free = solid(geometry, json!({"exact": swelling, "boundary": [{"on": "all", "pressure": -1}]}));
    for problem in methods().iter().flat_map(|method| [&held, &free].map(|p| covered(p, method, divisions))) {
        let error = energy_error(problem.clone());
        assert!(error < 2e-6, "{error:e} in {problem}");
    }
}

fn random_bodies(count: usize) {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..count {
        let corners = random.usize(4..8);
        let vertex = |k: usize| {
            let (angle, radius) = (TAU * (k as f64 + 0.3 * random.f64()) / corners as f64, 0.7 + 0.6 * random.f64());
            [radius * angle.cos(), radius * angle.sin()]
        };
        let outline: Vec<[f64; 2]> = (0..corners).map(vertex).collect();
        let hole = circle([0.1 * random.f64(), 0.0], 0.02 + 0.2 * random.f64());
        assert_patch_tests(json!({"outline": outline, "holes": [hole]}), [random.usize(1..8), random.usize(1..8)]);
    }
}

#[test]
fn random_bodies_pass_the_patch_tests() {
    random_bodies(3);
}

#[test]
#[ignore = "a long campaign"]
fn many_random_bodies_pass_the_patch_tests() {
    random_bodies(300);
}

#[test]
fn slivers_pass_the_patch_tests() {
    for gap in [1e-3, 1e-7, 5e-10, 0.0] {
        let [a, b, c] = [0.25, 0.5, 0.75].map(|line| line + gap);
        assert_patch_tests(json!({"outline": [[0, 0], [1, 0], [1, b], [b, b], [a, c], [a, 1], [0, 1]]}), [4, 4]);
        assert_patch_tests(json!({"outline": square(), "holes": [circle([0.5, 0.5], 0.25 - gap)]}), [4, 4]);
    }
}

#[test]
fn a_sliver_along_a_held_edge_does_not_lock_the_improved_method() {
    let exact = "exp(x) * sin(y)";
    let error = |top: f64| {
        let geometry = json!({"outline": [[0, 0], [1, 0], [1, top], [0.5, top], [0.5, 1], [0, 1]]});
        let boundary = json!([{"on": "all", "value": exact}]);
        let problem = json!({"physics": "diffusion", "geometry": geometry, "exact": exact, "boundary": boundary});
        energy_error(covered(&problem, &methods()[2], [8, 8]))
    };
    assert!([1e-2, 1e-4, 1e-8].iter().all(|gap| error(0.5 + gap) < 2.0 * error(0.5)));
}

#[test]
fn the_rates_hold_on_a_curved_body() {
    let exact = "ln(r) + x*y";
    let geometry = json!({"outline": circle([0.1, 0.05], 2.0), "holes": [circle([0.0, 0.0], 1.0)]});
    let boundary = json!([{"on": "all", "value": exact}]);
    let ring = json!({"physics": "diffusion", "geometry": geometry, "exact": exact, "boundary": boundary});
    let cubic = json!({"method": "nmm", "order": 3});
    for (method, expected) in methods().iter().chain([&cubic]).zip([1.0, 1.0, 2.0, 3.0]) {
        let [coarse, fine] = [12, 24].map(|n| energy_error(covered(&ring, method, [n, n])));
        assert!((coarse / fine).log2() > expected - 0.2, "{method}: {coarse:e}, {fine:e}");
    }
}

#[test]
fn only_the_improved_method_has_one_stress_at_a_node() {
    let around = (0..6).map(|k| 0.3 + f64::from(k) * PI / 3.0).map(|t| [0.5 + 1e-8 * t.cos(), 0.5 + 1e-8 * t.sin()]);
    let boundary = json!([{"on": {"segment": [[0, 0], [0, 1]]}, "value": [0, 0]}]);
    let more = json!({"source": [0, 1], "boundary": boundary, "probes": around.collect::<Vec<_>>()});
    let jump = |method: &Value| {
        let probes = solve(covered(&solid(json!({"outline": square()}), more.clone()), method, [4, 4])).probes;
        probes.iter().map(|probe| (probe.stress.unwrap()[2] - probes[0].stress.unwrap()[2]).abs()).fold(0.0, f64::max)
    };
    assert!(jump(&methods()[0]) > 0.1 && jump(&methods()[2]) < 1e-6);
}

#[test]
fn curved_rollers_leave_a_disc_free_to_turn() {
    let more = json!({"boundary": [{"on": "all", "normal": 0.1}], "exact": ["0.1*(x - 3)", "0.1*y"]});
    let disc = solid(json!({"outline": circle([3.0, 0.0], 1.0)}), more);
    methods().iter().for_each(|method| assert!(energy_error(covered(&disc, method, [5, 6])) < 1e-6, "{method}"));
}

#[test]
fn a_convecting_wall_is_the_same_at_any_place_and_scale() {
    for (origin, length) in [(0.0, 1.0), (1e6, 1.0), (0.0, 1e-9), (-3e12, 1e9)] {
        let at = |x: f64, y: f64| [origin + length * (0.8 * x - 0.6 * y), origin + length * (0.6 * x + 0.8 * y)];
        let [a, b, c, d] = [at(0.0, 0.0), at(2.0, 0.0), at(2.0, 1.0), at(0.0, 1.0)];
        let boundary = json!([
            {"on": {"segment": [d, at(0.0, 0.3)]}, "value": 10},
            {"on": {"segment": [a, at(0.0, 0.3)]}, "value": 10},
            {"on": {"segment": [b, c]}, "convection": {"h": 2.0 / length, "ambient": 0}},
        ]);
        let (geometry, probes) = (json!({"outline": [a, b, c, d]}), [at(1.0, 0.4), c]);
        let wall = json!({"physics": "diffusion", "geometry": geometry, "boundary": boundary, "probes": probes});
        for method in methods() {
            let Report { probes, reactions, .. } = solve(covered(&wall, &method, [7, 5]));
            let values = probes.iter().map(|probe| probe.value).chain(reactions.iter().map(|reaction| reaction.value));
            assert_close(&values.map(|value| value.as_slice()[0]).collect::<Vec<_>>(), &[6.0, 2.0, 2.8, 1.2], 1e-6);
        }
    }
}

#[test]
fn the_slope_settles_as_with_finite_elements_and_its_base_bears_its_weight() {
    let folder = tempfile::tempdir().unwrap();
    let [vtk, svg] = ["slope.vtu", "slope.svg"].map(|name| folder.path().join(name).display().to_string());
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/manifold_slope.json");
    let (result, area) = (json(&["solve", file, "--vtk", &vtk, "--plot", &svg]), 130.0 * 30.0 + 65.0 * 40.0);
    assert_close(&[result["reactions"][0]["value"][1].as_f64().unwrap()], &[1.962e4 * area], 1e-9);
    let mut fitted = pufem_input::read_problem(file.as_ref(), &[]).unwrap();
    fitted.discretization = Default::default();
    let settlement = pufem_run::solve(|| pufem_body::build(&fitted), &Default::default()).unwrap().report.probes[0]
        .value
        .as_slice()[1];
    assert_close(&[result["probes"][0]["value"][1].as_f64().unwrap()], &[settlement], 2e-3);
    let cover = json(&["mesh", file]);
    assert_close(&[cover["area"].as_f64().unwrap()], &[area], 1e-13);
    assert_eq!(cover["nodes"].as_u64().map(|nodes| 2 * nodes), result["dofs"].as_u64());
}

#[test]
fn a_crack_or_a_gap_parts_the_patches() {
    let ends = [[[0, 0], [1, 0]], [[0, 1], [1, 1]]];
    let boundary = json!([{"on": {"segment": ends[0]}, "value": 0}, {"on": {"segment": ends[1]}, "value": 1}]);
    let geometry = json!({"outline": square()});
    let cracks = json!([{"path": [[-1, 0.3], [0.4, 0.55], [1, 0.5]]}]);
    let probes = [[0.4, 0.549], [0.4, 0.551]];
    let cut =
        json!({"physics": "diffusion", "geometry": geometry, "boundary": boundary, "cracks": cracks, "probes": probes});
    let slot = json!([[0.05, 0.5495], [0.95, 0.5495], [0.95, 0.5505], [0.05, 0.5505]]);
    let slotted = with(&cut, json!({"cracks": [], "geometry": {"outline": square(), "holes": [slot]}}));
    for method in methods() {
        let values = |problem: &Value| {
            let probes = solve(covered(problem, &method, [12, 12])).probes;
            [0, 1].map(|k| probes[k].value.as_slice()[0])
        };
        assert_close(&values(&cut), &[0.0, 1.0], 1e-7);
        let [below, above] = values(&slotted);
        assert!(above - below > 0.4, "{method}: {below}, {above}");
    }
}

fn edge_crack(tip: [f64; 2]) -> Value {
    let ends = json!([{"segment": [[0, 0], [1, 0]]}, {"segment": [[0, 2], [1, 2]]}]);
    let more = json!({"boundary": [{"on": ends, "pressure": -1}], "cracks": [{"path": [[0, 1], tip]}]});
    solid(json!({"outline": [[0, 0], [1, 0], [1, 2], [0, 2]]}), more)
}

#[test]
fn tips_have_the_k_of_finite_elements() {
    let [linear, _, improved] = methods();
    let k = |problem: Value| solve(problem).tips.iter().flat_map(|tip| [tip.k1, tip.k2]).collect::<Vec<_>>();
    for problem in [[0.5, 1.0], [0.47, 1.21]].map(edge_crack) {
        let expected = k(with(&problem, json!({"tolerance": 1e-5})));
        for (method, tolerance) in [(&linear, 3e-2), (&improved, 3e-3), (&json!({"method": "nmm", "order": 3}), 1e-4)] {
            assert_close(&k(covered(&problem, method, [16, 32])), &expected, tolerance);
        }
    }
}

#[test]
fn what_is_not_supported_is_refused() {
    let plate = with(&edge_crack([0.5, 1.0]), json!({"discretization": {"method": "inmm"}}));
    let region = json!([{"outline": square(), "material": {"young": 2, "poisson": 0.3}}]);
    for (changes, word) in [
        (json!({"tolerance": 1e-3}), "tolerance"),
        (json!({"geometry": {"mesh": "meshes/bracket.inp"}}), "geometry.mesh"),
        (json!({"regions": region}), "regions"),
        (json!({"joints": [{"path": [[0, 0.5], [1, 0.5]], "stiffness": 1, "width": 0.1}]}), "joints"),
        (json!({"discretization": {"method": "inmm", "cell": "quad"}}), "triangles"),
        (json!({"discretization": {"method": "inmm", "order": 2}}), "discretization.order"),
        (json!({"discretization": {"method": "inmm", "radial": {"q": 2}}}), "singular"),
        (json!({"discretization": {"method": "inmm", "radial": {"c": 1e12}}}), "singular"),
        (
            json!({"discretization": {"method": "inmm", "divisions": [4, 8]}}),
            "too coarse for the crack tip at (0.5, 1)",
        ),
        (json!({"discretization": {"method": "nmm", "size": 1e-7}}), "memory"),
        (json!({"discretization": {"method": "nmm", "neighbours": "ring"}}), "\"inmm\""),
        (json!({"discretization": {"penalty": 1e6}}), "\"nmm\""),
    ] {
        assert_bad_input(with(&plate, changes), &[word]);
    }
}

#[test]
fn the_study_has_the_papers_table_the_nullity_and_the_rates() {
    let folder = tempfile::tempdir().unwrap();
    let run = pufem(&["study", "manifold", "--out", folder.path().to_str().unwrap()]);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    crate::release::assert_study_files("manifold", folder.path());
    let column = |file: &str, method: &str, column: usize| -> Vec<f64> {
        let text = std::fs::read_to_string(folder.path().join(format!("{file}.csv"))).unwrap();
        let rows = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
        rows.filter(|row| row[0] == method).map(|row| row[column].parse().unwrap()).collect()
    };
    // The paper's rows, to the digits of an independent NumPy program. Its iNMM row is that of the 4-point rule.
    for (method, expected, tolerance) in [
        ("Quad4", [18.2992, 22.0792, 23.4304, 23.8176], 1e-3),
        ("Quad8", [23.7083, 23.8837, 23.9346, 23.9551], 1e-3),
        ("Trig3 (NMM)", [16.9301, 21.1969, 23.0715, 23.6957], 1e-4),
        ("Quad4 (NMM)", [19.7199, 22.5612, 23.5413, 23.8459], 1e-4),
        ("iNMM as printed", [22.1754, 23.6519, 23.8793, 23.9305], 1e-3),
        ("iNMM 4-point rule", [22.4311, 23.8016, 23.9318, 23.9636], 2e-3),
    ] {
        assert_close(&column("cook", method, 3), &expected, tolerance / 24.0);
    }
    assert_eq!(column("cook", "iNMM by default", 2), [22.0, 60.0, 183.0, 622.0]);
    for (method, rate) in [("Trig3 (NMM)", 1.0), ("iNMM as printed", 1.5), ("iNMM by default", 2.0)] {
        assert_eq!(column("nullity", method, 3), [3.0; 5]);
        let errors = column("shear", method, 4);
        assert_close(&[(errors[2] / errors[3]).log2()], &[rate], 0.04);
    }
    assert!(column("moment", "iNMM by default", 4)[3] < 1e-6);
    assert!(["slope", "plate"].iter().all(|body| column(body, "iNMM by default", 4)[3] < 5e-3));
}
