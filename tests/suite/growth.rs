//! The paths of growing cracks and their ends, against symmetry and their own limit; and `pufem grow`.

use crate::cracks::{on_grid, plate};
use crate::support::{assert_close, assert_refused, json as run_json, pufem, with};
use pufem::{History, Problem, Stop};
use serde_json::{Value, json};

pub fn grow(problem: &Value, growth: Value) -> History {
    pufem::grow(&Problem::from_json(&with(problem, json!({"growth": growth})).to_string()).unwrap()).unwrap()
}

/// Paris's law, and some other keys of `growth`.
pub fn paris(keys: Value) -> Value {
    with(&json!({"paris": {"c": 1e-6, "m": 3}}), keys)
}

fn fatigue(steps: usize, increment: f64) -> Value {
    paris(json!({"steps": steps, "increment": increment}))
}

fn both_meshes(problem: &Value) -> [Value; 2] {
    [problem.clone(), on_grid(problem, "quad", [5, 9], 3)]
}

/// A square plate around the origin, in unit tension along y.
pub fn wide_plate(half_width: i32, paths: Value) -> Value {
    let corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(|corner| corner.map(|x| x * half_width));
    let loaded = json!([{"on": [{"segment": corners[..2]}, {"segment": corners[2..]}], "pressure": -1}]);
    with(&plate(paths), json!({"geometry": {"outline": corners}, "boundary": loaded}))
}

pub fn end(history: &History, crack: usize) -> [f64; 2] {
    *history.paths[crack].last().unwrap()
}

