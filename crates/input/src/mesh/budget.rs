//! Bounds what a small file can expand to.

use crate::error::{Error, Result};
use crate::limits::mesh_items;

/// The bytes read, and the items made from them.
#[derive(Default)]
pub struct Budget {
    pub bytes: u64,
    spent: u64,
}

impl Budget {
    pub fn new(bytes: usize) -> Self {
        Self { bytes: bytes as u64, spent: 0 }
    }

    pub fn spend(&mut self, items: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(items);
        let limit = mesh_items(self.bytes);
        if self.spent > limit {
            return Err(Error::new(format!(
                "the groups and instances expand to over {limit} items; use fewer of them"
            )));
        }
        Ok(())
    }
}
