//! The `tensorfolio` program.

fn main() -> std::process::ExitCode {
    tensorfolio::run(std::env::args_os())
}
