//! The allocator of both programs. It is no part of the library.

use mimalloc::MiMalloc;
use quell::Metered;

#[global_allocator]
static ALLOCATOR: Metered<MiMalloc> = Metered(MiMalloc);

/// mimalloc asks for huge pages, which suit a large problem. But clearing the first few takes
/// longer than all the work on a small one, so the heap begins with a region of plain pages.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod plain_pages {
    const BYTES: usize = 32 << 20;

    unsafe extern "C" {
        safe fn mi_process_init();
        safe fn mi_reserve_os_memory(bytes: usize, commit: bool, allow_large: bool) -> i32;
    }

    /// If it fails, mimalloc reserves its own region as usual.
    extern "C" fn reserve() {
        mi_process_init();
        mi_reserve_os_memory(BYTES, true, false);
    }

    // The runtime allocates before `main`. SAFETY: `reserve` calls only the allocator.
    #[used]
    #[unsafe(link_section = ".init_array")]
    static BEFORE_MAIN: extern "C" fn() = reserve;
}
