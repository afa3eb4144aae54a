//! The splits from which refinement and cutting are made. Each leaves the mesh conforming.

use crate::{Cell, Geometry, Marks, Mesh, Point, Shape, cross, edge_key};
use rustc_hash::FxHashMap;

/// What the new edges inside a curved cell follow.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Inside {
    /// The cell's own map, so that its children are as well shaped as it is.
    Nested,
    /// Straight lines, as cracks do.
    Straight,
}

pub(crate) struct Editor {
    pub points: Vec<Point>,
    pub cells: Vec<Cell>,
    pub marks: Marks,
    /// The original cell that holds each cell.
    pub parents: Vec<u32>,
    /// The cells added inside each original one; its own index holds one child too.
    added: FxHashMap<u32, Vec<u32>>,
    /// The cell and side to the left of each directed edge.
    owners: FxHashMap<[u32; 2], (usize, usize)>,
    inside: Inside,
}

impl Editor {
    pub fn new(mesh: &Mesh, inside: Inside) -> Self {
        Self {
            points: mesh.points.clone(),
            cells: mesh.cells.clone(),
            marks: mesh.marks.clone(),
            parents: (0..mesh.cells.len() as u32).collect(),
            added: FxHashMap::default(),
            owners: mesh.sides().map(|side| (mesh.ends(side), (side.cell(), side.index()))).collect(),
            inside,
        }
    }

    /// The new mesh, and the original cell that holds each of its cells.
    pub fn finish(self) -> (Mesh, Vec<u32>) {
        (Mesh::new(self.points, self.cells, self.marks).expect("splits keep a mesh conforming"), self.parents)
    }

