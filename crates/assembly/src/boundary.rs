//! What a subcell's boundary sides and single points add to its element and to its load.

use crate::Sampler;
use crate::element::{Element, Integrator, law_at};
use crate::loading::{ElementLoad, Loading};
use pufem_enrich::{Imposition, Local, Points, Space, State};
use pufem_error::Result;
use pufem_mesh::{Point, Side};
use pufem_model::{Condition, Law, Model, Natural, wording};
use rustc_hash::FxHashMap;

/// A point is constrained weakly by a spring this much stiffer than the material.
const POINT_PENALTY: f64 = 1e8;

/// A condition at one point of a subcell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LocatedPoint {
    pub condition: usize,
    pub at: Point,
    pub subcell: usize,
    pub reference: Point,
    /// The vertex copy that is there, if a value can be prescribed on it.
    pub vertex: Option<u32>,
}

/// Where the conditions at single points act, and how thin the cut cells on the boundary are.
pub(crate) struct Boundary {
    /// By subcell, and then by condition.
    pub points: Vec<LocatedPoint>,
    /// For each of the base's patches that is no whole cell, the area of its subcells and their bounding box.
    fragments: FxHashMap<u32, (f64, [Point; 2])>,
}

/// Whether the Dirichlet data on a boundary side are prescribed on its unknowns, and not imposed weakly.
pub(crate) fn is_strong(space: &Space, side: Side, condition: &Condition) -> bool {
    let domain = space.domain();
    let is_straight = || domain.subcells().geometry(side.cell()).is_straight(side.index());
    space.base().imposition() == Imposition::Strong
        && domain.parent_side(side).is_some()
        && (!condition.is_roller() || is_straight())
}

/// Adds `factor` times (a bᵀ + b aᵀ) / 2 to a square matrix, which may be empty so far.
fn add_product(matrix: &mut Vec<f64>, factor: f64, a: &[f64], b: &[f64]) {
    matrix.resize(a.len() * a.len(), 0.0);
    for (j, column) in matrix.chunks_exact_mut(a.len()).enumerate() {
        let (aj, bj) = (0.5 * factor * a[j], 0.5 * factor * b[j]);
        column.iter_mut().zip(a.iter().zip(b)).for_each(|(entry, (a, b))| *entry += a * bj + b * aj);
    }
}

fn values_along(functions: &[State], direction: Point) -> Vec<f64> {
    functions.iter().map(|function| function.value.dot(&direction)).collect()
}

/// A condition's Neumann and Robin data at the sampled points of a side. They may be infinite at a singular corner, so
/// they count as zero where they have no value at a point that rounds onto one.
pub fn natural_data(model: &Model, condition: &Condition, points: &Points) -> Result<Vec<Natural>> {
    let datum = |i: usize| match condition.natural(&model.frame, points.position(i), points.normals[i]) {
        Err(_) if points.is_lost_in_rounding(i, model.frame.origin) => Ok(Natural::default()),
        outcome => outcome,
    };
    (0..points.len()).map(datum).collect()
}

/// The weights of the sampled points of a side, times the measure.
pub fn side_weights(model: &Model, space: &Space, side: Side, points: &Points) -> Vec<f64> {
    let region = model.bearing_region(space.domain().subcells(), side);
    let measure = |i: usize| model.measure(region, points.position(i));
    points.weights.iter().enumerate().map(|(i, weight)| weight * measure(i)).collect()
}

/// The factors of a weakly imposed value. With the gap g = u − u₀ along a prescribed direction, the terms are
/// `penalty` g v − `consistency` (traction(u) v + traction(v) g).
#[derive(Clone, Copy)]
pub(crate) struct WeakFactors {
    pub penalty: f64,
    pub consistency: f64,
}

impl WeakFactors {
    /// For each function v, `penalty` v − `times` `consistency` traction(v), along a direction.
    fn tests(&self, functions: &[State], law: &Law, normal: Point, direction: Point, times: f64) -> Vec<f64> {
        let test = |v: &State| v.value * self.penalty - law.apply(v).gradient * normal * (times * self.consistency);
        functions.iter().map(|v| test(v).dot(&direction)).collect()
    }
}

