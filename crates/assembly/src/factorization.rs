//! A factorised operator, and solving with it for any number of loads.

use crate::operator::Sum;
use crate::residual::Energies;
use crate::system::{Failure, Request, System, assemble};
use crate::{Field, Load, Operator};
use pufem_error::Result;
use pufem_lanes::dot;
use std::time::Instant;

/// The shifts of redundant unknowns and of the others, tried in turn until the matrix is definite.
const SHIFTS: [[f64; 2]; 5] = [[4e-15, 0.0], [1e-13, 0.0], [1e-11, 0.0], [1e-11, 1e-14], [1e-9, 1e-12]];
/// A pivot below this share of its diagonal has lost enough digits to call for iterative refinement.
const SMALL_PIVOT: f64 = 1e-4;
/// A correction is not made if it is below this share of the error of the integrals, in the energy norm.
const NEGLIGIBLE: f64 = 1e-3;
/// Iterative refinement ends after this many corrections, whether or not they have settled.
const MAX_CORRECTIONS: usize = 21;

/// Wall-clock seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    /// Constraints, elements and the matrix.
    pub assembly: f64,
    /// Ordering, factorisation and substitution.
    pub solve: f64,
}

impl std::ops::AddAssign for Timings {
    fn add_assign(&mut self, more: Self) {
        *self = Self { assembly: self.assembly + more.assembly, solve: self.solve + more.solve };
    }
}

/// When a solve is followed by iterative refinement, each step of which costs a pass over the elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    /// Only when the pivots call for it.
    IfNeeded,
    /// Always, so that [`Solved::unsettled`] can enter an estimate.
    Always,
}

/// The solution for one load.
#[derive(Clone, Debug)]
pub struct Solved {
    /// The field.
    pub field: Field,
    /// a(u, u) / 2.
    pub energy: f64,
    /// The part of it within the body, without Robin terms. It does not depend on the datum of the field.
    pub strain_energy: f64,
    /// The error that round-off may have left in `energy`.
    pub round_off: f64,
    /// The error that the linear solver may have left in `energy`. It is tiny unless the matrix is all but singular.
    pub unsettled: f64,
    /// The load less the matrix times the field. At constrained unknowns it is minus the reaction.
    pub(crate) residual: Vec<f64>,
    /// The seconds of the substitutions, and of the passes that iterative refinement added.
    pub seconds: f64,
}

/// The Cholesky factor of an operator, restricted to the unknowns up to a degree.
pub struct Factorization<'a> {
    operator: &'a Operator<'a>,
    system: System<'a>,
    degree: u8,
    /// What it took.
    pub seconds: Timings,
}

impl<'a> Operator<'a> {
    /// Factorises the matrix of the free unknowns up to a polynomial degree; `u8::MAX` takes all.
    pub fn factorize(&'a self, degree: u8) -> Result<Factorization<'a>> {
        let (constraints, dofs) = (&self.constraints, self.space().dofs());
        let fixed: Vec<bool> = dofs.iter().zip(&constraints.fixed).map(|(dof, &f)| f || dof.degree > degree).collect();
        let mut seconds = Timings::default();
        let mut attempt = |shifts| {
            let clock = Instant::now();
            let request = Request { constraints, fixed: &fixed, condense: true, shifts };
            let assembled = assemble(&self.elements, request)?;
            let assembly = clock.elapsed().as_secs_f64();
            let system = System::new(dofs, assembled, constraints, fixed.clone());
            seconds += Timings { assembly, solve: clock.elapsed().as_secs_f64() - assembly };
            system
        };
        let mut outcome = attempt(SHIFTS[0]);
        for shifts in &SHIFTS[1..] {
            if matches!(outcome, Err(Failure::Factor(pufem_solve::Error::NotDefinite { .. }))) {
                outcome = attempt(*shifts);
            }
        }
        Ok(Factorization { operator: self, system: outcome?, degree, seconds })
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()))
}