    pub fn geometry(&self, cell: usize) -> Geometry<'_> {
        self.cells[cell].geometry(&self.points)
    }

    pub fn owner(&self, edge: [u32; 2]) -> Option<(usize, usize)> {
        self.owners.get(&edge).copied()
    }

    /// The cells that an original cell has become.
    pub fn children(&self, parent: usize) -> Vec<usize> {
        let added = self.added.get(&(parent as u32)).into_iter().flatten();
        added.map(|&cell| cell as usize).chain([parent]).collect()
    }

    pub fn add_point(&mut self, point: Point) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    /// Whether a child of a curved quadrilateral would fold with a map of its parent's order. Children keep that order
    /// where they can, for polynomials hold the linear fields only on maps of no higher order than their own.
    fn would_fold<const N: usize>(&self, old: &Cell, children: &[[(u32, Point); N]]) -> bool {
        let folds = |child: &[(u32, Point); N]| {
            let curve = old.geometry(&self.points).curve_of_part(&child.map(|corner| corner.1), 1);
            let cell = Cell { curve, ..Cell::new(&child.map(|corner| corner.0)) };
            cell.geometry(&self.points).determinant_range()[0] <= 0.0
        };
        self.inside == Inside::Nested && old.shape() == Shape::Quad && old.curve.is_some() && children.iter().any(folds)
    }

    /// Replaces a cell by children, each given as its vertices and their reference points in the cell.
    pub fn replace<const N: usize>(&mut self, cell: usize, children: &[[(u32, Point); N]]) {
        let (old, parent) = (self.cells[cell].clone(), self.parents[cell]);
        let shape = old.shape();
        let on_old_side = |a: Point, b: Point| {
            let on = |side, p: Point| cross(shape.on_side(side, 1.0) - shape.corner(side), p - shape.corner(side));
            (0..shape.corners()).any(|side| on(side, a).abs().max(on(side, b).abs()) < 1e-15)
        };
        for side in 0..shape.corners() {
            self.owners.remove(&old.ends(side));
        }
        let times = if self.would_fold(&old, children) { 2 } else { 1 };
        for (k, child) in children.iter().enumerate() {
            let corners = child.map(|corner| corner.1);
            let mut curve = old.geometry(&self.points).curve_of_part(&corners, times);
            if self.inside == Inside::Straight {
                curve = curve.and_then(|curve| curve.of_sides(|s| on_old_side(corners[s], corners[(s + 1) % N])));
            }
            let new = Cell {
                region: old.region,
                curve,
                is_slender: old.is_slender && N == 4,
                ..Cell::new(&child.map(|corner| corner.0))
            };
            let index = if k == 0 { cell } else { self.cells.len() };
            self.owners.extend((0..N).map(|side| (new.ends(side), (index, side))));
            if k == 0 {
                self.cells[cell] = new;
            } else {
                self.cells.push(new);
                self.parents.push(parent);
                self.added.entry(parent).or_default().push(index as u32);
            }
        }
    }

    /// The vertex and the reference point of corner `i`, counted around the cell.
    pub fn corner(&self, cell: usize, i: usize) -> (u32, Point) {
        let shape = self.cells[cell].shape();
        (self.cells[cell].vertices[i % shape.corners()], shape.corner(i % shape.corners()))
    }

    /// Splits a quadrilateral in two at its widest angle; leaves a triangle alone.
    pub fn make_triangles(&mut self, cell: usize) {
        if self.cells[cell].shape() == Shape::Quad {
            let p = self.geometry(cell).points;
            let cosine = |i: usize| (p[(i + 1) % 4] - p[i]).normalize().dot(&(p[(i + 3) % 4] - p[i]).normalize());
            let first = usize::from(cosine(1).min(cosine(3)) < cosine(0).min(cosine(2)) - 1e-6);
            let triangle = |start: usize| [0, 1, 2].map(|i| self.corner(cell, start + i));
            self.replace(cell, &[triangle(first), triangle(first + 2)]);
        }
    }

    /// Hands an edge's mark to its two parts.
    pub fn split_mark(&mut self, [a, b]: [u32; 2], middle: u32) {
        if let Some(mark) = self.marks.remove(&edge_key([a, b])) {
            self.marks.extend([(edge_key([a, middle]), mark), (edge_key([middle, b]), mark)]);
        }
    }

    /// Splits the cells on both sides of a cell's side, a fraction `t` along it. Returns the new vertex.
    pub fn split_side(&mut self, cell: usize, side: usize, t: f64) -> u32 {
        let [a, b] = self.cells[cell].ends(side);
        let middle = self.add_point(self.geometry(cell).on_side(side, t).0);
        self.split_owner([a, b], middle, t);
        self.split_owner([b, a], middle, 1.0 - t);
        self.split_mark([a, b], middle);
        middle
    }

    /// Splits the cell to the left of an edge, if there is one, at a new vertex a fraction `t` along it.
    pub fn split_owner(&mut self, edge: [u32; 2], middle: u32, t: f64) {
        let Some((owner, _)) = self.owner(edge) else { return };
        self.make_triangles(owner);
        let (owner, side) = self.owners[&edge];
        let [start, end, apex] = [0, 1, 2].map(|i| self.corner(owner, side + i));
        let new = (middle, Shape::Triangle.on_side(side, t));
        self.replace(owner, &[[start, new, apex], [new, end, apex]]);
    }

    /// Splits each side without a neighbour that passes within `snap` of a point, and has no end that near it. The
    /// sides are those of the children of these original cells.
    pub fn split_boundary(&mut self, point: Point, near: &[usize], snap: f64) {
        let cells = near.iter().flat_map(|&parent| self.children(parent)).map(|cell| &self.cells[cell]);
        let edges = cells.flat_map(|cell| (0..cell.shape().corners()).map(|side| cell.ends(side)));
        let edges: Vec<[u32; 2]> = edges.filter(|&[a, b]| self.owner([b, a]).is_none()).collect();
        for edge in edges {
            let (cell, side) = self.owners[&edge];
            let t = self.geometry(cell).nearest_on_side(side, point);
            let is_near = |t: f64| (self.geometry(cell).on_side(side, t).0 - point).norm() <= snap;
            if is_near(t) && !is_near(0.0) && !is_near(1.0) {
                self.split_side(cell, side, t);
            }
        }
    }

    /// Makes a point a vertex, if it is within `snap` of the children of these original cells.
    pub fn insert(&mut self, point: Point, near: &[usize], snap: f64) -> Option<u32> {
        let cells: Vec<usize> = near.iter().flat_map(|&parent| self.children(parent)).collect();
        let vertices = cells.iter().flat_map(|&cell| self.cells[cell].vertices().iter().copied());
        let nearest =
            vertices.map(|v| ((self.points[v as usize] - point).norm(), v)).min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, vertex)) = nearest.filter(|(distance, _)| *distance <= snap) {
            return Some(vertex);
        }
        let sides = cells.iter().flat_map(|&cell| (0..self.cells[cell].shape().corners()).map(move |s| (cell, s)));
        let feet = sides.map(|(cell, side)| {
            let t = self.geometry(cell).nearest_on_side(side, point);
            ((self.geometry(cell).on_side(side, t).0 - point).norm(), cell, side, t)
        });
        if let Some((_, cell, side, t)) = feet.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|foot| foot.0 <= snap) {
            return Some(self.split_side(cell, side, t));
        }
        let (cell, at) = cells.iter().find_map(|&cell| Some((cell, self.geometry(cell).find(point)?)))?;
        let center = (self.add_point(point), at);
        let spokes = 0..self.cells[cell].shape().corners();
        let children: Vec<_> = spokes.map(|i| [self.corner(cell, i), self.corner(cell, i + 1), center]).collect();
        self.replace(cell, &children);
        Some(center.0)
    }
}
