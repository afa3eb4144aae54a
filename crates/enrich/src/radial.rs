//! Radial point interpolation: the functions (d^2 + c)^q about a few nodes, and the monomials that those determine.

use nalgebra::DMatrix;
use pufem_mesh::Point;

/// The powers of x and y in the monomials, in the order in which they are taken.
const POWERS: [[i32; 2]; 8] = [[0, 0], [1, 0], [0, 1], [1, 1], [2, 0], [0, 2], [2, 1], [1, 2]];
/// How many of them may be taken.
const COUNTS: [usize; 4] = [8, 6, 4, 3];
/// The nodes are about 1 apart on a lattice, so a monomial is either far from the earlier ones or their combination.
const DEPENDENT: f64 = 1e-6;
/// The largest error of the cardinal functions at the nodes.
const CARDINAL: f64 = 1e-7;

fn monomial(k: usize, at: Point) -> (f64, Point) {
    let power = |x: f64, n: i32| (x.powi(n), f64::from(n) * x.powi((n - 1).max(0)));
    let ((x, dx), (y, dy)) = (power(at.x, POWERS[k][0]), power(at.y, POWERS[k][1]));
    (x * y, Point::new(dx * y, x * dy))
}

/// How many of the first monomials are independent on the nodes.
fn rank(nodes: &[Point]) -> usize {
    let values = DMatrix::from_fn(nodes.len(), POWERS.len().min(nodes.len()), |i, k| monomial(k, nodes[i]).0);
    values.qr().r().diagonal().iter().take_while(|pivot| pivot.abs() > DEPENDENT).count()
}

/// Whether no quadratic vanishes at all the nodes.
pub(crate) fn determine_quadratics(nodes: &[Point]) -> bool {
    rank(nodes) >= 6
}

/// The functions that are 1 at one node and 0 at the others.
pub(crate) struct Cardinals {
    nodes: Vec<Point>,
    shift: f64,
    power: f64,
    /// A column for each node, and a row for each term: the radial functions, then the monomials.
    pub coefficients: DMatrix<f64>,
}

impl Cardinals {
    /// Solves [R P; P' 0] [a; b] = [I; 0] with the most monomials that keep it regular; none if no number does.
    pub fn new(nodes: Vec<Point>, [shift, power]: [f64; 2]) -> Option<Self> {
        let (n, rank) = (nodes.len(), rank(&nodes));
        let unsolved = Self { nodes, shift, power, coefficients: DMatrix::zeros(0, 0) };
        let solve = |monomials: usize| {
            let entry =
                |i: usize, j: usize| unsolved.nodes.get(i.min(j)).map_or(0.0, |&at| unsolved.term(i.max(j), at).0);
            let (system, wanted) =
                (DMatrix::from_fn(n + monomials, n + monomials, entry), DMatrix::identity(n + monomials, n));
            let solution = system.clone().lu().solve(&wanted)?;
            (system * &solution - wanted).iter().all(|error| error.abs() <= CARDINAL).then_some(solution)
        };
        let coefficients = COUNTS.into_iter().filter(|&count| count <= rank).find_map(solve)?;
        Some(Self { coefficients, ..unsolved })
    }

    /// A term's value and gradient.
    #[inline]
    pub fn term(&self, k: usize, at: Point) -> (f64, Point) {
        let Some(node) = self.nodes.get(k) else { return monomial(k - self.nodes.len(), at) };
        let base = (at - node).norm_squared() + self.shift;
        let value = base.powf(self.power);
        (value, (at - node) * (2.0 * self.power * value / base))
    }
}
