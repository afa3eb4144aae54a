//! The improved numerical manifold method of Zhang, Yang and Wang.
//!
//! On a triangle, u = sum of w_i u_i. The weights w_i are cubics with no slope at the vertices, and u_i interpolates
//! the values at the nodes around node i. So the gradient at node i is that of u_i, from whichever cell it is seen.

use crate::radial::{Cardinals, determine_quadratics};
use crate::{Base, Basis, Dof, Imposition, Local, Points, Polynomials, Requirements, Samples};
use nalgebra::DMatrix;
use pufem_mesh::{Domain, Point, Shape};
use std::sync::Arc;

/// The functions are no polynomials. The rule for this degree passes the patch test to about 1e-8.
const DEGREE: usize = 7;
/// The degree of a polynomial whose gradient is as steep at the boundary as that of a local approximation.
const TRACE_DEGREE: usize = 4;
/// Where this many rings determine no quadratic, the body is one cell thick and more would not either.
const MAX_RINGS: usize = 3;
/// Longer cells than this are shortened before distances are measured, which keeps the interpolation regular.
const MAX_ASPECT: f64 = 2.0;

/// The local approximation of one physical patch.
struct Patch {
    /// The vertex copies that it interpolates, each with its cardinal function and its share of that.
    members: Vec<(u32, usize, f64)>,
    cardinals: Cardinals,
}

/// One function for each vertex copy of a regular triangular cover.
pub struct ImprovedManifold {
    domain: Arc<Domain>,
    components: usize,
    /// The units of length along the axes.
    unit: Point,
    patches: Vec<Patch>,
    imposition: Imposition,
}

/// For each vertex copy, those that share a subcell with it, itself included.
fn rings(domain: &Domain) -> Vec<Vec<u32>> {
    let mut rings = vec![Vec::new(); domain.vertex_points().len()];
    for copies in (0..domain.subcell_count()).map(|subcell| domain.copies(subcell).vertices) {
        copies.iter().for_each(|&copy| rings[copy as usize].extend(copies));
    }
    rings.into_iter().map(distinct).collect()
}

fn distinct(mut copies: Vec<u32>) -> Vec<u32> {
    copies.sort_unstable();
    copies.dedup();
    copies
}

/// The distinct places of some vertex copies, and the place of each copy.
fn places(copies: &[u32], position: impl Fn(u32) -> Point) -> (Vec<Point>, Vec<usize>) {
    let mut places = Vec::new();
    let mut index = |at: Point| {
        places.iter().position(|place| *place == at).unwrap_or_else(|| {
            places.push(at);
            places.len() - 1
        })
    };
    let indices = copies.iter().map(|&copy| index(position(copy))).collect();
    (places, indices)
}

impl ImprovedManifold {
    /// The space with the radial function (d^2 + c)^q, given as `[c, q]`. With `grow`, a patch whose ring determines
    /// no quadratic takes further rings. The error is a node whose interpolation is singular.
    pub fn new(
        domain: Arc<Domain>,
        components: usize,
        radial: [f64; 2],
        grow: bool,
        imposition: Imposition,
    ) -> Result<Self, Point> {
        let ([low, high], points, rings) =
            (domain.cells().geometry(0).bounds(), domain.vertex_points(), rings(&domain));
        let unit = (high - low).map(|side| (side / MAX_ASPECT).max((high - low).min()));
        // Such a patch wraps around the end of a crack or a gap, so growing through it would cross that.
        let wraps = |ring: &Vec<u32>| places(ring, |copy| points[copy as usize]).0.len() < ring.len();
        let wraps: Vec<bool> = rings.iter().map(wraps).collect();
        let patch = |node: usize| {
            let position = |copy: u32| (points[copy as usize] - points[node]).component_div(&unit);
            let widened = |copies: &Vec<u32>| {
                let open = copies.iter().filter(|&&copy| !wraps[copy as usize]);
                let is_new = |&&next: &&u32| copies.iter().all(|&copy| points[copy as usize] != points[next as usize]);
                let next = open.flat_map(|&copy| &rings[copy as usize]).filter(is_new);
                (grow && !wraps[node]).then(|| distinct(next.chain(copies).copied().collect()))
            };
            let mut candidates = std::iter::successors(Some(rings[node].clone()), widened).take(MAX_RINGS);
            let copies = candidates.find(|copies| determine_quadratics(&places(copies, position).0));
            let copies = copies.as_ref().unwrap_or(&rings[node]);
            // The copies of one vertex count by their mean.
            let (nodes, indices) = places(copies, position);
            let share = |index: usize| 1.0 / indices.iter().filter(|&&other| other == index).count() as f64;
            let members = copies.iter().zip(&indices).map(|(&copy, &index)| (copy, index, share(index))).collect();
            Ok(Patch { members, cardinals: Cardinals::new(nodes, radial).ok_or(points[node])? })
        };
        let patches = (0..points.len()).map(patch).collect::<Result<_, Point>>()?;
        Ok(Self { domain, components, unit, patches, imposition })
    }

