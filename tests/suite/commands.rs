//! The flags, tables, files and exit statuses of `pufem solve`, `mesh` and `schema`.
//!
//! `.ci/check_vtk.py` reads the VTK files back with VTK itself.

use crate::support::{assert_refused, json, pufem};
use std::fs;
use tempfile::TempDir;

const L_SHAPE: &str = r#""physics": "diffusion", "geometry": {"outline": [[0,0],[1,0],[1,1],[-1,1],[-1,-1],[0,-1]]}"#;

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    /// Writes a problem file with these keys.
    fn problem(&self, keys: &str) -> String {
        fs::write(self.path("part.json"), format!("{{{keys}}}")).unwrap();
        self.path("part.json")
    }
}

#[test]
fn flags_displace_the_keys_that_would_defeat_them() {
    let once = json(&["solve", "examples/heat.json", "--order", "2"]);
    assert!(once["order"] == 2 && once["error_estimate"].is_null());
    let refined = json(&["solve", "examples/heat.json", "--order", "2", "--tol", "1e-4"]);
    assert!((1e-10..=1e-4).contains(&refined["error_estimate"].as_f64().unwrap()));
    // The pipe's wall is 50 thick, and its outer arc 157 long.
    assert_eq!(json(&["mesh", "examples/pipe.json"])["cells"], 3 * 4);
    assert_eq!(json(&["mesh", "examples/pipe.json", "--size", "10"])["cells"], 5 * 16);
    let area = json(&["mesh", "examples/wall.json", "--set", "foam = 2 * brick"])["area"].as_f64().unwrap();
    assert!((area - 0.15).abs() < 1e-14);
}

