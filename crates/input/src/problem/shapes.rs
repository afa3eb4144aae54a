//! Points, paths, outlines and the geometry.

use super::json::Node;
use super::kind::{Kind, name, number_that, positive, record};
use crate::error::{Result, figure};
use crate::limits::COORDINATE;
use crate::text::portable_path;
use crate::{Edge, Geometry, Outline, Point};

/// How far, in radii, typed decimals may put an arc's end off its circle. (0.707, 0.707) is 1.5e-4 off.
const TYPING_ERROR: f64 = 2e-4;

pub fn point() -> Kind<Point> {
    number_that(format!("a coordinate below {COORDINATE:e}"), |value| value.abs() < COORDINATE).pair("a point [x, y]")
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// How far the round-off of formulas may part two equal points among these.
fn round_off(points: impl IntoIterator<Item = Point>) -> f64 {
    1e-14 * points.into_iter().map(|point| distance(point, [0.0; 2])).fold(0.0, f64::max)
}

pub fn coincide(a: Point, b: Point) -> bool {
    distance(a, b) <= round_off([a, b])
}

pub fn path() -> Kind<Vec<Point>> {
    point().list().with("minItems", 2).then(|mut points, node| {
        let noise = round_off(points.iter().copied());
        points.dedup_by(|a, b| distance(*a, *b) <= noise);
        if points.len() < 2 { Err(node.error("a path needs at least two different points")) } else { Ok(points) }
    })
}

pub fn geometry() -> Kind<Geometry> {
    record!({
        outline: outline().optional(), "The outer boundary: a circle, or vertices in either direction.";
        holes: outline().list().or_default(), "Outlines cut out of the body.";
        mesh: file_name().optional(), "A Gmsh (.msh) or Abaqus (.inp) file, relative to the problem file.";
    } |node| match (outline, mesh) {
        (Some(outline), None) => Ok(Geometry::Outline { outline, holes }),
        (None, Some(mesh)) if holes.is_empty() => Ok(Geometry::Mesh(mesh.into())),
        (None, Some(_)) => {
            Err(node.near("holes").error("holes cannot be cut in a mesh file; mesh them, or use an \"outline\""))
        }
        _ => Err(node.error("give exactly one of \"outline\" and \"mesh\"")),
    })
}

fn file_name() -> Kind<String> {
    Kind::new(&["string"], "a file name", |node| {
        // In JSON, "meshes\new.msh" holds a line break.
        if node.text().trim().is_empty() || node.text().contains(char::is_control) {
            return Err(node.error("this is no file name; separate folders by \"/\""));
        }
        Ok(portable_path(node.text()))
    })
}

pub fn outline() -> Kind<Outline> {
    let vertices = vertex().list().with("minItems", 2).expecting("a list of vertices [[x, y], ...]");
    vertices.then(close).or(circle().expecting("{\"circle\": {\"center\": [x, y], \"radius\": r}}"))
}

fn edge_name() -> Kind<Option<String>> {
    let checked = name().then(|name, node| {
        if name == "all" { Err(node.error("\"all\" means the whole boundary; choose another name")) } else { Ok(name) }
    });
    checked.optional()
}

fn vertex() -> Kind<Edge> {
    let arc = record!({ center: point(), "The centre of the arc."; } |_node| Ok(center));
    let full = record!({
        at: point(), "The vertex.";
        name: edge_name(), "The name of the edge that starts here.";
        arc: arc.optional(), "Makes the edge that starts here the shorter arc about a centre.";
    } |_node| Ok(Edge { start: at, center: arc, name }));
    point().map(|start| Edge { start, center: None, name: None }).or(full)
}

fn circle() -> Kind<Outline> {
    const NAME: &str = "The name of the whole circle.";
    let disc = record!({
        center: point(), "The centre.";
        radius: positive(), "The radius.";
        name: edge_name(), NAME;
    } |_node| Ok((center, radius, name)));
    record!({
        circle: disc, "A full circle.";
        name: edge_name(), NAME;
    } |node| {
        let ([x, y], radius, inner) = circle;
        if inner.is_some() && name.is_some() && inner != name {
            return Err(node.error("the circle has two names; keep one"));
        }
        if radius >= COORDINATE || radius <= 1e-12 * x.hypot(y) {
            let message = format!("{radius:e} is out of scale; check the units");
            return Err(node.near("circle").near("radius").error(message));
        }
        let name = name.or(inner);
        let starts = [[x + radius, y], [x, y + radius], [x - radius, y], [x, y - radius]];
        Ok(starts.map(|start| Edge { start, center: Some([x, y]), name: name.clone() }).into())
    })
}

/// Drops repeated vertices, the closing one among them, and makes the arcs exact.
fn close(edges: Vec<Edge>, node: &Node) -> Result<Outline> {
    let noise = round_off(edges.iter().map(|edge| edge.start));
    let mut outline = Vec::new();
    for ((edge, next), vertex) in edges.iter().zip(edges.iter().cycle().skip(1)).zip(node.items()) {
        if distance(edge.start, next.start) > noise {
            let center = edge.center.map(|center| arc_center(edge.start, next.start, center, &vertex.near("arc")));
            outline.push(Edge { center: center.transpose()?, ..edge.clone() });
        } else if edge.name.is_some() && edge.name != next.name || edge.center.is_some() && edge.center != next.center {
            return Err(vertex.error(
                "the edge that starts here has no length, since the next vertex is the same; put \"name\" and \"arc\" \
                 on the vertex where their edge starts, and write a full circle as {\"circle\": ...}",
            ));
        }
    }
    if outline.len() < 3 && outline.iter().all(|edge| edge.center.is_none()) {
        return Err(node.error("an outline needs three different vertices, or two and an arc"));
    }
    Ok(outline)
}

/// The point nearest to `center` that is equally far from both ends.
fn arc_center(start: Point, end: Point, center: Point, node: &Node) -> Result<Point> {
    let (first, second, chord) = (distance(start, center), distance(end, center), distance(start, end));
    let ends = format!("the arc from {start:?} to {end:?}");
    if (first - second).abs() > TYPING_ERROR * first.max(second) {
        let cure = match (first - second).abs() < 0.05 * first {
            true => "make these equal, with more digits or a formula",
            false => "check the centre, and put \"arc\" on the vertex where the arc starts",
        };
        let [first, second] = [first, second].map(figure);
        return Err(node.error(format!("{ends} has its ends {first} and {second} from the centre; {cure}")));
    }
    let tangent = [0, 1].map(|axis| (end[axis] - start[axis]) / chord);
    let offset = [0, 1].map(|axis| ((center[axis] - start[axis]) + (center[axis] - end[axis])) / 2.0);
    if (offset[0] * tangent[1] - offset[1] * tangent[0]).abs() <= TYPING_ERROR * first {
        return Err(node.error(format!(
            "{ends} is a half circle, which could lie on either side; add a vertex in its middle to make two arcs"
        )));
    }
    if (first - second).abs() <= 4.0 * f64::EPSILON * first {
        return Ok(center);
    }
    let along = offset[0] * tangent[0] + offset[1] * tangent[1];
    Ok([0, 1].map(|axis| center[axis] - along * tangent[axis]))
}
