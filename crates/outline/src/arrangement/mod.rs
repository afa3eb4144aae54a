//! The one step from curves to faces.
//!
//! The strokes become a graph whose ends are shared (`graph`). Its gaps are closed (`snap`), its edges are cut where
//! they meet (`cut`), its faces are found (`faces`) and filled with material (`fill`, `layers`), and the pieces that
//! bound nothing are dropped.

mod check;
mod cut;
mod faces;
mod fill;
mod graph;
mod layers;
mod segments;
mod snap;

pub use segments::Segment;

use crate::index::{Foot, Index};
use crate::scale::{Scale, TYPED_GAP};
use crate::{Drawing, Error, Owner, Path, Role, Source};
use cut::Part;
use faces::Faces;
use graph::Graph;
use pufem_curve::plane::distance;
use pufem_curve::{Curve, Point};
use std::borrow::Cow;
use std::sync::Arc;

/// A stretch of a drawn line that no other line meets.
#[derive(Clone)]
pub(crate) struct Piece {
    pub curve: Curve,
    pub nodes: [u32; 2],
    /// The region number on the left and on the right; `None` outside the body.
    pub sides: [Option<u32>; 2],
    pub source: Source,
    /// Every stroke that runs here. The first gave the piece its shape.
    pub owners: Arc<[Owner]>,
}

/// The lines and points of a drawing that its mesh has to follow. They meet only at their ends.
pub struct Arrangement {
    pub(crate) nodes: Vec<Point>,
    pub(crate) pieces: Vec<Piece>,
    /// The nodes that the drawing's points asked for.
    pub(crate) pinned: Vec<u32>,
    pub(crate) scale: Scale,
    /// The key of each path.
    pub(crate) keys: Vec<String>,
    /// The area of the body.
    pub area: f64,
    /// What became of each segment of the drawing.
    pub segments: Vec<Segment>,
    /// What was moved or left out.
    pub warnings: Vec<String>,
}

impl Drawing {
    /// Checks the drawing, closes its gaps, and finds its body.
    pub fn arrange(&self) -> Result<Arrangement, Error> {
        check::ranges(self)?;
        let scale = Scale::new(self)?;
        check::paths(self, &scale)?;
        let typed: Vec<Segment> = self.segments.iter().map(|&(_, ends)| Segment { ends, is_inner: false }).collect();
        let first = self.arrange_with(&typed, scale)?;
        let (segments, warnings) = segments::resolve(self, &first);
        let mut arrangement = if segments == typed { first } else { self.arrange_with(&segments, scale)? };
        arrangement.warnings.extend(warnings);
        Ok(arrangement)
    }

    fn arrange_with(&self, segments: &[Segment], scale: Scale) -> Result<Arrangement, Error> {
        let mut paths = Cow::Borrowed(&self.paths[..]);
        if segments.iter().any(|segment| segment.is_inner) {
            paths.to_mut().extend(self.segments.iter().zip(segments).map(|((key, _), segment)| segment.path(key)));
        }
        let mut graph = Graph::new(&paths, scale);
        graph.drop_repeated_vertices();
        check::rings(&graph)?;
        snap::close_gaps(&mut graph);
        let mut warnings = Vec::from_iter(snap::near_miss(&graph));
        let mut parts = cut::cut(&mut graph)?;
        layers::drop_stubs(&mut graph, &mut parts);
        let faces = Faces::new(parts.iter().map(|part| (&part.curve, part.nodes)).collect(), graph.nodes.len());
        let materials = fill::fill(&graph, &parts, &faces, &mut warnings)?;
        let sides: Vec<[Option<u32>; 2]> =
            (0..parts.len()).map(|k| faces.beside(k).map(|face| materials[face])).collect();
        check::cracks(&graph, &parts, &sides)?;
        let outer_ends = segments.iter().filter(|segment| !segment.is_inner).flat_map(|segment| segment.ends);
        let points = self.points.iter().copied().chain(outer_ends).filter(|point| point.iter().all(|x| x.is_finite()));
        let points: Vec<Point> = points.collect();
        let is_in_body: Vec<bool> = points.iter().map(|&point| materials[faces.at(point)].is_some()).collect();

        warnings.extend(graph.report());
        let mut arrangement = Arrangement {
            nodes: Vec::new(),
            pieces: kept_pieces(&graph, &parts, &sides),
            pinned: Vec::new(),
            scale,
            keys: paths.iter().map(|path| path.key.clone()).collect(),
            area: 0.0,
            segments: segments.to_vec(),
            warnings,
        };
        arrangement.number_nodes(&graph);
        arrangement.pin(&points, &is_in_body);
        arrangement.area = arrangement.body_area();
        Ok(arrangement)
    }
}

