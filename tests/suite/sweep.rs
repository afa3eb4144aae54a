//! `pufem sweep`.

use crate::support::{assert_close, assert_refused, json, pufem};

const EDGE_CRACK: &str = "examples/edge_crack.json";

#[test]
fn a_sweep_gives_the_geometry_factor_on_any_number_of_threads() {
    let sweep = ["sweep", EDGE_CRACK, "--over", "a=0.1:0.5:3", "--column", "beta = k1 / sqrt(pi*a)"];
    let [one, two] = ["1", "2"].map(|threads| json(&[&sweep[..], &["--threads", threads]].concat()));
    assert_eq!(one["runs"][1]["parameters"], serde_json::json!({"a": 0.3}));
    // From a graded hp solve with NGSolve.
    assert_close(&[one["runs"][2]["columns"]["beta"].as_f64().unwrap()], &[2.825_465_32], 1e-6);
    for k in 0..3 {
        assert_eq!(one["runs"][k]["tips"], two["runs"][k]["tips"]);
    }
}

#[test]
fn a_failed_combination_keeps_its_row_and_loses_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let [input, csv, plot] =
        ["bar.json", "rows.csv", "rows.svg"].map(|name| folder.path().join(name).display().to_string());
    let bar = r#"{
        "parameters": {"p": 1, "e": 1, "half": "p / 2"}, "physics": "plane_stress",
        "geometry": {"outline": [{"at": [0, 0], "name": "ends"}, [1, 0], {"at": [1, 2], "name": "ends"}, [0, 2]]},
        "material": {"young": "e", "poisson": 0}, "boundary": [{"on": "ends", "pressure": "-p"}], "probes": [[0.5, 1]]
    }"#;
    std::fs::write(&input, bar).unwrap();
    let columns = [
        "--column",
        "s=1e-1*probes[0].stress[1]-half",
        "--column",
        "peak=peaks.von_mises[0].value",
        "--column",
        "k=k1",
    ];
    let files = ["--csv", &csv, "--plot", &plot];
    let run = pufem(&[&["sweep", &input, "--over", "p=2,-2*2", "--over", "e=-1,4"], &columns[..], &files].concat());
    assert!(
        run.status == Some(1) && run.stderr.contains("failed: p=2 e=-1") && run.stderr.contains("no number k1"),
        "{run:?}"
    );
    let text = std::fs::read_to_string(&csv).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["p", "e", "s", "peak", "k", "von_mises", "energy", "error_estimate", "note"]);
    assert!(rows.len() == 5 && rows[1][2].is_empty() && rows[3][8].contains("young"), "{text}");
    assert_close(&[0, 1, 2, 3, 6].map(|k| rows[4][k].parse().unwrap()), &[-4.0, 4.0, 1.6, 4.0, 4.0], 1e-6);
    assert!(std::fs::read_to_string(&plot).unwrap().contains("peak, e = 4"));
}

#[test]
fn a_sweep_that_can_give_nothing_is_refused() {
    for (arguments, words) in [
        (&["--over", "b=1,2"][..], "--over: the file has no parameter \"b\""),
        (&["--over", "a=0,1:0,5:3"], "decimal points"),
        (&["--over", "a=0.1:0.5:1"], "the count"),
        (&["--over", "a=0.1", "--over", "a=0.2"], "twice"),
        (&["--over", "a=0.1", "--set", "a=0.2"], "--set"),
        (&["--over", "a=0.1", "--column", "b=enrgy"], "did you mean \"energy\""),
        (&["--over", "a=0.1", "--column", "b=k1*x"], "no position"),
        (&["--over", "a=0.1", "--csv", EDGE_CRACK], "input file"),
    ] {
        assert_refused(&[&["sweep", EDGE_CRACK], arguments].concat(), words);
    }
}