impl Boundary {
    pub fn new(model: &Model, space: &Space) -> Result<Self> {
        let domain = space.domain();
        let is_strong = space.base().imposition() == Imposition::Strong;
        let mut fragments = FxHashMap::default();
        for subcell in (0..domain.subcell_count()).filter(|&k| !domain.is_whole(k) || space.polynomials().is_none()) {
            let geometry = domain.subcells().geometry(subcell);
            let [low, high] = geometry.bounds();
            for patch in space.base().patches(subcell) {
                let (area, bounds) = fragments.entry(patch).or_insert((0.0, [low, high]));
                *area += geometry.area();
                *bounds = [low.inf(&bounds[0]), high.sup(&bounds[1])];
            }
        }
        let mut points = Vec::new();
        for &pufem_model::PointCondition { at, condition } in &model.points {
            let mut found = domain.locator().find(at, model.typed_distance());
            if found.is_empty() {
                return Err(wording::point_outside(&model.frame, &model.conditions[condition], at));
            }
            // A support holds every part that touches it; a load acts once.
            found.sort_by_key(|found| domain.part(found.cell));
            found.dedup_by_key(|found| domain.part(found.cell));
            if !model.conditions[condition].is_dirichlet() {
                found.truncate(1);
            }
            let is_here = |copy: &u32| is_strong && domain.vertex_points()[*copy as usize] == at;
            points.extend(found.iter().map(|found| {
                let vertex = domain.copies(found.cell).vertices.iter().copied().find(is_here);
                LocatedPoint { condition, at, subcell: found.cell, reference: found.reference, vertex }
            }));
        }
        points.sort_by_key(|point| point.subcell);
        Ok(Self { points, fragments })
    }

    /// The points in a subcell.
    pub fn points_on(&self, subcell: usize) -> impl Iterator<Item = &LocatedPoint> {
        let first = self.points.partition_point(|point| point.subcell < subcell);
        self.points[first..].iter().take_while(move |point| point.subcell == subcell)
    }

    /// The user's penalty alone, or Nitsche's method. His parameter is several times the constant of Warburton and
    /// Hesthaven's trace inequality for the gradients.
    pub fn weak_factors(&self, space: &Space, subcell: usize, law: &Law) -> WeakFactors {
        if let Imposition::Penalty(penalty) = space.base().imposition() {
            return WeakFactors { penalty, consistency: 0.0 };
        }
        let parent = space.domain().parent_geometry(subcell);
        let fragments = space.base().patches(subcell).into_iter().filter_map(|patch| self.fragments.get(&patch));
        let thinness = fragments.map(|(area, [low, high])| (high - low).norm() / area.abs()).reduce(f64::min);
        let degree = space.base().trace_degree(subcell) as f64;
        let constant = degree * (degree + 1.0) * thinness.unwrap_or_else(|| parent.diameter() / parent.area());
        WeakFactors { penalty: law.stiffness() * (4.0 * constant).max(100.0 / parent.diameter()), consistency: 1.0 }
    }
}

