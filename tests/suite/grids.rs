//! Gmsh files of mapped grids, written for one test.

use pufem_input::CellKind;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::fmt::Write;
use tempfile::NamedTempFile;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cells {
    Triangles,
    Quads,
    Mixed,
}

/// A grid on the unit square. Its edge groups are "bottom", "right", "top" and "left", and its cell groups "west"
/// and "east".
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub counts: [usize; 2],
    pub cells: Cells,
    /// The order of the geometry, 1 to 3.
    pub order: usize,
    /// Shuffles the tags and the cells, turns each cell's numbering and makes some cells clockwise.
    pub seed: u64,
    /// The decimals of the coordinates' mantissas.
    pub digits: usize,
}

/// A mesh file that lasts as long as this does.
pub struct MeshFile(NamedTempFile);

impl MeshFile {
    pub fn new(text: &str) -> Self {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        Self(file)
    }

    /// An Abaqus file of straight cells, whose nodes count from 1, and then more keywords.
    pub fn of_cells(nodes: &[[f64; 2]], cells: &[&[usize]], keywords: &str) -> Self {
        let mut text = "*Node\n".to_owned();
        (1..).zip(nodes).for_each(|(tag, [x, y])| writeln!(text, "{tag}, {x}, {y}").unwrap());
        for (tag, cell) in (1..).zip(cells) {
            let list: String = cell.iter().map(|node| format!(", {node}")).collect();
            writeln!(text, "*Element, type=CPS{}\n{tag}{list}", cell.len()).unwrap();
        }
        Self::new(&(text + keywords))
    }

    pub fn geometry(&self) -> Value {
        json!({"mesh": self.0.path()})
    }
}

/// A smooth distortion of the unit square that keeps its sides and the line x = 1/2.
pub fn wavy([u, v]: [f64; 2]) -> [f64; 2] {
    let wave = |t: f64| (std::f64::consts::TAU * t).sin();
    [u + 0.05 * wave(u) * (2.0 * v - 0.7), v + 0.4 * v * (1.0 - v) * (u - 0.3)]
}

/// The part of the ring 1 < r < 2 up to an angle. "left" is the inner arc.
pub fn ring(angle: f64) -> impl Fn([f64; 2]) -> [f64; 2] {
    move |[u, v]| [(1.0 + u) * (angle * v).cos(), (1.0 + u) * (angle * v).sin()]
}

impl Grid {
    pub fn new(counts: [usize; 2], cells: Cells, order: usize) -> Self {
        Self { counts, cells, order, seed: 1, digits: 16 }
    }

    /// Each element's group and corners.
    fn elements(&self, random: &mut fastrand::Rng) -> Vec<(usize, Vec<[usize; 2]>)> {
        let ([nx, ny], mut elements) = (self.counts, Vec::new());
        for (i, j) in (0..nx).flat_map(|i| (0..ny).map(move |j| (i, j))) {
            let [a, b, c, d] = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
            let whole = self.cells == Cells::Quads || (self.cells == Cells::Mixed && (i + j) % 2 == 0);
            for mut cell in if whole { vec![vec![a, b, c, d]] } else { vec![vec![a, b, c], vec![a, c, d]] } {
                cell.rotate_left(random.usize(..3));
                if random.bool() {
                    cell.reverse();
                }
                elements.push((5 + usize::from(2 * i >= nx), cell));
            }
            let sides = [(j == 0, [a, b]), (i + 1 == nx, [b, c]), (j + 1 == ny, [c, d]), (i == 0, [d, a])];
            elements.extend((1..).zip(sides).filter(|side| side.1.0).map(|(group, side)| (group, side.1.to_vec())));
        }
        random.shuffle(&mut elements);
        elements
    }

    /// Writes the grid's image. Nodes that the map brings together are one.
    pub fn write(&self, map: impl Fn([f64; 2]) -> [f64; 2]) -> MeshFile {
        let (mut random, p) = (fastrand::Rng::with_seed(self.seed), self.order);
        let steps = self.counts.map(|count| count * p);
        let place = |index: [usize; 2]| map([0, 1].map(|k| index[k] as f64 / steps[k] as f64));
        let gap = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
        let closed = gap(place([0, 0]), place([0, steps[1]])) < 1e-9 * gap(place([0, 0]), place([0, 1]));
        let mut tags: Vec<usize> = (1..=3 * (steps[0] + 1) * (steps[1] + 1)).collect();
        random.shuffle(&mut tags);
        let (mut known, mut nodes, mut lines) = (HashMap::new(), String::new(), String::new());
        let elements = self.elements(&mut random);
        for (number, (group, corners)) in (1..).zip(&elements) {
            let reference = match corners.len() {
                2 => [0, p].into_iter().chain(1..p).map(|i| [i as f64 / p as f64, 0.0]).collect(),
                corners => CellKind { corners, order: p, complete: true }.reference_nodes(),
            };
            let kind = [[1, 8, 26], [2, 9, 21], [3, 10, 36]][corners.len() - 2][p - 1];
            write!(lines, "\n{number} {kind} 2 {group} {group}").unwrap();
            for [s, t] in reference {
                let [first, second, last] = [0, 1, corners.len() - 1].map(|i| corners[i].map(|c| (c * p) as f64));
                let along = |k: usize| first[k] + s * (second[k] - first[k]) + t * (last[k] - first[k]);
                let [i, j] = [0, 1].map(|k| along(k).round() as usize);
                let tag = known.entry([i, if closed { j % steps[1] } else { j }]).or_insert_with(|| {
                    let (tag, [x, y], digits) = (tags.pop().unwrap(), place([i, j]), self.digits);
                    write!(nodes, "\n{tag} {x:.digits$e} {y:.digits$e} 0").unwrap();
                    tag
                });
                write!(lines, " {tag}").unwrap();
            }
        }
        let names = ["bottom", "right", "top", "left", "west", "east"].iter().zip(1..);
        let names: String = names.map(|(name, k)| format!("\n{} {k} \"{name}\"", 1 + k / 5)).collect();
        MeshFile::new(&format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n6{names}\n$EndPhysicalNames\n\
             $Nodes\n{}{nodes}\n$EndNodes\n$Elements\n{}{lines}\n$EndElements\n",
            known.len(),
            elements.len()
        ))
    }
}
