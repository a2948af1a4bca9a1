//! The `skylace` program.

fn main() -> std::process::ExitCode {
    skylace::__private::main()
}
