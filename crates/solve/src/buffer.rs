//! Aligned arrays on huge pages: faulting in ordinary pages would cost as much as the arithmetic on them.

use bytemuck::Pod;
use memmap2::MmapMut;
use std::ops::{Deref, DerefMut, Range};

const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// A fixed number of values, at first zero.
pub struct Buffer<T> {
    storage: Storage<T>,
    /// In values on the heap, and in bytes in a map.
    used: Range<usize>,
}

enum Storage<T> {
    Heap(Vec<T>),
    Mapped(MmapMut),
}

impl<T: Pod> Buffer<T> {
    /// Small arrays stay on the heap: clearing a whole huge page for each would cost more than their faults.
    pub fn zeroed(len: usize) -> Self {
        let mapped = (len * size_of::<T>() > 4 * HUGE_PAGE).then(|| Self::mapped(len)).flatten();
        mapped.unwrap_or_else(|| {
            let values = vec![T::zeroed(); len + CACHE_LINE / size_of::<T>()];
            let skipped = padding(values.as_ptr().addr(), CACHE_LINE) / size_of::<T>();
            Self { used: skipped..skipped + len, storage: Storage::Heap(values) }
        })
    }

    /// Gives `None` if the system refuses the memory.
    pub fn mapped(len: usize) -> Option<Self> {
        let map = MmapMut::map_anon((len * size_of::<T>()).next_multiple_of(HUGE_PAGE) + HUGE_PAGE).ok()?;
        // Only a hint: ordinary pages serve where there are no huge ones.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        let skipped = padding(map.as_ptr().addr(), HUGE_PAGE);
        Some(Self { used: skipped..skipped + len * size_of::<T>(), storage: Storage::Mapped(map) })
    }
}

fn padding(address: usize, alignment: usize) -> usize {
    address.next_multiple_of(alignment) - address
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match &self.storage {
            Storage::Heap(values) => &values[self.used.clone()],
            Storage::Mapped(bytes) => bytemuck::cast_slice(&bytes[self.used.clone()]),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.storage {
            Storage::Heap(values) => &mut values[self.used.clone()],
            Storage::Mapped(bytes) => bytemuck::cast_slice_mut(&mut bytes[self.used.clone()]),
        }
    }
}
