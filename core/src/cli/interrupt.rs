//! Holds Ctrl-C and its kin back while temporary files exist.
//!
//! At any other time the signal's default action, which ends the program at once, is just right.

use std::sync::{Once, RwLock, RwLockReadGuard};

static WRITING: RwLock<()> = RwLock::new(());

/// Until the guard is dropped, a signal waits.
pub fn defer() -> Option<RwLockReadGuard<'static, ()>> {
    static HANDLER: Once = Once::new();
    let guard = WRITING.read().ok();
    HANDLER.call_once(|| {
        let stop = || {
            let _no_writer = WRITING.write();
            std::process::exit(130);
        };
        // Without a handler, a signal could only leave a temporary file behind.
        ctrlc::set_handler(stop).ok();
    });
    guard
}
