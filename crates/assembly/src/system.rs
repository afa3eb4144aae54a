//! The assembled matrix of the free unknowns, and solving with it.

use crate::condense::{Eliminations, Layout};
use crate::constraints::Constraints;
use crate::elements::{Elements, Tools};
use crate::pattern::{Lists, equations_by_subcell, lower_triangle};
use pufem_enrich::Dof;
use pufem_error::Error;
use pufem_mesh::NONE;
use pufem_solve::{Cholesky, Matrix};
use rayon::prelude::*;

/// Threads own the matrix's columns in stripes this wide.
const STRIPE: usize = 64;

/// Why there is no system. A matrix that is not definite may be tried again with larger shifts.
#[derive(Debug)]
pub(crate) enum Failure {
    Factor(pufem_solve::Error),
    Other(Error),
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Factor(error @ pufem_solve::Error::NotDefinite { .. }) => Self::Failed(format!(
                "{error}; look for extreme contrasts of stiffness, nearly flat cells, or a part that is barely held"
            )),
            Failure::Factor(error) => Self::Input(error.to_string()),
            Failure::Other(error) => error,
        }
    }
}

/// What a run of subcells contributes.
#[derive(Default)]
struct Run {
    subcells: Vec<u32>,
    packed: Vec<f64>,
    eliminations: Eliminations,
}

/// What to assemble.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub constraints: &'a Constraints,
    pub fixed: &'a [bool],
    pub condense: bool,
    /// The shifts of redundant unknowns and of the others.
    pub shifts: [f64; 2],
}

pub(crate) struct Assembled {
    pub matrix: Matrix,
    /// The unknown of each equation.
    unknowns: Vec<u32>,
    eliminations: Vec<Eliminations>,
}

/// Adds a run's matrices to the stripes of one owner.
fn scatter(run: &Run, by_subcell: &Lists, pattern: &Lists, stripes: &mut [Option<&mut [f64]>]) {
    let mut packed = &run.packed[..];
    for &subcell in &run.subcells {
        let equations = by_subcell.get(subcell as usize);
        for (j, column) in equations.iter().map(|&column| column as usize).enumerate() {
            let entries;
            (entries, packed) = packed.split_at(equations.len() - j);
            let Some(stripe) = &mut stripes[column / STRIPE] else { continue };
            let values = &mut stripe[(pattern.starts[column] - pattern.starts[column - column % STRIPE]) as usize..];
            let (rows, mut at) = (pattern.get(column), 0);
            for (&row, entry) in equations[j..].iter().zip(entries) {
                while rows[at] != row {
                    at += 1;
                }
                values[at] += entry;
            }
        }
    }
}

/// Condenses the elements and adds them straight into the matrix's pattern.
pub(crate) fn assemble(elements: &Elements, request: Request) -> Result<Assembled> {
    let (space, dofs) = (elements.space(), elements.space().dofs());
    let shared = |&id: &u32| !(request.fixed[id as usize] || request.condense && dofs[id as usize].interior);
    let unknowns: Vec<u32> = (0..space.size() as u32).filter(shared).collect();
    let mut equations = vec![NONE; space.size()];
    unknowns.iter().zip(0..).for_each(|(&id, equation)| equations[id as usize] = equation);
    let by_subcell = equations_by_subcell(space, &equations)?;
    let pattern = lower_triangle(&by_subcell, unknowns.len())?;

    let mut values = vec![0.0; pattern.items.len()];
    let threads = if values.len() > 200_000 { rayon::current_num_threads() } else { 1 };
    let mut owners: Vec<Vec<Option<&mut [f64]>>> = (0..threads).map(|_| Vec::new()).collect();
    let mut rest = &mut values[..];
    for (stripe, first) in (0..unknowns.len()).step_by(STRIPE).enumerate() {
        let own;
        (own, rest) =
            rest.split_at_mut((pattern.starts[unknowns.len().min(first + STRIPE)] - pattern.starts[first]) as usize);
        owners.iter_mut().for_each(|owner| owner.push(None));
        owners[stripe % threads][stripe] = Some(own);
    }

    let Request { constraints, fixed, shifts: [shift, general_shift], .. } = request;
    let layout = Layout { dofs, constraints, fixed, equations: &equations, shift, general_shift };
    let mut eliminations = Vec::new();
    elements.each(
        |_| true,
        |run: &mut Run, Tools { condenser, .. }, subcell, element| {
            run.subcells.push(subcell as u32);
            condenser.condense(element, &layout, &mut run.packed, &mut run.eliminations)
        },
        |runs| {
            owners
                .par_iter_mut()
                .for_each(|stripes| runs.iter().for_each(|run| scatter(run, &by_subcell, &pattern, stripes)));
            eliminations.extend(runs.into_iter().map(|run| run.eliminations));
        },
    )?;
    let matrix = Matrix::new_csc((unknowns.len(), unknowns.len()), pattern.starts, pattern.items, values);
    Ok(Assembled { matrix, unknowns, eliminations })
}

/// A factorised system.
pub(crate) struct System<'a> {
    pub factor: Cholesky,
    unknowns: Vec<u32>,
    eliminations: Vec<Eliminations>,
    constraints: &'a Constraints,
    fixed: Vec<bool>,
}

impl<'a> System<'a> {
    pub fn new(dofs: &[Dof], assembled: Assembled, constraints: &'a Constraints, fixed: Vec<bool>) -> Result<Self> {
        let Assembled { matrix, unknowns, eliminations } = assembled;
        let positions: Vec<[f64; 2]> = unknowns.iter().map(|&id| dofs[id as usize].at).collect();
        let factor = Cholesky::new(&matrix, &positions).map_err(|error| match error {
            pufem_solve::Error::NotDefinite { unknown } => {
                Failure::Factor(pufem_solve::Error::NotDefinite { unknown: unknowns[unknown] as usize })
            }
            other => Failure::Factor(other),
        })?;
        Ok(Self { factor, unknowns, eliminations, constraints, fixed })
    }

    /// The change of the free unknowns that removes a residual.
    pub fn correction(&self, residual: &[f64]) -> Vec<f64> {
        let mut vector = residual.to_vec();
        self.constraints.turn(&mut vector, true);
        vector.iter_mut().zip(&self.fixed).filter(|entry| *entry.1).for_each(|entry| *entry.0 = 0.0);
        self.eliminations.iter().for_each(|run| run.forward(&mut vector));
        let mut shared: Vec<f64> = self.unknowns.iter().map(|&id| vector[id as usize]).collect();
        self.factor.solve(&mut shared);
        self.unknowns.iter().zip(shared).for_each(|(&id, value)| vector[id as usize] = value);
        self.eliminations.iter().for_each(|run| run.backward(&mut vector));
        self.constraints.turn(&mut vector, false);
        vector
    }
}
