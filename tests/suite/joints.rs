//! Regularised joints against closed forms.

use crate::support::{assert_bad_input, assert_close, pufem, solve, warns, with};
use pufem::Kernel;
use pufem::Report;
use serde_json::{Value, json};
use std::f64::consts::{PI, TAU};

const KERNELS: [(&str, Kernel); 4] =
    [("laplace", Kernel::Laplace), ("gauss", Kernel::Gauss), ("hat", Kernel::Hat), ("bell", Kernel::Bell)];

fn joint(path: Value, stiffness: f64, width: f64, kernel: &str) -> Value {
    json!({"path": path, "stiffness": stiffness, "width": width, "kernel": kernel})
}

fn edge(a: [f64; 2], b: [f64; 2]) -> Value {
    json!({"segment": [a, b]})
}

/// A polygon through which the flux (1, 0) flows, if its joints let it.
fn uniform_flow(outline: &[[f64; 2]], joints: Value, discretization: Value) -> Value {
    let flux = |(&a, &b): (&[f64; 2], &[f64; 2])| json!({"on": edge(a, b), "flux": (b[1] - a[1]) / (b[0] - a[0]).hypot(b[1] - a[1])});
    let boundary: Vec<Value> = outline.iter().zip(outline.iter().cycle().skip(1)).map(flux).collect();
    json!({"physics": "diffusion", "geometry": {"outline": outline}, "boundary": boundary, "joints": joints,
           "discretization": discretization, "exact": "x"})
}

