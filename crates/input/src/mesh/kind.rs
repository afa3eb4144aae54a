//! The shapes of cells, and where their nodes lie.

use crate::error::Error;

/// A cell's shape and order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CellKind {
    /// 3 or 4.
    pub corners: usize,
    /// The polynomial order of its edges, 1 to 10.
    pub order: usize,
    /// Whether it has all the interior nodes of its order. True where the order has none, as in a 6-node triangle.
    pub complete: bool,
}

impl CellKind {
    pub(super) fn new(corners: usize, order: usize, complete: bool) -> Self {
        Self { corners, order, complete }
    }

    pub(super) fn node_count(self) -> usize {
        match (self.complete, self.corners) {
            (false, _) => self.corners * self.order,
            (true, 3) => (self.order + 1) * (self.order + 2) / 2,
            (true, _) => (self.order + 1).pow(2),
        }
    }

    /// Each node's place on the triangle (0,0), (1,0), (0,1) or the square \[0,1\]^2: the corners anticlockwise, then
    /// the nodes along each edge in turn, then the interior, which is numbered like a smaller cell.
    pub fn reference_nodes(self) -> Vec<[f64; 2]> {
        let (corners, shrink): (&[[usize; 2]], _) =
            if self.corners == 3 { (&[[0, 0], [1, 0], [0, 1]], 3) } else { (&[[0, 0], [1, 0], [1, 1], [0, 1]], 2) };
        let mut nodes = Vec::new();
        for (inset, side) in (0..=self.order).rev().step_by(shrink).enumerate() {
            let between = |from: usize, step: usize| {
                let (a, b) = (corners[from], corners[(from + 1) % corners.len()]);
                [0, 1].map(|axis| (inset + a[axis] * (side - step) + b[axis] * step) as f64 / self.order as f64)
            };
            nodes.extend((0..corners.len()).map(|corner| between(corner, 0)));
            nodes.extend((0..corners.len()).flat_map(|edge| (1..side).map(move |step| between(edge, step))));
        }
        // This drops an incomplete cell's interior, and the repeats in a last ring that is a single point.
        nodes.truncate(self.node_count());
        nodes
    }
}

/// What an element of a file is.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Point,
    /// A line with this many nodes.
    Line(usize),
    Cell(CellKind),
}

impl Shape {
    pub fn node_count(self) -> usize {
        match self {
            Self::Point => 1,
            Self::Line(nodes) => nodes,
            Self::Cell(kind) => kind.node_count(),
        }
    }
}

pub fn volume_error(element_type: impl std::fmt::Display) -> Error {
    Error::new(format!(
        "this is a 3D mesh, with volume cells of type {element_type}; pufem is 2D, so mesh a section in the xy plane"
    ))
}
