//! The size of the body: what counts as one place, and how a place is written.

use crate::curve;
use crate::path::Part;
use crate::plane::{Bounds, cross, distance, dot, sub, unit};
use crate::{Drawing, Error, Point};

/// Coordinates stay below this, and the body above its inverse, so that no product overflows.
pub const RANGE: f64 = 1e30;

/// The size of the body, and what follows from it.
#[derive(Clone, Copy)]
pub struct Scale {
    pub size: f64,
    /// Places closer than this are one place.
    pub tolerance: f64,
    origin: Point,
}

impl Scale {
    /// For messages about a drawing that has not been measured yet.
    pub fn unknown(drawing: &Drawing) -> Self {
        Self { size: 1e-6, tolerance: 0.0, origin: drawing.origin }
    }

    pub fn new(drawing: &Drawing) -> Result<Self, Error> {
        let corners: Vec<Point> = curve::ring(&drawing.outline).flat_map(|c| [c.start, c.at(0.5)]).collect();
        // The diagonal of the box that is aligned with the first edge does not change under rotation.
        let (pole, axis) = (corners[0], unit(sub(corners[2], corners[0])));
        let aligned = corners.iter().map(|&p| [dot(axis, sub(p, pole)), cross(axis, sub(p, pole))]);
        let Bounds { low, high } = Bounds::around(aligned, 0.0);
        let size = distance(low, high);
        let round_off = 16.0 * f64::EPSILON * pole[0].abs().max(pole[1].abs());
        if !(1.0 / RANGE..1e3 * RANGE).contains(&size) || round_off > 1e-6 * size {
            let message = "is too small for its coordinates to resolve; move it to the origin or change the unit";
            return Err(Error::new(Part::Outline, message));
        }
        Ok(Self { size, tolerance: (1e-9 * size).max(round_off), origin: drawing.origin })
    }

    /// A position as the user would have written it.
    pub fn place(&self, point: Point) -> String {
        let decimals = (9.0 - self.size.log10()).clamp(0.0, 40.0) as usize;
        let [x, y] = [0, 1].map(|k| {
            let value = point[k] + self.origin[k];
            format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
        });
        format!("({x}, {y})")
    }

    /// The error for a mesh that outgrew its limit while it was working at `point`.
    pub fn too_many(&self, point: Point, max_triangles: usize) -> Error {
        let place = self.place(point);
        let cure = "widen any very thin part or gap there, or use a larger discretization.size";
        Error::new("geometry", format!("needs more than {max_triangles} triangles, reached near {place}; {cure}"))
    }

    /// The error for features that round-off cannot tell apart.
    pub fn too_close(&self, point: Point) -> Error {
        let place = self.place(point);
        Error::new("geometry", format!("lines nearly coincide at {place}; make them meet exactly or move them apart"))
    }
}
