//! The `skylace` program.

fn main() -> std::process::ExitCode {
    skylace::cli::main()
}
