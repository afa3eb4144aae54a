//! The entities that draw edges, each in its own coordinates.

use super::names::Names;
use super::records::{Place, Record};
use crate::error::{Error, Result};
use std::f64::consts::TAU;

pub type Vector = [f64; 3];

/// Entities that are left out although they may draw an edge of the part.
const UNREAD: &[&str] =
    &["REGION", "3DSOLID", "BODY", "3DFACE", "MESH", "MLINE", "HELIX", "TRACE", "ACAD_PROXY_ENTITY"];
/// An ellipse whose parameters are this close to a full turn apart is whole: some programs write six digits of 2 pi.
const WHOLE_TURN: f64 = 1e-4;

pub struct Entity {
    /// The number of its layer's name.
    pub layer: usize,
    pub place: Place,
    /// The normal of the plane in which the points of arcs, polylines and blocks are given.
    pub extrusion: Vector,
    pub shape: Shape,
}

pub enum Shape {
    /// Vertices, each with the bulge of the edge that starts there: the tangent of a quarter of its angle.
    Polyline {
        vertices: Vec<(Vector, f64)>,
        is_closed: bool,
    },
    /// `center + cos(t) axes[0] + sin(t) axes[1]`, from an angle t through another, in degrees.
    Conic {
        center: Vector,
        axes: [Vector; 2],
        from: f64,
        sweep: f64,
    },
    Spline(Box<Spline>),
    Insert(Box<Insert>),
    /// Something that draws no edge, such as text.
    Annotation(String),
    /// Something that may draw an edge, and is not read.
    Unread(String),
    Faulty(Box<Error>),
}

pub struct Spline {
    pub degree: usize,
    pub knots: Vec<f64>,
    pub controls: Vec<Vector>,
    pub weights: Vec<f64>,
    /// Points that it passes through, and its directions at the ends. They count only if there are no controls.
    pub fit: Vec<Vector>,
    pub directions: [Vector; 2],
    pub is_closed: bool,
}