    /// The vertex copies whose functions are alive on a subcell, ascending.
    fn alive(&self, subcell: usize) -> Vec<u32> {
        let patches = self.domain.copies(subcell).vertices.iter().map(|&node| &self.patches[node as usize]);
        distinct(patches.flat_map(|patch| &patch.members).map(|member| member.0).collect())
    }
}

/// w_i = L_i (1 + L_i (L_j + L_k) - L_j^2 - L_k^2) and its gradient, from the area coordinates L and theirs.
fn cubic_weight(hats: &[(f64, Point)], i: usize) -> (f64, Point) {
    let [(a, da), (b, db), (c, dc)] = [0, 1, 2].map(|k| hats[(i + k) % 3]);
    let factor = 1.0 + a * (b + c) - b * b - c * c;
    (a * factor, da * factor + (da * (b + c) + db * (a - 2.0 * b) + dc * (a - 2.0 * c)) * a)
}

impl Basis for ImprovedManifold {
    fn dofs(&self, dofs: &mut Vec<Dof>) {
        let mut redundant = vec![false; self.patches.len()];
        for subcell in (0..self.domain.subcell_count()).filter(|&subcell| !self.domain.is_whole(subcell)) {
            self.domain.copies(subcell).vertices.iter().for_each(|&copy| redundant[copy as usize] = true);
        }
        for (&at, redundant) in self.domain.vertex_points().iter().zip(redundant) {
            let dof = Dof { at: at.into(), degree: 1, redundant, ..Dof::default() };
            dofs.extend(std::iter::repeat_n(dof, self.components));
        }
    }

    fn list(&self, subcell: usize, first: u32, local: &mut Local) {
        for copy in self.alive(subcell) {
            local.push_scalar(first + copy * self.components as u32, self.components, 1.0);
        }
    }

    fn require(&self, _: usize, requirements: &mut Requirements) {
        (requirements.degree, requirements.total_degree) = (DEGREE, DEGREE);
    }

    fn sample(&self, subcell: usize, points: &Points, samples: &mut Samples) {
        let (alive, n) = (self.alive(subcell), points.len());
        let (_, columns) = samples.grow(alive.len());
        columns.fill(0.0);
        for (corner, &node) in self.domain.copies(subcell).vertices.iter().enumerate() {
            let Patch { members, cardinals } = &self.patches[node as usize];
            let mut terms = DMatrix::zeros(3 * n, cardinals.coefficients.nrows());
            for i in 0..n {
                let (weight, slope) = cubic_weight(&points.hats(Shape::Triangle, i), corner);
                let at = points.seen_from(self.domain.vertex_points()[node as usize], i).component_div(&self.unit);
                for (k, mut term) in terms.column_iter_mut().enumerate() {
                    let (value, gradient) = cardinals.term(k, at);
                    let gradient = gradient.component_div(&self.unit) * weight + slope * value;
                    (term[i], term[n + i], term[2 * n + i]) = (weight * value, gradient.x, gradient.y);
                }
            }
            let functions = terms * &cardinals.coefficients;
            for &(copy, index, share) in members {
                let column = &mut columns[3 * n * alive.partition_point(|&other| other < copy)..];
                column.iter_mut().zip(&functions.column(index)).for_each(|(sum, part)| *sum += share * part);
            }
        }
    }
}

impl Base for ImprovedManifold {
    fn imposition(&self) -> Imposition {
        self.imposition
    }

    fn polynomials(&self) -> Option<&Polynomials> {
        None
    }

    fn trace_degree(&self, _: usize) -> usize {
        TRACE_DEGREE
    }

    /// The local approximations tie a sliver to the whole patches of its vertices.
    fn patches(&self, subcell: usize) -> Vec<u32> {
        self.domain.copies(subcell).vertices.to_vec()
    }
}
