//! How a curved cell departs from the straight one with the same corners.

use crate::interpolation::vandermonde;
use crate::{Family, MAX_ORDER, Matrix, Point, SNAP, Shape, ShapeFunctions};
use nalgebra::DMatrix;
use pufem_curve::Bend;
use pufem_curve::plane::from_frame;
use std::sync::Arc;

/// The departure as a sum of side and interior shape functions. At the highest order an arc of up to 45 degrees is
/// exact to round-off, so arcs, isoparametric cells and their children need no separate maps.
#[derive(Debug)]
pub struct Curve {
    basis: &'static ShapeFunctions,
    /// One per function (zero for the corners), or per boundary function alone.
    terms: Vec<Point>,
}

/// Terms below this fraction of the cell size are round-off.
const NEGLIGIBLE: f64 = 2e-15;

/// A bent side from `a` to `b` less its chord, at the parameter `t` of both.
pub(crate) fn departure(bend: &Bend, a: Point, b: Point, t: f64) -> Point {
    let [along, across] = bend.place(t);
    from_frame((b - a).into(), [along - t, across]).into()
}

fn combine(matrix: &DMatrix<f64>, values: &[Point]) -> Vec<Point> {
    let row = |i| values.iter().enumerate().map(|(j, value)| value * matrix[(i, j)]).sum();
    (0..matrix.nrows()).map(row).collect()
}

impl Curve {
    /// `None` when no term exceeds `negligible`.
    fn trimmed(basis: &'static ShapeFunctions, mut terms: Vec<Point>, negligible: f64) -> Option<Arc<Self>> {
        let shape = basis.shape();
        for (i, term) in terms.iter_mut().enumerate() {
            if i < shape.corners() || term.amax() <= negligible {
                *term = Point::zeros();
            }
        }
        let present = |term: &Point| *term != Point::zeros();
        let order = terms.iter().zip(basis.degrees()).filter(|(term, _)| present(term)).map(|(_, &d)| d).max()?;
        let basis_of_order = ShapeFunctions::get(shape, Family::Tensor, order.into());
        let mut kept: Vec<Point> = terms.iter().zip(basis.degrees()).filter(|t| *t.1 <= order).map(|t| *t.0).collect();
        if !kept[basis_of_order.boundary_size()..].iter().any(present) {
            kept.truncate(basis_of_order.boundary_size());
        }
        Some(Arc::new(Self { basis: basis_of_order, terms: kept }))
    }

    /// The curve of a cell of the given size whose map is `map` plus any straight map.
    pub(crate) fn fit(
        shape: Shape,
        order: usize,
        size: f64,
        map: impl FnOnce(&[Point]) -> Vec<Point>,
    ) -> Option<Arc<Self>> {
        let basis = ShapeFunctions::get(shape, Family::Tensor, order.min(MAX_ORDER));
        let interpolation = basis.interpolation();
        Self::trimmed(basis, combine(&interpolation.matrix, &map(&interpolation.nodes)), NEGLIGIBLE * size)
    }

    /// The curve of a cell whose sides have these bends, or are straight.
    pub fn of_bends(corners: &[Point], bends: &[Option<&Bend>]) -> Option<Arc<Self>> {
        bends.iter().find(|bend| bend.is_some())?;
        let shape = if corners.len() == 3 { Shape::Triangle } else { Shape::Quad };
        let basis = ShapeFunctions::get(shape, Family::Tensor, MAX_ORDER);
        let interpolation = basis.interpolation();
        let mut values = vec![Point::zeros(); basis.boundary_size()];
        for (side, bend) in bends.iter().enumerate() {
            let Some(bend) = bend else { continue };
            for node in basis.side_functions(side) {
                let t = (interpolation.nodes[node] - shape.corner(side)).amax();
                values[node] = departure(bend, corners[side], corners[shape.next(side)], t);
            }
        }
        let mut terms = combine(&interpolation.matrix, &values);
        terms.truncate(basis.boundary_size());
        Self::trimmed(basis, terms, NEGLIGIBLE * (corners[1] - corners[0]).norm())
    }

