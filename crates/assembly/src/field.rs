//! A solution as a function that can be sampled.

use crate::{Model, Quadrature, Result, rigid_motions};
use nalgebra::Vector3;
use pufem_enrich::{Layer, Local, Points, Samples, Space, State};
use pufem_mesh::{Matrix, Point, Side};

/// So few points that the samples of a piece stay in cache.
const BATCH: usize = 6 * pufem_lanes::ROW;

/// A space's functions at a batch of points of one piece, in buffers that are reused.
#[derive(Clone, Debug, Default)]
pub struct Sampler {
    /// The points.
    pub points: Points,
    /// The functions there.
    pub samples: Samples,
    piece: usize,
    /// All the points, while `points` holds a batch of them.
    all: Points,
}

impl Sampler {
    /// Samples at the points already set, which are those of this piece.
    pub fn sample(&mut self, space: &Space, piece: usize) {
        self.piece = piece;
        space.sample(piece, &self.points, &mut self.samples);
    }

    /// Calls `visit` on one batch after another of the points that are set, with the number of its first point.
    pub fn in_batches<E>(
        &mut self,
        mut visit: impl FnMut(&mut Self, usize) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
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
        quadrature.side(space.domain(), side, &space.demands(side.cell()), &mut self.points);
        self.sample(space, side.cell());
    }

    /// Samples at reference points of a piece.
    pub fn at(&mut self, space: &Space, piece: usize, reference: &[Point]) {
        self.points.set(space.domain(), piece, reference);
        self.sample(space, piece);
    }

    /// The share of one of the piece's joints in the sampled functions.
    pub(crate) fn layer(&self, space: &Space, joint: usize, layer: &mut Layer) {
        let joints = space.joints().expect("the piece has a joint");
        joints.layer(space, self.piece, joint, &self.points, &self.samples, layer);
    }

    /// Data at each point, from its index and position. Data may be infinite at a singular corner, so where a point
    /// rounds onto one, a failure counts as zero.
    pub fn data<T: Default>(&self, model: &Model, at: impl Fn(usize, Point) -> Result<T>) -> Result<Vec<T>> {
        let excused = |i: usize| self.points.is_lost_in_rounding(i, model.origin);
        let datum = |i| at(i, self.points.position(i)).or_else(|error| excused(i).then(T::default).ok_or(error));
        (0..self.points.len()).map(datum).collect()
    }

    /// The source or body force at each point.
    pub fn sources(&self, model: &Model) -> Result<Vec<Point>> {
        match model.source_varies() {
            true => self.data(model, |_, at| model.source(at)),
            false => Ok(vec![model.source(Point::zeros())?; self.points.len()]),
        }
    }
}

/// A member of a space, less a rigid motion of each connected part.
#[derive(Clone, Debug)]
pub struct Field {
    /// One per unknown.
    pub coefficients: Vec<f64>,
    /// The amount of each of [`rigid_motions`] to subtract, by part.
    pub(crate) drift: Vec<Vector3<f64>>,
}

impl Field {
    /// The field at the sampler's points.
    pub fn states(&self, model: &Model, space: &Space, sampler: &Sampler) -> Vec<State> {
        let mut local = Local::default();
        space.list(sampler.piece, &mut local);
        let mut states = sampler.samples.field(&local, |id| self.coefficients[id]);
        let drift = self.drift[space.domain().part(sampler.piece)];
        if drift != Vector3::zeros() {
            let spin = Matrix::new(0.0, -1.0, 1.0, 0.0) * (drift.z / model.size);
            for (i, state) in states.iter_mut().enumerate() {
                state.value -= rigid_motions(model, sampler.points.position(i)) * drift;
                state.gradient -= spin;
            }
        }
        states
    }

    /// A joint's opening at the sampler's points, and the part of the gradient that [`Self::states`] leaves to it.
    pub fn layer(&self, space: &Space, sampler: &Sampler, joint: usize) -> Vec<State> {
        if space.joints_on(sampler.piece).all(|other| other != joint) {
            return vec![State::default(); sampler.points.len()];
        }
        let (mut local, mut layer) = Default::default();
        space.list(sampler.piece, &mut local);
        sampler.layer(space, joint, &mut layer);
        layer.samples.field(&local, |id| self.coefficients[id])
    }

    /// The share of the field that the space's base does not carry.
    pub fn enriched_part(&self, space: &Space) -> Self {
        let mut coefficients = self.coefficients.clone();
        coefficients[..space.base_size()].fill(0.0);
        Self { coefficients, drift: vec![Vector3::zeros(); self.drift.len()] }
    }
}
