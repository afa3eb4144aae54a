//! The rigid motions that the supports leave free. A singular matrix often factorises, so they are found beforehand.

use crate::edge_terms::EdgeTerms;
use crate::element::Inertia;
use crate::supports::Supports;
use crate::{Error, Model, Result};
use nalgebra::{DMatrix, Matrix2x3, Matrix3, Vector3};
use pufem_enrich::Space;
use pufem_input::Condition;
use pufem_mesh::{Mesh, Point, Side};

/// Loads balance when their net is below this share of their total.
const BALANCED: f64 = 1e-6;

/// The fields without energy, one per column: the constant in diffusion; two translations and a rotation in elasticity.
#[inline]
pub fn rigid_motions(model: &Model, at: Point) -> Matrix2x3<f64> {
    match model.components() {
        1 => Matrix2x3::new(1.0, 0.0, 0.0, 0.0, 0.0, 0.0),
        _ => Matrix2x3::new(1.0, 0.0, -at.y / model.size, 0.0, 1.0, at.x / model.size),
    }
}

/// A connected part that can move.
#[derive(Clone, Debug)]
pub struct FreePart {
    /// Its number in the domain.
    pub part: usize,
    /// Its pieces.
    pub pieces: Vec<usize>,
    /// A basis of its free motions, as amounts of [`rigid_motions`].
    motions: Vec<Vector3<f64>>,
    /// The share of its loads that may be left unbalanced.
    imbalance: f64,
}

