//! The working coordinates.

use pufem_input::{Extent, Geometry, Outline, Place, Problem};
use pufem_mesh::{Point, bounds_of};

/// The origin to work from: zero, unless the body is so far from it that its cells would lose digits.
pub(super) fn origin_for(points: impl Iterator<Item = Point>) -> Point {
    let [low, high] = bounds_of(points);
    // A multiple of a power of two subtracts exactly.
    let grid = (high - low).amax().log2().ceil().exp2();
    ((low + high) / 2.0).map(|c| if c.abs() > 2.0 * grid && grid > 0.0 { (c / grid).round() * grid } else { 0.0 })
}

/// The problem with all its points measured from `origin`.
pub(super) fn moved(problem: &Problem, origin: Point) -> Problem {
    let mut moved = problem.clone();
    let mut rings: Vec<&mut Outline> = Vec::new();
    if let Geometry::Outline { outline, holes } = &mut moved.geometry {
        rings.extend(holes.iter_mut().chain([outline]));
    }
    rings.extend(moved.regions.iter_mut().filter_map(|region| match &mut region.extent {
        Extent::Outline(outline) => Some(outline),
        Extent::Groups(_) => None,
    }));
    let on_rings = rings.into_iter().flatten().flat_map(|edge| edge.center.iter_mut().chain([&mut edge.start]));
    let in_places = moved.boundary.iter_mut().flat_map(|entry| &mut entry.on).flat_map(|place| match place {
        Place::Segment(ends) => &mut ends[..],
        Place::Point(point) => std::slice::from_mut(point),
        Place::All | Place::Name(_) => &mut [],
    });
    let on_cracks = moved.cracks.iter_mut().flat_map(|crack| &mut crack.path);
    let on_joints = moved.joints.iter_mut().flat_map(|joint| &mut joint.path);
    for point in on_rings.chain(in_places).chain(on_cracks).chain(on_joints).chain(&mut moved.probes) {
        *point = [point[0] - origin.x, point[1] - origin.y];
    }
    moved
}
