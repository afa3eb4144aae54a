//! The assembled matrix of the free unknowns, and solving with it.

use crate::condense::{Eliminations, Layout};
use crate::elements::{Elements, Tools};
use crate::pattern::{Lists, equations_by_piece, lower_triangle};
use crate::supports::Supports;
use crate::{Error, Result};
use pufem_mesh::NONE;
use pufem_solve::{Cholesky, Matrix};
use rayon::prelude::*;

/// Threads own the matrix's columns in stripes this wide.
const STRIPE: usize = 64;

/// What a run of pieces contributes.
#[derive(Default)]
struct Run {
    pieces: Vec<u32>,
    packed: Vec<f64>,
    eliminations: Eliminations,
    residuals: Vec<(u32, f64)>,
}

/// What to assemble.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub supports: &'a Supports,
    pub fixed: &'a [bool],
    /// The field whose residual is wanted.
    pub start: &'a [f64],
    pub condense: bool,
    /// The shifts of redundant unknowns and of the others.
    pub shifts: [f64; 2],
}

pub(crate) struct Assembled {
    pub matrix: Matrix,
    /// Load less matrix times the starting field, for every unknown.
    pub residual: Vec<f64>,
    /// The unknown of each equation.
    unknowns: Vec<u32>,
    eliminations: Vec<Eliminations>,
}

/// Adds a run's matrices to the stripes of one owner.
fn scatter(run: &Run, by_piece: &Lists, pattern: &Lists, stripes: &mut [Option<&mut [f64]>]) {
    let mut packed = &run.packed[..];
    for &piece in &run.pieces {
        let equations = by_piece.get(piece as usize);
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
    let (space, roles) = (elements.space(), elements.space().roles());
    let shared = |&id: &u32| !(request.fixed[id as usize] || request.condense && roles[id as usize].private);
    let unknowns: Vec<u32> = (0..space.size() as u32).filter(shared).collect();
    let mut equations = vec![NONE; space.size()];
    unknowns.iter().zip(0..).for_each(|(&id, equation)| equations[id as usize] = equation);
    let by_piece = equations_by_piece(space, &equations)?;
    let pattern = lower_triangle(&by_piece, unknowns.len())?;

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

    let Request { supports, fixed, shifts: [shift, general_shift], .. } = request;
    let layout = Layout { roles, supports, fixed, equations: &equations, shift, general_shift };
    let (mut residual, mut eliminations) = (vec![0.0; space.size()], Vec::new());
    elements.each(
        |run: &mut Run, Tools { action, condenser }, piece, element| {
            run.pieces.push(piece as u32);
            action.compute(space, piece, element, request.start);
            run.residuals.extend(action.entries(element).filter(|entry| entry.1 != 0.0));
            condenser.condense(element, &layout, &mut run.packed, &mut run.eliminations)
        },
        |runs| {
            owners
                .par_iter_mut()
                .for_each(|stripes| runs.iter().for_each(|run| scatter(run, &by_piece, &pattern, stripes)));
            for run in runs {
                run.residuals.iter().for_each(|&(id, value)| residual[id as usize] += value);
                eliminations.push(run.eliminations);
            }
        },
    )?;
    let matrix = Matrix::new_csc((unknowns.len(), unknowns.len()), pattern.starts, pattern.items, values);
    Ok(Assembled { matrix, residual, unknowns, eliminations })
}

/// A factorised system.
pub(crate) struct System<'a> {
    pub factor: Cholesky,
    unknowns: Vec<u32>,
    eliminations: Vec<Eliminations>,
    supports: &'a Supports,
    fixed: &'a [bool],
}

impl<'a> System<'a> {
    /// The system, and the residual of the starting field.
    pub fn new(elements: &Elements, assembled: Assembled, request: Request<'a>) -> Result<(Self, Vec<f64>)> {
        let Assembled { matrix, residual, unknowns, eliminations } = assembled;
        let positions: Vec<[f64; 2]> = unknowns.iter().map(|&id| elements.space().roles()[id as usize].at).collect();
        let factor = Cholesky::new(&matrix, &positions).map_err(|error| match error {
            pufem_solve::Error::NotDefinite { unknown } => {
                Error::Factor(pufem_solve::Error::NotDefinite { unknown: unknowns[unknown] as usize })
            }
            other => Error::Factor(other),
        })?;
        Ok((Self { factor, unknowns, eliminations, supports: request.supports, fixed: request.fixed }, residual))
    }

    /// The change of the free unknowns that removes a residual.
    pub fn correction(&self, residual: &[f64]) -> Vec<f64> {
        let mut vector = residual.to_vec();
        self.supports.turn(&mut vector, true);
        vector.iter_mut().zip(self.fixed).filter(|entry| *entry.1).for_each(|entry| *entry.0 = 0.0);
        self.eliminations.iter().for_each(|run| run.forward(&mut vector));
        let mut shared: Vec<f64> = self.unknowns.iter().map(|&id| vector[id as usize]).collect();
        self.factor.solve(&mut shared);
        self.unknowns.iter().zip(shared).for_each(|(&id, value)| vector[id as usize] = value);
        self.eliminations.iter().for_each(|run| run.backward(&mut vector));
        self.supports.turn(&mut vector, false);
        vector
    }
}
