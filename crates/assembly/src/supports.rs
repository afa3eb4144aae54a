//! Prescribed values, imposed on the unknowns at the full order.

use crate::edge_terms::{EdgeTerms, is_strong};
use crate::{Model, Result};
use pufem_enrich::Space;
use pufem_input::Condition;
use pufem_mesh::{EdgeProjection, Matrix, Mesh, Point, SNAP, Side};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// One entry's demand on a vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VertexHold {
    pub entry: usize,
    pub direction: Point,
    value: f64,
    /// It is a roller at a facet of a meshed curve, whose two normals mean one.
    blends: bool,
    /// The piece and its host's side that it comes from, and at which end of that side the vertex is.
    side: Option<(usize, usize, usize)>,
}

#[derive(Default)]
pub(crate) struct Supports {
    /// The prescribed field.
    pub values: Vec<f64>,
    /// Which unknowns are fixed, once the pairs in `frames` are turned.
    pub fixed: Vec<bool>,
    /// For the first unknown of a pair, the direction that it takes. The second is a quarter turn further.
    pub frames: FxHashMap<u32, Point>,
    pub vertices: BTreeMap<u32, Vec<VertexHold>>,
    /// The holds on the joints' functions, by function.
    openings: BTreeMap<usize, Vec<VertexHold>>,
    /// Where prescribed values disagree.
    pub jumps: Vec<Point>,
}

/// The least-squares inverse of the sum of d d' over the holds, and the one held direction if there is just one.
pub(crate) fn held_inverse(holds: &[VertexHold]) -> (Matrix, Option<Point>) {
    let gram: Matrix = holds.iter().map(|hold| hold.direction * hold.direction.transpose()).sum();
    let independent = if holds.iter().all(|hold| hold.blends) { 0.2 } else { Model::TYPED_ANGLE.powi(2) };
    if gram.determinant() > independent * gram.trace().powi(2) {
        return (gram.try_inverse().unwrap_or_default(), None);
    }
    let first = holds[0].direction;
    let mean = holds.iter().map(|hold| hold.direction * hold.direction.dot(&first).signum()).sum::<Point>().normalize();
    (mean * mean.transpose() / mean.dot(&(gram * mean)), Some(mean))
}

/// Whether a crack's face meets the start (0) or the end (1) of a boundary side.
fn is_mouth(mesh: &Mesh, side: Side, end: usize) -> bool {
    !mesh.is_crack_face(side)
        && mesh.is_crack_face(if end == 0 { mesh.boundary_before(side) } else { mesh.boundary_after(side) })
}

impl Supports {
    pub fn new(model: &Model, space: &Space, edges: &EdgeTerms) -> Result<Self> {
        let mut supports =
            Self { values: vec![0.0; space.size()], fixed: vec![false; space.size()], ..Self::default() };
        let mesh = space.domain().pieces();
        for &side in mesh.boundary() {
            let Some(entry) = model.entry(mesh, side) else { continue };
            if is_strong(model, space, side, &model.problem.boundary[entry].condition) {
                supports.hold_side(model, space, side, entry)?;
            }
        }
        // Of two values for one component at one point, the later holds.
        let mut taken = FxHashSet::default();
        for point in edges.points.iter().rev() {
            let Some(vertex) = point.vertex else { continue };
            let holds = Model::holds(&model.problem.boundary[point.entry].condition, Point::x());
            for hold in holds.into_iter().filter(|hold| taken.insert((vertex, hold.direction.imax()))) {
                let (entry, value) = (point.entry, model.value(hold.value, point.at)?);
                let hold = VertexHold { entry, direction: hold.direction, value, blends: false, side: None };
                supports.vertices.entry(vertex).or_default().push(hold);
            }
        }
        supports.hold_vertices(space);
        for (function, holds) in std::mem::take(&mut supports.openings) {
            supports.fix(space, function, held_inverse(&holds).1, Point::zeros());
        }
        Ok(supports)
    }

    /// Fixes a function's component along one direction, or all of it.
    fn fix(&mut self, space: &Space, function: usize, direction: Option<Point>, value: Point) {
        let first = function * space.components();
        self.values[first..first + space.components()].copy_from_slice(&value.as_slice()[..space.components()]);
        match direction {
            None => self.fixed[first..first + space.components()].fill(true),
            Some(d) if d.x == 0.0 || d.y == 0.0 => self.fixed[first + usize::from(d.x == 0.0)] = true,
            Some(d) => {
                self.frames.insert(first as u32, d);
                self.fixed[first] = true;
            }
        }
    }

