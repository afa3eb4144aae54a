//! Interval arithmetic: bounds on each operation's value. They are not rounded outwards.

use super::operation::{Binary, Unary, length, product};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// The least range that holds the values; any number, if one is NaN.
    pub fn of<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::ANY;
        }
        let [low, high] = [f64::min, f64::max].map(|pick| values.into_iter().fold(values[0], pick));
        Self { low, high }
    }

    pub fn holds(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    pub fn union(self, other: Self) -> Self {
        Self::of([self.low, self.high, other.low, other.high])
    }

    /// Whether it holds `phase` plus a multiple of `period`.
    fn meets(self, phase: f64, period: f64) -> bool {
        ((self.low - phase) / period).ceil() <= ((self.high - phase) / period).floor()
    }

    fn magnitude(self) -> Self {
        let ends = Self::of([self.low.abs(), self.high.abs()]);
        if self.holds(0.0) { Self { low: 0.0, ..ends } } else { ends }
    }

    /// As a test: 1, 0 or either.
    pub fn truth(self) -> Self {
        Self::verdict(!self.holds(0.0), self.is_point())
    }

    fn verdict(always: bool, never: bool) -> Self {
        Self { low: f64::from(always), high: f64::from(always || !never) }
    }

    pub fn unary(self, operation: Unary) -> Self {
        use Unary::*;
        let monotone = |range: Self| Self::of([range.low, range.high].map(|end| operation.value(end)));
        let within = |low, high| monotone(Self { low: self.low.clamp(low, high), high: self.high.clamp(low, high) });
        let wave = |crest: f64| {
            let Self { low, high } = monotone(self);
            let [top, bottom] = [crest, crest + PI].map(|phase| self.meets(phase, TAU));
            Self { low: if bottom { -1.0 } else { low }, high: if top { 1.0 } else { high } }
        };
        match operation {
            Square | Cosh | Abs => monotone(self.magnitude()),
            Sqrt | Ln | Log10 | Log2 => within(0.0, f64::INFINITY),
            Asin | Acos | Atanh => within(-1.0, 1.0),
            Acosh => within(1.0, f64::INFINITY),
            Sin => wave(FRAC_PI_2),
            Cos => wave(0.0),
            Tan if self.meets(FRAC_PI_2, PI) => Self::ANY,
            Negate | Cbrt | Exp | Tan | Atan | Sinh | Tanh | Asinh | Sign | Floor | Ceil | Round => monotone(self),
        }
    }

    pub fn binary(self, operation: Binary, b: Self) -> Self {
        use Binary::*;
        let a = self;
        let corners = |a: Self, value: &dyn Fn(f64, f64) -> f64| {
            Self::of([value(a.low, b.low), value(a.low, b.high), value(a.high, b.low), value(a.high, b.high)])
        };
        let monotone = |a: Self| corners(a, &|a, b| operation.value(a, b));
        match operation {
            _ if a.is_point() && b.is_point() => Self::of([operation.value(a.low, b.low)]),
            Divide if b.holds(0.0) => Self::ANY,
            Atan2 if a.holds(0.0) && b.low <= 0.0 => Self::of([-PI, PI]),
            Add | Subtract | Divide | Atan2 | Min | Max | Less | LessOrEqual | Greater | GreaterOrEqual => monotone(a),
            Multiply => corners(a, &product),
            Power if a.low >= 0.0 => monotone(a),
            Power if !b.is_point() => Self::ANY,
            Power if b.low.fract() != 0.0 => monotone(Self { low: 0.0, high: a.high.max(0.0) }),
            Power if b.low % 2.0 == 0.0 => monotone(a.magnitude()),
            Power if b.low < 0.0 && a.holds(0.0) => Self::ANY,
            Power => monotone(a),
            Hypot => {
                let [a, b] = [a, b].map(Self::magnitude);
                Self::of([length(a.low, b.low), length(a.high, b.high)])
            }
            Mod if a.turns(b).is_point() => a.binary(Subtract, a.turns(b).binary(Multiply, b)),
            Mod => b.union(Self::default()),
            Equal => Self::of([1.0]).binary(Subtract, a.binary(Unequal, b)),
            Unequal => a.binary(Subtract, b).truth(),
            And => a.truth().binary(Min, b.truth()),
            Or => a.truth().binary(Max, b.truth()),
        }
    }

    /// How often `mod` takes the divisor away.
    pub fn turns(self, divisor: Self) -> Self {
        self.binary(Binary::Divide, divisor).unary(Unary::Floor)
    }
}
