//! A batch of points in one piece.

use pufem_mesh::{Domain, Matrix, Point};

/// Points of a piece, with their weights. Each is an anchor (a corner of the piece) plus an offset, so that a point
/// 1e-100 from a singular corner keeps its digits.
#[derive(Clone, Debug, Default)]
pub struct Points {
    anchors: Vec<Point>,
    offsets: Vec<Point>,
    /// Area or length, as the case may be.
    pub weights: Vec<f64>,
    /// The outward unit normals, for points on a side.
    pub normals: Vec<Point>,
    /// The reference points in the host cell.
    pub(crate) reference: Vec<Point>,
    /// The entries xx, xy, yx, yy of the map from the host's reference gradients to physical ones.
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

    /// The host's hat functions at point `i`, and their physical gradients.
    #[inline]
    pub fn hats(&self, shape: pufem_mesh::Shape, i: usize) -> [(f64, Point); 4] {
        let [xx, xy, yx, yy] = &self.to_physical;
        let map = Matrix::new(xx[i], xy[i], yx[i], yy[i]);
        shape.hats(self.reference[i]).map(|(value, slope)| (value, map * slope))
    }

    /// These reference points of a piece alone, with no weights.
    pub fn set(&mut self, domain: &Domain, piece: usize, reference: &[Point]) {
        self.clear();
        let geometry = domain.pieces().geometry(piece);
        for &at in reference {
            // From the nearest corner, so that a point on a singular corner is exactly there.
            let distance = |corner: &usize| (geometry.shape.corner(*corner) - at).norm_squared();
            let corner = (0..geometry.shape.corners()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
            self.add(domain, piece, corner, &[at - geometry.shape.corner(corner)], |_, _| (0.0, None));
        }
    }

    /// Adds points at reference `steps` from a corner of the piece. `measure` turns a step's index and the piece's
    /// Jacobian there into the weight and, on a side, the normal.
    pub fn add(
        &mut self,
        domain: &Domain,
        piece: usize,
        corner: usize,
        steps: &[Point],
        measure: impl Fn(usize, &Matrix) -> (f64, Option<Point>),
    ) {
        let (geometry, whole, first) = (domain.pieces().geometry(piece), domain.is_whole(piece), self.len());
        let anchor = geometry.corners()[corner];
        self.anchors.resize(first + steps.len(), anchor);
        geometry.map_steps(corner, steps, |offset, jacobian| {
            let (weight, normal) = measure(self.offsets.len() - first, &jacobian);
            self.offsets.push(offset);
            self.weights.push(weight);
            self.normals.extend(normal);
            if whole {
                self.push_jacobian(&jacobian);
            }
        });
        if whole {
            return self.reference.extend(steps.iter().map(|step| geometry.shape.corner(corner) + step));
        }
        let host = domain.cells().geometry(domain.host(piece));
        let in_host: Vec<Point> = (first..self.len()).map(|i| self.seen_from(host.corners()[0], i)).collect();
        let reference = host.invert(&in_host);
        host.map_steps(0, &reference, |_, jacobian| self.push_jacobian(&jacobian));
        self.reference.extend(reference);
    }

    #[inline]
    fn push_jacobian(&mut self, j: &Matrix) {
        // Only at a corner of a degenerate cell is the determinant zero; no rule has a point there.
        let determinant = j.determinant();
        let scale = if determinant == 0.0 { 0.0 } else { 1.0 / determinant };
        for (entries, entry) in self.to_physical.iter_mut().zip([j.m22, -j.m21, -j.m12, j.m11]) {
            entries.push(entry * scale);
        }
    }
}
