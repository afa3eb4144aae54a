//! Cells and who their neighbours are.

use crate::sets::Sets;
use crate::{Curve, Geometry, NONE, Point, Shape, bounds_of};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A triangle or a quadrilateral.
#[derive(Clone, Debug)]
pub struct Cell {
    pub(crate) vertices: [u32; 4],
    /// Its material: 0 for the default one, k + 1 for region k.
    pub region: u32,
    /// Its departure from straightness.
    pub curve: Option<Arc<Curve>>,
    /// It is a quadrilateral of a thin layer, which is refined by halving its length for as long as it is stretched.
    pub is_slender: bool,
}

impl Cell {
    /// A straight cell of region 0 with three or four vertices, anticlockwise.
    #[inline]
    pub fn new(vertices: &[u32]) -> Self {
        let fourth = vertices.get(3).copied().unwrap_or(NONE);
        Self { vertices: [vertices[0], vertices[1], vertices[2], fourth], region: 0, curve: None, is_slender: false }
    }

    /// Its shape.
    #[inline]
    pub fn shape(&self) -> Shape {
        if self.vertices[3] == NONE { Shape::Triangle } else { Shape::Quad }
    }

    /// Its vertices.
    #[inline]
    pub fn vertices(&self) -> &[u32] {
        &self.vertices[..self.shape().corners()]
    }

    /// The vertices at the start and the end of a side.
    #[inline]
    pub fn ends(&self, side: usize) -> [u32; 2] {
        [self.vertices[side], self.vertices[self.shape().next(side)]]
    }

    /// Its map, given the mesh's points.
    #[inline]
    pub fn geometry(&self, points: &[Point]) -> Geometry<'_> {
        let ([a, b, c, d], at) = (self.vertices, |vertex: u32| points[vertex as usize]);
        let points = [at(a), at(b), at(c), at(if d == NONE { a } else { d })];
        Geometry { shape: self.shape(), points, curve: self.curve.as_deref() }
    }
}

/// A side of a cell, which also names the corner where it starts. The cell lies to its left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Side(u32);

impl Side {
    /// Side `index` of a cell.
    #[inline]
    pub fn new(cell: usize, index: usize) -> Self {
        Self((4 * cell + index) as u32)
    }

    /// The cell.
    #[inline]
    pub fn cell(self) -> usize {
        self.0 as usize / 4
    }

    /// Which of the cell's sides it is.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize % 4
    }
}

/// What an edge is part of. Both halves of a split edge inherit it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The boundary, or a line inside the body on which a condition acts, with the caller's label.
    Boundary(u32),
    /// A crack: the cells on its two sides are no neighbours.
    Crack {
        /// Which crack.
        crack: u32,
        /// Which segment of its path.
        segment: u32,
    },
}

/// The marked edges, by [`edge_key`].
pub type Marks = FxHashMap<[u32; 2], Mark>;

