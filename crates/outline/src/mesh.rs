//! A triangulation that can be edited, a patch at a time.

use crate::Point;
use pufem_curve::plane::{cross, dot, sub};

/// No triangle, piece or region.
pub const NONE: u32 = u32::MAX;

/// Where a vertex belongs, and so how it may move.
#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    /// It is the node of the same number.
    Node,
    Piece(u32),
    Free,
    /// It is free, and in a regular part of the mesh.
    Lattice,
}

#[derive(Clone, Copy)]
pub struct Vertex {
    pub at: Point,
    pub home: Home,
}

/// Side `k` runs from corner `k` to the next corner.
#[derive(Clone, Copy)]
pub struct Triangle {
    pub corners: [u32; 3],
    pub neighbours: [u32; 3],
    /// The piece that each side follows.
    pub pieces: [u32; 3],
    /// `NONE` marks an unused slot.
    pub region: u32,
}

impl Triangle {
    /// The position of one of its vertices.
    pub fn corner(&self, vertex: u32) -> usize {
        usize::from(self.corners[1] == vertex) + 2 * usize::from(self.corners[2] == vertex)
    }

    pub fn side(&self, k: usize) -> [u32; 2] {
        [self.corners[k], self.corners[(k + 1) % 3]]
    }

    /// The same triangle with corner `k` first.
    pub fn rotated(&self, k: usize) -> Self {
        let rotate = |values: [u32; 3]| [values[k], values[(k + 1) % 3], values[(k + 2) % 3]];
        let (corners, neighbours, pieces) = (rotate(self.corners), rotate(self.neighbours), rotate(self.pieces));
        Self { corners, neighbours, pieces, region: self.region }
    }
}

pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<Triangle>,
    /// A triangle at each vertex; `NONE` for a vertex that was removed.
    pub anchors: Vec<u32>,
    vacant: Vec<u32>,
}

impl Mesh {
    /// Takes a Delaunay triangulation, and puts it into a form that does not depend on round-off.
    pub fn new(vertices: Vec<Vertex>, triangles: Vec<Triangle>) -> Self {
        let mut mesh = Self { anchors: vec![NONE; vertices.len()], vertices, triangles, vacant: Vec::new() };
        mesh.sort();
        mesh.make_delaunay((0..mesh.triangles.len() as u32).collect(), |_, _| true);
        mesh.sort();
        mesh
    }

    /// Drops unused slots and orders the triangles by their corners.
    pub fn sort(&mut self) {
        for triangle in &mut self.triangles {
            let [a, b, c] = triangle.corners;
            *triangle = triangle.rotated(triangle.corner(a.min(b).min(c)));
        }
        let mut order: Vec<([u32; 3], u32)> = self.live().map(|t| (self.triangle(t).corners, t)).collect();
        order.sort_unstable();
        let mut numbers = vec![NONE; self.triangles.len()];
        for (&(corners, old), new) in order.iter().zip(0..) {
            numbers[old as usize] = new;
            corners.iter().for_each(|&vertex| self.anchors[vertex as usize] = new);
        }
        let renumbered = |&(_, old): &([u32; 3], u32)| {
            let triangle = self.triangle(old);
            Triangle { neighbours: triangle.neighbours.map(|t| *numbers.get(t as usize).unwrap_or(&NONE)), ..triangle }
        };
        self.triangles = order.iter().map(renumbered).collect();
        self.vacant.clear();
    }

    pub fn live(&self) -> impl Iterator<Item = u32> {
        (0..self.triangles.len() as u32).filter(|&t| self.triangles[t as usize].region != NONE)
    }

    pub fn count(&self) -> usize {
        self.triangles.len() - self.vacant.len()
    }

    pub fn triangle(&self, t: u32) -> Triangle {
        self.triangles[t as usize]
    }

    pub fn at(&self, vertex: u32) -> Point {
        self.vertices[vertex as usize].at
    }

    pub fn home(&self, vertex: u32) -> Home {
        self.vertices[vertex as usize].home
    }

    pub fn positions(&self, triangle: &Triangle) -> [Point; 3] {
        triangle.corners.map(|vertex| self.at(vertex))
    }

    pub fn add(&mut self, vertex: Vertex) -> u32 {
        self.vertices.push(vertex);
        self.anchors.push(NONE);
        self.vertices.len() as u32 - 1
    }

