//! The functions `r^n (f log r + g)` that polynomial data excite when the integer `n` is an exponent.

use num_complex::Complex64;

use crate::corner::Corner;
use crate::dense::{Matrix, least_squares, null_space};
use crate::field::{Field, Patch};
use crate::pencil::{Pencil, Symmetry};
use crate::{Face, Functions};

/// What is smaller than this in a matrix of order one is round-off.
const NULL: f64 = 1e-11;

/// The logarithmic functions of this degree that a polynomial in each sector can make vanish where the faces are fixed.
pub(crate) fn resonant(corner: &Corner, degree: usize) -> Option<Vec<Field>> {
    let faces = corner.faces?;
    let fields = derivatives(corner, degree as f64)?;
    let (last, angle) = (corner.parts.len() - 1, corner.angle());
    let traces = Functions::new(corner, &fields).complex_at(last, corner.ray(angle), angle);

    // A polynomial can fade to zero across a part, unless the part's two rays lie on one line. Without such a part
    // it reaches the first face, and must vanish there too.
    let fading = corner.parts.iter().rposition(|part| (part.to - part.from).sin().abs() > 1e-3);
    let mut directions = fixed_directions(corner, faces[1]);
    let on_last = directions.len();
    if fading.is_none() {
        directions.extend(fixed_directions(corner, faces[0]));
    }
    let conditions = Matrix::from_fn(directions.len(), 2, |i, k| directions[i][k].into());
    let wanted = Matrix::from_fn(directions.len(), fields.len(), |i, j| {
        let trace = directions[i][0] * traces[j].value[0] + directions[i][1] * traces[j].value[1];
        if i < on_last { -trace } else { Complex64::ZERO }
    });
    let amplitudes = least_squares(&conditions, &wanted, NULL)?;
    let possible = null_space(&(conditions * &amplitudes - wanted), fields.len(), NULL / corner.parts[last].weight);

    let combine = |j: usize| {
        let mut sum = fields[0].clone();
        sum.scale(Complex64::ZERO);
        fields.iter().zip(&possible.column(j)).for_each(|(field, factor)| sum.add(*factor, field));
        let amplitude = &amplitudes * possible.column(j);
        if on_last > 0 {
            sum.patches = patches(corner, fading, [amplitude[0].re, amplitude[1].re], degree as i32);
        }
        sum
    };
    Some((0..possible.ncols()).map(combine).collect())
}

/// For each field of exponent `n`, the derivative by `λ` of a family through it that meets all but the last face's
/// conditions. `None` if there is no such field.
fn derivatives(corner: &Corner, n: f64) -> Option<Vec<Field>> {
    // M is real and analytic, so a tiny imaginary step gives M and M' at once.
    const STEP: f64 = 1e-30;
    let size = corner.unknowns();
    let mut equations = Matrix::zeros(size, size);
    Pencil { corner, symmetry: Symmetry::Any }.fill(Complex64::new(n, STEP), &mut equations);
    let matrix = equations.transpose().map(|entry| Complex64::from(entry.re));
    let slope = equations.transpose().map(|entry| Complex64::from(entry.im / STEP));
    let null = Some(null_space(&matrix, size, NULL)).filter(|null| null.ncols() > 0)?;
    let kept = size - corner.components;
    let regular = least_squares(&matrix.rows(0, kept).into_owned(), &-(slope.rows(0, kept) * &null), 0.0)?;
    let field = |j| {
        let mut field = Field::power(n.into(), regular.column(j).into_owned());
        field.series.push(null.column(j).into_owned());
        field
    };
    Some((0..null.ncols()).map(field).collect())
}

fn fixed_directions(corner: &Corner, face: Face) -> Vec<[f64; 2]> {
    match face {
        Face::Free => Vec::new(),
        Face::Fixed => [[1.0, 0.0], [0.0, 1.0]][..corner.components].to_vec(),
        Face::Held([x, y]) => vec![[x / x.hypot(y), y / x.hypot(y)]],
    }
}

/// A continuous polynomial in each part that is `amplitude r^degree` on the last face and zero before part `fading`.
fn patches(corner: &Corner, fading: Option<usize>, mut amplitude: [f64; 2], degree: i32) -> Vec<Patch> {
    let patch = |part: usize| {
        let (from, to) = (corner.parts[part].from, corner.parts[part].to);
        let (along, [cos, sin]) = (corner.ray(to), corner.ray(from));
        let across = if Some(part) == fading { [-sin, cos].map(|normal| normal / (to - from).sin()) } else { along };
        let patch = Patch { part, amplitude, across, along, degree };
        amplitude = amplitude.map(|component| component * (to - from).cos().powi(degree));
        patch
    };
    (fading.unwrap_or(0)..corner.parts.len()).rev().map(patch).collect()
}
