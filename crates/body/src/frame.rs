//! The working coordinates.

use pufem_input::{Extent, Place, Problem};
use pufem_mesh::{Point, bounds_of};

/// The origin to work from: zero, unless the body is so far from it that its cells would lose digits.
pub(super) fn origin_for(points: impl Iterator<Item = Point>) -> Point {
    let [low, high] = bounds_of(points);
    // A multiple of a power of two subtracts exactly.
    let grid = (high - low).amax().log2().ceil().exp2();
    ((low + high) / 2.0).map(|c| if c.abs() > 2.0 * grid && grid > 0.0 { (c / grid).round() * grid } else { 0.0 })
}

/// The problem with its points measured from `origin`, but for those of its geometry, which has been meshed.
pub(super) fn moved(problem: &Problem, origin: Point) -> Problem {
    let mut moved = problem.clone();
    let rings = moved.regions.iter_mut().filter_map(|region| match &mut region.extent {
        Extent::Outline(outline) => Some(outline),
        Extent::Layer(_) | Extent::Groups(_) => None,
    });
    let curves = rings.flatten().flat_map(|edge| &mut edge.curves);
    for curve in curves.chain(moved.cracks.iter_mut().flat_map(|crack| &mut crack.curved)) {
        *curve = curve.measured_from(origin.into());
    }
    let in_places = moved.boundary.iter_mut().flat_map(|entry| &mut entry.on).flat_map(|place| match place {
        Place::Segment(ends) => &mut ends[..],
        Place::Point(point) => std::slice::from_mut(point),
        Place::All | Place::Name(_) => &mut [],
    });
    let on_cracks = moved.cracks.iter_mut().flat_map(|crack| &mut crack.path);
    let on_joints = moved.joints.iter_mut().flat_map(|joint| &mut joint.path);
    for point in in_places.chain(on_cracks).chain(on_joints).chain(&mut moved.probes) {
        *point = [point[0] - origin.x, point[1] - origin.y];
    }
    moved
}

/// Gives the segments of a problem's conditions these ends, in their order.
pub(super) fn settle_segments(problem: &mut Problem, settled: &[[[f64; 2]; 2]]) {
    let places = problem.boundary.iter_mut().flat_map(|entry| &mut entry.on);
    let segments = places.filter_map(|place| if let Place::Segment(ends) = place { Some(ends) } else { None });
    segments.zip(settled).for_each(|(ends, settled)| *ends = *settled);
}
