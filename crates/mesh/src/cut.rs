//! Cutting cells along segments that ignore the mesh.
//!
//! The ends of each segment become vertices, and then every edge that crosses it is split at the crossing. That
//! leaves the segment as a chain of edges, with no case analysis, however segments cross, branch or end.

use crate::editor::{Editor, Inside};
use crate::{Locator, Mark, Mesh, Point, cross, edge_key, snap_distance};

/// A segment, and how near a point must be to lie on it.
struct Line {
    start: Point,
    direction: Point,
    length: f64,
    snap: f64,
}

impl Line {
    fn new([start, end]: [Point; 2], snap: f64) -> Self {
        Self { start, direction: (end - start).normalize(), length: (end - start).norm(), snap }
    }

    fn height(&self, point: Point) -> f64 {
        cross(self.direction, point - self.start)
    }

    fn spans(&self, point: Point) -> bool {
        (-self.snap..=self.length + self.snap).contains(&self.direction.dot(&(point - self.start)))
    }

    fn holds(&self, point: Point) -> bool {
        self.height(point).abs() <= self.snap && self.spans(point)
    }

    fn passes_near(&self, [low, high]: [Point; 2]) -> bool {
        self.height((low + high) / 2.0).abs() <= (high - low).norm() / 2.0 + self.snap
    }
}

impl Editor {
    /// Where a side must be split so that it no longer crosses the line.
    fn crossing(&self, cell: usize, side: usize, line: &Line) -> Option<f64> {
        let geometry = self.geometry(cell);
        let at = |t: f64| geometry.on_side(side, t).0;
        let samples = if geometry.is_curved() { 8 } else { 1 };
        let heights = (0..=samples).map(|i| f64::from(i) / f64::from(samples)).map(|t| (t, line.height(at(t))));
        let clear: Vec<(f64, f64)> = heights.filter(|sample| sample.1.abs() > line.snap).collect();
        if !clear.is_empty() && geometry.ends(side).iter().all(|&end| line.holds(end)) {
            // A curved side with the line as its chord.
            return Some(0.5);
        }
        let root = |mut low: (f64, f64), mut high: (f64, f64)| {
            for _ in 0..if geometry.is_curved() { 30 } else { 0 } {
                let t = (low.0 + high.0) / 2.0;
                let middle = (t, line.height(at(t)));
                *(if (middle.1 > 0.0) == (low.1 > 0.0) { &mut low } else { &mut high }) = middle;
            }
            low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1)
        };
        let brackets = clear.windows(2).filter(|pair| (pair[0].1 > 0.0) != (pair[1].1 > 0.0));
        brackets.map(|pair| root(pair[0], pair[1])).find(|&t| line.spans(at(t)))
    }

    /// Splits the children of the original cells `near` until none crosses the line.
    fn split_along(&mut self, line: &Line, near: &[usize]) {
        // A straight side needs one pass. The bound stops a line that grazes a curved side.
        for _ in 0..8 {
            let before = self.points.len();
            for &parent in near {
                let sides = |cell: usize| (0..self.cells[cell].shape().corners()).map(move |side| (cell, side));
                let children = self.children(parent).into_iter().flat_map(sides);
                let edges: Vec<[u32; 2]> = children.map(|(cell, side)| self.cells[cell].ends(side)).collect();
                for edge in edges {
                    let Some((cell, side)) = self.owner(edge) else { continue };
                    if let Some(t) = self.crossing(cell, side, line) {
                        self.split_side(cell, side, t);
                    }
                }
            }
            if self.points.len() == before {
                return;
            }
        }
    }

    /// Joins opposite corners that lie on the line: it runs through such a quadrilateral without crossing a side.
    fn split_diagonals(&mut self, line: &Line, near: &[usize]) {
        for &cell in near {
            let corners = self.geometry(cell).corners().to_vec();
            let across = |i: &usize| line.height(corners[i + 1]) * line.height(corners[(i + 3) % 4]) < 0.0;
            let on_line = |i: &usize| corners.len() == 4 && line.holds(corners[*i]) && line.holds(corners[i + 2]);
            if let Some(first) = (0..2).filter(on_line).find(across) {
                let triangle = |start: usize| [0, 1, 2].map(|i| self.corner(cell, start + i));
                self.replace(cell, &[triangle(first), triangle(first + 2)]);
            }
        }
    }

    fn mark_along(&mut self, line: &Line, near: &[usize], mark: Mark) {
        let (mut edges, mut bypassed) = (Vec::new(), Vec::new());
        for cell in near.iter().flat_map(|&parent| self.children(parent)) {
            let geometry = self.geometry(cell);
            let sides = (0..geometry.shape.corners()).filter(|&s| geometry.ends(s).iter().all(|&p| line.holds(p)));
            let mut sides: Vec<usize> = sides.collect();
            let length = |side: usize| (geometry.ends(side)[1] - geometry.ends(side)[0]).norm();
            sides.sort_by(|&a, &b| length(a).total_cmp(&length(b)));
            if sides.len() == geometry.shape.corners() {
                // A flat cell on the line must stay attached to one side.
                bypassed.extend(sides.pop().map(|side| edge_key(self.cells[cell].ends(side))));
            }
            edges.extend(sides.into_iter().map(|side| self.cells[cell].ends(side)));
        }
        for [a, b] in edges {
            let is_crack = matches!(mark, Mark::Crack { .. });
            if !bypassed.contains(&edge_key([a, b])) && (!is_crack || self.owner([b, a]).is_some()) {
                let known = self.marks.entry(edge_key([a, b])).or_insert(mark);
                if is_crack {
                    *known = mark;
                }
            }
        }
    }
}

impl Mesh {
    /// The subcells into which marked segments cut the cells, and the cell that holds each subcell.
    /// Segments may leave the mesh. A crack along the mesh's boundary marks nothing, and a label replaces no mark.
    pub fn cut(&self, segments: &[([Point; 2], Mark)]) -> (Self, Vec<u32>) {
        let locator = Locator::new(self);
        let near = |&([a, b], _): &([Point; 2], Mark)| {
            let line = Line::new([a, b], snap_distance((b - a).norm(), a.abs().sup(&b.abs())));
            let mut cells = locator.near(a, b, line.snap);
            cells.retain(|&cell| line.passes_near(self.geometry(cell).bounds()));
            cells
        };
        let near: Vec<Vec<usize>> = segments.iter().map(near).collect();
        let touched = near.iter().flatten().map(|&cell| self.geometry(cell));
        let smallest = touched.clone().map(|cell| cell.diameter()).fold(f64::INFINITY, f64::min);
        let snap = snap_distance(smallest, touched.fold(Point::zeros(), |far, cell| far.sup(&cell.center().abs())));

        let mut editor = Editor::new(self, Inside::Straight);
        // Ends snap from further than lines do, so that no vertex beside an end can be on the line too.
        let reach = 4.0 * snap;
        let mut place = |end: Point| match editor.insert(end, &locator.near(end, end, reach), reach) {
            Some(vertex) => editor.points[vertex as usize],
            None => end,
        };
        let ends: Vec<[Point; 2]> = segments.iter().map(|(ends, _)| ends.map(&mut place)).collect();
        for ((ends, near), (_, mark)) in ends.into_iter().zip(&near).zip(segments) {
            if ends[0] != ends[1] && !near.is_empty() {
                let line = Line::new(ends, snap);
                editor.split_diagonals(&line, near);
                editor.split_along(&line, near);
                editor.mark_along(&line, near, *mark);
            }
        }
        editor.finish()
    }
}
