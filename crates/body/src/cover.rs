//! The cover of the manifold methods: a regular grid over the bounding box, cut by the body's lines.

use super::arcs;
use super::elements::{Chord, Cutting};
use crate::check_size;
use crate::drawn::{Labels, refusal};
use pufem_curve::Curve;
use pufem_error::refuse;
use pufem_error::{Error, Result};
use pufem_input::{CellShape, Geometry, Method, Problem};
use pufem_mesh::{Domain, Mark, Marks, Mesh, Point, SNAP, Shape, Side, bounds_of, mapped_mesh, straight_borders};
use pufem_outline::{Arrangement, MarkedEdge, Source};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Without `size` or `divisions`, a cover has about this many squares, and at least `ACROSS` along each side.
const SQUARES: f64 = 1024.0;
const ACROSS: f64 = 4.0;

/// What a cover adds to its mesh of subcells.
pub(crate) struct Cover {
    pub cells: Arc<Mesh>,
    parents: Vec<u32>,
    /// The vertices of the subcells within a drawn edge.
    pub facets: FxHashSet<u32>,
    pub cracks: Vec<([Point; 2], Mark)>,
}

impl Cover {
    /// The physical patches and the manifold elements.
    pub fn domain(&self, subcells: Mesh) -> Domain {
        Domain::new(self.cells.clone(), Arc::new(subcells), self.parents.clone())
    }
}

/// The order of a manifold method's space.
pub(crate) fn order(problem: &Problem) -> usize {
    let settings = &problem.discretization;
    if settings.method == Method::Inmm { 2 } else { settings.order.unwrap_or(1) }
}

/// Refuses what the manifold methods cannot do.
pub(super) fn check_supported(problem: &Problem) -> Result<()> {
    let settings = &problem.discretization;
    let improved = settings.method == Method::Inmm;
    let faults = [
        (matches!(problem.geometry, Geometry::Mesh(_)), "geometry.mesh: a cover is cut by an \"outline\"; draw one"),
        (
            problem.tolerance.or(problem.stress_tolerance).is_some(),
            "tolerance: a cover is solved once, with no error estimate; remove the tolerance",
        ),
        (
            !problem.regions.is_empty(),
            "regions: the functions of a cover cannot kink at an interface; use one material",
        ),
        (!problem.joints.is_empty(), "joints: the manifold methods have none; remove them"),
        (improved && settings.order.is_some(), "discretization.order: \"inmm\" has no order to choose; remove it"),
        (
            improved && settings.cell == Some(CellShape::Quad),
            "discretization.cell: \"inmm\" needs a cover of triangles; remove this key",
        ),
    ];
    if let Some((_, fault)) = faults.iter().find(|fault| fault.0 && settings.method != Method::Fem) {
        refuse!("{fault}, or use the method \"fem\"");
    }
    Ok(())
}

fn divisions(problem: &Problem, extent: Point) -> Result<[usize; 2]> {
    let settings = &problem.discretization;
    let counts = |size: f64| extent.map(|side| (side / size - 1e-6).ceil().max(1.0));
    let (key, counts) = match (settings.divisions, settings.size) {
        (Some(divisions), _) => ("discretization.divisions", divisions.map(|count| count as f64).into()),
        (_, Some(size)) => ("discretization.size", counts(size)),
        _ => {
            let size = (extent.product() / SQUARES).sqrt().min(extent.min() / ACROSS);
            ("discretization", counts(size).map(|count| count.min(ACROSS * SQUARES)))
        }
    };
    check_size(key, problem.physics, 2.0 * counts.product(), order(problem))?;
    Ok([counts.x as usize, counts.y as usize])
}

/// The grid over the lines, its lowest corner, and the gradients of the coordinates that count its lines.
fn grid(problem: &Problem, lines: &[Chord]) -> Result<(Mesh, Point, Vec<Point>)> {
    let extremes = lines.iter().flat_map(|(curve, _)| {
        let turns = [Point::x(), Point::y()].into_iter().flat_map(|axis| arcs::turning_points(curve, axis));
        turns.chain([0.0]).map(|t| curve.at(t).into())
    });
    let [low, high] = bounds_of(extremes);
    let [nx, ny] = divisions(problem, high - low)?;
    let corners = [low, Point::new(high.x, low.y), high, Point::new(low.x, high.y)];
    let shape = if problem.discretization.cell == Some(CellShape::Quad) { Shape::Quad } else { Shape::Triangle };
    let Ok(mesh) = mapped_mesh(&straight_borders(corners), [nx, ny], shape) else {
        refuse!("discretization: the cells of a cover of {nx} by {ny} are too flat; make them more nearly square");
    };
    let [columns, rows] = [Point::x() * nx as f64, Point::y() * ny as f64].map(|n| n.component_div(&(high - low)));
    let unmarked = Mesh::new(mesh.points().to_vec(), mesh.cells().to_vec(), Marks::default());
    let families = [columns, rows].into_iter().chain((shape == Shape::Triangle).then_some(columns + rows));
    Ok((unmarked.expect("it was a mesh before"), low, families.collect()))
}

/// The subcells of a cover, with the labels of the drawn lines on their boundary.
pub(super) fn cut(problem: &Problem, arrangement: &Arrangement, labels: &mut Labels) -> Result<(Mesh, Cover)> {
    let trace = arrangement.trace().map_err(refusal)?;
    let line = |edge: &MarkedEdge| {
        let [start, end] = edge.vertices.map(|vertex| trace.vertices[vertex as usize]);
        (Curve { start, end, bend: edge.bend.clone() }, labels.mark(edge))
    };
    let lines: Vec<Chord> = trace.edges.iter().filter(|edge| edge.source != Source::Inner).map(line).collect();
    let (cells, low, families) = grid(problem, &lines)?;
    let split =
        |&(ref curve, mark): &Chord| arcs::split(curve, low, &families).into_iter().map(move |part| (part, mark));
    let chords: Vec<Chord> = lines.iter().flat_map(split).collect();
    // Points snap onto the grid, which moves the lines by far less than this share of a cell.
    let length = pufem_curve::length(lines.iter().map(|line| &line.0));
    let has_area = |(subcells, _): &(Mesh, _)| {
        (subcells.area() - arrangement.area).abs()
            <= 1e-7 * length * cells.geometry(0).diameter() + 1e-9 * length * length
    };
    // A line that misses a vertex by about the snapping distance can tangle the cut, and is then drawn through it.
    let attempt = |within: f64| {
        let pull = |(curve, mark): &Chord| (arcs::pulled(curve, low, &families, within), *mark);
        Cutting::new(&cells, &chords.iter().map(pull).collect::<Vec<_>>()).subcells().filter(has_area)
    };
    let Some((subcells, parents)) = [0.0, 100.0 * SNAP].into_iter().find_map(attempt) else {
        return Err(Error::Failed("the cover could not be cut along the outline; try other \"divisions\"".into()));
    };
    let goes_on = |&&side: &&Side| {
        matches!(subcells.mark(side), Some(Mark::Boundary(_)))
            && subcells.mark(side) == subcells.mark(subcells.boundary_after(side))
    };
    let facets = subcells.boundary().iter().filter(goes_on).map(|&side| subcells.ends(side)[1]).collect();
    let cracks =
        lines.iter().filter(|line| matches!(line.1, Mark::Crack { .. })).map(|line| (arcs::ends(&line.0), line.1));
    Ok((subcells, Cover { cells: Arc::new(cells), parents, facets, cracks: cracks.collect() }))
}
