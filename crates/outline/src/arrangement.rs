//! Cutting the drawing into pieces that meet only at their ends, and finding what lies beside each.

use crate::curve::{self, Curve};
use crate::path::{Part, Path};
use crate::plane::{distance, step, turn};
use crate::scale::Scale;
use crate::snap::{self, Nodes};
use crate::{Drawing, Error, MarkedEdge, Point, Source, check};
use std::collections::HashMap;

/// An arc that meets another line at less than this angle, in radians, is tangent to it.
const CUSP: f64 = 1e-3;

/// A stretch of a drawn edge that no other line meets.
#[derive(Clone)]
pub struct Piece {
    /// The whole drawn edge.
    pub curve: Curve,
    pub nodes: [u32; 2],
    /// The parameters of the nodes on the curve, ascending.
    pub range: [f64; 2],
    /// The region number on the left and on the right; `None` outside the body.
    pub sides: [Option<u32>; 2],
    /// Every drawn edge that runs here. The first gives the piece its curve and name.
    owners: Vec<Owner>,
}

#[derive(Clone, Copy, PartialEq)]
struct Owner {
    part: Part,
    edge: usize,
    /// Whether the edge runs the way the piece does.
    forward: bool,
}

impl Piece {
    pub fn length(&self) -> f64 {
        self.curve.length() * (self.range[1] - self.range[0])
    }

    /// The mesh edge between two vertices on this piece.
    pub fn mark(&self, vertices: [u32; 2]) -> MarkedEdge {
        MarkedEdge { vertices, source: self.source(), center: self.curve.center }
    }

    fn source(&self) -> Source {
        let Owner { part, edge, .. } = self.owners[0];
        match part {
            Part::Outline => Source::Boundary { ring: 0, edge },
            Part::Hole(k) => Source::Boundary { ring: k + 1, edge },
            Part::Crack(crack) => Source::Crack { crack, segment: edge },
            Part::Region(_) => Source::Interface,
        }
    }

    fn middle(&self) -> Point {
        self.curve.at(0.5 * (self.range[0] + self.range[1]))
    }
}

/// The lines and points that the mesh has to follow.
pub struct Arrangement {
    pub nodes: Vec<Point>,
    pub pieces: Vec<Piece>,
    /// The pieces that end at each node.
    pub incident: Vec<Vec<u32>>,
    pub area: f64,
    pub scale: Scale,
}

impl Arrangement {
    pub fn new(drawing: &Drawing) -> Result<Self, Error> {
        let (mut paths, scale) = check::paths(drawing)?;
        snap::join_cracks(&mut paths, &scale);
        let boundary = &paths[..=drawing.holes.len()];
        let area = boundary[0].area().abs() - boundary[1..].iter().map(|hole| hole.area().abs()).sum::<f64>();
        let mut nodes = crossings(&paths, &scale);
        let pinned = pin(&drawing.points, boundary, &mut nodes, &scale);
        let mut pieces = cut(&paths, &nodes.points, scale.tolerance);
        label(&mut pieces, &paths, &scale)?;
        pieces.retain(|piece| piece.sides != [None; 2]);
        check_cracks(&pieces, &paths, &scale)?;
        pieces.retain(|piece| piece.source() != Source::Interface || piece.sides[0] != piece.sides[1]);
        let mut arrangement = Self { nodes: Vec::new(), pieces: Vec::new(), incident: Vec::new(), area, scale };
        arrangement.adopt(pieces, &nodes.points, &pinned);
        arrangement.check_cusps()?;
        Ok(arrangement)
    }

    /// Takes the pieces, undoing the cuts made by lines that were dropped, and numbers the nodes that remain.
    fn adopt(&mut self, pieces: Vec<Piece>, points: &[Point], pinned: &[u32]) {
        let mut degree = vec![0; points.len()];
        pieces.iter().flat_map(|piece| piece.nodes).for_each(|node| degree[node as usize] += 1);
        pinned.iter().for_each(|&node| degree[node as usize] += 3);
        for piece in pieces {
            match self.pieces.last_mut() {
                Some(last)
                    if last.owners[0] == piece.owners[0]
                        && last.nodes[1] == piece.nodes[0]
                        && degree[piece.nodes[0] as usize] == 2 =>
                {
                    degree[piece.nodes[0] as usize] = 0;
                    (last.nodes[1], last.range[1]) = (piece.nodes[1], piece.range[1]);
                }
                _ => self.pieces.push(piece),
            }
        }
        let mut numbers = vec![None; points.len()];
        let mut number = |node: u32| {
            *numbers[node as usize].get_or_insert_with(|| {
                self.nodes.push(points[node as usize]);
                self.nodes.len() as u32 - 1
            })
        };
        self.pieces.iter_mut().for_each(|piece| piece.nodes = piece.nodes.map(&mut number));
        pinned.iter().for_each(|&node| _ = number(node));
        self.incident = vec![Vec::new(); self.nodes.len()];
        for (k, piece) in self.pieces.iter().enumerate() {
            piece.nodes.iter().for_each(|&node| self.incident[node as usize].push(k as u32));
        }
    }

