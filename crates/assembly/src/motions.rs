//! The rigid motions that the supports leave free. A singular matrix often factorises, so they are found beforehand.

use crate::boundary::Boundary;
use crate::constraints::Constraints;
use crate::loading::RigidBodyMoments;
use nalgebra::{DMatrix, Matrix3, Vector3};
use pufem_enrich::Space;
use pufem_error::{Error, Result};
use pufem_mesh::{Mesh, Point, Side};
use pufem_model::wording::Imbalance;
use pufem_model::{Condition, Model};

/// Loads balance when their net is below this share of their total.
const BALANCED: f64 = 1e-6;

/// A connected part that can move.
#[derive(Clone, Debug)]
pub struct FreePart {
    /// Its number in the domain.
    pub part: usize,
    /// Its subcells.
    pub subcells: Vec<usize>,
    /// A basis of its free motions, as amounts of the model's rigid-body motions.
    motions: Vec<Vector3<f64>>,
    /// The share of its loads that may be left unbalanced.
    imbalance: f64,
}

/// Where to sample the constraints of a side, and how many radians a roller's normal may be off there.
///
/// The facets of a meshed curve stand for the curve, whose normal they have only in the middle.
fn samples(model: &Model, mesh: &Mesh, side: Side) -> (&'static [f64], f64) {
    let rolls = |side: Side| model.condition(mesh, side).is_some_and(Condition::is_roller);
    if !rolls(side) {
        return (&[0.1, 0.5, 0.9], 0.0);
    }
    let [start, end] = [0.0, 1.0].map(|t| mesh.geometry(side.cell()).on_side(side.index(), t).1);
    let is_exact = start == end && start.x * start.y == 0.0;
    let rounded = if is_exact { 0.0 } else { Model::TYPED_ANGLE };
    let mut joints = mesh.ends(side).into_iter().zip([mesh.boundary_before(side), mesh.boundary_after(side)]);
    match joints.any(|(vertex, neighbour)| model.facets.contains(&vertex) && rolls(neighbour)) {
        true => (&[0.5], rounded + 0.02 * start.angle(&end)),
        false => (&[0.1, 0.5, 0.9], rounded),
    }
}

/// An orthonormal basis of the combinations of the first `count` motions that a restraint does not resist.
fn null_space(restraint: &Matrix3<f64>, count: usize) -> Vec<Vector3<f64>> {
    if restraint.trace() == 0.0 {
        return (0..count).map(|k| Vector3::ith(k, 1.0)).collect();
    }
    let mut padded = *restraint;
    (count..3).for_each(|k| padded[(k, k)] = restraint.trace());
    let eigen = padded.symmetric_eigen();
    let loose = (0..3).filter(|&k| eigen.eigenvalues[k] <= 1e-14 * restraint.trace());
    loose.map(|k| eigen.eigenvectors.column(k).into()).collect()
}

/// Each part's free motions: those that its supports resist no more than the uncertainty of their directions explains.
pub(crate) fn free_parts(model: &Model, space: &Space, boundary: &Boundary) -> Result<Vec<FreePart>> {
    let (domain, mesh) = (space.domain(), space.domain().subcells());
    let mut restraints = vec![Matrix3::<f64>::zeros(); domain.part_count()];
    let mut imbalances = vec![BALANCED; domain.part_count()];
    let mut restrain = |subcell: usize, at: Point, direction: Point, uncertainty: f64| {
        let part = domain.part(subcell);
        let across = Point::new(-direction.y, direction.x) * uncertainty;
        let [held, slip] = [direction, across].map(|direction| direction.transpose() * model.rigid_motions().at(at));
        restraints[part] += held.transpose() * held - slip.transpose() * slip;
        imbalances[part] = imbalances[part].max(uncertainty.min(Model::TYPED_ANGLE));
    };
    for side in mesh.bearing_sides() {
        let Some(condition) = model.condition(mesh, side) else { continue };
        let (fractions, uncertainty) = samples(model, mesh, side);
        for &t in fractions {
            let (at, tangent) = mesh.geometry(side.cell()).on_side(side.index(), t);
            let normal = Point::new(tangent.y, -tangent.x).normalize();
            for constraint in condition.constraints(normal) {
                restrain(side.cell(), at, constraint.direction, uncertainty);
            }
            for robin in &condition.robin {
                if robin.stiffness.limit(&model.frame, at, -normal)? > 0.0 {
                    restrain(side.cell(), at, robin.direction.vector(normal), 0.0);
                }
            }
        }
    }
    for point in &boundary.points {
        for constraint in model.conditions[point.condition].constraints(Point::x()) {
            restrain(point.subcell, point.at, constraint.direction, 0.0);
        }
    }
    let free = |(part, restraint): (usize, &Matrix3<f64>)| {
        let motions = null_space(restraint, model.rigid_motions().count());
        (!motions.is_empty()).then_some(FreePart { part, subcells: Vec::new(), motions, imbalance: imbalances[part] })
    };
    let mut parts: Vec<Option<FreePart>> = restraints.iter().enumerate().map(free).collect();
    for subcell in 0..domain.subcell_count() {
        parts[domain.part(subcell)].iter_mut().for_each(|part| part.subcells.push(subcell));
    }
    Ok(parts.into_iter().flatten().collect())
}

