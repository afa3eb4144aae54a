//! One solve of everything: the heat problems, and then the problem's own loads and its cases, all on one mesh.

use crate::loadings::{Loading, Outcome, Shared};
use crate::{Progress, Run};
use pufem_adapt::{Goal, Solver, Trial};
use pufem_discretize::{Discretization, Discretize, Discretizer};
use pufem_error::{Error, Result};
use pufem_goals::TOLERANCE;
use pufem_mesh::{Domain, Mesh};
use std::sync::Arc;

/// Above this many unknowns the probes are checked first, so that a misplaced one does not cost a long solve.
const LONG_SOLVE: usize = 50_000;
/// The spaces take turns to split cells around their singular points. They agree on a mesh within this many.
const MOST_TURNS: usize = 12;

/// Solves with their quantities.
pub(crate) struct Attempt {
    /// The problem's own loads, and then each case.
    pub loadings: Vec<Outcome>,
    /// By heat problem.
    pub heats: Vec<Outcome>,
}

/// A part of an attempt, to be judged by its own goals.
pub(crate) struct Part<'a>(pub Vec<&'a Outcome>);

impl Attempt {
    /// One of its outcomes, with the heat problems that that depends on.
    pub fn part<'a>(&'a self, outcome: &'a Outcome) -> Part<'a> {
        let heats = outcome.body.model.prestress.heatings.iter().map(|heating| &self.heats[heating.problem]);
        Part([outcome].into_iter().chain(heats).collect())
    }

    fn discretization(&self) -> &Discretization {
        &self.loadings[0].answer.discretization
    }
}

impl Part<'_> {
    /// The relative error of what a target covers.
    pub fn error(&self, target: usize) -> f64 {
        let estimates = self.0.iter().flat_map(|outcome| goals(outcome)).map(Goal::estimate);
        let errors = estimates.filter(|own| own.target == target).flat_map(|own| [own.error, own.floor]);
        errors.map(|error| if error.is_nan() { f64::INFINITY } else { error }).fold(0.0, f64::max)
    }
}

fn goals(outcome: &Outcome) -> impl Iterator<Item = &dyn Goal> {
    outcome.quantities.iter().flat_map(|quantity| quantity.goals())
}

impl Trial for Attempt {
    fn mesh(&self) -> &Mesh {
        &self.discretization().mesh
    }

    fn domain(&self) -> &Domain {
        self.discretization().space.domain()
    }

    fn order(&self) -> usize {
        self.discretization().order
    }

    fn unknowns(&self) -> usize {
        self.discretization().space.size()
    }

    fn goals(&self) -> impl Iterator<Item = &dyn Goal> {
        self.loadings.iter().chain(&self.heats).flat_map(goals)
    }
}

/// Makes the attempts of a run.
pub(crate) struct Attempts<'a, 'h> {
    pub run: Run<'a>,
    /// By heat problem.
    pub heat_discretizers: Vec<Discretizer<'h>>,
}

impl Attempts<'_, '_> {
    /// The body's space and the heat problems', on the same cells.
    fn discretize(&mut self, mut mesh: Arc<Mesh>, order: usize) -> Result<(Discretization, Vec<Discretization>)> {
        let Run { discretizer, stopwatch, .. } = &mut self.run;
        for _ in 0..MOST_TURNS {
            let own = stopwatch.meshing(|| discretizer.discretize(mesh, order))?;
            mesh = own.mesh.clone();
            let mut of_heats = Vec::new();
            for discretizer in &mut self.heat_discretizers {
                let next = stopwatch.meshing(|| discretizer.discretize(mesh, order))?;
                mesh = next.mesh.clone();
                of_heats.push(next);
            }
            if Arc::ptr_eq(&mesh, &own.mesh) {
                return Ok((own, of_heats));
            }
        }
        Err(Error::Failed(
            "no mesh suits the corners of both the heat problem and the solid; widen the narrowest gaps".into(),
        ))
    }
}

impl Solver for Attempts<'_, '_> {
    type Trial = Attempt;

    fn solve(&mut self, mesh: Arc<Mesh>, order: usize, best: Option<&Attempt>) -> Result<Attempt> {
        let (body, monitor) = (self.run.body, self.run.monitor);
        monitor.cancellation.check()?;
        let (discretization, of_heats) = self.discretize(mesh, order)?;
        let dofs = discretization.space.size();
        if best.is_none() && dofs > LONG_SOLVE {
            pufem_goals::check_probes(&body.model, discretization.space.domain())?;
        }
        monitor.announce(Progress { dofs, order, estimate: best.map(|best| best.estimate(TOLERANCE).error) });
        let Run { quadrature, stopwatch, .. } = &mut self.run;
        let mut solve = |discretization: &Discretization, loadings: Vec<Loading>| {
            Shared { discretization, quadrature, cancellation: &monitor.cancellation }.solve(loadings, stopwatch)
        };
        let mut heats = Vec::new();
        for (heat, discretization) in body.heats.iter().zip(&of_heats) {
            heats.extend(solve(discretization, vec![Loading::new(body, &heat.model, Some(heat.name.clone()), &[])?])?);
        }
        let mut loadings = vec![Loading::new(body, &body.model, None, &heats)?];
        for case in &body.cases {
            loadings.push(Loading::new(body, &case.model, Some(format!("cases.{}", case.name)), &heats)?);
        }
        Ok(Attempt { loadings: solve(&discretization, loadings)?, heats })
    }
}
