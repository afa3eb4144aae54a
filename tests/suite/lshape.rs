//! The `lshape` program, against Mousavi and Sukumar's figures and the theory.

use crate::support::{Run, finish};
use serde_json::Value;
use std::process::Command;

fn lshape(flags: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lshape"));
    command.args(flags.split_whitespace());
    finish(command)
}

fn json(flags: &str) -> Value {
    let run = lshape(&format!("{flags} --json"));
    assert_eq!(run.status, Some(0), "{flags}: {}", run.stderr);
    serde_json::from_str(&run.stdout).unwrap()
}

fn error(flags: &str) -> f64 {
    json(flags)["energy_error"].as_f64().unwrap()
}

#[test]
fn the_default_run_is_the_flagship() {
    let result = json("");
    assert!(result["p"] == 3 && result["div"] == 32 && result["re"] == 0.5);
    assert!(result["dofs"] == 4189 && result["enriched"] == 4189 - 4033);
    assert!((result["energy_error"].as_f64().unwrap() / 9.516423e-9 - 1.0).abs() < 1e-4);
    let table = lshape("").stdout;
    assert!(table.contains("4189") && table.contains("9.516e-9"), "{table}");
    assert_eq!(json("--re none --div 2").get("re"), Some(&Value::Null));
}

#[test]
fn enriching_every_vertex_gives_the_exact_energy() {
    let exact = std::f64::consts::PI / 8.0
        * pufem_quad::gauss_legendre(30).integrate(|[t]| (t * std::f64::consts::FRAC_PI_4).cos().powf(-2.0 / 3.0));
    for flags in ["--p 1 --div 4", "--p 3 --div 8", "--p 2 --div 6 --cell triangle", "--p 6 --div 2 --family tensor"] {
        let result = json(&format!("{flags} --re 2"));
        for key in ["energy", "exact_energy"] {
            assert!((result[key].as_f64().unwrap() / exact - 1.0).abs() < 1e-13, "{flags}: {result}");
        }
    }
}

#[test]
fn high_orders_and_triangles_converge_at_twice_the_order() {
    let spaces =
        [(1, "--cell triangle"), (2, "--cell triangle"), (3, "--cell triangle"), (3, "--family tensor"), (4, "")];
    for (p, space) in spaces {
        let [coarse, fine] = [16, 32].map(|div| error(&format!("--p {p} --div {div} {space}")));
        let rate = (coarse / fine).log2();
        assert!((rate - 2.0 * f64::from(p)).abs() < 0.5, "p = {p} {space}: rate {rate}");
    }
    for space in ["", "--cell triangle"] {
        let errors: Vec<f64> = (4..=8).map(|p| error(&format!("--p {p} --div 8 {space}"))).collect();
        assert!(errors.windows(2).all(|pair| 0.0 < pair[1] && pair[1] < pair[0] / 3.0), "{space}: {errors:?}");
        assert!(error(&format!("--p 8 --div 32 {space}")).abs() < 1e-13);
    }
}

#[test]
fn threads_change_no_bit() {
    let [one, three] = [1, 3].map(|threads| json(&format!("--p 4 --div 24 --threads {threads}"))["energy"].clone());
    assert!(one.is_f64() && one == three);
}

#[test]
fn bad_flags_are_refused() {
    for (flags, words) in [
        ("--div 7", "even"),
        ("--div 0", "even"),
        ("--div -4", "even"),
        ("--p 0", "from 1 to 10"),
        ("--p -1", "from 1 to 10"),
        ("--re -1e-3", "0 or more"),
        ("--re nan", "0 or more"),
        ("--re 0,5", "decimal point"),
        ("--beta -3", "from 1 to 20"),
        ("--nsp 2", "singular"),
        ("--threads 0", "from 1 to"),
        ("--div 1000000", "memory"),
        ("--div 18446744073709551614", "memory"),
        ("--vtk no/such/folder/l.vtu", "does not exist"),
        ("--vtk l.png", ".vtu or .vtk"),
        ("--study --p 2", "cannot be used with"),
        ("--study --out Cargo.toml", "give a folder"),
        ("--out results", "--study"),
    ] {
        let run = lshape(flags);
        assert!(run.status == Some(2) && run.stderr.contains(words) && run.stdout.is_empty(), "{flags}: {run:?}");
    }
}

#[test]
fn the_study_reproduces_the_paper() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_lshape"));
    command.args(["--study", "--out"]).arg(folder.path());
    let run = finish(command);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    crate::release::assert_study_files("lshape", folder.path());
    // The numbers of each row, without its name.
    let rows = |name: &str| -> Vec<Vec<f64>> {
        let text = std::fs::read_to_string(folder.path().join(name).with_extension("csv")).unwrap();
        text.lines().skip(1).map(|line| line.split(',').filter_map(|entry| entry.parse().ok()).collect()).collect()
    };

    let table_1: [&[u32]; 9] = [
        &[21, 65, 225, 833, 3201, 12545],
        &[53, 177, 641, 2433, 9473, 37377],
        &[85, 289, 1057, 4033, 15745, 62209],
        &[22, 66, 226, 834],
        &[54, 178, 642, 2434],
        &[86, 290, 1058, 4034],
        &[26, 77, 266, 989, 3815],
        &[58, 189, 682, 2589, 10087],
        &[90, 301, 1098, 4189, 16359],
    ];
    let (unknowns, energy, beta) = (rows("unknowns"), rows("energy"), rows("beta"));
    for (k, counts) in table_1.into_iter().enumerate() {
        assert!(counts.iter().zip(&unknowns[k]).all(|(&paper, &ours)| f64::from(paper) == ours), "{:?}", unknowns[k]);
    }
    assert!(energy[..6].iter().all(|row| (row[6] - 2.0 / 3.0).abs() < 0.03), "{energy:?}");
    for (k, rate) in [1.85, 3.92, 5.92].into_iter().enumerate() {
        assert!((energy[6 + k][6] - rate).abs() < 0.01 && (beta[3 + k][6] - rate).abs() < 0.01);
        assert!(beta[k][6] < 0.7 && beta[k][5] < -1e-4, "beta = 1 must fail: {:?}", beta[k]);
    }

    assert!(run.stdout.contains("k11 = 0.27495065002661 "));
    let ten_points = |name: &str| rows(name).into_iter().find(|row| row[0] == 10.0).unwrap();
    let (k11, k12) = (ten_points("k11"), ten_points("k12"));
    assert!(k11[1] > k11[2] && (k11[2] - 0.014).abs() < 5e-4 && k11[3] < 1e-14, "{k11:?}");
    assert!(k12[1] > k12[2] && k12[2] > 1e-6 && k12[3] < 1e-13, "{k12:?}");

    // Columns: x, u, its polynomial and enriched parts, exact. The polynomial part has no cube root left in it.
    let energy_norm = energy[5][1].sqrt();
    for row in rows("diagonal_q12") {
        assert!((row[1] - row[4]).abs() < energy_norm && row[2].abs() <= 10.0 * row[0].abs() + 1e-12, "{row:?}");
    }
    for name in ["energy", "beta", "k11", "k12", "diagonal_plain", "diagonal_q4", "diagonal_q8", "diagonal_q12"] {
        assert!(std::fs::read_to_string(folder.path().join(name).with_extension("svg")).unwrap().contains("</svg>"));
    }
}