/// Where to sample the holds of a side, and how many radians a roller's normal may be off there.
///
/// The facets of a meshed curve stand for the curve, whose normal they have only in the middle.
fn samples(model: &Model, mesh: &Mesh, side: Side) -> (&'static [f64], f64) {
    let rolls = |side: Side| matches!(model.condition(mesh, side), Some(Condition::Normal(_)));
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

/// Each part's free motions: those that the holds resist no more than the doubt in their directions explains.
pub(crate) fn free_parts(model: &Model, space: &Space, edges: &EdgeTerms) -> Result<Vec<FreePart>> {
    let (domain, mesh) = (space.domain(), space.domain().pieces());
    let mut restraints = vec![Matrix3::<f64>::zeros(); domain.part_count()];
    let mut imbalances = vec![BALANCED; domain.part_count()];
    let mut restrain = |piece: usize, at: Point, direction: Point, doubt: f64| {
        let (part, across) = (domain.part(piece), Point::new(-direction.y, direction.x) * doubt);
        let [held, slip] = [direction, across].map(|direction| direction.transpose() * rigid_motions(model, at));
        restraints[part] += held.transpose() * held - slip.transpose() * slip;
        imbalances[part] = imbalances[part].max(doubt.min(Model::TYPED_ANGLE));
    };
    for &side in mesh.boundary() {
        let Some(condition) = model.condition(mesh, side) else { continue };
        let (fractions, doubt) = samples(model, mesh, side);
        for &t in fractions {
            let (at, tangent) = mesh.geometry(side.cell()).on_side(side.index(), t);
            let normal = Point::new(tangent.y, -tangent.x).normalize();
            Model::holds(&condition, normal).iter().for_each(|hold| restrain(side.cell(), at, hold.direction, doubt));
            if matches!(condition, Condition::Convection { .. }) && model.load(&condition, at, normal)?.1 > 0.0 {
                restrain(side.cell(), at, Point::x(), 0.0);
            }
        }
    }
    for point in &edges.points {
        let holds = Model::holds(&model.problem.boundary[point.entry].condition, Point::x());
        holds.iter().for_each(|hold| restrain(point.piece, point.at, hold.direction, 0.0));
    }
    let free = |(part, restraint): (usize, &Matrix3<f64>)| {
        let motions: Vec<Vector3<f64>> = if restraint.trace() == 0.0 {
            (0..2 * model.components() - 1).map(|k| Vector3::ith(k, 1.0)).collect()
        } else if model.components() == 1 {
            Vec::new()
        } else {
            let eigen = restraint.symmetric_eigen();
            let loose = (0..3).filter(|&k| eigen.eigenvalues[k] <= 1e-14 * restraint.trace());
            loose.map(|k| eigen.eigenvectors.column(k).into()).collect()
        };
        (!motions.is_empty()).then_some(FreePart { part, pieces: Vec::new(), motions, imbalance: imbalances[part] })
    };
    let mut parts: Vec<Option<FreePart>> = restraints.iter().enumerate().map(free).collect();
    for piece in 0..domain.piece_count() {
        parts[domain.part(piece)].iter_mut().for_each(|part| part.pieces.push(piece));
    }
    Ok(parts.into_iter().flatten().collect())
}

impl FreePart {
    /// Fixes one unknown for each motion, where that motion is largest. Vertices of slivers come last.
    pub(crate) fn pin(&self, model: &Model, space: &Space, supports: &mut Supports) {
        let (domain, components) = (space.domain(), space.components());
        let mut candidates = Vec::new();
        for &piece in &self.pieces {
            let share = || domain.pieces().geometry(piece).area() / domain.host_geometry(piece).area();
            let trust = if domain.is_whole(piece) { 1.0 } else { 0.1 * share() };
            for &vertex in domain.copies(piece).vertices {
                let first = vertex as usize * components;
                let frame = supports.frames.get(&(first as u32)).copied().unwrap_or(Point::x());
                let motions = rigid_motions(model, domain.vertex_points()[vertex as usize]);
                let directions = [frame, Point::new(-frame.y, frame.x)].into_iter().take(components);
                candidates.extend(directions.zip(first..).map(|(d, id)| (id, motions.transpose() * d * trust)));
            }
        }
        let mut motions = self.motions.clone();
        while let Some(motion) = motions.pop() {
            let moved = |candidate: &&(usize, Vector3<f64>)| candidate.1.dot(&motion).abs();
            let Some((id, row)) = candidates.iter().max_by(|a, b| moved(a).total_cmp(&moved(b))) else { return };
            supports.fixed[*id] = true;
            motions.iter_mut().for_each(|other| *other -= motion * (row.dot(other) / row.dot(&motion)));
        }
    }

    /// Refuses loads that would set the part moving.
    pub(crate) fn check_balance(&self, model: &Model, space: &Space, total: &Inertia) -> Result<()> {
        let drive: Vector3<f64> = self.motions.iter().map(|motion| motion * motion.dot(&total.work)).sum();
        if drive.norm() <= self.imbalance * total.magnitude {
            return Ok(());
        }
        let domain = space.domain();
        let body = match domain.part_count() {
            1 => "the body".to_owned(),
            _ => format!("the loose part around {}", model.describe(domain.pieces().geometry(self.pieces[0]).center())),
        };
        let tidy = |value: f64| if value.abs() <= BALANCED * total.magnitude { 0.0 } else { value };
        let digits = |value: f64| format!("{value:.5e}").parse::<f64>().unwrap_or(value);
        let [x, y] = [0, 1].map(|k| digits(tidy(total.work[k])));
        if model.components() == 1 {
            return Err(Error::Input(format!(
                "boundary: nothing fixes the level of {body}, and its sources and fluxes do not balance: the net \
                 inflow is {x}; prescribe a \"value\" or a \"convection\" on it, or balance them"
            )));
        }
        let centroid = Point::new(total.products.m23, -total.products.m13) * (model.size / total.products.m11);
        let pivot = self.pivot(model).filter(|_| self.motions.len() < 3).unwrap_or(centroid);
        let moment = tidy(total.work.z - pivot.perp(&total.work.xy()) / model.size) * model.size;
        Err(Error::Input(format!(
            "boundary: {body} is free to {}, and its loads do not balance: the net force is ({x}, {y}) and the net \
             moment about {} is {}; add a support (\"value\" or \"normal\"), or balance the loads",
            self.name_motions(model),
            model.describe(pivot),
            digits(moment)
        )))
    }

    /// A point about which the part can turn.
    fn pivot(&self, model: &Model) -> Option<Point> {
        let turn: Vector3<f64> = self.motions.iter().map(|motion| motion * motion.z).sum();
        (turn.z > 1e-6).then(|| Point::new(-turn.y, turn.x) * (model.size / turn.z))
    }

    fn name_motions(&self, model: &Model) -> String {
        let slide = |motion: Vector3<f64>| match motion.xy().normalize() {
            d if d.y.abs() < 1e-6 => "slide along x".to_owned(),
            d if d.x.abs() < 1e-6 => "slide along y".to_owned(),
            d => format!("slide along ({:.4}, {:.4})", d.x, d.y),
        };
        match (&self.motions[..], self.pivot(model)) {
            ([only], None) => slide(*only),
            ([_], Some(pivot)) => format!("rotate about {}", model.describe(pivot)),
            ([a, b], _) => format!("{} and to rotate", slide(a * b.z - b * a.z)),
            _ => "slide along x and y and to rotate".to_owned(),
        }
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
