//! The body as subcells of cells, and which subcells share which shape functions.

use crate::locate::Tree;
use crate::sets::Sets;
use crate::{Cell, Geometry, Locator, Mesh, Point, Side};
use std::sync::{Arc, OnceLock};

/// The copies of a cell's vertices, edges and interior that are alive on one of its subcells.
#[derive(Clone, Copy, Debug)]
pub struct Copies<'a> {
    /// One per corner of the cell.
    pub vertices: &'a [u32],
    /// One per side of the cell.
    pub edges: &'a [u32],
    /// The same for the subcells of a cell that hang together.
    pub interior: u32,
}

/// Cells carry the polynomials, and subcells are what is integrated. Each subcell lies in one cell, its parent.
///
/// A shape function has one copy for each connected part of its support. That one rule is Heaviside enrichment of
/// every order, the opening of a meshed crack, and the physical patches of the manifold method.
#[derive(Debug)]
pub struct Domain {
    cells: Arc<Mesh>,
    subcells: Arc<Mesh>,
    parents: Vec<u32>,
    vertices: Vec<u32>,
    edges: Vec<u32>,
    interiors: Vec<u32>,
    vertex_points: Vec<Point>,
    edge_count: usize,
    parts: Vec<u32>,
    part_count: usize,
    tree: OnceLock<Tree>,
}

impl Domain {
    /// The domain whose subcells are the cells.
    pub fn fitted(mesh: Arc<Mesh>) -> Self {
        let parents = (0..mesh.cells.len() as u32).collect();
        Self::new(mesh.clone(), mesh, parents)
    }

    /// The domain of `subcells`, made by [`Mesh::cut`] from `cells`.
    pub fn new(cells: Arc<Mesh>, subcells: Arc<Mesh>, parents: Vec<u32>) -> Self {
        let n = parents.len();
        let fitted = Arc::ptr_eq(&cells, &subcells);
        let [mut vertices, mut edges, mut interiors, mut parts] = [4 * n, 4 * n, n, n].map(Sets::new);
        for side in subcells.sides() {
            let Some(twin) = subcells.across(side).filter(|&twin| twin < side) else { continue };
            let (a, b) = (side.cell(), twin.cell());
            let (parent, other) = (parents[a] as usize, parents[b] as usize);
            parts.join(a, b);
            if parent == other {
                interiors.join(a, b);
                for i in 0..cells.cells[parent].shape().corners() {
                    vertices.join(4 * a + i, 4 * b + i);
                    edges.join(4 * a + i, 4 * b + i);
                }
                continue;
            }
            let mut join_along = |here: Side, there: Side| {
                edges.join(4 * a + here.index(), 4 * b + there.index());
                vertices.join(4 * a + here.index(), 4 * b + cells.next(there).index());
                vertices.join(4 * a + cells.next(here).index(), 4 * b + there.index());
            };
            if fitted {
                join_along(side, twin);
                continue;
            }
            for here in cells.sides_of(parent) {
                if let Some(there) = cells.across(here).filter(|there| there.cell() == other) {
                    join_along(here, there);
                }
            }
        }
        let parent_vertices = |slot: usize| cells.cells[parents[slot / 4] as usize].vertices();
        let used = |slot: usize| slot % 4 < parent_vertices(slot).len();
        let (vertices, vertex_count) = vertices.numbered(used);
        let (edges, edge_count) = edges.numbered(used);
        let mut vertex_points = Vec::with_capacity(vertex_count);
        for (slot, &copy) in vertices.iter().enumerate() {
            if copy as usize == vertex_points.len() {
                vertex_points.push(cells.points[parent_vertices(slot)[slot % 4] as usize]);
            }
        }
        let (interiors, _) = interiors.numbered(|_| true);
        let (parts, part_count) = parts.numbered(|_| true);
        let tree = OnceLock::new();
        Self {
            cells,
            subcells,
            parents,
            vertices,
            edges,
            interiors,
            vertex_points,
            edge_count,
            parts,
            part_count,
            tree,
        }
    }

    /// Finds subcells by position. Its tree is built on the first call, and kept.
    pub fn locator(&self) -> Locator<'_> {
        Locator { mesh: &self.subcells, tree: self.tree.get_or_init(|| Locator::new(&self.subcells).tree).clone() }
    }

    /// The mesh that carries the polynomials.
    #[inline]
    pub fn cells(&self) -> &Mesh {
        &self.cells
    }

    /// The mesh that fits the body and its cracks. It starts with the vertices of [`Self::cells`].
    #[inline]
    pub fn subcells(&self) -> &Mesh {
        &self.subcells
    }

    /// The number of subcells.
    #[inline]
    pub fn subcell_count(&self) -> usize {
        self.parents.len()
    }

    /// The cell that holds a subcell.
    #[inline]
    pub fn parent(&self, subcell: usize) -> usize {
        self.parents[subcell] as usize
    }

    /// That cell itself.
    #[inline]
    pub fn parent_cell(&self, subcell: usize) -> &Cell {
        &self.cells.cells[self.parent(subcell)]
    }

    /// The map of the cell that holds a subcell.
    #[inline]
    pub fn parent_geometry(&self, subcell: usize) -> Geometry<'_> {
        self.cells.geometry(self.parent(subcell))
    }

    /// The diameter of the largest cell that holds one of these subcells.
    pub fn largest_parent(&self, subcells: impl Iterator<Item = usize>) -> f64 {
        subcells.map(|subcell| self.parent_geometry(subcell).diameter()).fold(0.0, f64::max)
    }

    /// Whether a subcell is all of its cell.
    #[inline]
    pub fn is_whole(&self, subcell: usize) -> bool {
        self.subcells.cells[subcell].vertices == self.parent_cell(subcell).vertices
    }

    /// The side of the parent that is this side of a subcell, from end to end.
    pub fn parent_side(&self, side: Side) -> Option<usize> {
        let parent = self.parent_cell(side.cell());
        (0..parent.shape().corners()).find(|&index| parent.ends(index) == self.subcells.ends(side))
    }

    /// The copies alive on a subcell.
    #[inline]
    pub fn copies(&self, subcell: usize) -> Copies<'_> {
        let slots = 4 * subcell..4 * subcell + self.parent_cell(subcell).shape().corners();
        Copies { vertices: &self.vertices[slots.clone()], edges: &self.edges[slots], interior: self.interiors[subcell] }
    }

    /// The position of each vertex copy.
    #[inline]
    pub fn vertex_points(&self) -> &[Point] {
        &self.vertex_points
    }

    /// The number of edge copies.
    pub fn edge_count(&self) -> usize {
        self.edge_count
    }

    /// The connected part of the body that holds a subcell.
    pub fn part(&self, subcell: usize) -> usize {
        self.parts[subcell] as usize
    }

    /// The number of connected parts.
    pub fn part_count(&self) -> usize {
        self.part_count
    }
}
