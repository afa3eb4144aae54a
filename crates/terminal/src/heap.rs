//! Spares a short solve its page faults, which would take a quarter of its time. Only glibc on Linux is affected.

use std::hint::black_box;

const HUGE_PAGE: usize = 2 << 20;
/// What a thread's heap grows by at first.
const FIRST_GROWTH: usize = 6 * HUGE_PAGE;

/// Once glibc has freed a block, it takes smaller ones from its heaps, and keeps their memory when they are freed.
pub(crate) fn keep_freed_blocks() {
    drop(black_box(Vec::<u8>::with_capacity(FIRST_GROWTH + 2 * HUGE_PAGE)));
}

/// Grows this thread's heap in one step, and asks for huge pages there.
pub(crate) fn prepare() {
    let mut block = black_box(Vec::<u8>::with_capacity(FIRST_GROWTH));
    let skipped = block.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[expect(unsafe_code, reason = "no safe interface gives advice on the heap")]
    // SAFETY: the range lies within `block`, and this advice changes no content. A refusal does no harm.
    unsafe {
        libc::madvise(block.as_mut_ptr().wrapping_add(skipped).cast(), FIRST_GROWTH - HUGE_PAGE, libc::MADV_HUGEPAGE)
    };
    // The stretch before the first huge page stays allocated and untouched, so that later blocks start beyond it.
    block.shrink_to(skipped);
    std::mem::forget(black_box(block));
}
