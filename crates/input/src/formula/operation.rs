//! The operators and functions, with their derivatives.

use std::f64::consts::{LN_2, LN_10};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum Unary {
    Negate, Square, Sqrt, Cbrt, Exp, Ln, Log10, Log2, Sin, Cos, Tan, Asin, Acos, Atan,
    Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Abs, Sign, Floor, Ceil, Round,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum Binary {
    Add, Subtract, Multiply, Divide, Power, Atan2, Hypot, Mod, Min, Max,
    Less, LessOrEqual, Greater, GreaterOrEqual, Equal, Unequal, And, Or,
}

#[derive(Clone, Copy)]
pub enum Function {
    One(Unary),
    Two(Binary),
    TwoOrMore(Binary),
    If,
}

#[rustfmt::skip]
pub const FUNCTIONS: &[(&str, Function)] = {
    use {Binary::*, Function::*, Unary::*};
    &[
        ("sqrt", One(Sqrt)), ("cbrt", One(Cbrt)), ("exp", One(Exp)), ("log", One(Ln)), ("ln", One(Ln)),
        ("log10", One(Log10)), ("log2", One(Log2)), ("sin", One(Sin)), ("cos", One(Cos)), ("tan", One(Tan)),
        ("asin", One(Asin)), ("acos", One(Acos)), ("atan", One(Atan)), ("sinh", One(Sinh)), ("cosh", One(Cosh)),
        ("tanh", One(Tanh)), ("asinh", One(Asinh)), ("acosh", One(Acosh)), ("atanh", One(Atanh)), ("abs", One(Abs)),
        ("sign", One(Sign)), ("floor", One(Floor)), ("ceil", One(Ceil)), ("round", One(Round)),
        ("pow", Two(Power)), ("atan2", Two(Atan2)), ("hypot", Two(Hypot)), ("mod", Two(Mod)),
        ("min", TwoOrMore(Min)), ("max", TwoOrMore(Max)), ("if", If),
    ]
};

impl Unary {
    #[inline(always)]
    pub fn value(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Square => a * a,
            Self::Sqrt => a.sqrt(),
            Self::Cbrt => a.cbrt(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Log10 => a.log10(),
            Self::Log2 => a.log2(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Asinh => a.asinh(),
            Self::Acosh => a.acosh(),
            Self::Atanh => a.atanh(),
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Round => a.round(),
        }
    }

    /// The derivative at `a`, where the value is `value`.
    #[inline(always)]
    pub fn slope(self, a: f64, value: f64) -> f64 {
        match self {
            Self::Negate => -1.0,
            Self::Square => 2.0 * a,
            Self::Sqrt => 0.5 / value,
            Self::Cbrt => 1.0 / (3.0 * value * value),
            Self::Exp => value,
            Self::Ln => 1.0 / a,
            Self::Log10 => 1.0 / (a * LN_10),
            Self::Log2 => 1.0 / (a * LN_2),
            Self::Sin => a.cos(),
            Self::Cos => -a.sin(),
            Self::Tan => 1.0 + value * value,
            Self::Asin => 1.0 / ((1.0 - a) * (1.0 + a)).sqrt(),
            Self::Acos => -1.0 / ((1.0 - a) * (1.0 + a)).sqrt(),
            Self::Atan => 1.0 / (1.0 + a * a),
            Self::Sinh => a.cosh(),
            Self::Cosh => a.sinh(),
            Self::Tanh => a.cosh().powi(-2),
            Self::Asinh => 1.0 / length(a, 1.0),
            Self::Acosh => 1.0 / ((a - 1.0) * (a + 1.0)).sqrt(),
            Self::Atanh => 1.0 / ((1.0 - a) * (1.0 + a)),
            Self::Abs => Self::Sign.value(a),
            Self::Sign | Self::Floor | Self::Ceil | Self::Round => 0.0,
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn value(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Atan2 => a.atan2(b),
            Self::Hypot => length(a, b),
            Self::Mod => modulo(a, b),
            // A test that is already decided guards its other half, as in `x > 0 && log(x) < 1`.
            Self::And if a == 0.0 => 0.0,
            Self::Or if a.abs() > 0.0 => 1.0,
            // The operations below would otherwise turn a NaN into a plausible number.
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::GreaterOrEqual => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::Unequal => f64::from(a != b),
            Self::And | Self::Or => f64::from(b != 0.0),
        }
    }

    /// The derivatives by `a` and by `b`. The second is only needed if `b_varies`.
    #[inline(always)]
    pub fn slopes(self, a: f64, b: f64, value: f64, b_varies: bool) -> [f64; 2] {
        match self {
            Self::Add => [1.0, 1.0],
            Self::Subtract => [1.0, -1.0],
            Self::Multiply => [b, a],
            Self::Divide => [1.0 / b, -value / b],
            Self::Power => {
                let lowered = if value.is_normal() { value / a } else { a.powf(b - 1.0) };
                [product(b, lowered), if b_varies { product(value, a.ln()) } else { 0.0 }]
            }
            Self::Atan2 | Self::Hypot if a == 0.0 && b == 0.0 => [0.0, 0.0],
            Self::Atan2 => {
                let r = length(a, b);
                [b / r / r, -a / r / r]
            }
            Self::Hypot => [a / value, b / value],
            Self::Mod => [1.0, ((value - a) / b).round()],
            Self::Min | Self::Max => [f64::from(value == a), f64::from(value != a)],
            Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual => [0.0, 0.0],
            Self::Equal | Self::Unequal | Self::And | Self::Or => [0.0, 0.0],
        }
    }
}

/// A product in the chain rule: zero times anything, even an infinite slope, is zero.
#[inline(always)]
pub fn product(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product.is_nan() && (a == 0.0 || b == 0.0) { 0.0 } else { product }
}

/// sqrt(a^2 + b^2); the slow `hypot` is kept for when the squares leave the range of `f64`.
#[inline(always)]
pub fn length(a: f64, b: f64) -> f64 {
    let square = a * a + b * b;
    if (1e-290..1e290).contains(&square) || square.is_nan() { square.sqrt() } else { a.hypot(b) }
}

/// The remainder with the sign of the divisor.
fn modulo(a: f64, b: f64) -> f64 {
    let remainder = a % b;
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { remainder + b } else { remainder }
}
