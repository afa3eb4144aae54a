//! The matrix `M(λ)` of the face and interface conditions, which is real for real `λ`.
//!
//! A conductor has the coefficients `(a, b)` of `u = Re (a + ib) ζ^λ`. A solid has `(a, b, c, d)` of the
//! Kolosov-Muskhelishvili potentials `φ = (a + ib) ζ^λ` and `ψ = (c + id) ζ^λ`. In an orthotropic solid, `a + ib` and
//! `c + id` multiply the two solutions of `orthotropic`.

use nalgebra::{Matrix4, Vector4};
use num_complex::Complex64;

use crate::corner::{Corner, Part};
use crate::dense::{Matrix, Vector};
use crate::{Face, Medium};

/// The polar components of the displacement, then of the traction over `λ`, for each coefficient of a part. A conductor
/// has the value and the stream function.
type State = [[Complex64; 4]; 4];

/// Which fields a pencil describes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Symmetry {
    Any,
    /// Those of a free notch that are symmetric about its bisector: the coefficients `a` and `c`.
    Even,
    /// Those that are antisymmetric: `b` and `d`.
    Odd,
}

#[derive(Clone, Copy)]
pub(crate) struct Pencil<'a> {
    pub corner: &'a Corner,
    pub symmetry: Symmetry,
}

impl<'a> Pencil<'a> {
    /// Pencils that between them hold every mode. Splitting a free notch keeps its modes exactly symmetric or
    /// antisymmetric however close their exponents are.
    pub fn all(corner: &'a Corner) -> impl Iterator<Item = Self> {
        let is_isotropic = matches!(corner.parts[..], [Part { medium: Medium::Solid { .. }, .. }]);
        let notch = is_isotropic && corner.faces == Some([Face::Free; 2]);
        let symmetries: &[Symmetry] = if notch { &[Symmetry::Even, Symmetry::Odd] } else { &[Symmetry::Any] };
        symmetries.iter().map(move |&symmetry| Self { corner, symmetry })
    }

    pub fn size(&self) -> usize {
        if self.symmetry == Symmetry::Any { self.corner.unknowns() } else { 2 }
    }

    /// All the coefficients of the corner, from the unknowns of this pencil.
    pub fn embed(&self, unknowns: Matrix) -> Matrix {
        match self.symmetry {
            Symmetry::Any => unknowns,
            Symmetry::Even => unknowns.insert_row(1, Complex64::ZERO).insert_row(3, Complex64::ZERO),
            Symmetry::Odd => unknowns.insert_row(0, Complex64::ZERO).insert_row(2, Complex64::ZERO),
        }
    }

    pub fn rotation(&self) -> Option<Vector> {
        self.corner.rotation().filter(|_| self.symmetry != Symmetry::Even)
    }

    /// How often `λ = 0` is certainly a root: constant displacements and constant stream functions.
    pub fn trivial_roots(&self) -> usize {
        let components = self.corner.components;
        let fixed = |face| match face {
            Face::Free => 0,
            Face::Held(_) => 1,
            Face::Fixed => components,
        };
        match self.corner.faces {
            None => 2 * components,
            Some(_) if self.symmetry != Symmetry::Any => 1,
            Some([first, last]) => components.abs_diff(fixed(first) + fixed(last)),
        }
    }

    /// A height above every root whose real part is below `width`.
    pub fn height(&self, width: f64) -> f64 {
        let Corner { parts, components, mismatch, .. } = self.corner;
        if *components == 2 {
            // Thin stiff layers have the steepest roots, those of a beam: Im λ = √3 Re λ.
            return 4.0 * width + 4.0;
        }
        // Roots are real unless ζ spirals around a junction, and then no steeper than the spiral.
        1.0 + width * mismatch.abs() * parts.len() as f64 / parts.iter().map(|part| 2.0 * part.half).sum::<f64>()
    }

