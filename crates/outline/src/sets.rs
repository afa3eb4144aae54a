//! Union and find.

/// Disjoint sets, each known by one of its members.
pub struct Sets(Vec<usize>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// Joins the sets of two members, under the lesser of their names.
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.merge_into(a.max(b), a.min(b));
    }

    /// Makes the set that is known by `lost` part of the one known by `heir`, whichever is less.
    pub fn merge_into(&mut self, lost: usize, heir: usize) {
        self.0[lost] = heir;
    }
}
