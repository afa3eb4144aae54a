//! The mesh of an arrangement.

use crate::arrangement::{Arrangement, Piece};
use crate::mesh::{Home, Mesh, NONE};
use crate::quality::Quality;
use crate::strips::{Families, Layout, Stretching};
use crate::{Error, Owner, Point, improve, refine, seed};
use pufem_curve::Bend;
use pufem_curve::plane::distance;
use std::sync::Arc;

/// The bound on the work of meshing, as triangles: so many in any case, and so many more for each piece, which is
/// enough to grade the mesh from the smallest feature to the body's size.
const LEAST_LIMIT: usize = 200_000;
const LIMIT_PER_PIECE: usize = 400;
/// Vertices and triangles are numbered with 32 bits, and this many take 2 GB.
const MAX_TRIANGLES: usize = 20_000_000;
/// The width of a narrower cell, in sizes of the body, is mostly round-off.
const NARROWEST: f64 = 1e-14;

/// What a mesh edge follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// The boundary of the body.
    Boundary,
    /// A line inside the body: an interface between regions, or one on which a condition acts.
    Inner,
    /// A crack, whether or not it lies along an interface.
    Crack {
        /// The index of the crack.
        crack: usize,
        /// The stroke of its path.
        segment: usize,
    },
}

/// A mesh edge that follows the drawing.
#[derive(Clone, Debug, PartialEq)]
pub struct MarkedEdge {
    /// Its ends.
    pub vertices: [u32; 2],
    /// Its shape from the first to the second.
    pub bend: Bend,
    /// What it follows.
    pub source: Source,
    /// The strokes that run along it.
    pub owners: Arc<[Owner]>,
}

/// A cell of a thin layer or a cusp. Straight lines join the points of its two long sides that have equal parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Slender {
    /// Its vertices, anticlockwise. The first side is a long one. A triangle starts at its cusp.
    pub corners: Vec<u32>,
    /// 0, or `k + 1` for region `k`.
    pub region: u32,
}

/// A conforming mesh of a drawing. Cracks are not opened.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Triangulation {
    /// The positions of the vertices.
    pub vertices: Vec<Point>,
    /// The vertices of each well-shaped triangle, anticlockwise.
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle 0, or `k + 1` where `k` is the last region that holds it.
    pub regions: Vec<u32>,
    /// The other cells.
    pub slender: Vec<Slender>,
    /// Every edge on a boundary, crack or inner line, once.
    pub edges: Vec<MarkedEdge>,
}

/// How fine a mesh is to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sizing {
    /// As coarse as the shapes allow, with long cells in every thin part, for it will be refined where it has to be.
    Coarsest,
    /// As few well-shaped triangles as can be. Only a part that would take thousands gets long cells, and many of them.
    WellShaped,
    /// The same, with edges about this long.
    Size(f64),
}

impl Arrangement {
    /// The mesh, or after a bounded amount of work the feature that is too small to be meshed.
    pub fn triangulate(&self, sizing: Sizing) -> Result<Triangulation, Error> {
        let size = if let Sizing::Size(size) = sizing { Some(size) } else { None };
        let asked = size.map_or(Ok(0), |size| self.triangles_for(size))?;
        let limit = (LEAST_LIMIT + LIMIT_PER_PIECE * self.pieces.len() + 4 * asked).min(MAX_TRIANGLES);
        let freely = Stretching { slenderness: 32.0, cells: 1.0, size: size.unwrap_or(f64::INFINITY) };
        let sparingly = Stretching { slenderness: 2000.0, cells: 64.0, ..freely };
        let [first, second] = if sizing == Sizing::Coarsest { [freely, sparingly] } else { [sparingly, freely] };
        self.attempt(size, first, limit).or_else(|error| self.attempt(size, second, limit).map_err(|_| error))
    }

    /// About how many triangles a size needs. Refuses one that is meaningless or needs too many.
    fn triangles_for(&self, size: f64) -> Result<usize, Error> {
        let fault = |message| Err(Error::new("discretization.size", message));
        if size.is_nan() || size <= 0.0 {
            return fault(format!("is {size}; give a positive length"));
        }
        let length: f64 = self.pieces.iter().map(|piece| piece.curve.length()).sum();
        let count = (self.area / (0.25 * 3f64.sqrt() * size * size)).max(length / size / 1.3);
        if count > MAX_TRIANGLES as f64 {
            return fault(format!(
                "{size:e} needs about {count:.1e} triangles, more than {MAX_TRIANGLES}; make it larger"
            ));
        }
        Ok(count as usize)
    }

