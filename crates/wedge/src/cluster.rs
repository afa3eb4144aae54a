//! The fields that belong to a cluster of close roots, from contour integrals of `M(λ)⁻¹` (Beyn, "An integral method
//! for solving nonlinear eigenvalue problems"). Unlike roots of the determinant, these lose no digits at a repeated
//! root.

use std::f64::consts::{PI, TAU};

use nalgebra::Schur;
use num_complex::Complex64;

use crate::dense::{Matrix, Vector, invert, null_space, orthonormal};
use crate::field::Field;
use crate::pencil::Pencil;
use crate::roots::log_ratio;

/// Roots closer than this are integrated together.
const CLOSE: f64 = 1e-3;
/// Exponents closer than this are the same.
const ROUND_OFF: f64 = 1e-12;
/// Pure powers at a smaller angle than this to each other give way to their divided differences.
const PARALLEL: f64 = 1e-4;

/// A circle around `count` roots, with no other root within `clearance` of its centre.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Circle {
    pub centre: Complex64,
    radius: f64,
    clearance: f64,
    count: usize,
}

/// Circles around the roots on and above the real axis that reach below `below`. All roots up to `width` are given.
pub(crate) fn circles(roots: &[Complex64], below: f64, width: f64) -> Vec<Circle> {
    let mut pending: Vec<usize> = (0..roots.len()).collect();
    let mut clusters: Vec<(Vec<usize>, Circle)> = Vec::new();
    while let Some(seed) = pending.pop() {
        let mut members = vec![seed];
        let circle = loop {
            let mut centre = members.iter().map(|&k| roots[k]).sum::<Complex64>() / members.len() as f64;
            let close = CLOSE * centre.norm().min(1.0);
            if centre.im.abs() < 0.25 * close {
                centre.im = 0.0;
            }
            let distance = |k: usize| (roots[k] - centre).norm_sqr().sqrt();
            let spread = members.iter().map(|&k| distance(k)).fold(0.0, f64::max);
            let others = (0..roots.len()).filter(|k| !members.contains(k));
            let nearest = others.min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            let gap = nearest.map_or(f64::INFINITY, distance);
            if let Some(nearest) = nearest.filter(|_| gap < close.max(6.0 * spread)) {
                let absorbed = clusters.iter().position(|cluster| cluster.0.contains(&nearest));
                members.extend(absorbed.map_or(vec![nearest], |k| clusters.swap_remove(k).0));
                pending.retain(|&k| k != nearest);
                continue;
            }
            let clearance = gap.min(centre.norm()).min(width - centre.re).min(0.5);
            // A small circle needs few points, but one around a defective root would magnify round-off.
            let radius = if members.len() == 1 { 0.01 * clearance } else { (0.15 * clearance).max(2.0 * spread) };
            break Circle { centre, radius, clearance, count: members.len() };
        };
        clusters.push((members, circle));
    }
    let wanted = |members: &[usize]| members.iter().any(|&k| roots[k].re < below + 1e-5);
    clusters.into_iter().filter(|(members, circle)| circle.centre.im >= 0.0 && wanted(members)).map(|c| c.1).collect()
}

/// The fields with potentials `coefficients ζ^(centre + shift) y`, for any vector `y`: a matrix power of `ζ`.
pub(crate) struct Space {
    centre: Complex64,
    coefficients: Matrix,
    shift: Matrix,
}

/// Fields that may be combined freely: those of one exponent, or of several that cannot be told apart.
pub(crate) struct Group {
    pub fields: Vec<Field>,
    /// Whether they span the rigid rotation. The first field then has its exponent.
    pub rotates: bool,
}

impl Circle {
    /// The circle around the dual exponents.
    pub fn opposite(self) -> Self {
        Self { centre: -self.centre, ..self }
    }

    /// The fields of the roots inside, or `None` if they are not as many as expected.
    pub fn space(&self, pencil: Pencil) -> Option<Space> {
        let (n, m) = (pencil.size(), self.count);
        if self.radius > 0.7 * self.clearance {
            return None;
        }
        // The trapezoidal rule lets in the roots outside as (radius / clearance)^points.
        let points = (36.0 / (self.clearance / self.radius).ln()).ceil() as usize + 2 * m;
        let points = points.max(8 * m).next_multiple_of(2);
        let real = self.centre.im == 0.0;
        let (mut equations, mut moments) = (Matrix::zeros(n, n), vec![Matrix::zeros(n, n); 2 * m]);
        let mut logs = Vec::new();
        for k in 0..if real { points / 2 } else { points } {
            let node = Complex64::cis(PI * (2 * k + 1) as f64 / points as f64);
            pencil.fill(self.centre + self.radius * node, &mut equations);
            let (inverse, log) = invert(&equations);
            logs.push(log);
            let mut power = node;
            for moment in &mut moments {
                moment.zip_apply(&inverse, |sum, entry| *sum += power * entry);
                power *= node;
            }
        }
        if real {
            moments.iter_mut().for_each(|moment| moment.apply(|entry| entry.im = 0.0));
            logs.extend(logs.clone().iter().rev().map(Complex64::conj));
        }
        let winding = (0..points).map(|k| log_ratio(logs[(k + 1) % points], logs[k]).im).sum::<f64>() / TAU;
        // The columns of the block Hankel matrix span [X; X S; X S²; ...].
        let hankel = Matrix::from_fn(n * (m + 1), n * m, |i, j| moments[i / n + j / n][(i % n, j % n)]);
        let basis = orthonormal(hankel, n * m, m, 0.0);
        (winding.round() == m as f64 && basis.ncols() == m).then(|| Space {
            centre: self.centre,
            coefficients: pencil.embed(basis.rows(0, n).into_owned()),
            shift: basis.rows(0, n * m).ad_mul(&basis.rows(n, n * m)).scale(self.radius),
        })
    }
}

