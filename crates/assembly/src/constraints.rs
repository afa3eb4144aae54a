//! Dirichlet data, imposed on the unknowns at the full order.

use crate::boundary::{Boundary, is_strong};
use pufem_enrich::{Polynomials, Space};
use pufem_error::Result;
use pufem_mesh::{EdgeProjection, Matrix, Mesh, Point, SNAP, Side};
use pufem_model::{Dirichlet, Model};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// Dirichlet data jump at a vertex when they differ there by this share of their range, and by more than round-off.
const JUMP: f64 = 1e-5;

/// An end of a side of a subcell's parent.
#[derive(Clone, Copy, Debug)]
struct SideEnd {
    subcell: usize,
    side: usize,
    /// 0 at its start, and 1 at its end.
    end: usize,
}

/// One condition's constraint on a vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VertexConstraint {
    pub condition: usize,
    pub direction: Point,
    value: f64,
    /// It is a roller at a facet of a meshed curve, whose two normals mean one.
    blends: bool,
    /// Where it comes from, unless that is a single point.
    from: Option<SideEnd>,
}

/// Which unknowns are fixed. This belongs to the operator, and is the same for every load.
#[derive(Default)]
pub(crate) struct Constraints {
    /// By unknown, once the pairs in `frames` are turned.
    pub fixed: Vec<bool>,
    /// For the first unknown of a pair, the direction that it takes. The second is a quarter turn further.
    pub frames: FxHashMap<u32, Point>,
    /// By vertex copy.
    pub vertices: BTreeMap<u32, Vec<VertexConstraint>>,
}

/// What the fixed unknowns are fixed at. This belongs to a load.
pub(crate) struct Prescribed {
    /// The Dirichlet data, as a member of the space.
    pub values: Vec<f64>,
    /// Where they disagree.
    pub jumps: Vec<Jump>,
}

/// A vertex at which Dirichlet data disagree.
#[derive(Clone, Debug)]
pub struct Jump {
    /// The vertex.
    pub at: Point,
    /// The indices of the conditions that meet there, ascending.
    pub conditions: Vec<usize>,
}

/// The least-squares inverse of the sum of d dᵀ over the constraints, and their one direction if they have just one.
pub(crate) fn least_squares_inverse(constraints: &[VertexConstraint]) -> (Matrix, Option<Point>) {
    let directions = || constraints.iter().map(|constraint| constraint.direction);
    let gram: Matrix = directions().map(|d| d * d.transpose()).sum();
    let independent = if constraints.iter().all(|c| c.blends) { 0.2 } else { Model::TYPED_ANGLE.powi(2) };
    if gram.determinant() > independent * gram.trace().powi(2) {
        return (Matrix::new(gram.m22, -gram.m12, -gram.m21, gram.m11) / gram.determinant(), None);
    }
    let mean = directions().map(|d| d * d.dot(&constraints[0].direction).signum()).sum::<Point>().normalize();
    (mean * mean.transpose() / mean.dot(&(gram * mean)), Some(mean))
}

/// Whether a crack's face meets the start (0) or the end (1) of a boundary side.
fn is_mouth(mesh: &Mesh, side: Side, end: usize) -> bool {
    mesh.across(side).is_none()
        && !mesh.is_crack_face(side)
        && mesh.is_crack_face(if end == 0 { mesh.boundary_before(side) } else { mesh.boundary_after(side) })
}

impl Constraints {
    /// With `motions`, the data of each condition are its vector there, in place of its own.
    pub fn new(
        model: &Model,
        space: &Space,
        boundary: &Boundary,
        motions: Option<&[Point]>,
    ) -> Result<(Self, Prescribed)> {
        let constraints = Self { fixed: vec![false; space.size()], ..Self::default() };
        let prescribed = Prescribed { values: vec![0.0; space.size()], jumps: Vec::new() };
        let Some(base) = space.polynomials() else { return Ok((constraints, prescribed)) };
        let mut imposer = Imposer { model, space, base, motions, constraints, prescribed, traces: BTreeMap::new() };
        let mesh = space.domain().subcells();
        for side in mesh.bearing_sides() {
            let Some(index) = model.condition_index(mesh, side) else { continue };
            if model.conditions[index].is_dirichlet() && is_strong(space, side, &model.conditions[index]) {
                imposer.add_side(side, index)?;
            }
        }
        imposer.add_points(boundary)?;
        imposer.fix_vertices();
        for (function, constraints) in std::mem::take(&mut imposer.traces) {
            imposer.fix(function, least_squares_inverse(&constraints).1, Point::zeros());
        }
        Ok((imposer.constraints, imposer.prescribed))
    }

