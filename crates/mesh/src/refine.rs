//! Nested refinement: every new cell lies inside an old one, and old vertices keep their numbers.

use crate::editor::{Editor, Inside};
use crate::{Geometry, Locator, Mesh, Point, SNAP, Shape, edge_key};
use rustc_hash::FxHashMap;

/// The way to the longest edge crosses at most so many stacks. Edges can shorten across one, so it might go in circles.
const MAX_STACKS: usize = 50;

/// A wish for small cells around a point.
#[derive(Clone, Copy, Debug)]
pub struct Focus {
    /// The point.
    pub at: Point,
    /// It concerns the cells within this many of their own diameters.
    pub within: f64,
    /// They are to be no larger than this.
    pub size: f64,
}

impl Focus {
    /// Whether a cell is too large for it.
    pub fn splits(&self, cell: &Geometry) -> bool {
        let diameter = cell.diameter();
        diameter > self.size && cell.distance(self.at) <= (self.within + SNAP) * diameter
    }
}

impl Editor {
    /// Ties go by vertex number, so that round-off cannot decide them.
    fn longest_side(&self, cell: usize) -> usize {
        let rank = |side: &usize| {
            let [a, b] = edge_key(self.cells[cell].ends(*side));
            ((self.points[a as usize] - self.points[b as usize]).norm_squared().to_bits() + (1 << 29)) >> 30
        };
        (0..3).max_by_key(|side| (rank(side), edge_key(self.cells[cell].ends(*side)))).unwrap_or(0)
    }

    /// Whether a side is one that its cell would be split at: a triangle's longest, or a long one of a stretched cell.
    fn is_splittable(&self, cell: usize, side: usize) -> bool {
        match self.cells[cell].shape() {
            Shape::Triangle => self.longest_side(cell) == side,
            Shape::Quad => self.long_side(cell) == Some(side % 2),
        }
    }

    /// One step of Rivara's longest-edge bisection towards splitting `cell`. Angles stay above half the least one.
    fn bisect_towards(&mut self, mut cell: usize) {
        for stacks in 0.. {
            while self.cells[cell].shape() == Shape::Triangle {
                let side = self.longest_side(cell);
                let [a, b] = self.cells[cell].ends(side);
                match self.owner([b, a]) {
                    Some((next, s)) if self.cells[next].shape() == Shape::Quad || self.longest_side(next) != s => {
                        cell = next
                    }
                    _ => {
                        self.split_side(cell, side, 0.5);
                        return;
                    }
                }
            }
            let Some(side) = self.long_side(cell) else { return self.make_triangles(cell) };
            let stack = self.stack(cell, side);
            let mut beyond = self.beyond(&stack).into_iter().flatten();
            match beyond.find(|&(next, s)| !self.is_splittable(next, s)) {
                Some((next, _)) if stacks < MAX_STACKS => cell = next,
                _ => return self.halve_stack(&stack),
            }
        }
    }
}

impl Mesh {
    /// Bisects until no cell is `too_large`, which sees the original cell that holds it, and its map.
    /// Quadrilaterals that must be split become triangles, unless they are slender. Stops early at `max_cells`.
    pub fn refined(&self, max_cells: usize, too_large: impl Fn(usize, &Geometry) -> bool) -> Self {
        let mut editor = Editor::new(self, Inside::Nested);
        let mut cell = 0;
        while cell < editor.cells.len() && editor.cells.len() < max_cells {
            if too_large(editor.parents[cell] as usize, &editor.geometry(cell)) {
                editor.bisect_towards(cell);
            } else {
                cell += 1;
            }
        }
        editor.finish().0
    }

    /// Splits every quadrilateral in two.
    pub fn triangulated(self) -> Self {
        if self.triangle_count() == self.cells.len() {
            return self;
        }
        let mut editor = Editor::new(&self, Inside::Nested);
        (0..self.cells.len()).for_each(|cell| editor.make_triangles(cell));
        editor.finish().0
    }

    /// Splits every cell into quadrilaterals, one at each corner.
    pub fn quadrangulated(&self) -> Self {
        let mut editor = Editor::new(self, Inside::Nested);
        let mut middles: FxHashMap<[u32; 2], u32> = FxHashMap::default();
        for (c, cell) in self.cells.iter().enumerate() {
            let (shape, geometry) = (cell.shape(), self.geometry(c));
            let center = (editor.add_point(geometry.map(&[shape.center()])[0].0), shape.center());
            let mut middle = |side: usize| {
                let vertex = *middles.entry(edge_key(cell.ends(side))).or_insert_with(|| {
                    let vertex = editor.add_point(geometry.on_side(side, 0.5).0);
                    editor.split_mark(cell.ends(side), vertex);
                    vertex
                });
                (vertex, shape.on_side(side, 0.5))
            };
            let child = |i| [(cell.vertices[i], shape.corner(i)), middle(i), center, middle(shape.previous(i))];
            let children: Vec<_> = (0..shape.corners()).map(child).collect();
            editor.replace(c, &children);
        }
        editor.finish().0
    }

    /// Splits cells so that each point within `snap` of the mesh is within `snap` of a vertex, on both faces
    /// of a slit.
    pub fn with_vertices(&self, points: &[Point], snap: f64) -> Self {
        let locator = Locator::new(self);
        let mut editor = Editor::new(self, Inside::Nested);
        for &point in points {
            let near = locator.near(point, point, snap);
            editor.split_boundary(point, &near, snap);
            editor.insert(point, &near, snap);
        }
        editor.finish().0
    }
}
