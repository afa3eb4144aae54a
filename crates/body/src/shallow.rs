//! Telling a crack that barely enters an outline from one that misses it.

use super::drawn;
use pufem_error::Error;
use pufem_input::{Outline, Problem};
use pufem_mesh::Point;

/// A crack that enters by less than this share of its last segment may have its end joined to the boundary.
const SHALLOW: f64 = 2e-3;
/// Below this share, the end is on the boundary to round-off.
const ON_BOUNDARY: f64 = 1e-12;

/// The refusal of a crack as outside the body, with its true cause if an end of that crack is just inside.
pub(super) fn explain(error: Error, problem: &Problem, outline: &Outline, holes: &[Outline]) -> Error {
    let encloses = |ring: &Outline, at: Point| pufem_outline::contains(&drawn::ring(ring), at.into());
    let is_inside = |at: Point| encloses(outline, at) && !holes.iter().any(|hole| encloses(hole, at));
    let message = error.to_string();
    for (k, crack) in problem.cracks.iter().enumerate() {
        if !message.starts_with(&format!("cracks[{k}]")) || !message.contains("outside") {
            continue;
        }
        let last = crack.path.len() - 1;
        for [end, before] in [[0, 1], [last, last - 1]].map(|ends| ends.map(|i| Point::from(crack.path[i]))) {
            if is_inside(end.lerp(&before, ON_BOUNDARY)) && !is_inside(end.lerp(&before, SHALLOW)) {
                return Error::Input(format!(
                    "cracks[{k}]: it enters the body by so small a share of its length that its end at ({}, {}) counts \
                     as on the boundary; if so shallow a crack is meant, start its path on the boundary",
                    end.x, end.y
                ));
            }
        }
    }
    error
}
