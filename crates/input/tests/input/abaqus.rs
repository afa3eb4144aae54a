//! Abaqus files.

use crate::{area, assert_refused, edit, group, points, sample, saved_forms};
use pufem_input::{parse_mesh, read_mesh};

/// Two instances of a part made of a unit square and a triangle; the second is moved, then turned.
pub const PAIR: &str = "*Heading
1, 2, 3
*PART, NAME=\"Träger, left\"
*node, nset=every
1, 0., 0.
2, 1.D0, , 0.
** A comment between data lines
3, 1., 1.,
4, 0., 1.
50, 2., 0.
*Element,
 type=cps4r, elset=square
1, 1, 2,
 3, 4,
*Element, type=DC2D4
7, 2, 50, 3, 3
*Element, type=T2D2, elset=bar
9, 1, 2
*Element, type=MASS, elset=weight
10, 50
*Elset, elset=both
SQUARE, 7
*Nset, nset=odd, generate
1, 999999999999, 2
*Surface, name=skin
both,
*End Part
*Assembly, name=A
*Instance, name=First, part=\"träger, left\"
*End Instance
*Instance, name=Second, part=\"Träger, left\"
10., 0., 0.
10., 1., 0., 10., 1., 5., 90.
*End Instance
*Nset, nset=tip, instance=second
50,
*Nset, nset=tips
tip, First.50
*Nset, nset=corners, elset=First.square
*Elset, elset=square, instance=Second
square
*Surface, type=ELEMENT, name=top
square, S3
*End Assembly
*Step
*Node Output
U, RF
*End Step
";

#[test]
fn instances_are_placed_and_their_sets_resolved() {
    let mesh = parse_mesh(PAIR.as_bytes(), "pair.inp").unwrap();
    assert_eq!(mesh.cells.iter().map(|cell| cell.kind.corners).collect::<Vec<_>>(), [4, 3, 4, 3]);
    assert_eq!(points(&mesh, &group(&mesh, "tips").nodes), [[2.0, 0.0], [11.0, 3.0]]);
    assert_eq!(points(&mesh, group(&mesh, "top").edges.as_flattened()), [[10.0, 2.0], [10.0, 1.0]]);
    assert_eq!(["both", "First.both", "Second", "First.square"].map(|name| area(&mesh, name)), [3.0, 1.5, 1.5, 1.0]);
    assert_eq!(group(&mesh, "square").cells, [2], "the assembly's set hides the part's");
    assert_eq!(group(&mesh, "First.odd").nodes, [0, 2]);
    assert_eq!(group(&mesh, "corners").nodes, [0, 1, 2, 3]);
    assert_eq!(group(&mesh, "every").nodes.len(), 10);
    assert_eq!(group(&mesh, "First.bar").edges, [[0, 1]]);
    assert_eq!(group(&mesh, "First.skin").edges, [[0, 1], [0, 3], [1, 4], [2, 3], [2, 4]]);
    for bytes in saved_forms(&edit(PAIR, "*Surface, name=skin", "*Surface, name=Träger")) {
        assert_eq!(group(&parse_mesh(&bytes, "pair.inp").unwrap(), "Träger").edges, group(&mesh, "skin").edges);
    }
}

/// Two unit squares side by side.
const STRIP: &str = "*Node\n1, 0., 0.\n2, 1., 0.\n3, 2., 0.\n4, 0., 1.\n5, 1., 1.\n6, 2., 1.
*Element, type=CPS4, elset=both\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n";

#[test]
fn other_spellings_give_the_same_mesh() {
    let whole = parse_mesh(PAIR.as_bytes(), "a.inp").unwrap();
    let cuts =
        [("*Element, type", "*Elem, ty"), ("*Surface, name", "*surf, n"), ("*End Part", "*END P"), ("generate", "g")];
    let short = cuts.iter().fold(PAIR.to_string(), |text, (from, to)| edit(&text, from, to));
    assert_eq!(parse_mesh(short.as_bytes(), "a.inp").unwrap(), whole);
    for node in [
        "6, 2., 1.\n6, 2., 1.",
        "6, 2., 1., , 0.",
        "*System\n2., 0., 0.\n*Node\n6, 0., 1.",
        "*System\n1., 1., 0., 1., 5., 3.\n*Node\n6, 0., -1.",
        "*System\n1., 1., 0., 1., 5., 0.\n3., 2., 0.\n*Node\n6, 0., 1.",
        "*System\n2., 0., 0.\n*Node, system=C\n6, 1., 90.",
        "*System\n9., 9., 0.\n*System\n*Node\n6, 2., 1.",
    ] {
        let mesh = parse_mesh(edit(STRIP, "6, 2., 1.", node).as_bytes(), "a.inp").unwrap();
        assert_eq!(mesh, parse_mesh(STRIP.as_bytes(), "a.inp").unwrap(), "{node}");
    }
}