impl Space {
    /// A basis, each field as a series in `log ζ` that is exact to round-off for `|log ζ| < 40`.
    pub fn series(&self) -> Vec<Field> {
        let m = self.shift.ncols();
        let field = |j| {
            let mut y = Vector::from_fn(m, |i, _| f64::from(i == j).into());
            let mut series = Vec::new();
            while series.len() < 30 && y.norm() * 40f64.powi(series.len() as i32) > 1e-16 {
                series.push(&self.coefficients * &y);
                y = (&self.shift * y).unscale(series.len() as f64);
            }
            Field { series, ..Field::power(self.centre, Vector::zeros(0)) }
        };
        (0..m).map(field).collect()
    }

    /// Splits the space into pure powers if they are independent enough, leaving out those below the real axis.
    /// `rotation` says that the rigid rotation is one of the pencil's fields.
    pub fn groups(&self, rotation: bool) -> Option<Vec<Group>> {
        let mut exponents = self.exponents()?;
        exponents.sort_by(|a, b| (a - 1.0).norm().total_cmp(&(b - 1.0).norm()));
        let rotates = rotation && (exponents[0] - 1.0).norm() < 1e-5;
        if rotates {
            // Round-off splits a defective pair but keeps its sum.
            let error = std::mem::replace(&mut exponents[0], Complex64::ONE) - 1.0;
            exponents.iter_mut().skip(1).take(1).for_each(|next| *next += error);
        }
        exponents.iter_mut().for_each(|exponent| *exponent = snap(*exponent));
        Some(self.powers(&exponents, rotates).unwrap_or_else(|| {
            let mut fields = self.series();
            let mean = snap(exponents.iter().sum::<Complex64>() / exponents.len() as f64);
            for (field, &exponent) in fields.iter_mut().zip(&exponents) {
                field.exponent = if !rotates && (exponent - mean).norm() < 1e-7 { mean } else { exponent };
            }
            vec![Group { fields, rotates }]
        }))
    }

    fn exponents(&self) -> Option<Vec<Complex64>> {
        let m = self.shift.ncols();
        let mean = self.shift.trace() / m as f64;
        let spread = &self.shift - Matrix::identity(m, m) * mean;
        let size = spread.norm();
        if size < 0.5 * ROUND_OFF {
            return Some(vec![self.centre + mean; m]);
        }
        // The complex offset keeps the deflation test meaningful and breaks the symmetries that stall QR iterations.
        let offset = Complex64::new(1.3, 0.7);
        let schur = Schur::try_new(spread.unscale(size) + Matrix::identity(m, m) * offset, f64::EPSILON, 2000)?;
        Some(schur.unpack().1.diagonal().iter().map(|value| self.centre + (mean + (value - offset) * size)).collect())
    }

    fn powers(&self, exponents: &[Complex64], rotates: bool) -> Option<Vec<Group>> {
        let m = exponents.len();
        let (mut pending, mut groups, mut all) = (exponents.to_vec(), Vec::new(), Vec::new());
        while let Some(&exponent) = pending.first() {
            let before = pending.len();
            pending.retain(|other| (other - exponent).norm() > ROUND_OFF);
            let shifted = &self.shift - Matrix::identity(m, m) * (exponent - self.centre);
            let vectors = null_space(&shifted, m - (before - pending.len()), 0.0);
            if m > 1 && (shifted * &vectors).norm() > 100.0 * ROUND_OFF {
                return None;
            }
            let columns: Vec<Vector> = vectors.column_iter().map(|y| (&self.coefficients * y).normalize()).collect();
            if exponent.im >= 0.0 {
                let fields = columns.iter().map(|column| Field::power(exponent, column.clone())).collect();
                groups.push(Group { fields, rotates: rotates && all.is_empty() });
            }
            all.extend(columns);
        }
        let rank = orthonormal(Matrix::from_columns(&all), self.coefficients.nrows(), m, PARALLEL).ncols();
        (all.len() == m && rank == m).then_some(groups)
    }
}

/// Removes the round-off from an exponent that is real, or whose real part is a multiple of one half.
fn snap(exponent: Complex64) -> Complex64 {
    let towards = |value: f64, exact: f64| if (value - exact).abs() < ROUND_OFF { exact } else { value };
    Complex64::new(towards(exponent.re, 0.5 * (2.0 * exponent.re).round()), towards(exponent.im, 0.0))
}
