//! Bodies as people draw them: curves, unions, contacts, thin layers and drawings.

use crate::solve::{assert_error_below, reactions, rectangle, values};
use crate::support::{assert_bad_input, assert_close, assert_refused, json, solve, warns, with};
use serde_json::{Value, json};
use std::f64::consts::PI;
use std::fmt::Write;

/// A problem of diffusion that leaves its mesh and order to the program, unless `rest` has them.
pub fn heat(geometry: Value, rest: Value) -> Value {
    with(&json!({"physics": "diffusion", "geometry": geometry}), rest)
}

/// The same in elasticity.
pub fn solid(geometry: Value, rest: Value) -> Value {
    with(&json!({"physics": "plane_stress", "geometry": geometry, "material": {"young": 1, "poisson": 0.3}}), rest)
}

fn circle(center: [f64; 2], radius: f64) -> Value {
    json!({"circle": {"center": center, "radius": radius}})
}

/// Twice the energy is the integral of u, where -laplace(u) = 1 and u = 0 on the boundary.
fn torsion(geometry: Value) -> Value {
    heat(geometry, json!({"source": 1, "boundary": [{"on": "all", "value": 0}]}))
}

#[test]
fn an_ellipse_has_saint_venants_stiffness_however_it_is_drawn() {
    let exact = PI * 27.0 / 80.0;
    let formulas = json!([{"at": [3, 0], "curve": {"x": "3*cos(t)", "y": "sin(t)", "t": [0, "2*pi"]}}]);
    let points: Vec<[f64; 2]> =
        (0..100).map(|k| (f64::from(k) * PI / 50.0).sin_cos()).map(|(y, x)| [3.0 * x, y]).collect();
    let turned = json!({"ellipse": {"center": [1e3, 5], "radii": [3, 1], "angle": 20}});
    for (outline, tolerance) in [(turned, 1e-9), (formulas, 1e-9), (json!({"spline": points}), 1e-6)] {
        let report = solve(with(&torsion(json!({"outline": outline})), json!({"tolerance": 1e-9})));
        assert_close(&[report.energy.abs()], &[exact], tolerance);
        assert!(report.corners.is_empty() && report.warnings.is_empty(), "{report:?}");
    }
}

#[test]
fn the_stress_at_an_elliptic_hole_is_that_of_inglis() {
    for ratio in [3.0, 30.0] {
        let geometry = json!({"outline": {"rectangle": [[-3e3, -3e3], [3e3, 3e3]]},
            "holes": [{"ellipse": {"center": [0, 0], "radii": [1, 1.0 / ratio]}}]});
        let rest = json!({"boundary": [{"on": ["top", "bottom"], "pressure": -1}], "probes": [[1, 0]], "discretization": {"order": 8}});
        assert_close(&[solve(solid(geometry, rest)).probes[0].stress.unwrap()[1]], &[1.0 + 2.0 * ratio], 1e-4);
    }
}

#[test]
fn curved_edges_pass_the_patch_test_on_every_kind_of_mesh() {
    let wave = json!({"at": [3, 1], "curve": {"x": "t", "y": "1 + 0.2*sin(2*t)*t*(3 - t)/2", "t": [3, 0]}});
    let geometry = json!({"outline": [[0, 0], [3, 0], wave, [0, 1]]});
    let settings = [
        json!({"order": 8}),
        json!({"order": 8, "cell": "quad"}),
        json!({"order": 8, "divisions": [12, 2]}),
        json!({"method": "nmm", "size": 0.25}),
    ];
    for discretization in settings {
        let rest = json!({"boundary": [{"on": "all", "value": "x + 2*y"}], "exact": "x + 2*y", "discretization": discretization});
        assert_error_below(&solve(heat(geometry.clone(), rest)), 1e-6);
    }
}

#[test]
fn a_union_with_notches_is_the_outline_that_it_makes() {
    let arc = |at: [f64; 2], through: [f64; 2]| json!({"at": at, "arc": {"through": through}});
    let typed = json!({"outline": [[0, -1], arc([4.0, -1.0], [5.0, 0.0]), [4, 1], arc([2.5, 1.0], [2.0, 0.5]), [1.5, 1], [0, 1]]});
    let built = json!({"outline": {"rectangle": [[0, -1], [4, 1]]}, "add": [circle([4.0, 0.0], 1.0)], "holes": [circle([2.0, 1.0], 0.5)]});
    let [typed, built] = [typed, built].map(|geometry| solve(with(&torsion(geometry), json!({"tolerance": 1e-8}))));
    assert_close(&[built.energy], &[typed.energy], 1e-8);
    assert_close(&reactions(&built), &[-8.0 - 0.375 * PI], 1e-10);
}

