//! Shows a command's progress on standard error, and turns Ctrl-c into a request to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::error::{Error, Result};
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

/// Shows the progress of `work`, while other threads do it.
pub fn watched<T: Send>(work: impl FnOnce(&Progress) -> Result<T> + Send) -> Result<T> {
    let progress = &Progress::watched();
    let interrupted = &Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // The first signal asks the work to stop; a second ends the program at once.
        if flag::register_conditional_shutdown(signal, INTERRUPTED.into(), interrupted.clone()).is_ok() {
            let _ = flag::register(signal, interrupted.clone());
        }
    }
    let (sender, receiver) = channel();
    let outcome = rayon::in_place_scope(|scope| {
        // On one of the pool's own threads, the work need not sleep and wake at each parallel step.
        scope.spawn(move |_| drop(sender.send(work(progress))));
        // A caller that is itself in the pool does the work here, unwatched, as no other thread may be free.
        rayon::yield_local();
        let bar = ProgressBar::no_length();
        let mut outcome = receiver.recv_timeout(REFRESH);
        while matches!(outcome, Err(RecvTimeoutError::Timeout)) {
            if interrupted.load(Ordering::Relaxed) {
                progress.cancel();
            }
            show(&bar, progress);
            outcome = receiver.recv_timeout(REFRESH);
        }
        bar.finish_and_clear();
        outcome
    });
    // Only a panic sends nothing, and the scope has passed that on.
    outcome.unwrap_or_else(|_| Err(Error::Internal("the work ended without a result".into())))
}
