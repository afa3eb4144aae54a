//! The error of integrating loads that vary. Both solves share one rule, so their difference cannot show it.

use pufem_assembly::{Quadrature, natural_data};
use pufem_enrich::{Points, Space};
use pufem_error::Result;
use pufem_mesh::{Point, Side};
use pufem_model::{Coefficient, Condition, Model};
use rayon::prelude::*;

/// The finer rule has this many more degrees. The number is odd, so that the two rules share no point.
const FINER: usize = 7;

struct Totals<'a> {
    model: &'a Model,
    space: &'a Space,
    quadrature: &'a Quadrature,
}

impl Totals<'_> {
    fn integral(&self, subcell: usize, points: &Points, loads: impl Iterator<Item = Point>) -> Point {
        let region = self.space.domain().subcells().region(subcell);
        let measure = |i: usize| self.model.measure(region, points.position(i));
        loads.enumerate().map(|(i, load)| load * (points.weights[i] * measure(i))).sum()
    }

    fn of_source(&self, subcell: usize, more: usize, points: &mut Points) -> Result<Point> {
        let rules = Quadrature { extra_degree: Quadrature::FOR_DATA + more, ..self.quadrature.clone() };
        rules.subcell(self.space.domain(), subcell, &self.space.requirements(subcell), points);
        Ok(self.integral(subcell, points, self.model.sources(self.space.domain(), subcell, points)?.into_iter()))
    }

    fn of_side(&self, side: Side, condition: &Condition, more: usize, points: &mut Points) -> Result<Point> {
        let rules = Quadrature { extra_degree: more, ..self.quadrature.clone() };
        rules.side(self.space.domain(), side, &self.space.requirements(side.cell()), points);
        Ok(self.integral(
            side.cell(),
            points,
            natural_data(self.model, condition, points)?.iter().map(|datum| datum.load),
        ))
    }
}

/// For each subcell, how far the integral of its loads moves under a finer rule.
pub(super) fn errors(model: &Model, space: &Space, quadrature: &Quadrature) -> Result<Vec<f64>> {
    let (mesh, totals) = (space.domain().subcells(), Totals { model, space, quadrature });
    let varies = |condition: &&Condition| condition.natural_data().any(Coefficient::varies);
    let error = |points: &mut Points, subcell: usize| {
        let mut error = 0.0;
        if model.source_varies() {
            error += (totals.of_source(subcell, 0, points)? - totals.of_source(subcell, FINER, points)?).norm();
        }
        for side in mesh.sides_of(subcell).filter(|&side| mesh.is_bearing(side)) {
            if let Some(condition) = model.condition(mesh, side).filter(varies) {
                let usual = totals.of_side(side, condition, 0, points)?;
                error += (usual - totals.of_side(side, condition, FINER, points)?).norm();
            }
        }
        Ok(error)
    };
    let errors: Vec<Result<f64>> = (0..mesh.cells().len()).into_par_iter().map_init(Points::default, error).collect();
    errors.into_iter().collect()
}