#[test]
fn bad_flags_are_refused() {
    for (flag, value, words) in [
        ("--order", "-2", "from 1 to 10"),
        ("--order", "11", "from 1 to 10"),
        ("--size", "-1e-3", "positive length"),
        ("--size", "inf", "positive length"),
        ("--size", "1e-9", "memory"),
        ("--tol", "-1e-6", "between 0 and 1"),
        ("--tol", "1", "between 0 and 1"),
        ("--set", "foam", "NAME=VALUE"),
        ("--set", "fom=1", "foam"),
        ("--threads", "-1", "from 1 to"),
    ] {
        assert_refused(&["solve", "examples/wall.json", flag, value], words);
    }
    assert_refused(&["solve", "examples/pipe.json", "--size", "1e-300"], "memory");
    assert_refused(&["solve", "meshes/bracket.inp"], r#""mesh""#);
    assert_refused(&["mesh", "meshes/bracket.inp", "--size", "1"], "not a mesh");
}

#[test]
fn paths_are_checked_before_the_solve_and_a_failure_damages_nothing() {
    let folder = Folder::new();
    let file = folder.problem(&format!(r#"{L_SHAPE}, "boundary": [{{"on": "all", "value": 0}}], "probes": [[9, 9]]"#));
    let [picture, missing, itself] = ["old.svg", "no/u.vtu", "./part.json"].map(|name| folder.path(name));
    fs::write(&picture, "precious").unwrap();
    assert_refused(&["solve", &file, "--vtk", &missing], "does not exist");
    assert_refused(&["solve", &file, "--vtk", &picture], ".vtu or .vtk");
    assert_refused(&["solve", &file, "--plot", &folder.path("u.png")], "must end in .svg");
    assert_refused(&["solve", &file, "--matrix", &itself], "is an input file");
    assert_refused(&["solve", &file, "--plot", &picture, "--matrix", &picture], "also the file of --plot");
    assert_refused(&["solve", &file, "--plot", &picture], "part.json: probes[0]");
    assert_eq!(fs::read_to_string(&picture).unwrap(), "precious");
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 2);

    fs::copy("meshes/two_materials.msh", folder.path("part.msh")).unwrap();
    let file = folder.problem(r#""physics": "diffusion", "geometry": {"mesh": "part.msh"}"#);
    assert_refused(&["solve", &file, "--matrix", &folder.path("part.msh")], "is an input file");
    fs::write(folder.path("nodes.inp"), "*Node").unwrap();
    assert_refused(&["solve", &file, "--matrix", &folder.path("nodes.inp")], "is a mesh file");

    let deck = "*Node, input=nodes.txt\n*Element, type=CAX3\n1, 1, 2, 3\n";
    fs::write(folder.path("deck.inp"), deck).unwrap();
    fs::write(folder.path("nodes.txt"), "1, 0, 0\n2, 1, 0\n3, 0, 1\n").unwrap();
    let file = folder.problem(r#""physics": "diffusion", "geometry": {"mesh": "deck.inp"}"#);
    assert_refused(&["solve", &file, "--matrix", &folder.path("nodes.txt")], "is an input file");
    let run = pufem(&["solve", &file, "--matrix", &picture]);
    assert!(run.status == Some(0) && run.stderr.contains("axisymmetric"), "{run:?}");
}

#[test]
fn a_missed_tolerance_still_writes_its_results() {
    let folder = Folder::new();
    let [vtk, plot] = ["u.vtu", "u.svg"].map(|name| folder.path(name));
    let run = pufem(&["solve", "examples/wall.json", "--tol", "1e-30", "--vtk", &vtk, "--plot", &plot]);
    assert!(run.status == Some(3) && run.stderr.contains("warning: the tolerance"), "{run:?}");
    assert!(run.stdout.contains("NOT reached") && run.stdout.contains("18.71355"), "{run:?}");
    assert!(
        fs::read_to_string(vtk).unwrap().contains("</VTKFile>") && fs::read_to_string(plot).unwrap().contains("</svg>")
    );
}

#[test]
fn the_matrix_of_a_bilinear_grid_is_the_textbook_one() {
    let folder = Folder::new();
    let file = folder.problem(
        r#""physics": "diffusion", "geometry": {"outline": [[0,0],[3,0],[3,3],[0,3]]},
        "boundary": [{"on": "all", "value": 0}], "discretization": {"divisions": [3, 3], "order": 1}"#,
    );
    json(&["solve", &file, "--matrix", &folder.path("k.mtx")]);
    let text = fs::read_to_string(folder.path("k.mtx")).unwrap();
    let rows: Vec<Vec<f64>> =
        text.lines().skip(1).map(|line| line.split(' ').map(|n| n.parse().unwrap()).collect()).collect();
    assert_eq!((&rows[0][..], rows.len()), (&[4.0, 4.0, 10.0][..], 11));
    assert!(
        rows[1..].iter().all(|row| (3.0 * row[2] - if row[0] == row[1] { 8.0 } else { -1.0 }).abs() < 1e-13),
        "{text}"
    );
}

#[test]
fn the_table_tells_a_true_singularity_from_round_off_in_any_units() {
    let folder = Folder::new();
    for scale in ["1", "1e-6", "1e6"] {
        let outline = L_SHAPE.replace("-1", r#""-s""#).replace('1', r#""s""#);
        let table = |load: &str| {
            let file = folder.problem(&format!(r#""parameters": {{"s": {scale}}}, {outline}, {load}"#));
            pufem(&["solve", &file, "--order", "3"]).stdout
        };
        let singular = table(r#""source": 1, "boundary": [{"on": "all", "value": 0}]"#);
        let intensity = |table: &str| {
            let row = table.lines().find(|row| row.contains("corner of 270") && row.contains("0.666667")).unwrap();
            row.split_whitespace().last().unwrap().parse::<f64>().unwrap()
        };
        assert!(intensity(&singular) > 0.0 && singular.contains("unbounded"));
        let smooth = table(r#""boundary": [{"on": "all", "value": "x*y"}]"#);
        assert_eq!(intensity(&smooth), 0.0, "{smooth}");
    }
    assert!(!pufem(&["solve", "examples/pipe.json"]).stdout.contains("unbounded"));
}

#[test]
fn the_plot_states_its_magnification_and_an_unloaded_body_has_none() {
    let (folder, title) = (Folder::new(), "displacements drawn");
    let plot = |flags: &[&str]| {
        json(&[&["solve", "examples/pipe.json", "--plot", &folder.path("u.svg")], flags].concat());
        fs::read_to_string(folder.path("u.svg")).unwrap()
    };
    assert!(plot(&[]).contains(&format!("{title} × 200<")));
    assert!(!plot(&["--set", "p=0"]).contains(title));
}

#[test]
fn mesh_and_schema_describe_their_input() {
    let mesh = json(&["mesh", "meshes/bracket.inp"]);
    assert!(mesh["nodes"] == 21 && mesh["cells"] == 16 && (mesh["area"].as_f64().unwrap() - 1200.0).abs() < 1e-9);
    assert!(pufem(&["mesh", "meshes/bracket.inp"]).stdout.contains("loaded"));
    let schema: serde_json::Value = serde_json::from_str(&pufem(&["schema"]).stdout).unwrap();
    assert!(schema["properties"]["boundary"].is_object());
}
