//! The `quell` program.

mod allocator;

fn main() -> std::process::ExitCode {
    quell::run_command_line()
}
