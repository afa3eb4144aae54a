//! Coefficients of the hierarchical basis from the values of a function.

use crate::{MAX_ORDER, Point, Shape, ShapeFunctions};
use nalgebra::DMatrix;
use std::sync::OnceLock;

/// Interpolation at Chebyshev-Lobatto nodes. The coefficients of a side depend on that side's nodes alone, so the
/// interpolants of neighbouring cells agree.
#[derive(Debug)]
pub struct Interpolation {
    /// Reference points: the corners, then those inside each side, then the interior ones.
    pub nodes: Vec<Point>,
    /// Coefficients = `matrix` times values at the nodes.
    pub matrix: DMatrix<f64>,
}

/// The value of each function (columns) at each point (rows).
pub(crate) fn vandermonde(basis: &ShapeFunctions, points: &[Point], functions: usize) -> DMatrix<f64> {
    let table = basis.table(points);
    DMatrix::from_fn(points.len(), functions, |point, function| table[3 * points.len() * function + point])
}

/// The least-squares inverse of a matrix of full column rank.
fn left_inverse(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let (q, r) = matrix.qr().unpack();
    r.solve_upper_triangular(&q.transpose()).expect("the nodes are unisolvent")
}

impl Interpolation {
    pub(crate) fn new(basis: &ShapeFunctions) -> Self {
        let (shape, p) = (basis.shape(), basis.order());
        let tick = |i: usize| (std::f64::consts::FRAC_PI_2 * i as f64 / p as f64).sin().powi(2);
        let mut nodes: Vec<Point> = (0..shape.corners()).map(|i| shape.corner(i)).collect();
        nodes.extend((0..shape.corners()).flat_map(|side| (1..p).map(move |i| shape.on_side(side, tick(i)))));
        let (outer, inner) = (basis.boundary_size(), basis.size() - basis.boundary_size());
        if inner > 0 {
            nodes.extend((1..p).flat_map(|i| (1..p).map(move |j| (i, j))).filter_map(|(i, j)| match shape {
                Shape::Quad => Some(Point::new(tick(i), tick(j))),
                // Blyth and Pozrikidis, "A Lobatto interpolation grid over the triangle".
                Shape::Triangle => (i + j < p).then(|| {
                    let (a, b, c) = (tick(i), tick(j), tick(p - i - j));
                    Point::new(1.0 + 2.0 * a - b - c, 1.0 + 2.0 * b - a - c) / 3.0
                }),
            }));
        }
        let values = vandermonde(basis, &nodes, basis.size());
        let mut matrix = DMatrix::identity(basis.size(), nodes.len());
        let mut fit = |functions: std::ops::Range<usize>, own_nodes: usize, known: usize| {
            let first = functions.start;
            let inverse = left_inverse(values.view((first, first), (own_nodes, functions.len())).into_owned());
            let earlier = -&inverse * values.view((first, 0), (own_nodes, known)) * matrix.view((0, 0), (known, known));
            matrix.view_mut((first, 0), earlier.shape()).copy_from(&earlier);
            matrix.view_mut((first, first), inverse.shape()).copy_from(&inverse);
        };
        for side in (0..shape.corners()).filter(|_| p > 1) {
            fit(basis.side_functions(side), p - 1, shape.corners());
        }
        if inner > 0 {
            fit(outer..outer + inner, nodes.len() - outer, outer);
        }
        Self { nodes, matrix }
    }
}

/// The best approximation of a function's derivative along a side. Dropping the highest coefficients gives the
/// projection of a lower order, and the energy converges at the full rate.
#[derive(Debug)]
pub struct EdgeProjection {
    /// Where to sample, as fractions of the side.
    pub nodes: Vec<f64>,
    /// For degrees 2 to [`MAX_ORDER`], the weights of the samples less the linear interpolant.
    pub weights: Vec<Vec<f64>>,
}

impl EdgeProjection {
    /// The shared table.
    pub fn get() -> &'static Self {
        static TABLE: OnceLock<EdgeProjection> = OnceLock::new();
        TABLE.get_or_init(|| {
            let rule = pufem_quad::gauss_legendre(2 * MAX_ORDER + 2);
            let nodes: Vec<f64> = rule.points.iter().map(|t| t[0]).collect();
            // c_k = integral of g' L_k' = -integral of (g - linear) L_k'', and L_k'' = 2 sqrt(2k - 1) P_(k-1)'.
            let weight = |k: usize, t: f64, w: f64| -2.0 * w * ((2 * k - 1) as f64).sqrt() * legendre_slope(k - 1, t);
            let row = |k| nodes.iter().zip(&rule.weights).map(|(&t, &w)| weight(k, t, w)).collect();
            let weights = (2..=MAX_ORDER).map(row).collect();
            Self { nodes, weights }
        })
    }
}

/// P_n'(2t - 1).
fn legendre_slope(n: usize, t: f64) -> f64 {
    let x = 2.0 * t - 1.0;
    let (mut before, mut last, mut slope) = (1.0, x, 1.0);
    for k in 2..=n {
        let k = k as f64;
        slope = k * last + x * slope;
        (before, last) = (last, ((2.0 * k - 1.0) * x * last - (k - 1.0) * before) / k);
    }
    slope
}
