//! Hierarchical shape functions on the reference triangle and the unit square.

use crate::{Interpolation, Point, Shape};
use pufem_lanes::{Lanes, WIDTH, store, vectorized, window};
use std::array::from_fn;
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
pub struct Basis {
    shape: Shape,
    family: Family,
    order: usize,
    /// The two one-dimensional degrees of each interior function.
    interior: Vec<[usize; 2]>,
    degrees: Vec<u8>,
    /// For each interior function of a triangle, a, b, c of P_j = (a z + b) P_(j-1) - c P_(j-2).
    recurrence: Vec<[f64; 3]>,
    interpolation: OnceLock<Interpolation>,
}

type Series = [Lanes; MAX_ORDER + 1];

/// t^k L_k(x / t) and its derivatives by x and t, where L_k is the integrated Legendre polynomial.
#[inline(always)]
fn integrated_legendre(order: usize, x: Lanes, t: Lanes, [value, by_x, by_t]: &mut [Series; 3]) {
    let (mut before, mut last) = (Lanes::all(1.0), x);
    for k in 2..=order {
        let (n, odd) = (k as f64, (2 * k - 1) as f64);
        // Unit stiffness on [0, 1].
        let scale = 0.5 * odd.sqrt();
        let lowered = t * t * before;
        let next = x * last * (odd / n) - lowered * ((n - 1.0) / n);
        value[k] = (next - lowered) * (scale / odd);
        by_x[k] = last * scale;
        by_t[k] = t * before * -scale;
        (before, last) = (last, next);
    }
}

/// The recurrence of the Jacobi polynomial of degree `j` with the parameters (alpha, 1).
fn jacobi_step(j: usize, alpha: f64) -> [f64; 3] {
    if j == 0 {
        return [0.0, 1.0, 0.0];
    }
    let n = j as f64;
    let s = 2.0 * n + alpha + 1.0;
    let divisor = 2.0 * n * (n + alpha + 1.0) * (s - 2.0);
    [(s - 1.0) * s * (s - 2.0), (s - 1.0) * (alpha * alpha - 1.0), 2.0 * (n + alpha - 1.0) * n * s].map(|c| c / divisor)
}

