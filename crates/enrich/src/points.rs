//! A batch of points in one subcell.

use pufem_lanes::{ROW, Row, window};
use pufem_mesh::{Domain, Matrix, Point, Shape};
use std::ops::Range;

/// Points of a subcell, with their weights. Each is an anchor (a corner of the subcell) plus an offset, so that a point
/// 1e-100 from a singular corner keeps its digits.
#[derive(Clone, Debug, Default)]
pub struct Points {
    anchors: Vec<Point>,
    offsets: Vec<Point>,
    /// Area or length, as the case may be.
    pub weights: Vec<f64>,
    /// The outward unit normals, for points on a side.
    pub normals: Vec<Point>,
    /// The reference points in the parent cell.
    pub(crate) reference: Vec<Point>,
    /// The entries xx, xy, yx, yy of the map from the parent's reference gradients to physical ones.
    pub(crate) to_physical: [Vec<f64>; 4],
}

impl Points {
    /// The number of points.
    #[inline]
    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.offsets.is_empty()
    }

    /// Forgets the points and keeps the memory.
    pub fn clear(&mut self) {
        [&mut self.anchors, &mut self.offsets, &mut self.normals, &mut self.reference].into_iter().for_each(Vec::clear);
        self.to_physical.iter_mut().chain([&mut self.weights]).for_each(Vec::clear);
    }

    /// Point `i`.
    #[inline]
    pub fn position(&self, i: usize) -> Point {
        self.anchors[i] + self.offsets[i]
    }

    /// Point `i` less `origin`; exact when `origin` is its anchor.
    #[inline]
    pub fn seen_from(&self, origin: Point, i: usize) -> Point {
        (self.anchors[i] - origin) + self.offsets[i]
    }

    /// Whether point `i`, moved by `shift`, is so near its anchor that its coordinates would round onto it.
    pub fn is_lost_in_rounding(&self, i: usize, shift: Point) -> bool {
        self.offsets[i].amax() < 1e-12 * self.anchors[i].amax().max((self.anchors[i] + shift).amax())
    }

    /// The parent's hat functions at point `i`, and their physical gradients.
    #[inline]
    pub fn hats(&self, shape: Shape, i: usize) -> [(f64, Point); 4] {
        let [xx, xy, yx, yy] = &self.to_physical;
        let map = Matrix::new(xx[i], xy[i], yx[i], yy[i]);
        shape.hats(self.reference[i]).map(|(value, slope)| (value, map * slope))
    }

    /// The x and the y of the points from `first` on, as [`Self::seen_from`] gives them.
    #[inline(always)]
    pub(crate) fn row_seen_from(&self, origin: Point, first: usize) -> [Row; 2] {
        let (anchors, offsets): ([Point; ROW], [Point; ROW]) =
            (window(&self.anchors, first), window(&self.offsets, first));
        let [mut x, mut y] = [[0.0; ROW]; 2];
        for i in 0..ROW {
            (x[i], y[i]) = ((anchors[i].x - origin.x) + offsets[i].x, (anchors[i].y - origin.y) + offsets[i].y);
        }
        [x, y]
    }

    /// The sum of the parent's hats times these values, and its two derivatives, at the points from `first` on.
    #[inline(always)]
    pub(crate) fn blend(&self, shape: Shape, [a, b, c, d]: [f64; 4], first: usize) -> [Row; 3] {
        let [low, high] = [[a, b], if shape == Shape::Quad { [d, c] } else { [c, c + (b - a)] }];
        let (reference, [xx, xy, yx, yy]): ([Point; ROW], _) = (window(&self.reference, first), &self.to_physical);
        let [xx, xy, yx, yy]: [Row; 4] = [window(xx, first), window(xy, first), window(yx, first), window(yy, first)];
        let [mut value, mut dx, mut dy] = [[0.0; ROW]; 3];
        for i in 0..ROW {
            let (x, y) = (reference[i].x, reference[i].y);
            let (below, above) = (low[0] * (1.0 - x) + low[1] * x, high[0] * (1.0 - x) + high[1] * x);
            let (by_x, by_y) = ((low[1] - low[0]) * (1.0 - y) + (high[1] - high[0]) * y, above - below);
            value[i] = below * (1.0 - y) + above * y;
            (dx[i], dy[i]) = (xx[i] * by_x + xy[i] * by_y, yx[i] * by_x + yy[i] * by_y);
        }
        [value, dx, dy]
    }

    /// Becomes some of another's points. Copies of the last, without weight, fill up the last [`Row`].
    pub fn select(&mut self, all: &Self, range: Range<usize>) {
        fn copy<T: Copy>(to: &mut Vec<T>, from: &[T], range: &Range<usize>) {
            to.clear();
            if let Some(chosen @ [.., last]) = from.get(range.clone()) {
                to.extend_from_slice(chosen);
                to.resize(range.len().next_multiple_of(ROW), *last);
            }
        }
        copy(&mut self.anchors, &all.anchors, &range);
        copy(&mut self.offsets, &all.offsets, &range);
        copy(&mut self.normals, &all.normals, &range);
        copy(&mut self.reference, &all.reference, &range);
        self.to_physical.iter_mut().zip(&all.to_physical).for_each(|(to, from)| copy(to, from, &range));
        copy(&mut self.weights, &all.weights, &range);
        self.weights[range.len()..].fill(0.0);
    }

    /// These reference points of a subcell alone, with no weights.
    pub fn set(&mut self, domain: &Domain, subcell: usize, reference: &[Point]) {
        self.clear();
        let geometry = domain.subcells().geometry(subcell);
        for &at in reference {
            // From the nearest corner, so that a point on a singular corner is exactly there.
            let distance = |corner: &usize| (geometry.shape.corner(*corner) - at).norm_squared();
            let corner = (0..geometry.shape.corners()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
            self.add(domain, subcell, corner, &[at - geometry.shape.corner(corner)], |_, _| (0.0, None));
        }
    }

    /// Adds points at reference `steps` from a corner of the subcell. `measure` turns a step's index and the subcell's
    /// Jacobian there into the weight and, on a side, the normal.
    pub fn add(
        &mut self,
        domain: &Domain,
        subcell: usize,
        corner: usize,
        steps: &[Point],
        measure: impl Fn(usize, &Matrix) -> (f64, Option<Point>),
    ) {
        let (geometry, whole, first) = (domain.subcells().geometry(subcell), domain.is_whole(subcell), self.len());
        let anchor = geometry.corners()[corner];
        self.anchors.resize(first + steps.len(), anchor);
        if geometry.is_affine() {
            let jacobian = geometry.straight_jacobian(geometry.shape.corner(corner));
            self.offsets.extend(steps.iter().map(|step| jacobian * step));
            self.weights.extend((0..steps.len()).map(|i| measure(i, &jacobian).0));
            self.normals.extend((0..steps.len()).map_while(|i| measure(i, &jacobian).1));
            self.push_jacobian(&jacobian, if whole { steps.len() } else { 0 });
        } else {
            geometry.map_steps(corner, steps, |offset, jacobian| {
                let (weight, normal) = measure(self.offsets.len() - first, &jacobian);
                self.offsets.push(offset);
                self.weights.push(weight);
                self.normals.extend(normal);
                self.push_jacobian(&jacobian, whole.into());
            });
        }
        if whole {
            return self.reference.extend(steps.iter().map(|step| geometry.shape.corner(corner) + step));
        }
        let parent = domain.parent_geometry(subcell);
        let in_parent: Vec<Point> = (first..self.len()).map(|i| self.seen_from(parent.corners()[0], i)).collect();
        let reference = parent.invert(&in_parent);
        parent.map_steps(0, &reference, |_, jacobian| self.push_jacobian(&jacobian, 1));
        self.reference.extend(reference);
    }

    #[inline]
    fn push_jacobian(&mut self, j: &Matrix, times: usize) {
        // Only at a corner of a degenerate cell is the determinant zero; no rule has a point there.
        let determinant = j.determinant();
        let scale = if determinant == 0.0 { 0.0 } else { 1.0 / determinant };
        for (entries, entry) in self.to_physical.iter_mut().zip([j.m22, -j.m21, -j.m12, j.m11]) {
            entries.extend(std::iter::repeat_n(entry * scale, times));
        }
    }
}
