//! What the numerics tell the user, in the words of the problem file.
//!
//! The numerics know no key. They find a fault or a doubt and call one of these functions, which names its place and
//! its cure. Those that return an [`Error`] refuse the problem, and those that return text are warnings.

use crate::{Condition, Crack, Frame, Joint};
use nalgebra::Vector3;
use pufem_error::Error;
use pufem_mesh::Point;

pub(crate) fn no_material(frame: &Frame, at: Point) -> Error {
    let place = frame.describe(at);
    Error::Input(format!("material: no region covers {place}; add a top-level \"material\", or a region for that part"))
}

/// A condition's point is not on the body.
pub fn point_outside(frame: &Frame, condition: &Condition, at: Point) -> Error {
    let (key, place) = (&condition.key, frame.describe(at));
    Error::Input(format!("{key}.on: the point {place} is outside the body; move it onto the body"))
}

/// Loads that would set a free part of the body moving.
///
/// A motion or a load is given as along x, along y, and about the origin; a unit of the last moves a point at the
/// distance of the body's size by 1.
#[derive(Clone, Debug)]
pub struct Imbalance {
    /// A point of the part, unless it is the whole body.
    pub part: Option<Point>,
    /// The part's centroid.
    pub centroid: Point,
    /// An orthonormal basis of its free motions.
    pub motions: Vec<Vector3<f64>>,
    /// The net load.
    pub load: Vector3<f64>,
    /// Net loads below this are round-off.
    pub noise: f64,
}

impl Imbalance {
    fn subject(&self, frame: &Frame) -> String {
        self.part.map_or("the body".into(), |at| format!("the loose part around {}", frame.describe(at)))
    }

    /// A load to six digits, times a unit.
    fn figure(&self, load: f64, unit: f64) -> f64 {
        let value = if load.abs() <= self.noise { 0.0 } else { load * unit };
        format!("{value:.5e}").parse().unwrap_or(value)
    }

    /// A point about which the part can turn.
    fn pivot(&self, frame: &Frame) -> Option<Point> {
        let turn: Vector3<f64> = self.motions.iter().map(|motion| motion * motion.z).sum();
        (turn.z > 1e-6).then(|| Point::new(-turn.y, turn.x) * (frame.size / turn.z))
    }

    fn freedom(&self, frame: &Frame) -> String {
        let slide = |motion: Vector3<f64>| match motion.xy().normalize() {
            d if d.y.abs() < 1e-6 => "slide along x".to_owned(),
            d if d.x.abs() < 1e-6 => "slide along y".to_owned(),
            d => format!("slide along ({:.4}, {:.4})", d.x, d.y),
        };
        match (&self.motions[..], self.pivot(frame)) {
            ([only], None) => slide(*only),
            ([_], Some(pivot)) => format!("rotate about {}", frame.describe(pivot)),
            ([a, b], _) => format!("{} and to rotate", slide(a * b.z - b * a.z)),
            _ => "slide along x and y and to rotate".to_owned(),
        }
    }
}

pub(crate) fn net_inflow(frame: &Frame, imbalance: &Imbalance) -> String {
    format!(
        "boundary: nothing fixes the level of {}, and its sources and fluxes do not balance: the net inflow is {}; \
         prescribe a \"value\" or a \"convection\" on it, or balance them",
        imbalance.subject(frame),
        imbalance.figure(imbalance.load.x, 1.0)
    )
}

pub(crate) fn net_force(frame: &Frame, imbalance: &Imbalance) -> String {
    let pivot = imbalance.pivot(frame).filter(|_| imbalance.motions.len() < 3).unwrap_or(imbalance.centroid);
    let load = imbalance.load;
    format!(
        "boundary: {} is free to {}, and its loads do not balance: the net force is ({}, {}) and the net moment about \
         {} is {}; add a support (\"value\" or \"normal\"), or balance the loads",
        imbalance.subject(frame),
        imbalance.freedom(frame),
        imbalance.figure(load.x, 1.0),
        imbalance.figure(load.y, 1.0),
        frame.describe(pivot),
        imbalance.figure(load.z - pivot.perp(&load.xy()) / frame.size, frame.size)
    )
}

/// A crack cuts no cell.
pub fn crack_outside(crack: &Crack) -> Error {
    Error::Input(format!("{}: it lies outside the body, on its boundary or on another crack; move its path", crack.key))
}

/// The improved manifold method cannot interpolate around a node.
pub fn singular_interpolation(frame: &Frame, [c, q]: [f64; 2], node: Point) -> Error {
    Error::Input(format!(
        "discretization.radial: with c = {c} and q = {q} the interpolation around {} is singular; use a smaller c, or \
         a q further from a whole number",
        frame.describe(node)
    ))
}

/// A cover, which is never refined, needs cells of this size at a tip.
pub fn cover_too_coarse(frame: &Frame, tip: Point, size: f64) -> Error {
    Error::Input(format!(
        "discretization: the cover is too coarse for the crack tip at {}, which is near another feature; use a \
         \"size\" of {size:.1e} or less, or the method \"fem\"",
        frame.describe(tip)
    ))
}

/// Cells of the user's mesh were split around these points.
pub fn cells_split(frame: &Frame, points: &[Point]) -> String {
    let mut places: Vec<String> = points.iter().take(3).map(|&at| frame.describe(at)).collect();
    places.extend((points.len() > 3).then(|| format!("{} more points", points.len() - 3)));
    format!(
        "cells of the given mesh were split around {}, to make room for the singular functions; a mesh stays as it is \
         when each tip and corner is about three cell diameters from any other feature",
        places.join(" and ")
    )
}