impl Integrator<'_> {
    /// The stiffness of the spring that constrains a point weakly.
    pub fn point_penalty(&self, point: &LocatedPoint) -> Result<f64> {
        let mesh = self.space.domain().subcells();
        // A point on an axis has no measure of its own.
        let is_on_axis = self.model.distance_to_axis(point.at) == 0.0;
        let at = if is_on_axis { mesh.geometry(point.subcell).center() } else { point.at };
        let law = self.model.law(mesh.region(point.subcell), at)?;
        Ok(POINT_PENALTY * law.stiffness() * law.measure)
    }

    /// The sides of a subcell on which a case has a condition.
    fn conditions_on<'c>(&'c self, case: &'c Model, subcell: usize) -> impl Iterator<Item = (Side, &'c Condition)> {
        let mesh = self.space.domain().subcells();
        let outer = mesh.sides_of(subcell).filter(|&side| mesh.is_bearing(side));
        outer.filter_map(|side| Some((side, case.condition(mesh, side)?)))
    }

    /// Whether a side has Dirichlet data that are imposed weakly.
    pub fn is_weak(&self, side: Side, condition: &Condition) -> bool {
        condition.is_dirichlet() && !is_strong(self.space, side, condition)
    }

    /// Sets an element's Robin terms, and those of weakly imposed values.
    pub fn add_boundary_matrices(&self, subcell: usize, element: &mut Element, sampler: &mut Sampler) -> Result<()> {
        let Element { local, robin, weak, .. } = element;
        robin.clear();
        weak.clear();
        for (side, condition) in self.conditions_on(self.model, subcell) {
            if condition.robin.is_empty() && !self.is_weak(side, condition) {
                continue;
            }
            sampler.side(self.space, &self.quadrature, side);
            let weights = side_weights(self.model, self.space, side, &sampler.points);
            if self.is_weak(side, condition) {
                self.add_nitsche_matrix(condition, local, sampler, &weights, weak)?;
            }
            for (i, Natural { stiffness, .. }) in
                natural_data(self.model, condition, &sampler.points)?.iter().enumerate()
            {
                for c in (0..2).filter(|&c| stiffness[(c, c)] > 0.0) {
                    let functions = sampler.functions_at(local, i);
                    let [values, forces] = [Point::ith(c, 1.0), stiffness.column(c).into()];
                    add_product(
                        robin,
                        weights[i],
                        &values_along(&functions, values),
                        &values_along(&functions, forces),
                    );
                }
            }
        }
        for point in self.boundary.points_on(subcell).filter(|point| point.vertex.is_none()) {
            sampler.at(self.space, subcell, &[point.reference]);
            for constraint in self.model.conditions[point.condition].constraints(Point::x()) {
                let values = values_along(&sampler.functions_at(local, 0), constraint.direction);
                add_product(weak, self.point_penalty(point)?, &values, &values);
            }
        }
        Ok(())
    }

    fn add_nitsche_matrix(
        &self,
        condition: &Condition,
        local: &Local,
        sampler: &Sampler,
        weights: &[f64],
        matrix: &mut Vec<f64>,
    ) -> Result<()> {
        let laws = self.model.laws(self.space.domain(), sampler.subcell(), &sampler.points)?;
        for (i, (&weight, &normal)) in weights.iter().zip(&sampler.points.normals).enumerate() {
            let (law, functions) = (law_at(&laws, i), sampler.functions_at(local, i));
            let factors = self.boundary.weak_factors(self.space, sampler.subcell(), law);
            for direction in condition.constraints(normal).map(|constraint| constraint.direction) {
                let tests = factors.tests(&functions, law, normal, direction, 2.0);
                add_product(matrix, weight, &values_along(&functions, direction), &tests);
            }
        }
        Ok(())
    }

    /// Adds a case's tractions, point loads and weakly imposed values to a subcell's load.
    pub fn add_boundary_loads(
        &self,
        loading: Loading,
        subcell: usize,
        local: &Local,
        sampler: &mut Sampler,
        load: &mut ElementLoad,
    ) -> Result<()> {
        let case = loading.case;
        for (side, condition) in self.conditions_on(case, subcell) {
            if !condition.is_natural() && !self.is_weak(side, condition) {
                continue;
            }
            sampler.side(self.space, &self.quadrature, side);
            let weights = side_weights(case, self.space, side, &sampler.points);
            if self.is_weak(side, condition) {
                self.add_nitsche_load(case, condition, (local, sampler), &weights, &mut load.forces)?;
            }
            let data = natural_data(case, condition, &sampler.points)?;
            let forces: Vec<Point> = data.iter().zip(weights).map(|(datum, weight)| datum.load * weight).collect();
            loading.add_forces(local, sampler, &forces, load);
        }
        for point in loading.boundary.points_on(subcell) {
            let condition = &case.conditions[point.condition];
            sampler.at(self.space, subcell, &[point.reference]);
            loading.add_forces(local, sampler, &[condition.natural(&case.frame, point.at, Point::x())?.load], load);
            if point.vertex.is_none() {
                for constraint in condition.constraints(Point::x()) {
                    let force = self.point_penalty(point)? * constraint.value.value(&case.frame, point.at)?;
                    let values = values_along(&sampler.functions_at(local, 0), constraint.direction);
                    load.forces.iter_mut().zip(values).for_each(|(sum, value)| *sum += force * value);
                }
            }
        }
        Ok(())
    }

    fn add_nitsche_load(
        &self,
        case: &Model,
        condition: &Condition,
        (local, sampler): (&Local, &Sampler),
        weights: &[f64],
        forces: &mut [f64],
    ) -> Result<()> {
        let laws = case.laws(self.space.domain(), sampler.subcell(), &sampler.points)?;
        for (i, (&weight, &normal)) in weights.iter().zip(&sampler.points.normals).enumerate() {
            let (law, functions) = (law_at(&laws, i), sampler.functions_at(local, i));
            let factors = self.boundary.weak_factors(self.space, sampler.subcell(), law);
            let at_rest = law.traction(&State::default(), normal) * factors.consistency;
            for constraint in condition.constraints(normal) {
                let prescribed = constraint.value.limit(&case.frame, sampler.points.position(i), -normal)?;
                let tests = factors.tests(&functions, law, normal, constraint.direction, 1.0);
                let values = values_along(&functions, constraint.direction);
                for (force, (test, value)) in forces.iter_mut().zip(tests.into_iter().zip(values)) {
                    *force += weight * (prescribed * test + at_rest.dot(&constraint.direction) * value);
                }
            }
        }
        Ok(())
    }
}
