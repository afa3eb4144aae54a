//! The strain and the stress of a solution at points.
//!
//! On the boundary the traction is known, while the derivative across the boundary is the least accurate part of a
//! finite element's gradient. So that derivative is corrected until the traction is right. In a nearly incompressible
//! solid this also takes out the noise of the pressure.

use crate::apexes::{Apexes, Regime};
use pufem_assembly::{Field, Sampler};
use pufem_discretize::Discretization;
use pufem_enrich::{Imposition, Space, State};
use pufem_error::Result;
use pufem_mesh::{Matrix, Mesh, Point, Shape, Side};
use pufem_model::{Model, Natural, Response};

/// A reference point this near a side or a corner is on it.
pub(crate) const ON_SIDE: f64 = 1e-9;
/// A stress that depends on the direction is read this share of the way from the vertex to the centre.
const BESIDE: f64 = 1e-9;

/// Reads one solution, or the fine and the coarse one.
pub(crate) struct Reader<'a> {
    pub model: &'a Model,
    pub space: &'a Space,
    pub mesh: &'a Mesh,
    pub order: usize,
    pub apexes: &'a Apexes,
    fields: Vec<&'a Field>,
    /// The model of the second field, if it has its own temperature.
    second_model: Option<&'a Model>,
}

/// How far a reference point is from a side, and how far along it.
pub(crate) fn side_coordinates(shape: Shape, side: usize, at: Point) -> (f64, f64) {
    let (start, end) = (shape.corner(side), shape.corner(shape.next(side)));
    ((end - start).perp(&(at - start)), (at - start).dot(&(end - start)) / (end - start).norm_squared())
}

/// The corner that a reference point is on.
pub(crate) fn corner_at(shape: Shape, at: Point) -> Option<usize> {
    (0..shape.corners()).find(|&corner| (shape.corner(corner) - at).amax() <= ON_SIDE)
}

/// The nearest point of the reference cell.
pub(crate) fn clamped(shape: Shape, at: Point) -> Point {
    let excess = if shape == Shape::Triangle { (at.sum() - 1.0).max(0.0) } else { 0.0 };
    at.map(|coordinate| (coordinate - excess / 2.0).clamp(0.0, 1.0))
}

impl<'a> Reader<'a> {
    pub fn new(
        model: &'a Model,
        discretization: &'a Discretization,
        apexes: &'a Apexes,
        fields: Vec<&'a Field>,
    ) -> Self {
        let space = &*discretization.space;
        Self {
            model,
            space,
            mesh: space.domain().subcells(),
            order: discretization.order,
            apexes,
            fields,
            second_model: None,
        }
    }

    pub fn with_second_model(self, second_model: Option<&'a Model>) -> Self {
        Self { second_model, ..self }
    }

    pub fn shape(&self, subcell: usize) -> Shape {
        self.mesh.cells()[subcell].shape()
    }

    /// The sides of a subcell on which some component of the traction is known. The manifold methods are shown as
    /// they are, so they have none.
    pub fn natural_sides(&self, subcell: usize) -> impl Iterator<Item = Side> {
        let is_natural = |side: &Side| {
            self.mesh.across(*side).is_none()
                && self.space.base().imposition() == Imposition::Strong
                && self
                    .model
                    .condition(self.mesh, *side)
                    .is_none_or(|own| own.dirichlet.len() < self.space.components())
        };
        self.mesh.sides_of(subcell).filter(is_natural)
    }

    /// The first of some sides that a reference point is on, and how far along it.
    fn side_at(&self, mut sides: impl Iterator<Item = Side>, at: Point) -> Option<(Side, f64)> {
        sides.find_map(|side| {
            let (depth, along) = side_coordinates(self.shape(side.cell()), side.index(), at);
            (depth <= ON_SIDE).then_some((side, along))
        })
    }

    /// The natural side that a reference point is on, and how far along it.
    pub fn natural_side_at(&self, subcell: usize, at: Point) -> Option<(Side, f64)> {
        self.side_at(self.natural_sides(subcell), at)
    }

