//! Points, paths, outlines and the geometry.

use super::edges::{self, edge_name};
use super::json::Node;
use super::kind::{Kind, name, number, number_that, positive, record};
use crate::error::Result;
use crate::limits::COORDINATE;
use crate::text::portable_path;
use crate::{Dxf, Edge, Geometry, Outline, Point, Shapes, sin_cos};
use pufem_curve::plane::{distance, norm};
use pufem_curve::{Curve, Ellipse, Ends, circle};

/// The ends of a flatter ellipse have a radius that is lost in the tolerance of the mesh.
const FLATTEST: f64 = 5e-4;
/// The names of a rectangle's sides, anticlockwise from its lowest corner.
const SIDES: [&str; 4] = ["bottom", "right", "top", "left"];

pub fn point() -> Kind<Point> {
    number_that(format!("a coordinate below {COORDINATE:e}"), |value| value.abs() < COORDINATE).pair("a point [x, y]")
}

/// How far the round-off of formulas may part two equal points among these.
pub fn round_off(points: impl IntoIterator<Item = Point>) -> f64 {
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
    let snap = number_that("a distance that is not negative".into(), |snap| snap >= 0.0).with("minimum", 0);
    record!({
        outline: outline_with(true).optional(), "The outer boundary: vertices in either direction, or a shape.";
        dxf: file_name().optional(), "A DXF drawing, relative to the problem file, instead of the outline.";
        layers: Kind::one_or_more(name).optional(), "The layers of the drawing to use. Default: all that are visible.";
        scale: positive().optional(), "Multiplies the lengths of the drawing. Default 1.";
        add: outline().list().or_default(), "More outlines, united with the first.";
        holes: outline().list().or_default(), "Outlines cut out of the union.";
        snap: snap.optional(), "Gaps up to this distance are closed. Default: 1e-6 of the body's size, 1e-5 in a drawing.";
        mesh: file_name().optional(), "A Gmsh (.msh) or Abaqus (.inp) file, relative to the problem file.";
    } |node| {
        if [outline.is_some(), dxf.is_some(), mesh.is_some()].into_iter().filter(|&given| given).count() != 1 {
            return Err(node.error("give exactly one of \"outline\", \"dxf\" and \"mesh\""));
        }
        let unused = [
            ("holes", mesh.is_some() && !holes.is_empty(), "holes cannot be cut in a mesh file; mesh them, or use an \"outline\""),
            ("add", mesh.is_some() && !add.is_empty(), "nothing can be added to a mesh file; mesh it, or use an \"outline\""),
            ("snap", mesh.is_some() && snap.is_some(), "the nodes of a mesh file are never moved; remove this key"),
            ("layers", dxf.is_none() && layers.is_some(), "only a drawing has layers; give \"dxf\", or remove this key"),
            ("scale", dxf.is_none() && scale.is_some(), "only a drawing is scaled; give \"dxf\", or remove this key"),
        ];
        if let Some((key, _, message)) = unused.into_iter().find(|entry| entry.1) {
            return Err(node.near(key).error(message));
        }
        let dxf = dxf.map(|path| Dxf { path: path.into(), scale: scale.unwrap_or(1.0), picked: layers, ..Dxf::default() });
        Ok(mesh.map_or(Geometry::Drawn(Shapes { outline, dxf, add, holes, snap }), |mesh| Geometry::Mesh(mesh.into())))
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
    outline_with(false)
}

/// With `names_sides`, the sides of a rectangle that has no name of its own get theirs.
fn outline_with(names_sides: bool) -> Kind<Outline> {
    let vertices = edges::vertex().list().with("minItems", 1).expecting("a list of vertices [[x, y], ...]");
    let expected = "a shape: {\"circle\": ...}, {\"rectangle\": ...}, {\"ellipse\": ...} or {\"spline\": ...}";
    vertices.then(edges::ring).or(shape(names_sides).expecting(expected))
}

const NAME: &str = "The name of the whole shape.";

/// The edges of a closed shape, and the name that stands inside its key.
type Named = (Vec<Vec<Curve>>, Option<String>);

fn shape(names_sides: bool) -> Kind<Outline> {
    let closed = point()
        .list()
        .with("minItems", 3)
        .then(|points, node| Ok((vec![edges::spline(points, Ends::Closed, node)?], None)));
    record!({
        circle: disc().optional(), "A full circle.";
        rectangle: rectangle().optional(), "Two opposite corners of a rectangle with sides along the axes.";
        ellipse: ellipse().optional(), "A full ellipse.";
        spline: closed.optional(), "A smooth closed curve through these points.";
        name: edge_name(), NAME;
    } |node| {
        let is_sided = names_sides && rectangle.is_some();
        let given: Vec<Named> = [circle, rectangle, ellipse, spline].into_iter().flatten().collect();
        let Ok([(edges, inner)]) = <[Named; 1]>::try_from(given) else {
            return Err(node.error("give exactly one of \"circle\", \"rectangle\", \"ellipse\" and \"spline\""));
        };
        if inner.is_some() && name.is_some() && inner != name {
            return Err(node.error("the shape has two names; keep one"));
        }
        let name = name.or(inner);
        let edge = |(number, curves): (usize, Vec<Curve>)| {
            Edge { curves, number, name: name.clone().or_else(|| is_sided.then(|| SIDES[number].into())) }
        };
        Ok(edges.into_iter().enumerate().map(edge).collect())
    })
}

fn check_radius(radius: f64, center: Point, node: &Node) -> Result<()> {
    if radius >= COORDINATE || radius <= 1e-12 * norm(center) {
        return Err(node.error(format!("{radius:e} is out of scale; check the units")));
    }
    Ok(())
}

fn disc() -> Kind<Named> {
    record!({
        center: point(), "The centre.";
        radius: positive(), "The radius.";
        name: edge_name(), NAME;
    } |node| {
        check_radius(radius, center, &node.near("radius"))?;
        Ok((circle(center, radius).into_iter().map(|quarter| vec![quarter]).collect(), name))
    })
}

fn rectangle() -> Kind<Named> {
    point().pair("two corners [[x0, y0], [x1, y1]]").then(|[a, b], node| {
        let [[left, right], [bottom, top]] = [0, 1].map(|k| [a[k].min(b[k]), a[k].max(b[k])]);
        if left == right || bottom == top {
            return Err(node.error("the rectangle has no area; give two opposite corners, [[x0, y0], [x1, y1]]"));
        }
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
        Ok(((0..4).map(|k| vec![Curve::segment(corners[k], corners[(k + 1) % 4])]).collect(), None))
    })
}

fn ellipse() -> Kind<Named> {
    record!({
        center: point(), "The centre.";
        radii: positive().pair("[a, b]"), "The half axes.";
        angle: number().or_default(), "The angle from the x axis to the first half axis, in degrees. Default 0.";
        name: edge_name(), NAME;
    } |node| {
        radii.iter().try_for_each(|&radius| check_radius(radius, center, &node.near("radii")))?;
        let [a, b] = radii;
        let (sin, cos) = sin_cos(angle);
        let chain = Ellipse { center, axes: [[a * cos, a * sin], [-b * sin, b * cos]] }.chain(0.0, 360.0);
        let chain = chain.ok().filter(|_| a.min(b) >= FLATTEST * a.max(b));
        let chain = chain.ok_or_else(|| node.near("radii").error(format!("the ellipse is flatter than {FLATTEST:e}; make it a crack")))?;
        Ok((vec![chain], name))
    })
}