impl FreePart {
    /// Fixes one unknown for each motion, where that motion is largest. Vertices of slivers come last.
    pub(crate) fn pin(&self, model: &Model, space: &Space, constraints: &mut Constraints) {
        let (domain, components) = (space.domain(), space.components());
        let mut candidates = Vec::new();
        for &subcell in &self.subcells {
            let share = || domain.subcells().geometry(subcell).area() / domain.parent_geometry(subcell).area();
            let trust = if domain.is_whole(subcell) { 1.0 } else { 0.1 * share() };
            for &vertex in domain.copies(subcell).vertices {
                let first = vertex as usize * components;
                let frame = constraints.frames.get(&(first as u32)).copied().unwrap_or(Point::x());
                let motions = model.rigid_motions().at(domain.vertex_points()[vertex as usize]);
                let directions = [frame, Point::new(-frame.y, frame.x)].into_iter().take(components);
                candidates.extend(directions.zip(first..).map(|(d, id)| (id, motions.transpose() * d * trust)));
            }
        }
        let mut motions = self.motions.clone();
        while let Some(motion) = motions.pop() {
            let moved = |candidate: &&(usize, Vector3<f64>)| candidate.1.dot(&motion).abs();
            let Some((id, row)) = candidates.iter().max_by(|a, b| moved(a).total_cmp(&moved(b))) else { return };
            constraints.fixed[*id] = true;
            motions.iter_mut().for_each(|other| *other -= motion * (row.dot(other) / row.dot(&motion)));
        }
    }

    /// Refuses loads that would set the part moving.
    pub(crate) fn check_balance(&self, model: &Model, space: &Space, total: &RigidBodyMoments) -> Result<()> {
        let drive: Vector3<f64> = self.motions.iter().map(|motion| motion * motion.dot(&total.work)).sum();
        if drive.norm() <= self.imbalance * total.magnitude {
            return Ok(());
        }
        let domain = space.domain();
        // The form's motions are translations and a rotation, so each amount of them is a slide and a turn.
        let slide_and_turn = |amounts: &Vector3<f64>| {
            let motion = model.rigid_motions().combination(amounts);
            motion.value.push(motion.gradient.m21 * model.frame.size)
        };
        let imbalance = Imbalance {
            part: (domain.part_count() > 1).then(|| domain.subcells().geometry(self.subcells[0]).center()),
            centroid: total.position.xy() / total.position.z,
            motions: self.motions.iter().map(slide_and_turn).collect(),
            load: slide_and_turn(&total.work),
            noise: BALANCED * total.magnitude,
        };
        Err(Error::Input((model.results().words.imbalance)(&model.frame, &imbalance)))
    }

    /// The free motion nearest to a field, from the field's integrals with the rigid motions and their products.
    pub fn nearest_motion(&self, moments: Vector3<f64>, products: &Matrix3<f64>) -> Vector3<f64> {
        let basis = DMatrix::from_fn(3, self.motions.len(), |i, k| self.motions[k][i]);
        let inverse = (basis.transpose() * products * &basis).try_inverse();
        inverse.map_or(Vector3::zeros(), |inverse| {
            (&basis * inverse * basis.transpose() * moments).fixed_rows::<3>(0).into()
        })
    }
}
