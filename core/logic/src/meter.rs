//! The clock and the memory gauge that a [`Budget`](crate::Budget) reads. Each thread has its own.
//!
//! The sizes of the main tables miss what a pass or a theory holds on the side, and the size of
//! the process mixes the files of a batch. So a program counts in its allocator, by thread. Where
//! nobody has installed [`Metered`], as in most users of the library, the gauge stays where it
//! was set, and only the estimates apply.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::time::Instant;

thread_local! {
    /// It sinks below its start if the thread frees what is older than that.
    static HELD: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
    static CLOCK: Cell<fn() -> Instant> = const { Cell::new(Instant::now) };
}

#[inline]
pub fn now() -> Instant {
    CLOCK.get()()
}

/// For tests of the time limit.
pub fn set_clock(clock: fn() -> Instant) {
    CLOCK.set(clock);
}

/// Starts to count for a computation that holds so many bytes already.
pub fn start_at(bytes: usize) {
    HELD.set(bytes.cast_signed());
    PEAK.set(bytes.cast_signed());
}

/// The most bytes that were held since the start. Unlike the present size it never falls, so a
/// limit that has stopped an inner loop is still seen by those around it.
#[inline]
pub fn peak() -> usize {
    PEAK.get().cast_unsigned()
}

#[inline]
fn take(bytes: isize) {
    let held = HELD.get().wrapping_add(bytes);
    HELD.set(held);
    PEAK.set(PEAK.get().max(held));
}

/// An allocator that drives the gauge.
pub struct Metered<A>(pub A);

// SAFETY: every call goes to the inner allocator unchanged. The counters have neither a lazy
// initialiser nor a destructor, so they neither allocate nor panic.
#[allow(unsafe_code)]
unsafe impl<A: GlobalAlloc> GlobalAlloc for Metered<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        take(layout.size().cast_signed());
        unsafe { self.0.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        take(layout.size().cast_signed());
        unsafe { self.0.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        take(size.cast_signed() - layout.size().cast_signed());
        unsafe { self.0.realloc(block, layout, size) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.set(HELD.get().wrapping_sub(layout.size().cast_signed()));
        unsafe { self.0.dealloc(block, layout) }
    }
}