fn source(paths: &[Path], part: &Part, sides: [Option<u32>; 2]) -> Option<Source> {
    let crack = |owner: &Owner| match paths[owner.path].role {
        Role::Crack(crack) => Some(Source::Crack { crack: crack as usize, segment: owner.stroke }),
        _ => None,
    };
    // An outline's edge that ends up inside a union is no edge any more.
    let is_used = |owner: &Owner| {
        let path = &paths[owner.path];
        path.strokes[owner.stroke].is_used && !matches!(path.role, Role::Outline | Role::Hole)
    };
    match sides {
        [None, None] => None,
        [None, _] | [_, None] => Some(Source::Boundary),
        [left, right] => {
            let is_needed = left != right || part.owners.iter().any(is_used);
            part.owners.iter().find_map(crack).or(is_needed.then_some(Source::Inner))
        }
    }
}

/// The parts that the mesh must follow, without the cuts that were made by the others.
fn kept_pieces(graph: &Graph, parts: &[Part], sides: &[[Option<u32>; 2]]) -> Vec<Piece> {
    let sourced =
        parts.iter().zip(sides).filter_map(|(part, &sides)| Some((part, sides, source(graph.paths, part, sides)?)));
    let kept: Vec<_> = sourced.collect();
    let mut degrees = vec![0; graph.nodes.len()];
    kept.iter().flat_map(|entry| entry.0.nodes).for_each(|node| degrees[node as usize] += 1);
    let used = |part: &Part| -> Vec<Owner> {
        part.owners.iter().copied().filter(|owner| graph.stroke(*owner).is_used).collect()
    };
    let runs = kept.chunk_by(|(a, _, first), (b, _, second)| {
        let goes_on = a.edge == b.edge && a.nodes[1] == b.nodes[0] && degrees[b.nodes[0] as usize] == 2;
        goes_on && first == second && used(a) == used(b)
    });
    let piece = |run: &[(&Part, [Option<u32>; 2], Source)]| {
        let (first, sides, source) = run[0];
        let last = run[run.len() - 1].0;
        let bend = graph.edges[first.edge].bend.part(first.range[0], last.range[1]);
        let curve = Curve { start: first.curve.start, end: last.curve.end, bend };
        let is_throughout = |owner: &Owner| run.iter().all(|entry| entry.0.owners.contains(owner));
        let owners = first.owners.iter().copied().filter(is_throughout).collect();
        Piece { curve, nodes: [first.nodes[0], last.nodes[1]], sides, source, owners }
    };
    runs.map(piece).collect()
}

impl Arrangement {
    /// Takes the nodes that the pieces use, in their order.
    fn number_nodes(&mut self, graph: &Graph) {
        let mut numbers = vec![None; graph.nodes.len()];
        for node in self.pieces.iter_mut().flat_map(|piece| &mut piece.nodes) {
            *node = *numbers[*node as usize].get_or_insert_with(|| {
                self.nodes.push(graph.nodes[*node as usize].at);
                self.nodes.len() as u32 - 1
            });
        }
    }

    pub(crate) fn index(&self) -> Index {
        Index::new(self.pieces.iter().map(|piece| piece.curve.bounds(0.0)))
    }

