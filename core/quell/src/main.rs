//! The `quell` program.

use mimalloc::MiMalloc;
use quell::Metered;

#[global_allocator]
static ALLOCATOR: Metered<MiMalloc> = Metered(MiMalloc);

fn main() -> std::process::ExitCode {
    quell::run_command_line()
}
