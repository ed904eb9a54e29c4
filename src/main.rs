//! The `tensorfolio` program.

use std::io::Write;
use std::process::ExitCode;

/// Reading a wide table makes many small buffers and a few large ones; this serves both faster than the system.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let code = tensorfolio::run(std::env::args_os());
    // At the usual exit the allocator hands memory back piece by piece. That breaks up huge pages, and the next
    // program has to wait for new ones. This is `_exit`, which skips that, and flushes nothing itself.
    if code == ExitCode::SUCCESS && std::io::stdout().flush().is_ok() {
        signal_hook::low_level::exit(0);
    }
    code
}