    /// The same for a triangle whose first corner is a cusp. Straight lines join the points of its two long sides that
    /// have equal parameters, so the map cannot fold however close those run.
    pub fn of_cusp(corners: &[Point], bends: &[Option<&Bend>]) -> Option<Arc<Self>> {
        bends.iter().find(|bend| bend.is_some())?;
        let side = |k: usize, t: f64| {
            bends[k].map_or(Point::zeros(), |bend| departure(bend, corners[k], corners[(k + 1) % 3], t))
        };
        let ruled = |node: &Point| {
            (side(0, node.sum()) * node.x + side(2, 1.0 - node.sum()) * node.y) / node.sum().max(f64::MIN_POSITIVE)
        };
        Self::fit(Shape::Triangle, MAX_ORDER, (corners[1] - corners[0]).norm(), |nodes| {
            nodes.iter().map(ruled).collect()
        })
    }

    /// This curve with a flat interior and only the chosen sides curved.
    pub(crate) fn of_sides(&self, keep: impl Fn(usize) -> bool) -> Option<Arc<Self>> {
        let mut terms = self.terms[..self.basis.boundary_size()].to_vec();
        for side in (0..self.basis.shape().corners()).filter(|&side| !keep(side)) {
            terms[self.basis.side_functions(side)].fill(Point::zeros());
        }
        Self::trimmed(self.basis, terms, 0.0)
    }

    pub(crate) fn order(&self) -> usize {
        self.basis.order()
    }

    pub(crate) fn side_terms(&self, side: usize) -> &[Point] {
        &self.terms[self.basis.side_functions(side)]
    }

    /// The sum of the terms' lengths for each degree.
    pub(crate) fn spectrum(&self) -> [f64; MAX_ORDER + 1] {
        let mut sums = [0.0; MAX_ORDER + 1];
        for (term, &degree) in self.terms.iter().zip(self.basis.degrees()) {
            sums[usize::from(degree)] += term.norm();
        }
        sums
    }

    /// The departure and its Jacobian at each reference point.
    pub(crate) fn at(&self, points: &[Point]) -> Vec<(Point, Matrix)> {
        let n = points.len();
        let mut table = vec![0.0; 3 * n * self.terms.len()];
        self.basis.tabulate(points, None, &mut table);
        let (mut x, mut y) = (vec![0.0; 3 * n], vec![0.0; 3 * n]);
        for (i, term) in self.terms.iter().enumerate().filter(|(_, term)| **term != Point::zeros()) {
            for ((x, y), value) in x.iter_mut().zip(&mut y).zip(&table[3 * n * i..]) {
                *x += term.x * value;
                *y += term.y * value;
            }
        }
        (0..n).map(|i| (Point::new(x[i], y[i]), Matrix::new(x[n + i], x[2 * n + i], y[n + i], y[2 * n + i]))).collect()
    }
}

/// Turns the nodes of one kind of isoparametric cell into curves.
pub struct NodalLayout {
    basis: &'static ShapeFunctions,
    inverse: DMatrix<f64>,
}

impl NodalLayout {
    /// For nodes at these reference points: all of an order's, or those on the boundary alone.
    pub fn new(shape: Shape, order: usize, nodes: &[Point]) -> Option<Self> {
        let basis = ShapeFunctions::get(shape, Family::Tensor, order);
        if nodes.len() != basis.size() && nodes.len() != basis.boundary_size() {
            return None;
        }
        Some(Self { basis, inverse: vandermonde(basis, nodes, nodes.len()).try_inverse()? })
    }

    /// The curve through a cell's nodes, corners first. Meshers place the nodes of straight sides only so well.
    pub fn curve(&self, nodes: &[Point]) -> Option<Arc<Curve>> {
        let relative: Vec<Point> = nodes.iter().map(|node| node - nodes[0]).collect();
        let size = relative[1].norm().min(relative[2].norm());
        Curve::trimmed(self.basis, combine(&self.inverse, &relative), 0.1 * SNAP * size)
    }
}
