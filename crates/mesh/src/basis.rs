//! Hierarchical shape functions on the reference triangle and the unit square.

use crate::tabulate::Tabulation;
use crate::{Interpolation, Point, Shape};
use std::sync::OnceLock;

/// The highest polynomial order.
pub const MAX_ORDER: usize = 10;

/// The polynomials on quadrilaterals. Triangles always carry the complete polynomials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Full order in each direction.
    Tensor,
    /// The complete polynomials and two more: Q4, Q8, Q12 and so on.
    Serendipity,
}

/// The shape functions of one cell type: the corners' hats, then degrees 2 to p on each side, then the interior.
///
/// Side functions are integrated Legendre polynomials along the side, so reversing a side flips the odd ones.
/// Interior functions of triangles follow Sherwin and Karniadakis, "A new triangular and tetrahedral basis for
/// high-order (hp) finite element methods".
#[derive(Debug)]
pub struct ShapeFunctions {
    shape: Shape,
    family: Family,
    order: usize,
    /// The two one-dimensional degrees of each interior function.
    pub(crate) interior: Vec<[usize; 2]>,
    degrees: Vec<u8>,
    /// For each interior function of a triangle, a, b, c of P_j = (a z + b) P_(j-1) - c P_(j-2).
    pub(crate) recurrence: Vec<[f64; 3]>,
    /// For degrees 2 and up, a, b of P_k = a x P_(k-1) - b P_(k-2), and the scales of L_k and of its derivative.
    pub(crate) legendre: Vec<[f64; 4]>,
    interpolation: OnceLock<Interpolation>,
}

/// The scales give L_k = (P_k - P_(k-2)) / (2 sqrt(2k - 1)) unit stiffness on [0, 1].
fn legendre_step(k: usize) -> [f64; 4] {
    let (n, odd) = (k as f64, (2 * k - 1) as f64);
    [odd / n, (n - 1.0) / n, 0.5 * odd.sqrt() / odd, 0.5 * odd.sqrt()]
}

/// The recurrence of the Jacobi polynomial of degree `j` > 0 with the parameters (alpha, 1).
fn jacobi_step(j: usize, alpha: f64) -> [f64; 3] {
    let n = j as f64;
    let s = 2.0 * n + alpha + 1.0;
    let divisor = 2.0 * n * (n + alpha + 1.0) * (s - 2.0);
    [(s - 1.0) * s * (s - 2.0), (s - 1.0) * (alpha * alpha - 1.0), 2.0 * (n + alpha - 1.0) * n * s].map(|c| c / divisor)
}

impl ShapeFunctions {
    /// The basis of an order from 1 to [`MAX_ORDER`].
    #[inline]
    pub fn get(shape: Shape, family: Family, order: usize) -> &'static Self {
        static ALL: [OnceLock<ShapeFunctions>; ShapeFunctions::COUNT] =
            [const { OnceLock::new() }; ShapeFunctions::COUNT];
        ALL[Self::index_of(shape, family, order)].get_or_init(|| Self::new(shape, family, order))
    }

    /// How many bases there are.
    pub const COUNT: usize = 3 * MAX_ORDER;

    #[inline]
    fn index_of(shape: Shape, family: Family, order: usize) -> usize {
        3 * (order - 1) + if shape == Shape::Quad { 1 + family as usize } else { 0 }
    }

    /// A number below [`Self::COUNT`] that is this basis's own, for tables kept per basis.
    #[inline]
    pub fn index(&self) -> usize {
        Self::index_of(self.shape, self.family, self.order)
    }

    fn new(shape: Shape, family: Family, order: usize) -> Self {
        let degree = |&[i, j]: &[usize; 2]| match (shape, family) {
            (Shape::Triangle, _) => i + j + 1,
            (Shape::Quad, Family::Serendipity) => i + j,
            (Shape::Quad, Family::Tensor) => i.max(j),
        };
        let first = if shape == Shape::Quad { 2 } else { 0 };
        let pairs = (2..=order).flat_map(|i| (first..=order).map(move |j| [i, j]));
        let interior: Vec<_> = pairs.filter(|pair| degree(pair) <= order).collect();
        let sides = (0..shape.corners()).flat_map(|_| 2..=order);
        let degrees = vec![1; shape.corners()].into_iter().chain(sides).chain(interior.iter().map(degree));
        let degrees = degrees.map(|d| d as u8).collect();
        let recurrence = interior.iter().map(|&[i, j]| jacobi_step(j, (2 * i - 1) as f64)).collect();
        let legendre = (2..=order).map(legendre_step).collect();
        Self { shape, family, order, interior, degrees, recurrence, legendre, interpolation: OnceLock::new() }
    }

    /// The cell's shape.
    #[inline]
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The polynomial order.
    #[inline]
    pub fn order(&self) -> usize {
        self.order
    }

    /// The number of functions.
    #[inline]
    pub fn size(&self) -> usize {
        self.degrees.len()
    }

    /// The number of functions of the corners and the sides, which come first.
    #[inline]
    pub fn boundary_size(&self) -> usize {
        self.shape.corners() * self.order
    }

    /// The functions of one side, by rising degree.
    #[inline]
    pub fn side_functions(&self, side: usize) -> std::ops::Range<usize> {
        let first = self.shape.corners() + side * (self.order - 1);
        first..first + self.order - 1
    }

    /// For each function, the lowest order that has it.
    pub fn degrees(&self) -> &[u8] {
        &self.degrees
    }

    /// The map from values at fixed nodes to coefficients.
    pub fn interpolation(&self) -> &Interpolation {
        self.interpolation.get_or_init(|| Interpolation::new(self))
    }

    /// Every function at every point: for each function its values, then its two reference derivatives.
    pub fn table(&self, points: &[Point]) -> Vec<f64> {
        let mut table = vec![0.0; 3 * points.len() * self.size()];
        self.tabulate(points, None, &mut table);
        table
    }

    /// As [`Self::table`], into `out`, which has room for all functions or for those of the boundary alone.
    /// `maps` holds the entries xx, xy, yx and yy of a matrix for each point, which then multiplies the gradients.
    pub fn tabulate(&self, points: &[Point], maps: Option<&[Vec<f64>; 4]>, out: &mut [f64]) {
        pulp::Arch::new().dispatch(Tabulation { basis: self, points, maps, out });
    }
}
