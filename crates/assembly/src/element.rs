//! The matrix and the load of one piece, for any space.

use crate::affine::Tables;
use crate::edge_terms::EdgeTerms;
use crate::stiffness::{Affine, Stiffness};
use crate::{Law, Model, Quadrature, Result, Sampler, rigid_motions};
use nalgebra::{Matrix3, Vector3};
use pufem_enrich::{Layer, Local, Space};
use pufem_lanes::{Columns, add_inner_products};
use pufem_mesh::Point;

/// Matrices are symmetric, by columns, and empty when they are zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Element {
    pub local: Local,
    pub bulk: Vec<f64>,
    pub convection: Vec<f64>,
    /// Nitsche and penalty terms.
    pub weak: Vec<f64>,
    pub load: Vec<f64>,
    /// Present when some part of the body is free to move.
    pub inertia: Option<Box<Inertia>>,
}

/// A piece's integrals with the rigid motions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inertia {
    /// The integral of each unknown's function times each motion.
    pub moments: Vec<Vector3<f64>>,
    /// The integrals of the motions' products.
    pub products: Matrix3<f64>,
    /// The work of the loads on each motion.
    pub work: Vector3<f64>,
    /// The integral of the loads' magnitude.
    pub magnitude: f64,
}

/// Buffers that one thread reuses from piece to piece.
#[derive(Default)]
pub(crate) struct Scratch {
    pub element: Element,
    pub sampler: Sampler,
    layer: Layer,
    stiffness: Stiffness,
}

impl Element {
    pub fn size(&self) -> usize {
        self.local.unknowns.len()
    }

    /// Adds the work of a force density at the sampled points.
    pub fn add_load(&mut self, model: &Model, sampler: &Sampler, forces: &[Point]) {
        self.load.iter_mut().zip(work_of(&self.local, sampler, forces)).for_each(|(load, work)| *load += work);
        if let Some(inertia) = &mut self.inertia {
            for (i, force) in forces.iter().zip(&sampler.points.weights).map(|(force, w)| force * *w).enumerate() {
                inertia.work += rigid_motions(model, sampler.points.position(i)).transpose() * force;
                inertia.magnitude += force.norm();
            }
        }
    }
}

/// The work of a force density at the sampled points on each unknown's function.
fn work_of<'a>(local: &'a Local, sampler: &Sampler, forces: &[Point]) -> impl Iterator<Item = f64> + use<'a> {
    let (n, columns) = (forces.len(), local.columns);
    let count = if forces.iter().all(|force| force.y == 0.0) { 1 } else { 2 };
    let (mut weighted, mut works) = (Vec::with_capacity(count * n), vec![0.0; 2 * columns]);
    (0..count).for_each(|c| weighted.extend(forces.iter().zip(&sampler.points.weights).map(|(force, w)| force[c] * w)));
    let weighted = Columns { data: &weighted, length: n, stride: n, count };
    add_inner_products(sampler.samples.parts(0..1, columns), weighted, &mut works, columns);
    local.unknowns.iter().map(move |unknown| {
        let along = |c: usize| unknown.weights[c] * works[c * columns + usize::from(unknown.columns[c])];
        along(0) + along(1)
    })
}

/// Integrates pieces.
pub(crate) struct Integrator<'a> {
    pub model: &'a Model,
    pub space: &'a Space,
    pub quadrature: Quadrature,
    pub edges: EdgeTerms,
    pub with_inertia: bool,
}