    fn attempt(&self, size: Option<f64>, stretching: Stretching, limit: usize) -> Result<Triangulation, Error> {
        let layout = Layout::new(self, Some(stretching), limit)?;
        let mut families = Families::new(&layout);
        let mut mesh = seed::triangulate(&layout, &mut families, size, limit)?;
        let quality = Quality::new(&layout, size);
        refine::refine(&mut mesh, &quality, &mut families, limit)?;
        improve::improve(&mut mesh, &quality, &families);
        assemble(mesh, &layout, &families, limit)
    }
}

impl Piece {
    /// The mesh edge between two of its vertices, each given with its parameter.
    pub(crate) fn mark(&self, [(from, a), (to, b)]: [(f64, u32); 2]) -> MarkedEdge {
        MarkedEdge {
            vertices: [a, b],
            bend: self.curve.bend.part(from, to),
            source: self.source,
            owners: self.owners.clone(),
        }
    }
}

/// Joins the triangles and the strips' cells.
fn assemble(mut mesh: Mesh, layout: &Layout, families: &Families, limit: usize) -> Result<Triangulation, Error> {
    mesh.sort();
    // The parameters and the vertices along each piece.
    let mut chains: Vec<Vec<(f64, u32)>> =
        layout.pieces.iter().map(|piece| vec![(0.0, piece.nodes[0]), (1.0, piece.nodes[1])]).collect();
    let mut result = Triangulation::default();
    let mut numbers = Vec::with_capacity(mesh.vertices.len());
    for (vertex, &anchor) in mesh.vertices.iter().zip(&mesh.anchors) {
        let number = result.vertices.len() as u32;
        numbers.push(number);
        if anchor != NONE || vertex.home == Home::Node {
            result.vertices.push(vertex.at);
            if let Home::Piece(piece) = vertex.home {
                chains[piece as usize].push((layout.pieces[piece as usize].curve.locate(vertex.at).along, number));
            }
        }
    }
    for ((piece, chain), k) in layout.pieces.iter().zip(&mut chains).zip(0..).filter(|((piece, _), _)| !piece.is_rung())
    {
        let parameters = families.parameters(k);
        if !piece.has_triangles() {
            chain.extend(parameters.iter().copied().zip(result.vertices.len() as u32..));
            result.vertices.extend(parameters.iter().map(|&t| piece.curve.at(t)));
        } else if families.of(k).is_some() && parameters.len() + 2 != chain.len() {
            return Err(layout.scale.too_close(piece.curve.start));
        }
        if result.vertices.len() > limit {
            return Err(layout.arrangement.too_many(piece.curve.start, limit));
        }
        chain.sort_by(|a, b| a.0.total_cmp(&b.0));
        result.edges.extend(chain.windows(2).map(|pair| piece.mark([pair[0], pair[1]])));
    }
    for (cell, region) in layout.cells.iter().filter_map(|cell| Some((cell, cell.region?))) {
        // Both chains run with the cell to the left of the first.
        let [near, far] = [0, 1].map(|k| {
            let (piece, side) = cell.sides[k];
            let vertices = chains[piece].iter().map(|stop| stop.1);
            if side == k { vertices.collect::<Vec<u32>>() } else { vertices.rev().collect() }
        });
        for (near, far) in near.windows(2).zip(far.windows(2)) {
            let corners = match (near[0] == far[0], near[1] == far[1]) {
                (true, _) => vec![near[0], near[1], far[1]],
                (_, true) => vec![near[1], far[0], near[0]],
                _ => vec![near[0], near[1], far[1], far[0]],
            };
            let is_closed = |k: usize| {
                let [a, b] = [near[k], far[k]].map(|vertex| result.vertices[vertex as usize]);
                near[k] != far[k] && distance(a, b) < NARROWEST * layout.scale.size
            };
            if is_closed(0) || is_closed(1) {
                return Err(layout.scale.too_close(result.vertices[near[0] as usize]));
            }
            result.slender.push(Slender { corners, region });
        }
    }
    result.triangles = mesh.triangles.iter().map(|t| t.corners.map(|vertex| numbers[vertex as usize])).collect();
    result.regions = mesh.triangles.iter().map(|triangle| triangle.region).collect();
    Ok(result)
}
