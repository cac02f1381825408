//! The global allocator. Checking allocates many small terms on several threads, which is slow with the system's.
//!
//! Only small blocks go to mimalloc. It spreads larger ones over many huge pages, and clearing those takes a fifth of a
//! short check. The `mimalloc` crate would also send every request down the slower path for unusual alignments.

use std::alloc::{GlobalAlloc, Layout, System};

use libmimalloc_sys::{mi_free, mi_malloc};

const LARGEST_SMALL: usize = 4096;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Every block of mimalloc is aligned to a machine word.
fn is_small(layout: Layout) -> bool {
    layout.size() <= LARGEST_SMALL && layout.align() <= align_of::<usize>()
}

// SAFETY: both allocators are thread-safe and return null or a block that fits the layout. A block is freed with the
// layout that it was made for, so it goes back to the allocator that made it.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { if is_small(layout) { mi_malloc(layout.size()).cast() } else { System.alloc(layout) } }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { if is_small(layout) { mi_free(block.cast()) } else { System.dealloc(block, layout) } }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            let resized = Layout::from_size_align_unchecked(size, layout.align());
            if !is_small(layout) && !is_small(resized) {
                return System.realloc(block, layout, size);
            }
            let moved = self.alloc(resized);
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
