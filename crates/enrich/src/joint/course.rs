//! Which subcells a joint's band runs through.
//!
//! It spreads from the path through the body, so it never leaps a notch or a crack. At an end on the boundary or
//! outside, it goes straight on until all its width has left the body.

use super::band::{Band, Joint};
use super::convex::{clip, has_area, outline, side_line, strip};
use pufem_mesh::{Locator, Mesh, Point, SNAP, Side};
use std::collections::BTreeSet;
use std::sync::Arc;

/// An end this near the boundary, as a fraction of the body's size, was meant to be on it.
const NEARLY_ON: f64 = 1e-5;

/// Why a joint cannot be placed.
#[derive(Clone, Copy, Debug)]
pub enum Misplaced {
    /// Its path misses the body.
    Outside,
    /// The path leaves the body at this end, but the band runs on to where its line comes back in.
    Reenters(Point),
}

/// A joint in a body.
pub struct Course {
    pub(super) band: Arc<Band>,
    pub(super) subcells: BTreeSet<usize>,
    /// The subcells that reach past an end inside the body. The joint does not open on them.
    pub(super) closed: BTreeSet<usize>,
    /// The ends that lie inside the body.
    pub inner_ends: Vec<Point>,
}

/// The subcells that the path itself crosses, short of `slack` at its ends.
fn crossed(joint: &Joint, mesh: &Mesh, locator: &Locator, slack: f64, size: f64) -> BTreeSet<usize> {
    let mut subcells = BTreeSet::new();
    for pair in joint.path.windows(2) {
        let (length, thickness) = ((pair[1] - pair[0]).norm(), SNAP * size);
        let trimmed = slack.min(length / 4.0);
        let line = strip(pair[0], (pair[1] - pair[0]) / length, [trimmed, length - trimmed], thickness);
        let crosses = |subcell: &usize| has_area(&clip(&outline(&mesh.geometry(*subcell)), line));
        subcells.extend(locator.near(pair[0], pair[1], thickness).into_iter().filter(crosses));
    }
    subcells
}

/// The subcells that can be reached from `seeds` without leaving the band.
fn flooded(band: &Band, mesh: &Mesh, seeds: &BTreeSet<usize>) -> BTreeSet<usize> {
    let in_band = |polygon: &[Point]| band.overlaps(polygon).next().is_some();
    let mut open: Vec<usize> = seeds.iter().copied().filter(|&p| in_band(&outline(&mesh.geometry(p)))).collect();
    let mut subcells: BTreeSet<usize> = open.iter().copied().collect();
    while let Some(subcell) = open.pop() {
        for side in mesh.sides_of(subcell) {
            let Some(next) = mesh.across(side).map(Side::cell).filter(|next| !subcells.contains(next)) else {
                continue;
            };
            if side_line(&mesh.geometry(subcell), side.index()).windows(2).any(in_band) {
                subcells.insert(next);
                open.push(next);
            }
        }
    }
    subcells
}

fn is_on_boundary(mesh: &Mesh, locator: &Locator, point: Point, slack: f64) -> bool {
    let sides = locator.near(point, point, slack).into_iter().flat_map(|subcell| mesh.sides_of(subcell));
    sides.filter(|&side| mesh.across(side).is_none()).any(|side| {
        let (cell, index) = (mesh.geometry(side.cell()), side.index());
        (cell.on_side(index, cell.nearest_on_side(index, point)).0 - point).norm() <= slack
    })
}

impl Course {
    /// Follows a joint through the subcells of a body of this size.
    pub fn new(joint: &Joint, mesh: &Mesh, locator: &Locator, size: f64) -> Result<Self, Misplaced> {
        let (slack, reach, ends) = (NEARLY_ON * size, joint.profile.reach, joint.ends());
        let seeds = crossed(joint, mesh, locator, slack, size);
        if seeds.is_empty() {
            return Err(Misplaced::Outside);
        }
        let is_inner =
            |at: Point| !locator.find(at, SNAP * size).is_empty() && !is_on_boundary(mesh, locator, at, slack);
        let inner: Vec<bool> = ends.iter().map(|end| is_inner(end.0)).collect();
        let mut prolonged = [0, 1].map(|k| if inner.get(k) == Some(&false) { reach + 2.0 * slack } else { 0.0 });
        loop {
            let band = Band::new(joint, prolonged);
            let subcells = flooded(&band, mesh, &seeds);
            let beyond = |k: usize, range: [f64; 2], half_width: f64| {
                let limits = strip(ends[k].0, ends[k].1, range, half_width);
                let parts =
                    subcells.iter().map(move |&subcell| (subcell, clip(&outline(&mesh.geometry(subcell)), limits)));
                parts.filter(|(_, part)| has_area(part))
            };
            let past = |k: usize| beyond(k, [prolonged[k], prolonged[k] + reach], reach).map(|(subcell, _)| subcell);
            let outer = || (0..ends.len()).filter(|&k| !inner[k]);
            // The chords of a curved side enclose a little that is not the subcell's, so the true subcell has the last
            // word.
            let is_inside = |(subcell, part): (usize, Vec<Point>)| {
                let middle = part.iter().sum::<Point>() / part.len() as f64;
                locator.find(middle, 2.0 * SNAP * size).iter().any(|found| found.cell == subcell)
            };
            let line = |k: usize| beyond(k, [20.0 * slack, prolonged[k] + reach], SNAP * size);
            if let Some(k) = outer().find(|&k| line(k).any(is_inside)) {
                return Err(Misplaced::Reenters(ends[k].0));
            }
            if let Some(k) = outer().find(|&k| past(k).next().is_some()) {
                prolonged[k] *= 2.0;
                continue;
            }
            let closed = (0..ends.len()).filter(|&k| inner[k]).flat_map(past).collect();
            let inner_ends = ends.iter().zip(&inner).filter(|end| *end.1).map(|(end, _)| end.0).collect();
            return Ok(Self { band: Arc::new(band), subcells, closed, inner_ends });
        }
    }

    /// The distance from a point to the band; zero inside.
    pub fn gap(&self, point: Point) -> f64 {
        self.band.gap(point)
    }

    /// Whether the band runs through a subcell.
    pub fn meets(&self, subcell: usize) -> bool {
        self.subcells.contains(&subcell)
    }

    /// Whether two bands overlap in a subcell.
    pub(super) fn crosses(&self, other: &Self, mesh: &Mesh, subcell: usize) -> bool {
        let polygon = outline(&mesh.geometry(subcell));
        self.band.overlaps(&polygon).any(|part| other.band.overlaps(&part).any(|common| has_area(&common)))
    }
}
