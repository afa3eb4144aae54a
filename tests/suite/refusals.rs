//! Wrong problems are refused with the place and the cure.

use crate::grids::MeshFile;
use crate::solve::{heat, rectangle, solid};
use crate::support::{assert_bad_input, with};
use serde_json::{Value, json};

#[track_caller]
fn refused(changes: Value, words: &[&str]) {
    let problem = heat(rectangle(2.0, 1.0), json!({"boundary": [{"on": "all", "value": 0}], "source": 1}));
    assert_bad_input(with(&problem, changes), words);
}

#[test]
fn wrong_geometry() {
    refused(json!({"geometry": {"outline": [[0, 0], [1, 1], [1, 0], [0, 1]]}}), &["outline", "(0.5, 0.5)", ";"]);
    let circle = json!({"circle": {"center": [5, 5], "radius": 1}});
    refused(json!({"geometry": with(&rectangle(2.0, 1.0), json!({"holes": [circle]}))}), &["holes[0]", "outside", ";"]);
    for discretization in [json!({}), json!({"divisions": [2, 2]})] {
        let regions = json!([{"outline": circle, "material": {"conductivity": 2}}]);
        refused(json!({"regions": regions, "discretization": discretization}), &["regions[0]", ";"]);
    }
    refused(json!({"regions": [{"on": "left", "material": {"conductivity": 2}}]}), &["regions[0].on", "outline"]);
}

#[test]
fn wrong_places() {
    let on = |place: Value| json!({"boundary": [{"on": "left", "value": 0}, {"on": place, "flux": 1}]});
    refused(json!({"sourc": 1}), &["sourc", "\"source\""]);
    refused(on(json!("rigth")), &["boundary[1].on", "did you mean \"right\""]);
    refused(on(json!("inlet")), &["boundary[1].on", "bottom", "right", "top", "left"]);
    refused(on(json!({"segment": [[2.5, 0], [2.5, 1]]})), &["boundary[1].on", "(2.5, 0)", "along a straight edge"]);
    refused(on(json!({"point": [3, 3]})), &["boundary[1].on", "(3, 3)", "move it"]);
    refused(json!({"probes": [[1, 1], [2.01, 1]]}), &["probes[1]", "(2.01, 1)", "move it"]);
    let file = json!({"geometry": {"mesh": "meshes/two_materials.msh"}});
    refused(with(&file, on(json!("rigth"))), &["boundary[1].on", "did you mean \"right\"", "bottom", "copper"]);
    refused(with(&file, on(json!("steel"))), &["boundary[1].on", "name a curve"]);
    refused(with(&file, json!({"probes": [[1.1, 1.01]]})), &["probes[0]", "outside"]);
    refused(
        with(&file, json!({"regions": [{"on": "top", "material": {"conductivity": 2}}]})),
        &["regions[0].on", "no cells"],
    );
}

#[test]
fn impossible_data() {
    refused(json!({"material": {"conductivity": [[1, 2], [2, 1]]}}), &["material.conductivity", "definite"]);
    refused(json!({"material": {"conductivity": "x - 1"}}), &["material.conductivity", "at ("]);
    refused(json!({"source": "sqrt(x - 1)"}), &["source", "NaN at (", "make it finite"]);
    refused(json!({"exact": "log(x - 1)"}), &["exact", "NaN at ("]);
    refused(json!({"boundary": [{"on": "all", "value": "1/x"}]}), &["boundary[0].value", "at (0, "]);
    refused(
        json!({"boundary": [{"on": "all", "convection": {"h": "x - 1", "ambient": 0}}]}),
        &["boundary[0]", "negative"],
    );
    let rubber = json!({"physics": "plane_strain", "material": {"young": 1, "poisson": 0.5}});
    assert_bad_input(solid(rectangle(1.0, 1.0), rubber), &["material.poisson", "0.5"]);
    let regions = json!([{"on": "steel", "material": {"young": 1, "poisson": 0}}]);
    let bare = solid(json!({"mesh": "meshes/two_materials.msh"}), json!({"material": null, "regions": regions}));
    assert_bad_input(bare, &["material: no region covers (1"]);
}

#[test]
fn unbalanced_bodies() {
    refused(json!({"boundary": [{"on": "left", "flux": -0.5}]}), &["net inflow is 1.5", "\"value\""]);
    let loaded = |boundary: Value| solid(rectangle(2.0, 1.0), json!({"source": [3, -1], "boundary": boundary}));
    assert_bad_input(loaded(json!([])), &["slide along x and y and to rotate", "(6, -2)", "add a support"]);
    assert_bad_input(loaded(json!([{"on": "bottom", "normal": 0}])), &["free to slide along x,"]);
    assert_bad_input(loaded(json!([{"on": "left", "value": [0, null]}])), &["free to slide along y,"]);
    assert_bad_input(loaded(json!([{"on": {"point": [2, 1]}, "value": [0, 0]}])), &["rotate about (2, 1)", "is 5;"]);
    let couple = json!([{"on": "left", "traction": [0, -1]}, {"on": "right", "traction": [0, 1]}]);
    assert_bad_input(solid(rectangle(2.0, 1.0), json!({"boundary": couple})), &["(0, 0)", "about (1, 0.5) is 2;"]);
}

#[test]
fn broken_meshes() {
    let nodes = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.6, 0.3], [2.0, 0.0]];
    let refused_file = |file: MeshFile, words: &[&str]| {
        let geometry = file.geometry();
        refused(json!({"geometry": geometry}), &[words, &[geometry["mesh"].as_str().unwrap()]].concat());
    };
    refused_file(MeshFile::of_cells(&nodes, &[&[1, 2, 4, 3]], ""), &["element 1", "inverted", "order of its nodes"]);
    refused_file(MeshFile::of_cells(&nodes, &[&[1, 2, 3], &[1, 3, 5]], ""), &["element 1", "overlaps element 2"]);
    refused_file(MeshFile::of_cells(&nodes, &[&[1, 2, 6]], ""), &["element 1", "no area"]);
    refused_file(MeshFile::of_cells(&nodes, &[&[1, 2, 3]], "*Element, type=C3D4\n2, 1, 2, 3, 4\n"), &["C3D4"]);
    refused_file(MeshFile::new(&include_str!("../../meshes/two_materials.msh")[..900]), &[";"]);
    refused(json!({"geometry": {"mesh": "absent.msh"}}), &["absent.msh"]);
}

#[test]
fn sizes_that_cannot_fit() {
    let disc = json!({"outline": {"circle": {"center": [0, 0], "radius": 1}}});
    let arc = |x: f64, y: f64| json!({"at": [x, 0], "arc": {"center": [0, y]}});
    let lens = json!({"outline": [arc(1.0, -1.0), arc(-1.0, 1.0)]});
    let frame = with(&rectangle(1.0, 1.0), json!({"holes": [[[0.1, 0.1], [0.9, 0.1], [0.9, 0.9], [0.1, 0.9]]]}));
    for geometry in [rectangle(1.0, 1.0), disc, lens, frame, json!({"mesh": "meshes/two_materials.msh"})] {
        for size in [1e-5, 1e-300] {
            refused(
                json!({"geometry": geometry, "discretization": {"size": size}}),
                &["discretization.size", "coarser"],
            );
        }
    }
    refused(json!({"discretization": {"divisions": [1000000, 1000000]}}), &["discretization.divisions", "coarser"]);
    refused(json!({"discretization": {"divisions": [2000, 2000], "order": 10}}), &["unknowns", "lower order"]);
}
