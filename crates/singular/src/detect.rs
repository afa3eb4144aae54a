//! Finding the vertices where the boundary turns, the condition changes or materials meet.

use pufem_enrich::Corner;
use pufem_error::Result;
use pufem_mesh::{Mark, Mesh, Point, SNAP, Side};
use pufem_model::{Condition, Crack, Law, Model};
use pufem_wedge::{Face, Sector, Wedge};
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// A corner before its modes are known.
pub struct Detected {
    /// The apex and the body around it.
    pub corner: Corner,
    /// The law of each sector at the apex.
    pub laws: Vec<Law>,
}

/// A turn below this is no corner.
const STRAIGHT: f64 = 1e-6;
/// A curved cell with a corner sharper than this fills a cusp. No wedge is like it, so its apex is left to refinement.
const CUSP: f64 = 1e-3;

/// The largest turn of a crack, in radians, that is no corner. Leaving it unenriched changes K by a small multiple of
/// its square, which is kept below the accuracy that the problem asks for.
pub(super) fn slight_kink(model: &Model) -> f64 {
    (2.0 * model.settings.expected_accuracy.sqrt()).clamp(STRAIGHT, 0.05)
}

/// What the slight kinks may add to the relative error of K. In a tip's cell no estimate can see it.
pub fn slight_kink_error(model: &Model) -> f64 {
    let kinks =
        |crack: &Crack| crack.curves().zip(crack.curves().skip(1)).map(|(a, b)| a.kink(&b).abs()).collect::<Vec<_>>();
    let turns = model.cracks.iter().flat_map(kinks);
    0.1 * turns.filter(|&turn| turn <= slight_kink(model)).fold(0.0, f64::max).powi(2)
}

/// The unit tangent of a side at its start (`t` = 0) or its end (1).
fn tangent(model: &Model, mesh: &Mesh, side: Side, t: f64) -> Point {
    let tangent = mesh.geometry(side.cell()).on_side(side.index(), t).1;
    let [start, end] = mesh.segment(side);
    match model.crack_along(mesh, side) {
        // A subcell's side can be too short to have a direction of its own.
        Some(curve) => {
            let along = Point::from(curve.velocity(curve.foot(start.lerp(&end, t).into()))).normalize();
            along * along.dot(&tangent).signum()
        }
        // The tangent vanishes at the corner of a quarter-point cell.
        _ if tangent.norm() < 1e-3 * (end - start).norm() => (end - start).normalize(),
        _ => tangent.normalize(),
    }
}

/// What a boundary side holds, where its tangent is this.
fn face_with(model: &Model, mesh: &Mesh, side: Side, tangent: Point) -> Face {
    let Some(condition) = model.condition(mesh, side) else { return Face::Free };
    match condition.constraints(Point::new(tangent.y, -tangent.x)).next() {
        None => Face::Free,
        Some(_) if condition.dirichlet.len() == model.form().components() => Face::Fixed,
        Some(only) => Face::Held(only.direction.into()),
    }
}

/// What a boundary side holds.
pub fn face(model: &Model, mesh: &Mesh, side: Side) -> Face {
    face_with(model, mesh, side, tangent(model, mesh, side, 0.0))
}

/// Whether the field would be smooth at a vertex if a meshed curve were the true one: like conditions meet on the
/// curve, or it ends at a right angle on a line of symmetry.
fn is_made_by_facets(
    model: &Model,
    vertex: u32,
    angle: f64,
    law: &Law,
    faces: [Face; 2],
    tangents: [Point; 2],
) -> bool {
    let rolls =
        |k: usize| matches!(faces[k], Face::Held(d) if tangents[k].dot(&Point::from(d)).abs() < Model::TYPED_ANGLE);
    if model.facets.contains(&vertex) {
        return (angle - PI).abs() > Model::TYPED_ANGLE && (faces[0] == faces[1] || (rolls(0) && rolls(1)));
    }
    law.medium.is_mirrored_by(rolls(0) || rolls(1))
        && model
            .angle_uncertainties
            .get(&vertex)
            .is_some_and(|uncertainty| (STRAIGHT..1.2 * uncertainty).contains(&(angle - FRAC_PI_2).abs()))
}