#[test]
fn a_crescent_between_tangent_circles_has_its_closed_form() {
    let exact = "(x^2 + y^2 - x)*(x^2 + y^2 - 2*x)";
    let geometry = json!({"outline": circle([1.0, 0.0], 1.0), "holes": [circle([0.5, 0.0], 0.5)]});
    let rest = json!({"source": "24*x - 16*(x^2 + y^2) - 4", "boundary": [{"on": "all", "value": 0}], "exact": exact});
    assert_error_below(&solve(heat(geometry, rest)), 1e-6);
}

#[test]
fn a_contact_is_the_limit_of_a_closing_gap() {
    let energy = |gap: f64| {
        let geometry = json!({"outline": {"rectangle": [[-4, 0], [4, 5]]}, "holes": [{"circle": {"center": [0, 3.0 + gap], "radius": 1}, "name": "pipe"}]});
        let slab = json!([{"outline": {"rectangle": [[-4, 0], [4, 2]]}, "material": {"conductivity": 0.1}}]);
        let boundary = json!([{"on": "pipe", "value": 1}, {"on": "bottom", "value": 0}]);
        let report =
            solve(heat(geometry, json!({"material": {"conductivity": 1}, "regions": slab, "boundary": boundary})));
        assert!(report.converged && report.dofs < 30_000, "{report:?}");
        report.energy
    };
    assert_close(&[energy(0.0), energy(3e-6)], &[2.0 * energy(1e-4) - energy(2e-4); 2], 2e-6);
}

#[test]
fn thin_layers_cost_no_more_as_they_get_thinner() {
    for thickness in [1e-3, 1e-5, 1e-7] {
        // A foil with the resistance of all the rest, flat and round.
        let foil = |outline: Value| json!({"outline": outline, "material": {"conductivity": thickness}});
        let flat = json!({"material": {"conductivity": 1}, "regions": [foil(json!({"rectangle": [[0, 0.5], [1, 0.5 + thickness]]}))],
            "boundary": [{"on": "bottom", "value": 0}, {"on": "top", "value": 1}]});
        let report = solve(heat(json!({"outline": {"rectangle": [[0, 0], [1, 1]]}}), flat));
        assert_close(&reactions(&report)[1..], &[1.0 / (2.0 - thickness)], 1e-7);
        assert!(report.dofs < 15_000 && report.warnings.is_empty(), "{report:?}");

        let core = json!({"outline": circle([0.0; 2], 1.0), "material": {"conductivity": 1}});
        let round =
            json!({"material": {"conductivity": thickness}, "regions": [core], "source": "r < 1", "probes": [[0, 0]]});
        let report = solve(with(&torsion(json!({"outline": circle([0.0; 2], 1.0 + thickness), "snap": 0})), round));
        assert_close(&values(&report), &[0.25 + 0.5 * thickness.ln_1p() / thickness], 1e-6);
        assert!(report.dofs < 15_000, "{report:?}");
    }
}

#[test]
fn a_slender_beam_bends_as_the_theory_says() {
    let ends = json!([{"on": "left", "value": [0, 0]}, {"on": "right", "traction": [0, 1]}]);
    let rest = json!({"physics": "plane_stress", "material": {"young": 1, "poisson": 0}, "boundary": ends, "probes": [[200, 0]]});
    let report = solve(solid(json!({"outline": {"rectangle": [[0, -0.5], [200, 0.5]]}}), rest));
    assert_close(&values(&report)[1..], &[4.0 * 200f64.powi(3) + 2.4 * 200.0], 1e-6);
    assert!(report.dofs < 5000, "{report:?}");
}

#[test]
fn coordinates_may_be_as_large_as_the_manual_says() {
    let report = solve(heat(rectangle(9e49, 9e49), json!({"boundary": [{"on": "all", "value": "x/9e49"}]})));
    assert_close(&[report.energy], &[0.5], 1e-12);
}