/// The modes of a corner could not be found.
pub fn corner_unresolved(frame: &Frame, at: Point, why: impl std::fmt::Display) -> String {
    format!(
        "the corner or tip at {} is left unenriched, and is missing from the results though it may be singular: {why}",
        frame.describe(at)
    )
}

/// Splitting cells has made no room for a singular point's functions.
pub fn corner_cramped(frame: &Frame, at: Point) -> String {
    format!(
        "the singular point at {} is too near another feature to be enriched, so the results converge slowly; move \
         the two apart, or let them meet",
        frame.describe(at)
    )
}

/// No cut-off function fits around a singular point.
pub fn no_room_for_intensities(frame: &Frame, at: Point, is_tip: bool) -> String {
    let (point, result) = if is_tip { ("tip", "K") } else { ("corner", "intensities") };
    format!("the mesh is too coarse around the {point} at {} to give its {result}; refine it", frame.describe(at))
}

/// Round-off has defeated the duals of a singular point.
pub fn intensities_lost(frame: &Frame, at: Point) -> String {
    format!(
        "round-off hides some intensities at {}; reduce the contrast between the materials there",
        frame.describe(at)
    )
}

/// K1 is negative, at the tip of a crack or at the end of a roller.
pub fn faces_overlap(frame: &Frame, at: Point, is_half: bool) -> String {
    let premise = if is_half { "if the roller is a line of symmetry, " } else { "" };
    format!(
        "K1 is negative at {}: {premise}the crack's faces overlap there, for contact is not modelled",
        frame.describe(at)
    )
}

/// The end of a slit has other modes than a crack's.
pub fn tip_is_corner(frame: &Frame, at: Point) -> String {
    format!(
        "the crack tip at {} touches another material or a held face, so it has no K1 and K2; it is listed under the \
         corners",
        frame.describe(at)
    )
}

/// A tip is so near something that it may have been meant to reach it.
pub fn tip_falls_short(frame: &Frame, at: Point, gap: f64) -> String {
    format!(
        "the crack tip at {} is only {gap:.1e} from another feature; if it should reach the boundary or another \
         crack, extend its path",
        frame.describe(at)
    )
}

/// The end of a crack was joined to another crack, or else to the boundary, across a gap.
pub fn end_joined(frame: &Frame, crack: &Crack, end: Point, other: Option<&Crack>, gap: f64) -> String {
    format!(
        "{}: its end at {} is only {gap:.1e} from {}, and was joined to it; if a ligament is meant there, add a point \
         to the path within {:.0e} of that end",
        crack.key,
        frame.describe(end),
        other.map_or("the boundary", |other| &other.key),
        1e3 * gap
    )
}

/// A condition's point lies on both faces of a crack, and acts on the one that has the body in this direction.
pub fn point_on_face(frame: &Frame, condition: &Condition, at: Point, inward: Point) -> String {
    let face = match (inward.y.abs() >= inward.x.abs(), inward.y > 0.0, inward.x > 0.0) {
        (true, true, _) => "upper",
        (true, false, _) => "lower",
        (false, _, true) => "right",
        (false, _, false) => "left",
    };
    format!(
        "{}: the point {} lies on a crack, and acts on its {face} face alone; to choose the face, move the point \
         {:.0e} off the crack to that side",
        condition.key,
        frame.describe(at),
        10.0 * crate::Model::TYPED * frame.size
    )
}

/// A joint's band meets no cell.
pub fn joint_outside(joint: &Joint) -> Error {
    Error::Input(format!("{}: it lies outside the body; move its path", joint.key))
}

/// A joint's band, prolonged beyond this end of its path, meets the body again.
pub fn joint_reenters(frame: &Frame, joint: &Joint, end: Point) -> Error {
    Error::Input(format!(
        "{}: the path leaves the body at {}, but its band goes on to meet the body again straight ahead; lengthen the \
         path past it, or narrow the band by \"width\" or \"cutoff\". If the path runs on along a free surface, as in \
         a lap joint, draw the layer as a region instead",
        joint.key,
        frame.describe(end)
    ))
}

/// A joint ends on another.
pub fn joint_junction(frame: &Frame, joint: &Joint, other: &Joint, end: Point) -> Error {
    Error::Input(format!(
        "{}: it ends on {} at {}, and such a junction is not supported; join the two into one path, or let them cross",
        joint.key,
        other.key,
        frame.describe(end)
    ))
}

/// A joint is integrated by one of the rules that show the paper's errors.
pub fn joint_rule(joint: &Joint) -> String {
    format!("{}.quadrature: only \"cut\" is accurate; no estimate covers the error of this rule", joint.key)
}

/// A singular point lies in a joint's band.
pub fn point_in_band(frame: &Frame, at: Point) -> String {
    format!(
        "the corner or tip at {} lies in a joint's band, so it has no intensities or K; if it is off the path, narrow \
         the band by \"width\" or \"cutoff\"",
        frame.describe(at)
    )
}

/// The tip of a crack that cuts cells has no singular functions.
pub fn tip_unenriched(frame: &Frame, at: Point) -> String {
    format!(
        "the crack tip at {} is not enriched, so the crack stops opening at the edge of its cell; leave \
         \"enrichment\" on",
        frame.describe(at)
    )
}
