//! What the targets share.

use pufem_outline::{Drawing, Sizing, Source};
use std::collections::HashSet;

/// Meshes a drawing, and checks that the cells fit together and have its area.
pub fn check_drawing(drawing: &Drawing) {
    let Ok(arrangement) = drawing.arrange() else { return };
    let Ok(mesh) = arrangement.triangulate(Sizing::Coarsest) else { return };
    let cells =
        mesh.triangles.iter().map(|corners| &corners[..]).chain(mesh.slender.iter().map(|cell| &cell.corners[..]));
    let mut sides = HashSet::new();
    for corners in cells {
        assert!(
            (0..corners.len()).all(|k| sides.insert([corners[k], corners[(k + 1) % corners.len()]])),
            "cells overlap"
        );
    }
    let mut area = 0.0;
    let mut length = 0.0;
    for edge in mesh.edges.iter().filter(|edge| edge.source == Source::Boundary) {
        let [a, b] = edge.vertices;
        let curve = pufem_curve::Curve {
            start: mesh.vertices[a as usize],
            end: mesh.vertices[b as usize],
            bend: edge.bend.clone(),
        };
        let is_forward = !sides.insert([a, b]);
        assert_eq!(sides.insert([b, a]), is_forward, "a boundary edge has one cell");
        area += curve.area(mesh.vertices[0]) * if is_forward { 1.0 } else { -1.0 };
        length += curve.length();
    }
    assert!(sides.iter().all(|&[a, b]| sides.contains(&[b, a])), "the mesh has a gap");
    assert!((area - arrangement.area).abs() <= 1e-8 * length * length, "the area is {area}, not {}", arrangement.area);
}

/// Reads `bytes` after `opening`, which selects the format, and checks what the solver relies on.
pub fn check_mesh(opening: &[u8], bytes: &[u8]) {
    let Ok(mesh) = pufem_input::parse_mesh(&[opening, bytes].concat(), "fuzz") else { return };
    let mut used = vec![false; mesh.nodes.len()];
    for cell in &mesh.cells {
        assert_eq!(cell.nodes.len(), cell.kind.reference_nodes().len());
        cell.nodes.iter().for_each(|&node| used[node as usize] = true);
    }
    assert!(!mesh.cells.is_empty() && !used.contains(&false));
    assert!(mesh.nodes.as_flattened().iter().all(|part| part.is_finite()));
    for group in &mesh.groups {
        assert!(group.cells.iter().all(|&cell| (cell as usize) < mesh.cells.len()));
        assert!(group.edges.as_flattened().iter().chain(&group.nodes).all(|&node| used[node as usize]));
    }
}
