//! Crack growth, against symmetry, closed forms and its own limit.

use crate::cracks::{on_grid, plate};
use crate::support::{assert_close, assert_refused, json as run_json, pufem, with};
use pufem::{History, Problem, Stop};
use serde_json::{Value, json};
use std::f64::consts::PI;

/// Grows at order 3, unless the problem has its own discretization.
fn grow(problem: &Value, growth: Value) -> History {
    let mut problem = with(problem, json!({"growth": growth}));
    problem.as_object_mut().unwrap().entry("discretization").or_insert(json!({"order": 3}));
    pufem::grow(&Problem::from_json(&problem.to_string()).unwrap()).unwrap()
}

fn fatigue(steps: usize, increment: f64) -> Value {
    json!({"steps": steps, "increment": increment, "paris": {"c": 1e-6, "m": 3}})
}

fn both_meshes(problem: &Value) -> [Value; 2] {
    [problem.clone(), on_grid(problem, "quad", [5, 9], 2)]
}

/// A 200 x 200 plate around the origin, in unit tension along y.
fn wide_plate(paths: Value) -> Value {
    let corners = [[-100, -100], [100, -100], [100, 100], [-100, 100]];
    let loaded = json!([{"on": [{"segment": corners[..2]}, {"segment": corners[2..]}], "pressure": -1}]);
    with(&plate(paths), json!({"geometry": {"outline": corners}, "boundary": loaded}))
}

fn end(history: &History, crack: usize) -> [f64; 2] {
    *history.paths[crack].last().unwrap()
}

#[test]
fn a_symmetric_crack_runs_straight_to_the_boundary() {
    for problem in both_meshes(&plate(json!([[[-0.5, 1], [0.5, 1]]]))) {
        let history = grow(&problem, json!({"steps": 9, "increment": 0.15}));
        assert_eq!((history.stopped, history.steps.len(), history.cycles), (Some(Stop::Boundary), 4, None));
        let expected = [-0.5, 0.5, 0.65, 0.8, 0.95, 1.0].map(|x| [x, 1.0]);
        assert_close(history.paths[0].as_flattened(), expected.as_flattened(), 1e-4);
    }
}

#[test]
fn a_slanted_crack_turns_normal_to_the_load() {
    for problem in both_meshes(&wide_plate(json!([[[-1, -1], [1, 1]]]))) {
        let history = grow(&problem, json!({"steps": 4, "increment": 0.7}));
        // With K1 = K2 the hoop stress is largest at -2 atan(1/2).
        assert_close(&[history.steps[0].report.tips[1].kink_angle], &[-2.0 * 0.5_f64.atan().to_degrees()], 1e-3);
        let (path, [x, y]) = (&history.paths[0], end(&history, 0));
        assert!(path.len() == 10 && ((y - path[8][1]) / (x - path[8][0])).abs() < 0.05, "{path:?}");
        assert_close(&path[0], &[-x, -y], 1e-3);
    }
}

#[test]
fn the_path_converges_as_the_increment_is_halved() {
    for problem in both_meshes(&plate(json!([[[0, 0.85], [0.3, 1]]]))) {
        let heights = [2, 4, 8].map(|steps| end(&grow(&problem, fatigue(steps, 0.3 / steps as f64)), 0)[1]);
        let changes = [heights[1] - heights[0], heights[2] - heights[1]];
        println!("heights {heights:?}");
        assert!(changes[1].abs() < 0.6 * changes[0].abs() && changes[1].abs() < 2e-3, "{heights:?}");
    }
}

#[test]
fn the_life_of_a_centre_crack_is_the_closed_form() {
    let life = |a: f64| 2.0 * (1.0 - 1.0 / a.sqrt()) / (1e-6 * PI.powf(1.5));
    let [drawn, gridded] = both_meshes(&wide_plate(json!([[[-1, 0], [1, 0]]])));
    let history = grow(&gridded, fatigue(3, 1.0));
    assert_eq!(history.stopped, Some(Stop::Steps));
    println!("life {:?}, closed form {}", history.cycles, life(4.0));
    assert_close(&[history.cycles.unwrap()], &[life(4.0)], 3e-3);
    let drawn = with(&drawn, json!({"discretization": {"order": 5}}));
    let history = grow(&drawn, with(&fatigue(9, 1.0), json!({"toughness": (PI * 2.4).sqrt()})));
    assert_eq!((history.stopped, history.steps.len()), (Some(Stop::Toughness), 3));
    assert_close(&[history.cycles.unwrap()], &[life(2.4)], 3e-3);
}

#[test]
fn the_life_and_the_shares_of_unequal_tips_are_of_second_order() {
    let problem = plate(json!([[[0.25, 1], [0.45, 1]]]));
    let [a, b, c] = [2, 4, 8].map(|steps| grow(&problem, fatigue(steps, 0.16 / steps as f64)));
    for read in [|history: &History| history.cycles.unwrap(), |history: &History| end(history, 0)[0]] {
        let values = [&a, &b, &c].map(read);
        println!("{values:?}");
        assert!((values[1] - values[0]).abs() > 3.0 * (values[2] - values[1]).abs(), "{values:?}");
    }
}

