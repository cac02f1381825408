//! The global allocator. Checking allocates many small terms on several threads, which is slow with the system's.
//!
//! The `mimalloc` crate sends every request down the path for unusual alignments, which costs a twentieth of a check.

use std::alloc::{GlobalAlloc, Layout};

use libmimalloc_sys::{mi_free, mi_malloc, mi_malloc_aligned, mi_realloc, mi_realloc_aligned};

/// Every block of mimalloc is aligned to a machine word.
const NATURAL: usize = align_of::<usize>();

struct Mimalloc;

#[global_allocator]
static ALLOCATOR: Mimalloc = Mimalloc;

// SAFETY: each method passes its arguments to the mimalloc function with the same contract, which is thread-safe and
// returns null or a block of at least the size and alignment asked for.
unsafe impl GlobalAlloc for Mimalloc {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (size, align) = (layout.size(), layout.align());
        unsafe { if align <= NATURAL { mi_malloc(size) } else { mi_malloc_aligned(size, align) }.cast() }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { mi_free(block.cast()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let (block, align) = (block.cast(), layout.align());
        unsafe {
            if align <= NATURAL { mi_realloc(block, size) } else { mi_realloc_aligned(block, size, align) }.cast()
        }
    }
}
