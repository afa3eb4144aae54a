//! The coordinate systems in which nodes are given.

use crate::error::{Error, Result};
use crate::sin_cos;

type Vector = [f64; 3];

/// What the three numbers of a node mean. Angles are in degrees.
#[derive(Clone, Copy)]
pub enum Coordinates {
    Rectangular,
    /// The radius, the angle and z.
    Cylindrical,
    /// The radius, the angle about the z axis, and the angle above the plane.
    Spherical,
}

impl Coordinates {
    pub fn rectangular(self, [radius, angle, third]: Vector) -> Vector {
        let (across, z) = match self {
            Self::Rectangular => return [radius, angle, third],
            Self::Cylindrical => (radius, third),
            Self::Spherical => (radius * sin_cos(third).1, radius * sin_cos(third).0),
        };
        let (sin, cos) = sin_cos(angle);
        [across * cos, across * sin, z]
    }
}

/// The local axes of `*System`.
#[derive(Clone, Copy)]
pub struct System {
    origin: Vector,
    axes: [Vector; 3],
}

fn cross(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

fn unit(vector: Vector) -> Result<Vector> {
    match vector[0].hypot(vector[1]).hypot(vector[2]) {
        0.0 => Err(Error::new("the points of this *System give no axes; make them differ and not lie on one line")),
        length => Ok(vector.map(|part| part / length)),
    }
}

impl System {
    /// From its data lines: the origin and perhaps a point on the first axis, and perhaps then a point of the plane.
    pub fn new(lines: &[Vec<f64>]) -> Result<Self> {
        let point = |line: usize, first: usize| [0, 1, 2].map(|i| lines[line].get(first + i).copied().unwrap_or(0.0));
        let origin = point(0, 0);
        let towards = |point: Vector| [0, 1, 2].map(|i| point[i] - origin[i]);
        let (first, normal) = match lines {
            [only] if only.len() <= 3 || only.iter().all(|&number| number == 0.0) => ([1.0, 0.0, 0.0], [0.0, 0.0, 1.0]),
            [_] => (towards([point(0, 3)[0], point(0, 3)[1], origin[2]]), [0.0, 0.0, 1.0]),
            [_, _] => (towards(point(0, 3)), cross(towards(point(0, 3)), towards(point(1, 0)))),
            _ => return Err(Error::new("*System has two data lines at most; remove this one")),
        };
        let [first, normal] = [unit(first)?, unit(normal)?];
        Ok(Self { origin, axes: [first, cross(normal, first), normal] })
    }

    pub fn global(&self, local: Vector) -> Vector {
        [0, 1, 2].map(|i| self.origin[i] + (0..3).map(|k| local[k] * self.axes[k][i]).sum::<f64>())
    }
}
