//! Arithmetic on several points at once, for formulas too long for the compiler to find the vectors in.

use pulp::Simd;
use std::ops::{Add, Mul, Sub};

/// A number at each of as many points as one vector of the instruction set `S` holds.
#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(S, S::f64s);

impl<S: Simd> Lanes<S> {
    /// The number of points.
    pub const WIDTH: usize = S::F64_LANES;

    /// The same at all points.
    #[inline(always)]
    pub fn all(simd: S, value: f64) -> Self {
        Self(simd, simd.splat_f64s(value))
    }

    /// The first of `values`; zero where they run out.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        match S::as_simd_f64s(values).0.first() {
            Some(whole) => Self(simd, *whole),
            None => Self(simd, simd.partial_load_f64s(values)),
        }
    }

    /// Writes as many lanes as there is room for.
    #[inline(always)]
    pub fn store(self, out: &mut [f64]) {
        match S::as_mut_simd_f64s(out) {
            ([whole, ..], _) => *whole = self.1,
            (_, part) => self.0.partial_store_f64s(part, self.1),
        }
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $name for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
        impl<S: Simd> $name<f64> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::all(self.0, other))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
