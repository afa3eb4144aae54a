//! Whether the segment of a condition is on the boundary or inside the body.

use super::{Arrangement, Piece};
use crate::scale::TYPED_GAP;
use crate::{Drawing, Path, Role, Source};
use pufem_curve::plane::{Bounds, cross, distance, norm, unit};
use pufem_curve::{Curve, Point};

/// A segment that runs this close to the boundary, in sizes of the body and in its own lengths, is a stretch of it that
/// was typed with few digits.
const ROUNDED: f64 = 1e-4;
const ROUNDED_OF_LENGTH: f64 = 1e-2;

/// What became of a segment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    /// Its ends, which have been moved onto the boundary if they just missed it.
    pub ends: [Point; 2],
    /// Whether it follows no boundary and no crack. It is then a line of the mesh, as far as it is in the body.
    pub is_inner: bool,
}

impl Segment {
    pub(super) fn path(&self, key: &str) -> Path {
        let mut path = Path::new(Role::Line, key, self.is_inner.then(|| Curve::segment(self.ends[0], self.ends[1])));
        path.strokes.iter_mut().for_each(|stroke| stroke.is_used = true);
        path
    }

    /// Moves each end onto the line of the nearest of these curves.
    fn settle(&mut self, curves: &[&Curve]) {
        for end in &mut self.ends {
            if let Some(curve) = curves.iter().min_by(|a, b| a.distance(*end).total_cmp(&b.distance(*end))) {
                *end = curve.at(curve.locate(*end).along);
            }
        }
    }
}

/// How far a straight piece is from a segment where they overlap; none if they do not.
fn gap(segment: &Curve, piece: &Piece, typed: f64) -> Option<f64> {
    let curve = &piece.curve;
    let is_parallel = cross(unit(segment.chord()), unit(curve.chord())).abs() < 0.1;
    let [a, b] = [curve.start, curve.end].map(|end| segment.locate(end));
    let [from, to] = [a.along.min(b.along).max(0.0), a.along.max(b.along).min(1.0)];
    let offset = |along: f64| (a.offset + (b.offset - a.offset) * (along - a.along) / (b.along - a.along)).abs();
    let bulge = curve.bend.spread().into_iter().fold(0.0, f64::max) * norm(curve.chord()) / 4.0;
    let gap = offset(from).max(offset(to)) + bulge;
    let least_overlap = typed.min(0.5 * norm(curve.chord())).min(0.5 * segment.length());
    (is_parallel && (to - from) * segment.length() > least_overlap.max(10.0 * gap)).then_some(gap)
}

/// The segments, as judged from an arrangement that has only their ends, and warnings for those that were moved.
pub fn resolve(drawing: &Drawing, arrangement: &Arrangement) -> (Vec<Segment>, Vec<String>) {
    let mut segments = arrangement.segments.clone();
    let mut warnings = Vec::new();
    if segments.is_empty() {
        return (segments, warnings);
    }
    let (index, scale) = (arrangement.index(), &arrangement.scale);
    let typed = TYPED_GAP * scale.size;
    for (segment, (key, _)) in segments.iter_mut().zip(&drawing.segments) {
        let line = Curve::segment(segment.ends[0], segment.ends[1]);
        let rounded =
            if scale.is_asked { scale.snap } else { (ROUNDED * scale.size).min(ROUNDED_OF_LENGTH * line.length()) };
        let near =
            index.meeting(Bounds::around(segment.ends, rounded.max(typed))).into_iter().map(|k| &arrangement.pieces[k]);
        let along: Vec<(f64, &Piece)> = near.filter_map(|piece| Some((gap(&line, piece, typed)?, piece))).collect();
        let least = |is_face: bool| {
            let kind = along.iter().filter(|entry| (entry.1.source != Source::Inner) == is_face);
            kind.map(|entry| entry.0).fold(f64::INFINITY, f64::min)
        };
        let (to_face, to_interface) = (least(true), least(false));
        // Under a very thin coating, the interface is meant if it is much the nearer.
        let is_on_interface = to_interface <= typed && 10.0 * to_interface.max(scale.tolerance) < to_face;
        segment.is_inner = is_on_interface || to_face > rounded.max(typed);
        let gap = if segment.is_inner { to_interface } else { to_face };
        if typed < gap && gap <= rounded {
            let targets = along
                .iter()
                .filter(|entry| entry.0 <= rounded && (entry.1.source == Source::Inner) == segment.is_inner);
            segment.settle(&targets.map(|entry| &entry.1.curve).collect::<Vec<_>>());
        }
        if segment.ends != [line.start, line.end] {
            let moved = distance(segment.ends[0], line.start).max(distance(segment.ends[1], line.end));
            let place = scale.place(segment.ends[0]);
            warnings
                .push(format!("{key}: the segment from {place} missed its edge by {moved:.1e}, and was moved onto it"));
        }
    }
    (segments, warnings)
}
