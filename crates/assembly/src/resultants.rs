//! The heat or the force that passes through each condition.
//!
//! For Dirichlet data, the residual at the constrained unknowns gives the total with the accuracy of the energy. The
//! traction along the sides only decides how a vertex between two conditions is shared.

use crate::boundary::{Boundary, is_strong, natural_data, side_weights};
use crate::constraints::least_squares_inverse;
use crate::element::law_at;
use crate::{Operator, Sampler, Solved};
use nalgebra::Vector3;
use pufem_error::Result;
use pufem_mesh::{EdgeProjection, Point, Side};
use pufem_model::{Condition, Model, Role};
use pufem_quad::gauss_legendre;
use rustc_hash::FxHashMap;

/// Sums of many terms carry about this many units of round-off in their largest.
const ROUND_OFF: f64 = 8.0 * f64::EPSILON;

/// What passes through one condition. Vectors hold the force and its moment about the mesh's origin.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// What holds its Dirichlet data.
    pub reaction: Vector3<f64>,
    /// What its Neumann and Robin data apply.
    pub applied: Vector3<f64>,
    /// The length of its sides.
    pub length: f64,
    /// The error that round-off may leave in either force. It grows with the datum of the field.
    pub round_off: f64,
}

impl Totals {
    fn add(&mut self, more: Self) {
        self.reaction += more.reaction;
        self.applied += more.applied;
        self.length += more.length;
        self.round_off += more.round_off;
    }
}

fn wrench(at: Point, force: Point) -> Vector3<f64> {
    force.push(at.perp(&force))
}

/// The totals so far.
struct Tally<'a> {
    operator: &'a Operator<'a>,
    case: &'a Model,
    solved: &'a Solved,
    /// By condition.
    totals: Vec<Totals>,
    /// By vertex copy, the part of its force that has been given to a condition.
    explained: FxHashMap<u32, Point>,
    sampler: Sampler,
}

impl Operator<'_> {
    /// For each entry of a case, what flows in or acts on the body there.
    pub fn resultants(&self, case: &Model, solved: &Solved) -> Result<Vec<Totals>> {
        let mesh = self.space().domain().subcells();
        let totals = vec![Totals::default(); case.conditions.len()];
        let (explained, sampler) = Default::default();
        let mut tally = Tally { operator: self, case, solved, totals, explained, sampler };
        for side in mesh.bearing_sides() {
            let Some(index) = case.condition_index(mesh, side) else { continue };
            let geometry = mesh.geometry(side.cell());
            let rule = gauss_legendre(if geometry.is_straight(side.index()) { 1 } else { 12 });
            let length: f64 = rule.iter().map(|([t], w)| w * geometry.on_side(side.index(), t).1.norm()).sum();
            let (condition, mut entry) = (&case.conditions[index], index);
            if let Role::Sum([own, added]) = condition.role {
                // What the case adds is the sum less the problem's own loads.
                let [sum, alone] = [tally.applied(side, condition)?, tally.applied(side, &case.conditions[own])?];
                tally.totals[added].add(Totals { applied: sum.applied - alone.applied, length, ..sum });
                entry = own;
            }
            let applied = tally.applied(side, &case.conditions[entry])?;
            tally.totals[entry].add(Totals { length, ..applied });
            if condition.is_dirichlet() {
                tally.add_reaction(side, condition, entry)?;
            }
        }
        tally.add_vertices();
        tally.add_points()?;
        tally.totals.truncate(case.entry_count());
        Ok(tally.totals)
    }
}

