//! The rule for a subcell or a side, chosen from what the space requires.
//!
//! Gauss rules converge like rho^-degree, where rho is the Bernstein ellipse through the nearest singular point.
//! A box is halved until rho is decent, and then gets the degree that its rho calls for. A triangle with a singular
//! vertex is a box too, by Duffy's map, with a radial rule made for powers of r.

use crate::banded::{Axis, Banded};
use pufem_enrich::{BandView, Points, Requirements, Singularity};
use pufem_mesh::{Domain, Geometry, Matrix, Point, SNAP, Shape, Side, cross};
use pufem_model::Model;
use pufem_quad::{Rule, gauss_legendre, mixed_power_radial, triangle};
use std::sync::Arc;

/// The settings of all integrals of one solve.
#[derive(Clone, Debug)]
pub struct Quadrature {
    /// The relative error allowed where the integrand is no polynomial.
    pub tolerance: f64,
    /// Degrees added for data that vary.
    pub extra_degree: usize,
    /// Replaces the rule along the rays from a singular vertex. Its points vary fastest.
    pub radial: Option<Rule<1>>,
    /// Fixes the number of points across those rays, and stops the splitting of singular triangles.
    pub angular: Option<usize>,
    /// Replaces the rule on triangles whose functions have no singular point.
    pub triangle: Option<Rule<2>>,
    /// Where the data on sides are not smooth, so that their rules must be split.
    pub breaks: Arc<[Point]>,
}

/// Below this rho, halving a box saves points.
const DECENT: f64 = 2.0;
const MAX_HALVINGS: usize = 90;

/// The Bernstein ellipse around the segment from `a` to `b` that passes through the origin.
fn bernstein(a: Point, b: Point) -> f64 {
    let length = (b - a).norm();
    if length == 0.0 {
        return f64::INFINITY;
    }
    let axis = ((a.norm() + b.norm()) / length).max(1.0);
    axis + (axis * axis - 1.0).sqrt()
}

fn gauss(degree: usize) -> &'static Rule<1> {
    gauss_legendre(degree / 2 + 1)
}

impl Quadrature {
    /// The degrees added where the source or the material varies.
    pub const FOR_DATA: usize = 4;

    /// Automatic rules.
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, extra_degree: 0, radial: None, angular: None, triangle: None, breaks: Arc::default() }
    }

    /// Automatic rules that respect the breaks in a model's data.
    pub fn for_model(model: &Model, tolerance: f64) -> Self {
        Self { breaks: model.breaks.clone(), ..Self::new(tolerance) }
    }

    /// The degree for products of two functions of degree `p`, polynomial or singular on the ellipse `rho`.
    ///
    /// A polynomial of degree k costs the rule k degrees against a singular function, but its share of the solution
    /// falls by as much, so the two degrees need not be added.
    fn degree(&self, p: usize, extra: usize, rho: f64) -> usize {
        let for_singular = (-self.tolerance.ln() / rho.max(1.5).ln()).ceil() as usize;
        (2 * p).max(for_singular + 1) + usize::from(for_singular > 0) + extra
    }

    /// Whether the rule of an affine subcell integrates products of polynomials to round-off, so that tables agree with
    /// it. Were they to differ, a matrix made of both could be indefinite.
    pub(crate) fn matches_tables(&self, requirements: &Requirements) -> bool {
        requirements.bands.is_empty()
            && (requirements.singular.is_empty() || (self.radial.is_none() && self.angular.is_none()))
    }

    fn radial_rule(&self, lowest_power: f64, degree: usize) -> Rule<1> {
        self.radial.clone().unwrap_or_else(|| {
            mixed_power_radial(lowest_power.max(-0.995), degree.next_multiple_of(2), self.tolerance)
                .expect("the power is integrable")
        })
    }

    /// The points of a subcell.
    pub fn subcell(&self, domain: &Domain, subcell: usize, requirements: &Requirements, points: &mut Points) {
        points.clear();
        let mut job = Job::new(self, domain, subcell, requirements, points);
        let corner = |i: usize| job.geometry.shape.corner(i);
        let singular_corner = (0..job.geometry.shape.corners()).find(|&i| job.apex_exponent(i).is_some());
        match (job.geometry.shape, singular_corner) {
            (Shape::Triangle, _) => job.triangle([0, 1, 2].map(corner)),
            (Shape::Quad, None) => job.split(&Patch::square(), [[0.0, 1.0]; 2], 0),
            (Shape::Quad, Some(first)) => {
                [1, 2]
                    .map(|k| [0, k, k + 1].map(|i| corner((first + i) % 4)))
                    .into_iter()
                    .for_each(|t| job.triangle(t));
            }
        }
    }

    /// The points of a side of a subcell, with their normals. With a singular end, its radial points come first.
    pub fn side(&self, domain: &Domain, side: Side, requirements: &Requirements, points: &mut Points) {
        points.clear();
        let mut job = Job::new(self, domain, side.cell(), requirements, points);
        let (start, end) = (side.index(), job.geometry.shape.next(side.index()));
        match (job.apex_exponent(start), job.apex_exponent(end)) {
            (Some(_), Some(_)) => {
                [[start, end], [end, start]].into_iter().for_each(|ends| job.line(ends, [0.0, 0.5], 0))
            }
            (None, Some(_)) => job.line([end, start], [0.0, 1.0], 0),
            _ => job.line([start, end], [0.0, 1.0], 0),
        }
    }
}

