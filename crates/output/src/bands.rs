//! Filled contours. Each triangle is clipped to each band it meets, and edges that two parts of a band share
//! cancel, so that only the band's boundary remains however many cells it covers.

use crate::Grid;
use crate::grid::corners;
use std::collections::HashMap;

/// A position in the picture, rounded so that coincident points are equal even when cells do not share them.
pub(crate) type Dot = [i32; 2];

pub(crate) fn dot(position: [f64; 2]) -> Dot {
    position.map(|x| x.round() as i32)
}

/// Signed area of a cell, from differences so that an offset does no harm.
fn area(cell: &[u32], points: &[[f64; 2]]) -> f64 {
    let [a, b, c, d] = [0, 1, 2, cell.len() - 1].map(|corner| points[cell[corner] as usize]);
    0.5 * ((c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0]))
}

#[derive(Clone, Copy)]
struct Vertex {
    position: [f64; 2],
    height: f64,
    band: usize,
}

/// The closed loops around each of `count` bands, to fill by the nonzero rule. Band k holds the heights from k to
/// k + 1; the first and the last also hold all beyond them.
pub(crate) fn band_loops(grid: &Grid, positions: &[[f64; 2]], heights: &[f64], count: usize) -> Vec<Vec<Vec<Dot>>> {
    let vertex = |point: u32| {
        let height = heights[point as usize];
        Vertex { position: positions[point as usize], height, band: (height as usize).min(count - 1) }
    };
    let mut boundaries = vec![Boundary::default(); count];
    let mut polygon = Vec::new();
    for cell in grid.cells.iter().map(corners) {
        let turn = if area(cell, positions) < 0.0 { -1 } else { 1 };
        for pair in cell[1..].windows(2) {
            let [a, b, c] = [cell[0], pair[0], pair[1]].map(vertex);
            let (lowest, highest) = (a.band.min(b.band).min(c.band), a.band.max(b.band).max(c.band));
            for (band, boundary) in (lowest..).zip(&mut boundaries[lowest..=highest]) {
                polygon.clear();
                for (from, to) in [(a, b), (b, c), (c, a)] {
                    clip_edge(from, to, band, &mut polygon);
                }
                boundary.add(&polygon, turn);
            }
        }
    }
    boundaries.into_iter().map(Boundary::into_loops).collect()
}

/// Adds the edge's start if it is in the band, then its crossings of the band's two levels in the order met.
fn clip_edge(from: Vertex, to: Vertex, band: usize, polygon: &mut Vec<Dot>) {
    if from.band == band {
        polygon.push(dot(from.position));
    }
    // Interpolating upwards gives both neighbours of the edge the same bits.
    let (low, high, levels) =
        if from.band < to.band { (from, to, [band, band + 1]) } else { (to, from, [band + 1, band]) };
    for level in levels.into_iter().filter(|&level| low.band < level && level <= high.band) {
        let t = (level as f64 - low.height) / (high.height - low.height);
        polygon.push(dot([0, 1].map(|i| low.position[i] + t * (high.position[i] - low.position[i]))));
    }
}

/// For each edge, how many more times it is run from its lesser end than from its greater.
#[derive(Clone, Default)]
struct Boundary(HashMap<(Dot, Dot), i32>);

impl Boundary {
    fn add(&mut self, polygon: &[Dot], turn: i32) {
        for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)).filter(|(a, b)| a != b) {
            let (edge, runs) = if a < b { ((a, b), turn) } else { ((b, a), -turn) };
            let total = runs + self.0.remove(&edge).unwrap_or(0);
            if total != 0 {
                self.0.insert(edge, total);
            }
        }
    }

    fn into_loops(self) -> Vec<Vec<Dot>> {
        let directed = |((a, b), runs): ((Dot, Dot), i32)| {
            std::iter::repeat_n(if runs > 0 { (a, b) } else { (b, a) }, runs.unsigned_abs() as usize)
        };
        let mut edges: Vec<_> = self.0.into_iter().flat_map(directed).collect();
        // Sorted, so that the same data gives the same file.
        edges.sort_unstable();
        let mut exits: HashMap<Dot, Vec<Dot>> = HashMap::new();
        for &(from, to) in &edges {
            exits.entry(from).or_default().push(to);
        }
        // As many edges leave a dot as enter it, so a walk can only end where it began.
        let walk = |start: Dot| std::iter::successors(Some(start), |at| exits.get_mut(at)?.pop()).collect::<Vec<_>>();
        edges.iter().map(|edge| edge.0).map(walk).filter(|dots| dots.len() > 3).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_of_a_linear_field_are_single_strips_of_the_right_area() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut grid = Grid::default();
        for (i, j) in (0..49).map(|cell| (cell % 7, cell / 7)) {
            let first = grid.points.len() as u32;
            let mut square = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|p| p.map(|x| f64::from(100 * x)));
            if rng.bool() {
                square.reverse();
            }
            grid.points.extend(square);
            grid.cells.push([first, first + 1, first + 2, first + 3]);
        }
        let heights: Vec<f64> = grid.points.iter().map(|point| point[0] / 35.0 - 1.0).collect();
        let bands = band_loops(&grid, &grid.points, &heights, 18);
        for (band, loops) in bands.iter().enumerate() {
            assert_eq!(loops.len(), 1);
            let twice_area: i32 = loops[0].windows(2).map(|e| e[0][0] * e[1][1] - e[0][1] * e[1][0]).sum();
            let width = if band == 0 || band == 17 { 70 } else { 35 };
            assert_eq!(twice_area, 2 * 700 * width, "band {band}");
        }
    }
}
