//! Disjoint sets.

use crate::NONE;

pub(crate) struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    fn root(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// Each used item's set, numbered by first appearance, and the number of sets.
    pub fn numbered(mut self, used: impl Fn(usize) -> bool) -> (Vec<u32>, usize) {
        // A parent always has a lower index, so it is renumbered before its children.
        let mut count = 0;
        for item in 0..self.0.len() {
            let parent = self.0[item] as usize;
            self.0[item] = if parent != item {
                self.0[parent]
            } else if used(item) {
                count += 1;
                count - 1
            } else {
                NONE
            };
        }
        (self.0, count as usize)
    }
}