/// A map from the unit square to reference steps from a corner of the subcell.
struct Patch {
    corner: usize,
    /// Apex, then the other two vertices anticlockwise; none for the square itself.
    triangle: Option<[Point; 3]>,
    /// The lowest exponent at the apex, if that is singular.
    exponent: Option<f64>,
}

impl Patch {
    fn square() -> Self {
        Self { corner: 0, triangle: None, exponent: None }
    }

    /// The step and the map's determinant.
    #[inline]
    fn at(&self, u: f64, v: f64) -> (Point, f64) {
        match self.triangle {
            Some([apex, a, b]) => (apex + (a - apex + (b - a) * v) * u, u * cross(a - apex, b - a)),
            None => (Point::new(u, v), 1.0),
        }
    }
}

struct Job<'a> {
    rules: &'a Quadrature,
    domain: &'a Domain,
    subcell: usize,
    geometry: Geometry<'a>,
    singular: &'a [Singularity],
    bands: &'a [Arc<BandView>],
    /// The functions' degree along the sides of the subcell, and in any direction.
    degrees: [usize; 2],
    extra: usize,
    points: &'a mut Points,
}

impl<'a> Job<'a> {
    fn new(
        rules: &'a Quadrature,
        domain: &'a Domain,
        subcell: usize,
        requirements: &'a Requirements,
        points: &'a mut Points,
    ) -> Self {
        let geometry = domain.subcells().geometry(subcell);
        let (along, inverse) = match domain.is_whole(subcell) {
            true => (requirements.degree, 0),
            false => (requirements.total_degree, domain.parent_geometry(subcell).inverse_degree(rules.tolerance)),
        };
        // The true flux times a test gradient has the cofactors of the map in it, but not their determinant.
        let curve =
            if geometry.is_curved() { (geometry.degree(rules.tolerance) + 1).saturating_sub(along).max(2) } else { 0 };
        let extra = rules.extra_degree + curve.max(inverse);
        let degrees = [along, requirements.total_degree];
        Self {
            rules,
            domain,
            subcell,
            geometry,
            singular: &requirements.singular,
            bands: &requirements.bands,
            degrees,
            extra,
            points,
        }
    }

    fn apex_exponent(&self, corner: usize) -> Option<f64> {
        let here = self.singular.iter().filter(|s| s.at == self.geometry.corners()[corner]);
        here.map(|s| s.exponent).min_by(f64::total_cmp)
    }

    /// The displacement of a reference step from a corner, with the sides taken as straight.
    fn offset(&self, corner: usize, step: Point) -> Point {
        self.geometry.straight_jacobian(self.geometry.shape.corner(corner) + step / 2.0) * step
    }

    /// The least rho of a segment between two steps from a corner, leaving out that corner itself if `beside`.
    fn rho(&self, corner: usize, ends: [Point; 2], beside: bool) -> f64 {
        let (anchor, [a, b]) = (self.geometry.corners()[corner], ends.map(|step| self.offset(corner, step)));
        let others = self.singular.iter().filter(|s| !beside || s.at != anchor);
        let rho = |s: &Singularity| bernstein(s.metric * (anchor - s.at + a), s.metric * (anchor - s.at + b));
        others.map(rho).fold(f64::INFINITY, f64::min)
    }

    fn add_area(&mut self, corner: usize, steps: &[Point], weights: &[f64]) {
        let measure = |i: usize, jacobian: &Matrix| (weights[i] * jacobian.determinant(), None);
        self.points.add(self.domain, self.subcell, corner, steps, measure);
    }

