//! The `quell-z3` program.

#[path = "../allocator.rs"]
mod allocator;

fn main() -> std::process::ExitCode {
    quell::run_as_z3()
}