/// The curvature that a corner's functions must follow along a side that starts at the apex, or `ends` there.
/// None if they cannot: the side is no circular arc, or it is a roller, whose normal turns.
fn curvature_to_follow(model: &Model, mesh: &Mesh, side: Side, ends: bool) -> Option<f64> {
    let geometry = mesh.geometry(side.cell());
    let is_face = mesh.across(side).is_none();
    if geometry.is_straight(side.index()) || (is_face && face(model, mesh, side) == Face::Free) {
        return Some(0.0);
    }
    let apex = f64::from(ends);
    let out = tangent(model, mesh, side, apex) * (1.0 - 2.0 * apex);
    // That of the circle which has this tangent and passes through a point of the side.
    let [middle, far] = [0.5, 1.0 - apex].map(|t| {
        let chord = geometry.on_side(side.index(), t).0 - mesh.segment(side)[usize::from(ends)];
        2.0 * out.perp(&chord) / chord.norm_squared()
    });
    let rolls = is_face && model.condition(mesh, side).is_some_and(Condition::is_roller);
    (!rolls && (middle - far).abs() * geometry.diameter() < 1e-10).then_some(far)
}

/// The law of a side's subcell at the start of that side.
fn law_at_start<'a>(model: &'a Model, mesh: &Mesh, side: Side) -> Result<Cow<'a, Law>> {
    let at = mesh.segment(side)[0];
    model.law_near(mesh.region(side.cell()), at, mesh.geometry(side.cell()).center() - at)
}

