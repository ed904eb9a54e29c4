//! Parses the batches of a sheet on all cores, while more are being read.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, channel};

use crate::error::{Error, Result};
use crate::files::formats::sheet::{Batch, Sheet};

/// How many batches each thread may have waiting. More would only take memory.
const BATCHES_A_THREAD: usize = 2;

/// A caller that is itself one of the pool's threads must work while it waits, or all of them could be waiting.
fn awaited<T>(receiver: &Receiver<T>) -> Result<T> {
    loop {
        if let Ok(value) = receiver.try_recv() {
            return Ok(value);
        }
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            return receiver.recv().map_err(|_| Error::Internal("the parser of a batch stopped".into()));
        }
    }
}

/// Runs `parse` on every batch of a sheet, and hands the results to `take` in order.
pub fn parse_batches<T: Send>(
    sheet: &mut Sheet,
    parse: impl Fn(&dyn Batch) -> T + Sync,
    mut take: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let parse = &parse;
    let most_pending = BATCHES_A_THREAD * rayon::current_num_threads();
    rayon::in_place_scope_fifo(|scope| {
        let mut pending = VecDeque::new();
        while let Some(batch) = sheet.next_batch()? {
            let (sender, receiver) = channel();
            // Nobody waits for the result if an earlier batch was refused.
            scope.spawn_fifo(move |_| drop(sender.send(parse(batch.as_ref()))));
            pending.push_back(receiver);
            if pending.len() > most_pending
                && let Some(oldest) = pending.pop_front()
            {
                take(awaited(&oldest)?)?;
            }
        }
        for receiver in pending {
            take(awaited(&receiver)?)?;
        }
        Ok(())
    })
}
