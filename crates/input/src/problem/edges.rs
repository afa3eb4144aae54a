//! Vertices, and the edges between them: straight, arcs, splines and formulas, with fillets at the corners.

use super::json::Node;
use super::kind::{Kind, name, number, positive, record};
use super::shapes::{point, round_off};
use crate::error::{Result, figure, quote};
use crate::limits::COORDINATE;
use crate::{Edge, Formula, Outline, Point};
use pufem_curve::plane::{Bounds, cross, distance, dot, middle, step, sub, unit};
use pufem_curve::{Curve, Ends, FilletFault, FollowFault, Spline, arc_through, fillet, follow};

/// How far typed decimals may put an end off its circle or its formula, in sizes of the curve. (0.707, 0.707) is 1.5e-4
/// off the unit circle.
const TYPING_ERROR: f64 = 2e-4;
/// The most places at which the formulas of one curve may change branch.
const MAX_BREAKS: usize = 1000;

/// A vertex, with the edge that starts there.
#[derive(Clone, Default)]
pub struct Vertex {
    at: Point,
    name: Option<String>,
    fillet: Option<f64>,
    course: Course,
}

#[derive(Clone, Default)]
enum Course {
    #[default]
    Straight,
    About(Point),
    Through(Point),
    Spline(Vec<Point>),
    /// x and y as formulas of t, which they take as their x, and its range.
    Formulas([Formula; 2], [f64; 2]),
}

pub fn edge_name() -> Kind<Option<String>> {
    let checked = name().then(|name, node| {
        if name == "all" { Err(node.error("\"all\" means the whole boundary; choose another name")) } else { Ok(name) }
    });
    checked.optional()
}

fn arc() -> Kind<Course> {
    record!({
        center: point().optional(), "The centre. The edge is the shorter arc about it.";
        through: point().optional(), "A point on the arc, which may then have any length.";
    } |node| match (center, through) {
        (Some(center), None) => Ok(Course::About(center)),
        (None, Some(through)) => Ok(Course::Through(through)),
        _ => Err(node.error("give exactly one of \"center\" and \"through\"")),
    })
}

fn formulas() -> Kind<Course> {
    let of_t = || {
        Kind::new(&["number", "string"], "a formula of t", |node| {
            node.context.scope.compile_in_t(node.text(), &node.key).map_err(|error| node.locate(error))
        })
    };
    record!({
        x: of_t(), "x as a formula of t.";
        y: of_t(), "y as a formula of t.";
        t: number().pair("[from, to]"), "The values of t at this vertex and at the next.";
    } |_node| Ok(Course::Formulas([x, y], t)))
}

pub fn vertex() -> Kind<Vertex> {
    let full = record!({
        at: point(), "The vertex.";
        name: edge_name(), "The name of the edge that starts here.";
        fillet: positive().optional(), "Rounds the corner with this radius.";
        arc: arc().optional(), "Makes the edge that starts here an arc.";
        spline: point().list().map(Course::Spline).optional(), "Makes it a spline through these points between its ends.";
        curve: formulas().optional(), "Makes it the curve of two formulas.";
    } |node| match <[Course; 1]>::try_from([arc, spline, curve].into_iter().flatten().collect::<Vec<_>>()) {
        Ok([course]) => Ok(Vertex { at, name, fillet, course }),
        Err(courses) if courses.is_empty() => Ok(Vertex { at, name, fillet, course: Course::Straight }),
        Err(_) => Err(node.error("an edge has one shape; keep one of \"arc\", \"spline\" and \"curve\"")),
    });
    point().map(|at| Vertex { at, ..Vertex::default() }).or(full)
}

/// The edges round some vertices. Repeated vertices are dropped, the closing one among them.
pub fn ring(vertices: Vec<Vertex>, node: &Node) -> Result<Outline> {
    let following = vertices.iter().cycle().skip(1).take(vertices.len());
    let edges = edges(&vertices, following, true, node)?;
    let curves = || edges.iter().flat_map(|edge| &edge.curves);
    if curves().count() < 3 && curves().all(|curve| curve.bend.is_straight()) {
        return Err(node.error("an outline needs three different vertices, or two and an arc"));
    }
    Ok(edges)
}

/// The curves from the first vertex to the last.
pub fn chain(vertices: Vec<Vertex>, node: &Node) -> Result<Vec<Curve>> {
    for (k, (vertex, node)) in vertices.iter().zip(node.items()).enumerate() {
        let is_last = k + 1 == vertices.len();
        if vertex.name.is_some() {
            return Err(node.near("name").error("the edges of a path have no names; remove this one"));
        }
        if is_last && !matches!(vertex.course, Course::Straight) || (k == 0 || is_last) && vertex.fillet.is_some() {
            return Err(node.error(
                "the path ends here; put a shape on the vertex where its edge starts, and a fillet on a corner",
            ));
        }
    }
    let edges = edges(&vertices, vertices.iter().skip(1), false, node)?;
    if edges.is_empty() {
        return Err(node.error("a path needs at least two different points"));
    }
    let mut curves: Vec<Curve> = edges.into_iter().flat_map(|edge| edge.curves).collect();
    curves[0].start = vertices[0].at;
    Ok(curves)
}

