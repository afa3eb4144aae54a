//! A new physics, defined here and nowhere else, and solved by the ordinary pipeline to its closed form.

use crate::support::assert_close;
use pufem::Report;
use pufem_enrich::State;
use pufem_mesh::Point;
use pufem_model::{Coefficient, Conduction, Form, Impossible, Material, Moduli, Results, Strain};
use pufem_wedge::Medium;
use serde_json::{Value, json};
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
