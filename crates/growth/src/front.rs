//! The ends of the cracks, and what the last solve says of them.

use super::collision::Segment;
use super::law::equivalent_k;
use pufem_goals::{Report, Tip};
use pufem_input::Crack;
use pufem_mesh::{Point, cross};
use pufem_model::Model;

/// A kink below this many radians is taken for the error of K2, so that a symmetric crack stays exactly straight.
const NO_KINK: f64 = 1e-4;
/// A tip is unloaded when G times the body's size is below this share of the energy.
const UNLOADED: f64 = 1e-12;

/// An end of a crack that is a tip.
#[derive(Clone, Copy, Debug)]
pub(super) struct Front {
    pub crack: usize,
    /// Whether it is the start of the path.
    pub is_start: bool,
    pub at: Point,
    /// The unit vector along which it will grow.
    pub heading: Point,
    /// The equivalent K; zero if it is closed or unloaded.
    pub k: f64,
    /// The advance that is due but not made.
    pub owed: f64,
}

impl Front {
    pub fn is_same_end(&self, other: &Self) -> bool {
        (self.crack, self.is_start) == (other.crack, other.is_start)
    }

    pub fn extend(&self, paths: &mut [Vec<[f64; 2]>], to: Point) {
        let path = &mut paths[self.crack];
        path.insert(if self.is_start { 0 } else { path.len() }, to.into());
    }
}

/// The end of a path that is at a point, as a front at rest.
pub(super) fn end_at(paths: &[Vec<[f64; 2]>], point: [f64; 2], size: f64) -> Option<Front> {
    let ends = paths.iter().enumerate().flat_map(|(crack, path)| {
        [(true, 0, 1), (false, path.len() - 1, path.len() - 2)].map(|(is_start, end, before)| {
            let (at, before) = (Point::from(path[end]), Point::from(path[before]));
            Front { crack, is_start, at, heading: (at - before).normalize(), k: 0.0, owed: 0.0 }
        })
    });
    let distance = |end: &Front| (end.at - Point::from(point)).norm();
    ends.min_by(|a, b| distance(a).total_cmp(&distance(b))).filter(|end| distance(end) <= 2.0 * Model::TYPED * size)
}

/// The tips of a report that are ends of the paths.
pub(super) fn fronts(paths: &[Vec<[f64; 2]>], report: &Report, size: f64) -> Vec<Front> {
    let front = |tip: &Tip| {
        let end = end_at(paths, tip.at, size)?;
        let kink = Some(tip.kink_angle.to_radians()).filter(|kink| kink.abs() > NO_KINK).unwrap_or(0.0);
        let k = if tip.g * size > UNLOADED * report.energy.abs() { equivalent_k(tip) } else { 0.0 };
        Some(Front { heading: nalgebra::Rotation2::new(kink) * end.heading, k, ..end })
    };
    report.tips.iter().filter_map(front).collect()
}

pub(super) fn segments(paths: &[Vec<[f64; 2]>]) -> Vec<Segment> {
    paths.iter().flat_map(|path| path.windows(2)).map(|pair| [pair[0].into(), pair[1].into()]).collect()
}

/// The crack along a path, without the points where it runs straight on: a mesh would have to follow them.
pub(super) fn along(crack: &Crack, path: &[[f64; 2]]) -> Crack {
    let turns = |three: &&[[f64; 2]]| {
        let [a, b, c] = [0, 1, 2].map(|i| Point::from(three[i]));
        cross((b - a).normalize(), (c - b).normalize()).abs() > 1e-9 || (b - a).dot(&(c - b)) < 0.0
    };
    let kinks = path.windows(3).filter(turns).map(|three| three[1]);
    Crack { path: [path[0]].into_iter().chain(kinks).chain([path[path.len() - 1]]).collect(), ..crack.clone() }
}