fn edges<'a>(
    vertices: &[Vertex],
    following: impl Iterator<Item = &'a Vertex>,
    is_closed: bool,
    node: &Node,
) -> Result<Vec<Edge>> {
    let noise = round_off(vertices.iter().map(|vertex| vertex.at));
    let nodes: Vec<Node> = node.items().collect();
    let mut edges: Vec<Edge> = Vec::new();
    // The vertex at which each edge starts.
    let mut starts = Vec::new();
    for (k, (vertex, next)) in vertices.iter().zip(following).enumerate() {
        let is_loop = matches!(vertex.course, Course::Spline(_) | Course::Formulas(..));
        if distance(vertex.at, next.at) > noise || is_loop {
            edges.push(Edge {
                curves: vertex.curves(next.at, &nodes[k])?,
                number: edges.len(),
                name: vertex.name.clone(),
            });
            starts.push(k);
        } else if !vertex.says_no_more_than(next) {
            return Err(nodes[k].error(
                "the edge that starts here has no length, since the next vertex is the same; put \"name\", \"fillet\" and \
                 \"arc\" on the vertex where their edge starts, and write a full circle as {\"circle\": ...}",
            ));
        }
    }
    // Each edge ends exactly where the next starts, though a vertex between them was dropped.
    let count = edges.len();
    for k in (0..count).filter(|&k| is_closed || k + 1 < count) {
        let start = edges[(k + 1) % count].curves[0].start;
        edges[k].curves.last_mut().into_iter().for_each(|last| last.end = start);
    }
    let mut arcs: Vec<Option<Edge>> = vec![None; count];
    for k in 0..count {
        if let Some(radius) = vertices[starts[k]].fillet {
            let node = nodes[starts[k]].near("fillet");
            arcs[k] = Some(round(&mut edges, (k + count - 1) % count, k, radius, &node)?);
        }
    }
    let with_arcs = arcs.into_iter().zip(edges).flat_map(|(arc, edge)| arc.into_iter().chain([edge]));
    Ok(with_arcs.filter(|edge| !edge.curves.is_empty()).collect())
}

/// Shortens two edges to make room for a fillet between them, and returns that.
fn round(edges: &mut [Edge], before: usize, after: usize, radius: f64, node: &Node) -> Result<Edge> {
    let outcome = if before == after {
        Err(FilletFault::NoCorner)
    } else {
        fillet(&edges[before].curves, &edges[after].curves, radius)
    };
    let rounded = outcome.map_err(|fault| match fault {
        FilletFault::NoCorner => node.error("the edges make no corner here; remove the fillet"),
        FilletFault::TooLarge(largest) => {
            let most = largest.map(|largest| format!(", {largest:.6} at most")).unwrap_or_default();
            node.error(format!(
                "a fillet of {} reaches beyond an edge or into the next fillet; make it smaller{most}",
                figure(radius)
            ))
        }
    })?;
    edges[before].curves = rounded.before;
    edges[after].curves = rounded.after;
    let name = edges[after].name.clone().filter(|name| Some(name) == edges[before].name.as_ref());
    Ok(Edge { curves: rounded.arc, number: edges[after].number, name })
}

impl Vertex {
    /// Whether nothing is lost when it is dropped for another in the same place.
    fn says_no_more_than(&self, other: &Self) -> bool {
        let same_course = match (&self.course, &other.course) {
            (Course::Straight, _) => true,
            (Course::About(a), Course::About(b)) | (Course::Through(a), Course::Through(b)) => a == b,
            _ => false,
        };
        same_course
            && (self.name.is_none() || self.name == other.name)
            && (self.fillet.is_none() || self.fillet == other.fillet)
    }

    fn curves(&self, end: Point, node: &Node) -> Result<Vec<Curve>> {
        let start = self.at;
        match &self.course {
            Course::Straight => Ok(vec![Curve::segment(start, end)]),
            Course::About(center) => {
                Ok(vec![Curve::about(start, end, arc_center(start, end, *center, &node.near("arc"))?)])
            }
            Course::Through(through) => arc_through(start, *through, end).ok_or_else(|| {
                node.near("arc").error(format!(
                    "no arc from {start:?} to {end:?} passes through {through:?}; give a point between its ends"
                ))
            }),
            Course::Spline(between) => {
                spline([&[start], &between[..], &[end]].concat(), Ends::NotAKnot, &node.near("spline"))
            }
            Course::Formulas(formulas, range) => traced(formulas, *range, [start, end], &node.near("curve")),
        }
    }
}

