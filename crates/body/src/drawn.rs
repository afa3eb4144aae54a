//! Meshes of drawn shapes: triangulated, or mapped.

use crate::drawing::Sketch;
use crate::summary::DrawingSummary;
use crate::{MeshSource, Meshed, check_size, cover, tolerance_or};
use pufem_curve::Bend;
use pufem_error::{Error, Result, refuse};
use pufem_input::{CellShape, Group, Method, Problem, Shapes};
use pufem_mesh::{Cell, Curve, Mark, Marks, Mesh, Point, Shape, edge_key, mapped_mesh};
use pufem_outline::{Arrangement, MarkedEdge, Owner, Sizing, Source, Triangulation};
use rustc_hash::FxHashMap;
use std::path::Path;
use std::sync::Arc;

/// A mapped mesh whose area is off by more than this share does not follow its curved edges.
const MAPPED_AREA: f64 = 1e-8;

/// A fault of the drawing, as bad input.
pub(crate) fn refusal(error: pufem_outline::Error) -> Error {
    Error::Input(error.to_string())
}

/// The labels of the drawn lines of a mesh. Each stands for the strokes that run along its line.
#[derive(Default)]
pub(crate) struct Labels {
    owners: Vec<Arc<[Owner]>>,
    numbers: FxHashMap<Arc<[Owner]>, u32>,
}

impl Labels {
    fn label(&mut self, owners: &Arc<[Owner]>) -> Mark {
        Mark::Boundary(*self.numbers.entry(owners.clone()).or_insert_with(|| {
            self.owners.push(owners.clone());
            self.owners.len() as u32 - 1
        }))
    }

    pub fn mark(&mut self, edge: &MarkedEdge) -> Mark {
        match edge.source {
            Source::Boundary | Source::Inner => self.label(&edge.owners),
            Source::Crack { crack, segment } => Mark::Crack { crack: crack as u32, segment: segment as u32 },
        }
    }

    /// The edges of each name, and those of each segment inside the body. This takes the labels off the lines there.
    fn groups(&self, sketch: &Sketch, mesh: &mut Mesh) -> (Vec<Group>, Vec<Vec<[u32; 2]>>) {
        let mut groups: Vec<Group> = Vec::new();
        let mut numbers: FxHashMap<&str, usize> = FxHashMap::default();
        for name in sketch.names() {
            numbers.entry(name).or_insert_with(|| {
                groups.push(Group { name: name.into(), ..Group::default() });
                groups.len() - 1
            });
        }
        let inner = mesh.unlabel_lines(|_| true);
        let inner: Vec<([u32; 2], u32)> = inner.into_iter().map(|(side, label)| (mesh.ends(side), label)).collect();
        let mut segments = vec![Vec::new(); sketch.drawing.segments.len()];
        for &(ends, label) in &inner {
            let numbers = self.owners[label as usize]
                .iter()
                .filter_map(|owner| owner.path.checked_sub(sketch.drawing.paths.len()));
            numbers.for_each(|segment| segments[segment].push(ends));
        }
        let outer = mesh.boundary().iter().filter_map(|&side| match mesh.mark(side)? {
            Mark::Boundary(label) => Some((mesh.ends(side), label)),
            Mark::Crack { .. } => None,
        });
        for ((ends, label), is_inner) in
            outer.map(|edge| (edge, false)).chain(inner.into_iter().map(|edge| (edge, true)))
        {
            let owners = self.owners[label as usize].iter().filter(|&&owner| !is_inner || sketch.may_be_inner(owner));
            for name in owners.filter_map(|&owner| sketch.name(owner)) {
                let edges = &mut groups[numbers[name]].edges;
                edges.extend((edges.last() != Some(&ends)).then_some(ends));
            }
        }
        groups.retain(|group| !group.edges.is_empty());
        (groups, segments)
    }
}

