//! The shapes of a problem: its body, and where its regions, conditions and cracks are.

use crate::Formula;
use std::path::PathBuf;

/// A point of the plane.
pub type Point = [f64; 2];

/// The shape of the body.
#[derive(Clone, Debug)]
pub enum Geometry {
    /// A drawing, for the program to mesh.
    Outline {
        /// The outer boundary.
        outline: Outline,
        /// The inner boundaries.
        holes: Vec<Outline>,
    },
    /// A mesh file; the path already includes the problem file's folder.
    Mesh(PathBuf),
}

/// A closed chain of edges, in either direction. A circle is four quarter arcs, starting at angle 0.
pub type Outline = Vec<Edge>;

/// An edge of an outline. It ends where the next one starts.
#[derive(Clone, Debug)]
pub struct Edge {
    /// Its first point.
    pub start: Point,
    /// The centre, if it is a circular arc (the shorter one).
    pub center: Option<Point>,
    /// The name by which conditions find it.
    pub name: Option<String>,
}

/// Where a region is.
#[derive(Clone, Debug)]
pub enum Extent {
    /// Inside an outline.
    Outline(Outline),
    /// On these cell groups of the mesh file.
    Groups(Vec<String>),
}

/// A part of the boundary.
#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    /// The outline and the holes, without crack faces.
    All,
    /// A named edge, or a group of the mesh file.
    Name(String),
    /// The boundary that lies on this segment.
    Segment([Point; 2]),
    /// One point.
    Point(Point),
}

/// A crack.
#[derive(Clone, Debug)]
pub struct Crack {
    /// At least two points, no two neighbours equal.
    pub path: Vec<Point>,
    /// Pressure on both faces (elasticity only).
    pub pressure: Option<Formula>,
}
