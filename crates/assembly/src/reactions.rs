//! The flux or force that holds each prescribed value.
//!
//! The residual at the constrained vertices gives the total with the accuracy of the energy. The traction along the
//! sides only decides how a vertex between two conditions is shared.

use crate::boundary::{is_strong, side_weights};
use crate::constraints::least_squares_inverse;
use crate::element::law_at;
use crate::{Operator, Sampler, Solved};
use pufem_error::Result;
use pufem_mesh::{Point, Side};
use pufem_model::Model;
use rustc_hash::FxHashMap;

/// The reactions so far.
struct Tally<'a> {
    operator: &'a Operator<'a>,
    case: &'a Model,
    solved: &'a Solved,
    /// By condition.
    totals: Vec<Point>,
    /// By vertex copy, the part of its force that has been given to a condition.
    explained: FxHashMap<u32, Point>,
    sampler: Sampler,
}

impl Operator<'_> {
    /// For each condition of a case, what flows in or acts on the body through its Dirichlet data.
    pub fn reactions(&self, case: &Model, solved: &Solved) -> Result<Vec<Point>> {
        let mesh = self.space().domain().subcells();
        let totals = vec![Point::zeros(); case.conditions.len()];
        let mut tally = Tally {
            operator: self,
            case,
            solved,
            totals,
            explained: FxHashMap::default(),
            sampler: Sampler::default(),
        };
        for &side in mesh.boundary() {
            if let Some(index) = case.condition_index(mesh, side).filter(|&k| case.conditions[k].is_dirichlet()) {
                tally.add_side(side, index)?;
            }
        }
        tally.add_vertices();
        tally.add_springs()?;
        Ok(tally.totals)
    }
}

impl Tally<'_> {
    /// Adds all of a weakly constrained side, and the share of a strongly constrained one in a vertex that another
    /// condition has too.
    fn add_side(&mut self, side: Side, index: usize) -> Result<()> {
        let (integrator, condition) = (&self.operator.elements.integrator, &self.case.conditions[index]);
        let (space, domain) = (integrator.space, integrator.space.domain());
        let copies = domain.copies(side.cell()).vertices;
        let shape = domain.parent_cell(side.cell()).shape();
        let is_shared = |&corner: &usize| {
            let here = &self.operator.constraints.vertices[&copies[corner]];
            here.windows(2).any(|pair| pair[0].condition != pair[1].condition)
        };
        let strong = domain.parent_side(side).filter(|_| is_strong(space, side, condition));
        let shared: Vec<usize> = strong.iter().flat_map(|&i| [i, shape.next(i)]).filter(is_shared).collect();
        if strong.is_some() && shared.is_empty() {
            return Ok(());
        }
        self.sampler.side(space, &integrator.quadrature, side);
        let points = &self.sampler.points;
        let weights = side_weights(self.case, &self.sampler);
        let laws = self.case.laws(domain, side.cell(), points)?;
        for (i, state) in self.sampler.states(space, &self.solved.field.coefficients).iter().enumerate() {
            let (law, normal) = (law_at(&laws, i), points.normals[i]);
            for constraint in condition.constraints(normal) {
                let along = constraint.direction;
                let force = along * (law.traction(state, normal).dot(&along) * weights[i]);
                for &corner in &shared {
                    let share = force * points.hats(shape, i)[corner].0;
                    self.totals[index] += share;
                    *self.explained.entry(copies[corner]).or_default() += share;
                }
                if strong.is_none() {
                    let prescribed = constraint.value.limit(&self.case.frame, points.position(i), -normal)?;
                    let factors = integrator.boundary.weak_factors(space, side.cell(), law);
                    let gap = prescribed - state.value.dot(&along);
                    self.totals[index] += force * factors.consistency + along * (factors.penalty * gap * weights[i]);
                }
            }
        }
        Ok(())
    }

    /// Shares what is left of each constrained vertex's force among its constraints.
    fn add_vertices(&mut self) {
        let components = self.operator.space().components();
        for (vertex, constraints) in &self.operator.constraints.vertices {
            let residual = &self.solved.residual[*vertex as usize * components..][..components];
            let force = -Point::from_fn(|c, _| residual.get(c).copied().unwrap_or(0.0));
            let (inverse, only) = least_squares_inverse(constraints);
            let rest = inverse * (force - self.explained.get(vertex).copied().unwrap_or_default());
            for constraint in constraints {
                let direction = only.map_or(constraint.direction, |mean| mean * mean.dot(&constraint.direction));
                self.totals[constraint.condition] += direction * constraint.direction.dot(&rest);
            }
        }
    }

    /// Adds the springs that constrain points which are no vertices.
    fn add_springs(&mut self) -> Result<()> {
        let integrator = &self.operator.elements.integrator;
        for point in integrator.boundary.points.iter().filter(|point| point.vertex.is_none()) {
            self.sampler.at(integrator.space, point.subcell, &[point.reference]);
            let value = self.sampler.states(integrator.space, &self.solved.field.coefficients)[0].value;
            for constraint in self.case.conditions[point.condition].constraints(Point::x()) {
                let gap = constraint.value.value(&self.case.frame, point.at)? - value.dot(&constraint.direction);
                self.totals[point.condition] += constraint.direction * (integrator.point_penalty(point)? * gap);
            }
        }
        Ok(())
    }
}
