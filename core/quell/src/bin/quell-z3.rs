//! The `quell-z3` program.

use mimalloc::MiMalloc;
use quell::Metered;

#[global_allocator]
static ALLOCATOR: Metered<MiMalloc> = Metered(MiMalloc);

fn main() -> std::process::ExitCode {
    quell::run_as_z3()
}
