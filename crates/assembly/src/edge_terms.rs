//! What a piece's boundary sides and single points add to its element.

use crate::element::{Integrator, Scratch};
use crate::{Error, Law, Model, Result, Sampler};
use pufem_enrich::{Local, Space, State};
use pufem_input::Condition;
use pufem_mesh::{Locator, Matrix, Point, Side};
use rustc_hash::FxHashMap;

/// A point is held weakly by a spring this much stiffer than the material.
const POINT_PENALTY: f64 = 1e8;
/// The degree of a polynomial whose gradient is as steep at the boundary as that of a local approximation.
const PATCH_DEGREE: f64 = 4.0;

/// A boundary entry that acts at one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PointCondition {
    pub entry: usize,
    pub at: Point,
    pub piece: usize,
    pub reference: Point,
    /// The vertex copy that is there, if a value can be prescribed on it.
    pub vertex: Option<u32>,
}

pub(crate) struct EdgeTerms {
    /// By piece, and then by entry.
    pub points: Vec<PointCondition>,
    /// For each of the [`groups`] that is no whole cell, the area of its pieces and their bounding box.
    fragments: FxHashMap<u32, (f64, [Point; 2])>,
}

/// Whether the values on a boundary side are prescribed on its unknowns, not by Nitsche's method.
pub(crate) fn is_strong(model: &Model, space: &Space, side: Side, condition: &Condition) -> bool {
    let domain = space.domain();
    let straight = || domain.pieces().geometry(side.cell()).is_straight(side.index());
    model.is_fitted() && domain.host_side(side).is_some() && (!matches!(condition, Condition::Normal(_)) || straight())
}

/// The groups of pieces whose energy bounds the flux on this one. A polynomial is free on each connected part of a
/// cell, however small. Other bases tie a sliver to the whole patches of its vertices.
fn groups(space: &Space, piece: usize) -> Vec<u32> {
    let copies = space.domain().copies(piece);
    if space.polynomials().is_some() { vec![copies.interior] } else { copies.vertices.to_vec() }
}

/// Adds `factor` times (a b' + b a') / 2 to a square matrix, which may be empty so far.
fn add_product(matrix: &mut Vec<f64>, factor: f64, a: &[f64], b: &[f64]) {
    matrix.resize(a.len() * a.len(), 0.0);
    for (j, column) in matrix.chunks_exact_mut(a.len()).enumerate() {
        let (aj, bj) = (0.5 * factor * a[j], 0.5 * factor * b[j]);
        column.iter_mut().zip(a.iter().zip(b)).for_each(|(entry, (a, b))| *entry += a * bj + b * aj);
    }
}

/// Each unknown's function at sampled point `i`.
fn functions_at(local: &Local, sampler: &Sampler, i: usize) -> Vec<State> {
    let state = |unknown: &pufem_enrich::Unknown| {
        let [u, v] =
            [0, 1].map(|c| sampler.samples.column(unknown.columns[c].into()).map(|part| part[i] * unknown.weights[c]));
        State { value: Point::new(u[0], v[0]), gradient: Matrix::new(u[1], u[2], v[1], v[2]) }
    };
    local.unknowns.iter().map(state).collect()
}

impl EdgeTerms {
    pub fn new(model: &Model, space: &Space) -> Result<Self> {
        let domain = space.domain();
        let mut fragments = FxHashMap::default();
        for piece in (0..domain.piece_count()).filter(|&piece| !domain.is_whole(piece) || space.polynomials().is_none())
        {
            let geometry = domain.pieces().geometry(piece);
            let [low, high] = geometry.bounds();
            for group in groups(space, piece) {
                let (area, bounds) = fragments.entry(group).or_insert((0.0, [low, high]));
                (*area, *bounds) = (*area + geometry.area(), [low.inf(&bounds[0]), high.sup(&bounds[1])]);
            }
        }
        let locator = (!model.points.is_empty()).then(|| Locator::new(domain.pieces()));
        let mut points = Vec::new();
        for &(at, entry) in &model.points {
            let mut found: Vec<_> = locator.iter().flat_map(|tree| tree.find(at, Model::TYPED * model.size)).collect();
            if found.is_empty() {
                let place = model.describe(at);
                return Err(Error::Input(format!(
                    "boundary[{entry}].on: the point {place} is outside the body; move it onto the body"
                )));
            }
            // A support holds every part that touches it; a load acts once.
            found.sort_by_key(|found| domain.part(found.cell));
            found.dedup_by_key(|found| domain.part(found.cell));
            if !matches!(model.problem.boundary[entry].condition, Condition::Value(_)) {
                found.truncate(1);
            }
            let is_here = |copy: &u32| model.is_fitted() && domain.vertex_points()[*copy as usize] == at;
            points.extend(found.iter().map(|found| {
                let vertex = domain.copies(found.cell).vertices.iter().copied().find(is_here);
                PointCondition { entry, at, piece: found.cell, reference: found.reference, vertex }
            }));
        }
        points.sort_by_key(|point| point.piece);
        Ok(Self { points, fragments })
    }

