//! The public Rust API.

use crate::support::assert_close;
use pufem::{Error, Place, Problem, solve};

const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

fn side(k: usize) -> Place {
    Place::segment(SQUARE[k], SQUARE[(k + 1) % 4])
}

#[test]
fn each_thermal_condition_means_what_it_says() {
    // u = 1 + x^2 + y with k = 2.
    let builder = Problem::diffusion(2.0).outline(&SQUARE).source(-4.0).value(side(3), "1 + y").flux(side(0), -2.0);
    let builder = builder.flux(side(1), 4.0).convection(side(2), 4.0, "2.5 + x^2").probe([0.5, 0.5]).order(2).size(0.4);
    let solution = solve(&builder.build().unwrap()).unwrap();
    assert_close(solution.report().probes[0].value.as_slice(), &[1.75], 1e-12);
    assert_close(solution.at([1.0, 0.3]).unwrap().value.as_slice(), &[2.3], 1e-12);
}

#[test]
fn each_elastic_condition_means_what_it_says() {
    // A column under its weight and a pressure, with nu = 0: stress yy = y - 4.
    let column = Problem::plane_stress(10.0, 0.0).outline(&SQUARE).body_force(0.0, -1.0).pressure(side(2), 3.0);
    let column = column.roller(side(0)).displacement(Place::point([0.0, 0.0]), 0.5, 0.0).order(2);
    assert_close(
        solve(&column.build().unwrap()).unwrap().at([0.7, 1.0]).unwrap().value.as_slice(),
        &[0.5, -0.35],
        1e-12,
    );
}

#[test]
fn the_field_is_read_in_the_users_coordinates() {
    let far = SQUARE.map(|[x, y]| [x + 1e6, y - 1e6]);
    let problem = Problem::diffusion(1.0).outline(&far).hole("bore", [1e6 + 0.5, 0.5 - 1e6], 0.2);
    let solution = solve(&problem.value(Place::all(), "x + y").order(6).build().unwrap()).unwrap();
    let probes = solution.at_each(&[[1e6 + 0.125, 0.25 - 1e6], far[2]]).unwrap();
    assert_close(probes[0].value.as_slice(), &[0.375], 1e-6);
    assert_close(probes[1].value.as_slice(), &[2.0], 1e-6);
    assert_eq!(probes[1].at, far[2]);
    for outside in [[1e6 + 0.5, 0.5 - 1e6], [0.0, 0.0], [f64::NAN, 0.0]] {
        assert!(matches!(solution.at(outside), Err(Error::Input(_))));
    }
}

#[test]
fn files_text_and_meshes_are_read_with_their_parameters() {
    let text = std::fs::read_to_string("examples/wall.json").unwrap();
    let thick = [("foam", 0.2)];
    for problem in [Problem::read_with("examples/wall.json", &thick), Problem::from_json_with(&text, &thick)] {
        assert_close(
            solve(&problem.unwrap()).unwrap().report().probes[0].value.as_slice(),
            &[20.0 - 30.0 / 5.415 / 8.0],
            1e-9,
        );
    }
    let strip = Problem::diffusion(1.0).mesh("meshes/two_materials.msh").value(Place::named("left"), 0.0);
    let solution = solve(&strip.flux(Place::named("right"), 3.0).build().unwrap()).unwrap();
    assert_close(solution.at([2.0, 0.5]).unwrap().value.as_slice(), &[6.0], 1e-12);
}

#[test]
fn the_builder_refuses_by_key() {
    let square = || Problem::diffusion(1.0).outline(&SQUARE);
    for (builder, key) in [
        (square().tolerance(f64::NAN), "tolerance"),
        (square().source("sin("), "source"),
        (square().order(0), "discretization.order"),
        (square().pressure(Place::all(), 1.0), "boundary[0]"),
        (Problem::plane_strain(1.0, 0.5).outline(&SQUARE), "material.poisson"),
    ] {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.starts_with(key), "{message}");
    }
}

#[test]
fn the_outline_follows_arcs_and_leaves_out_cracks() {
    let text = r#"{"physics": "diffusion", "geometry": {"outline": {"circle": {"center": [100, 0], "radius": 1}}},
        "cracks": [{"path": [[99, 0], [100, 0]]}], "boundary": [{"on": "all", "value": "y"}],
        "discretization": {"order": 1}}"#;
    let problem = pufem_input::parse_problem(text, "".as_ref(), &[]).unwrap();
    let solution = pufem_run::solve(|| pufem_body::build(&problem), &Default::default()).unwrap();
    let lines = pufem_view::View::of(&solution).outline();
    assert!(lines.len() == 1 && lines[0].iter().all(|[x, y]| ((x - 100.0).hypot(*y) - 1.0).abs() < 1e-9));
    let length: f64 = lines[0].windows(2).map(|ends| (ends[1][0] - ends[0][0]).hypot(ends[1][1] - ends[0][1])).sum();
    assert!((length / std::f64::consts::TAU - 1.0).abs() < 1e-4, "{length}");
}