    /// Each pair of pieces that share a node, with that node and the angle between them there.
    pub fn corners(&self) -> impl Iterator<Item = (u32, [u32; 2], f64)> {
        self.incident.iter().zip(0u32..).flat_map(move |(pieces, node)| {
            let away = move |piece: u32| {
                let piece = &self.pieces[piece as usize];
                let sign = if piece.nodes[0] == node { 1.0 } else { -1.0 };
                step([0.0; 2], piece.curve.tangent(self.nodes[node as usize]), sign)
            };
            let pairs = pieces.iter().enumerate().flat_map(move |(k, &a)| pieces[..k].iter().map(move |&b| [a, b]));
            pairs.map(move |[a, b]| (node, [a, b], turn(away(a), away(b)).abs()))
        })
    }

    fn check_cusps(&self) -> Result<(), Error> {
        for (node, pair, angle) in self.corners() {
            let [a, b] = pair.map(|piece| &self.pieces[piece as usize]);
            if angle < CUSP && (a.curve.center.is_some() || b.curve.center.is_some()) {
                let (mine, theirs, place) = (a.owners[0], b.owners[0], self.scale.place(self.nodes[node as usize]));
                let fault =
                    format!("edge {} is tangent to edge {} of {} at {place}", mine.edge, theirs.edge, theirs.part);
                let cure = "no element fits in the cusp, so leave a small gap or let them meet at an angle";
                return Err(Error::new(mine.part, format!("{fault}; {cure}")));
            }
        }
        Ok(())
    }
}

/// The drawn vertices, and then the places where edges cross.
fn crossings(paths: &[Path], scale: &Scale) -> Nodes {
    let curves: Vec<Curve> = paths.iter().flat_map(|path| &path.curves).copied().collect();
    let mut nodes = Nodes::new(scale.tolerance);
    curves.iter().flat_map(|curve| [curve.start, curve.end]).for_each(|point| _ = nodes.add(point));
    curve::contacts(&curves, scale.tolerance).for_each(|(.., point)| _ = nodes.add(point));
    nodes
}

/// The nodes for those of the points that are in or on the body.
fn pin(points: &[Point], boundary: &[Path], nodes: &mut Nodes, scale: &Scale) -> Vec<u32> {
    let reach = snap::REACH * scale.size;
    let curves = || boundary.iter().flat_map(|ring| &ring.curves);
    let mut pinned = Vec::new();
    for &point in points.iter().filter(|point| point.iter().all(|x| x.is_finite())) {
        if let Some(foot) = snap::nearest(curves().map(|curve| curve.nearest(point)), point, reach) {
            let near = nodes.points.iter().copied().filter(|&node| distance(node, point) <= reach);
            let known = near.filter(|&node| curves().any(|curve| curve.distance(node) <= scale.tolerance));
            let foot = if distance(foot, point) <= 1e-6 * scale.tolerance { point } else { foot };
            let aligned = curves().filter(|c| c.distance(foot) <= scale.tolerance).fold(foot, |p, c| c.align(p));
            pinned.push(nodes.add(snap::nearest(known, point, reach).unwrap_or(aligned)));
        } else if boundary.iter().all(|ring| ring.encloses(point) == (ring.part == Part::Outline)) {
            pinned.push(nodes.add(point));
        }
    }
    pinned
}