const SQUARE: [[f64; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

/// The bulk gradient must be that of `exact`, and the flux across the first joint `flux` at each station.
#[track_caller]
fn assert_uniform(problem: Value, flux: f64, tolerance: f64) -> Report {
    let report = solve(problem.clone());
    let (stations, stiffness) = (&report.joints[0].stations, problem["joints"][0]["stiffness"].as_f64().unwrap());
    assert!(report.error.unwrap().energy < tolerance && stations.len() >= 5, "{:?}\n{problem}", report.error);
    for station in stations {
        let found = [station.traction.as_slice()[0], stiffness * station.opening.as_slice()[0]];
        assert!(found.iter().all(|value| (value - flux).abs() < 30.0 * tolerance), "{station:?}\n{problem}");
    }
    report
}

fn butt_joint(degrees: f64, mut joint: Value, discretization: Value) -> Value {
    let lean = 0.2 / degrees.to_radians().tan();
    joint["path"] = json!([[1.0 - lean, 0], [1.0 + lean, 0.4]]);
    json!({"physics": "plane_stress", "geometry": {"outline": [[0, 0], [2, 0], [2, 0.4], [0, 0.4]]},
           "material": {"young": 1e4, "poisson": 0}, "joints": [joint], "discretization": discretization,
           "boundary": [{"on": edge([0.0, 0.0], [0.0, 0.4]), "value": [0, 0]}, {"on": edge([2.0, 0.0], [2.0, 0.4]), "traction": [1, 0]}],
           "probes": [[2, 0.2], [1.01, 0.13]]})
}

#[test]
fn the_butt_joint_is_exact_for_every_kernel_width_and_stiffness() {
    let meshes = [json!({"order": 1, "cell": "quad", "divisions": [20, 3]}), json!({"order": 2, "size": 0.3})];
    let cases = [(90.0, 1e-4, 0.021), (60.0, 1e-4, 1e-5), (60.0, 1e4, 0.021), (35.0, 1.0, 0.004)];
    for (k, (kernel, _)) in KERNELS.into_iter().enumerate() {
        for (c, (degrees, stiffness, width)) in cases.into_iter().enumerate() {
            let problem =
                butt_joint(degrees, joint(Value::Null, stiffness, width, kernel), meshes[(k + c) % 2].clone());
            let (report, (sin, cos), give) = (solve(problem), f64::to_radians(degrees).sin_cos(), 1e-4 / stiffness);
            let end = [2e-4 + give * sin * (2.0 - sin * sin), give * sin * sin * cos];
            assert_close(report.probes[0].value.as_slice(), &end, 1e-8);
            assert_close(&report.probes[1].stress.unwrap(), &[1.0, 0.0, 0.0], 1e-7);
            assert_close(&[report.energy], &[0.2 * end[0]], 1e-8);
            assert_eq!((report.joints[0].stations.len(), report.warnings.len()), (20, 0));
            for station in &report.joints[0].stations {
                assert_close(station.traction.as_slice(), &[sin * sin, -sin * cos], 1e-6);
                assert_close(station.opening.as_slice(), &[give * sin * sin, -2.0 * give * sin * cos], 1e-6);
            }
        }
    }
}

#[test]
fn other_rules_are_worse_and_say_so() {
    let error = |quadrature: Value| {
        let joint = with(&joint(Value::Null, 1e-4, 0.021, "laplace"), json!({"quadrature": quadrature}));
        let report = solve(butt_joint(60.0, joint, json!({"order": 1, "cell": "quad", "divisions": [31, 2]})));
        assert!(warns(&report, "joints[0].quadrature"));
        (report.probes[1].stress.unwrap()[0] - 1.0).abs()
    };
    let (gauss, adaptive) = (error(json!({"gauss": 8})), error(json!("adaptive")));
    assert!((1e-5..0.2).contains(&gauss) && adaptive < gauss, "{gauss} {adaptive}");
}

#[test]
fn random_lines_through_distorted_cells_pass_the_patch_test() {
    let mut random = fastrand::Rng::with_seed(7);
    let outline = [[-1.0, -0.8], [1.2, -1.1], [0.6, 1.0], [-0.9, 0.5]];
    for case in 0..24 {
        let ((sin, cos), shift) = ((TAU * random.f64()).sin_cos(), 0.6 * random.f64() - 0.3);
        let path = json!([[shift - 3.0 * cos, -3.0 * sin], [shift + 3.0 * cos, 3.0 * sin]]);
        let (stiffness, width) = (10f64.powf(4.0 * random.f64() - 2.0), 10f64.powf(5.0 * random.f64() - 4.5));
        let cell = ["quad", "triangle"][case / 4 % 2];
        let mesh = json!({"order": 1 + case % 3, "cell": cell, "divisions": [3, 2]});
        assert_uniform(
            uniform_flow(&outline, json!([joint(path, stiffness, width, KERNELS[case % 4].0)]), mesh),
            -sin,
            1e-7,
        );
    }
}

#[test]
fn a_band_may_lie_on_the_lines_of_the_mesh() {
    for (width, kernel) in [(0.5, "hat"), (1e-4, "laplace"), (0.25, "bell")] {
        let joints = json!([joint(json!([[0, 1], [0, -1]]), 0.5, width, kernel)]);
        assert_uniform(uniform_flow(&SQUARE, joints, json!({"order": 4, "divisions": [4, 2]})), 1.0, 1e-8);
    }
}

#[test]
fn bands_follow_curved_cells_and_stop_at_holes() {
    let circle = |radius: f64, name: &str| json!({"circle": {"center": [0, 0], "radius": radius, "name": name}});
    let ring = json!({"physics": "diffusion", "geometry": {"outline": circle(1.0, "out"), "holes": [circle(0.5, "in")]},
        "boundary": [{"on": "out", "flux": "x / r"}, {"on": "in", "flux": "-x / r"}], "exact": "x",
        "discretization": {"order": 6}});
    // The second all but touches the rim.
    for (x, width) in [(0.2, 1e-3), (0.93, 0.05)] {
        let half = f64::sqrt(1.0 - x * x);
        assert_uniform(
            with(&ring, json!({"joints": [joint(json!([[x, half], [x, -half]]), 2.0, width, "bell")]})),
            1.0,
            1e-5,
        );
    }
    // Heat circles the ring, driven through one radial joint by nothing: a joint that the flux runs along stays shut.
    let radial = |width: f64| with(&ring, json!({"joints": [joint(json!([[0.5, 0], [1, 0]]), 2.0, width, "hat")]}));
    assert_uniform(radial(0.01), 0.0, 1e-5);
    assert_bad_input(radial(0.6), &["joints[0]", "narrow the band"]);
}

#[test]
fn kinks_keep_a_flux_along_their_bisectors() {
    let zigzag = json!([[0.3, 1], [-0.2, 0.5], [0.3, 0], [0.2, -0.1], [0.5, -0.4], [-0.1, -1]]);
    for (width, kernel, cell) in [(1e-4, "laplace", "quad"), (0.06, "hat", "triangle"), (0.01, "gauss", "quad")] {
        let mesh = json!({"order": 2, "cell": cell, "divisions": [3, 3]});
        assert_uniform(
            uniform_flow(&SQUARE, json!([joint(zigzag.clone(), 0.3, width, kernel)]), mesh),
            0.5f64.sqrt(),
            1e-8,
        );
    }
}

#[test]
fn a_loop_adds_its_resistance_to_a_pipe() {
    let polygon: Vec<[f64; 2]> =
        (0..=48).map(|k| (TAU * f64::from(k) / 48.0).sin_cos()).map(|(s, c)| [0.7 * c, 0.7 * s]).collect();
    let circle = |radius: f64, name: &str| json!({"circle": {"center": [0, 0], "radius": radius, "name": name}});
    for width in [1e-4, 0.1] {
        let report = solve(json!({"physics": "diffusion",
            "geometry": {"outline": circle(1.0, "out"), "holes": [circle(0.4, "in")]},
            "boundary": [{"on": "out", "value": 0}, {"on": "in", "value": 1}], "discretization": {"order": 3},
            "joints": [joint(json!(polygon), 1.0, width, "bell")]}));
        assert_close(report.reactions[1].value.as_slice(), &[TAU / (2.5f64.ln() + 1.0 / 0.7)], 2e-3);
    }
}

#[test]
fn crossing_joints_part_the_body_in_four() {
    // u = X(x) Y(y), where X is x plus the hat's step over the stiffness.
    let profile = |t: &str| {
        format!(
            "({t} + 2 * if({t} < 0.1, max(0, 1 + ({t} - 0.1) / 0.01)^2 / 2, 1 - max(0, 1 - ({t} - 0.1) / 0.01)^2 / 2))"
        )
    };
    let (x, y) = (profile("x"), profile("y"));
    let fluxes = [format!("-{x}"), y.clone(), x, format!("-{y}")];
    let boundary: Vec<Value> =
        (0..4).map(|k| json!({"on": edge(SQUARE[k], SQUARE[(k + 1) % 4]), "flux": fluxes[k]})).collect();
    let joints = [json!([[0.1, 1], [0.1, -1]]), json!([[-1, 0.1], [1, 0.1]])].map(|path| joint(path, 0.5, 0.01, "hat"));
    let problem = uniform_flow(&SQUARE, json!(joints), json!({"order": 2, "cell": "triangle", "divisions": [3, 3]}));
    let report =
        solve(with(&problem, json!({"boundary": boundary, "probes": [[0.2, 0.2], [0, 0.2], [0, 0], [0.2, 0]]})));
    for (probe, gradient) in report.probes.iter().zip([[2.2, 2.2], [2.2, 0.0], [0.0, 0.0], [0.0, 2.2]]) {
        assert!(probe.gradient.unwrap().iter().zip(gradient).all(|(a, b)| (a - b).abs() < 1e-8), "{probe:?}");
    }
}

#[test]
fn a_tolerance_is_met_across_a_contact_conductance() {
    // u = cos(pi y) (a sinh(pi x) + b sign(x) cosh(pi x)), whose flux a pi k across x = 0 is 2 b k stiffness.
    let (stiffness, b) = (3.0, PI / 6.0);
    let exact = format!("cos(pi * y) * (sinh(pi * x) + {b} * sign(x) * cosh(pi * x))");
    let ends = [edge(SQUARE[1], SQUARE[2]), edge(SQUARE[3], SQUARE[0])];
    let report =
        solve(json!({"physics": "diffusion", "geometry": {"outline": SQUARE}, "material": {"conductivity": 5},
        "boundary": [{"on": ends, "value": exact}], "tolerance": 1e-6, "probes": [[0.3, 0]],
        "joints": [joint(json!([[0, 1], [0, -1]]), stiffness, 1e-7, "bell")]}));
    assert!(report.converged && report.warnings.is_empty(), "{:?}", report.warnings);
    assert_close(report.probes[0].value.as_slice(), &[(0.3 * PI).sinh() + b * (0.3 * PI).cosh()], 1e-6);
    for station in &report.joints[0].stations {
        assert!((station.traction.as_slice()[0] - 5.0 * PI * (PI * station.at[1]).cos()).abs() < 1e-3, "{station:?}");
    }
}

#[test]
fn held_edges_stay_exact_where_a_joint_meets_them() {
    let turned = |[x, y]: [f64; 2]| [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y];
    let corners = SQUARE.map(turned);
    let side = |k: usize| edge(corners[k], corners[(k + 1) % 4]);
    let problem = json!({"physics": "plane_strain", "geometry": {"outline": corners}, "material": {"young": 1, "poisson": 0.25},
        "joints": [joint(json!([turned([0.1, 1.0]), turned([0.1, -1.0])]), 0.2, 0.01, "laplace")],
        "discretization": {"order": 3, "divisions": [3, 2]}, "probes": [turned([1.0, 0.3]), turned([0.12, 1.0])]});
    let boundary =
        |held: Value| json!({"boundary": [held, {"on": side(3), "value": [0, 0]}, {"on": side(1), "pressure": -1.2}]});
    // Between rollers the modulus is 1.2, in the bulk and in the joint.
    let rolling = solve(with(&problem, boundary(json!({"on": [side(0), side(2)], "normal": 0}))));
    assert_close(rolling.probes[0].value.as_slice(), &turned([7.0, 0.0]), 1e-9);
    let clamped = solve(with(&problem, boundary(json!({"on": side(2), "value": [0, 0]}))));
    assert!(clamped.probes[1].value.as_slice().iter().all(|u| u.abs() < 1e-12), "{:?}", clamped.probes);
    let step = json!({"on": side(2), "value": ["if(0.8 * x + 0.6 * y > 0.1, 1, 0)", 0]});
    assert!(warns(&solve(with(&problem, boundary(step))), "changes too fast"));
}

#[test]
fn a_soft_joint_that_ends_inside_is_a_slit() {
    let path = json!([[0.1, 1], [0.1, 0.05]]);
    let problem = uniform_flow(&SQUARE, json!([joint(path.clone(), 1e-7, 1e-4, "bell")]), json!({"order": 3}));
    let (soft, slit) =
        (solve(problem.clone()), solve(with(&problem, json!({"joints": [], "cracks": [{"path": path}]}))));
    assert_close(&[soft.energy], &[slit.energy], 5e-4);
    assert!(warns(&soft, "ends inside the body"));
}

#[test]
fn k_beside_a_joint_matches_the_energy_released() {
    let plate = |tip: f64, discretization: &Value| {
        solve(
            json!({"physics": "plane_stress", "geometry": {"outline": SQUARE}, "material": {"young": 1, "poisson": 0.3},
            "boundary": [{"on": [edge(SQUARE[0], SQUARE[1]), edge(SQUARE[2], SQUARE[3])], "pressure": -1}],
            "cracks": [{"path": [[-1, 0.03], [tip, 0.03]]}], "discretization": discretization,
            "joints": [joint(json!([[-0.7, -1], [0.1, 1]]), 2.0, 1e-3, "bell")]}),
        )
    };
    for discretization in [json!({"order": 4}), json!({"order": 4, "divisions": [5, 5]})] {
        let [before, at, after] = [-0.01, 0.0, 0.01].map(|tip| plate(tip, &discretization));
        assert_close(&[at.tips[0].g], &[(after.energy - before.energy) / 0.02], 5e-3);
    }
}

#[test]
fn a_band_over_a_singular_corner_is_integrated_and_named() {
    // The flow runs along the slit, and so does not feel it.
    let problem =
        uniform_flow(&SQUARE, json!([joint(json!([[0.12, 1], [0.12, -1]]), 1.0, 0.05, "hat")]), json!({"order": 2}));
    let report = assert_uniform(with(&problem, json!({"cracks": [{"path": [[-0.6, 0], [0.1, 0]]}]})), 1.0, 1e-7);
    assert!(warns(&report, "(0.1, 0) lies in a joint's band"), "{:?}", report.warnings);
}

#[test]
fn a_joint_takes_the_modulus_of_each_region() {
    let upper = json!([{"outline": [[-1, 0], [1, 0], [1, 1], [-1, 1]], "material": {"conductivity": 4}}]);
    let problem = |path: Value| {
        json!({"physics": "diffusion", "geometry": {"outline": SQUARE}, "regions": upper, "discretization": {"order": 2},
            "boundary": [{"on": edge(SQUARE[3], SQUARE[0]), "value": 0}, {"on": edge(SQUARE[1], SQUARE[2]), "value": 4}],
            "joints": [joint(path, 0.5, 0.01, "gauss")]})
    };
    let report = solve(problem(json!([[0.2, 1], [0.2, -1]])));
    assert_close(report.reactions[1].value.as_slice(), &[5.0], 1e-9);
    assert_close(&[0, 19].map(|k| report.joints[0].stations[k].traction.as_slice()[0]), &[4.0, 1.0], 1e-8);
    assert!(warns(&solve(problem(json!([[-1, 0], [1, 0]]))), "between two materials"));
}

#[test]
fn misplaced_joints_are_refused() {
    let bell = |path: Value| joint(path, 1.0, 0.01, "bell");
    for (joints, words) in [
        (json!([bell(json!([[2, 0], [2, 1]]))]), "outside the body"),
        (json!([bell(json!([[-1, 0], [0.5, 0], [0, 0.5], [0, -1]]))]), "meets an earlier one"),
        (json!([bell(json!([[-1, 0], [0.5, 0], [0, 0]]))]), "meets an earlier one"),
        (json!([bell(json!([[0, 0], [0, 1]])), bell(json!([[-1, 0], [1, 0]]))]), "ends on joints[1]"),
        (json!([joint(json!([[0, -1], [0, 1]]), 1.0, 1e-14, "hat")]), "check the units"),
    ] {
        assert_bad_input(uniform_flow(&SQUARE, joints, json!({"order": 1})), &["joints[0]", words]);
    }
}

#[test]
fn kernels_agree_with_their_own_integrals() {
    for (_, kernel) in KERNELS {
        let integral = |from: f64, f: &dyn Fn(f64) -> f64| -> f64 {
            let panel = |k: i32| pufem_quad::gauss_legendre(12).integrate(|[s]| f(from + (f64::from(k) + s) / 10.0));
            (0..600).map(panel).sum::<f64>() / 5.0
        };
        for k in [0.0, 1e-4, 0.3, 0.33, 2.7] {
            assert!((kernel.transform(k) - integral(0.0, &|t| kernel.value(t) * (TAU * k * t).cos())).abs() < 1e-13);
        }
        for cutoff in [0.0, 0.4, 3.0] {
            assert!((kernel.truncation_error(cutoff) - integral(cutoff, &|t| kernel.value(t))).abs() < 1e-13);
        }
        assert_close(
            &[2, 4].map(|r| kernel.moment(r)),
            &[2, 4].map(|r| integral(0.0, &|t| kernel.value(t) * t.powi(r))),
            1e-13,
        );
        // Poisson's summation formula.
        let aliases: f64 =
            (1..20_000).map(f64::from).map(|k| 2.0 * (TAU * k * 0.23).cos() * kernel.transform(1.7 * k)).sum();
        assert_close(&[kernel.grid_moment(0, 1.7, 0.23)], &[1.0 + aliases], 1e-8);
    }
    assert_close(
        &[Kernel::Laplace.grid_moment(0, 20.0, 0.25)],
        &[(0.5f64 / 40.0).cosh() / (40.0 * 0.025f64.sinh())],
        1e-13,
    );
    assert!(Kernel::Hat.grid_moment(1, 3.0, 0.3).abs() < 1e-15 && Kernel::Hat.grid_moment(1, 2.5, 0.3).abs() > 1e-3);
}

#[test]
#[ignore = "solves some hundred problems"]
fn the_study_finds_cutting_exact() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(pufem(&["study", "joint", "--out", folder.path().to_str().unwrap()]).status, Some(0));
    crate::release::assert_study_files("joint", folder.path());
    let table = std::fs::read_to_string(folder.path().join("butt_joint.csv")).unwrap();
    let cut = table.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().parse::<f64>().unwrap());
    assert!(cut.clone().count() > 20 && cut.fold(0.0, f64::max) < 1e-5, "{table}");
}
