//! Warnings about cracks that the mesh has otherwise than the user may have meant.

use pufem_mesh::{Domain, Mark, Mesh, Point, SNAP, Side};
use pufem_model::{Crack, Model, PointCondition, wording};
use pufem_singular::{SingularPoint, is_slit};

/// A ligament may be a slip of typing if it is below this share of the body's size,
const SLIP_OF_BODY: f64 = 1e-3;
/// and below this share of its crack's length.
const SLIP_OF_CRACK: f64 = 0.02;
/// Six digits leave this share of a coordinate open.
const SIX_DIGITS: f64 = 1e-5;

/// The boundary sides within a distance of a point, each with its own distance.
fn sides_near(domain: &Domain, at: Point, within: f64) -> Vec<(Side, f64)> {
    let mesh = domain.subcells();
    let sides = domain.locator().near(at, at, within).into_iter().flat_map(|subcell| mesh.sides_of(subcell));
    let measured = sides.filter(|&side| mesh.across(side).is_none()).map(|side| (side, mesh.foot(side, at).1));
    measured.filter(|(_, distance)| *distance <= within).collect()
}

fn has_tip_within(points: &[SingularPoint], at: Point, distance: f64) -> bool {
    points.iter().any(|point| is_slit(&point.corner) && (point.corner.at - at).norm() <= distance)
}

/// What the end of a crack's segment all but touches, and the gap: another crack, or else the boundary.
fn near_miss<'a>(model: &'a Model, domain: &Domain, own: [usize; 2], end: Point) -> Option<(Option<&'a Crack>, f64)> {
    let (mesh, reach) = (domain.subcells(), model.typed_distance());
    let rounding = SNAP * model.frame.size;
    let gap_to = |&(side, distance): &(Side, f64)| match mesh.mark(side) {
        Some(Mark::Crack { crack, segment }) if own == [crack as usize, segment as usize] => None,
        Some(Mark::Crack { crack, segment }) => {
            let other = &model.cracks[crack as usize];
            Some((Some(other), other.curve(segment as usize).distance(end.into())))
        }
        _ => Some((None, distance)),
    };
    let (other, gap) = sides_near(domain, end, reach).iter().filter_map(gap_to).min_by(|a, b| a.1.total_cmp(&b.1))?;
    // A mouth is usually typed to a few digits, or lies beyond the boundary.
    let is_mouth =
        || gap <= SIX_DIGITS * (end + model.frame.origin).amax() || domain.locator().find(end, rounding).is_empty();
    (gap > rounding && (other.is_some() || !is_mouth())).then_some((other, gap))
}

/// The ends of paths that stop short of something, and yet are no tips.
fn joined_ends(model: &Model, domain: &Domain, points: &[SingularPoint]) -> Vec<String> {
    let mut warnings = Vec::new();
    for (index, crack) in model.cracks.iter().enumerate() {
        let last = crack.path.len() - 1;
        for (segment, end) in [(0, crack.path[0]), (last - 1, crack.path[last])] {
            if let Some((other, gap)) = near_miss(model, domain, [index, segment], end)
                && !has_tip_within(points, end, gap / 2.0)
            {
                warnings.push(wording::end_joined(&model.frame, crack, end, other, gap));
            }
        }
    }
    warnings
}

/// A tip that is so near another feature that its path may have been meant to reach it.
fn short_tip(model: &Model, mesh: &Mesh, point: &SingularPoint) -> Option<String> {
    let (at, clearance) = (point.corner.at, point.clearance);
    let Some(Mark::Crack { crack, segment }) = mesh.mark(point.corner.fan[0]) else { return None };
    if !is_slit(&point.corner) || clearance >= SLIP_OF_BODY * model.frame.size {
        return None;
    }
    let length: f64 = model.cracks[crack as usize].path.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    let [from, to] = model.crack_segment(crack, segment);
    // The crack's own last kink is no such feature.
    let is_slip = clearance < (SLIP_OF_CRACK * length).min(0.5 * (to - from).norm());
    let is_near = |vertex: &u32| (mesh.points()[*vertex as usize] - at).norm() < 300.0 * clearance;
    (is_slip || model.facets.iter().any(is_near)).then(|| wording::tip_falls_short(&model.frame, at, clearance))
}

/// A condition's point that lies on both faces of a crack. It acts on the first subcell that is found there.
fn point_on_face(model: &Model, domain: &Domain, points: &[SingularPoint], point: &PointCondition) -> Option<String> {
    let (mesh, at, reach) = (domain.subcells(), point.at, model.typed_distance());
    let condition = &model.conditions[point.condition];
    let inward = |&(side, _): &(Side, f64)| {
        let [start, end] = mesh.segment(side);
        Point::new(start.y - end.y, end.x - start.x).normalize()
    };
    let normals: Vec<Point> = sides_near(domain, at, reach).iter().map(inward).collect();
    let normal = normals.iter().find(|a| normals.iter().any(|b| (*a + b).norm() < Model::TYPED_ANGLE))?;
    let found = domain.locator().find(at, reach);
    let holder = found.iter().min_by_key(|found| domain.part(found.cell))?.cell;
    let holds_both =
        condition.is_dirichlet() && found.iter().any(|other| domain.part(other.cell) != domain.part(holder));
    if holds_both || has_tip_within(points, at, reach) {
        return None;
    }
    let inward = normal * normal.dot(&(mesh.geometry(holder).center() - at)).signum();
    Some(wording::point_on_face(&model.frame, condition, at, inward))
}

/// All that the user should know of the cracks of a domain with these singular points.
pub(crate) fn cracks(model: &Model, domain: &Domain, points: &[SingularPoint]) -> Vec<String> {
    let mut warnings = joined_ends(model, domain, points);
    warnings.extend(points.iter().filter_map(|point| short_tip(model, domain.subcells(), point)));
    warnings.extend(model.points.iter().filter_map(|point| point_on_face(model, domain, points, point)));
    warnings
}
