//! The finite element space, with a copy of each function for each connected part of its support.

use crate::{Demands, Functions, Local, Points, Role, Samples};
use pufem_mesh::{Basis, Domain, Family, Shape};
use std::sync::Arc;

/// Continuous piecewise polynomials of one order. Functions are numbered vertices, edges, interiors, and function
/// `f` has the unknowns `f * components` onwards.
pub struct Polynomials {
    domain: Arc<Domain>,
    components: usize,
    family: Family,
    bases: [&'static Basis; 2],
    /// The first function of each interior copy, and then the number of functions.
    interior_starts: Vec<u32>,
}

impl Polynomials {
    /// The space of an order from 1 to 10.
    pub fn new(domain: Arc<Domain>, components: usize, family: Family, order: usize) -> Self {
        let bases = [Shape::Triangle, Shape::Quad].map(|shape| Basis::get(shape, family, order));
        let mut next = domain.vertex_points().len() + domain.edge_count() * (order - 1);
        let mut space = Self { domain, components, family, bases, interior_starts: vec![next as u32] };
        for piece in 0..space.domain.piece_count() {
            if space.domain.copies(piece).interior as usize + 1 == space.interior_starts.len() {
                next += space.basis(piece).size() - space.basis(piece).boundary_size();
                space.interior_starts.push(next as u32);
            }
        }
        space
    }

    /// The order.
    #[inline]
    pub fn order(&self) -> usize {
        self.bases[0].order()
    }

    /// The shape functions of a piece's host.
    #[inline]
    pub fn basis(&self, piece: usize) -> &'static Basis {
        self.bases[self.domain.host_cell(piece).shape() as usize]
    }

    /// The functions of a side of a piece's host by rising degree, each with the sign that it has along that side.
    #[inline]
    pub fn side_functions(&self, piece: usize, side: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        let per_edge = self.order() - 1;
        let first = self.domain.vertex_points().len() + self.domain.copies(piece).edges[side] as usize * per_edge;
        let [start, end] = self.domain.host_cell(piece).ends(side);
        (0..per_edge).map(move |k| (first + k, if k % 2 == 1 && start > end { -1.0 } else { 1.0 }))
    }

    /// Visits the functions of a piece in the order of its basis.
    #[inline]
    fn each_function(&self, piece: usize, mut visit: impl FnMut(usize, f64)) {
        let copies = self.domain.copies(piece);
        copies.vertices.iter().for_each(|&vertex| visit(vertex as usize, 1.0));
        if self.order() > 1 {
            for side in 0..copies.edges.len() {
                self.side_functions(piece, side).for_each(|(function, sign)| visit(function, sign));
            }
            let starts = &self.interior_starts[copies.interior as usize..];
            (starts[0]..starts[1]).for_each(|function| visit(function as usize, 1.0));
        }
    }
}

impl Functions for Polynomials {
    fn roles(&self, roles: &mut Vec<Role>) {
        let first = roles.len();
        let count = self.interior_starts[self.interior_starts.len() - 1] as usize;
        roles.resize(first + count * self.components, Role::default());
        for piece in 0..self.domain.piece_count() {
            let (basis, whole) = (self.basis(piece), self.domain.is_whole(piece));
            let host = self.domain.host_geometry(piece);
            let (corners, mut index) = (host.corners(), 0);
            self.each_function(piece, |function, _| {
                let interior = index >= basis.boundary_size();
                let at = if index < corners.len() {
                    corners[index]
                } else if interior {
                    host.center()
                } else {
                    let [start, end] = host.ends((index - corners.len()) / (self.order() - 1));
                    (start + end) / 2.0
                };
                for role in &mut roles[first + function * self.components..][..self.components] {
                    let (degree, redundant) = (basis.degrees()[index], role.redundant || !whole);
                    *role = Role { at: at.into(), degree, private: interior && whole, redundant, noise: 0.0 };
                }
                index += 1;
            });
        }
    }

    fn list(&self, piece: usize, first: u32, local: &mut Local) {
        local.unknowns.reserve(self.basis(piece).size() * self.components);
        self.each_function(piece, |function, sign| {
            local.push_scalar(first + (function * self.components) as u32, self.components, sign);
        });
    }

    fn demand(&self, piece: usize, demands: &mut Demands) {
        let order = self.order();
        demands.degree = order;
        demands.total_degree = match (self.basis(piece).shape(), self.family) {
            (Shape::Triangle, _) => order,
            (Shape::Quad, Family::Serendipity) => order + 1,
            (Shape::Quad, Family::Tensor) => 2 * order,
        };
    }

    fn sample(&self, piece: usize, points: &Points, samples: &mut Samples) {
        let basis = self.basis(piece);
        basis.tabulate(&points.reference, Some(&points.to_physical), samples.grow(basis.size()).1);
    }

    fn as_polynomials(&self) -> Option<&Polynomials> {
        Some(self)
    }
}