#[test]
fn surfaces_are_combined() {
    let surfaces = "*Surface, name=a\nboth, S1\n*Surface, name=b\n2, S1\n2, S2
*Surface, name=either, combine=union\na, b\n*Surface, name=shared, combine=intersection\na, b
*Surface, name=rest, combine=difference\neither, shared\n";
    let mesh = parse_mesh((STRIP.to_string() + surfaces).as_bytes(), "a.inp").unwrap();
    assert_eq!(group(&mesh, "either").edges, [[0, 1], [1, 2], [2, 5]]);
    assert_eq!(group(&mesh, "shared").edges, [[1, 2]]);
    assert_eq!(group(&mesh, "rest").edges, [[0, 1], [2, 5]]);
}

#[test]
fn what_is_changed_or_passed_over_is_said() {
    let cases = [
        ("*Tie, name=t\na, b", "a.inp:11: *tie is passed over"),
        ("*Element, type=D\n3, 1, 2, 3", "type \"D\""),
        ("*Surface, name=s, crop\nboth", "surface \"s\""),
        ("*Nset, nset=n, genarate\n1, 6, 1", "\"genarate\" of *nset"),
    ];
    for (lines, expected) in cases {
        let warnings = parse_mesh((STRIP.to_string() + lines).as_bytes(), "a.inp").unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(expected), "{warnings:?}");
    }
    let dented = parse_mesh(edit(STRIP, "4, 0., 1.", "4, 0.6, 0.4").as_bytes(), "a.inp").unwrap();
    assert!(dented.cells.len() == 3 && (area(&dented, "both") - 1.4).abs() < 1e-15);
    assert!(dented.warnings[0].contains("concave"));
}

#[test]
fn the_sample_bracket_has_its_groups() {
    let mesh = parse_mesh(&sample("meshes/bracket.inp"), "bracket.inp").unwrap();
    assert_eq!(mesh.groups.iter().map(|group| &*group.name).collect::<Vec<_>>(), ["arm", "fixed", "loaded", "post"]);
    assert_eq!([area(&mesh, "arm"), area(&mesh, "post")], [800.0, 400.0]);
    assert_eq!(points(&mesh, &group(&mesh, "fixed").nodes), [[0.0, 40.0], [10.0, 40.0], [20.0, 40.0]]);
    assert!(points(&mesh, group(&mesh, "loaded").edges.as_flattened()).iter().all(|at| at[0] == 40.0));
}

#[test]
fn included_files_go_on_where_they_are_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("data")).unwrap();
    let write = |name: &str, text: &[u8]| std::fs::write(folder.path().join(name), text).unwrap();
    let read = || read_mesh(&folder.path().join("main.inp"));
    write("main.inp", b"*Node\n1, 0, 0\n*INCLUDE, INPUT=data\\nodes.inp\n*Element, type=CPE3, input=cells.inp\n");
    write("cells.inp", b"1, 1, 2, 3");
    assert_refused(read(), "main.inp:3: the included file");
    write("data/nodes.inp", b"2, 1, 0\n** caf\xe9\n3, 0, 1\n*Nset, nset=\xc3\xa4\n1");
    let mesh = read().unwrap();
    assert_eq!((mesh.nodes.len(), &*mesh.groups[0].name), (3, "ä"));
    write("set.inp", b"1, 3");
    write("data/nodes.inp", b"2, 1, 0\n3, 0, 1\n*Nset, nset=ends, inp=set.inp");
    assert_eq!(read().unwrap().groups[0].nodes, [0, 2]);
    write("data/nodes.inp", b"2, 1, 0");
    assert_refused(read(), "cells.inp:1: element 1 uses node 3");
    write("data/nodes.inp", b"*Include, input=nodes.inp");
    assert_refused(read(), "includes itself");
    assert_refused(parse_mesh(b"*Include, input=Cargo.toml", "memory"), "cannot include");
}

#[test]
fn faults_are_named_with_their_line() {
    let doubling = "*Nset, nset=odd\nodd, odd\n".repeat(60) + "*End Part";
    let cases = [
        ("50, 2., 0.", "50, 2,5, 0", "a.inp:10: a decimal comma"),
        ("50, 2., 0.", "50, 2.", "cut short"),
        ("50, 2., 0.", "4, 2., 0.", "node 4 is defined twice"),
        ("50, 2., 0.", "51, 2., 0.", "a.inp:16: element 7 uses node 50"),
        ("cps4r", "CPS8", "a.inp:13: element 1 has 4 nodes, but its type has 8"),
        ("cps4r", "C3D4", "3D mesh"),
        ("cps4r", "U1", "unknown element type"),
        ("SQUARE, 7", "sqare, 7", "no set is named \"sqare\" so far; did you mean \"square\"?"),
        ("instance=second", "instance=third", "no instance is named"),
        ("10., 1., 5., 90.", "11., 1., 0., 90.", "not flat"),
        ("10., 1., 5., 90.", "10., 1., 0., 90.", "no placement"),
        ("*End Assembly", "", "truncated"),
        ("*End Part", "*Ngen", "not supported"),
        ("*Element, type=DC2D4", "*Elment, type=DC2D4", "did you mean *element?"),
        ("*Element, type=DC2D4", "*El, type=DC2D4", "could be element or elset"),
        ("*End Part", &doubling, "expand to over"),
    ];
    for (from, to, expected) in cases {
        assert_refused(parse_mesh(edit(PAIR, from, to).as_bytes(), "a.inp"), expected);
    }
}
