//! The working coordinates, and the limit on size.

use crate::Result;
use crate::error::refuse;
use pufem_input::{Extent, Geometry, Outline, Physics, Place, Problem};
use pufem_mesh::Point;

/// The most unknowns of any solve.
const MAX_UNKNOWNS: f64 = 1e8;
/// The least memory that an unknown needs, with its share of the factor.
const BYTES_PER_UNKNOWN: f64 = 500.0;

/// Refuses a problem that cannot fit, before anything is allocated. A cell counts as half a quadrilateral.
pub(crate) fn check_size(what: &str, physics: Physics, triangles: f64, order: usize) -> Result<()> {
    let unknowns = triangles * (order * order) as f64 / if physics == Physics::Diffusion { 2.0 } else { 1.0 };
    let needed = unknowns * BYTES_PER_UNKNOWN;
    if unknowns > MAX_UNKNOWNS || (unknowns > 1e5 && needed > pufem_solve::available_memory() as f64) {
        let (needed, free) = (needed / 1e9, pufem_solve::available_memory() as f64 / 1e9);
        refuse!(
            "{what}: about {unknowns:.1e} unknowns would need {needed:.1} GB of memory or more; {free:.1} GB is free, \
             and the limit is {MAX_UNKNOWNS:e} unknowns. Use a coarser mesh or a lower order"
        );
    }
    Ok(())
}

/// The origin to work from: zero, unless the body is so far from it that its cells would lose digits.
pub(super) fn origin_for(points: impl Iterator<Item = Point>) -> Point {
    let empty = [Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY)];
    let [low, high] = points.fold(empty, |[low, high], p| [low.inf(&p), high.sup(&p)]);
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
