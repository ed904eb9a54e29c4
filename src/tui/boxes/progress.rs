//! Shows how far a job has come.

use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::tui::state::evaluator::Lane;
use crate::tui::state::worker::Job;
use crate::tui::widgets::areas::{columns, padded, split_top};
use crate::tui::widgets::bars::bar;
use crate::tui::widgets::canvas::{Canvas, Focus};

/// The rows that the box of [`draw`] needs.
pub const HEIGHT: usize = 4;
/// The mark that sweeps along a gauge of unknown length: its columns, and the time it takes for one.
const SWEEP_WIDTH: usize = 6;
const SWEEP_MILLISECONDS: usize = 40;

/// The stage, how far it is, and the time gone. A backtest's steps are even, so it tells the time left.
pub fn line(lane: Lane, job: &Job) -> String {
    let status = job.progress.status();
    let seconds = job.started.elapsed().as_secs_f64();
    let stage = &status.stage;
    let done = status.done;
    let total = status.total;
    if lane == Lane::Backtest && done > 0 && total > 0 {
        let left = seconds * total.saturating_sub(done) as f64 / done as f64;
        format!("{stage} {}%, {left:.0} s left", 100 * done / total)
    } else if total > 0 {
        format!("{stage} {done}/{total}, {seconds:.1} s")
    } else if !status.losses.is_empty() {
        format!("{stage}, iteration {}, {seconds:.1} s", status.losses.len())
    } else if done > 1 {
        format!("{stage} {done}, {seconds:.1} s")
    } else {
        format!("{stage} {seconds:.1} s")
    }
}

/// A box with the progress line and a gauge.
pub fn draw(canvas: &mut Canvas, area: Rect, title: &str, lane: Lane, job: &Job) {
    let inner = canvas.boxed(area, title, Focus::Elsewhere);
    let [text, gauge] = split_top(padded(inner), 1);
    canvas.put(text, line(lane, job), Style::new());

    let status = job.progress.status();
    let width = usize::from(gauge.width);
    canvas.put(gauge, "─".repeat(width), canvas.theme.faint());
    if status.total > 0 {
        canvas.put(gauge, bar(status.done as f64 / status.total as f64, width), canvas.theme.accent());
    } else {
        let swept = job.started.elapsed().as_millis() as usize / SWEEP_MILLISECONDS;
        let x = swept % width.saturating_sub(SWEEP_WIDTH).max(1);
        canvas.put(columns(gauge, x, SWEEP_WIDTH), bar(1.0, SWEEP_WIDTH), canvas.theme.accent());
    }
}
