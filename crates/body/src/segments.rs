//! Which sides of the boundary a typed segment means.
//!
//! Both the segment and the nodes may be rounded. A side within the typed distance lies on it. One that misses it by a
//! little more is taken too, with a warning, unless a nearer side lies beside it. One that misses by far more is named.

use pufem_error::{Result, refuse};
use pufem_mesh::{BoundaryLocator, Mesh, Point, Side, distance_to_segment};
use pufem_model::Model;

/// Rounding explains a miss up to this share of the body's size.
const ROUNDED: f64 = 1e-4;
/// A miss up to this share of the segment's length is worth a word.
const NEARLY: f64 = 1e-2;
/// The sines by which a side's direction may differ: one on the segment, which may be tiny, and one that misses it.
const SKEW: [f64; 2] = [0.1, 0.02];

/// A side as seen from a segment.
struct Beside {
    side: Side,
    /// How far along the segment its ends are, ascending.
    span: [f64; 2],
    /// How far to the left they are.
    heights: [f64; 2],
    /// Its largest distance from the segment, within the segment's length.
    miss: f64,
}

impl Beside {
    fn middle(&self) -> f64 {
        (self.span[0] + self.span[1]) / 2.0
    }

    fn height(&self, along: f64) -> f64 {
        let t = (along - self.span[0]) / (self.span[1] - self.span[0]);
        self.heights[0] + t * (self.heights[1] - self.heights[0])
    }
}

/// A segment, and the boundary along it.
pub(super) struct Segment<'a> {
    model: &'a Model,
    mesh: &'a Mesh,
    ends: [Point; 2],
    /// The sides that it means, in part or whole.
    taken: Vec<Beside>,
    /// The nearest side that it all but means.
    missed: Option<Beside>,
    is_on_crack: bool,
}

impl<'a> Segment<'a> {
    pub fn new(model: &'a Model, mesh: &'a Mesh, locator: &BoundaryLocator, ends: [Point; 2]) -> Self {
        let ([a, b], typed) = (ends, model.typed_distance());
        let holds = |[from, to]: [Point; 2], points: [Point; 2]| {
            points.iter().all(|&point| distance_to_segment(point, from, to) <= typed)
        };
        let mut cracks = model.cracks.iter().flat_map(|crack| crack.path.windows(2)).map(|pair| [pair[0], pair[1]]);
        let is_on_crack = cracks.any(|crack| holds(crack, ends) || holds(ends, crack));
        let mut segment = Self { model, mesh, ends, taken: Vec::new(), missed: None, is_on_crack };

        let nearly = (NEARLY * (b - a).norm().min(model.frame.size)).max(typed);
        let rounded = if is_on_crack { typed } else { (ROUNDED * model.frame.size).min(nearly) };
        let sides = locator.near(a, b, nearly).into_iter().filter(|&side| !mesh.is_crack_face(side));
        let all: Vec<Beside> = sides.filter_map(|side| segment.beside(side)).filter(|own| own.miss <= nearly).collect();
        let is_hidden = |own: &Beside| {
            let along = (own.span[0].max(0.0) + own.span[1].min((b - a).norm())) / 2.0;
            let is_nearer = |other: &Beside| other.height(along).abs() + typed / 2.0 < own.height(along).abs();
            all.iter().any(|other| (other.span[0]..=other.span[1]).contains(&along) && is_nearer(other))
        };
        let in_view: Vec<bool> = all.iter().map(|own| own.miss <= typed || !is_hidden(own)).collect();
        let seen = all.into_iter().zip(in_view).filter_map(|(own, in_view)| in_view.then_some(own));
        let (taken, missed): (Vec<Beside>, Vec<Beside>) = seen.partition(|own| own.miss <= rounded);
        segment.taken = taken;
        let overlaps = |own: &Beside| own.span[1].min((b - a).norm()) - own.span[0].max(0.0) > rounded;
        segment.missed = missed.into_iter().filter(overlaps).min_by(|a, b| a.miss.total_cmp(&b.miss));
        segment
    }

    fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }

    /// None if the side does not run along the segment.
    fn beside(&self, side: Side) -> Option<Beside> {
        let (from, direction) = (self.ends[0], (self.ends[1] - self.ends[0]).normalize());
        let [mut start, mut end] = self.mesh.segment(side);
        if (end - start).dot(&direction) < 0.0 {
            (start, end) = (end, start);
        }
        let span = [start, end].map(|at| direction.dot(&(at - from)));
        let heights = [start, end].map(|at| direction.perp(&(at - from)));
        let mut beside = Beside { side, span, heights, miss: 0.0 };
        let middle = self.mesh.geometry(side.cell()).on_side(side.index(), 0.5).0;
        let bulge = distance_to_segment(middle, start, end);
        let within = [span[0].max(0.0), span[1].min(self.length())];
        beside.miss = within.map(|along| beside.height(along).abs()).into_iter().fold(bulge, f64::max);
        let skew = ((heights[1] - heights[0]).abs() + 4.0 * bulge) / (end - start).norm();
        let runs_along = skew < SKEW[usize::from(beside.miss > self.model.typed_distance())];
        (within[0] < within[1] && runs_along).then_some(beside)
    }

    /// The largest distance of a side that it means.
    fn miss(&self) -> f64 {
        self.taken.iter().map(|own| own.miss).fold(0.0, f64::max)
    }

    /// An end this near a vertex means that vertex: it is as uncertain along the segment as across it.
    fn reach(&self) -> f64 {
        self.model.typed_distance().max(2.0 * self.miss())
    }

    /// Whether it follows neither the boundary nor a crack.
    pub fn is_inside(&self) -> bool {
        let is_covered = |own: &Beside| own.span[1].min(self.length()) - own.span[0].max(0.0) > self.reach();
        !self.is_on_crack && !self.taken.iter().any(is_covered)
    }

    /// Whether it runs close to the boundary.
    pub fn all_but_meets_boundary(&self) -> bool {
        self.missed.is_some()
    }

    /// The points of the boundary where it ends within a side.
    pub fn inner_ends(&self) -> Vec<Point> {
        let (reach, mut points) = (self.reach(), Vec::new());
        for (end, along) in self.ends.into_iter().zip([0.0, self.length()]) {
            let split = self.taken.iter().filter(|own| own.span[0] + reach < along && along < own.span[1] - reach);
            points.extend(split.map(|own| self.mesh.foot(own.side, end).0));
        }
        points
    }

    /// Its sides, on a mesh that has vertices at its ends.
    pub fn sides(&self, key: &str, warnings: &mut Vec<String>) -> Result<Vec<Side>> {
        let [from, to] = self.ends.map(|end| self.model.describe(end));
        let segment = format!("the segment from {from} to {to}");
        let covered = self.taken.iter().filter(|own| (0.0..=self.length()).contains(&own.middle()));
        let sides: Vec<Side> = covered.map(|own| own.side).collect();
        let missed = self.missed.as_ref().filter(|_| !self.is_on_crack).map(|own| {
            let [start, end] = self.mesh.segment(own.side);
            format!("the edge at {} misses it by {:.1e}", self.model.describe((start + end) / 2.0), own.miss)
        });
        if sides.is_empty() && !self.is_on_crack {
            let cure = missed.map_or("put it along a straight edge or inside the body".into(), |missed| {
                missed + ", so give more digits, or if it is meant to lie inside a drawn body, set geometry.snap"
            });
            refuse!("{key}: no part of the boundary lies on {segment}; {cure}");
        }
        if let Some(missed) = missed {
            warnings.push(format!(
                "{key}: {segment} lies on the boundary only in part, for {missed}; if that edge is meant too, give \
                 more digits or name it"
            ));
        }
        if self.miss() > self.model.typed_distance() {
            let miss = self.miss();
            warnings.push(format!("{key}: edges up to {miss:.1e} off {segment} are taken to lie on it"));
        }
        if let Some(&end) = self.inner_ends().first() {
            warnings.push(format!(
                "{key}: {segment} ends within an edge at {}, and is taken to end at the nearest vertex; give more digits",
                self.model.describe(end)
            ));
        }
        Ok(sides)
    }
}
