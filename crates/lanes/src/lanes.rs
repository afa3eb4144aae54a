//! Arithmetic on several points at once, in a form that the compiler turns into vector instructions.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// The number of lanes.
pub const WIDTH: usize = 8;

/// A number at each of several points.
#[derive(Clone, Copy)]
pub struct Lanes(pub [f64; WIDTH]);

impl Lanes {
    /// The same at all points.
    #[inline(always)]
    pub fn all(value: f64) -> Self {
        Self([value; WIDTH])
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|i| self.0[i].$method(other.0[i])))
            }
        }
        impl $name<f64> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::all(other))
            }
        }
    };
}
operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