    /// Makes a node for each point that is on a piece, as well as typing allows, or else in the body.
    fn pin(&mut self, points: &[Point], is_in_body: &[bool]) {
        if points.is_empty() {
            return;
        }
        let (index, tolerance) = (self.index(), self.scale.tolerance);
        let reach = TYPED_GAP * self.scale.size;
        let mut known = graph::Places::new(tolerance);
        self.nodes.iter().zip(0..).for_each(|(&at, node)| known.insert(at, node));
        let mut stops: Vec<(usize, f64, u32)> = Vec::new();
        for (&point, &is_in_body) in points.iter().zip(is_in_body) {
            let feet = index.near(point, reach).into_iter().map(|k| Foot::new(k, &self.pieces[k].curve, point));
            let feet: Vec<Foot> = feet.filter(|foot| foot.distance <= reach).collect();
            let ends = feet.iter().flat_map(|foot| self.pieces[foot.item].nodes).map(|node| self.nodes[node as usize]);
            let corner = ends
                .filter(|&end| distance(end, point) <= reach)
                .min_by(|&a, &b| distance(a, point).total_cmp(&distance(b, point)));
            let foot = feet.iter().min_by(|a, b| a.distance.total_cmp(&b.distance));
            let at = match (corner, foot) {
                (Some(corner), _) => corner,
                // A point that is on its piece keeps its own digits.
                (None, Some(foot)) => {
                    self.pieces[foot.item].curve.align(if foot.distance <= 1e-6 * tolerance { point } else { foot.at })
                }
                (None, None) if is_in_body => point,
                (None, None) => continue,
            };
            let node = known.find(at).unwrap_or_else(|| {
                let node = self.nodes.len() as u32;
                self.nodes.push(at);
                known.insert(at, node);
                stops.extend(foot.map(|foot| (foot.item, foot.along, node)));
                node
            });
            self.pinned.push(node);
        }
        stops.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut stops = stops.into_iter().peekable();
        for (k, piece) in std::mem::take(&mut self.pieces).into_iter().enumerate() {
            let inner = std::iter::from_fn(|| stops.next_if(|stop| stop.0 == k)).map(|(_, along, node)| (along, node));
            self.pieces.extend(piece.divided(inner, &self.nodes));
        }
    }

    fn body_area(&self) -> f64 {
        let swept = |piece: &Piece| match piece.sides {
            [Some(_), None] => piece.curve.area(self.nodes[0]),
            [None, Some(_)] => -piece.curve.area(self.nodes[0]),
            _ => 0.0,
        };
        self.pieces.iter().map(swept).sum()
    }

    /// The error for a mesh that outgrew its limit while it was working at `point`. It names the nearest two lines.
    pub(crate) fn too_many(&self, point: Point, limit: usize) -> Error {
        let index = self.index();
        let near = index.nearest(point, |k| Some(&self.pieces[k].curve));
        let across = near.and_then(|near| {
            let is_apart = |piece: &&Piece| piece.nodes.iter().all(|node| !self.pieces[near.item].nodes.contains(node));
            Some((near, index.nearest(near.at, |k| Some(&self.pieces[k]).filter(is_apart).map(|piece| &piece.curve))?))
        });
        let feature = across.map(|(near, far)| {
            let [first, second] = [near, far].map(|foot| &self.keys[self.pieces[foot.item].owners[0].path]);
            format!(", where {first} comes within {:.1e} of {second}", far.distance)
        });
        let cure = "widen that gap, close it with geometry.snap, or use a larger discretization.size";
        let (place, feature) = (self.scale.place(point), feature.unwrap_or_default());
        Error::new("geometry", format!("needs more than {limit} triangles, reached near {place}{feature}; {cure}"))
    }
}

impl Piece {
    /// Its parts between these parameters, which ascend, and the nodes there.
    pub fn divided(&self, inner: impl Iterator<Item = (f64, u32)>, nodes: &[Point]) -> Vec<Self> {
        let mut from = (0.0, self.nodes[0]);
        let part = |to: (f64, u32)| {
            let from = std::mem::replace(&mut from, to);
            let [start, end] = [from, to].map(|stop| nodes[stop.1 as usize]);
            let curve = Curve { start, end, bend: self.curve.bend.part(from.0, to.0) };
            Self { curve, nodes: [from.1, to.1], ..self.clone() }
        };
        inner.chain([(1.0, self.nodes[1])]).map(part).collect()
    }
}
