//! Rules that are built on first use and live for the rest of the program.

use crate::Rule;
use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock, PoisonError};

const LOCK_FREE: usize = 129;

pub(crate) struct Cache<const D: usize> {
    small: [OnceLock<Rule<D>>; LOCK_FREE],
    large: Mutex<BTreeMap<usize, &'static Rule<D>>>,
}

impl<const D: usize> Cache<D> {
    pub(crate) const fn new() -> Self {
        Self { small: [const { OnceLock::new() }; LOCK_FREE], large: Mutex::new(BTreeMap::new()) }
    }

    pub(crate) fn get(&'static self, key: usize, build: fn(usize) -> Rule<D>) -> &'static Rule<D> {
        if let Some(slot) = self.small.get(key) {
            return slot.get_or_init(|| build(key));
        }
        let mut large = self.large.lock().unwrap_or_else(PoisonError::into_inner);
        large.entry(key).or_insert_with(|| Box::leak(Box::new(build(key))))
    }
}