    fn hold_side(&mut self, model: &Model, space: &Space, side: Side, entry: usize) -> Result<()> {
        let (domain, condition) = (space.domain(), &model.problem.boundary[entry].condition);
        let (Some(polynomials), Some(index)) = (space.polynomials(), domain.host_side(side)) else { return Ok(()) };
        let host = domain.host_geometry(side.cell());
        let [start, end] = host.ends(index);
        let normal = Point::new(end.y - start.y, start.x - end.x).normalize();
        let center = domain.pieces().geometry(side.cell()).center();
        let (holds, projection) = (Model::holds(condition, normal), EdgeProjection::get());
        let mut terms = vec![Point::zeros(); polynomials.order() - 1];
        for hold in &holds {
            let mut ends =
                [model.limit(hold.value, start, center - start)?, model.limit(hold.value, end, center - end)?];
            for k in (0..2).filter(|&k| is_mouth(domain.pieces(), side, k)) {
                // A crack that misses a vertex by less than SNAP is moved onto it, but the jump of the data is not.
                let beyond = |steps: f64| host.on_side(index, (k as f64 - steps * 100.0 * SNAP).abs()).0;
                let [near, far] = [model.value(hold.value, beyond(1.0))?, model.value(hold.value, beyond(2.0))?];
                if (far - near).abs() < 1e-3 * (near - ends[k]).abs() {
                    ends[k] = 2.0 * near - far;
                }
            }
            for (k, value) in ends.into_iter().enumerate() {
                let copy = domain.copies(side.cell()).vertices[(index + k) % host.shape.corners()];
                let on_facet = model.facets.contains(&domain.pieces().ends(side)[k]);
                let blends = on_facet && matches!(condition, Condition::Normal(_));
                let hold =
                    VertexHold { entry, direction: hold.direction, value, blends, side: Some((side.cell(), index, k)) };
                self.vertices.entry(copy).or_default().push(hold);
            }
            for (i, &t) in projection.nodes.iter().enumerate().filter(|_| hold.value.constant().is_none()) {
                let (at, tangent) = host.on_side(index, t);
                let value = model.limit(hold.value, at, Point::new(-tangent.y, tangent.x))?;
                let bulge = hold.direction * (value - ends[0] - t * (ends[1] - ends[0]));
                terms.iter_mut().zip(&projection.weights).for_each(|(term, weights)| *term += bulge * weights[i]);
            }
        }
        // The polynomials alone carry the prescribed value, so a joint cannot open along a held direction there.
        for first in space.joints().iter().flat_map(|joints| joints.on_side(space, side.cell(), index)) {
            let blends = matches!(condition, Condition::Normal(_)) && !model.facets.is_empty();
            let closed = holds.iter().map(|hold| VertexHold {
                entry,
                direction: hold.direction,
                value: 0.0,
                blends,
                side: None,
            });
            closed.for_each(|hold| self.openings.entry(first / space.components()).or_default().push(hold));
        }
        for ((function, sign), term) in polynomials.side_functions(side.cell(), index).zip(terms) {
            match holds[..] {
                [] => {}
                [only] => self.fix(space, function, Some(only.direction), term * sign),
                _ => self.fix(space, function, None, term * sign),
            }
        }
        Ok(())
    }

    /// Gives each vertex the value that fits its holds best.
    fn hold_vertices(&mut self, space: &Space) {
        let vertices = std::mem::take(&mut self.vertices);
        let at_vertices = vertices.values().flatten().map(|hold| &hold.value);
        let largest = at_vertices.chain(&self.values).fold(0.0, |largest: f64, value| largest.max(value.abs()));
        for (&vertex, holds) in &vertices {
            let (inverse, direction) = held_inverse(holds);
            let value = inverse * holds.iter().map(|hold| hold.direction * hold.value).sum::<Point>();
            self.fix(space, vertex as usize, direction, value);
            if holds.iter().any(|hold| !hold.blends && (hold.direction.dot(&value) - hold.value).abs() > 1e-5 * largest)
            {
                self.jumps.push(space.domain().vertex_points()[vertex as usize]);
                holds.iter().for_each(|hold| self.follow_jump(space, hold, hold.value - hold.direction.dot(&value)));
            }
        }
        self.vertices = vertices;
    }

    /// Makes a side's own functions supply what its vertex lacks, or that gap would spread along the whole side.
    fn follow_jump(&mut self, space: &Space, hold: &VertexHold, gap: f64) {
        let (Some((piece, side, end)), Some(polynomials)) = (hold.side, space.polynomials()) else { return };
        let projection = EdgeProjection::get();
        for ((function, sign), weights) in polynomials.side_functions(piece, side).zip(&projection.weights) {
            let hat: f64 = projection.nodes.iter().zip(weights).map(|(&t, w)| w * [1.0 - t, t][end]).sum();
            let values = &mut self.values[function * space.components()..][..space.components()];
            values.iter_mut().zip(hold.direction.iter()).for_each(|(value, d)| *value += sign * gap * hat * d);
        }
    }

    /// Turns a vector's pairs from the axes into their frames, or back.
    pub fn turn(&self, vector: &mut [f64], into_frames: bool) {
        for (&first, d) in &self.frames {
            let (pair, sine) = (&mut vector[first as usize..], if into_frames { d.y } else { -d.y });
            (pair[0], pair[1]) = (d.x * pair[0] + sine * pair[1], d.x * pair[1] - sine * pair[0]);
        }
    }
}
