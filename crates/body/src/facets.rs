//! Telling the facets of a meshed curve from real corners.

use pufem_mesh::{Mesh, Point};
use pufem_model::Model;
use rustc_hash::{FxHashMap, FxHashSet};

/// A turn below this many degrees is never taken for a corner.
const SLIGHT: f64 = 5.0;
/// Up to here, one neighbour that bends the same way shows a curve.
const GENTLE: f64 = 25.0;
/// Up to here, two do. A circle of seven edges turns by 51.4 degrees.
const COARSE: f64 = 52.0;
/// What curved cells and rounded coordinates may add to an angle, in radians.
const ROUNDED: f64 = 1e-3;

/// Records the vertices where the boundary or an interface turns only because it is meshed, the corners where such a
/// curve ends, and how far the true curve may be from its facets.
pub(super) fn find(model: &mut Model, mesh: &Mesh) {
    // For each vertex, its neighbours along those lines and the unit tangents towards them.
    let mut links: FxHashMap<u32, Vec<(u32, Point)>> = FxHashMap::default();
    for side in
        mesh.sides().filter(|&s| mesh.across(s).is_none_or(|twin| mesh.region(twin.cell()) < mesh.region(s.cell())))
    {
        let ([a, b], geometry) = (mesh.ends(side), mesh.geometry(side.cell()));
        links.entry(a).or_default().push((b, geometry.on_side(side.index(), 0.0).1.normalize()));
        links.entry(b).or_default().push((a, -geometry.on_side(side.index(), 1.0).1.normalize()));
    }
    // The turn in degrees, and a vector towards its inside.
    let bend = |vertex: u32| match links[&vertex][..] {
        [(_, a), (_, b)] => (a.perp(&b).abs().atan2(-a.dot(&b)).to_degrees(), a + b),
        _ => (180.0, Point::zeros()),
    };
    let alike = |vertex: u32| {
        let (turn, inside) = bend(vertex);
        let bends_too =
            move |other: &u32| (0.3 * turn..=COARSE).contains(&bend(*other).0) && bend(*other).1.dot(&inside) > 0.0;
        links[&vertex].iter().map(|link| link.0).filter(bends_too)
    };
    let within_curve = |vertex: u32| bend(vertex).0 <= COARSE && alike(vertex).count() == 2;
    let is_facet = |&vertex: &u32| {
        let turn = bend(vertex).0;
        let ends_curve = |other: u32| turn <= GENTLE || (turn <= 1.3 * bend(other).0 && within_curve(other));
        turn <= SLIGHT || within_curve(vertex) || alike(vertex).any(ends_curve)
    };
    let facets: FxHashSet<u32> = links.keys().copied().filter(is_facet).collect();
    let miss = |(&vertex, links): (&u32, &Vec<(u32, Point)>)| {
        let turns = links.iter().filter(|link| facets.contains(&link.0)).map(|link| bend(link.0).0.to_radians());
        (vertex, turns.sum::<f64>() / 2.0 + ROUNDED)
    };
    model.angle_uncertainties = links.iter().filter(|(vertex, _)| !facets.contains(vertex)).map(miss).collect();
    // An arc that turns by t lies t / 8 of its chord's length from it; twice that allows for uneven facets.
    let gap = |&vertex: &u32| {
        let lengths = links[&vertex].iter().map(|link| mesh.points()[link.0 as usize] - mesh.points()[vertex as usize]);
        lengths.map(|chord| chord.norm()).fold(f64::INFINITY, f64::min) * bend(vertex).0.to_radians() / 4.0
    };
    model.facet_gap = facets.iter().map(gap).fold(0.0, f64::max);
    model.facets = facets;
}
