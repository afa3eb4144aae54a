//! The shapes of a problem: its body, and where its regions, conditions and cracks are.

use crate::{Formula, Sheet};
use pufem_curve::Curve;
pub use pufem_curve::Point;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The shape of the body.
#[derive(Clone, Debug)]
pub enum Geometry {
    /// Curves, for the program to mesh.
    Drawn(Shapes),
    /// A mesh file; the path already includes the problem file's folder.
    Mesh(PathBuf),
}

impl Geometry {
    /// The file that it is read from, if any.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Drawn(shapes) => shapes.dxf.as_ref().map(|dxf| dxf.path.as_path()),
            Self::Mesh(path) => Some(path),
        }
    }
}

/// A body that is given by its edges. It has an outline or a drawing.
#[derive(Clone, Debug, Default)]
pub struct Shapes {
    /// The outer boundary.
    pub outline: Option<Outline>,
    /// The drawing.
    pub dxf: Option<Dxf>,
    /// More outlines, which are united with those.
    pub add: Vec<Outline>,
    /// The outlines that are cut from the union.
    pub holes: Vec<Outline>,
    /// The widest gap to close.
    pub snap: Option<f64>,
}

/// A drawing, and what the problem makes of it.
#[derive(Clone, Debug, Default)]
pub struct Dxf {
    /// Its file; the path already includes the problem file's folder.
    pub path: PathBuf,
    /// The factor that its lengths have been multiplied by.
    pub scale: f64,
    /// The layers that the problem picks, as they are written there.
    pub picked: Option<Vec<String>>,
    /// What it holds.
    pub sheet: Arc<Sheet>,
    /// The use of each of its layers.
    pub uses: Vec<LayerUse>,
    /// What was left out or changed, and may matter.
    pub warnings: Vec<String>,
}

/// What a layer of a drawing is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LayerUse {
    /// Its loops bound the body.
    Body,
    /// Its loops are a region.
    Region,
    /// Its lines are cracks.
    Crack,
    /// It is not picked, but a condition acts on its lines.
    Lines,
    /// It is not picked, or is hidden.
    None,
}

/// A closed chain of edges, in either direction. A circle is four quarter arcs, starting at angle 0.
pub type Outline = Vec<Edge>;

/// An edge of an outline. It ends where the next one starts.
#[derive(Clone, Debug)]
pub struct Edge {
    /// Its shape: at least one curve.
    pub curves: Vec<Curve>,
    /// Its number in messages, which does not count fillets.
    pub number: usize,
    /// The name by which conditions find it.
    pub name: Option<String>,
}

/// Where a region is.
#[derive(Clone, Debug)]
pub enum Extent {
    /// Inside an outline.
    Outline(Outline),
    /// Inside the loops of the drawing's layer that has exactly this name.
    Layer(String),
    /// On these cell groups of the mesh file.
    Groups(Vec<String>),
}

/// Where a condition acts.
#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    /// The outline and the holes, without crack faces.
    All,
    /// A named edge, a layer of the drawing, or a group of the mesh file.
    Name(String),
    /// The boundary that lies on this segment, or if there is none, the segment itself inside the body.
    Segment([Point; 2]),
    /// One point.
    Point(Point),
}

/// A crack.
#[derive(Clone, Debug)]
pub struct Crack {
    /// At least two points, no two neighbours equal.
    pub path: Vec<Point>,
    /// The stretches between neighbours that are not straight, in their order. They are known by their ends, so points
    /// may be added to the path before and after them.
    pub curved: Vec<Curve>,
    /// The layer of the drawing that it was taken from.
    pub layer: Option<String>,
    /// Pressure on both faces (elasticity only).
    pub pressure: Option<Formula>,
    /// Shear traction on both faces, with the sign of K2 (elasticity only).
    pub shear: Option<Formula>,
}

impl Crack {
    /// Makes it run along a chain of curves.
    pub(crate) fn follow(&mut self, chain: &[Curve]) {
        self.path = chain.iter().take(1).map(|curve| curve.start).chain(chain.iter().map(|curve| curve.end)).collect();
        self.curved = chain.iter().filter(|curve| !curve.bend.is_straight()).cloned().collect();
    }

    /// The curve between each two neighbours of its path.
    pub fn curves(&self) -> impl Iterator<Item = Curve> {
        let mut curved = self.curved.iter().peekable();
        self.path.windows(2).map(move |pair| {
            let own = curved.next_if(|curve| [curve.start, curve.end] == pair);
            own.cloned().unwrap_or_else(|| Curve::segment(pair[0], pair[1]))
        })
    }
}
