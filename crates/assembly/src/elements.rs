//! The one loop over pieces. It runs in parallel and hands on its results in order, so sums have the same bits on any
//! number of threads.

use crate::Result;
use crate::element::{Element, Integrator, Scratch};
use pufem_enrich::{Local, Space};
use pufem_mesh::Point;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Elements are kept between passes while they have no more entries than this.
const KEPT_ENTRIES: usize = 50_000_000;
const KEPT_PIECES: usize = 100_000;
/// Up to this size, tables give an element again as fast as memory would.
const CHEAP_SIZE: usize = 16;

thread_local!(static SCRATCH: std::cell::RefCell<Scratch> = Default::default());

/// All elements. Costly ones are kept, and the others are integrated again in each pass.
pub(crate) struct Elements<'a> {
    pub integrator: Integrator<'a>,
    kept: FxHashMap<usize, Element>,
}

/// Runs of consecutive pieces, in batches. They depend on the number of pieces alone.
fn batches(pieces: usize) -> Vec<Vec<Range<usize>>> {
    let run = (pieces / 64).clamp(1, 256);
    let runs: Vec<_> = (0..pieces).step_by(run).map(|start| start..pieces.min(start + run)).collect();
    runs.chunks(128).map(<[_]>::to_vec).collect()
}

impl<'a> Elements<'a> {
    pub fn new(integrator: Integrator<'a>) -> Result<Self> {
        let (space, mut local) = (integrator.space, Local::default());
        let pieces = space.domain().piece_count();
        let mut entries = 0;
        let is_worth_keeping = |&piece: &usize| {
            space.list(piece, &mut local);
            let costly = local.unknowns.len() > CHEAP_SIZE || integrator.plain(piece, &local).is_none();
            entries += if costly { local.unknowns.len().pow(2) } else { 0 };
            costly && entries <= KEPT_ENTRIES
        };
        let chosen: Vec<usize> = (0..if pieces <= KEPT_PIECES { pieces } else { 0 }).filter(is_worth_keeping).collect();
        let integrate = |&piece: &usize| {
            SCRATCH.with_borrow_mut(|scratch| {
                integrator.integrate(piece, scratch).map(|()| (piece, scratch.element.clone()))
            })
        };
        let kept: Vec<Result<_>> = chosen.par_iter().with_max_len(1 + chosen.len() / 64).map(integrate).collect();
        Ok(Self { kept: kept.into_iter().collect::<Result<_>>()?, integrator })
    }

    pub fn space(&self) -> &'a Space {
        self.integrator.space
    }

    /// Folds each run's elements into a `T` by `visit`, and gives each batch of them to `gather`.
    pub fn each<T: Default + Send>(
        &self,
        visit: impl Fn(&mut T, usize, &Element) -> Result<()> + Sync,
        mut gather: impl FnMut(Vec<T>),
    ) -> Result<()> {
        let fold = |run: Range<usize>| {
            SCRATCH.with_borrow_mut(|scratch| {
                let mut sum = T::default();
                for piece in run {
                    let kept = self.kept.get(&piece);
                    if kept.is_none() {
                        self.integrator.integrate(piece, scratch)?;
                    }
                    visit(&mut sum, piece, kept.unwrap_or(&scratch.element))?;
                }
                Ok(sum)
            })
        };
        for batch in batches(self.space().domain().piece_count()) {
            let runs: Vec<Result<T>> = batch.into_par_iter().with_max_len(1).map(fold).collect();
            gather(runs.into_iter().collect::<Result<_>>()?);
        }
        Ok(())
    }
}

/// An element applied to a field.
#[derive(Default)]
pub(crate) struct Action {
    values: Vec<f64>,
    deformation: Vec<f64>,
    /// Load less matrix times field, for each of the element's unknowns.
    residual: Vec<f64>,
    /// u' K u for the bulk, the convection and the weak terms.
    pub energies: [f64; 3],
    /// The load's work.
    pub work: f64,
    /// The sum of K_ii u_i^2, which scales the round-off in the energies.
    pub gross: f64,
}

impl Action {
    /// The element's rigid motion is taken out first. It has no energy, and would only multiply the matrix's round-off,
    /// which adds up over equal cells.
    pub fn compute(&mut self, space: &Space, piece: usize, element: &Element, field: &[f64]) {
        let n = element.size();
        self.values.clear();
        self.values.extend(element.local.unknowns.iter().map(|unknown| field[unknown.id as usize]));
        self.residual.clone_from(&element.load);
        (self.energies, self.work, self.gross) = ([0.0; 3], 0.0, 0.0);
        if self.values.iter().all(|&value| value == 0.0) {
            return;
        }
        self.deformation.clone_from(&self.values);
        remove_rigid_motion(space, piece, element, &mut self.deformation);
        let terms =
            [(&element.bulk, &self.deformation), (&element.convection, &self.values), (&element.weak, &self.values)];
        for ((matrix, values), energy) in terms.into_iter().zip(&mut self.energies) {
            for (i, column) in matrix.chunks_exact(n).enumerate() {
                let force = dot(column, values);
                self.residual[i] -= force;
                *energy += force * values[i];
                self.gross += column[i].abs() * values[i] * values[i];
            }
        }
        self.work = dot(&element.load, &self.values);
    }

    /// The residual, by unknown.
    pub fn entries<'a>(&'a self, element: &'a Element) -> impl Iterator<Item = (u32, f64)> + 'a {
        element.local.unknowns.iter().map(|unknown| unknown.id).zip(self.residual.iter().copied())
    }
}

/// In four independent sums, which the compiler can keep in a vector.
#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let sums = a.iter().zip(b).fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|k| sums[k] + a[k] * b[k]));
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, (a, b)| sum + a * b)
}

/// Subtracts the rigid motion that fits the vertex values best, each weighted by its stiffness.
fn remove_rigid_motion(space: &Space, piece: usize, element: &Element, values: &mut [f64]) {
    let (domain, n, last) = (space.domain(), element.size(), space.components() - 1);
    let nodal =
        || element.local.unknowns.iter().map(|u| u.id as usize).enumerate().filter(|u| u.1 < space.nodal_size());
    let mut remove = |motion: &dyn Fn(usize) -> f64| {
        let terms = nodal().map(|(i, id)| (element.bulk[i * (n + 1)] * motion(id), motion(id), values[i]));
        let (along, norm) = terms.fold((0.0, 0.0), |sums, (w, m, u)| (sums.0 + w * u, sums.1 + w * m));
        if norm > 0.0 {
            nodal().for_each(|(i, id)| values[i] -= along / norm * motion(id));
        }
    };
    (0..=last).for_each(|component| remove(&|id| f64::from(id & last == component)));
    let host = domain.cells().geometry(domain.host(piece));
    // On a curved cell a rotation needs the side functions too.
    if last == 1 && !host.is_curved() {
        let center = host.center();
        remove(&|id| Point::new(-1.0, 1.0)[id % 2] * (domain.vertex_points()[id / 2] - center)[1 - id % 2]);
    }
}
