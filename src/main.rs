//! The `tensorfolio` program.

/// Reading a wide table makes many small buffers and a few large ones; this serves both faster than the system.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    tensorfolio::run(std::env::args_os())
}
