//! The shape of a curve relative to its chord.

use crate::plane::{cross, norm, scaled, sub};
use crate::{Point, Profile};

/// The samples that bound a profile. It is smooth and turns by 30 degrees at most, so few are needed.
const SAMPLES: usize = 8;

/// A curve from (0, 0) to (1, 0), whose parameter runs from 0 to 1 at a nearly even speed.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Bend {
    /// The chord itself.
    #[default]
    Straight,
    /// A circular arc that turns by this angle, positive anticlockwise, and by half a turn at most.
    Arc(f64),
    /// Any other smooth curve.
    Profile(Profile),
}

impl Bend {
    /// An arc, unless round-off hides that it is one.
    pub fn arc(sweep: f64) -> Self {
        if sweep.abs() < 1e-14 { Self::Straight } else { Self::Arc(sweep) }
    }

    /// Whether it is the chord.
    #[inline]
    pub fn is_straight(&self) -> bool {
        matches!(self, Self::Straight)
    }

    /// The point with the parameter `t`.
    #[inline]
    pub fn place(&self, t: f64) -> Point {
        match self {
            Self::Straight => [t, 0.0],
            Self::Arc(sweep) => {
                let (sin, cos) = (0.5 * sweep * (t - 1.0)).sin_cos();
                scaled([cos, sin], (0.5 * sweep * t).sin() / (0.5 * sweep).sin())
            }
            Self::Profile(profile) => profile.place(t),
        }
    }

    /// The derivative of [`place`](Self::place).
    #[inline]
    pub fn velocity(&self, t: f64) -> Point {
        match self {
            Self::Straight => [1.0, 0.0],
            Self::Arc(sweep) => {
                let (sin, cos) = (sweep * (t - 0.5)).sin_cos();
                scaled([cos, sin], 0.5 * sweep / (0.5 * sweep).sin())
            }
            Self::Profile(profile) => profile.velocity(t),
        }
    }

    /// The shape of the stretch between two parameters, which may be in either order.
    pub fn part(&self, from: f64, to: f64) -> Self {
        match self {
            Self::Straight => Self::Straight,
            Self::Arc(sweep) => Self::arc(sweep * (to - from)),
            Self::Profile(profile) => Self::Profile(profile.part(from, to)),
        }
    }

    /// The same shape, walked the other way.
    pub fn reversed(&self) -> Self {
        self.part(1.0, 0.0)
    }

    /// The angles between the chord and the curve at its start and its end, positive where the curve is on the right.
    pub fn leans(&self) -> [f64; 2] {
        match self {
            Self::Straight => [0.0; 2],
            Self::Arc(sweep) => [0.5 * sweep; 2],
            Self::Profile(profile) => {
                let [first, last] = [0.0, 1.0].map(|t| profile.velocity(t));
                [-first[1].atan2(first[0]), last[1].atan2(last[0])]
            }
        }
    }

    /// How far the curve strays to the left and to the right of its chord, as angles seen from either end.
    pub fn spread(&self) -> [f64; 2] {
        let [first, last] = self.leans();
        let mut spread = [(-first).max(-last).max(0.0), first.max(last).max(0.0)];
        if let Self::Profile(profile) = self {
            for [x, y] in (1..SAMPLES).map(|k| profile.place(k as f64 / SAMPLES as f64)) {
                let side = usize::from(y < 0.0);
                // The factor covers what lies between the samples.
                spread[side] = spread[side].max((1.1 * y.abs() / x.min(1.0 - x)).atan());
            }
        }
        spread
    }

    /// The angle through which its direction ranges.
    pub fn turning(&self) -> f64 {
        let Self::Profile(profile) = self else { return 2.0 * self.leans()[0].abs() };
        let slopes = (0..=SAMPLES).map(|k| profile.velocity(k as f64 / SAMPLES as f64)).map(|[x, y]| y / x);
        let [least, most] = slopes.fold([0f64; 2], |[least, most], slope| [least.min(slope), most.max(slope)]);
        most.atan() - least.atan()
    }

    /// Its length.
    pub fn length(&self) -> f64 {
        match self {
            Self::Profile(profile) => integral(|t| norm(profile.velocity(t))),
            _ => norm(self.velocity(0.5)),
        }
    }

    /// The area between it and the chord, positive on the right.
    pub fn area(&self) -> f64 {
        match *self {
            Self::Straight => 0.0,
            // The series of the expression below, which cancels.
            Self::Arc(sweep) if sweep.abs() < 1e-2 => {
                sweep / 12.0 * (1.0 + sweep * sweep / 30.0 + sweep.powi(4) / 840.0)
            }
            Self::Arc(sweep) => (sweep - sweep.sin()) / (8.0 * (0.5 * sweep).sin().powi(2)),
            Self::Profile(ref profile) => 0.5 * integral(|t| cross(profile.place(t), profile.velocity(t))),
        }
    }

    /// The parameter abreast of a point, the point's offset to the left, and the gradient of that offset.
    ///
    /// The curve counts as continued beyond its ends. For a profile both numbers are exact only on the curve.
    #[inline]
    pub(crate) fn locate(&self, point: Point) -> (f64, f64, Point) {
        match self {
            Self::Straight => (point[0], point[1], [0.0, 1.0]),
            Self::Arc(sweep) => {
                // The circle's equation, written with the curvature so that it holds however far the centre is.
                let (sin, cos) = (0.5 * sweep).sin_cos();
                let curvature = 2.0 * sin;
                let [x, y] = sub(point, [0.5, 0.0]);
                let level = y * cos - 0.5 * curvature * (x * x + y * y - 0.25);
                let gradient = [-curvature * x, cos - curvature * y];
                let steepness = norm(gradient).max(f64::MIN_POSITIVE);
                let t = 0.5 + (-gradient[0]).atan2(gradient[1]) / sweep;
                (t, 2.0 * level / (1.0 + steepness), scaled(gradient, 1.0 / steepness))
            }
            Self::Profile(profile) => profile.locate(point),
        }
    }
}

/// The integral over [0, 1] by Gauss's rule of six points, which is exact for the area under a profile.
fn integral(f: impl Fn(f64) -> f64) -> f64 {
    const RULE: [(f64, f64); 3] = [
        (0.238_619_186_083_196_9, 0.467_913_934_572_691),
        (0.661_209_386_466_264_5, 0.360_761_573_048_138_6),
        (0.932_469_514_203_152, 0.171_324_492_379_170_36),
    ];
    RULE.iter().map(|(x, weight)| 0.5 * weight * (f(0.5 - 0.5 * x) + f(0.5 + 0.5 * x))).sum()
}