/// The name of the edge between two vertices, whichever way it is walked.
#[inline]
pub fn edge_key([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// Why cells do not form a mesh.
#[derive(Debug, thiserror::Error)]
pub enum MeshError {
    /// Two cells lie on the same side of an edge.
    #[error("cells {0} and {1} overlap")]
    Overlap(usize, usize),
    /// A cell's Jacobian changes sign, or the cell is flat.
    #[error("cell {0} is inverted or has no area")]
    Inverted(usize),
}

/// A conforming mesh.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub(crate) points: Vec<Point>,
    pub(crate) cells: Vec<Cell>,
    pub(crate) marks: Marks,
    /// For each side, the same edge seen from the neighbour.
    twins: Vec<Side>,
    boundary: Vec<Side>,
    /// One side of each labelled edge inside the body, ascending.
    lines: Vec<Side>,
}

impl Mesh {
    /// Connects anticlockwise cells.
    pub fn new(points: Vec<Point>, cells: Vec<Cell>, marks: Marks) -> Result<Self, MeshError> {
        let mut mesh = Self {
            points,
            twins: vec![Side(NONE); 4 * cells.len()],
            cells,
            marks,
            boundary: Vec::new(),
            lines: Vec::new(),
        };
        mesh.pair_sides()?;
        if mesh.marks.values().any(|mark| matches!(mark, Mark::Crack { .. })) {
            let faces: Vec<Side> = mesh.sides().filter(|&side| mesh.is_crack_face(side)).collect();
            faces.into_iter().for_each(|side| mesh.twins[side.0 as usize] = Side(NONE));
        }
        mesh.boundary = mesh.sides().filter(|&side| mesh.across(side).is_none()).collect();
        // Each mark of the boundary is on one side, and each of a crack on two at most.
        let weight = |&side: &Side| mesh.mark(side).map_or(0, |mark| if let Mark::Boundary(_) = mark { 2 } else { 1 });
        if 2 * mesh.marks.len() > mesh.boundary.iter().map(weight).sum() {
            let is_line = |&side: &Side| mesh.across(side).is_some_and(|twin| side < twin) && mesh.mark(side).is_some();
            mesh.lines = mesh.sides().filter(is_line).collect();
        }
        Ok(mesh)
    }

    /// Sorts the sides by their lower vertex, so that twins meet in one short list however the mesh is numbered.
    fn pair_sides(&mut self) -> Result<(), MeshError> {
        let mut ends = vec![0u32; self.points.len() + 1];
        self.sides().for_each(|side| ends[edge_key(self.ends(side))[0] as usize + 1] += 1);
        (1..ends.len()).for_each(|vertex| ends[vertex] += ends[vertex - 1]);
        // Twice the higher vertex, plus 1 if the side starts there.
        let mut sorted = vec![(0u32, Side(NONE)); ends[self.points.len()] as usize];
        for side in self.sides() {
            let [a, b] = self.ends(side);
            let next = &mut ends[a.min(b) as usize];
            sorted[*next as usize] = (2 * a.max(b) + u32::from(a > b), side);
            *next += 1;
        }
        let mut start = 0;
        for &end in &ends[..self.points.len()] {
            let list = &mut sorted[std::mem::replace(&mut start, end as usize)..end as usize];
            list.sort_unstable();
            for pair in list.windows(2) {
                let [(key, side), (other_key, other)] = [pair[0], pair[1]];
                if key == other_key {
                    return Err(MeshError::Overlap(side.cell(), other.cell()));
                } else if key / 2 == other_key / 2 {
                    (self.twins[side.0 as usize], self.twins[other.0 as usize]) = (other, side);
                }
            }
        }
        Ok(())
    }

    /// Finds a cell whose map folds over. A zero Jacobian at a corner is allowed, as in quarter-point cells.
    pub fn check_cells(&self) -> Result<(), MeshError> {
        let sound = |geometry: Geometry| {
            let [low, high] = geometry.determinant_range();
            low >= -1e-6 * high && high > 1e-13 * geometry.diameter().powi(2)
        };
        (0..self.cells.len()).find(|&c| !sound(self.geometry(c))).map_or(Ok(()), |c| Err(MeshError::Inverted(c)))
    }

    /// The vertices.
    #[inline]
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The cells.
    #[inline]
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// A cell's map.
    #[inline]
    pub fn geometry(&self, cell: usize) -> Geometry<'_> {
        self.cells[cell].geometry(&self.points)
    }

    /// The sides of one cell.
    #[inline]
    pub fn sides_of(&self, cell: usize) -> impl Iterator<Item = Side> + use<> {
        (0..self.cells[cell].shape().corners()).map(move |index| Side::new(cell, index))
    }

    /// The sides of all cells.
    pub fn sides(&self) -> impl Iterator<Item = Side> + '_ {
        (0..self.cells.len()).flat_map(|cell| self.sides_of(cell))
    }

    /// The sides with no neighbour, crack faces included.
    pub fn boundary(&self) -> &[Side] {
        &self.boundary
    }

    /// One side of each labelled edge inside the body. That side alone bears the edge's condition.
    pub fn lines(&self) -> &[Side] {
        &self.lines
    }

    /// The sides that may bear a condition: those with no neighbour, and the [`lines`](Self::lines).
    pub fn bearing_sides(&self) -> impl Iterator<Item = Side> + '_ {
        self.boundary.iter().chain(&self.lines).copied()
    }

    /// Whether a side is one of those.
    #[inline]
    pub fn is_bearing(&self, side: Side) -> bool {
        self.across(side).is_none() || self.lines.binary_search(&side).is_ok()
    }

    /// The vertices at the start and the end of a side.
    #[inline]
    pub fn ends(&self, side: Side) -> [u32; 2] {
        self.cells[side.cell()].ends(side.index())
    }

    /// The positions of the start and the end of a side.
    pub fn segment(&self, side: Side) -> [Point; 2] {
        self.ends(side).map(|vertex| self.points[vertex as usize])
    }

    /// The point of a side that is nearest to a given one, and its distance.
    pub fn foot(&self, side: Side, point: Point) -> (Point, f64) {
        let geometry = self.geometry(side.cell());
        let foot = geometry.on_side(side.index(), geometry.nearest_on_side(side.index(), point)).0;
        (foot, (foot - point).norm())
    }

    /// The same edge seen from the neighbour.
    #[inline]
    pub fn across(&self, side: Side) -> Option<Side> {
        Some(self.twins[side.0 as usize]).filter(|twin| twin.0 != NONE)
    }

    /// The side of the same cell that starts where this one ends.
    pub fn next(&self, side: Side) -> Side {
        Side::new(side.cell(), self.cells[side.cell()].shape().next(side.index()))
    }

    /// The side of the same cell that ends where this one starts.
    pub fn previous(&self, side: Side) -> Side {
        Side::new(side.cell(), self.cells[side.cell()].shape().previous(side.index()))
    }

    /// The sides that leave the start of `first`, anticlockwise from it, up to the boundary or once around.
    pub fn fan(&self, first: Side) -> impl Iterator<Item = Side> + '_ {
        std::iter::successors(Some(first), move |&side| self.across(self.previous(side)).filter(|&s| s != first))
    }

    /// The boundary side that starts where this boundary side ends.
    pub fn boundary_after(&self, side: Side) -> Side {
        let mut next = self.next(side);
        while let Some(twin) = self.across(next) {
            next = self.next(twin);
        }
        next
    }

    /// The boundary side that ends where this boundary side starts.
    pub fn boundary_before(&self, side: Side) -> Side {
        self.previous(self.fan(side).last().unwrap_or(side))
    }

    /// What a side is part of.
    pub fn mark(&self, side: Side) -> Option<Mark> {
        self.marks.get(&edge_key(self.ends(side))).copied()
    }

    /// Whether a side is a face of a crack.
    pub fn is_crack_face(&self, side: Side) -> bool {
        matches!(self.mark(side), Some(Mark::Crack { .. }))
    }

    /// The region of a cell.
    #[inline]
    pub fn region(&self, cell: usize) -> u32 {
        self.cells[cell].region
    }

    /// Whether another region lies across a side.
    #[inline]
    pub fn is_interface(&self, side: Side) -> bool {
        self.across(side).is_some_and(|twin| self.region(twin.cell()) != self.region(side.cell()))
    }

    /// Each edge between two regions, as the side of the later one.
    pub fn interfaces(&self) -> impl Iterator<Item = Side> + '_ {
        let later = (0..self.cells.len()).filter(|&cell| self.region(cell) > 0).flat_map(|cell| self.sides_of(cell));
        later.filter(|&side| self.across(side).is_some_and(|twin| self.region(twin.cell()) < self.region(side.cell())))
    }

    /// The number of triangles, with a quadrilateral as two.
    pub fn triangle_count(&self) -> usize {
        self.cells.iter().map(|cell| cell.vertices().len() - 2).sum()
    }

    /// Labels a side of the boundary.
    pub fn label(&mut self, side: Side, label: u32) {
        self.set_mark(side, Mark::Boundary(label));
    }

    /// Marks a side that has no neighbour, or relabels one of the [`lines`](Self::lines).
    pub fn set_mark(&mut self, side: Side, mark: Mark) {
        self.marks.insert(edge_key(self.ends(side)), mark);
    }

    /// For each cell the number of its connected part, and how many parts there are.
    pub fn parts(&self) -> (Vec<u32>, usize) {
        let mut parts = Sets::new(self.cells.len());
        for side in self.sides() {
            self.across(side).into_iter().for_each(|twin| parts.join(side.cell(), twin.cell()));
        }
        parts.numbered(|_| true)
    }

    /// Takes the labels off the [`lines`](Self::lines) whose labels are `unwanted`, and returns them.
    pub fn unlabel_lines(&mut self, unwanted: impl Fn(u32) -> bool) -> Vec<(Side, u32)> {
        let mut taken = Vec::new();
        for side in std::mem::take(&mut self.lines) {
            match self.mark(side) {
                Some(Mark::Boundary(label)) if unwanted(label) => {
                    self.marks.remove(&edge_key(self.ends(side)));
                    taken.push((side, label));
                }
                _ => self.lines.push(side),
            }
        }
        taken
    }

    /// Labels edges inside the body, each given by either of its sides.
    pub fn label_lines(&mut self, labels: impl IntoIterator<Item = (Side, u32)>) {
        for (side, label) in labels {
            self.label(side, label);
            self.lines.extend(self.across(side).map(|twin| twin.min(side)));
        }
        self.lines.sort_unstable();
        self.lines.dedup();
    }

    /// Gives a cell to a region.
    pub fn set_region(&mut self, cell: usize, region: u32) {
        self.cells[cell].region = region;
    }

    /// The lowest and the highest corner of the vertices' bounding box.
    pub fn bounds(&self) -> [Point; 2] {
        bounds_of(self.boundary.iter().map(|&side| self.segment(side)[0]))
    }

    /// The area.
    pub fn area(&self) -> f64 {
        (0..self.cells.len()).map(|cell| self.geometry(cell).area()).sum()
    }
}
