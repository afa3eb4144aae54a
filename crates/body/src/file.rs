//! Meshes from files.

use super::{MeshSource, Meshed, check_size, frame, nodes};
use pufem_error::refuse;
use pufem_error::{Error, Result};
use pufem_input::{CellKind, FileCell, Problem};
use pufem_mesh::{Cell, Marks, Mesh, MeshError, NodalLayout, Point, Shape};
use rustc_hash::FxHashMap;
use std::path::Path;

pub(super) fn read(path: &Path) -> Result<Meshed> {
    let mut file = pufem_input::read_mesh(path)?;
    let origin = frame::origin_for(file.nodes.iter().map(|&node| node.into()));
    let mut points: Vec<Point> = file.nodes.iter().map(|&node| Point::from(node) - origin).collect();
    let merged = nodes::merge_collapsed(&points, &mut file.cells, &mut file.groups).map(|at| {
        let [x, y] = [0, 1].map(|axis| pufem_output::number(at[axis] + origin[axis], 6));
        format!("{}: the nodes of collapsed sides, as at ({x}, {y}), were merged, so they move as one", path.display())
    });
    for cell in &mut file.cells {
        if let Some(triangle) = nodes::as_triangle(cell) {
            *cell = triangle;
        }
    }
    nodes::space_evenly(&mut points, &mut file.cells, nodes::rounding(&file.nodes));
    let name = |cell: usize| {
        let (tag, [x, y]) = (file.cells[cell].tag, file.nodes[file.cells[cell].nodes[0] as usize]);
        format!("element {tag} (at ({x}, {y}))")
    };
    let explain = |error: MeshError| {
        let fault = match error {
            MeshError::Overlap(a, b) => {
                format!("{} overlaps {}, so one of them is inverted or doubled", name(a), name(b))
            }
            MeshError::Inverted(cell) => format!("{} is inverted, not convex, or has no area", name(cell)),
        };
        Error::Input(format!("{}: {fault}; check the order of its nodes, or mesh that area again", path.display()))
    };
    let mut layouts = FxHashMap::default();
    let cells = file.cells.iter().enumerate();
    let cells = cells.map(|(k, cell)| convert(cell, &points, &mut layouts).ok_or(MeshError::Inverted(k)));
    let cells = cells.collect::<std::result::Result<_, _>>().map_err(explain)?;
    let mesh = Mesh::new(points, cells, Marks::default()).map_err(explain)?;
    mesh.check_cells().map_err(explain)?;
    let order = file.cells.iter().map(|cell| cell.kind.order).max().unwrap_or(1);
    let is_revolved = file.axisymmetric.then(|| {
        format!(
            "{}: its elements are axisymmetric, but pufem has no such physics and takes the section as a plane body; \
             if that is meant, use a plane type such as CPS4",
            path.display()
        )
    });
    Ok(Meshed {
        order,
        warnings: file.warnings.into_iter().chain(is_revolved).chain(merged).collect(),
        ..Meshed::new(mesh, MeshSource::File, file.groups, origin)
    })
}

/// The cell, turned anticlockwise. `layouts` are by kind, and by whether the reference cell is mirrored.
fn convert(
    cell: &FileCell,
    points: &[Point],
    layouts: &mut FxHashMap<(CellKind, bool), Option<NodalLayout>>,
) -> Option<Cell> {
    let mut corners = cell.nodes[..cell.kind.corners].to_vec();
    if (1..corners.len()).any(|i| corners[..i].contains(&corners[i])) {
        return None;
    }
    let spoke = |i: usize| points[corners[i] as usize] - points[corners[0] as usize];
    let clockwise = (2..corners.len()).map(|i| spoke(i - 1).perp(&spoke(i))).sum::<f64>() < 0.0;
    if clockwise {
        corners[1..].reverse();
    }
    let mut converted = Cell::new(&corners);
    if cell.kind.order > 1 {
        let layout = layouts.entry((cell.kind, clockwise)).or_insert_with(|| {
            let place = |[x, y]: [f64; 2]| if clockwise { Point::new(y, x) } else { Point::new(x, y) };
            let nodes: Vec<Point> = cell.kind.reference_nodes().into_iter().map(place).collect();
            NodalLayout::new(converted.shape(), cell.kind.order, &nodes)
        });
        converted.curve = layout.as_ref()?.curve(&cell.nodes.iter().map(|&n| points[n as usize]).collect::<Vec<_>>());
    }
    Some(converted)
}

/// Splits the cells that exceed `size`, and refuses the settings that only an outline can follow.
pub(super) fn honour_settings(problem: &Problem, mesh: Mesh) -> Result<Mesh> {
    let settings = &problem.discretization;
    if settings.divisions.is_some() || settings.cell.is_some() {
        refuse!(
            "discretization: \"divisions\" and \"cell\" are for outlines, and a mesh file has its own cells; remove \
             them"
        );
    }
    let Some(size) = settings.size else { return Ok(mesh) };
    check_size("discretization.size", problem.physics, 4.0 * mesh.area() / (size * size), settings.order.unwrap_or(2))?;
    let limit = |shape| if shape == Shape::Quad { 1.8 * size } else { 1.3 * size };
    Ok(mesh.refined(usize::MAX, |_, cell| cell.diameter() > limit(cell.shape)))
}
