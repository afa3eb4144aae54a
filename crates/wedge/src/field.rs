//! Solutions as the coefficients of their potentials.

use num_complex::Complex64;

use crate::dense::Vector;

/// A complex solution whose potentials are `ζ^power Σ series[k] log^k ζ`.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    /// The exponent it stands for, which is `power` unless the series sums to a slightly different one.
    pub exponent: Complex64,
    pub power: Complex64,
    pub series: Vec<Vector>,
    pub patches: Vec<Patch>,
}

/// The polynomial `amplitude (across · x) (along · x)^(degree - 1)`, added to a field in one part.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patch {
    pub part: usize,
    pub amplitude: [f64; 2],
    pub across: [f64; 2],
    pub along: [f64; 2],
    pub degree: i32,
}

impl Field {
    pub fn power(exponent: Complex64, coefficients: Vector) -> Self {
        Self { exponent, power: exponent, series: vec![coefficients], patches: Vec::new() }
    }

    pub fn is_pure(&self) -> bool {
        self.series.len() == 1
    }

    pub fn scale(&mut self, factor: Complex64) {
        self.series.iter_mut().for_each(|term| *term *= factor);
    }

    /// Adds a multiple of a field of the same power.
    pub fn add(&mut self, factor: Complex64, other: &Field) {
        self.series.resize(self.series.len().max(other.series.len()), Vector::zeros(other.series[0].len()));
        self.series.iter_mut().zip(&other.series).for_each(|(term, other)| term.axpy(factor, other, Complex64::ONE));
    }

    /// The complex conjugate, times `factor`.
    pub fn conjugate(&self, factor: Complex64) -> Self {
        let series = self.series.iter().map(|term| term.conjugate() * factor).collect();
        Self { exponent: self.exponent.conj(), power: self.power.conj(), series, patches: Vec::new() }
    }
}