    fn triangle(&mut self, vertices: [Point; 3]) {
        let shape = self.geometry.shape;
        let apex_at = |vertex: Point| {
            let corner = (0..shape.corners()).find(|&corner| shape.corner(corner) == vertex)?;
            Some((corner, self.apex_exponent(corner)?))
        };
        let apexes = vertices.map(apex_at);
        let from = |first: usize| [0, 1, 2].map(|i| vertices[(first + i) % 3]);
        if let Some(first) = (0..3).find(|&i| apexes[i].is_some() && apexes[(i + 1) % 3].is_some()) {
            let [a, b, c] = from(first);
            self.triangle([a, (a + b) / 2.0, c]);
            return self.triangle([(a + b) / 2.0, b, c]);
        }
        if let Some((first, (corner, exponent))) = (0..3).find_map(|i| Some((i, apexes[i]?))) {
            let triangle = Some(from(first).map(|vertex| vertex - vertices[first]));
            return self.split(&Patch { corner, triangle, exponent: Some(exponent) }, [[0.0, 1.0]; 2], 0);
        }
        let rho = (0..3).map(|i| self.rho(0, [from(i)[0], from(i)[1]], false)).fold(f64::INFINITY, f64::min);
        if rho >= DECENT && !self.bands.is_empty() {
            return self.split(&Patch { corner: 0, triangle: Some(vertices), exponent: None }, [[0.0, 1.0]; 2], 0);
        }
        if rho >= DECENT {
            let chosen = self.rules.triangle.as_ref().filter(|_| self.singular.is_empty());
            let rule = chosen.unwrap_or_else(|| triangle(self.rules.degree(self.degrees[1], self.extra, rho)));
            let [a, b, c] = vertices;
            let steps: Vec<Point> = rule.points.iter().map(|p| a + (b - a) * p[0] + (c - a) * p[1]).collect();
            let weights: Vec<f64> = rule.weights.iter().map(|w| w * cross(b - a, c - a)).collect();
            return self.add_area(0, &steps, &weights);
        }
        // Two right triangles, each collapsed at its sharpest vertex: a sliver is then halved along its length alone.
        let physical = |vertex: Point| self.offset(0, vertex);
        let length = |i: &usize| (physical(from(*i)[1]) - physical(from(*i)[0])).norm();
        let [a, b, c] = from((0..3).max_by(|i, j| length(i).total_cmp(&length(j))).unwrap_or(0));
        let (base, up) = (physical(b) - physical(a), physical(c) - physical(a));
        let t = (up.dot(&base) / base.norm_squared()).clamp(0.0, 1.0);
        let (foot, height) = (a + (b - a) * t, (up - base * t).norm() / base.norm());
        let left = if t > height { [a, foot, c] } else { [c, a, foot] };
        let right = if 1.0 - t > height { [b, c, foot] } else { [c, foot, b] };
        for triangle in [left, right] {
            self.split(&Patch { corner: 0, triangle: Some(triangle), exponent: None }, [[0.0, 1.0]; 2], 0);
        }
    }

    /// Integrates the box `[u, v]` of a patch.
    fn split(&mut self, patch: &Patch, [u, v]: [[f64; 2]; 2], halvings: usize) {
        let radial = patch.exponent.filter(|_| u[0] == 0.0);
        let mut rho = [f64::INFINITY; 2];
        for t in [0.0, 0.5, 1.0].into_iter().filter(|_| !self.singular.is_empty()) {
            let (at_u, at_v) = (u[0] + t * (u[1] - u[0]), v[0] + t * (v[1] - v[0]));
            rho[0] = rho[0].min(self.rho(patch.corner, u.map(|u| patch.at(u, at_v).0), radial.is_some()));
            rho[1] = rho[1].min(self.rho(patch.corner, v.map(|v| patch.at(at_u, v).0), false));
        }
        let angular = self.rules.angular.filter(|_| radial.is_some());
        if rho[0].min(rho[1]) < DECENT && halvings < MAX_HALVINGS && angular.is_none() {
            let axis = usize::from(rho[1] < rho[0]);
            for half in 0..2 {
                let mut part = [u, v];
                part[axis][half] = (part[axis][0] + part[axis][1]) / 2.0;
                self.split(patch, part, halvings + 1);
            }
            return;
        }
        let collapsed = usize::from(patch.triangle.is_some());
        let along = self.rules.degree(self.degrees[collapsed], self.extra, rho[0]);
        let across_degree = self.degrees[usize::from(patch.triangle.is_some() && patch.exponent.is_none())];
        if !self.bands.is_empty() {
            let degrees = [along + collapsed, self.rules.degree(across_degree, self.extra, rho[1])];
            return self.banded_box(patch, [u, v], degrees, radial);
        }
        let across =
            angular.map_or_else(|| gauss(self.rules.degree(across_degree, self.extra, rho[1])), gauss_legendre);
        // With the area's r, gradients multiply to r^(2 lambda - 1), r^lambda or r.
        let radial = radial.map(|lambda| self.rules.radial_rule((2.0 * lambda - 1.0).min(1.0), along));
        let along = radial.as_ref().unwrap_or_else(|| gauss(along + collapsed));
        let count = along.len() * across.len();
        let (mut steps, mut weights) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let (width, height) = (u[1] - u[0], v[1] - v[0]);
        for (t, across_weight) in across.points.iter().zip(&across.weights) {
            for (s, along_weight) in along.points.iter().zip(&along.weights) {
                let (step, determinant) = patch.at(u[0] + s[0] * width, v[0] + t[0] * height);
                steps.push(step);
                weights.push(along_weight * across_weight * determinant * width * height);
            }
        }
        self.add_area(patch.corner, &steps, &weights);
    }