impl Tally<'_> {
    /// The entries of a vector that belong to one of the base's functions.
    fn entries(&self, vector: &[f64], function: usize) -> Point {
        let components = self.operator.space().components();
        Point::from_fn(|c, _| if c < components { vector[function * components + c] } else { 0.0 })
    }

    /// What a condition's Neumann and Robin data apply on a side.
    fn applied(&mut self, side: Side, condition: &Condition) -> Result<Totals> {
        let (integrator, mut totals) = (&self.operator.elements.integrator, Totals::default());
        if !condition.is_natural() {
            return Ok(totals);
        }
        let space = integrator.space;
        integrator.quadrature.side(space.domain(), side, &space.requirements(side.cell()), &mut self.sampler.points);
        let mut values = vec![Point::zeros(); self.sampler.points.len()];
        if !condition.robin.is_empty() {
            self.sampler.sample(space, side.cell());
            values =
                self.sampler.states(space, &self.solved.field.coefficients).iter().map(|state| state.value).collect();
        }
        let points = &self.sampler.points;
        let data = natural_data(self.case, condition, points)?;
        for (i, (datum, weight)) in data.iter().zip(side_weights(self.case, space, side, points)).enumerate() {
            totals.applied += wrench(points.position(i), (datum.load - datum.stiffness * values[i]) * weight);
            totals.round_off += ROUND_OFF * datum.load.norm() * weight;
        }
        Ok(totals)
    }

    /// A rotation is not linear along a curved side, so the forces on that side's own functions have a moment too.
    fn add_bulge_moment(&mut self, side: Side, parent_side: usize, index: usize) {
        let space = self.operator.space();
        let (parent, projection) = (space.domain().parent_geometry(side.cell()), EdgeProjection::get());
        let Some(base) = space.polynomials().filter(|_| !parent.is_straight(parent_side)) else { return };
        let [start, end] = parent.ends(parent_side);
        let bulges: Vec<Point> =
            projection.nodes.iter().map(|&t| parent.on_side(parent_side, t).0 - start.lerp(&end, t)).collect();
        for ((function, sign), weights) in base.side_functions(side.cell(), parent_side).zip(&projection.weights) {
            let arm: Point = bulges.iter().zip(weights).map(|(bulge, weight)| bulge * (weight * sign)).sum();
            self.totals[index].reaction.z -= arm.perp(&self.entries(&self.solved.residual, function));
        }
    }

    /// Adds all of a weakly constrained side, and the share of a strongly constrained one in a vertex that another
    /// condition has too.
    fn add_reaction(&mut self, side: Side, condition: &Condition, index: usize) -> Result<()> {
        let integrator = &self.operator.elements.integrator;
        let (space, domain) = (integrator.space, integrator.space.domain());
        let copies = domain.copies(side.cell()).vertices;
        let shape = domain.parent_cell(side.cell()).shape();
        let law =
            self.case.law(domain.subcells().region(side.cell()), domain.subcells().geometry(side.cell()).center())?;
        let level = self.entries(&self.solved.field.coefficients, copies[0] as usize).norm();
        self.totals[index].round_off += ROUND_OFF * law.stiffness() * law.measure * level;

        let is_shared = |&corner: &usize| {
            let here = &self.operator.constraints.vertices[&copies[corner]];
            here.windows(2).any(|pair| pair[0].condition != pair[1].condition)
        };
        let strong = domain.parent_side(side).filter(|_| is_strong(space, side, condition));
        let shared: Vec<usize> = strong.iter().flat_map(|&i| [i, shape.next(i)]).filter(is_shared).collect();
        if let Some(parent_side) = strong {
            self.add_bulge_moment(side, parent_side, index);
            if shared.is_empty() {
                return Ok(());
            }
        }
        self.sampler.side(space, &integrator.quadrature, side);
        let points = &self.sampler.points;
        let weights = side_weights(self.case, space, side, points);
        let laws = self.case.laws(domain, side.cell(), points)?;
        for (i, state) in self.sampler.states(space, &self.solved.field.coefficients).iter().enumerate() {
            let (law, normal) = (law_at(&laws, i), points.normals[i]);
            for constraint in condition.constraints(normal) {
                let along = constraint.direction;
                let force = along * (law.traction(state, normal).dot(&along) * weights[i]);
                for &corner in &shared {
                    let share = force * points.hats(shape, i)[corner].0;
                    self.totals[index].reaction += wrench(domain.vertex_points()[copies[corner] as usize], share);
                    *self.explained.entry(copies[corner]).or_default() += share;
                }
                if strong.is_none() {
                    let prescribed = constraint.value.limit(&self.case.frame, points.position(i), -normal)?;
                    let factors = integrator.boundary.weak_factors(space, side.cell(), law);
                    let spring = factors.penalty * (prescribed - state.value.dot(&along)) * weights[i];
                    self.totals[index].reaction +=
                        wrench(points.position(i), force * factors.consistency + along * spring);
                }
            }
        }
        Ok(())
    }

    /// Shares what is left of each constrained vertex's force among its constraints.
    fn add_vertices(&mut self) {
        for (vertex, constraints) in &self.operator.constraints.vertices {
            let at = self.operator.space().domain().vertex_points()[*vertex as usize];
            let force = -self.entries(&self.solved.residual, *vertex as usize);
            let (inverse, only) = least_squares_inverse(constraints);
            let rest = inverse * (force - self.explained.get(vertex).copied().unwrap_or_default());
            // What holds the axis of a body of revolution is no entry, and is not reported.
            let is_entry = |index: usize| self.operator.elements.integrator.model.conditions[index].role == Role::Entry;
            for constraint in constraints.iter().filter(|constraint| is_entry(constraint.condition)) {
                let direction = only.map_or(constraint.direction, |mean| mean * mean.dot(&constraint.direction));
                self.totals[constraint.condition].reaction += wrench(at, direction * constraint.direction.dot(&rest));
            }
        }
    }

    /// Adds the point loads, and the springs that constrain points which are no vertices.
    fn add_points(&mut self) -> Result<()> {
        let (integrator, frame) = (&self.operator.elements.integrator, &self.case.frame);
        let is_shared = self.case.points.len() == integrator.model.points.len();
        let own = if is_shared { None } else { Some(Boundary::new(self.case, integrator.space)?) };
        for point in &own.as_ref().unwrap_or(&integrator.boundary).points {
            let (condition, totals) = (&self.case.conditions[point.condition], &mut self.totals[point.condition]);
            totals.applied += wrench(point.at, condition.natural(frame, point.at, Point::x())?.load);
            if point.vertex.is_some() {
                continue;
            }
            self.sampler.at(integrator.space, point.subcell, &[point.reference]);
            let value = self.sampler.states(integrator.space, &self.solved.field.coefficients)[0].value;
            for constraint in condition.constraints(Point::x()) {
                let gap = constraint.value.value(frame, point.at)? - value.dot(&constraint.direction);
                totals.reaction += wrench(point.at, constraint.direction * (integrator.point_penalty(point)? * gap));
            }
        }
        Ok(())
    }
}
