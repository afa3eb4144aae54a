//! Approximate roots of `det M(λ)`: the argument principle counts them, and Muller's method with deflation runs until
//! it has that many. The determinant is real on the real axis and even or odd.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::dense::{Matrix, eliminate, log_product};
use crate::pencil::Pencil;

/// Smaller exponents cannot be told from the translations at `λ = 0`.
const SMALLEST: f64 = 1e-6;

/// Every root with `0 < Re λ < width`, as often as it is repeated, to about seven digits.
pub(crate) fn locate(pencil: Pencil, width: f64, attempt: usize) -> Option<Vec<Complex64>> {
    let mut equations = Matrix::zeros(pencil.size(), pencil.size());
    let mut log_determinant = |exponent| {
        pencil.fill(exponent, &mut equations);
        eliminate(&mut equations)
    };
    let (height, trivial) = (pencil.height(width), pencil.trivial_roots());
    let rate = pencil.corner.parts.iter().map(|part| 2.0 * part.half + pencil.corner.mismatch.abs()).sum::<f64>();
    let rate = rate * pencil.corner.components as f64;
    let count = quarter_turning(&mut log_determinant, width, height, rate)? / PI - 0.5 * trivial as f64;
    if (count - count.round()).abs() > 0.1 || count < -0.5 {
        return None;
    }
    let count = count.round() as usize;

    let mut roots: Vec<Complex64> = Vec::new();
    let inside = |root: &Complex64| root.re < width && root.im.abs() < height;
    let mut mirror = None;
    for trial in 0..200 + 20 * count {
        if roots.iter().filter(|root| inside(root)).count() == count {
            roots.retain(|root| inside(root) && root.norm() > SMALLEST);
            return Some(roots);
        }
        // An equidistributed sequence, crowded towards the real axis, where most roots are.
        let [x, y] = [0.754877666, 0.569840291].map(|step| ((trial + 1 + 1000 * attempt) as f64 * step).fract());
        let reach = if trial < count || trial % 3 > 0 { 0.3 } else { height * y * y };
        let guess = mirror.take().unwrap_or(Complex64::new(x * width, 0.03 + reach * y));
        let deflated = |z: Complex64| {
            let known = roots.iter().map(|root| (z - root) * (z + root));
            log_determinant(z) - log_product(known.chain(std::iter::repeat_n(z, trivial)))
        };
        let near = |z: Complex64| z.re.abs() < width + 1.0 && z.im.abs() < height + 1.5;
        if let Some(root) = muller(deflated, guess, near) {
            let root = if root.re < 0.0 { -root } else { root };
            let paired = roots.last().is_some_and(|last| (last.conj() - root).norm() < 1e-4);
            mirror = (root.im.abs() > 0.01 && inside(&root) && !paired).then(|| root.conj() + 0.003);
            roots.push(root);
        }
    }
    None
}

/// The difference of two logarithms, on the nearest branch.
pub(crate) fn log_ratio(to: Complex64, from: Complex64) -> Complex64 {
    let change = to - from;
    Complex64::new(change.re, change.im - TAU * (change.im / TAU).round())
}

/// The change of argument from `width` through `width + i height` to `i height`, which by symmetry is a quarter of that
/// around the box. Away from roots the argument turns at most at `rate`. `None` if the path grazes a root.
fn quarter_turning(log: &mut impl FnMut(Complex64) -> Complex64, width: f64, height: f64, rate: f64) -> Option<f64> {
    let stride = (1.5 / rate).min(0.5);
    let rising = std::iter::successors(Some(stride), |y| Some(1.25 * y + stride)).take_while(|y| *y < height);
    let steps = (width / stride).ceil() as usize;
    let across = (0..=steps).rev().map(|k| Complex64::new(width * k as f64 / steps as f64, height));
    let mut ahead: Vec<_> = rising.map(|y| Complex64::new(width, y)).chain(across).map(|z| (z, log(z))).collect();
    ahead.reverse();
    let (mut here, mut turning) = ((Complex64::from(width), log(width.into())), 0.0);
    while let Some(&next) = ahead.last() {
        let middle = 0.5 * (here.0 + next.0);
        let value = log(middle);
        let (first, second) = (log_ratio(value, here.1), log_ratio(next.1, value));
        // A root close to the path bends the logarithm, even if a pair of them leaves the argument unchanged.
        if (first - second).l1_norm() < 0.3 && first.im.abs() < 1.2 {
            turning += first.im + second.im;
            here = ahead.pop()?;
        } else if (next.0 - here.0).l1_norm() > 1e-4 {
            ahead.push((middle, value));
        } else {
            return None;
        }
    }
    Some(turning)
}

/// A root of the function whose logarithm is given, unless the iteration leaves the region `near`.
fn muller(
    mut log: impl FnMut(Complex64) -> Complex64,
    guess: Complex64,
    near: impl Fn(Complex64) -> bool,
) -> Option<Complex64> {
    let mut z = [guess + 0.05, guess - 0.05, guess];
    let mut logs = z.map(&mut log);
    for iteration in 0..120 {
        // The parabola through the last three values, scaled so that the newest is 1.
        let [f0, f1] = [logs[0], logs[1]].map(|value| (value - logs[2]).exp());
        let slope = (1.0 - f1) / (z[2] - z[1]);
        let curvature = (slope - (f1 - f0) / (z[1] - z[0])) / (z[2] - z[0]);
        let slope = slope + curvature * (z[2] - z[1]);
        let radical = (slope * slope - 4.0 * curvature).sqrt();
        let step = -2.0 / if (slope.conj() * radical).re > 0.0 { slope + radical } else { slope - radical };
        let length = step.norm_sqr().sqrt();
        let next = z[2] + step * (0.5 / length).min(1.0);
        if !near(next) {
            return None;
        }
        // Round-off blurs a defective root, so a long search settles for less.
        let tolerance = if iteration < 80 { 1e-7 } else { 3e-5 };
        if length < tolerance * next.l1_norm().min(1.0) || next.l1_norm() < 0.01 * SMALLEST {
            return Some(next);
        }
        (z, logs) = ([z[1], z[2], next], [logs[1], logs[2], log(next)]);
        if logs[2].re == f64::NEG_INFINITY {
            return Some(next);
        }
    }
    None
}
