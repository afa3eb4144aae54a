//! The regions that rules are made for.

mod polygon;
mod polyhedron;

use crate::rule::mapped;
use crate::vector::{determinant, diameter, distance, largest, norm, normal, simplices_per_box, step, sub};
use crate::{Error, Rule, symmetric, tensor};

/// A simple polygon, or a tetrahedron, pyramid or hexahedron with flat faces.
///
/// The constructors refuse a shape that is flat to rounding, crosses itself, repeats a vertex, or has a size outside
/// 1e-60 to 1e60.
#[derive(Clone, Debug)]
pub struct Shape<const D: usize> {
    vertices: Vec<[f64; D]>,
    /// Edges or faces, anticlockwise.
    pub(crate) facets: Vec<Vec<[f64; D]>>,
    pub(crate) simplices: Vec<Vec<[f64; D]>>,
}

impl<const D: usize> Shape<D> {
    /// The vertices, as they were given.
    pub fn vertices(&self) -> &[[f64; D]] {
        &self.vertices
    }

    /// The area or volume.
    pub fn measure(&self) -> f64 {
        self.simplices.iter().map(|simplex| determinant(simplex).abs()).sum::<f64>() / simplices_per_box::<D>()
    }

    /// Copies a rule for the unit simplex onto each simplex of the shape, with points measured from `origin`.
    pub fn tile(&self, unit_rule: &Rule<D>, origin: [f64; D]) -> Rule<D> {
        self.simplices.iter().flat_map(|simplex| mapped(unit_rule, simplex, origin)).collect()
    }

    /// The cheapest rule at hand that is exact to this degree, with points measured from `origin`.
    pub(crate) fn polynomial_rule(&self, degree: usize, origin: [f64; D]) -> Rule<D> {
        match self.box_frame() {
            Some(frame) => mapped(&tensor(degree / 2 + 1), &frame, origin).collect(),
            None => self.tile(&symmetric::simplex(degree), origin),
        }
    }

    /// The first vertex and its neighbours, if the shape is a parallelogram or a parallelepiped.
    fn box_frame(&self) -> Option<Vec<[f64; D]>> {
        let (count, first) = (self.vertices.len(), self.vertices[0]);
        if count != 1 << D {
            return None;
        }
        let edges: Vec<_> = self.vertices.iter().map(|&vertex| sub(vertex, first)).collect();
        let slack = 4.0 * f64::EPSILON * diameter(&edges);
        let members = |set: usize| (1..count).filter(move |i| set >> i & 1 == 1);
        let spans = |set: &usize| {
            let sum = |subset: usize| members(subset & set).fold([0.0; D], |sum, i| step(sum, 1.0, edges[i]));
            edges.iter().all(|&edge| (0..1 << count).any(|subset| distance(sum(subset), edge) <= slack))
        };
        let set = (0..1 << count).filter(|&set| members(set).count() == D).find(spans)?;
        Some(std::iter::once(first).chain(members(set).map(|i| self.vertices[i])).collect())
    }

    fn checked(self) -> Result<Self, Error> {
        let widest = self.facets.iter().map(|facet| norm(normal(facet))).fold(0.0, f64::max);
        if self.measure() / widest > rounding(&self.vertices) { Ok(self) } else { Err(degenerate::<D>()) }
    }
}

/// A length below which the coordinates cannot tell points apart.
fn rounding<const D: usize>(vertices: &[[f64; D]]) -> f64 {
    16.0 * f64::EPSILON * vertices.iter().map(|&vertex| largest(vertex)).fold(0.0, f64::max)
}

fn degenerate<const D: usize>() -> Error {
    let (measure, flat) = if D == 2 { ("area", "line") } else { ("volume", "plane") };
    Error::Shape(format!("the shape is degenerate: it has no {measure}; give vertices that are not all on one {flat}"))
}

fn check_vertices<const D: usize>(vertices: &[[f64; D]]) -> Result<(), Error> {
    for (i, vertex) in vertices.iter().enumerate() {
        if !vertex.iter().all(|x| x.is_finite()) {
            return Err(Error::Shape(format!("vertex {} is {vertex:?}; coordinates must be finite", i + 1)));
        }
        if let Some(twin) = vertices[..i].iter().position(|other| other == vertex) {
            let (twin, i) = (twin + 1, i + 1);
            return Err(Error::Shape(format!(
                "the shape is degenerate: vertex {i} repeats vertex {twin}; give each once"
            )));
        }
    }
    if (1e-60..=1e60).contains(&diameter(vertices)) {
        Ok(())
    } else {
        Err(Error::Shape("the shape's size must be between 1e-60 and 1e60; change the unit of length".into()))
    }
}