    /// The same for a side on which all of the value is prescribed.
    pub fn held_side_at(&self, subcell: usize, at: Point) -> Option<(Side, f64)> {
        let is_held = |side: &Side| {
            self.mesh.across(*side).is_none()
                && self
                    .model
                    .condition(self.mesh, *side)
                    .is_some_and(|own| own.dirichlet.len() == self.space.components())
        };
        self.side_at(self.mesh.sides_of(subcell).filter(is_held), at)
    }

    /// The regime of the vertex that a reference point is on.
    pub fn regime_at(&self, subcell: usize, at: Point) -> Option<Regime> {
        self.apexes.regimes(subcell)[corner_at(self.shape(subcell), at)?]
    }

    /// The normal, the projection on the free components, and the data, a share `t` along a side. None where the data
    /// have no value, which an integrable load may do at single points.
    fn boundary_data(&self, side: Side, t: f64) -> Option<(Point, Matrix, Natural)> {
        // Data that jump at a vertex are taken from this side of it.
        let (at, tangent) = self.mesh.geometry(side.cell()).on_side(side.index(), t.clamp(1e-12, 1.0 - 1e-12));
        let normal = Point::new(tangent.y, -tangent.x).try_normalize(0.0)?;
        let all = Matrix::from_diagonal(&Point::new(1.0, (self.space.components() - 1) as f64));
        match self.model.condition(self.mesh, side) {
            None => Some((normal, all, Natural::default())),
            Some(own) => {
                Some((normal, all - own.constrained(normal), own.natural(&self.model.frame, at, normal).ok()?))
            }
        }
    }

    /// By field, and then by point. Where the stress is infinite, it and the gradient are NaN.
    pub fn responses(&self, sampler: &mut Sampler, subcell: usize, reference: &[Point]) -> Result<Vec<Vec<Response>>> {
        let (shape, regimes) = (self.shape(subcell), self.apexes.regimes(subcell));
        let regime = |at: Point| if regimes == [None; 4] { None } else { regimes[corner_at(shape, at)?] };
        let place = |&at: &Point| match (regime(at), corner_at(shape, at)) {
            (Some(Regime::Directional), Some(corner)) => shape.corner(corner).lerp(&shape.center(), BESIDE),
            (Some(_), Some(corner)) => shape.corner(corner),
            _ => at,
        };
        let mut points: Vec<Point> = reference.iter().map(place).collect();
        // The corners come last, for the value at a vertex whose stress is read beside it.
        if regimes.contains(&Some(Regime::Directional)) {
            points.extend((0..shape.corners()).map(|corner| shape.corner(corner)));
        }
        sampler.at(self.space, subcell, &points);
        let states: Vec<Vec<State>> = self.fields.iter().map(|field| field.states(self.space, sampler)).collect();
        let is_outer = self.natural_sides(subcell).next().is_some();
        let laws_of = |model: &'a Model| model.laws_within(self.space.domain(), subcell, &sampler.points);
        let (laws, second_laws) = (laws_of(self.model)?, self.second_model.map(laws_of).transpose()?);
        let by_field = [&laws, second_laws.as_ref().unwrap_or(&laws)];
        let mut responses = vec![Vec::with_capacity(reference.len()); states.len()];
        for (i, &at) in reference.iter().enumerate() {
            let side = if is_outer { self.natural_side_at(subcell, at) } else { None };
            let data = side.and_then(|(side, t)| self.boundary_data(side, t));
            for ((states, responses), laws) in states.iter().zip(&mut responses).zip(by_field) {
                let (mut state, law) = (states[i], &laws[i.min(laws.len() - 1)]);
                match (regime(at), data) {
                    (Some(Regime::Unbounded | Regime::Unresolved), _) => state.gradient.fill(f64::NAN),
                    (Some(Regime::Vanishing), _) => state.gradient.fill(0.0),
                    (Some(Regime::Directional), _) => {
                        state.value = corner_at(shape, at).map_or(state.value, |k| states[reference.len() + k].value);
                    }
                    (None, Some((normal, free, Natural { load, stiffness }))) => {
                        let traction = load - stiffness * state.value;
                        law.impose_traction(&mut state, normal, free, traction);
                    }
                    (None, None) => {}
                }
                responses.push(law.response(&state));
            }
        }
        Ok(responses)
    }
}
