//! A first look at the whole field: each kind of peak, sampled on a lattice in every subcell.

use crate::apexes::Regime;
use crate::reader::{ON_SIDE, Reader, corner_at, side_coordinates};
use pufem_assembly::Sampler;
use pufem_error::Result;
use pufem_mesh::{Point, Shape, Side};
use pufem_model::{Derived, PeakKind, Response};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// An enriched singular point is stood in for by the point this share of the way to the subcell's centre.
const NEAR_APEX: f64 = 1e-4;

/// A stress that rises by less than this share on the way there has no singularity to speak of.
pub(super) const NO_RISE: f64 = 1e-3;

/// The lattice of one shape.
pub(super) struct Pattern {
    pub points: Vec<Point>,
    /// By point.
    neighbours: Vec<Vec<usize>>,
    /// By side, its points from start to end.
    sides: Vec<Vec<usize>>,
    /// By point, each side that it is on and its place there.
    places: Vec<Vec<(usize, usize)>>,
}

impl Pattern {
    fn new(shape: Shape, divisions: usize) -> Self {
        let all = (0..=divisions).flat_map(|j| (0..=divisions).map(move |i| (i, j)));
        let steps: Vec<(usize, usize)> = all.filter(|(i, j)| shape == Shape::Quad || i + j <= divisions).collect();
        let points: Vec<Point> =
            steps.iter().map(|&(i, j)| Point::new(i as f64, j as f64) / divisions as f64).collect();
        let near = |a: usize| {
            let touches = |b: &usize| steps[a].0.abs_diff(steps[*b].0).max(steps[a].1.abs_diff(steps[*b].1)) == 1;
            (0..steps.len()).filter(touches).collect()
        };
        let mut sides = vec![vec![0; divisions + 1]; shape.corners()];
        let mut places = vec![Vec::new(); points.len()];
        for (k, side) in (0..points.len()).flat_map(|k| (0..shape.corners()).map(move |side| (k, side))) {
            let (depth, along) = side_coordinates(shape, side, points[k]);
            if depth <= ON_SIDE {
                let place = (along * divisions as f64).round() as usize;
                sides[side][place] = k;
                places[k].push((side, place));
            }
        }
        Self { neighbours: (0..steps.len()).map(near).collect(), points, sides, places }
    }
}

/// One kind of peak on the lattice.
#[derive(Default)]
pub(super) struct Heights {
    /// By node. It is +∞ where the quantity is unbounded, and −∞ at nodes that are left out.
    pub values: Vec<f64>,
    /// By subcell, how much of a difference between its values may be error.
    pub noise: Vec<f64>,
}

/// The nodes of all subcells, one subcell after another. Those of neighbours coincide along their common side.
pub(super) struct Lattice<'a> {
    pub reader: &'a Reader<'a>,
    pub divisions: usize,
    patterns: [Pattern; 2],
    /// By subcell, its first node; and then the number of nodes.
    starts: Vec<usize>,
    /// By node.
    owners: Vec<u32>,
    /// The sides between unlike materials, from both of them.
    interfaces: FxHashSet<Side>,
    /// The vertices of the sides whose traction is known.
    natural_vertices: FxHashSet<u32>,
}

/// What the subcells of a run give: heights by kind, and the integrals of the derived numbers' size and of 1.
type Survey = (Vec<Heights>, [f64; 2]);

