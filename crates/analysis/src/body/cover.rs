//! The cover of the manifold methods: a regular grid over the bounding box, cut by the body's lines.

use super::arcs::Stretch;
use super::{check_size, drawn};
use crate::error::refuse;
use crate::{Error, Result};
use pufem_input::{CellShape, Geometry, Method, Problem};
use pufem_mesh::{Border, Cell, Curve, Domain, Mark, Marks, Mesh, Point, Shape, Side, edge_key, mapped_mesh};
use pufem_outline::Drawing;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Without `size` or `divisions`, a cover has about this many squares, and at least `ACROSS` along each side.
const SQUARES: f64 = 1024.0;
const ACROSS: f64 = 4.0;

/// What a cover adds to its mesh of pieces.
pub(crate) struct Cover {
    pub cells: Arc<Mesh>,
    hosts: Vec<u32>,
    /// The vertices of the pieces within a drawn edge.
    pub facets: FxHashSet<u32>,
    pub cracks: Vec<([Point; 2], Mark)>,
}

impl Cover {
    /// The physical patches and the manifold elements.
    pub fn domain(&self, pieces: Mesh) -> Domain {
        Domain::new(self.cells.clone(), Arc::new(pieces), self.hosts.clone())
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
            problem.tolerance.is_some(),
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

/// The grid over the stretches, its lowest corner, and the gradients of the coordinates that count its lines.
fn grid(problem: &Problem, stretches: &[Stretch]) -> Result<(Mesh, Point, Vec<Point>)> {
    let extremes = stretches.iter().flat_map(|stretch| {
        let turns = [Point::x(), Point::y()].into_iter().filter_map(|axis| stretch.turning_point(axis));
        turns.chain([0.0]).map(|t| stretch.at(t))
    });
    let [low, high] = extremes.fold([stretches[0].ends[0]; 2], |[low, high], p| [low.inf(&p), high.sup(&p)]);
    let [nx, ny] = divisions(problem, high - low)?;
    let corners = [low, Point::new(high.x, low.y), high, Point::new(low.x, high.y)];
    let shape = if problem.discretization.cell == Some(CellShape::Quad) { Shape::Quad } else { Shape::Triangle };
    let Ok(mesh) = mapped_mesh(corners.map(|start| Border { start, center: None }), [nx, ny], shape) else {
        refuse!("discretization: the cells of a cover of {nx} by {ny} are too flat; make them more nearly square");
    };
    let [columns, rows] = [Point::x() * nx as f64, Point::y() * ny as f64].map(|n| n.component_div(&(high - low)));
    let unmarked = Mesh::new(mesh.points().to_vec(), mesh.cells().to_vec(), Marks::default());
    Ok((unmarked.expect("it was a mesh before"), low, vec![columns, rows, columns + rows]))
}

/// The pieces in the body, ascending. `chord` gives the stretch of the boundary along a side, if there is one.
fn inside(pieces: &Mesh, chord: impl Fn(Side) -> Option<Stretch>) -> Vec<usize> {
    let (mut seen, mut kept) = (vec![false; pieces.cells().len()], Vec::new());
    for seed in 0..seen.len() {
        if std::mem::replace(&mut seen[seed], true) {
            continue;
        }
        // The pieces that hang together decide together, so the direction of one tiny side does not matter.
        let (first, mut stack, mut on_the_left) = (kept.len(), vec![seed], 0.0);
        while let Some(piece) = stack.pop() {
            kept.push(piece);
            for side in pieces.sides_of(piece) {
                if let Some(Stretch { ends: [a, b], .. }) = chord(side) {
                    let [start, end] = pieces.segment(side);
                    on_the_left += (end - start).dot(&(b - a).normalize());
                } else if let Some(next) = pieces.across(side).map(Side::cell) {
                    stack.extend((!std::mem::replace(&mut seen[next], true)).then_some(next));
                }
            }
        }
        if on_the_left < 0.0 {
            kept.truncate(first);
        }
    }
    kept.sort_unstable();
    kept
}

/// The pieces of a cover, with the drawn edges' numbers as boundary labels.
pub(super) fn cut(problem: &Problem, drawing: &Drawing) -> Result<(Mesh, Cover)> {
    let trace = drawing.trace()?;
    let stretch = |edge: &pufem_outline::MarkedEdge| Stretch {
        ends: edge.vertices.map(|vertex| trace.vertices[vertex as usize].into()),
        center: edge.center.map(Point::from),
    };
    let stretches: Vec<Stretch> = trace.edges.iter().map(stretch).collect();
    let (cells, low, families) = grid(problem, &stretches)?;
    // Until the end, a boundary label is the number of a chord.
    let (mut chords, mut segments, mut cracks) = (Vec::new(), Vec::new(), Vec::new());
    for (stretch, edge) in stretches.iter().zip(&trace.edges) {
        match drawn::mark(drawing, edge.source) {
            Some(Mark::Boundary(label)) => {
                for chord in stretch.split(low, &families) {
                    segments.push((chord.ends, Mark::Boundary(chords.len() as u32)));
                    chords.push((chord, label));
                }
            }
            mark => cracks.extend(mark.map(|mark| (stretch.ends, mark))),
        }
    }
    let (all, parents) = cells.cut(&[&segments[..], &cracks].concat());
    let chord = |side: Side| match all.mark(side) {
        Some(Mark::Boundary(number)) => Some(chords[number as usize]),
        _ => None,
    };
    let kept = inside(&all, |side| Some(chord(side)?.0));
    let sides = || kept.iter().flat_map(|&piece| all.sides_of(piece));
    let marks = sides().filter_map(|side| Some((edge_key(all.ends(side)), all.mark(side)?))).collect();
    let straight =
        Mesh::new(all.points().to_vec(), kept.iter().map(|&piece| all.cells()[piece].clone()).collect(), marks);
    let (pieces, facets) = bent(&straight.expect("part of a mesh is a mesh"), &chords);
    let is_open = pieces.boundary().iter().any(|&side| pieces.mark(side).is_none());
    // Points snap onto the grid, which moves the boundary by far less than this.
    let allowed = 1e-7 * stretches.iter().map(|s| (s.ends[1] - s.ends[0]).norm()).sum::<f64>().powi(2);
    if is_open || (pieces.area() - trace.area).abs() > allowed {
        return Err(Error::Failed("the cover could not be cut along the outline; try other \"divisions\"".into()));
    }
    let hosts = kept.iter().map(|&piece| parents[piece]).collect();
    Ok((pieces, Cover { cells: Arc::new(cells), hosts, facets, cracks }))
}

/// The pieces with their chords bent onto the arcs and labelled by drawn edge, and the vertices within such an edge.
///
/// A sliver may fold over. Its integrals are signed, so their sum is still that over the cell's part of the body.
fn bent(straight: &Mesh, chords: &[(Stretch, u32)]) -> (Mesh, FxHashSet<u32>) {
    let (mut points, mut marks, mut facets) = (straight.points().to_vec(), Marks::default(), FxHashSet::default());
    let chord = |side: Side| match straight.mark(side) {
        Some(Mark::Boundary(number)) => Some(chords[number as usize]),
        _ => None,
    };
    for &side in straight.boundary() {
        let mark = chord(side).map(|(_, label)| Mark::Boundary(label)).or(straight.mark(side));
        marks.extend(mark.map(|mark| (edge_key(straight.ends(side)), mark)));
        let (next, end) = (straight.boundary_after(side), straight.ends(side)[1]);
        let Some(((stretch, _), _)) = chord(side).zip(chord(next)).filter(|(here, there)| here.1 == there.1) else {
            continue;
        };
        facets.insert(end);
        if stretch.center.is_some() && straight.mark(side) == straight.mark(next) {
            let ([a, b], point) = (stretch.ends, &mut points[end as usize]);
            *point = stretch.at((*point - a).dot(&(b - a)) / (b - a).norm_squared());
        }
    }
    let curved = |(piece, cell): (usize, &Cell)| {
        let centers: Vec<Option<Point>> = straight.sides_of(piece).map(|side| chord(side)?.0.center).collect();
        let mut cell = cell.clone();
        cell.curve = Curve::of_arcs(cell.geometry(&points).corners(), &centers);
        cell
    };
    let cells = straight.cells().iter().enumerate().map(curved).collect();
    (Mesh::new(points, cells, marks).expect("it was a mesh before"), facets)
}