    /// The factors of the gap and of the flux in a weakly held value: the user's penalty alone, or Nitsche's method.
    ///
    /// His parameter is several times the constant of Warburton and Hesthaven's trace inequality for the gradients.
    pub fn weak_factors(&self, model: &Model, space: &Space, piece: usize, law: &Law) -> (f64, f64) {
        if let Some(penalty) = model.problem.discretization.penalty {
            return (penalty, 0.0);
        }
        let domain = space.domain();
        let host = domain.host_geometry(piece);
        let thinness =
            |group: &u32| self.fragments.get(group).map(|(area, [low, high])| (high - low).norm() / area.abs());
        let thinness = groups(space, piece).iter().filter_map(thinness).reduce(f64::min);
        let degree =
            if space.polynomials().is_some() { space.demands(piece).total_degree as f64 } else { PATCH_DEGREE };
        let constant = degree * (degree + 1.0) * thinness.unwrap_or_else(|| host.diameter() / host.area());
        (law.stiffness() * (4.0 * constant).max(100.0 / host.diameter()), 1.0)
    }

    /// The stiffness of the spring that holds a point weakly.
    pub fn point_penalty(model: &Model, space: &Space, point: &PointCondition) -> Result<f64> {
        Ok(POINT_PENALTY * model.law(space.domain().pieces().region(point.piece), point.at)?.stiffness())
    }

    pub fn add(&self, integrator: &Integrator, piece: usize, scratch: &mut Scratch) -> Result<()> {
        let mesh = integrator.space.domain().pieces();
        for side in mesh.sides_of(piece).filter(|&side| mesh.across(side).is_none()) {
            match integrator.model.condition(mesh, side) {
                Some(held @ (Condition::Value(_) | Condition::Normal(_))) => {
                    self.add_nitsche(integrator, side, &held, scratch)?
                }
                Some(natural) => add_natural(integrator, side, &natural, scratch)?,
                None => {}
            }
        }
        self.points[self.points.partition_point(|point| point.piece < piece)..]
            .iter()
            .take_while(|point| point.piece == piece)
            .try_for_each(|point| add_point(integrator, point, scratch))
    }

    /// Adds, for each held direction, the integral of penalty u v - flux(u) v - flux(v) u, and the same for the data.
    fn add_nitsche(
        &self,
        integrator: &Integrator,
        side: Side,
        condition: &Condition,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let (model, space, Scratch { element, sampler, .. }) = (integrator.model, integrator.space, scratch);
        if is_strong(model, space, side, condition) {
            return Ok(());
        }
        sampler.side(space, &integrator.quadrature, side);
        let region = space.domain().pieces().region(side.cell());
        for (i, (&weight, &normal)) in sampler.points.weights.iter().zip(&sampler.points.normals).enumerate() {
            let (at, functions) = (sampler.points.position(i), functions_at(&element.local, sampler, i));
            let law = model.law(region, at)?;
            let (penalty, consistency) = self.weak_factors(model, space, side.cell(), &law);
            for hold in Model::holds(condition, normal) {
                let values: Vec<f64> = functions.iter().map(|f| f.value.dot(&hold.direction)).collect();
                let fluxes =
                    functions.iter().map(|f| consistency * (law.flux(&f.gradient) * normal).dot(&hold.direction));
                let (tests, data): (Vec<f64>, Vec<f64>) = fluxes
                    .zip(&values)
                    .map(|(flux, value)| (penalty * value - 2.0 * flux, penalty * value - flux))
                    .unzip();
                add_product(&mut element.weak, weight, &values, &tests);
                let prescribed = weight * model.limit(hold.value, at, -normal)?;
                element.load.iter_mut().zip(data).for_each(|(load, test)| *load += prescribed * test);
            }
        }
        Ok(())
    }
}

fn add_natural(integrator: &Integrator, side: Side, condition: &Condition, scratch: &mut Scratch) -> Result<()> {
    let (model, Scratch { element, sampler, .. }) = (integrator.model, scratch);
    sampler.side(integrator.space, &integrator.quadrature, side);
    let data = sampler.data(model, |i, at| model.load(condition, at, sampler.points.normals[i]))?;
    element.add_load(model, sampler, &data.iter().map(|(load, _)| *load).collect::<Vec<_>>());
    for (i, (_, transfer)) in data.iter().enumerate().filter(|(_, (_, transfer))| *transfer > 0.0) {
        let values: Vec<f64> = functions_at(&element.local, sampler, i).iter().map(|f| f.value.x).collect();
        add_product(&mut element.convection, transfer * sampler.points.weights[i], &values, &values);
    }
    Ok(())
}

/// A concentrated load, or a spring where no vertex can take a prescribed value.
fn add_point(integrator: &Integrator, point: &PointCondition, scratch: &mut Scratch) -> Result<()> {
    let (model, Scratch { element, sampler, .. }) = (integrator.model, scratch);
    let condition = &model.problem.boundary[point.entry].condition;
    sampler.at(integrator.space, point.piece, &[point.reference]);
    sampler.points.weights[0] = 1.0;
    element.add_load(model, sampler, &[model.load(condition, point.at, Point::x())?.0]);
    for hold in Model::holds(condition, Point::x()).iter().filter(|_| point.vertex.is_none()) {
        let functions = functions_at(&element.local, sampler, 0);
        let values: Vec<f64> = functions.iter().map(|f| f.value.dot(&hold.direction)).collect();
        let penalty = EdgeTerms::point_penalty(model, integrator.space, point)?;
        add_product(&mut element.weak, penalty, &values, &values);
        let prescribed = penalty * model.value(hold.value, point.at)?;
        element.load.iter_mut().zip(values).for_each(|(load, value)| *load += prescribed * value);
    }
    Ok(())
}
