//! The finite element space, with a copy of each function for each connected part of its support.

use crate::{Base, Basis, Dof, Imposition, Local, Points, Requirements, Samples};
use pufem_mesh::{Domain, Family, Shape, ShapeFunctions};
use std::sync::Arc;

/// Continuous piecewise polynomials of one order. Basis are numbered vertices, edges, interiors, and function
/// `f` has the unknowns `f * components` onwards.
pub struct Polynomials {
    domain: Arc<Domain>,
    components: usize,
    family: Family,
    imposition: Imposition,
    bases: [&'static ShapeFunctions; 2],
    /// The first function of each interior copy, and then the number of functions.
    interior_starts: Vec<u32>,
}

impl Polynomials {
    /// The space of an order from 1 to 10.
    pub fn new(domain: Arc<Domain>, components: usize, family: Family, order: usize) -> Self {
        let bases = [Shape::Triangle, Shape::Quad].map(|shape| ShapeFunctions::get(shape, family, order));
        let mut next = domain.vertex_points().len() + domain.edge_count() * (order - 1);
        let imposition = Imposition::Strong;
        let mut space = Self { domain, components, family, imposition, bases, interior_starts: vec![next as u32] };
        for subcell in 0..space.domain.subcell_count() {
            if space.domain.copies(subcell).interior as usize + 1 == space.interior_starts.len() {
                next += space.basis(subcell).size() - space.basis(subcell).boundary_size();
                space.interior_starts.push(next as u32);
            }
        }
        space
    }

    /// The same space with its Dirichlet data imposed weakly, as on a cover whose cells ignore the boundary.
    pub fn with_imposition(self, imposition: Imposition) -> Self {
        Self { imposition, ..self }
    }

    /// The order.
    #[inline]
    pub fn order(&self) -> usize {
        self.bases[0].order()
    }

    /// The shape functions of a subcell's parent.
    #[inline]
    pub fn basis(&self, subcell: usize) -> &'static ShapeFunctions {
        self.bases[self.domain.parent_cell(subcell).shape() as usize]
    }

    /// The functions of a side of a subcell's parent by rising degree, each with the sign that it has along that side.
    #[inline]
    pub fn side_functions(&self, subcell: usize, side: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        let per_edge = self.order() - 1;
        let first = self.domain.vertex_points().len() + self.domain.copies(subcell).edges[side] as usize * per_edge;
        let [start, end] = self.domain.parent_cell(subcell).ends(side);
        (0..per_edge).map(move |k| (first + k, if k % 2 == 1 && start > end { -1.0 } else { 1.0 }))
    }

    /// Visits the functions of a subcell in the order of its basis.
    #[inline]
    fn each_function(&self, subcell: usize, mut visit: impl FnMut(usize, f64)) {
        let copies = self.domain.copies(subcell);
        copies.vertices.iter().for_each(|&vertex| visit(vertex as usize, 1.0));
        if self.order() > 1 {
            for side in 0..copies.edges.len() {
                self.side_functions(subcell, side).for_each(|(function, sign)| visit(function, sign));
            }
            let starts = &self.interior_starts[copies.interior as usize..];
            (starts[0]..starts[1]).for_each(|function| visit(function as usize, 1.0));
        }
    }
}

impl Basis for Polynomials {
    fn dofs(&self, dofs: &mut Vec<Dof>) {
        let first = dofs.len();
        let count = self.interior_starts[self.interior_starts.len() - 1] as usize;
        dofs.resize(first + count * self.components, Dof::default());
        for subcell in 0..self.domain.subcell_count() {
            let (basis, whole) = (self.basis(subcell), self.domain.is_whole(subcell));
            let parent = self.domain.parent_geometry(subcell);
            let (corners, mut index) = (parent.corners(), 0);
            self.each_function(subcell, |function, _| {
                let interior = index >= basis.boundary_size();
                let at = if index < corners.len() {
                    corners[index]
                } else if interior {
                    parent.center()
                } else {
                    let [start, end] = parent.ends((index - corners.len()) / (self.order() - 1));
                    (start + end) / 2.0
                };
                for dof in &mut dofs[first + function * self.components..][..self.components] {
                    let (degree, redundant) = (basis.degrees()[index], dof.redundant || !whole);
                    *dof = Dof { at: at.into(), degree, interior: interior && whole, redundant, noise: 0.0 };
                }
                index += 1;
            });
        }
    }

    fn list(&self, subcell: usize, first: u32, local: &mut Local) {
        local.unknowns.reserve(self.basis(subcell).size() * self.components);
        self.each_function(subcell, |function, sign| {
            local.push_scalar(first + (function * self.components) as u32, self.components, sign);
        });
    }

    fn require(&self, subcell: usize, requirements: &mut Requirements) {
        requirements.degree = self.order();
        requirements.total_degree = self.trace_degree(subcell);
    }

    fn sample(&self, subcell: usize, points: &Points, samples: &mut Samples) {
        let basis = self.basis(subcell);
        basis.tabulate(&points.reference, Some(&points.to_physical), samples.grow(basis.size()).1);
    }
}

impl Base for Polynomials {
    fn imposition(&self) -> Imposition {
        self.imposition
    }

    fn polynomials(&self) -> Option<&Polynomials> {
        Some(self)
    }

    /// The total degree.
    fn trace_degree(&self, subcell: usize) -> usize {
        match (self.basis(subcell).shape(), self.family) {
            (Shape::Triangle, _) => self.order(),
            (Shape::Quad, Family::Serendipity) => self.order() + 1,
            (Shape::Quad, Family::Tensor) => 2 * self.order(),
        }
    }

    /// A polynomial is free on each connected part of a cell, however small.
    fn patches(&self, subcell: usize) -> Vec<u32> {
        vec![self.domain.copies(subcell).interior]
    }
}