/// K1, K2 and T of a crack along the unit circle, `2 * half` radians long, in a plate under unit tension both ways.
fn arc_crack(half: f64) -> [f64; 3] {
    // Muskhelishvili's potentials give these; see Sih, Paris and Erdogan (1962) for K.
    let (sin, cos) = (0.5 * half).sin_cos();
    let k = (PI * half.sin()).sqrt() / (1.0 + sin * sin);
    [k * cos, k * sin, 2.0 * sin * sin / (1.0 + sin * sin)]
}

#[test]
fn the_tips_of_an_arc_have_their_k_and_t() {
    for half in [0.3, 0.25 * PI, 2.0] {
        let [y, x] = <[f64; 2]>::from(half.sin_cos());
        let arc = json!({"at": [x, -y], "arc": {"through": [1, 0]}});
        let formulas = json!({"at": [x, -y], "curve": {"x": "cos(t)", "y": "sin(t)", "t": [-half, half]}});
        let plate = json!({"outline": {"rectangle": [[-3e3, -3e3], [3e3, 3e3]]}});
        let pulled = json!({"boundary": [{"on": "all", "pressure": -1}], "cracks": [{"path": [arc, [x, y]]}]});
        // A pressure on the faces differs by a uniform stress.
        let pressed = json!({"cracks": [{"path": [formulas, [x, y]], "pressure": 1}]});
        for (rest, uniform) in [(pulled, 0.0), (pressed, -1.0)] {
            let report = solve(solid(plate.clone(), rest));
            let [k1, k2, t] = arc_crack(half);
            assert!(
                report.converged && report.tips.len() == 2 && report.tips[0].k2 * report.tips[1].k2 < 0.0,
                "{report:?}"
            );
            report
                .tips
                .iter()
                .for_each(|tip| assert_close(&[tip.k1, tip.k2.abs(), tip.t_stress], &[k1, k2, t + uniform], 1e-5));
        }
    }
}

/// A DXF file in a folder of its own.
pub struct Drawing(tempfile::TempDir);

impl Drawing {
    /// From polylines, each with its layer and whether it is closed.
    pub fn new(polylines: &[(&str, bool, &[[f64; 2]])]) -> Self {
        let mut text = String::from("0\nSECTION\n2\nENTITIES\n");
        for (layer, is_closed, points) in polylines {
            write!(text, "0\nLWPOLYLINE\n8\n{layer}\n70\n{}\n", u8::from(*is_closed)).unwrap();
            points.iter().for_each(|[x, y]| write!(text, "10\n{x}\n20\n{y}\n").unwrap());
        }
        let drawing = Self(tempfile::tempdir().unwrap());
        std::fs::write(drawing.path("part.dxf"), text + "0\nENDSEC\n0\nEOF\n").unwrap();
        drawing
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub fn geometry(&self, keys: Value) -> Value {
        with(&json!({"dxf": self.path("part.dxf")}), keys)
    }
}

#[test]
fn layers_are_regions_and_name_their_edges() {
    let wall = Drawing::new(&[
        ("Brick", true, &[[0.0, 0.0], [200.0, 0.0], [200.0, 1e3], [0.0, 1e3]]),
        ("Foam", true, &[[200.001, 0.0], [300.0, 0.0], [300.0, 1e3], [200.0, 1e3]]),
        ("Inside", false, &[[0.0, 0.0], [0.0, 1e3]]),
        ("Outside", false, &[[300.0, 1e3], [300.0, 0.0]]),
        ("Axis", false, &[[-50.0, 500.0], [400.0, 500.0]]),
    ]);
    let region = |layer: &str, k: f64| json!({"layer": layer, "material": {"conductivity": k}});
    let rest = json!({"regions": [region("brick", 0.8), region("foam", 0.04)],
        "boundary": [{"on": "inside", "value": 30}, {"on": "OUTSIDE", "value": 0}]});
    let report = solve(heat(wall.geometry(json!({"scale": 1e-3, "layers": ["brick", "foam"]})), rest.clone()));
    assert_close(&reactions(&report)[..1], &[30.0 / (0.2 / 0.8 + 0.1 / 0.04)], 1e-9);
    assert!(warns(&report, "a gap of 1.0e-6 at (0.2, 0) was closed"), "{report:?}");
    assert_bad_input(heat(wall.geometry(json!({})), rest.clone()), &["layer \"Axis\"", "geometry.layers"]);
    assert_bad_input(heat(wall.geometry(json!({"layers": "brik"})), rest), &["did you mean \"Brick\""]);
}

#[test]
fn a_layer_of_cracks_gives_each_its_tips() {
    let corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]];
    let [first, second] = [[[0.0, 1.0], [0.3, 1.0], [0.5, 1.1]], [[2.0, 0.8], [1.8, 0.8], [1.6, 0.7]]];
    let plate = Drawing::new(&[
        ("0", true, &corners),
        ("flaws", false, &first[..2]),
        ("flaws", false, &second),
        ("flaws", false, &[first[2], first[1]]),
    ]);
    let k1 = |geometry: Value, cracks: Value| {
        let report = solve(solid(
            geometry,
            json!({"boundary": [{"on": "all", "pressure": "-(y == 0 || y == 2)"}], "cracks": cracks}),
        ));
        report.tips.iter().map(|tip| tip.k1).collect::<Vec<_>>()
    };
    let mut drawn = k1(plate.geometry(json!({})), json!([{"layer": "flaws"}]));
    drawn.sort_by(|a, b| b.total_cmp(a));
    assert_close(&drawn, &k1(json!({"outline": corners}), json!([{"path": first}, {"path": second}])), 1e-5);
}

