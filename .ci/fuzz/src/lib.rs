//! What the two mesh targets share.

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
