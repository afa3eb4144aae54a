//! Matrices with the patterns of finite element problems.

use pufem_solve::Matrix;
use std::collections::HashMap;
use std::f64::consts::TAU;

/// Unknowns, and groups of them that all couple to each other.
#[derive(Default)]
pub struct Model {
    pub positions: Vec<[f64; 2]>,
    pub cells: Vec<Vec<u32>>,
}

impl Model {
    /// A mesh of polygons with the given numbers of unknowns on each vertex and edge.
    fn mesh(polygons: impl Iterator<Item = Vec<usize>>, at: impl Fn(usize) -> [f64; 2], counts: [u32; 2]) -> Self {
        let (mut model, mut firsts) = (Model::default(), HashMap::new());
        for polygon in polygons {
            let mut cell = Vec::new();
            for (i, &a) in polygon.iter().enumerate() {
                for (b, count) in [(a, counts[0]), (polygon[(i + 1) % polygon.len()], counts[1])] {
                    if count > 0 {
                        let first = *firsts.entry((a.min(b), a.max(b))).or_insert_with(|| {
                            let middle = [0, 1].map(|axis| (at(a)[axis] + at(b)[axis]) / 2.0);
                            model.positions.extend((0..count).map(|_| middle));
                            model.positions.len() as u32 - count
                        });
                        cell.extend(first..first + count);
                    }
                }
            }
            model.cells.push(cell);
        }
        model
    }

    /// Three quarters of a square grid.
    pub fn l_shape(divisions: usize, counts: [u32; 2]) -> Self {
        let side = divisions + 1;
        let inside = |v: &usize| v % side < divisions && (v % side < divisions / 2 || v / side < divisions / 2);
        let squares = (0..side * divisions).filter(inside).map(|v| vec![v, v + 1, v + side + 1, v + side]);
        Self::mesh(squares, |v| [v % side, v / side].map(|i| i as f64 / divisions as f64), counts)
    }

    /// Triangles in rings about (1, 1) that shrink over ten decades.
    pub fn graded(rings: usize, sectors: usize, counts: [u32; 2]) -> Self {
        let next = |v: usize| v - v % sectors + (v + 1) % sectors;
        let pair = |v| [vec![v, next(v), v + sectors], vec![next(v), next(v) + sectors, v + sectors]];
        let at = |v: usize| {
            let radius = 1e-10_f64.powf((v / sectors) as f64 / rings as f64);
            let angle = TAU * (v % sectors) as f64 / sectors as f64;
            [1.0 + radius * angle.cos(), 1.0 + radius * angle.sin()]
        };
        Self::mesh((0..rings * sectors).flat_map(pair), at, counts)
    }

    /// Triangles on a shaken grid with random diagonals and a round hole.
    pub fn irregular(columns: usize, rows: usize, counts: [u32; 2]) -> Self {
        let (mut random, side) = (fastrand::Rng::with_seed(1), columns + 1);
        let mut shaken = |i: usize| i as f64 + 0.6 * random.f64();
        let points: Vec<_> = (0..side * (rows + 1)).map(|v| [shaken(v % side), shaken(v / side)]).collect();
        let radius = rows as f64 / 5.0;
        let solid =
            |&v: &usize| v % side < columns && points[v].map(|x| (x / radius - 2.0).powi(2)).iter().sum::<f64>() > 1.0;
        let triangles = (0..side * rows).filter(solid).flat_map(|v| {
            let mut square = [v, v + 1, v + side + 1, v + side];
            square.rotate_left(random.usize(..2));
            [square[..3].to_vec(), vec![square[2], square[3], square[0]]]
        });
        Self::mesh(triangles, |v| points[v], counts)
    }

    /// A square grid on which each point couples to three rings of others.
    pub fn wide(side: u32) -> Self {
        let points = (0..side * side).map(|v| [v % side, v / side].map(f64::from));
        let corners = (0..side * (side - 3)).filter(|v| v % side < side - 3);
        let cells = corners.map(|v| (0..16).map(|i| v + i % 4 + i / 4 * side).collect());
        Self { positions: points.collect(), cells: cells.collect() }
    }

    pub fn mapped(mut self, map: impl Fn([f64; 2]) -> [f64; 2]) -> Self {
        self.positions.iter_mut().for_each(|position| *position = map(*position));
        self
    }

    /// Adds an unknown that lives on every cell near `centre`.
    pub fn enriched(mut self, centre: [f64; 2], radius: f64) -> Self {
        for cell in &mut self.cells {
            let [x, y] = self.positions[cell[0] as usize];
            if (x - centre[0]).hypot(y - centre[1]) < radius {
                cell.push(self.positions.len() as u32);
            }
        }
        self.positions.push(centre);
        self
    }

    /// A matrix with random entries, definite because its diagonal dominates.
    pub fn matrix(&self) -> Matrix {
        let size = self.positions.len();
        let mut cells_of = vec![Vec::new(); size];
        for cell in &self.cells {
            cell.iter().for_each(|&unknown| cells_of[unknown as usize].push(cell));
        }
        let (mut random, mut diagonal) = (fastrand::Rng::with_seed(2), vec![0.01; size]);
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for (j, cells) in cells_of.into_iter().enumerate() {
            let mut below: Vec<u32> = cells.into_iter().flatten().copied().filter(|&i| i as usize > j).collect();
            below.sort_unstable();
            below.dedup();
            rows.push(j as u32);
            values.push(0.0);
            for i in below {
                let coupling = 0.1 + random.f64();
                diagonal[i as usize] += coupling;
                diagonal[j] += coupling;
                rows.push(i);
                values.push(-coupling);
            }
            values[starts[j] as usize] = diagonal[j];
            starts.push(rows.len() as u32);
        }
        Matrix::new_csc((size, size), starts, rows, values)
    }
}

/// The product of the symmetric `matrix` and `x`.
pub fn multiply(matrix: &Matrix, x: &[f64]) -> Vec<f64> {
    // Both triangles hold the diagonal.
    let mut product: Vec<f64> = matrix.diag_iter().zip(x).map(|(entry, x)| -entry.unwrap_or(&0.0) * x).collect();
    sprs::prod::mul_acc_mat_vec_csc(matrix.view(), x, &mut product);
    sprs::prod::mul_acc_mat_vec_csr(matrix.transpose_view(), x, &mut product);
    product
}