    fn banded<'b>(&self, corner: usize, step: &'b dyn Fn(f64, f64) -> Point) -> Banded<'b>
    where
        'a: 'b,
    {
        Banded { bands: self.bands, geometry: self.geometry, corner, step, tolerance: self.rules.tolerance }
    }

    /// Integrates a box that bands run through. `exponent` is the lowest at its singular apex, if it has one.
    fn banded_box(&mut self, patch: &Patch, [u, v]: [[f64; 2]; 2], degrees: [usize; 2], exponent: Option<f64>) {
        let radial = exponent.map(|lambda| {
            let rules = self.rules;
            move |degree| rules.radial_rule((2.0 * lambda - 1.0).min(1.0), degree)
        });
        let outer = Axis { range: u, degree: degrees[0], radial: radial.as_ref().map(|rule| rule as _) };
        // In a triangle the crossings move with the rays, which the total degree has allowed for.
        let sweep = if patch.triangle.is_some() && self.geometry.is_affine() { 0 } else { 2 * self.degrees[0] + 1 };
        let inner = Axis { range: v, degree: degrees[1], radial: None };
        let nodes = self.banded(patch.corner, &|u, v| patch.at(u, v).0).area(&outer, &inner, sweep);
        let (steps, weights): (Vec<Point>, Vec<f64>) =
            nodes.into_iter().map(|(u, v, weight)| (patch.at(u, v).0, weight * patch.at(u, v).1)).unzip();
        self.add_area(patch.corner, &steps, &weights);
    }

    /// The middle one of the breaks within the stretch `t` of the side from one corner to another.
    fn break_within(&self, [from, to]: [usize; 2], t: [f64; 2]) -> Option<f64> {
        let side = if self.geometry.shape.next(from) == to { from } else { to };
        let [a, b] = self.geometry.ends(side);
        let place = |&at: &Point| {
            let along = self.geometry.nearest_on_side(side, at);
            let is_on = (self.geometry.on_side(side, along).0 - at).norm() < 1e-3 * (b - a).norm();
            Some(if side == from { along } else { 1.0 - along })
                .filter(|s| is_on && t[0] + SNAP < *s && *s < t[1] - SNAP)
        };
        let near = self.rules.breaks.iter().filter(|&at| (at - a).norm() < 2.0 * (b - a).norm());
        let places: Vec<f64> = near.filter_map(place).collect();
        places.get(places.len() / 2).copied()
    }

    /// Integrates the stretch `t` of the side from one corner to another.
    fn line(&mut self, [from, to]: [usize; 2], t: [f64; 2], halvings: usize) {
        let shape = self.geometry.shape;
        let direction = shape.corner(to) - shape.corner(from);
        let radial = self.apex_exponent(from).filter(|_| t[0] == 0.0);
        let rho = self.rho(from, t.map(|t| direction * t), radial.is_some());
        let halved = (rho < DECENT && halvings < MAX_HALVINGS).then_some((t[0] + t[1]) / 2.0);
        if let Some(middle) = halved.or_else(|| self.break_within([from, to], t)) {
            self.line([from, to], [t[0], middle], halvings + 1);
            return self.line([from, to], [middle, t[1]], halvings + 1);
        }
        // Sides are few, so their data get degrees to spare.
        let degree = self.rules.degree(self.degrees[0], self.extra + 12, rho);
        let rules = self.rules;
        let radial = radial.map(|lambda| move |degree| rules.radial_rule((lambda - 1.0).min(0.0), degree));
        let axis = Axis { range: t, degree, radial: radial.as_ref().map(|rule| rule as _) };
        let nodes = self.banded(from, &|t, _| direction * t).line(&axis);
        let steps: Vec<Point> = nodes.iter().map(|(t, _)| direction * *t).collect();
        let forward = if shape.next(from) == to { direction } else { -direction };
        self.points.add(self.domain, self.subcell, from, &steps, |i, jacobian| {
            let tangent = jacobian * forward;
            (nodes[i].1 * tangent.norm(), Some(Point::new(tangent.y, -tangent.x).normalize()))
        });
    }
}