    /// Turns a vector's pairs from the axes into their frames, or back.
    pub fn turn(&self, vector: &mut [f64], into_frames: bool) {
        for (&first, d) in &self.frames {
            let (pair, sine) = (&mut vector[first as usize..], if into_frames { d.y } else { -d.y });
            (pair[0], pair[1]) = (d.x * pair[0] + sine * pair[1], d.x * pair[1] - sine * pair[0]);
        }
    }
}

struct Imposer<'a> {
    model: &'a Model,
    space: &'a Space,
    base: &'a Polynomials,
    motions: Option<&'a [Point]>,
    constraints: Constraints,
    prescribed: Prescribed,
    /// By function, the constraints on enriching functions. The base alone carries the data, so they are fixed at zero.
    traces: BTreeMap<usize, Vec<VertexConstraint>>,
}

impl Imposer<'_> {
    /// Fixes a function's component along one direction, or all of it.
    fn fix(&mut self, function: usize, direction: Option<Point>, value: Point) {
        let components = self.space.components();
        let first = function * components;
        self.prescribed.values[first..first + components].copy_from_slice(&value.as_slice()[..components]);
        let fixed = &mut self.constraints.fixed;
        match direction {
            None => fixed[first..first + components].fill(true),
            Some(d) if d.x == 0.0 || d.y == 0.0 => fixed[first + usize::from(d.x == 0.0)] = true,
            Some(d) => {
                self.constraints.frames.insert(first as u32, d);
                fixed[first] = true;
            }
        }
    }

    /// The data at both ends of a side, which is side `index` of its parent.
    fn end_values(&self, side: Side, index: usize, constraint: &Dirichlet) -> Result<[f64; 2]> {
        let (domain, frame) = (self.space.domain(), &self.model.frame);
        let parent = domain.parent_geometry(side.cell());
        let center = domain.subcells().geometry(side.cell()).center();
        let mut values = [0.0; 2];
        for (k, (value, at)) in values.iter_mut().zip(parent.ends(index)).enumerate() {
            *value = constraint.value.limit(frame, at, center - at)?;
            if is_mouth(domain.subcells(), side, k) {
                // A crack that misses a vertex by less than SNAP is moved onto it, but the jump of the data is not.
                let beyond = |steps: f64| parent.on_side(index, (k as f64 - steps * 100.0 * SNAP).abs()).0;
                let near = constraint.value.value(frame, beyond(1.0))?;
                let far = constraint.value.value(frame, beyond(2.0))?;
                if (far - near).abs() < 1e-3 * (near - *value).abs() {
                    *value = 2.0 * near - far;
                }
            }
        }
        Ok(values)
    }

    fn add_side(&mut self, side: Side, condition: usize) -> Result<()> {
        let (model, domain, subcell) = (self.model, self.space.domain(), side.cell());
        let Some(index) = domain.parent_side(side) else { return Ok(()) };
        let parent = domain.parent_geometry(subcell);
        let [start, end] = parent.ends(index);
        let normal = Point::new(end.y - start.y, start.x - end.x).normalize();
        let constraints: Vec<Dirichlet> = model.conditions[condition].constraints(normal).collect();
        let is_roller = model.conditions[condition].is_roller();
        let projection = EdgeProjection::get();
        let mut terms = vec![Point::zeros(); self.base.order() - 1];
        for constraint in &constraints {
            let direction = constraint.direction;
            let ends = match self.motions {
                Some(motions) => [direction.dot(&motions[condition]); 2],
                None => self.end_values(side, index, constraint)?,
            };
            for (end, value) in ends.into_iter().enumerate() {
                let copy = domain.copies(subcell).vertices[(index + end) % parent.shape.corners()];
                let blends = is_roller && model.facets.contains(&domain.subcells().ends(side)[end]);
                let from = Some(SideEnd { subcell, side: index, end });
                let here = self.constraints.vertices.entry(copy).or_default();
                here.push(VertexConstraint { condition, direction, value, blends, from });
            }
            if constraint.value.varies() && self.motions.is_none() {
                for (i, &t) in projection.nodes.iter().enumerate() {
                    let (at, tangent) = parent.on_side(index, t);
                    let value = constraint.value.limit(&model.frame, at, Point::new(-tangent.y, tangent.x))?;
                    let bulge = direction * (value - ends[0] - t * (ends[1] - ends[0]));
                    terms.iter_mut().zip(&projection.weights).for_each(|(term, weights)| *term += bulge * weights[i]);
                }
            }
            for first in self.space.traces(self.base, subcell, index) {
                let blends = is_roller && !model.facets.is_empty();
                let zero = VertexConstraint { condition, direction, value: 0.0, blends, from: None };
                self.traces.entry(first / self.space.components()).or_default().push(zero);
            }
        }
        let direction = (constraints.len() == 1).then_some(constraints[0].direction);
        for ((function, sign), term) in self.base.side_functions(subcell, index).zip(terms) {
            self.fix(function, direction, term * sign);
        }
        Ok(())
    }

    /// Of two values for one component at one point, the later holds.
    fn add_points(&mut self, boundary: &Boundary) -> Result<()> {
        let mut taken = FxHashSet::default();
        for point in boundary.points.iter().rev() {
            let (Some(vertex), condition) = (point.vertex, point.condition) else { continue };
            for Dirichlet { direction, value } in self.model.conditions[condition].constraints(Point::x()) {
                if taken.insert((vertex, direction.imax())) {
                    let value = match self.motions {
                        Some(motions) => direction.dot(&motions[condition]),
                        None => value.value(&self.model.frame, point.at)?,
                    };
                    let here = self.constraints.vertices.entry(vertex).or_default();
                    here.push(VertexConstraint { condition, direction, value, blends: false, from: None });
                }
            }
        }
        Ok(())
    }

    /// The least difference that is a jump. It does not depend on the datum, but for round-off.
    fn least_jump(&self, constraints: &[VertexConstraint]) -> f64 {
        if constraints.is_empty() {
            return 0.0;
        }
        let datum =
            least_squares_inverse(constraints).0 * constraints.iter().map(|c| c.direction * c.value).sum::<Point>();
        let at_vertices = constraints.iter().map(|constraint| constraint.value - constraint.direction.dot(&datum));
        // So far only the sides' own functions have values.
        let range =
            at_vertices.chain(self.prescribed.values.iter().copied()).fold(0.0, |most: f64, v| most.max(v.abs()));
        2.0 * JUMP * range + 1e-10 * datum.norm()
    }

    /// Gives each vertex the value that fits its constraints best.
    fn fix_vertices(&mut self) {
        let vertices = std::mem::take(&mut self.constraints.vertices);
        let all: Vec<VertexConstraint> = vertices.values().flatten().copied().collect();
        let least_jump = self.least_jump(&all);
        for (&vertex, constraints) in &vertices {
            let (inverse, direction) = least_squares_inverse(constraints);
            let value = inverse * constraints.iter().map(|c| c.direction * c.value).sum::<Point>();
            self.fix(vertex as usize, direction, value);
            let gap = |constraint: &VertexConstraint| constraint.value - constraint.direction.dot(&value);
            if constraints.iter().any(|constraint| !constraint.blends && gap(constraint).abs() > least_jump) {
                let mut conditions: Vec<usize> = constraints.iter().map(|constraint| constraint.condition).collect();
                conditions.sort_unstable();
                conditions.dedup();
                self.prescribed
                    .jumps
                    .push(Jump { at: self.space.domain().vertex_points()[vertex as usize], conditions });
                constraints.iter().for_each(|constraint| self.follow_jump(constraint, gap(constraint)));
            }
        }
        self.constraints.vertices = vertices;
    }

    /// Makes a side's own functions supply what its vertex lacks, or that gap would spread along the whole side.
    fn follow_jump(&mut self, constraint: &VertexConstraint, gap: f64) {
        let Some(SideEnd { subcell, side, end }) = constraint.from else { return };
        let (projection, components) = (EdgeProjection::get(), self.space.components());
        for ((function, sign), weights) in self.base.side_functions(subcell, side).zip(&projection.weights) {
            let hat: f64 = projection.nodes.iter().zip(weights).map(|(&t, w)| w * [1.0 - t, t][end]).sum();
            let values = &mut self.prescribed.values[function * components..][..components];
            values.iter_mut().zip(constraint.direction.iter()).for_each(|(value, d)| *value += sign * gap * hat * d);
        }
    }
}