/// Cuts every edge at the nodes on it. Edges that run together share their pieces.
fn cut(paths: &[Path], nodes: &[Point], tolerance: f64) -> Vec<Piece> {
    let mut by_x: Vec<(Point, u32)> = nodes.iter().copied().zip(0..).collect();
    by_x.sort_unstable_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    let mut pieces: Vec<Piece> = Vec::new();
    let mut between: HashMap<[u32; 2], Vec<usize>> = HashMap::new();
    for path in paths {
        for (edge, &curve) in path.curves.iter().enumerate() {
            let bounds = curve.bounds(2.0 * tolerance);
            let from = by_x.partition_point(|node| node.0[0] < bounds.low[0]);
            let mut stops: Vec<(f64, u32)> = (by_x[from..].iter().take_while(|node| node.0[0] <= bounds.high[0]))
                .filter(|node| bounds.holds(node.0) && curve.distance(node.0) <= 1.001 * tolerance)
                .map(|&(point, node)| (curve.parameter(point), node))
                .collect();
            stops.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            for pair in stops.windows(2) {
                let [(s, a), (t, b)] = [pair[0], pair[1]];
                let known = between.entry([a.min(b), a.max(b)]).or_default();
                let owner = |forward| Owner { part: path.part, edge, forward };
                if let Some(&same) = known.iter().find(|&&k| curve.distance(pieces[k].middle()) <= 4.0 * tolerance) {
                    let forward = pieces[same].nodes[0] == a;
                    pieces[same].owners.push(owner(forward));
                } else {
                    known.push(pieces.len());
                    pieces.push(Piece {
                        curve,
                        nodes: [a, b],
                        range: [s, t],
                        sides: [None; 2],
                        owners: vec![owner(true)],
                    });
                }
            }
        }
    }
    pieces
}

/// Finds the sides of every piece, and refuses a region that misses the body.
fn label(pieces: &mut [Piece], paths: &[Path], scale: &Scale) -> Result<(), Error> {
    let rings = paths.iter().filter(|path| !matches!(path.part, Part::Crack(_)));
    let rings: Vec<(&Path, bool)> = rings.map(|ring| (ring, ring.area() > 0.0)).collect();
    let mut in_body = vec![false; rings.len()];
    for piece in pieces.iter_mut() {
        let middle = piece.middle();
        for (k, &(ring, anticlockwise)) in rings.iter().enumerate() {
            let along = piece.owners.iter().filter(|owner| owner.part == ring.part);
            // Positive if the ring has its inside on the left; 0 if it passes both ways, at the tip of a spike.
            let winding = along.map(|owner| if owner.forward == anticlockwise { 1 } else { -1 }).reduce(|a, b| a + b);
            let inside = winding.map_or_else(|| [ring.encloses(middle); 2], |winding| [winding > 0, winding < 0]);
            for (side, _) in piece.sides.iter_mut().zip(inside).filter(|(_, inside)| *inside) {
                *side = match ring.part {
                    Part::Outline => Some(0),
                    Part::Region(region) => side.map(|_| region as u32 + 1),
                    _ => None,
                };
                in_body[k] |= side.is_some();
            }
        }
    }
    for (&(ring, _), in_body) in rings.iter().zip(in_body) {
        let mut own = pieces.iter().filter(|piece| piece.owners.iter().any(|owner| owner.part == ring.part));
        if !in_body && !own.all(|piece| matches!(piece.owners[0].part, Part::Hole(_))) {
            return Err(outside(ring, scale));
        }
    }
    Ok(())
}

fn outside(path: &Path, scale: &Scale) -> Error {
    let place = scale.place(path.curves[0].start);
    Error::new(path.part, format!("lies wholly outside the body, at {place}; move it into the body or remove it"))
}

fn check_cracks(pieces: &[Piece], paths: &[Path], scale: &Scale) -> Result<(), Error> {
    for piece in pieces {
        let &[first, Owner { part: crack @ Part::Crack(_), edge, .. }, ..] = &piece.owners[..] else { continue };
        let fault = match first.part {
            part if part == crack => format!("doubles back on its segment {}", first.edge),
            Part::Crack(_) => format!("runs along segment {} of {}", first.edge, first.part),
            part => format!("runs along the boundary (edge {} of {part})", first.edge),
        };
        let place = scale.place(piece.middle());
        return Err(Error::new(
            crack,
            format!("segment {edge} {fault} at {place}; leave that stretch out of the path"),
        ));
    }
    let mut cracks = paths.iter().filter(|path| matches!(path.part, Part::Crack(_)));
    let missing = cracks.find(|crack| pieces.iter().all(|piece| piece.owners[0].part != crack.part));
    missing.map_or(Ok(()), |crack| Err(outside(crack, scale)))
}