    /// Writes each condition into a column: the interfaces and the first face, then the last face.
    pub fn fill(&self, exponent: Complex64, equations: &mut Matrix) {
        let Corner { parts, components, faces, mismatch, .. } = self.corner;
        let (width, last) = (2 * components, parts.len() - 1);
        let [first_state, mut before] = states(&parts[0], exponent);
        if self.symmetry != Symmetry::Any {
            let odd = usize::from(self.symmetry == Symmetry::Odd);
            return equations.copy_from_slice(&[
                before[2][odd],
                before[2][odd + 2],
                before[3][odd],
                before[3][odd + 2],
            ]);
        }
        equations.fill(Complex64::ZERO);
        let spiral = if *mismatch == 0.0 { Complex64::ONE } else { (0.5 * mismatch * exponent).exp() };
        let mut join = |column: usize, left: usize, before: &State, right: usize, after: &State| {
            let weights = [parts[left].weight, parts[right].weight];
            let largest = weights[0].max(weights[1]);
            for row in 0..width {
                let traction = usize::from(row >= *components);
                let scales = [spiral * (weights[1 - traction] / largest), weights[traction] / largest / spiral];
                for k in 0..width {
                    equations[(width * left + k, column + row)] += scales[0] * before[row][k];
                    equations[(width * right + k, column + row)] -= scales[1] * after[row][k];
                }
            }
        };
        let offset = if faces.is_some() { *components } else { 0 };
        for left in 0..last {
            let [after, next] = states(&parts[left + 1], exponent);
            join(offset + width * left, left, &before, left + 1, &after);
            before = next;
        }
        let Some(faces) = faces else { return join(width * last, last, &before, 0, &first_state) };
        let ends = [(0, 0, 0.0, &first_state), (offset + width * last, last, self.corner.angle(), &before)];
        for (face, (column, part, angle, state)) in faces.iter().zip(ends) {
            let held = if let Face::Held(direction) = face { self.corner.polar(*direction, angle) } else { [0.0; 2] };
            for (row, k) in (0..*components).flat_map(|row| (0..width).map(move |k| (row, k))) {
                equations[(width * part + k, column + row)] = match face {
                    Face::Fixed => state[row][k],
                    Face::Free => state[components + row][k],
                    Face::Held(_) if row == 0 => held[0] * state[0][k] + held[1] * state[1][k],
                    Face::Held(_) => held[0] * state[3][k] - held[1] * state[2][k],
                };
            }
        }
    }
}

/// A solid part's coefficients of the unit rigid rotation.
pub(crate) fn rotation_of(part: &Part) -> Option<Vector4<Complex64>> {
    let coefficients = match part.medium {
        Medium::Conductor(_) => return None,
        Medium::Solid { kolosov, .. } => Vector4::y() * (part.weight / (kolosov + 1.0)),
        Medium::Orthotropic(_) => {
            let [state, _] = states(part, Complex64::ONE);
            Matrix4::from_fn(|row, k| state[row][k].re).try_inverse()? * Vector4::y() * part.weight
        }
    };
    Some(coefficients.map(Complex64::from))
}

fn sin_cos(phase: Complex64) -> (Complex64, Complex64) {
    let ((sin, cos), sinh) = (phase.re.sin_cos(), phase.im.sinh());
    let cosh = (1.0 + sinh * sinh).sqrt();
    (Complex64::new(sin * cosh, cos * sinh), Complex64::new(cos * cosh, -sin * sinh))
}

/// The states of an orthotropic part: the real part of each wave for real `λ`, continued analytically.
fn states_of_waves(part: &Part, exponent: Complex64) -> [State; 2] {
    let mut states = [[[Complex64::ZERO; 4]; 4]; 2];
    for placed in &part.waves {
        let ((sin, cos), size) = (sin_cos(exponent * placed.half.im), (exponent * placed.half.re).exp());
        let powers = [(cos / size, -sin / size), (cos * size, sin * size)];
        for ((state, on_ray), (c, s)) in states.iter_mut().zip(&placed.on_rays).zip(powers) {
            for (row, amplitude) in state.iter_mut().zip(on_ray) {
                for (k, factor) in placed.wave.shares.iter().map(|share| share * amplitude).enumerate() {
                    row[2 * k] += factor.re * c - factor.im * s;
                    row[2 * k + 1] -= factor.im * c + factor.re * s;
                }
            }
        }
    }
    states
}

/// The states on the first and the last ray of a part.
fn states(part: &Part, exponent: Complex64) -> [State; 2] {
    if !part.waves.is_empty() {
        return states_of_waves(part, exponent);
    }
    let (s, c) = sin_cos(exponent * part.half);
    let Medium::Solid { kolosov, .. } = part.medium else {
        let o = Complex64::ZERO;
        return [-s, s].map(|s| [[c, -s, o, o], [s, c, o, o], [o; 4], [o; 4]]);
    };
    let (sin, cos) = part.half.sin_cos();
    // The sines and cosines of (λ - 1) θ and (λ + 1) θ.
    let (s1, c1, s2, c2) = (s * cos - c * sin, c * cos + s * sin, s * cos + c * sin, c * cos - s * sin);
    [(-s1, -s2), (s1, s2)].map(|(s1, s2)| {
        [
            [(kolosov - exponent) * c1, (exponent - kolosov) * s1, -c2, s2],
            [(kolosov + exponent) * s1, (kolosov + exponent) * c1, s2, c2],
            [(exponent - 1.0) * s1, (exponent - 1.0) * c1, s2, c2],
            [(exponent + 1.0) * c1, -(exponent + 1.0) * s1, c2, -s2],
        ]
    })
}
