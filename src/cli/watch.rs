//! Shows a command's progress on standard error, and turns Ctrl-c into a request to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use rayon::ThreadPoolBuilder;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::error::{Result, contain};
use crate::numeric::Progress;

/// The exit code of a command that was interrupted.
pub const INTERRUPTED: u8 = 130;
const REFRESH: Duration = Duration::from_millis(150);

fn show(bar: &ProgressBar, progress: &Progress) {
    let status = progress.status();
    if bar.message() != status.stage {
        let template = if status.total > 0 {
            "{msg} {bar:30} {pos}/{len}, {eta} left"
        } else {
            "{spinner} {msg}, {elapsed}"
        };
        bar.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        bar.set_message(status.stage);
        bar.set_length(status.total as u64);
        bar.reset_eta();
    }
    bar.set_position(status.done as u64);
    bar.tick();
}

/// Makes this thread one of those that share the parallel work. It then need not sleep and wake at each parallel
/// step, and the memory that it frees is used again, which is quicker than fresh memory.
fn join_the_workers() {
    // This fails for a thread that is one already. The pool lasts as long as the program.
    if let Ok(pool) = ThreadPoolBuilder::new().use_current_thread().build() {
        std::mem::forget(pool);
    }
}

/// Shows the `progress` and passes an interruption on, until the work `is_over`.
fn watch(progress: &Progress, interrupted: &AtomicBool, is_over: &AtomicBool) {
    let mut bar = None;
    loop {
        thread::park_timeout(REFRESH);
        if is_over.load(Ordering::Acquire) {
            break;
        }
        if interrupted.load(Ordering::Relaxed) {
            progress.cancel();
        }
        show(bar.get_or_insert_with(ProgressBar::no_length), progress);
    }
    if let Some(bar) = bar {
        bar.finish_and_clear();
    }
}

/// Does the `work`, while another thread shows its progress.
pub fn watched<T>(work: impl FnOnce(&Progress) -> Result<T>) -> Result<T> {
    join_the_workers();
    let progress = Progress::watched();
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // The first signal asks the work to stop; a second ends the program at once.
        if flag::register_conditional_shutdown(signal, INTERRUPTED.into(), interrupted.clone()).is_ok() {
            let _ = flag::register(signal, interrupted.clone());
        }
    }
    let is_over = AtomicBool::new(false);
    thread::scope(|scope| {
        let watcher = scope.spawn(|| watch(&progress, &interrupted, &is_over));
        // A panic must not leave the watcher waiting.
        let outcome = contain(|| work(&progress));
        is_over.store(true, Ordering::Release);
        watcher.thread().unpark();
        outcome
    })
}
