//! The faults that show before the drawing is cut into pieces.

use crate::curve::{self, Curve};
use crate::path::{Part, Path};
use crate::plane::{cross, distance, sub, unit};
use crate::scale::{RANGE, Scale};
use crate::{Drawing, Edge, Error, Point};

/// How much the distances of an arc's ends from its centre may differ, relative to the radius.
const RADIUS_MISMATCH: f64 = 1e-3;
/// Lines and centres stay within this many sizes of the body. From further away, round-off hides their crossings.
const FARTHEST: f64 = 1e6;
const CLOSER: &str = "move it closer";
const STRAIGHTEN: &str = "draw so flat an arc as a straight edge";

/// The outline, holes, cracks and regions, in that order.
pub fn paths(drawing: &Drawing) -> Result<(Vec<Path>, Scale), Error> {
    let rings = || {
        let holes = drawing.holes.iter().enumerate().map(|(k, ring)| (Part::Hole(k), ring));
        let regions = drawing.regions.iter().enumerate().map(|(k, ring)| (Part::Region(k), ring));
        [(Part::Outline, &drawing.outline)].into_iter().chain(holes).chain(regions)
    };
    rings().try_for_each(|(part, ring)| edges(part, ring, &Scale::unknown(drawing)))?;
    let scale = Scale::new(drawing)?;
    let pole = drawing.outline[0].start;
    let mut paths = Vec::new();
    for (part, ring) in rings() {
        edges(part, ring, &scale)?;
        for edge in ring {
            near(part, edge.start, pole, &scale, CLOSER)?;
            edge.center.map_or(Ok(()), |center| near(part, center, pole, &scale, STRAIGHTEN))?;
        }
        paths.push(Path::new(part, curve::ring(ring).collect()));
        simple(&paths[paths.len() - 1], &scale)?;
    }
    let regions = paths.split_off(1 + drawing.holes.len());
    holes(&paths, &scale)?;
    for (k, points) in drawing.cracks.iter().enumerate() {
        paths.push(crack(Part::Crack(k), points, &scale)?);
        points.iter().try_for_each(|&point| near(Part::Crack(k), point, pole, &scale, CLOSER))?;
    }
    paths.extend(regions);
    Ok((paths, scale))
}

fn in_range(part: Part, mut points: impl Iterator<Item = Point>) -> Result<(), Error> {
    match points.find(|point| !point.iter().all(|x| x.abs() < RANGE)) {
        Some([x, y]) => Err(Error::new(part, format!("({x:e}, {y:e}) is out of range; stay below {RANGE:e}"))),
        None => Ok(()),
    }
}

/// Refuses a point that is too far from `pole`, a vertex of the outline.
fn near(part: Part, point: Point, pole: Point, scale: &Scale, cure: &str) -> Result<(), Error> {
    if distance(point, pole) <= FARTHEST * scale.size {
        return Ok(());
    }
    let place = scale.place(point);
    Err(Error::new(part, format!("{place} is more than {FARTHEST:e} times the body's size away; {cure}")))
}

fn edges(part: Part, ring: &[Edge], scale: &Scale) -> Result<(), Error> {
    let fault = |message| Err(Error::new(part, message));
    if ring.len() < 2 {
        return fault("has zero area; give at least three vertices, or two and an arc".into());
    }
    in_range(part, ring.iter().flat_map(|edge| [Some(edge.start), edge.center]).flatten())?;
    for (k, &Edge { start, center }) in ring.iter().enumerate() {
        let next = (k + 1) % ring.len();
        let end = ring[next].start;
        if distance(start, end) <= 2.0 * scale.tolerance {
            let place = scale.place(start);
            return fault(format!("vertices {k} and {next} are both at {place}; remove one (a ring closes by itself)"));
        }
        let Some(center) = center else { continue };
        let (from, to) = (distance(start, center), distance(end, center));
        let arc = || format!("the arc of edge {k} from {} to {}", scale.place(start), scale.place(end));
        if (from - to).abs() > RADIUS_MISMATCH * from.min(distance(start, end)) {
            return fault(format!("{} has its ends {from} and {to} from the centre; make them equal", arc()));
        }
        if Curve::new(start, end, Some(center)).sweep.abs() > std::f64::consts::PI - 1e-9 {
            return fault(format!("{} is a half circle, which could lie on either side; add a vertex on it", arc()));
        }
    }
    Ok(())
}

