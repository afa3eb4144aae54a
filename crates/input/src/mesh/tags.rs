//! The numbers by which a file refers to its nodes and elements.

use crate::error::{Error, Result};
use std::collections::HashMap;

const NONE: u32 = u32::MAX;

/// Finds an index by its tag. Tags may be sparse, but most are not, and a table beats hashing.
#[derive(Clone, Default)]
pub struct Tags {
    table: Vec<u32>,
    sparse: HashMap<u64, u32>,
    count: u64,
    pub largest: u64,
}

impl Tags {
    pub fn get(&self, tag: u64) -> Option<u32> {
        let listed = usize::try_from(tag).ok().and_then(|tag| self.table.get(tag)).filter(|&&index| index != NONE);
        listed.or_else(|| self.sparse.get(&tag)).copied()
    }

    /// Records a new tag; `what` names its kind.
    pub fn insert(&mut self, what: &str, tag: u64, index: usize) -> Result<()> {
        if self.get(tag).is_some() {
            return Err(Error::new(format!("{what} {tag} is defined twice; renumber the mesh")));
        }
        self.count += 1;
        self.largest = self.largest.max(tag);
        if tag < 4 * self.count + 64 {
            self.table.resize(self.table.len().max(tag as usize + 1), NONE);
            self.table[tag as usize] = index as u32;
        } else {
            self.sparse.insert(tag, index as u32);
        }
        Ok(())
    }

    pub fn node_of(&self, element: u64, node: u64) -> Result<u32> {
        self.get(node).ok_or_else(|| {
            Error::new(format!("element {element} uses node {node}, which is not defined; export the mesh again"))
        })
    }
}