impl Integrator<'_> {
    /// Leaves the piece's element in `scratch`.
    pub fn integrate(&self, piece: usize, scratch: &mut Scratch) -> Result<()> {
        let (element, components) = (&mut scratch.element, self.space.components());
        self.space.list(piece, &mut element.local);
        [&mut element.convection, &mut element.weak, &mut element.load].into_iter().for_each(Vec::clear);
        element.load.resize(element.size(), 0.0);
        let affine = self.affine(piece);
        if let Some(affine) = affine.filter(|affine| self.needs_no_points(affine, &element.local)) {
            scratch.stiffness.start(&element.local, components, Some(affine));
            self.add_uniform_source(affine, element)?;
        } else {
            let demands = self.space.demands(piece);
            let affine = affine.filter(|_| self.quadrature.matches_tables(&demands));
            scratch.stiffness.start(&element.local, components, affine);
            self.quadrature.piece(self.space.domain(), piece, &demands, &mut scratch.sampler.points);
            self.add_points(piece, scratch)?;
        }
        scratch.stiffness.finish(&scratch.element.local, &mut scratch.element.bulk);
        self.edges.add(self, piece, scratch)
    }

    /// The piece, if tables hold the integrals of its polynomials.
    #[inline]
    fn affine(&self, piece: usize) -> Option<Affine> {
        let (domain, basis) = (self.space.domain(), self.space.polynomials()?.basis(piece));
        let law = self.model.constant_law(domain.pieces().region(piece))?;
        let geometry = domain.pieces().geometry(piece);
        let jacobian = geometry.straight_jacobian(geometry.shape.center());
        (domain.is_whole(piece) && geometry.is_affine()).then_some(Affine { basis, law, jacobian })
    }

    #[inline]
    fn needs_no_points(&self, affine: &Affine, local: &Local) -> bool {
        affine.basis.size() == local.columns && !self.with_inertia && !self.model.source_varies()
    }

    /// Whether tables alone give a piece's element.
    pub fn is_plain(&self, piece: usize, local: &Local) -> bool {
        let mesh = self.space.domain().pieces();
        self.affine(piece).is_some_and(|affine| self.needs_no_points(&affine, local))
            && mesh.sides_of(piece).all(|side| mesh.across(side).is_some())
    }

    fn add_uniform_source(&self, Affine { basis, jacobian, .. }: Affine, element: &mut Element) -> Result<()> {
        if !self.model.problem.source.is_empty() {
            let (source, tables) = (self.model.source(Point::zeros())? * jacobian.determinant(), Tables::of(basis));
            for (load, unknown) in element.load.iter_mut().zip(&element.local.unknowns) {
                *load = source.dot(&Point::from(unknown.weights)) * tables.integrals[usize::from(unknown.columns[0])];
            }
        }
        Ok(())
    }

    /// Integrates over the sampler's points: the bulk, and each joint as a further layer.
    fn add_points(&self, piece: usize, Scratch { element, sampler, layer, stiffness }: &mut Scratch) -> Result<()> {
        let (model, region) = (self.model, self.space.domain().pieces().region(piece));
        let moments = || vec![Vector3::zeros(); element.size()];
        element.inertia = self.with_inertia.then(|| Box::new(Inertia { moments: moments(), ..Inertia::default() }));
        sampler.in_batches(|sampler, _| {
            sampler.sample(self.space, piece);
            let points = &sampler.points;
            let laws: Vec<Law> = match model.constant_law(region) {
                Some(law) => vec![law],
                None => (0..points.len()).map(|i| model.law(region, points.position(i))).collect::<Result<_>>()?,
            };
            stiffness.add(&element.local, &sampler.samples, &points.weights, &laws);
            for joint in self.space.joints_on(piece) {
                sampler.layer(self.space, joint, layer);
                let weights: Vec<f64> = points.weights.iter().zip(&layer.factors).map(|(w, f)| w * f).collect();
                stiffness.add(&element.local, &layer.samples, &weights, &laws);
            }
            element.inertia.iter_mut().for_each(|inertia| inertia.add(model, &element.local, sampler));
            if model.has_source() {
                element.add_load(model, sampler, &sampler.sources(model)?);
            }
            Ok(())
        })
    }
}

impl Inertia {
    fn add(&mut self, model: &Model, local: &Local, sampler: &Sampler) {
        let points = &sampler.points;
        let motions: Vec<_> = (0..points.len()).map(|i| rigid_motions(model, points.position(i))).collect();
        for k in 0..2 * model.components() - 1 {
            let forces: Vec<Point> = motions.iter().map(|motions| motions.column(k).into()).collect();
            self.moments.iter_mut().zip(work_of(local, sampler, &forces)).for_each(|(moment, work)| moment[k] += work);
        }
        self.products += motions.iter().zip(&points.weights).map(|(m, w)| m.transpose() * m * *w).sum::<Matrix3<f64>>();
    }
}
