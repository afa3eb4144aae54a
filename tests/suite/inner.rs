//! Conditions on lines inside the body.

use crate::geometry::{Drawing, heat, solid};
use crate::grids::{Cells, Grid};
use crate::solve::{assert_error_below, reactions, rectangle, values};
use crate::support::{assert_bad_input, assert_close, solve, warns, with};
use serde_json::{Value, json};
use std::f64::consts::PI;

const PLATE: [[f64; 2]; 4] = [[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]];
const LINE: [[f64; 2]; 2] = [[-1.0, 0.0], [1.0, 0.0]];

/// A problem on the plate with a condition on the line: drawn, from a DXF file, on a grid that has edges along the
/// line, and on one that has none.
fn on_every_mesh(problem: impl Fn(Value, Value) -> Value, check: impl Fn(pufem::Report)) {
    let drawing = Drawing::new(&[("0", true, &PLATE), ("line", false, &LINE)]);
    let grids = [4, 3].map(|count| Grid::new([count; 2], Cells::Quads, 1).write(|at| at.map(|u| 4.0 * u - 2.0)));
    let segment = json!({"segment": LINE});
    let places = [(json!({"outline": PLATE}), segment.clone()), (drawing.geometry(json!({})), json!("line"))];
    for (k, (geometry, on)) in
        places.into_iter().chain(grids.iter().map(|grid| (grid.geometry(), segment.clone()))).enumerate()
    {
        let report = solve(with(&problem(geometry, on), json!({"tolerance": 1e-7})));
        assert!(report.converged && warns(&report, "follows no edges") == (k == 3), "{report:?}");
        check(report);
    }
}

#[test]
fn an_electrode_has_the_field_of_a_charged_strip() {
    // The real part of acosh z, which is 0 on the strip and takes in a flux of 2 pi.
    let exact = "acosh(max(1, (hypot(x - 1, y) + hypot(x + 1, y))/2))";
    let problem = |geometry, on| {
        heat(
            geometry,
            json!({"boundary": [{"on": "all", "value": exact}, {"on": on, "value": 0}], "probes": [[1.2, 0]]}),
        )
    };
    on_every_mesh(problem, |report| {
        assert_close(&reactions(&report), &[2.0 * PI, -2.0 * PI], 1e-7);
        assert_close(&[report.resultants[1].length], &[2.0], 1e-12);
        assert_close(&values(&report), &[1.2_f64.acosh()], 1e-6);
        assert_close(&report.corners[0].exponents[..1], &[0.5], 1e-12);
    });
}

/// The integral of ln r over the line, and the angle under which it is seen.
const LOGARITHM: &str = "(x + 1)*ln(hypot(x + 1, y)) - (x - 1)*ln(hypot(x - 1, y)) + y*seen";
const SEEN: &str = "atan2(y, x - 1) - atan2(y, x + 1)";

#[test]
fn a_heating_foil_has_its_logarithmic_ends() {
    let problem = |geometry, on| {
        let parameters = json!({"seen": SEEN, "u": format!("-({LOGARITHM})/(2*pi)")});
        heat(
            geometry,
            json!({"parameters": parameters, "boundary": [{"on": "all", "value": "u"}, {"on": on, "flux": 1}], "exact": "u"}),
        )
    };
    on_every_mesh(problem, |report| {
        assert_close(&reactions(&report), &[-2.0], 1e-9);
        assert_error_below(&report, 1e-4);
    });
    // At a fixed order, the enrichment gains what no refinement has had the chance to.
    let error = |enrichment: &str| {
        let settings = json!({"discretization": {"order": 6, "size": 0.4, "enrichment": enrichment}});
        solve(with(&problem(json!({"outline": PLATE}), json!({"segment": LINE})), settings)).error.unwrap().energy
    };
    assert!(100.0 * error("auto") < error("none"), "{} and {}", error("auto"), error("none"));
}

#[test]
fn a_line_load_is_kelvins_solution_spread_out() {
    let problem = |geometry, on| {
        // Plane strain with a shear modulus of 1 and nu = 1/4, under a unit load along y.
        let parameters = json!({"seen": SEEN, "ux": "y*ln(hypot(x + 1, y)/hypot(x - 1, y))/(6*pi)", "uy": format!("(y*seen - 2*({LOGARITHM}))/(6*pi)")});
        let boundary = json!([{"on": "all", "value": ["ux", "uy"]}, {"on": on, "traction": [0, 1]}]);
        let rest = json!({"parameters": parameters, "physics": "plane_strain", "material": {"young": 2.5, "poisson": 0.25}, "boundary": boundary, "exact": ["ux", "uy"]});
        solid(geometry, rest)
    };
    on_every_mesh(problem, |report| assert_error_below(&report, 1e-4));
}

#[test]
fn a_line_may_cool_or_hold_one_component() {
    let middle = json!({"segment": [[1, -1], [1, 2]]});
    let ends = json!([{"segment": [[0, 0], [0, 1]]}, {"segment": [[2, 0], [2, 1]]}]);
    let boundary = json!([{"on": ends, "value": 0}, {"on": middle, "convection": {"h": 6, "ambient": 4}}]);
    let report = solve(heat(rectangle(2.0, 1.0), json!({"boundary": boundary, "probes": [[1, 0.3]]})));
    assert_close(&values(&report), &[3.0], 1e-12);
    assert!(report.unbounded.is_empty(), "the line meets the insulated edges squarely: {report:?}");

    // The line takes the pull and lets the shear pass.
    let exact = json!(["max(x - 1, 0)", "2*x"]);
    let boundary = json!([{"on": "all", "value": exact}, {"on": middle, "value": [0, null]}]);
    let rest = json!({"material": {"young": 1, "poisson": 0}, "boundary": boundary, "exact": exact, "discretization": {"order": 2}});
    assert_error_below(&solve(solid(rectangle(2.0, 1.0), rest.clone())), 1e-10);
    let pressed = with(&rest, json!({"boundary": [{"on": middle, "pressure": 1}]}));
    assert_bad_input(solid(rectangle(2.0, 1.0), pressed), &["boundary[0]", "no outward normal"]);
}

#[test]
fn a_line_load_beside_a_tip_counts_in_its_k() {
    // The line reaches into the wider of the tip's two cut-off functions.
    let plate = json!({"outline": {"rectangle": [[0, -1], [2, 1]]}});
    let held = json!({"on": "bottom", "value": [0, 0]});
    let cracks = json!([{"path": [[0, 0], [1, 0]]}]);
    let k = |radius: f64| {
        let boundary = json!([held, {"on": {"segment": [[0.5, 0.3], [1.5, 0.3]]}, "traction": [0.5, 1]}]);
        let settings = json!({"enrichment": {"radius": radius}});
        let tip =
            &solve(solid(plate.clone(), json!({"boundary": boundary, "cracks": cracks, "discretization": settings})))
                .tips[0];
        [tip.k1, tip.k2, tip.t_stress]
    };
    assert_close(&k(0.45), &k(0.05), 1e-5);
}
