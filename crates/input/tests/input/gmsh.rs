//! Gmsh files.

use crate::{area, assert_refused, edit, group, points, sample, saved_forms, text_sample};
use pufem_input::{CellKind, is_mesh_file, parse_mesh};

/// Sparse tags out of order, an unused node, a clockwise cell, a cell in two groups and an unknown section.
const SQUARE: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Notes\n$Nodes are below\n$EndNotes
$PhysicalNames\n3\n2 1 \"Träger A\"\n2 2 \"Träger A\"\n1 1 \"base\"\n$EndPhysicalNames
$Nodes\n5\n9000000000 0 0 7\n4 9 9 9\n30 1 0 7\n2 1 1 7\n1 0 1 7\n$EndNodes
$Elements\n5\n1 1 2 1 1 30 9000000000\n8 2 2 1 1 9000000000 30 2\n7 2 2 2 1 9000000000 1 2
9 2 2 5 1 30 2 9000000000\n3 15 2 6 1 4\n$EndElements\n";

#[test]
fn an_untidy_file_gives_a_tidy_mesh() {
    let mesh = parse_mesh(SQUARE.as_bytes(), "square.msh").unwrap();
    assert_eq!(mesh.nodes, [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
    let cells: Vec<_> = mesh.cells.iter().map(|cell| (cell.tag, cell.nodes.clone())).collect();
    assert_eq!(cells, [(8, vec![0, 1, 2]), (7, vec![0, 3, 2])]);
    let groups: Vec<_> = mesh.groups.iter().map(|group| (&*group.name, &*group.cells, &*group.edges)).collect();
    assert_eq!(groups, [("5", &[0][..], &[][..]), ("Träger A", &[0, 1], &[]), ("base", &[], &[[0, 1]])]);
    for bytes in saved_forms(SQUARE) {
        assert_eq!(parse_mesh(&bytes, "square.msh").unwrap(), mesh);
    }
}

#[test]
fn nodes_of_high_order_cells_lie_where_their_kind_says() {
    for (file, order, complete) in [("5_v41_binary", 5, true), ("6_v22_binary", 6, true), ("4_incomplete", 4, false)] {
        let mesh = parse_mesh(&sample(&format!("crates/input/tests/meshes/pair_{file}.msh")), file).unwrap();
        assert_eq!((area(&mesh, "both"), area(&mesh, "9"), group(&mesh, "base").edges.len()), (5.5, 2.0, 2));
        assert_eq!(points(&mesh, &group(&mesh, "tip").nodes), [[4.0, 0.0]]);
        for cell in &mesh.cells {
            assert_eq!((cell.kind.order, cell.kind.complete), (order, complete));
            let (nodes, reference) = (points(&mesh, &cell.nodes), cell.kind.reference_nodes());
            assert_eq!(nodes.len(), reference.len());
            for (node, [u, v]) in nodes.iter().zip(reference) {
                let weights = match cell.kind.corners {
                    3 => vec![1.0 - u - v, u, v],
                    _ => vec![(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v],
                };
                let mapped = [0, 1].map(|axis| weights.iter().zip(&nodes).map(|(w, at)| w * at[axis]).sum::<f64>());
                assert!((mapped[0] - node[0]).hypot(mapped[1] - node[1]) < 1e-9, "{file}: {node:?} is not {mapped:?}");
            }
        }
    }
}

#[test]
fn complete_cells_fill_their_lattice() {
    for (corners, order) in (1..=10).flat_map(|order| [(3, order), (4, order)]) {
        let nodes = CellKind { corners, order, complete: true }.reference_nodes();
        let mut found: Vec<_> = nodes.iter().map(|at| at.map(|part| (part * order as f64).round() as usize)).collect();
        found.sort();
        let lattice = (0..=order).flat_map(|i| (0..=order).map(move |j| [i, j]));
        assert_eq!(found, lattice.filter(|[i, j]| corners == 4 || i + j <= order).collect::<Vec<_>>());
    }
}

#[test]
fn big_endian_files_with_short_tags_are_read() {
    let ints = |values: &[i32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let coordinates = [0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 3.0, 0.0].map(f64::to_be_bytes).concat();
    #[rustfmt::skip]
    let parts: [&[u8]; 8] = [
        b"$MeshFormat\n4.1 1 4\n", &ints(&[1]), b"\n$EndMeshFormat\n$Nodes\n",
        &ints(&[1, 3, 1, 3, 2, 1, 0, 3, 1, 2, 3]), &coordinates,
        b"\n$EndNodes\n$Elements\n", &ints(&[1, 1, 1, 1, 2, 1, 2, 1, 1, 1, 2, 3]), b"\n$EndElements\n",
    ];
    assert_eq!(parse_mesh(&parts.concat(), "big.msh").unwrap().nodes, [[0.0, 0.0], [2.0, 0.0], [0.0, 3.0]]);
}

#[test]
fn older_formats_give_the_same_mesh() {
    let nodes = "3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n";
    let first = format!("$NOD\n{nodes}$ENDNOD\n$ELM\n2\n1 1 7 1 2 1 2\n2 2 7 1 3 1 2 3\n$ENDELM\n");
    let mesh = parse_mesh(first.as_bytes(), "a.msh").unwrap();
    let groups: Vec<_> = mesh.groups.iter().map(|group| (&*group.name, group.cells.len(), group.edges.len())).collect();
    assert_eq!(groups, [("7", 1, 1), ("curve 7", 0, 1), ("surface 7", 1, 0)]);

    let fourth = "$MeshFormat\n4 0 8\n$EndMeshFormat\n$Entities\n1 1 1 0\n4 0 0 0 0 0 0 0\n5 0 0 0 1 0 0 1 7 0
6 0 0 0 1 1 0 1 7 0\n$EndEntities\n$Nodes\n1 3\n6 2 0 3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes
$Elements\n2 2\n5 1 1 1\n1 1 2\n6 2 2 1\n2 1 2 3\n$EndElements\n";
    assert_eq!(parse_mesh(fourth.as_bytes(), "a.msh").unwrap(), mesh);

    let ints = |values: &[i32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let node = |tag: i32, at: [f64; 3]| [ints(&[tag]), at.map(f64::to_le_bytes).concat()].concat();
    // A count has eight bytes, and is written here as two numbers.
    #[rustfmt::skip]
    let binary: [&[u8]; 10] = [
        b"$MeshFormat\n4 1 8\n", &ints(&[1]), b"\n$EndMeshFormat\n$Nodes\n", &ints(&[1, 0, 3, 0, 6, 2, 0, 3, 0]),
        &node(1, [0.0; 3]), &node(2, [1.0, 0.0, 0.0]), &node(3, [0.0, 1.0, 0.0]), b"\n$EndNodes\n$Elements\n",
        &ints(&[1, 0, 1, 0, 6, 2, 2, 1, 0, 2, 1, 2, 3]), b"\n$EndElements\n",
    ];
    assert_eq!(parse_mesh(&binary.concat(), "a.msh").unwrap().cells, mesh.cells);

    let second = format!(
        "$MeshFormat\n2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n7 \"1 \x1b[31m\"\n$EndPhysicalNames\n$Nodes\n{nodes}$EndNodes
$Elements\n1\n2 2 2 7 1 1 2 3\n$EndElements\n$Periodic\n1\n1 2 3\n0\n$EndPeriodic\n"
    );
    let mesh = parse_mesh(second.as_bytes(), "a.msh").unwrap();
    assert_eq!(area(&mesh, "1 \\u{1b}[31m"), 0.5);
    assert!(mesh.warnings[0].contains("$Periodic"));
}

#[test]
fn the_sample_meshes_have_their_groups() {
    let plate = parse_mesh(&sample("meshes/plate_with_hole.msh"), "plate").unwrap();
    assert!(plate.cells.iter().all(|cell| cell.kind == CellKind { corners: 3, order: 2, complete: true }));
    let hole = group(&plate, "hole").edges.as_flattened();
    assert!(points(&plate, hole).iter().all(|[x, y]| (x.hypot(*y) - 1.0).abs() < 1e-12));
    let chords = hole.len() as f64 / 2.0;
    assert!((area(&plate, "plate") - 25.0 + chords / 2.0 * (std::f64::consts::FRAC_PI_2 / chords).sin()).abs() < 1e-9);
    let strip = parse_mesh(&sample("meshes/two_materials.msh"), "strip").unwrap();
    assert!((area(&strip, "steel") - 1.0).abs() < 1e-12 && (area(&strip, "copper") - 1.0).abs() < 1e-12);
    assert!(is_mesh_file("a/PART.Inp".as_ref()) && !is_mesh_file("msh.json".as_ref()));
}

#[test]
fn faults_are_named_with_their_line() {
    let cases = [
        ("2 1 1 7", "2 1 1 8", "not flat in the xy plane: z runs from 7.0 to 8.0"),
        ("2 1 1 7", "2 1 nan 7", "a node is at"),
        ("2 1 1 7", "2 1,5 1 7", "a.msh:18: $Nodes: expected a number, not \"1,5\"; a decimal comma"),
        ("2 1 1 7", "2 1 1 7 0", "a.msh:18: $Nodes: this line has too many"),
        ("2 1 1 7", "4 1 1 7", "node 4 is defined twice"),
        ("$Nodes\n5", "$Nodes\n999999999999", "more than the remaining"),
        ("$Nodes\n5", "$Nodes\n4", "holds more than its count"),
        ("$Nodes\n5", "$Nodes\n6", "holds less than its count"),
        ("3 15 2 6 1 4", "3 15 2 6 1 5", "element 3 uses node 5"),
        ("3 15 2 6 1 4", "3 4 2 6 1 4 30 2 1", "3D mesh"),
        ("2.2", "3", "format 3 is not supported"),
    ];
    for (from, to, expected) in cases {
        assert_refused(parse_mesh(edit(SQUARE, from, to).as_bytes(), "a.msh"), expected);
    }
    assert_refused(parse_mesh(text_sample("meshes/two_materials.geo").as_bytes(), "a.geo"), "neither");
    assert_refused(parse_mesh(b"$ Nastran\nBEGIN BULK\nGRID,1,,0.,0.,0.\n", "a.bdf"), "neither");
}