/// The mesh of a drawing on its own, in which every line that ends inside the body is kept to be seen.
pub(crate) fn read(path: &Path) -> Result<Meshed> {
    let shapes = pufem_input::read_drawing(path)?;
    let sketch = Sketch::new(&shapes, None);
    let with_layers = |error: pufem_outline::Error| {
        let layers = shapes.dxf.iter().flat_map(|dxf| &dxf.sheet.layers).take(50);
        let names: Vec<String> = layers.map(|layer| format!("\"{}\"", layer.name)).collect();
        Error::Input(format!("{error}. Those keys go in a problem file; the layers are {}", names.join(", ")))
    };
    let arrangement = sketch.drawing.arrange().map_err(with_layers)?;
    let triangulation = arrangement.triangulate(Sizing::Coarsest).map_err(refusal)?;
    let line = triangulation.edges.iter().find(|edge| edge.source == Source::Inner).map(|edge| {
        let key = &sketch.drawing.paths[edge.owners[0].path].key;
        format!("{key}: it has lines inside the body; use it for a condition, a region or cracks, or leave it out of geometry.layers")
    });
    let mut labels = Labels::default();
    let mesh = curved(triangulation, &mut labels)?;
    let mut meshed = finish(
        &shapes,
        &sketch,
        arrangement,
        &labels,
        Meshed::new(mesh, MeshSource::Triangulated, Vec::new(), sketch.origin()),
    );
    meshed.warnings.extend(line);
    Ok(meshed)
}

pub(crate) fn mesh(problem: &Problem, shapes: &Shapes) -> Result<Meshed> {
    let settings = &problem.discretization;
    if settings.size.is_some() && settings.divisions.is_some() {
        refuse!("discretization: \"size\" and \"divisions\" both set the mesh; remove one of them");
    }
    let sketch = Sketch::new(shapes, Some(problem));
    let mut arrangement = sketch.drawing.arrange().map_err(refusal)?;
    let mut labels = Labels::default();
    let meshed = |mesh, source| Meshed::new(mesh, source, Vec::new(), sketch.origin());
    let meshed = match (settings.method, settings.divisions) {
        (Method::Fem, None) => meshed(triangulated(problem, &arrangement, &mut labels)?, MeshSource::Triangulated),
        (Method::Fem, Some(divisions)) => {
            let mesh = mapped(problem, shapes, sketch.origin(), divisions, &mut labels)?;
            let is_smooth = shapes.outline.iter().flatten().all(|edge| edge.curves.len() == 1);
            if let Some(error) =
                (!is_smooth).then(|| (mesh.area() / arrangement.area - 1.0).abs()).filter(|&error| error > MAPPED_AREA)
            {
                arrangement.warnings.push(format!(
                    "discretization.divisions: the cells miss the curved edges by {error:.0e} of the area, which the error \
                     estimate does not cover; use more divisions, or none"
                ));
            }
            meshed(mesh, MeshSource::Mapped)
        }
        _ => {
            let (subcells, cover) = cover::cut(problem, &arrangement, &mut labels)?;
            Meshed { cover: Some(cover), ..meshed(subcells, MeshSource::Cover) }
        }
    };
    Ok(finish(shapes, &sketch, arrangement, &labels, meshed))
}

/// Adds the names, the warnings and the summary to a bare mesh.
fn finish(shapes: &Shapes, sketch: &Sketch, arrangement: Arrangement, labels: &Labels, mut meshed: Meshed) -> Meshed {
    (meshed.groups, meshed.drawn_lines) = labels.groups(sketch, &mut meshed.mesh);
    meshed.warnings = shapes.dxf.iter().flat_map(|dxf| dxf.warnings.clone()).chain(arrangement.warnings).collect();
    meshed.segments = arrangement.segments.iter().map(|segment| segment.ends).collect();
    meshed.drawing = shapes.dxf.as_ref().map(DrawingSummary::of);
    meshed
}

