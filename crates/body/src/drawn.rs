//! Meshes of outlines: triangulated, or mapped.

use super::{MeshSource, Meshed, check_size, cover, frame};
use pufem_error::refuse;
use pufem_error::{Error, Result};
use pufem_input::{CellShape, Extent, Geometry, Group, Method, Outline, Place, Problem};
use pufem_mesh::{Border, Cell, Curve, Mark, Marks, Mesh, Point, Shape, edge_key, mapped_mesh};
use pufem_outline::{Drawing, Triangulation, enclosed};
use rustc_hash::FxHashMap;

const MAX_TRIANGLES: usize = 20_000_000;

/// A fault of the drawing, as bad input.
pub(super) fn refusal(error: pufem_outline::Error) -> Error {
    Error::Input(error.to_string())
}

pub(super) fn ring(outline: &Outline) -> Vec<pufem_outline::Edge> {
    outline.iter().map(|edge| pufem_outline::Edge { start: edge.start, center: edge.center }).collect()
}

/// The lines and points of a problem whose coordinates are measured from `origin`.
fn drawing(problem: &Problem, origin: Point) -> Result<Drawing> {
    let mut drawing = Drawing { origin: origin.into(), ..Drawing::default() };
    if let Geometry::Outline { outline, holes } = &problem.geometry {
        (drawing.outline, drawing.holes) = (ring(outline), holes.iter().map(ring).collect());
    }
    for (k, region) in problem.regions.iter().enumerate() {
        let Extent::Outline(outline) = &region.extent else {
            refuse!("regions[{k}].on: only a mesh file has groups of cells; give this region an \"outline\"");
        };
        drawing.regions.push(ring(outline));
    }
    drawing.cracks = problem.cracks.iter().map(|crack| crack.path.clone()).collect();
    for place in problem.boundary.iter().flat_map(|entry| &entry.on) {
        match place {
            Place::Segment(ends) => drawing.points.extend(ends),
            Place::Point(point) => drawing.points.push(*point),
            Place::All | Place::Name(_) => {}
        }
    }
    Ok(drawing)
}

pub(super) fn mesh(problem: &Problem, outline: &Outline, holes: &[Outline]) -> Result<Meshed> {
    let origin = frame::origin_for(outline.iter().map(|edge| edge.start.into()));
    let drawing = drawing(&frame::moved(problem, origin), origin)?;
    let settings = &problem.discretization;
    if settings.size.is_some() && settings.divisions.is_some() {
        refuse!("discretization: \"size\" and \"divisions\" both set the mesh; remove one of them");
    }
    let (mesh, source, cover) = match (settings.method, settings.divisions) {
        (Method::Fem, Some(divisions)) => (mapped(problem, &drawing, divisions)?, MeshSource::Mapped, None),
        (Method::Fem, None) => (triangulated(problem, &drawing)?, MeshSource::Triangulated, None),
        _ => cover::cut(problem, &drawing).map(|(subcells, cover)| (subcells, MeshSource::Cover, Some(cover)))?,
    };
    // Boundary labels count the edges of the outline, and then those of each hole.
    let edges: Vec<&pufem_input::Edge> = outline.iter().chain(holes.iter().flatten()).collect();
    let mut groups: Vec<Group> = Vec::new();
    for name in edges.iter().filter_map(|edge| edge.name.as_ref()) {
        if groups.iter().all(|group| group.name != *name) {
            let named = |mark| matches!(mark, Some(Mark::Boundary(k)) if edges[k as usize].name.as_ref() == Some(name));
            let sides = mesh.boundary().iter().filter(|&&side| named(mesh.mark(side)));
            let edges = sides.map(|&side| mesh.ends(side)).collect();
            groups.push(Group { name: name.clone(), cells: Vec::new(), edges, nodes: Vec::new() });
        }
    }
    Ok(Meshed { cover, ..Meshed::new(mesh, source, groups, origin) })
}

fn mapped(problem: &Problem, drawing: &Drawing, divisions: [usize; 2]) -> Result<Mesh> {
    drawing.check().map_err(refusal)?;
    let (Ok(edges), []) = (<&[_; 4]>::try_from(&drawing.outline[..]), &drawing.holes[..]) else {
        refuse!(
            "discretization.divisions: a mapped mesh needs an outline of four edges and no holes, but this one has {} \
             edges and {} holes; use \"size\" instead",
            drawing.outline.len(),
            drawing.holes.len()
        );
    };
    let settings = &problem.discretization;
    let triangles = 2.0 * divisions[0] as f64 * divisions[1] as f64;
    check_size("discretization.divisions", problem.physics, triangles, settings.order.unwrap_or(1))?;
    let borders = edges.each_ref().map(|edge| Border { start: edge.start.into(), center: edge.center.map(Into::into) });
    let shape = if settings.cell == Some(CellShape::Triangle) { Shape::Triangle } else { Shape::Quad };
    mapped_mesh(borders, divisions, shape).map_err(|_| {
        Error::Input(
            "discretization.divisions: a mapped mesh of this outline has inverted cells, because the outline is not \
             convex enough; use \"size\" instead"
                .into(),
        )
    })
}

fn triangulated(problem: &Problem, drawing: &Drawing) -> Result<Mesh> {
    let settings = &problem.discretization;
    let quads = settings.cell == Some(CellShape::Quad);
    let size = settings.size.map(|size| if quads { 2.0 * size } else { size });
    if let Some(size) = settings.size {
        // An equilateral triangle covers 0.43 size^2.
        let area = enclosed(&drawing.outline) - drawing.holes.iter().map(|hole| enclosed(hole)).sum::<f64>();
        check_size("discretization.size", problem.physics, area / (0.43 * size * size), settings.order.unwrap_or(1))?;
    }
    let mesh = curved(drawing, drawing.triangulate(size, MAX_TRIANGLES).map_err(refusal)?)?;
    Ok(if quads { mesh.quadrangulated() } else { mesh })
}

/// The mark of a drawn line.
pub(super) fn mark(drawing: &Drawing, source: pufem_outline::Source) -> Option<Mark> {
    let rings = || std::iter::once(&drawing.outline).chain(&drawing.holes);
    match source {
        pufem_outline::Source::Boundary { ring, edge } => {
            Some(Mark::Boundary((rings().take(ring).map(Vec::len).sum::<usize>() + edge) as u32))
        }
        pufem_outline::Source::Crack { crack, segment } => {
            Some(Mark::Crack { crack: crack as u32, segment: segment as u32 })
        }
        pufem_outline::Source::Interface => None,
    }
}

fn curved(drawing: &Drawing, Triangulation { vertices, triangles, regions, edges }: Triangulation) -> Result<Mesh> {
    let points: Vec<Point> = vertices.into_iter().map(Point::from).collect();
    let mark = |source| mark(drawing, source);
    let marks: Marks = edges.iter().filter_map(|edge| Some((edge_key(edge.vertices), mark(edge.source)?))).collect();
    let centers: FxHashMap<[u32; 2], Point> =
        edges.iter().filter_map(|edge| Some((edge_key(edge.vertices), edge.center?.into()))).collect();
    let cell = |(triangle, region): (&[u32; 3], u32)| {
        let mut cell = Cell::new(triangle);
        let centers = [0, 1, 2].map(|side| centers.get(&edge_key(cell.ends(side))).copied());
        (cell.region, cell.curve) = (region, Curve::of_arcs(&triangle.map(|v| points[v as usize]), &centers));
        cell
    };
    let cells = triangles.iter().zip(regions).map(cell).collect();
    Mesh::new(points, cells, marks).map_err(|error| Error::Failed(format!("the outline could not be meshed: {error}")))
}
