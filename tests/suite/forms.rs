//! New physics, each defined here and nowhere else, and solved by the ordinary pipeline to its closed form.

use crate::support::assert_close;
use pufem::Report;
use pufem_enrich::State;
use pufem_mesh::Point;
use pufem_model::{
    Coefficient, Conduction, Elasticity, Form, Impossible, Material, Moduli, Plane, Results, Strain, Stress,
};
use pufem_wedge::Medium;
use serde_json::{Value, json};
use std::f64::consts::PI;
use std::sync::Arc;

/// Takes the body, the loads and the conditions from a problem file, and the equation from a form.
fn solve(form: impl Form + 'static, constants: &[f64], problem: Value) -> Report {
    let material = Material(constants.iter().map(|&value| Coefficient::Constant(value)).collect());
    let body = || {
        let mut body = pufem_body::build(&pufem_input::parse_problem(&problem.to_string(), "".as_ref(), &[])?)?;
        body.model = body.model.with_form(Arc::new(form), vec![Some(material)]);
        Ok(body)
    };
    let report = pufem_run::solve(body, &Default::default()).unwrap().report;
    assert!(report.converged, "{:?}", report.warnings);
    report
}

/// −k Δu + c u = f, with the constants k and c:  a(u, v) = ∫ k ∇v · ∇u + c v u.
#[derive(Debug)]
struct ReactionDiffusion;

impl Form for ReactionDiffusion {
    fn components(&self) -> usize {
        1
    }

    fn strain(&self, u: &State, _: Point) -> Strain {
        Strain::new(u.gradient.m11, u.gradient.m12, u.value.x, 0.0)
    }

    fn moduli(&self, constants: &[f64]) -> Result<Moduli, Impossible> {
        Ok(Moduli::from_diagonal(&[constants[0], constants[0], constants[1], 0.0].into()))
    }

    fn rigid_motions(&self) -> Vec<State> {
        Vec::new()
    }

    fn medium(&self, constants: &[f64]) -> Medium {
        Medium::Conductor([constants[0], constants[0], 0.0])
    }

    fn results(&self) -> &'static Results {
        Conduction.results()
    }
}

#[test]
fn a_fin_needs_no_support_and_cools_as_a_hyperbolic_cosine() {
    let report = solve(
        ReactionDiffusion,
        &[2.0, 18.0],
        json!({"physics": "diffusion", "geometry": {"outline": [[0, 0], [1, 0], [1, 0.4], [0, 0.4]]},
            "boundary": [{"on": {"segment": [[1, 0], [1, 0.4]]}, "flux": "6 * sinh(3)"}],
            "probes": [[0, 0.1], [0.6, 0.3]], "tolerance": 1e-9}),
    );
    let values: Vec<f64> = report.probes.iter().map(|probe| probe.value.as_slice()[0]).collect();
    assert_close(&values, &[1.0, 1.8_f64.cosh()], 1e-8);
    assert_close(&[report.energy], &[0.5 * 0.4 * 6.0 * 3_f64.sinh() * 3_f64.cosh()], 1e-9);
}

#[test]
fn a_reaction_term_keeps_the_enrichment_and_the_intensity_of_a_slit() {
    // The Bessel function I_1/2(r) is a multiple of sinh(r) / sqrt(r), and cosh(x) gives the tip a value.
    let exact = "3 * sinh(r) / sqrt(r) * sin(theta / 2) + cosh(x)";
    let report = solve(
        ReactionDiffusion,
        &[1.0, 1.0],
        json!({"physics": "diffusion", "geometry": {"outline": [[-1, -1], [1, -1], [1, 1], [-1, 1]]},
            "cracks": [{"path": [[-1, 0], [0, 0]]}], "boundary": [{"on": "all", "value": exact}], "exact": exact}),
    );
    assert!(report.error.unwrap().energy < 1e-4 && report.dofs < 8000, "{report:?}");
    assert_close(&[report.corners[0].intensities[0].unwrap().abs()], &[3.0], 1e-6);
}

/// A body of revolution about the y axis, with an initial stress s I: the constants are E, ν and s. The hoop strain
/// u_r / r makes a radial translation cost energy, and the measure is 2 π r.
#[derive(Debug)]
struct Revolved;

const SECTION: Elasticity = Elasticity(Plane::Strain);

impl Form for Revolved {
    fn components(&self) -> usize {
        2
    }

    fn strain(&self, u: &State, at: Point) -> Strain {
        SECTION.strain(u, at) + Strain::w() * (u.value.x / at.x)
    }

    fn moduli(&self, constants: &[f64]) -> Result<Moduli, Impossible> {
        SECTION.moduli(constants)
    }

    fn initial_stress(&self, constants: &[f64]) -> Stress {
        Stress::new(1.0, 1.0, 0.0, 1.0) * constants[2]
    }

    fn measure(&self, at: Point) -> f64 {
        2.0 * PI * at.x
    }

    fn depends_on_position(&self) -> bool {
        true
    }

    fn rigid_motions(&self) -> Vec<State> {
        vec![State::uniform(Point::y())]
    }

    fn medium(&self, constants: &[f64]) -> Medium {
        SECTION.medium(constants)
    }

    fn results(&self) -> &'static Results {
        SECTION.results()
    }
}

fn pipe(boundary: Value) -> Value {
    json!({"physics": "plane_strain", "material": {"young": 1, "poisson": 0}, "boundary": boundary,
        "geometry": {"outline": [[1, 0], [2, 0], [2, 1], [1, 1]]}, "probes": [[1, 0.5]], "tolerance": 1e-8})
}

#[test]
fn a_pipe_under_pressure_has_lames_solution() {
    let (young, nu) = (100.0, 0.3);
    let bore = json!({"on": {"segment": [[1, 0], [1, 1]]}, "pressure": 3});
    // The radial stress is 1 − 4 / r², and the hoop stress 1 + 4 / r².
    let open = solve(Revolved, &[young, nu, 0.0], pipe(json!([bore])));
    assert_close(open.probes[0].value.as_slice(), &[(5.0 + 3.0 * nu) / young, 0.0], 1e-7);
    assert_close(&open.probes[0].stress.unwrap(), &[-3.0, 0.0, 0.0], 1e-4);
    let ends = [0, 1].map(|y| json!({"on": {"segment": [[1, y], [2, y]]}, "normal": 0}));
    let held = solve(Revolved, &[young, nu, 0.0], pipe(json!([ends[0], ends[1], bore])));
    assert_close(held.reactions[1].value.as_slice(), &[0.0, 2.0 * nu * 3.0 * PI], 1e-7);
}

#[test]
fn a_free_body_relaxes_its_initial_stress() {
    let (young, nu, initial) = (100.0, 0.3, -5.0);
    let report = solve(Revolved, &[young, nu, initial], pipe(json!([])));
    assert_close(report.probes[0].value.as_slice(), &[-initial * (1.0 - 2.0 * nu) / young, 0.0], 1e-10);
    assert!(report.probes[0].von_mises.unwrap() < 1e-9 && report.probes[0].stress.unwrap()[0].abs() < 1e-9);
}
