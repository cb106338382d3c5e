//! The `quell-fuzz` program.

fn main() -> std::process::ExitCode {
    quell_fuzz::main()
}
