//! A space's functions at a batch of points.

use crate::Quadrature;
use pufem_enrich::{Layer, LayerId, Local, Points, Samples, Space, State, Unknown};
use pufem_lanes::{Columns, add_inner_products};
use pufem_mesh::{Matrix, Point, Side};

/// So few points that the samples of a subcell stay in cache.
const BATCH: usize = 6 * pufem_lanes::ROW;

/// A space's functions at a batch of points of one subcell, in buffers that are reused.
#[derive(Clone, Debug, Default)]
pub struct Sampler {
    /// The points.
    pub points: Points,
    /// The functions there.
    pub samples: Samples,
    subcell: usize,
    /// All the points, while `points` holds a batch of them.
    all: Points,
}

impl Sampler {
    /// The subcell that was last sampled.
    pub fn subcell(&self) -> usize {
        self.subcell
    }

    /// Samples at the points already set, which are those of this subcell.
    pub fn sample(&mut self, space: &Space, subcell: usize) {
        self.subcell = subcell;
        space.sample(subcell, &self.points, &mut self.samples);
    }

    /// Calls `visit` on one batch after another of the points that are set, with the number of its first point.
    pub fn in_batches<E>(&mut self, mut visit: impl FnMut(&mut Self, usize) -> Result<(), E>) -> Result<(), E> {
        std::mem::swap(&mut self.points, &mut self.all);
        let count = self.all.len();
        let outcome = (0..count).step_by(BATCH).try_for_each(|first| {
            self.points.select(&self.all, first..count.min(first + BATCH));
            visit(self, first)
        });
        std::mem::swap(&mut self.points, &mut self.all);
        outcome
    }

    /// Samples for an integral along a side.
    pub fn side(&mut self, space: &Space, quadrature: &Quadrature, side: Side) {
        quadrature.side(space.domain(), side, &space.requirements(side.cell()), &mut self.points);
        self.sample(space, side.cell());
    }

    /// Samples at reference points of a subcell.
    pub fn at(&mut self, space: &Space, subcell: usize, reference: &[Point]) {
        self.points.set(space.domain(), subcell, reference);
        self.sample(space, subcell);
    }

    /// The share of one of the subcell's layers in the sampled functions.
    pub(crate) fn layer(&self, space: &Space, id: LayerId, layer: &mut Layer) {
        space.sample_layer(id, self.subcell, &self.points, &self.samples, layer);
    }

    /// The member of the space with these coefficients, at each point.
    pub fn states(&self, space: &Space, coefficients: &[f64]) -> Vec<State> {
        let mut local = Local::default();
        space.list(self.subcell, &mut local);
        self.samples.field(&local, |id| coefficients[id])
    }

    /// Each unknown's function at point `i`.
    pub fn functions_at(&self, local: &Local, i: usize) -> Vec<State> {
        let state = |Unknown { columns, weights, .. }: &Unknown| {
            let [u, v] = [0, 1].map(|c| self.samples.column(columns[c].into()).map(|part| part[i] * weights[c]));
            State { value: Point::new(u[0], v[0]), gradient: Matrix::new(u[1], u[2], v[1], v[2]) }
        };
        local.unknowns.iter().map(state).collect()
    }

    /// For each unknown's function v, the sum over the points of `forces · v`. The forces include their weights.
    pub(crate) fn work<'a>(&self, local: &'a Local, forces: &[Point]) -> impl Iterator<Item = f64> + use<'a> {
        let components = if forces.iter().all(|force| force.y == 0.0) { 1 } else { 2 };
        let factors = (0..components).flat_map(|c| forces.iter().map(move |force| force[c])).collect();
        self.contract(local, factors, 1)
    }

    /// The same for factors of both the value and the gradient.
    pub(crate) fn work_with_gradients<'a>(
        &self,
        local: &'a Local,
        duals: &[State],
    ) -> impl Iterator<Item = f64> + use<'a> {
        let mut factors = Vec::with_capacity(6 * duals.len());
        for c in 0..2 {
            factors.extend(duals.iter().map(|dual| dual.value[c]));
            (0..2).for_each(|axis| factors.extend(duals.iter().map(|dual| dual.gradient[(c, axis)])));
        }
        self.contract(local, factors, 3)
    }

    /// `factors` holds, component by component, what multiplies the first `parts` of each column.
    fn contract<'a>(&self, local: &'a Local, factors: Vec<f64>, parts: usize) -> impl Iterator<Item = f64> + use<'a> {
        let (length, columns) = (parts * self.points.len(), local.columns);
        let factors = Columns { data: &factors, length, stride: length, count: factors.len() / length.max(1) };
        let mut works = vec![0.0; 2 * columns];
        add_inner_products(self.samples.parts(0..parts, columns), factors, &mut works, columns);
        local.unknowns.iter().map(move |unknown| {
            let along = |c: usize| unknown.weights[c] * works[c * columns + usize::from(unknown.columns[c])];
            along(0) + along(1)
        })
    }
}
