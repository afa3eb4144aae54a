//! The fast path: on an affine cell of one material, integrals are combinations of tabulated ones.

use pufem_lanes::{Columns, add_inner_products};
use pufem_mesh::{Matrix, Point, Shape, ShapeFunctions};
use std::sync::OnceLock;

/// Integrals of a basis over its reference cell.
pub(crate) struct Tables {
    /// For the derivative pairs xx, xy, yx and yy, the matrix of their products, by columns.
    products: [Vec<f64>; 4],
    /// The integral of each function.
    pub integrals: Vec<f64>,
}

impl Tables {
    #[inline]
    pub fn of(basis: &ShapeFunctions) -> &'static Self {
        static ALL: [OnceLock<Tables>; ShapeFunctions::COUNT] = [const { OnceLock::new() }; ShapeFunctions::COUNT];
        ALL[basis.index()].get_or_init(|| Self::new(basis))
    }

    fn new(basis: &ShapeFunctions) -> Self {
        let (points, weights): (Vec<Point>, Vec<f64>) = if basis.shape() == Shape::Triangle {
            let rule = pufem_quad::triangle((2 * basis.order() - 2).max(1));
            (rule.points.iter().map(|&p| p.into()).collect(), rule.weights.clone())
        } else {
            let rule = pufem_quad::gauss_legendre(basis.order() + 1);
            let nodes = || rule.points.iter().zip(&rule.weights);
            nodes().flat_map(|(x, a)| nodes().map(move |(y, b)| (Point::new(x[0], y[0]), a * b))).unzip()
        };
        let (table, n, size) = (basis.table(&points), points.len(), basis.size());
        let weighted: Vec<f64> = table.iter().zip(weights.iter().cycle()).map(|(entry, w)| entry * w).collect();
        let [xx, xy, yy] = [(1, 1), (1, 2), (2, 2)].map(|(c, d)| {
            let mut product = vec![0.0; size * size];
            let [left, right] = [&table[c * n..], &weighted[d * n..]].map(|data| Columns {
                data,
                length: n,
                stride: 3 * n,
                count: size,
            });
            add_inner_products(left, right, &mut product, size);
            product
        });
        // Mirrored entries have the same bits, and so then have those of an element.
        let mirrored = |matrix: &[f64], everywhere: bool| {
            let mut mirrored = matrix.to_vec();
            for (j, column) in mirrored.chunks_exact_mut(size).enumerate() {
                let row = matrix[j..].iter().step_by(size).take(if everywhere { size } else { j });
                column.iter_mut().zip(row).for_each(|(entry, across)| *entry = *across);
            }
            mirrored
        };
        let yx = mirrored(&xy, true);
        let products = [mirrored(&xx, false), xy, yx, mirrored(&yy, false)];
        Self { products, integrals: weighted.chunks(3 * n).map(|column| column[..n].iter().sum()).collect() }
    }

    /// The integrals of grad(v) . B grad(u) for one function u and every v, with B pulled back to the reference cell.
    #[inline(always)]
    pub fn column(&self, block: Matrix, u: usize) -> impl Iterator<Item = f64> {
        let size = self.integrals.len();
        let column = |k: usize| &self.products[k][u * size..][..size];
        let entries = column(0).iter().zip(column(3)).zip(column(1).iter().zip(column(2)));
        entries.map(move |((xx, yy), (xy, yx))| (block.m11 * xx + block.m22 * yy) + (block.m12 * xy + block.m21 * yx))
    }

    /// The same for u with itself.
    #[inline(always)]
    pub fn diagonal(&self, block: Matrix, u: usize) -> f64 {
        let [xx, xy, yx, yy] = self.products.each_ref().map(|product| product[u * (self.integrals.len() + 1)]);
        (block.m11 * xx + block.m22 * yy) + (block.m12 * xy + block.m21 * yx)
    }
}