/// The corner whose fan starts with `first`, unless everything is smooth there.
fn corner_at(model: &Model, mesh: &Mesh, first: Side) -> Result<Option<Detected>> {
    let (at, closed) = (mesh.segment(first)[0], mesh.across(first).is_some());
    // On the axis of a body of revolution the body is a cone, and no wedge.
    if model.distance_to_axis(at) == 0.0 {
        return Ok(None);
    }
    let fan: Vec<Side> = mesh.fan(first).collect();
    let last = mesh.previous(fan[fan.len() - 1]);
    let start = tangent(model, mesh, first, 0.0);
    let length = |side: Side| (mesh.segment(side)[1] - mesh.segment(side)[0]).norm();
    let rounding = 16.0 * f64::EPSILON * (1.0 + (at + model.frame.origin).amax() / length(first).min(length(last)));

    let (mut laws, mut regions, mut ends): (Vec<Cow<Law>>, Vec<u32>, Vec<f64>) = Default::default();
    let (mut swept, mut rays) = (0.0, vec![first]);
    for &side in &fan {
        // The chords give the number of turns, and the tangents the angle itself.
        let (out, back) = (mesh.segment(side)[1] - at, mesh.segment(mesh.previous(side))[0] - at);
        swept += out.perp(&back).abs().atan2(out.dot(&back));
        let ray = -tangent(model, mesh, mesh.previous(side), 1.0);
        let mut end = start.perp(&ray).atan2(start.dot(&ray));
        end += TAU * ((swept - end) / TAU).round();
        let square = FRAC_PI_2 * (end / FRAC_PI_2).round();
        let slack = if square == TAU { STRAIGHT } else { 1e-12 };
        end = if (end - square).abs() <= slack + rounding { square } else { end };
        let region = mesh.region(side.cell());
        let law = law_at_start(model, mesh, side)?;
        if laws.last().is_some_and(|last| last.is_like(&law)) {
            ends.pop();
            rays.pop();
        } else {
            laws.push(law);
            regions.push(region);
        }
        ends.push(end);
        rays.push(mesh.previous(side));
    }
    let is_cusp =
        |angle: f64| angle < STRAIGHT || angle < CUSP && fan.iter().any(|side| mesh.geometry(side.cell()).is_curved());
    if std::iter::once(&0.0).chain(&ends).zip(&ends).any(|(from, to)| is_cusp(to - from)) {
        return Ok(None);
    }
    let straight = match [first, last].map(|side| mesh.mark(side)) {
        [Some(Mark::Crack { crack, .. }), Some(Mark::Crack { crack: other, .. })] if crack == other => {
            slight_kink(model).max(model.settings.smooth_kink)
        }
        _ => STRAIGHT,
    };
    let is_straight =
        |angle: f64| (angle - PI).abs() <= straight + rounding || model.facets.contains(&mesh.ends(first)[0]);
    let pressure = |side: Side| match mesh.mark(side) {
        Some(Mark::Crack { crack, .. }) => model.cracks[crack as usize].faces.as_ref().map(|faces| &faces.neumann),
        _ => None,
    };
    let smooth = match ends[..] {
        [_] if closed => true,
        [half, _] if closed => is_straight(half),
        [whole] => {
            is_straight(whole)
                && model.condition_index(mesh, first) == model.condition_index(mesh, last)
                && pressure(first) == pressure(last)
                && (mesh.region(first.cell()) == mesh.region(last.cell()) || !model.prestress.acts())
                && model.break_vertices.iter().all(|vertex| (vertex - at).norm() > SNAP * model.frame.size)
        }
        _ => false,
    };
    if smooth {
        return Ok(None);
    }
    // A roller must be square to the face as the wedge has it, whose angle may have been rounded.
    let finish = -(nalgebra::Rotation2::new(ends[ends.len() - 1]) * start);
    let faces = (!closed).then(|| [face_with(model, mesh, first, start), face_with(model, mesh, last, finish)]);
    if let (Some(faces), [angle], [law]) = (faces, &ends[..], &laws[..])
        && is_made_by_facets(model, mesh.ends(first)[0], *angle, law, faces, [start, finish])
    {
        return Ok(None);
    }
    // A thicker sector is a stiffer one.
    let thinnest = laws.iter().map(|law| law.measure).fold(f64::INFINITY, f64::min);
    let laws: Vec<Law> = laws.iter().map(|law| law.per_measure(thinnest)).collect();
    let sectors = ends.into_iter().zip(&laws).map(|(end, law)| Sector { end, medium: law.medium }).collect();
    let curvatures = rays.iter().enumerate().map(|(k, &side)| curvature_to_follow(model, mesh, side, k > 0)).collect();
    let wedge = Wedge { start: start.y.atan2(start.x), sectors, faces };
    Ok(Some(Detected { corner: Corner { at, fan, wedge, regions, curvatures }, laws }))
}

/// Every corner of a mesh of subcells, on the boundary and inside.
pub fn find(model: &Model, mesh: &Mesh) -> Result<Vec<Detected>> {
    let mut firsts = mesh.boundary().to_vec();
    if model.region_count() > 1 {
        let mut seen: FxHashSet<u32> = firsts.iter().map(|&side| mesh.ends(side)[0]).collect();
        // A junction's angle starts on its first interface anticlockwise from the x axis, whatever the numbering.
        let bearing = |side: &Side| {
            let direction = tangent(model, mesh, *side, 0.0);
            (direction.y.atan2(direction.x) + STRAIGHT).rem_euclid(TAU)
        };
        let mut interfaces: Vec<(f64, Side)> = Vec::new();
        for (side, twin) in mesh.sides().filter(|&s| mesh.is_interface(s)).filter_map(|s| Some((s, mesh.across(s)?))) {
            if !law_at_start(model, mesh, side)?.is_like(&*law_at_start(model, mesh, mesh.next(twin))?) {
                interfaces.push((bearing(&side), side));
            }
        }
        interfaces.sort_by(|a, b| a.0.total_cmp(&b.0));
        firsts.extend(interfaces.into_iter().map(|entry| entry.1).filter(|&side| seen.insert(mesh.ends(side)[0])));
    }
    firsts.into_iter().filter_map(|first| corner_at(model, mesh, first).transpose()).collect()
}
