//! Internal to pufem: vector arithmetic on batches of points. Its items may change in any release.
//!
//! The instructions are chosen at run time, so binaries stay portable.

pub mod elementary;
mod lanes;
mod products;

pub use lanes::Lanes;
pub use products::{Columns, add_combination, add_inner_products, dot};

/// The numbers on a cache line, and in the widest vector.
const LINE: usize = 8;

/// The number of points in a [`Row`].
pub const ROW: usize = 16;

/// One quantity at several points. Inside [`vectorized`], a loop over a row without branches becomes vector code.
pub type Row = [f64; ROW];

/// Runs `work`, compiled for the widest vector instructions of this processor. Mark it `#[inline(always)]`.
/// No operation is fused or reordered, so the result has the same bits on any processor.
#[inline]
pub fn vectorized<R>(work: impl FnMut() -> R) -> R {
    struct Work<F>(F);
    impl<R, F: FnMut() -> R> pulp::WithSimd for Work<F> {
        type Output = R;
        #[inline(always)]
        fn with_simd<S: pulp::Simd>(mut self, _: S) -> R {
            self.0()
        }
    }
    pulp::Arch::new().dispatch(Work(work))
}

/// `N` items from `first` on. Past the end of the list they repeat its last.
#[inline(always)]
pub fn window<T: Copy, const N: usize>(items: &[T], first: usize) -> [T; N] {
    let rest = &items[first..];
    rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|i| rest[i.min(rest.len() - 1)]))
}

/// Copies as many of `values` as there is room for.
#[inline(always)]
pub fn store<const N: usize>(out: &mut [f64], values: [f64; N]) {
    /// Kept apart, or the compiler turns whole batches into calls of the same copy.
    #[inline(never)]
    fn store_part(out: &mut [f64], values: &[f64]) {
        out.copy_from_slice(&values[..out.len()]);
    }
    match out.first_chunk_mut() {
        Some(whole) => *whole = values,
        None => store_part(out, &{ values }),
    }
}

/// Grows a buffer until it has room for `length` numbers from the start of a cache line, and returns that start.
/// A vector that straddles two lines takes twice as long to load.
pub fn reserve_aligned(buffer: &mut Vec<f64>, length: usize) -> usize {
    if buffer.len() < length + LINE {
        buffer.resize(length + LINE, 0.0);
    }
    buffer.as_ptr().addr().wrapping_neg() / size_of::<f64>() % LINE
}
