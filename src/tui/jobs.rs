//! Work off the drawing thread. A lane runs one job at a time, and only the newest request waits.

use std::sync::mpsc::{Sender, channel};
use std::time::Instant;

use super::app::Event;
use super::evaluation::Outcome;
use crate::error::{Result, contain};
use crate::numeric::Progress;
use crate::study::Study;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    /// From the files to the weights.
    Main,
    /// What describes the fit and the forecast.
    Details,
    /// What surrounds the weights: the frontier, the limits' costs, the pinned scenarios.
    Extras,
    Backtest,
    Export,
}

pub const LANES: [Lane; 5] = [Lane::Main, Lane::Details, Lane::Extras, Lane::Backtest, Lane::Export];

/// Hands a finished part of the work to the screen.
pub type Emit<'a> = &'a dyn Fn(Outcome);
type Work = Box<dyn FnOnce(&Study, &Progress, Emit) -> Result<()> + Send>;

pub struct Running {
    pub study: Study,
    pub progress: Progress,
    pub started: Instant,
    /// Its results come from files as they no longer are.
    abandoned: bool,
}

struct Order {
    study: Study,
    progress: Progress,
    work: Work,
}

#[derive(Default)]
struct Slot {
    running: Option<Running>,
    waiting: Option<(Study, Work)>,
    worker: Option<Sender<Order>>,
}

pub struct Jobs {
    slots: [Slot; LANES.len()],
    events: Sender<Event>,
}

fn spawn(lane: Lane, events: Sender<Event>) -> Sender<Order> {
    let (sender, orders) = channel::<Order>();
    std::thread::spawn(move || {
        for Order { study, progress, work } in orders {
            let emit = |outcome: Outcome| drop(events.send(Event::Outcome(lane, study.clone(), outcome)));
            let result = contain(|| work(&study, &progress, &emit));
            let _ = events.send(Event::Finished(lane, result));
        }
    });
    sender
}

impl Jobs {
    pub fn new(events: Sender<Event>) -> Self {
        Self { slots: Default::default(), events }
    }

    pub fn running(&self, lane: Lane) -> Option<&Running> {
        self.slots[lane as usize].running.as_ref()
    }

    /// Runs `work` once the lane is free, in place of any other that was waiting.
    pub fn submit(
        &mut self,
        lane: Lane,
        study: Study,
        work: impl FnOnce(&Study, &Progress, Emit) -> Result<()> + Send + 'static,
    ) {
        self.slots[lane as usize].waiting = Some((study, Box::new(work)));
        self.start_next(lane);
    }

    fn start_next(&mut self, lane: Lane) {
        let slot = &mut self.slots[lane as usize];
        let Some((study, work)) = slot.waiting.take_if(|_| slot.running.is_none()) else { return };
        let progress = Progress::watched();
        slot.running = Some(Running {
            study: study.clone(),
            progress: progress.clone(),
            started: Instant::now(),
            abandoned: false,
        });
        let _ = slot.worker.get_or_insert_with(|| spawn(lane, self.events.clone())).send(Order {
            study,
            progress,
            work,
        });
    }

    pub fn cancel(&mut self, lane: Lane) {
        let slot = &mut self.slots[lane as usize];
        slot.waiting = None;
        slot.running.iter().for_each(|running| running.progress.cancel());
    }

    /// Cancels all work but exports, and disowns whatever it still hands in.
    pub fn abandon(&mut self) {
        for lane in LANES.into_iter().filter(|&lane| lane != Lane::Export) {
            self.cancel(lane);
            self.slots[lane as usize].running.iter_mut().for_each(|running| running.abandoned = true);
        }
    }

    pub fn is_abandoned(&self, lane: Lane) -> bool {
        self.running(lane).is_some_and(|running| running.abandoned)
    }

    /// Frees the lane. Returns the job that ended, unless a newer one has taken its place.
    pub fn finish(&mut self, lane: Lane) -> Option<Running> {
        let slot = &mut self.slots[lane as usize];
        let ended = slot.running.take().filter(|_| slot.waiting.is_none());
        self.start_next(lane);
        ended
    }
}