    /// The triangles round a vertex.
    pub fn star(&self, vertex: u32) -> Vec<u32> {
        let first = self.anchors[vertex as usize];
        let mut star = Vec::with_capacity(16);
        star.push(first);
        for shift in [0, 2] {
            let mut t = first;
            loop {
                let triangle = self.triangle(t);
                t = triangle.neighbours[(triangle.corner(vertex) + shift) % 3];
                match t {
                    NONE => break,
                    _ if t == first => return star,
                    _ => star.push(t),
                }
            }
        }
        star
    }

    /// Puts `new` in the place of `old`, and returns their numbers. A side of a new triangle names its neighbour
    /// outside the patch, or `NONE`; neighbours within the patch are found here.
    pub fn replace(&mut self, old: &[u32], new: &[Triangle]) -> Vec<u32> {
        for &t in old {
            self.triangles[t as usize].region = NONE;
            self.vacant.push(t);
        }
        let mut numbers = Vec::with_capacity(new.len());
        let mut open = Vec::with_capacity(3 * new.len());
        for triangle in new {
            let t = self.vacant.pop().unwrap_or_else(|| {
                self.triangles.push(*triangle);
                self.triangles.len() as u32 - 1
            });
            self.triangles[t as usize] = *triangle;
            numbers.push(t);
            for k in 0..3 {
                let [from, to] = triangle.side(k);
                self.anchors[from as usize] = t;
                match self.triangles.get_mut(triangle.neighbours[k] as usize) {
                    Some(outside) => outside.neighbours[outside.corner(to)] = t,
                    None => open.push(([from.min(to), from.max(to)], t, k)),
                }
            }
        }
        open.sort_unstable();
        for pair in open.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let [(_, s, j), (_, t, k)] = [pair[0], pair[1]];
            self.triangles[s as usize].neighbours[j] = t;
            self.triangles[t as usize].neighbours[k] = s;
        }
        numbers
    }

    /// Flips edges, starting from these triangles, where that is Delaunay and `accept` likes both new triangles.
    /// Returns the triangles that were made.
    pub fn make_delaunay(&mut self, mut pending: Vec<u32>, accept: impl Fn(&Self, &Triangle) -> bool) -> Vec<u32> {
        let mut made = Vec::new();
        // Near-ties could make flips go round in a circle.
        let limit = 40 * pending.len() + 1000;
        while let Some(t) = pending.pop().filter(|_| made.len() < limit) {
            let mut flips = (0..3).filter_map(|k| self.flip(t, k));
            if let Some((other, pair)) = flips.find(|(_, pair)| pair.iter().all(|new| accept(self, new))) {
                let new = self.replace(&[t, other], &pair);
                pending.extend(&new);
                made.extend(new);
            }
        }
        made
    }

    /// The neighbour across a side that is not Delaunay, and the two triangles that would replace both.
    fn flip(&self, t: u32, k: usize) -> Option<(u32, [Triangle; 2])> {
        let near = self.triangle(t).rotated(k);
        if near.region == NONE || near.pieces[0] != NONE {
            return None;
        }
        let [a, b, c] = near.corners;
        let far = self.triangles.get(near.neighbours[0] as usize)?;
        let far = far.rotated(far.corner(b));
        let d = far.corners[2];
        let [p, q, r, s] = [a, b, c, d].map(|vertex| self.at(vertex));
        let wanted = in_circle([p, q, r], s).unwrap_or(c.min(d) < a.min(b));
        let half = |corners, first: &Triangle, second: &Triangle| Triangle {
            corners,
            neighbours: [first.neighbours[2], second.neighbours[1], NONE],
            pieces: [first.pieces[2], second.pieces[1], NONE],
            region: near.region,
        };
        (wanted && orient(r, p, s) > 0.0 && orient(s, q, r) > 0.0)
            .then(|| (near.neighbours[0], [half([c, a, d], &near, &far), half([d, b, c], &far, &near)]))
    }
}

/// Twice the signed area of a triangle, with the exact sign.
pub fn orient(a: Point, b: Point, c: Point) -> f64 {
    let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

/// Whether a point beyond the side `a b` is in the circle through `a b c`; `None` if round-off could decide it.
pub fn in_circle([a, b, c]: [Point; 3], point: Point) -> Option<bool> {
    // The side is seen from c and from the point under angles whose sum has this sine, up to a positive factor.
    let [(sin_c, cos_c), (sin_p, cos_p)] =
        [(sub(a, c), sub(b, c)), (sub(b, point), sub(a, point))].map(|(u, v)| (cross(u, v), dot(u, v)));
    let sine = sin_c * cos_p + cos_c * sin_p;
    let scale = (sin_c * cos_p).abs() + (cos_c * sin_p).abs() + (sin_c * sin_p).abs();
    (sine.abs() > 1e-6 * scale).then_some(sine < 0.0)
}