#[test]
fn tips_advance_as_their_rates_and_unloaded_ones_rest() {
    let cracks = json!([[[-41, 0], [-39, 0]], [[39.5, 0], [40.5, 0]], [[0, 70], [0, 71]]]);
    let history = grow(&wide_plate(cracks), fatigue(1, 0.1));
    assert_close(&[end(&history, 0)[0] + 39.0, end(&history, 1)[0] - 40.5], &[0.1, 0.1 * 0.5_f64.powf(1.5)], 1e-2);
    assert_eq!(history.paths[2].len(), 2);
    let parallel = plate(json!([[[0.5, 0.8], [0.5, 1.2]]]));
    let squeezed = with(&plate(json!([[[0, 0.9], [0.5, 1]]])), json!({"boundary": [{"on": "all", "pressure": 1}]}));
    for problem in [parallel, squeezed] {
        let history = grow(&problem, fatigue(3, 0.1));
        assert_eq!((history.stopped, history.steps.len()), (Some(Stop::Arrest), 1));
    }
}

#[test]
fn growth_stops_at_cracks_holes_and_interfaces() {
    let head_on = grow(&plate(json!([[[0, 1], [0.3, 1]], [[1, 1], [0.7, 1]]])), fatigue(9, 0.15));
    assert_eq!((head_on.stopped, end(&head_on, 0)), (Some(Stop::Crack), end(&head_on, 1)));
    assert_close(&end(&head_on, 0), &[0.5, 1.0], 2e-3);
    let edge = plate(json!([[[0, 1], [0.3, 1]]]));
    let barred = grow(&plate(json!([[[0, 1], [0.3, 1]], [[0.5, -1], [0.5, 3]]])), fatigue(9, 0.15));
    assert_eq!(barred.stopped, Some(Stop::Crack));
    assert_close(&end(&barred, 0), &[0.5, 1.0], 1e-4);
    let mut holed = edge.clone();
    holed["geometry"]["holes"] = json!([{"circle": {"center": [0.6, 1], "radius": 0.1}}]);
    let holed = grow(&holed, fatigue(9, 0.15));
    assert_eq!(holed.stopped, Some(Stop::Boundary));
    assert_close(&end(&holed, 0), &[0.5, 1.0], 1e-4);
    let stiff = json!([{"outline": [[0.5, 0], [1, 0], [1, 2], [0.5, 2]], "material": {"young": 5, "poisson": 0.3}}]);
    let layered = grow(&with(&edge, json!({"regions": stiff})), fatigue(9, 0.2));
    assert_eq!((layered.stopped, layered.steps.len()), (Some(Stop::Interface), 1));
    assert_close(&end(&layered, 0), &[0.5, 1.0], 1e-4);
}

#[test]
fn the_program_writes_its_files_and_refuses_bad_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let [input, csv, series, plot] = ["in.json", "steps.csv", "run.pvd", "paths.svg"].map(path);
    let save = |problem: &Value| std::fs::write(&input, problem.to_string()).unwrap();
    let problem = with(&plate(json!([[[0, 0.9], [0.3, 1]]])), json!({"growth": fatigue(2, 0.1)}));
    save(&problem);
    let result = run_json(&["grow", &input, "--order", "2", "--csv", &csv, "--vtk", &series, "--plot", &plot]);
    assert_eq!((&result["stopped"], &result["cycles"]), (&json!("steps"), &result["steps"][2]["cycles"]));
    assert_eq!(result["paths"][0][3], result["steps"][2]["tips"][0]["at"]);
    let read = |path: &str| std::fs::read_to_string(path).unwrap();
    let last: Vec<f64> = read(&csv).lines().nth(3).unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    assert_eq!(
        [last[0], last[4], last[10]],
        [2.0, result["steps"][2]["tips"][0]["k1"].as_f64().unwrap(), result["cycles"].as_f64().unwrap()]
    );
    assert!(read(&series).contains("run_0002.vtu") && read(&path("run_0002.vtu")).contains("displacement"));
    assert!(read(&plot).contains("all the steps were made"));

    // The pressure is no number beyond x = 0.45, so the second step fails and the first is kept.
    save(&with(&problem, json!({"cracks": [{"path": [[0, 1], [0.3, 1]], "pressure": "sqrt(0.45 - x)"}]})));
    let failed = pufem(&["grow", &input, "--order", "2", "--csv", &csv]);
    assert!(failed.status == Some(1) && failed.stderr.contains("step 2 failed"), "{failed:?}");
    assert_eq!(read(&csv).lines().count(), 3);

    assert_refused(&["grow", &input, "--vtk", &path("run.png")], ".pvd");
    assert_refused(&["grow", &input, "--csv", &input], "input file");
    save(&with(&problem, json!({"growth": fatigue(2, 50.0)})));
    assert_refused(&["grow", &input, "--order", "2"], "growth.increment");
    save(&with(&problem, json!({"cracks": [{"path": [[0.5, -1], [0.5, 3]]}]})));
    assert_refused(&["grow", &input, "--order", "2"], "none has a tip");
    save(&plate(json!([[[0, 1], [0.3, 1]]])));
    assert_refused(&["grow", &input], "growth: it is missing");
}

#[test]
fn an_increment_too_long_for_the_life_is_warned_of() {
    let warns = |increment: f64| {
        let history = grow(&plate(json!([[[0, 1], [0.25, 1]]])), fatigue(1, increment));
        history.steps.last().unwrap().report.warnings.iter().any(|warning| warning.contains("smaller increment"))
    };
    assert_eq!([0.02, 0.4, 2.0].map(warns), [false, true, true]);
}