pub struct Insert {
    /// The number of its block's name.
    pub block: usize,
    pub at: Vector,
    pub scale: Vector,
    pub degrees: f64,
    /// The columns and rows of an array, and the distances between them.
    pub counts: [u32; 2],
    pub spacing: [f64; 2],
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

pub fn unit(vector: Vector) -> Vector {
    vector.map(|part| part / vector[0].hypot(vector[1]).hypot(vector[2]))
}

const UP: Vector = [0.0, 0.0, 1.0];

/// Adds a record to a list of entities: as a new one, or as a vertex of the last.
pub fn add(record: &Record, list: &mut Vec<Entity>, names: &mut Names) {
    let faulty = |error: Error| Shape::Faulty(Box::new(error.at_key(&record.kind)));
    match (record.kind.as_str(), list.last_mut()) {
        ("VERTEX", Some(polyline)) => {
            if let Err(error) = add_vertex(record, &mut polyline.shape) {
                polyline.shape = faulty(error);
            }
        }
        ("SEQEND" | "VERTEX", _) => {}
        _ => {
            let layer = names.number(record.text(8).filter(|name| !name.is_empty()).unwrap_or(b"0"));
            let (shape, extrusion) = shape(record, names).unwrap_or_else(|error| (faulty(error), UP));
            list.push(Entity { layer, place: record.place, extrusion, shape });
        }
    }
}

fn add_vertex(record: &Record, polyline: &mut Shape) -> Result<()> {
    /// The flag of a vertex that only steers a smoothed polyline.
    const FRAME: u32 = 16;
    if let Shape::Polyline { vertices, .. } = polyline
        && record.flags(70)? & FRAME == 0
    {
        vertices.push((record.point(10)?, record.number(42, 0.0)?));
    }
    Ok(())
}

/// An entity's shape, and the normal of the plane in which that is given.
fn shape(record: &Record, names: &mut Names) -> Result<(Shape, Vector)> {
    let normal = [record.number(210, 0.0)?, record.number(220, 0.0)?, record.number(230, 1.0)?];
    let normal = if normal == [0.0; 3] { UP } else { unit(normal) };
    let is_closed = || record.flags(70).map(|flags| flags & 1 != 0);
    Ok(match record.kind.as_str() {
        _ if record.flags(67)? == 1 => (Shape::Annotation("paper space".into()), UP),
        _ if record.flags(60)? == 1 => (Shape::Annotation("invisible".into()), UP),
        "LINE" => (
            Shape::Polyline { vertices: vec![(record.point(10)?, 0.0), (record.point(11)?, 0.0)], is_closed: false },
            UP,
        ),
        "CIRCLE" | "ARC" => (arc(record)?, normal),
        "ELLIPSE" => (ellipse(record, normal)?, UP),
        "SPLINE" => (Shape::Spline(Box::new(spline(record)?)), UP),
        "LWPOLYLINE" => {
            let elevation = record.number(38, 0.0)?;
            let vertices =
                record.rows([10, 20, 42])?.into_iter().map(|[x, y, bulge]| ([x, y, elevation], bulge)).collect();
            (Shape::Polyline { vertices, is_closed: is_closed()? }, normal)
        }
        "POLYLINE" => match record.flags(70)? {
            flags if flags & (16 | 64) != 0 => (Shape::Unread("POLYLINE mesh".into()), UP),
            flags => (
                Shape::Polyline { vertices: Vec::new(), is_closed: is_closed()? },
                if flags & 8 == 0 { normal } else { UP },
            ),
        },
        "INSERT" => (Shape::Insert(Box::new(insert(record, names)?)), normal),
        kind if UNREAD.contains(&kind) || kind.ends_with("SURFACE") => (Shape::Unread(kind.into()), UP),
        kind => (Shape::Annotation(kind.into()), UP),
    })
}

fn arc(record: &Record) -> Result<Shape> {
    let radius = record.number(40, 0.0)?.abs();
    let [from, to] =
        if record.kind == "ARC" { [record.number(50, 0.0)?, record.number(51, 360.0)?] } else { [0.0, 360.0] };
    let sweep = (to - from).rem_euclid(360.0);
    let sweep = if sweep < 1e-9 && (to - from).abs() > 1.0 { 360.0 } else { sweep };
    Ok(Shape::Conic {
        center: record.point(10)?,
        axes: [[radius, 0.0, 0.0], [0.0, radius, 0.0]],
        from: from % 360.0,
        sweep,
    })
}

fn ellipse(record: &Record, normal: Vector) -> Result<Shape> {
    let major = record.point(11)?;
    let ratio = record.number(40, 1.0)?;
    let [from, to] = [record.number(41, 0.0)?, record.number(42, TAU)?];
    let is_whole = from == to || ((to - from).abs() - TAU).abs() < WHOLE_TURN;
    let sweep = if is_whole { 360.0 } else { (to - from).rem_euclid(TAU).to_degrees() };
    let axes = [major, cross(normal, major).map(|part| part * ratio)];
    Ok(Shape::Conic { center: record.point(10)?, axes, from: (from % TAU).to_degrees(), sweep })
}

fn spline(record: &Record) -> Result<Spline> {
    Ok(Spline {
        degree: record.number(71, 3.0)? as usize,
        knots: record.numbers(40)?,
        controls: record.rows([10, 20, 30])?,
        weights: record.numbers(41)?,
        fit: record.rows([11, 21, 31])?,
        directions: [record.point(12)?, record.point(13)?],
        is_closed: record.flags(70)? & 1 != 0,
    })
}

fn insert(record: &Record, names: &mut Names) -> Result<Insert> {
    Ok(Insert {
        block: names.number(record.text(2).unwrap_or_default()),
        at: record.point(10)?,
        scale: [record.number(41, 1.0)?, record.number(42, 1.0)?, record.number(43, 1.0)?],
        degrees: record.number(50, 0.0)?,
        counts: [record.flags(70)?.max(1), record.flags(71)?.max(1)],
        spacing: [record.number(44, 0.0)?, record.number(45, 0.0)?],
    })
}
