//! The values and gradients of a basis, at one vector of points after another.

use crate::{MAX_ORDER, Point, Shape, ShapeFunctions};
use pufem_lanes::Lanes;
use pulp::{Simd, WithSimd};

/// The arguments of [`ShapeFunctions::tabulate`].
pub(crate) struct Tabulation<'a> {
    pub basis: &'a ShapeFunctions,
    pub points: &'a [Point],
    pub maps: Option<&'a [Vec<f64>; 4]>,
    pub out: &'a mut [f64],
}

impl WithSimd for Tabulation<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { basis, points, maps, out } = self;
        let (n, width) = (points.len(), Lanes::<S>::WIDTH);
        let interior = out.len() > 3 * n * basis.boundary_size();
        let (zero, one) = (Lanes::all(simd, 0.0), Lanes::all(simd, 1.0));
        let mut series = [[[zero; 3]; MAX_ORDER + 1]; 2];
        // The last vector overlaps the one before it, so that only a very short list has a partial one.
        for at in (0..n).step_by(width).map(|at| at.min(n.saturating_sub(width))) {
            let ([mut x, mut y], count) = ([[0.0; 8]; 2], n.min(width));
            for (i, point) in points[at..at + count].iter().enumerate() {
                (x[i], y[i]) = (point.x, point.y);
            }
            let mut map = [one, zero, zero, one];
            for (lanes, entries) in map.iter_mut().zip(maps.into_iter().flatten()) {
                *lanes = Lanes::load(simd, &entries[at..]);
            }
            let mut sink = Sink { out: &mut *out, at, stride: n, count, map };
            let point = [Lanes::load(simd, &x), Lanes::load(simd, &y), one];
            match basis.shape() {
                Shape::Triangle => triangle(basis, point, interior, &mut series[0], &mut sink),
                Shape::Quad => quad(basis, point, interior, &mut series, &mut sink),
            }
        }
    }
}

/// Writes one vector of points into a table, function after function.
struct Sink<'a, S: Simd> {
    out: &'a mut [f64],
    at: usize,
    stride: usize,
    count: usize,
    map: [Lanes<S>; 4],
}

impl<S: Simd> Sink<'_, S> {
    #[inline(always)]
    fn push(&mut self, value: Lanes<S>, dx: Lanes<S>, dy: Lanes<S>) {
        let [xx, xy, yx, yy] = self.map;
        for lanes in [value, xx * dx + xy * dy, yx * dx + yy * dy] {
            lanes.store(&mut self.out[self.at..][..self.count]);
            self.at += self.stride;
        }
    }
}

/// By degree, a function and its two derivatives.
type Series<S> = [[Lanes<S>; 3]; MAX_ORDER + 1];

/// Visits t^k L_k(x / t) and its derivatives by x and t, where L_k is the integrated Legendre polynomial.
#[inline(always)]
fn integrated_legendre<S: Simd>(
    basis: &ShapeFunctions,
    [x, t, one]: [Lanes<S>; 3],
    mut visit: impl FnMut(usize, [Lanes<S>; 3]),
) {
    let (mut before, mut last) = (one, x);
    for (k, &[a, b, scale, slope]) in (2..).zip(&basis.legendre) {
        let lowered = t * t * before;
        let next = x * a * last - lowered * b;
        visit(k, [(next - lowered) * scale, last * slope, t * before * -slope]);
        (before, last) = (last, next);
    }
}

#[inline(always)]
fn triangle<S: Simd>(
    basis: &ShapeFunctions,
    [x, y, one]: [Lanes<S>; 3],
    interior: bool,
    first_side: &mut Series<S>,
    sink: &mut Sink<S>,
) {
    let (hats, zero) = ([one - x - y, x, y], one * 0.0);
    let slopes = [[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]];
    for (hat, slope) in hats.iter().zip(slopes) {
        sink.push(*hat, one * slope[0], one * slope[1]);
    }
    for (a, b) in [(0, 1), (1, 2), (2, 0)] {
        let (sa, sb) = (slopes[a], slopes[b]);
        integrated_legendre(
            basis,
            [hats[b] - hats[a], hats[a] + hats[b], one],
            #[inline(always)]
            |k, [value, by_x, by_t]| {
                let dx = by_x * (sb[0] - sa[0]) + by_t * (sb[0] + sa[0]);
                let dy = by_x * (sb[1] - sa[1]) + by_t * (sb[1] + sa[1]);
                sink.push(value, dx, dy);
                if a == 0 {
                    first_side[k] = [value, dx, dy];
                }
            },
        );
    }
    if !interior {
        return;
    }
    let z = y * 2.0 - 1.0;
    // y P_j(z) and its derivative by y.
    let (mut last, mut before) = ([y, one], [zero, zero]);
    for (&[i, j], &[a, b, c]) in basis.interior.iter().zip(&basis.recurrence) {
        if j == 0 {
            (last, before) = ([y, one], [zero, zero]);
        } else {
            let factor = z * a + b;
            let next = [factor * last[0] - before[0] * c, factor * last[1] + (last[0] * (2.0 * a) - before[1] * c)];
            (before, last) = (last, next);
        }
        let ([value, dx, dy], [bubble, slope]) = (first_side[i], last);
        sink.push(value * bubble, dx * bubble, dy * bubble + value * slope);
    }
}

#[inline(always)]
fn quad<S: Simd>(
    basis: &ShapeFunctions,
    [x, y, one]: [Lanes<S>; 3],
    interior: bool,
    series: &mut [Series<S>; 2],
    sink: &mut Sink<S>,
) {
    let (left, low) = (one - x, one - y);
    sink.push(left * low, low * -1.0, left * -1.0);
    sink.push(x * low, low, x * -1.0);
    sink.push(x * y, y, x);
    sink.push(left * y, y * -1.0, left);
    for (series, t) in series.iter_mut().zip([x, y]) {
        integrated_legendre(
            basis,
            [t * 2.0 - 1.0, one, one],
            #[inline(always)]
            |k, [value, slope, _]| series[k][..2].copy_from_slice(&[value, slope * 2.0]),
        );
    }
    for (side, (blend, slope)) in [(low, -1.0), (x, 1.0), (y, 1.0), (left, -1.0)].into_iter().enumerate() {
        for (k, &[value, by_x, _]) in (2..).zip(&series[side % 2][2..=basis.order()]) {
            let sign = if side >= 2 && k % 2 == 1 { -1.0 } else { 1.0 };
            let (tangential, normal) = (by_x * blend * sign, value * (slope * sign));
            let (dx, dy) = if side % 2 == 0 { (tangential, normal) } else { (normal, tangential) };
            sink.push(value * blend * sign, dx, dy);
        }
    }
    for &[i, j] in basis.interior.iter().take_while(|_| interior) {
        let ([along, by_x, _], [up, by_y, _]) = (series[0][i], series[1][j]);
        sink.push(along * up, by_x * up, along * by_y);
    }
}