impl Factorization<'_> {
    /// The Dirichlet data as a first field, and its residual.
    fn start(&self, load: &Load) -> Result<(Vec<f64>, Vec<f64>)> {
        let space = self.operator.space();
        let within_degree = |(dof, &value): (&pufem_enrich::Dof, _)| if dof.degree > self.degree { 0.0 } else { value };
        let field: Vec<f64> = space.dofs().iter().zip(&load.prescribed).map(within_degree).collect();
        let mut residual = load.forces.clone();
        if largest(&field) > 0.0 {
            let fixed = &self.operator.constraints.fixed;
            let is_fixed =
                |vertex: &u32| fixed[*vertex as usize * space.components()..][..space.components()].contains(&true);
            let is_constrained = |subcell: usize| space.domain().copies(subcell).vertices.iter().any(is_fixed);
            self.operator.apply(&field, is_constrained, &mut residual)?;
        }
        Ok((field, residual))
    }

    /// The field that a load and its Dirichlet data give, by one substitution. It is good enough to steer by.
    pub fn solve_roughly(&self, load: &Load) -> Result<Vec<f64>> {
        let (mut field, residual) = self.start(load)?;
        field.iter_mut().zip(self.system.correction(&residual)).for_each(|(value, change)| *value += change);
        Ok(field)
    }

    /// Solves for a load.
    pub fn solve(&self, load: &Load, refinement: Refinement) -> Result<Solved> {
        let refines = refinement == Refinement::Always || self.system.factor.smallest_pivot() < SMALL_PIVOT;
        let (mut field, mut residual) = self.start(load)?;
        let mut gain_before = f64::INFINITY;
        let mut stored_before = 0.0;
        let mut corrections = 0;
        let mut before: Option<Energies> = None;
        let negligible = NEGLIGIBLE * self.operator.elements.integrator.quadrature.tolerance;
        let clock = Instant::now();
        let (energies, unsettled, seconds) = loop {
            let correction = self.system.correction(&residual);
            // A correction within the field's last bits is none, even where the field has no energy.
            let matters = largest(&correction) > 4.0 * f64::EPSILON * largest(&field);
            let gain = if matters { dot(&correction, &residual).abs() / 2.0 } else { 0.0 };
            if let Some(energies) = before
                && gain <= negligible * negligible * energies.bulk / 2.0
            {
                break (energies, 2.0 * (gain * stored_before).sqrt(), clock.elapsed().as_secs_f64());
            }
            field.iter_mut().zip(correction).for_each(|(value, change)| *value += change);
            corrections += 1;
            let seconds = clock.elapsed().as_secs_f64();
            residual.copy_from_slice(&load.forces);
            let energies = self.operator.apply(&field, |_| true, &mut residual)?;
            if !refines {
                break (energies, 0.0, seconds);
            }
            let stored = energies.stored() / 2.0;
            let has_settled = gain <= 1e-17 * stored || gain > 0.25 * gain_before;
            if corrections > 1 && (has_settled || corrections == MAX_CORRECTIONS) {
                // Nearly dependent functions settle slowly, and move the field only by their gain. A soft mode of the
                // whole body moves it by the root of its gain, which the stored energy shows.
                let still_to_come = if gain < gain_before { (2.0 * (gain / gain_before).sqrt()).min(1.0) } else { 1.0 };
                break (energies, (10.0 * gain).max((stored - stored_before).abs() * still_to_come), seconds);
            }
            before = Some(energies);
            stored_before = stored;
            gain_before = gain;
        };
        Ok(Solved {
            energy: energy(load, &field, &energies),
            strain_energy: energies.bulk.abs() / 2.0,
            round_off: f64::EPSILON * energies.gross,
            field: self.operator.centered(field),
            unsettled,
            residual,
            seconds,
        })
    }
}

/// With no Dirichlet data but zeros, work less energy is the energy too, and is stationary at the solution.
fn energy(load: &Load, field: &[f64], energies: &Energies) -> f64 {
    if !load.is_homogeneous {
        return energies.stored() / 2.0;
    }
    let mut work = Sum::default();
    load.forces.chunks(32).zip(field.chunks(32)).for_each(|(forces, values)| work.add(dot(forces, values)));
    work.total - (energies.stored() + energies.weak) / 2.0
}