/// The first contact between two curves that `allowed` does not excuse.
fn first_contact(
    curves: &[Curve],
    scale: &Scale,
    allowed: impl Fn(usize, usize, Point) -> bool,
) -> Option<(usize, usize, String)> {
    let (i, j, point) = curve::contacts(curves, scale.tolerance).find(|&(i, j, point)| !allowed(i, j, point))?;
    Some((i, j, scale.place(point)))
}

fn simple(ring: &Path, scale: &Scale) -> Result<(), Error> {
    let curves = &ring.curves;
    let (pole, axis) = (curves[0].start, unit(sub(curves[0].end, curves[0].start)));
    let flat = curves.iter().flat_map(Curve::hull).all(|p| cross(axis, sub(p, pole)).abs() <= scale.tolerance);
    let joint = |i: usize, j: usize, point| (i + 1) % curves.len() == j && point == curves[j].start;
    if !flat && let Some((i, j, place)) = first_contact(curves, scale, |i, j, p| joint(i, j, p) || joint(j, i, p)) {
        let cure = "list the vertices in order around it, and keep its edges apart";
        return Err(Error::new(ring.part, format!("crosses itself: edges {i} and {j} meet at {place}; {cure}")));
    }
    if flat || ring.area().abs() <= 0.25 * scale.tolerance * curves.iter().map(Curve::length).sum::<f64>() {
        let message = format!("has zero area near {}; move its vertices off one line", scale.place(pole));
        return Err(Error::new(ring.part, message));
    }
    Ok(())
}

fn holes(rings: &[Path], scale: &Scale) -> Result<(), Error> {
    let curves: Vec<Curve> = rings.iter().flat_map(|ring| ring.curves.iter().copied()).collect();
    let names: Vec<(Part, usize)> = rings.iter().flat_map(|r| (0..r.curves.len()).map(|edge| (r.part, edge))).collect();
    if let Some((i, j, place)) = first_contact(&curves, scale, |i, j, _| names[i].0 == names[j].0) {
        let ((other, theirs), (hole, mine)) = (names[i], names[j]);
        let cure = if other == Part::Outline { "draw it as a notch of the outline" } else { "draw the two as one" };
        let fault = format!("edge {mine} crosses or touches edge {theirs} of {other} at {place}");
        return Err(Error::new(hole, format!("{fault}; move the hole clear, or {cure}")));
    }
    for hole in &rings[1..] {
        let point = hole.curves[0].start;
        let fault = if !rings[0].encloses(point) {
            "lies outside geometry.outline".to_string()
        } else if let Some(other) = rings[1..].iter().find(|other| other.part != hole.part && other.encloses(point)) {
            format!("lies inside {}", other.part)
        } else {
            continue;
        };
        let place = scale.place(point);
        return Err(Error::new(hole.part, format!("{fault}, at {place}; move it into the body or remove it")));
    }
    Ok(())
}

fn crack(part: Part, points: &[Point], scale: &Scale) -> Result<Path, Error> {
    in_range(part, points.iter().copied())?;
    if points.len() < 2 {
        return Err(Error::new(part, "has no length; give its path at least two points"));
    }
    let curves: Vec<Curve> = points.windows(2).map(|ends| Curve::new(ends[0], ends[1], None)).collect();
    if let Some(k) = curves.iter().position(|curve| curve.length() <= 2.0 * scale.tolerance) {
        let place = scale.place(points[k]);
        return Err(Error::new(part, format!("points {k} and {} are both at {place}; remove or move one", k + 1)));
    }
    Ok(Path::new(part, curves))
}