fn holed(mut problem: Value, center: [f64; 2], radius: f64) -> Value {
    problem["geometry"]["holes"] = json!([{"circle": {"center": center, "radius": radius}}]);
    problem
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[test]
fn a_symmetric_crack_runs_straight_to_the_boundary() {
    for problem in both_meshes(&plate(json!([[[-0.5, 1], [0.5, 1]]]))) {
        let history = grow(&problem, json!({"steps": 9, "increment": 0.15}));
        assert_eq!((history.stopped, history.steps.len(), history.cycles), (Some(Stop::Boundary), 4, None));
        let expected = [-0.5, 0.5, 0.65, 0.8, 0.95, 1.0].map(|x| [x, 1.0]);
        assert_close(history.paths[0].as_flattened(), expected.as_flattened(), 1e-6);
    }
}

#[test]
fn a_slanted_crack_turns_normal_to_the_load() {
    for problem in both_meshes(&wide_plate(100, json!([[[-1, -1], [1, 1]]]))) {
        let history = grow(&problem, json!({"steps": 4, "increment": 0.7}));
        // With K1 = K2 the hoop stress is largest at -2 atan(1/2).
        assert_close(&[history.steps[0].report.tips[1].kink_angle], &[-2.0 * 0.5_f64.atan().to_degrees()], 1e-3);
        let (path, [x, y]) = (&history.paths[0], end(&history, 0));
        assert!(path.len() == 10 && ((y - path[8][1]) / (x - path[8][0])).abs() < 0.05, "{path:?}");
        assert_close(&path[0], &[-x, -y], 1e-3);
    }
}

#[test]
fn a_path_past_a_hole_converges_within_its_estimate_whatever_the_increment() {
    let problem = holed(plate(json!([[[0, 0.9], [0.2, 1]]])), [0.45, 1.25], 0.1);
    let fine = grow(&problem, paris(json!({"length": 0.4, "tolerance": 2e-4})));
    for keys in [json!({"length": 0.4, "tolerance": 1e-2}), json!({"length": 0.4}), fatigue(1, 0.4), fatigue(5, 0.08)] {
        let history = grow(&problem, paris(keys.clone()));
        let error = distance(end(&history, 0), end(&fine, 0)) / 0.4;
        let estimate = history.path_error_estimate.unwrap();
        assert!(
            error < estimate && estimate < keys["tolerance"].as_f64().unwrap_or(3e-3),
            "{keys}: {error} {estimate}"
        );
        assert_close(&[history.cycles.unwrap()], &[fine.cycles.unwrap()], history.cycles_error_estimate.unwrap());
    }
}

#[test]
fn tips_advance_as_their_rates_and_unloaded_ones_rest() {
    let cracks = json!([[[-41, 0], [-39, 0]], [[39.5, 0], [40.5, 0]], [[0, 70], [0, 71]]]);
    let history = grow(&wide_plate(100, cracks), fatigue(1, 0.1));
    // 1 / sqrt(a) falls alike in both cracks.
    let shorter = (0.5_f64.powf(-0.5) - 1.0 + 1.1_f64.powf(-0.5)).powi(-2) - 0.5;
    assert_close(&[end(&history, 0)[0] + 39.0, end(&history, 1)[0] - 40.5], &[0.1, shorter], 1e-3);
    assert!(distance(end(&history, 2), [0.0, 71.0]) < 1e-9);
    let parallel = plate(json!([[[0.5, 0.8], [0.5, 1.2]]]));
    let squeezed = with(&plate(json!([[[0, 0.9], [0.5, 1]]])), json!({"boundary": [{"on": "all", "pressure": 1}]}));
    for problem in [parallel, squeezed] {
        let history = grow(&problem, fatigue(3, 0.1));
        assert_eq!(
            (history.stopped, history.steps.len(), history.cycles),
            (Some(Stop::Arrest), 1, Some(f64::INFINITY))
        );
    }
}

#[test]
fn growth_stops_at_cracks_holes_and_interfaces() {
    let head_on = grow(&plate(json!([[[0, 1], [0.3, 1]], [[1, 1], [0.7, 1]]])), fatigue(9, 0.15));
    assert_eq!((head_on.stopped, end(&head_on, 0)), (Some(Stop::Crack), end(&head_on, 1)));
    assert_close(&end(&head_on, 0), &[0.5, 1.0], 2e-3);
    let edge = plate(json!([[[0, 1], [0.3, 1]]]));
    let barred = plate(json!([[[0, 1], [0.3, 1]], [[0.5, -1], [0.5, 3]]]));
    let stiff = json!([{"outline": [[0.5, 0], [1, 0], [1, 2], [0.5, 2]], "material": {"young": 5, "poisson": 0.3}}]);
    let layered = with(&edge, json!({"regions": stiff}));
    for (problem, stop) in
        [(barred, Stop::Crack), (holed(edge, [0.6, 1.0], 0.1), Stop::Boundary), (layered, Stop::Interface)]
    {
        let history = grow(&problem, fatigue(9, 0.2));
        assert_eq!((history.stopped, history.steps.len()), (Some(stop), 1));
        assert_close(&end(&history, 0), &[0.5, 1.0], 1e-4);
    }
}

#[test]
fn through_goes_on_past_holes_and_cracks_until_the_body_separates() {
    // The left crack ends in the hole, and that from its other side goes on.
    let cracks = json!([[[0, 1], [0.3, 1]], [[0.55, 1], [0.56, 1]]]);
    let problem = holed(plate(cracks), [0.5, 1.0], 0.05);
    let first = grow(&problem, paris(json!({})));
    let all = grow(&problem, paris(json!({"through": true})));
    assert_eq!((first.stopped, all.stopped), (Some(Stop::Boundary), Some(Stop::Separated)));
    assert_close(&[end(&all, 0), end(&all, 1)].concat(), &[0.45, 1.0, 1.0, 1.0], 1e-6);
    assert!(all.cycles > first.cycles && all.steps.last().unwrap().growth[0].first_tip == 1);

    // Above the toughness the tips run, so the life ends where it would without them.
    let brittle = [false, true].map(|through| grow(&problem, paris(json!({"toughness": 2.2, "through": through}))));
    assert_eq!(brittle.each_ref().map(|own| own.stopped), [Some(Stop::Toughness), Some(Stop::Separated)]);
    assert_close(&[brittle[1].cycles.unwrap()], &[brittle[0].cycles.unwrap()], 1e-4);

    // A lone tip that ends in a hole leaves the body whole.
    let lone = grow(&holed(plate(json!([[[0, 1], [0.3, 1]]])), [0.5, 1.0], 0.05), paris(json!({"through": true})));
    assert_eq!(lone.stopped, Some(Stop::Boundary));
}

#[test]
fn a_tip_ends_on_the_grown_path_of_another() {
    let passing = plate(json!([[[0, 0.95], [0.3, 0.95]], [[1, 1.05], [0.7, 1.05]]]));
    let history = grow(&passing, paris(json!({"through": true, "tolerance": 1e-2})));
    assert_eq!(history.stopped, Some(Stop::Separated));
    let is_joined = |own: usize| history.paths[1 - own].contains(&end(&history, own));
    assert!(is_joined(0) || is_joined(1), "{:?}", history.paths);
}

#[test]
fn a_curved_crack_grows_on_from_its_tips() {
    let arc = wide_plate(100, json!([[{"at": [-1, 0], "arc": {"through": [0, 0.3]}}, [1, 0]]]));
    let history = grow(&arc, paris(json!({"length": 0.5})));
    let (path, [x, y]) = (&history.paths[0], end(&history, 0));
    assert!(path.iter().any(|&point| distance(point, [0.0, 0.3]) < 1e-2) && x > 1.49, "{path:?}");
    assert_close(&path[0], &[-x, y], 1e-3);
}

#[test]
fn the_slit_of_a_mesh_file_grows_like_a_crack() {
    // Four squares, with the node at (0, 1) doubled.
    let nodes = "1,0,0\n2,0.5,0\n3,1,0\n4,0,1\n5,0.5,1\n6,1,1\n7,0,2\n8,0.5,2\n9,1,2\n10,0,1";
    let cells = "1,1,2,5,4\n2,2,3,6,5\n3,10,5,8,7\n4,5,6,9,8";
    let folder = tempfile::tempdir().unwrap();
    let mesh = folder.path().join("slit.inp");
    std::fs::write(&mesh, format!("*Node\n{nodes}\n*Element, type=CPE4\n{cells}\n")).unwrap();
    let slit = grow(&with(&plate(json!([])), json!({"geometry": {"mesh": mesh}})), paris(json!({"length": 0.2})));
    let crack = grow(&plate(json!([[[0, 1], [0.5, 1]]])), paris(json!({"length": 0.2})));
    assert_close(slit.paths[0].as_flattened(), &[0.5, 1.0, 0.7, 1.0], 1e-6);
    assert_close(&[slit.steps.last().unwrap().growth[0].length], &[0.7], 1e-6);
    assert_close(&[slit.cycles.unwrap()], &[crack.cycles.unwrap()], 1e-3);
}

#[test]
fn the_program_writes_its_files_and_refuses_bad_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let [input, csv, series, plot, life, k] = ["in.json", "a.csv", "run.pvd", "a.svg", "life.svg", "k.svg"].map(path);
    let save = |problem: &Value| std::fs::write(&input, problem.to_string()).unwrap();
    let problem = with(&plate(json!([[[0, 0.9], [0.3, 1]]])), json!({"growth": fatigue(2, 0.1)}));
    save(&problem);
    let files = ["--csv", &csv, "--vtk", &series, "--plot", &plot, "--plot-life", &life, "--plot-k", &k];
    let result = run_json(&[&["grow", &input, "--order", "2"], &files[..]].concat());
    assert_eq!((&result["stopped"], &result["cycles"]), (&json!("steps"), &result["steps"][2]["cycles"]));
    assert_eq!(result["paths"][0][3], result["steps"][2]["tips"][0]["at"]);
    assert!(result["warnings"][0].as_str().unwrap().contains("order"), "order 2 cannot give the life to 1e-3");
    let read = |path: &str| std::fs::read_to_string(path).unwrap();
    let last: Vec<f64> = read(&csv).lines().nth(3).unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    let step = &result["steps"][2];
    let expected = [&step["tips"][0]["k1"], &step["cycles"], &step["growth"][0]["length"], &step["growth"][0]["rate"]];
    assert_eq!([last[4], last[10], last[11], last[14]], expected.map(|value| value.as_f64().unwrap()));
    assert_close(&[last[11], last[14]], &[0.1_f64.sqrt() + 0.2, 1e-6 * last[13].powi(3)], 1e-6);
    assert!(read(&series).contains("run_0002.vtu") && read(&path("run_0002.vtu")).contains("displacement"));
    assert!(
        read(&plot).contains("all the steps were made")
            && read(&life).contains("cycles")
            && read(&k).contains("greatest K")
    );

    // The pressure is no number beyond x = 0.45, so the second step fails and the first is kept.
    save(&with(&problem, json!({"cracks": [{"path": [[0, 1], [0.3, 1]], "pressure": "sqrt(0.45 - x)"}]})));
    let failed = pufem(&["grow", &input, "--order", "2", "--csv", &csv]);
    assert!(failed.status == Some(1) && failed.stderr.contains("step 2 failed"), "{failed:?}");
    assert_eq!(read(&csv).lines().count(), 3);

    save(&with(&problem, json!({"growth": paris(json!({"length": 0.05, "tolerance": 1e-4}))})));
    assert_eq!(pufem(&["grow", &input, "--order", "2"]).status, Some(3));
    assert_refused(&["grow", &input, "--vtk", &path("run.png")], ".pvd");
    assert_refused(&["grow", &input, "--plot-k", &path("k.pdf")], "--plot-k");
    assert_refused(&["grow", &input, "--csv", &input], "input file");
    save(&with(&problem, json!({"growth": {"spectrum": "loads.txt"}})));
    assert_refused(&["grow", &input], "loads.txt: cannot read");
    std::fs::write(path("loads.txt"), "0\n1\n").unwrap();
    assert_refused(&["grow", &input, "--csv", &path("loads.txt")], "input file");
    save(&with(&problem, json!({"cracks": [{"path": [[0.5, -1], [0.5, 3]]}]})));
    assert_refused(&["grow", &input, "--order", "2"], "none has a tip");
    save(&plate(json!([[[0, 1], [0.3, 1]]])));
    assert_refused(&["grow", &input], "growth: it is missing");
}