fn mapped(
    problem: &Problem,
    shapes: &Shapes,
    origin: Point,
    divisions: [usize; 2],
    labels: &mut Labels,
) -> Result<Mesh> {
    let outline = shapes.outline.as_deref().unwrap_or_default();
    let (Ok(edges), [], []) = (<&[_; 4]>::try_from(outline), &shapes.holes[..], &shapes.add[..]) else {
        refuse!(
            "discretization.divisions: a mapped mesh needs one outline of four edges and no holes, but this one has {} \
             edges and {} holes; use \"size\" instead",
            outline.len(),
            shapes.holes.len()
        );
    };
    let settings = &problem.discretization;
    let triangles = 2.0 * divisions[0] as f64 * divisions[1] as f64;
    check_size("discretization.divisions", problem.physics, triangles, settings.order.unwrap_or(1))?;
    // Border k has the label k, and the outline is the first path.
    let mut stroke = 0;
    let borders = edges.each_ref().map(|edge| {
        labels.label(&[Owner { path: 0, stroke }].into());
        stroke += edge.curves.len();
        edge.curves.iter().map(|curve| curve.measured_from(origin.into())).collect()
    });
    let shape = if settings.cell == Some(CellShape::Triangle) { Shape::Triangle } else { Shape::Quad };
    mapped_mesh(&borders, divisions, shape).map_err(|_| {
        Error::Input(
            "discretization.divisions: a mapped mesh of this outline has inverted cells, because the outline is not \
             convex enough; use \"size\" instead"
                .into(),
        )
    })
}

fn triangulated(problem: &Problem, arrangement: &Arrangement, labels: &mut Labels) -> Result<Mesh> {
    let settings = &problem.discretization;
    let quads = settings.cell == Some(CellShape::Quad);
    let sizing = match settings.size {
        Some(size) => {
            // An equilateral triangle covers 0.43 size^2.
            let triangles = arrangement.area / (0.43 * size * size);
            check_size("discretization.size", problem.physics, triangles, settings.order.unwrap_or(1))?;
            Sizing::Size(if quads { 2.0 * size } else { size })
        }
        None if settings.cell.is_none() && tolerance_or(problem, 1.0).is_some() => Sizing::Coarsest,
        None => Sizing::WellShaped,
    };
    let mesh = curved(arrangement.triangulate(sizing).map_err(refusal)?, labels)?;
    Ok(match settings.cell {
        Some(CellShape::Quad) => mesh.quadrangulated(),
        Some(CellShape::Triangle) => mesh.triangulated(),
        None => mesh,
    })
}

fn curved(
    Triangulation { vertices, triangles, regions, slender, edges }: Triangulation,
    labels: &mut Labels,
) -> Result<Mesh> {
    let points: Vec<Point> = vertices.into_iter().map(Point::from).collect();
    let marks: Marks = edges.iter().map(|edge| (edge_key(edge.vertices), labels.mark(edge))).collect();
    let bent = edges.into_iter().filter(|edge| !edge.bend.is_straight());
    let both_ways =
        bent.flat_map(|MarkedEdge { vertices: [a, b], bend, .. }| [([b, a], bend.reversed()), ([a, b], bend)]);
    let bends: FxHashMap<[u32; 2], Bend> = both_ways.collect();
    let cell = |corners: &[u32], region: u32, is_cusp: bool| {
        let mut cell = Cell::new(corners);
        let sides = [0, 1, 2, 3].map(|side| if side < corners.len() { bends.get(&cell.ends(side)) } else { None });
        let shape = if is_cusp { Curve::of_cusp } else { Curve::of_bends };
        cell.curve = shape(cell.geometry(&points).corners(), &sides[..corners.len()]);
        cell.region = region;
        cell.is_slender = corners.len() == 4;
        cell
    };
    let well_shaped = triangles.iter().zip(regions).map(|(corners, region)| cell(corners, region, false));
    let cells = well_shaped
        .chain(slender.iter().map(|long| cell(&long.corners, long.region, long.corners.len() == 3)))
        .collect();
    Mesh::new(points, cells, marks).map_err(|error| Error::Failed(format!("the outline could not be meshed: {error}")))
}