#[test]
fn the_mesh_command_shows_what_a_drawing_holds() {
    let open = Drawing::new(&[("part", false, &[[0.0, 0.02], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]])]);
    assert_refused(&["mesh", &open.path("part.dxf")], "by a gap of 0.02");
    assert_refused(&["solve", "examples/bracket.dxf"], "a drawing alone");
    assert_refused(&["solve", "examples/drawing.json", "--matrix", "examples/bracket.dxf"], "is an input file");
    let summary = json(&["mesh", "examples/bracket.dxf", "--plot", &open.path("part.svg")]);
    assert_close(&[summary["area"].as_f64().unwrap()], &[2425.0 - 22.25 * PI], 1e-12);
    assert_eq!(
        (&summary["drawing"]["units"], &summary["drawing"]["left_out"]),
        (&json!("millimetres"), &json!({"TEXT": 1}))
    );
    assert_eq!(summary["drawing"]["layers"][0], json!({"name": "bore", "entities": 1, "used_as": "body"}));
    assert!(std::fs::read_to_string(open.path("part.svg")).unwrap().contains(">ceiling</text>"));
}

#[test]
fn the_tutorials_drawing_has_the_peak_of_its_outline() {
    let outline = json!([[0, 0], {"at": [80, 0], "name": "end"}, [80, 20], {"at": [20, 20], "fillet": 5},
        {"at": [20, 60], "name": "ceiling"}, [0, 60]]);
    let typed = solid(
        json!({"outline": outline, "holes": [circle([65.0, 10.0], 4.0)]}),
        json!({"boundary": [{"on": "ceiling", "value": [0, 0]}, {"on": "end", "traction": [0, -10]}]}),
    );
    let drawn = json(&["solve", "examples/drawing.json"])["peaks"]["von_mises"][0]["value"].as_f64().unwrap();
    assert_close(&[drawn, solve(typed).peaks["von_mises"][0].value], &[377.0; 2], 2e-4);
}

#[test]
fn many_groups_share_the_fields_of_a_vtk_file() {
    let corner = |k: u32| json!({"at": [k, k * (100 - k)], "name": format!("edge {k}")});
    let folder = tempfile::tempdir().unwrap();
    let [problem, grid] = ["many.json", "many.vtk"].map(|name| folder.path().join(name));
    let outline: Vec<Value> = (0..=100).map(corner).collect();
    std::fs::write(&problem, torsion(json!({"outline": outline})).to_string()).unwrap();
    json(&["mesh", problem.to_str().unwrap(), "--vtk", grid.to_str().unwrap()]);
    let text = String::from_utf8_lossy(&std::fs::read(grid).unwrap()).into_owned();
    assert_eq!(text.matches("group").count(), 2, "two edges meet at a vertex");
}

#[test]
fn a_problem_may_come_and_a_matrix_may_go_through_a_pipe() {
    let mut command = crate::support::command(&["solve", "-", "--order", "1", "--matrix", "-"]);
    command.stdin(std::fs::File::open("examples/heat.json").unwrap());
    let run = crate::support::finish(command);
    assert!(
        run.status == Some(0) && run.stdout.starts_with("%%MatrixMarket") && run.stderr.contains("energy"),
        "{run:?}"
    );
}
