//! Meshes as fracture analysts make them: slits, collapsed cells and quarter points.

use crate::cracks::plate;
use crate::grids::MeshFile;
use crate::halves::{EDGE, only_tip, turned};
use crate::support::{assert_close, solve, warns, with};
use serde_json::{Value, json};
use std::collections::HashMap;

/// A web of quadrilaterals around the tip of an edge crack, in the 1 x 2 plate.
#[derive(Clone, Copy)]
struct Web {
    /// 4, 8 or 9.
    nodes: usize,
    /// Where the side nodes of the tip's cells lie.
    side_node: f64,
    /// Whether each spoke has a node of its own at the tip.
    has_many_tips: bool,
    angle: f64,
    digits: usize,
}

const PLAIN: Web = Web { nodes: 4, side_node: 0.5, has_many_tips: false, angle: 0.0, digits: 16 };
const RINGS: [f64; 4] = [0.0, 0.2, 0.5, 1.0];
/// Where the spokes end, from the mouth's lower face round to its upper one.
#[rustfmt::skip]
const RIM: [[f64; 2]; 13] = [
    [0.0, 1.0], [0.0, 0.5], [0.0, 0.0], [0.5, 0.0], [1.0, 0.0], [1.0, 0.5], [1.0, 1.0],
    [1.0, 1.5], [1.0, 2.0], [0.5, 2.0], [0.0, 2.0], [0.0, 1.5], [0.0, 1.0],
];

impl Web {
    /// The node at twice a ring's and twice a spoke's number.
    fn place(&self, [ring, spoke]: [usize; 2]) -> [f64; 2] {
        let share = if ring == 1 { self.side_node } else { 0.5 };
        let radius = RINGS[ring / 2] + share * (RINGS[ring.div_ceil(2)] - RINGS[ring / 2]);
        let rim = |axis: usize| (RIM[spoke / 2][axis] + RIM[spoke.div_ceil(2)][axis]) / 2.0;
        let at = turned(self.angle, 1.0)([0.5 + radius * (rim(0) - 0.5), 1.0 + radius * (rim(1) - 1.0)]);
        at.map(|c| format!("{c:.*e}", self.digits - 1).parse().unwrap())
    }

    /// A Gmsh file with the groups "lower" and "upper" on the slit, and "ends".
    fn write(&self) -> MeshFile {
        let (mut tags, mut nodes, mut elements) = (HashMap::new(), String::new(), Vec::new());
        let mut add = |kind: usize, group: usize, indices: &[[usize; 2]]| {
            let mut line = format!("{} {kind} 2 {group} {group}", elements.len() + 1);
            for &index in indices {
                let next = tags.len() + 1;
                let tag = tags.entry(if index[0] == 0 && !self.has_many_tips { [0, 0] } else { index }).or_insert(next);
                if *tag == next {
                    let [x, y] = self.place(index);
                    nodes += &format!("{next} {x} {y} 0\n");
                }
                line += &format!(" {tag}");
            }
            elements.push(line);
        };
        let steps = [[0, 0], [2, 0], [2, 2], [0, 2], [1, 0], [2, 1], [1, 2], [0, 1], [1, 1]];
        let kind = HashMap::from([(4, 3), (8, 16), (9, 10)])[&self.nodes];
        for ring in [0, 2, 4] {
            for spoke in (0..24).step_by(2) {
                add(kind, 4, &steps.map(|[i, j]| [ring + i, spoke + j])[..self.nodes]);
            }
            add(1, 1, &[[ring, 0], [ring + 2, 0]]);
            add(1, 2, &[[ring, 24], [ring + 2, 24]]);
        }
        [4, 6, 16, 18].into_iter().for_each(|spoke| add(1, 3, &[[6, spoke], [6, spoke + 2]]));
        MeshFile::new(&format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n1 1 \"lower\"\n1 2 \"upper\"\n1 3 \"ends\"\n\
             $EndPhysicalNames\n$Nodes\n{}\n{nodes}$EndNodes\n$Elements\n{}\n{}\n$EndElements\n",
            tags.len(),
            elements.len(),
            elements.join("\n")
        ))
    }

    fn solve(&self, rest: Value) -> pufem::Report {
        let file = self.write();
        let meshed = json!({"geometry": file.geometry(), "boundary": [], "discretization": {"order": 5}});
        solve(with(&with(&plate(json!([])), meshed), rest))
    }
}

#[test]
fn quarter_points_and_collapsed_sides_give_k_and_t() {
    for (nodes, side_node) in [(4, 0.5), (8, 0.5), (8, 0.25), (9, 0.25), (8, 0.27)] {
        for (has_many_tips, angle, digits) in [(false, 0.0, 16), (true, 0.3, 16), (true, 2.0, 8)] {
            let web = Web { nodes, side_node, has_many_tips, angle, digits };
            let report = web.solve(json!({"boundary": [{"on": "ends", "pressure": -1}]}));
            assert_close(&only_tip(&report), &EDGE, 1e-4);
            assert_eq!(warns(&report, "were merged"), has_many_tips);
            assert!(!warns(&report, "cut the mesh"), "{report:?}");
        }
    }
}

#[test]
fn all_leaves_a_slit_unloaded() {
    // The tension along the crack adds to T alone.
    let report = PLAIN.solve(json!({"boundary": [{"on": "all", "pressure": -1}]}));
    assert_close(&only_tip(&report), &[EDGE[0], EDGE[1] + 1.0], 1e-4);
}

#[test]
fn a_pressure_on_a_slit_enters_k_however_it_is_named() {
    for (angle, digits) in [(0.0, 16), (0.3, 7)] {
        let place = turned(angle, 1.0);
        let [before, mouth, tip] = [-1.0, 0.0, 0.5].map(|x| place([x, 1.0]));
        let [up, down] = [1.0, -1.0].map(|y| place([0.0, y]));
        for loads in [
            json!({"boundary": [{"on": ["lower", "upper"], "pressure": 1}]}),
            json!({"boundary": [{"on": "lower", "traction": down}, {"on": "upper", "traction": up}]}),
            json!({"boundary": [{"on": {"segment": [mouth, tip]}, "pressure": 1}]}),
            json!({"cracks": [{"path": [mouth, tip], "pressure": 1}]}),
            json!({"cracks": [{"path": [tip, before], "pressure": 1}]}),
        ] {
            assert_close(&only_tip(&Web { angle, digits, ..PLAIN }.solve(loads)), &EDGE, 1e-4);
        }
    }
}

#[test]
fn a_load_may_cover_part_of_a_slit_and_a_path_may_go_beyond_it() {
    let drawn = |end: f64, rest: Value| {
        only_tip(&solve(with(&with(&plate(json!([[[0, 1], [end, 1]]])), json!({"boundary": []})), rest)))
    };
    let partly = json!({"cracks": [{"path": [[0, 1], [0.13, 1]], "pressure": 1}, {"path": [[0.13, 1], [0.5, 1]]}]});
    let expected = drawn(0.5, partly);
    for loads in [
        json!({"boundary": [{"on": {"segment": [[0, 1], [0.13, 1]]}, "pressure": 1}]}),
        json!({"cracks": [{"path": [[0, 1], [0.13, 1]], "pressure": 1}]}),
    ] {
        assert_close(&only_tip(&PLAIN.solve(loads)), &expected, 1e-3);
    }
    let longer = json!({"cracks": [{"path": [[0, 1], [0.67, 1]], "pressure": 1}]});
    assert_close(&only_tip(&PLAIN.solve(longer.clone())), &drawn(0.67, longer), 1e-3);
}
