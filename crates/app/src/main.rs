//! The `rhotree` program.

fn main() -> std::process::ExitCode {
    rhotree::main()
}
