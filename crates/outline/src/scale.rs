//! The size of a drawing, its tolerances, and how its places are written.

use crate::{Drawing, Error, Role};
use pufem_curve::plane::{Bounds, cross, dot, sub, unit};
use pufem_curve::{Curve, Point};

/// Coordinates stay below this, so that their fourth powers are finite.
pub const RANGE: f64 = 1e50;
/// The least size of a body. The triangulation takes coordinates below 1e-43 for zero.
const LEAST_SIZE: f64 = 1e-30;
/// The gap that is closed unasked, in sizes of the body: what typing leaves, and what CAD programs leave.
pub const TYPED_GAP: f64 = 1e-6;
const DRAWN_GAP: f64 = 1e-5;

#[derive(Clone, Copy)]
pub struct Scale {
    pub size: f64,
    /// Points this close coincide.
    pub tolerance: f64,
    /// Gaps this narrow are closed.
    pub snap: f64,
    /// Whether the user chose `snap`.
    pub is_asked: bool,
    origin: Point,
}

impl Scale {
    pub fn new(drawing: &Drawing) -> Result<Self, Error> {
        let solids = || drawing.paths.iter().filter(|path| path.role.is_solid());
        let Some((path, first)) = solids().find_map(|path| Some((path, path.curves().find(|c| c.start != c.end)?)))
        else {
            let key = solids().next().map_or("geometry", |path| &path.key);
            return Err(Error::new(key, "has zero area; give at least three vertices, or two and an arc"));
        };
        // The diagonal of the box that is aligned with the first edge does not change under rotation.
        let pole = first.start;
        let axis = unit(first.chord());
        let corners =
            solids().flat_map(|path| path.curves()).flat_map(|curve: &Curve| [curve.start, curve.at(0.5), curve.end]);
        let size =
            Bounds::around(corners.map(|p| [dot(axis, sub(p, pole)), cross(axis, sub(p, pole))]), 0.0).diagonal();
        let round_off = 16.0 * f64::EPSILON * pole[0].abs().max(pole[1].abs());
        if !(LEAST_SIZE..1e3 * RANGE).contains(&size) || round_off > 1e-6 * size {
            let message = "is too small for its coordinates to resolve; move it to the origin or change the unit";
            return Err(Error::new(&path.key, message));
        }
        let is_drawn = drawing.paths.iter().any(|path| matches!(path.role, Role::Layer | Role::RegionLayer(_)));
        let snap = drawing.snap.unwrap_or(size * if is_drawn { DRAWN_GAP } else { TYPED_GAP });
        if snap > 0.1 * size {
            let message = format!("{snap} is over a tenth of the body's size, {size:.3e}; check the units");
            return Err(Error::new("geometry.snap", message));
        }
        let tolerance = (1e-9 * size).max(round_off);
        Ok(Self { size, tolerance, snap, is_asked: drawing.snap.is_some(), origin: drawing.origin })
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

    /// The error for features that round-off cannot tell apart.
    pub fn too_close(&self, point: Point) -> Error {
        let cure = "make them meet exactly, move them apart, or raise geometry.snap";
        Error::new("geometry", format!("lines nearly coincide at {}; {cure}", self.place(point)))
    }
}