impl<'a> Lattice<'a> {
    pub fn new(reader: &'a Reader<'a>) -> Result<Self> {
        let mesh = reader.mesh;
        // A stress has the degree p − 1, so it turns at most p − 2 times along a line.
        let divisions = reader.order.clamp(1, 8);
        let patterns = [Shape::Triangle, Shape::Quad].map(|shape| Pattern::new(shape, divisions));
        let (mut starts, mut owners) = (vec![0], Vec::new());
        for (subcell, cell) in mesh.cells().iter().enumerate() {
            owners.resize(owners.len() + patterns[cell.shape() as usize].points.len(), subcell as u32);
            starts.push(owners.len());
        }
        let one_way = reader.model.material_interfaces(mesh)?;
        // The stress jumps across a loaded line too.
        let interfaces =
            one_way.iter().chain(mesh.lines()).flat_map(|&side| mesh.across(side).into_iter().chain([side])).collect();
        let natural = mesh.boundary().iter().flat_map(|side| reader.natural_sides(side.cell()));
        let natural_vertices = natural.flat_map(|side| mesh.ends(side)).collect();
        Ok(Self { reader, divisions, patterns, starts, owners, interfaces, natural_vertices })
    }

    pub fn pattern(&self, subcell: usize) -> &Pattern {
        &self.patterns[self.reader.shape(subcell) as usize]
    }

    /// A node's subcell and reference point.
    pub fn place(&self, node: usize) -> (usize, Point) {
        let subcell = self.owner(node);
        (subcell, self.pattern(subcell).points[node - self.starts[subcell]])
    }

    pub fn owner(&self, node: usize) -> usize {
        self.owners[node] as usize
    }

    /// The same edge from the neighbour, if a kind is continuous across it.
    pub fn across(&self, side: Side, kind: &PeakKind) -> Option<Side> {
        self.reader.mesh.across(side).filter(|_| !(kind.is_stress && self.interfaces.contains(&side)))
    }

    /// The nodes at the same point in neighbouring subcells.
    fn twins(&self, node: usize, kind: &PeakKind) -> impl Iterator<Item = usize> {
        let subcell = self.owner(node);
        self.pattern(subcell).places[node - self.starts[subcell]].iter().filter_map(move |&(side, place)| {
            let twin = self.across(Side::new(subcell, side), kind)?;
            Some(self.starts[twin.cell()] + self.pattern(twin.cell()).sides[twin.index()][self.divisions - place])
        })
    }

    /// The nodes next to a node in its own subcell, and its twins.
    pub fn neighbours(&self, node: usize, kind: &PeakKind) -> impl Iterator<Item = usize> {
        let first = self.starts[self.owner(node)];
        let own = self.pattern(self.owner(node)).neighbours[node - first].iter().map(move |other| first + other);
        own.chain(self.twins(node, kind))
    }

    /// Whether a point is a vertex of the boundary, seen from a subcell that does not know the traction there. Other
    /// subcells give its stress better.
    pub fn is_second_hand(&self, subcell: usize, at: Point) -> bool {
        let vertex = |corner: usize| self.reader.mesh.cells()[subcell].vertices()[corner];
        corner_at(self.reader.shape(subcell), at).is_some_and(|corner| self.natural_vertices.contains(&vertex(corner)))
            && self.reader.regime_at(subcell, at).is_none()
            && self.reader.natural_side_at(subcell, at).is_none()
    }

    /// Appends a subcell's heights of one kind. `apexes` are its nodes that stand in for enriched singular points.
    fn add_heights(
        &self,
        subcell: usize,
        kind: &PeakKind,
        responses: &[Vec<Response>],
        apexes: &[usize],
        heights: &mut Heights,
    ) {
        let pattern = self.pattern(subcell);
        let first = heights.values.len();
        heights.values.extend(responses[0].iter().map(|response| kind.height(response)));
        let values = &mut heights.values[first..];
        let is_apex = |k: usize| kind.is_stress && apexes.contains(&k);
        let ordinary = || (0..pattern.points.len()).filter(|&k| !is_apex(k));
        let highest = ordinary().map(|k| values[k]).fold(f64::NEG_INFINITY, f64::max);
        let change = |k: usize| responses.get(1).map_or(0.0, |coarse| (values[k] - kind.height(&coarse[k])).abs());
        let noise = ordinary().map(change).fold(0.0, f64::max) + 1e-11 * highest.abs();
        heights.noise.push(noise);
        if self.reader.apexes.regimes(subcell).contains(&Some(Regime::Unresolved))
            && (kind.is_stress || self.reader.apexes.is_concentrated(subcell))
        {
            return values.fill(if kind.is_stress || !self.reader.apexes.is_bounded(subcell) {
                f64::INFINITY
            } else {
                f64::NEG_INFINITY
            });
        }
        if kind.is_stress {
            // A singular point without intensity, as on a crack along the load, must not hide the field's own peak.
            apexes.iter().for_each(|&k| {
                values[k] = if values[k] > highest + noise + NO_RISE * highest.abs() {
                    f64::INFINITY
                } else {
                    f64::NEG_INFINITY
                }
            });
            let corners = pattern.sides.iter().map(|side| side[0]);
            for k in corners.filter(|&k| self.divisions > 1 && self.is_second_hand(subcell, pattern.points[k])) {
                values[k] = f64::NEG_INFINITY;
            }
        }
    }