impl Basis {
    /// The basis of an order from 1 to [`MAX_ORDER`].
    #[inline]
    pub fn get(shape: Shape, family: Family, order: usize) -> &'static Self {
        static ALL: [OnceLock<Basis>; Basis::COUNT] = [const { OnceLock::new() }; Basis::COUNT];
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
        Self { shape, family, order, interior, degrees, recurrence, interpolation: OnceLock::new() }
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
        let n = points.len();
        let interior = out.len() > 3 * n * self.boundary_size();
        vectorized(
            #[inline(always)]
            || {
                // The last batch overlaps the one before it, so that only a very short list has a partial one.
                for at in (0..n).step_by(WIDTH).map(|at| at.min(n.saturating_sub(WIDTH))) {
                    let (batch, mut map) = (window::<_, WIDTH>(points, at), [1.0, 0.0, 0.0, 1.0].map(Lanes::all));
                    if let Some([xx, xy, yx, yy]) = maps {
                        map = [window(xx, at), window(xy, at), window(yx, at), window(yy, at)].map(Lanes);
                    }
                    let (x, y) = (Lanes(from_fn(|i| batch[i].x)), Lanes(from_fn(|i| batch[i].y)));
                    let mut sink = Sink { out: &mut *out, at, stride: n, count: n.min(WIDTH), map };
                    match self.shape {
                        Shape::Triangle => self.triangle(x, y, interior, &mut sink),
                        Shape::Quad => self.quad(x, y, interior, &mut sink),
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn triangle(&self, x: Lanes, y: Lanes, interior: bool, sink: &mut Sink) {
        let (zero, one) = (Lanes::all(0.0), Lanes::all(1.0));
        let hats = [one - x - y, x, y];
        let slopes = [[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]];
        for (hat, slope) in hats.iter().zip(slopes) {
            sink.push(*hat, Lanes::all(slope[0]), Lanes::all(slope[1]));
        }
        let mut series = [[zero; MAX_ORDER + 1]; 3];
        let mut first_side = [[zero; 3]; MAX_ORDER + 1];
        for (a, b) in [(0, 1), (1, 2), (2, 0)] {
            integrated_legendre(self.order, hats[b] - hats[a], hats[a] + hats[b], &mut series);
            let (sa, sb) = (slopes[a], slopes[b]);
            for k in 2..=self.order {
                let (value, by_x, by_t) = (series[0][k], series[1][k], series[2][k]);
                let dx = by_x * (sb[0] - sa[0]) + by_t * (sb[0] + sa[0]);
                let dy = by_x * (sb[1] - sa[1]) + by_t * (sb[1] + sa[1]);
                sink.push(value, dx, dy);
                if a == 0 {
                    first_side[k] = [value, dx, dy];
                }
            }
        }
        if !interior {
            return;
        }
        let z = y * 2.0 - 1.0;
        let (mut last, mut before) = ([one, zero], [zero, zero]);
        for (&[i, j], &[a, b, c]) in self.interior.iter().zip(&self.recurrence) {
            if j == 0 {
                (last, before) = ([one, zero], [zero, zero]);
            }
            let factor = z * a + b;
            let jacobi = [factor * last[0] - before[0] * c, factor * last[1] + last[0] * (2.0 * a) - before[1] * c];
            (before, last) = (last, jacobi);
            let (bubble, slope) = (y * jacobi[0], jacobi[0] + y * jacobi[1]);
            let [value, dx, dy] = first_side[i];
            sink.push(value * bubble, dx * bubble, dy * bubble + value * slope);
        }
    }

    #[inline(always)]
    fn quad(&self, x: Lanes, y: Lanes, interior: bool, sink: &mut Sink) {
        let one = Lanes::all(1.0);
        let (left, low) = (one - x, one - y);
        sink.push(left * low, low * -1.0, left * -1.0);
        sink.push(x * low, low, x * -1.0);
        sink.push(x * y, y, x);
        sink.push(left * y, y * -1.0, left);
        let (mut along, mut up) = ([[one; MAX_ORDER + 1]; 3], [[one; MAX_ORDER + 1]; 3]);
        integrated_legendre(self.order, x * 2.0 - 1.0, one, &mut along);
        integrated_legendre(self.order, y * 2.0 - 1.0, one, &mut up);
        for (side, (blend, slope)) in [(low, -1.0), (x, 1.0), (y, 1.0), (left, -1.0)].into_iter().enumerate() {
            let series = if side % 2 == 0 { &along } else { &up };
            for (k, (value, by_x)) in series[0].iter().zip(&series[1]).enumerate().take(self.order + 1).skip(2) {
                let sign = if side >= 2 && k % 2 == 1 { -1.0 } else { 1.0 };
                let (tangential, normal) = (*by_x * blend * (2.0 * sign), *value * (slope * sign));
                let (dx, dy) = if side % 2 == 0 { (tangential, normal) } else { (normal, tangential) };
                sink.push(*value * blend * sign, dx, dy);
            }
        }
        if interior {
            for &[i, j] in &self.interior {
                sink.push(along[0][i] * up[0][j], along[1][i] * up[0][j] * 2.0, along[0][i] * up[1][j] * 2.0);
            }
        }
    }
}

/// Writes one batch of points into a table, function after function.
struct Sink<'a> {
    out: &'a mut [f64],
    at: usize,
    stride: usize,
    count: usize,
    map: [Lanes; 4],
}

impl Sink<'_> {
    #[inline(always)]
    fn push(&mut self, value: Lanes, dx: Lanes, dy: Lanes) {
        let [xx, xy, yx, yy] = self.map;
        for lanes in [value, xx * dx + xy * dy, yx * dx + yy * dy] {
            store(&mut self.out[self.at..self.at + self.count], lanes.0);
            self.at += self.stride;
        }
    }
}
