//! The body as pieces of cells, and which pieces share which shape functions.

use crate::sets::Sets;
use crate::{Cell, Geometry, Mesh, Point, Side};
use std::sync::Arc;

/// The copies of a cell's vertices, edges and interior that are alive on one of its pieces.
#[derive(Clone, Copy, Debug)]
pub struct Copies<'a> {
    /// One per corner of the cell.
    pub vertices: &'a [u32],
    /// One per side of the cell.
    pub edges: &'a [u32],
    /// The same for the pieces of a cell that hang together.
    pub interior: u32,
}

/// Cells carry the polynomials, and pieces are what is integrated. Each piece lies in one cell, its host.
///
/// A shape function has one copy for each connected part of its support. That one rule is Heaviside enrichment of
/// every order, the opening of a meshed crack, and the physical patches of the manifold method.
#[derive(Debug)]
pub struct Domain {
    cells: Arc<Mesh>,
    pieces: Arc<Mesh>,
    hosts: Vec<u32>,
    vertices: Vec<u32>,
    edges: Vec<u32>,
    interiors: Vec<u32>,
    vertex_points: Vec<Point>,
    edge_count: usize,
    parts: Vec<u32>,
    part_count: usize,
}

impl Domain {
    /// The domain whose pieces are the cells.
    pub fn fitted(mesh: Arc<Mesh>) -> Self {
        let hosts = (0..mesh.cells.len() as u32).collect();
        Self::new(mesh.clone(), mesh, hosts)
    }

    /// The domain of `pieces`, made by [`Mesh::cut`] from `cells`.
    pub fn new(cells: Arc<Mesh>, pieces: Arc<Mesh>, hosts: Vec<u32>) -> Self {
        let n = hosts.len();
        let fitted = Arc::ptr_eq(&cells, &pieces);
        let [mut vertices, mut edges, mut interiors, mut parts] = [4 * n, 4 * n, n, n].map(Sets::new);
        for side in pieces.sides() {
            let Some(twin) = pieces.across(side).filter(|&twin| twin < side) else { continue };
            let (a, b) = (side.cell(), twin.cell());
            let (host, other) = (hosts[a] as usize, hosts[b] as usize);
            parts.join(a, b);
            if host == other {
                interiors.join(a, b);
                for i in 0..cells.cells[host].shape().corners() {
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
            for here in cells.sides_of(host) {
                if let Some(there) = cells.across(here).filter(|there| there.cell() == other) {
                    join_along(here, there);
                }
            }
        }
        let host_vertices = |slot: usize| cells.cells[hosts[slot / 4] as usize].vertices();
        let used = |slot: usize| slot % 4 < host_vertices(slot).len();
        let (vertices, vertex_count) = vertices.numbered(used);
        let (edges, edge_count) = edges.numbered(used);
        let mut vertex_points = Vec::with_capacity(vertex_count);
        for (slot, &copy) in vertices.iter().enumerate() {
            if copy as usize == vertex_points.len() {
                vertex_points.push(cells.points[host_vertices(slot)[slot % 4] as usize]);
            }
        }
        let (interiors, _) = interiors.numbered(|_| true);
        let (parts, part_count) = parts.numbered(|_| true);
        Self { cells, pieces, hosts, vertices, edges, interiors, vertex_points, edge_count, parts, part_count }
    }

    /// The mesh that carries the polynomials.
    #[inline]
    pub fn cells(&self) -> &Mesh {
        &self.cells
    }

    /// The mesh that fits the body and its cracks. It starts with the vertices of [`Self::cells`].
    #[inline]
    pub fn pieces(&self) -> &Mesh {
        &self.pieces
    }

    /// The number of pieces.
    #[inline]
    pub fn piece_count(&self) -> usize {
        self.hosts.len()
    }

    /// The cell that holds a piece.
    #[inline]
    pub fn host(&self, piece: usize) -> usize {
        self.hosts[piece] as usize
    }

    /// That cell itself.
    #[inline]
    pub fn host_cell(&self, piece: usize) -> &Cell {
        &self.cells.cells[self.host(piece)]
    }

    /// The map of the cell that holds a piece.
    #[inline]
    pub fn host_geometry(&self, piece: usize) -> Geometry<'_> {
        self.cells.geometry(self.host(piece))
    }

    /// The diameter of the largest cell that holds one of these pieces.
    pub fn largest_host(&self, pieces: impl Iterator<Item = usize>) -> f64 {
        pieces.map(|piece| self.host_geometry(piece).diameter()).fold(0.0, f64::max)
    }

    /// Whether a piece is all of its cell.
    #[inline]
    pub fn is_whole(&self, piece: usize) -> bool {
        self.pieces.cells[piece].vertices == self.host_cell(piece).vertices
    }

    /// The side of the host that is this side of a piece, from end to end.
    pub fn host_side(&self, side: Side) -> Option<usize> {
        let host = self.host_cell(side.cell());
        (0..host.shape().corners()).find(|&index| host.ends(index) == self.pieces.ends(side))
    }

    /// The copies alive on a piece.
    #[inline]
    pub fn copies(&self, piece: usize) -> Copies<'_> {
        let slots = 4 * piece..4 * piece + self.host_cell(piece).shape().corners();
        Copies { vertices: &self.vertices[slots.clone()], edges: &self.edges[slots], interior: self.interiors[piece] }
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

    /// The connected part of the body that holds a piece.
    pub fn part(&self, piece: usize) -> usize {
        self.parts[piece] as usize
    }

    /// The number of connected parts.
    pub fn part_count(&self) -> usize {
        self.part_count
    }
}