    fn survey(&self, subcells: std::ops::Range<usize>, kinds: &[PeakKind]) -> Result<Survey> {
        let (reader, mut sampler) = (self.reader, Sampler::default());
        let mut heights: Vec<Heights> = kinds.iter().map(|_| Heights::default()).collect();
        let mut integrals = [0.0; 2];
        for subcell in subcells {
            let (pattern, shape) = (self.pattern(subcell), reader.shape(subcell));
            let regimes = pattern.sides.iter().zip(reader.apexes.regimes(subcell));
            let apexes: Vec<usize> =
                regimes.filter(|own| own.1 == Some(Regime::Unbounded)).map(|own| own.0[0]).collect();
            let mut points = pattern.points.clone();
            apexes.iter().for_each(|&k| points[k] = points[k].lerp(&shape.center(), NEAR_APEX));
            let responses = reader.responses(&mut sampler, subcell, &points)?;
            for (kind, heights) in kinds.iter().zip(&mut heights) {
                self.add_heights(subcell, kind, &responses, &apexes, heights);
            }
            if reader.apexes.regimes(subcell) == [None; 4] {
                let area = reader.mesh.geometry(subcell).diameter().powi(2);
                let derived = (reader.model.results().derived)(&responses[0][points.len() / 2]);
                integrals = [integrals[0] + area * derived.distance(&Derived::default()), integrals[1] + area];
            }
        }
        Ok((heights, integrals))
    }

    /// The heights of each kind, and about the mean size of the derived numbers.
    pub fn sample(&self, kinds: &[PeakKind]) -> Result<(Vec<Heights>, f64)> {
        let count = self.starts.len() - 1;
        let run = (count / 16).clamp(1, 1024);
        let survey = |first: usize| self.survey(first..count.min(first + run), kinds);
        let mut all: Vec<Heights> = kinds.iter().map(|_| Heights::default()).collect();
        let mut sums = [0.0, f64::MIN_POSITIVE];
        for outcome in (0..count).into_par_iter().step_by(run).map(survey).collect::<Vec<_>>() {
            let (heights, integrals) = outcome?;
            sums = [sums[0] + integrals[0], sums[1] + integrals[1]];
            for (all, heights) in all.iter_mut().zip(heights) {
                all.values.extend(heights.values);
                all.noise.extend(heights.noise);
            }
        }
        all.par_iter_mut()
            .zip(kinds)
            .filter(|(_, kind)| kind.is_stress)
            .for_each(|(own, kind)| self.add_jumps(own, kind));
        Ok((all, sums[0] / sums[1]))
    }

    /// A stress that should be continuous is wrong by at least its jump between subcells. After one solve, nothing else
    /// shows its noise.
    fn add_jumps(&self, heights: &mut Heights, kind: &PeakKind) {
        for node in 0..self.owners.len() {
            let jumps = self.twins(node, kind).map(|twin| (heights.values[node] - heights.values[twin]).abs());
            let noise = &mut heights.noise[self.owner(node)];
            *noise = jumps.filter(|jump| jump.is_finite()).fold(*noise, f64::max);
        }
    }
}
