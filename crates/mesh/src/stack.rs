//! Refining thin layers along their length. A stretched cell is halved together with all that are stacked on it.

use crate::Shape;
use crate::editor::Editor;

/// A slender cell is stretched while it is this many times as long one way as the other.
const STRETCHED: f64 = 1.5;

/// Cells that follow each other across their long sides. Each comes with the side that faces the one before.
pub(crate) type Stack = Vec<(usize, usize)>;

impl Editor {
    /// The first of the two long sides of a stretched cell.
    pub fn long_side(&self, cell: usize) -> Option<usize> {
        if !self.cells[cell].is_slender {
            return None;
        }
        let lengths = [0, 1, 2, 3].map(|side| self.geometry(cell).ends(side)).map(|[a, b]| (b - a).norm());
        (0..2).find(|&side| lengths[side] + lengths[side + 2] > STRETCHED * (lengths[1 - side] + lengths[3 - side]))
    }

    fn neighbour(&self, cell: usize, side: usize) -> Option<(usize, usize)> {
        let [a, b] = self.cells[cell].ends(side % 4);
        self.owner([b, a])
    }

    /// The whole stack of a stretched cell with this long side.
    pub fn stack(&self, cell: usize, side: usize) -> Stack {
        let onwards = |first: (usize, usize)| {
            let next = move |&(own, entry): &(usize, usize)| {
                self.neighbour(own, entry + 2)
                    .filter(|&(next, s)| next != first.0 && self.long_side(next) == Some(s % 2))
            };
            std::iter::successors(Some(first), next).take(self.cells.len())
        };
        let (last, entry) = onwards((cell, side)).last().unwrap_or((cell, side));
        onwards((last, (entry + 2) % 4)).collect()
    }

    /// The cells before and after a stack, each with the side that faces it.
    pub fn beyond(&self, stack: &Stack) -> [Option<(usize, usize)>; 2] {
        let [first, last] = [stack[0], stack[stack.len() - 1]];
        [self.neighbour(first.0, first.1), self.neighbour(last.0, last.1 + 2)]
    }

    /// Halves each cell of a stack, and splits the cells before and after it.
    pub fn halve_stack(&mut self, stack: &Stack) {
        let [first, last] = [stack[0], stack[stack.len() - 1]];
        let is_ring = self.beyond(stack)[1] == Some(first);
        let sides = stack.iter().copied().chain((!is_ring).then_some((last.0, (last.1 + 2) % 4)));
        let edges: Vec<_> =
            sides.map(|(cell, side)| (self.cells[cell].ends(side), self.geometry(cell).on_side(side, 0.5).0)).collect();
        let middles: Vec<u32> = edges.iter().map(|&(_, at)| self.add_point(at)).collect();
        for (k, &(cell, side)) in stack.iter().enumerate() {
            let [a, b, c, d] = [0, 1, 2, 3].map(|i| self.corner(cell, side + i));
            let near = (middles[k], Shape::Quad.on_side(side, 0.5));
            let far = (middles[(k + 1) % middles.len()], Shape::Quad.on_side((side + 2) % 4, 0.5));
            self.replace(cell, &[[a, near, far, d], [near, b, c, far]]);
        }
        for (&([a, b], _), &middle) in edges.iter().zip(&middles) {
            self.split_owner([b, a], middle, 0.5);
            self.split_mark([a, b], middle);
        }
    }
}