/// The point nearest to `center` that is equally far from both ends.
fn arc_center(start: Point, end: Point, center: Point, node: &Node) -> Result<Point> {
    let [first, second] = [start, end].map(|point| distance(point, center));
    let ends = format!("the arc from {start:?} to {end:?}");
    if (first - second).abs() > TYPING_ERROR * first.max(second) {
        let cure = match (first - second).abs() < 0.05 * first {
            true => "make these equal, with more digits or a formula",
            false => "check the centre, and put \"arc\" on the vertex where the arc starts",
        };
        let [first, second] = [first, second].map(figure);
        return Err(node.error(format!("{ends} has its ends {first} and {second} from the centre; {cure}")));
    }
    let tangent = unit(sub(end, start));
    let offset = sub(center, middle(start, end));
    if cross(offset, tangent).abs() <= TYPING_ERROR * first {
        let cure = "give a point on it as \"through\" in place of the centre";
        return Err(node.error(format!("{ends} is a half circle, which could lie on either side; {cure}")));
    }
    Ok(if (first - second).abs() <= 4.0 * f64::EPSILON * first {
        center
    } else {
        step(center, tangent, -dot(offset, tangent))
    })
}

/// The cubic spline through some points, of which repeated ones count once.
pub fn spline(mut points: Vec<Point>, ends: Ends, node: &Node) -> Result<Vec<Curve>> {
    let noise = round_off(points.iter().copied());
    points.dedup_by(|a, b| distance(*a, *b) <= noise);
    let is_closed = matches!(ends, Ends::Closed);
    if is_closed && points.len() > 1 && distance(points[0], points[points.len() - 1]) <= noise {
        points.pop();
    }
    if points.len() < 2 + usize::from(is_closed) {
        return Err(node.error("the spline has too few different points; add some"));
    }
    let chain = Spline::through(&points, ends).chain(|point| point, 30 * points.len() + 1000);
    let chain = chain.ok().filter(|chain| !chain.is_empty());
    chain.ok_or_else(|| node.error("the spline folds back on itself; space its points more evenly, and in order"))
}

/// The values of t from `from` to `to` between which two formulas keep their branches.
fn knots(formulas: &[Formula; 2], [from, to]: [f64; 2]) -> Vec<f64> {
    let mut knots = vec![from];
    let mut pending = vec![[from, to]];
    let resolution = 4.0 * f64::EPSILON * from.abs().max(to.abs());
    let mut budget = if formulas.iter().any(Formula::is_piecewise) { 100 * MAX_BREAKS } else { 0 };
    while budget > 0
        && let Some([a, b]) = pending.pop()
    {
        budget -= 1;
        let middle = 0.5 * (a + b);
        if Formula::branch(&formulas.each_ref(), [[a.min(b), 0.0], [a.max(b), 0.0]]).is_some() {
            continue;
        }
        if (b - a).abs() > resolution {
            pending.extend([[middle, b], [a, middle]]);
        } else if [knots[knots.len() - 1], to].iter().all(|knot| (knot - middle).abs() > 1e3 * resolution) {
            knots.push(middle);
        }
    }
    knots.truncate(MAX_BREAKS);
    knots.push(to);
    knots
}

/// The curve of two formulas, with its ends drawn onto the vertices that they just miss.
fn traced(formulas: &[Formula; 2], [from, to]: [f64; 2], ends: [Point; 2], node: &Node) -> Result<Vec<Curve>> {
    let exact = |t: f64| formulas.each_ref().map(|formula| formula.eval([t, 0.0, 0.0]));
    let undefined = |t: f64| {
        node.error(format!(
            "the formulas give no point below {COORDINATE:e} at t = {}; check them and the range",
            figure(t)
        ))
    };
    let size = Bounds::around((0..=16).map(|k| exact(from + (to - from) * f64::from(k) / 16.0)), 0.0).diagonal();
    for (t, vertex) in [from, to].into_iter().zip(ends) {
        if !exact(t).iter().all(|part| part.abs() < COORDINATE) {
            return Err(undefined(t));
        }
        if distance(exact(t), vertex) > TYPING_ERROR * size {
            let cure = "let t run from this vertex to the next, and make the vertices its ends";
            return Err(node.error(format!(
                "at t = {} the curve is at {:?}, not at the vertex {vertex:?}; {cure}",
                figure(t),
                exact(t)
            )));
        }
    }
    let misses = [sub(ends[0], exact(from)), sub(ends[1], exact(to))];
    let at = |t: f64| {
        let share = (t - from) / (to - from);
        step(step(exact(t), misses[0], 1.0 - share), misses[1], share)
    };
    let scope = &node.context.scope;
    let mut chain =
        follow(at, &knots(formulas, [from, to]), scope.spans_allowed(formulas)).map_err(|fault| match fault {
            FollowFault::Undefined(t) => undefined(t),
            FollowFault::Jumps(t) => node
                .error(format!("the curve jumps at t = {t:.6}; end it there, and join the parts by a straight edge")),
            FollowFault::TooIntricate => {
                node.error(format!("{} is too intricate to follow; smooth it", quote(formulas[1].text())))
            }
        })?;
    scope.spend_on_spans(formulas, chain.len()).map_err(|error| node.locate(error))?;
    let first = chain.first_mut().ok_or_else(|| node.error("the curve has no length; check the range of t"))?;
    first.start = ends[0];
    chain.last_mut().into_iter().for_each(|last| last.end = ends[1]);
    Ok(chain)
}
