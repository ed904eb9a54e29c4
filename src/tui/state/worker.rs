//! Work off the drawing thread. A worker runs one job at a time, and only the newest request waits.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Instant;

use crate::error::{Result, contain, refused};
use crate::numeric::Progress;
use crate::study::Study;
use crate::tui::event::Event;

/// Hands a finished part of the work to the screen.
pub type Emit<'a, Part> = &'a dyn Fn(Part);
type Work<Part> = Box<dyn FnOnce(&Study, &Progress, Emit<Part>) -> Result<()> + Send>;

/// Work that has started.
#[derive(Clone)]
pub struct Job {
    pub study: Study,
    pub progress: Progress,
    pub started: Instant,
}

/// What a job hands in.
pub enum Delivery<Part> {
    Part { made_for: Study, part: Part },
    Finished { job: Job, outcome: Result<()> },
}

struct Order<Part> {
    study: Study,
    work: Work<Part>,
}

/// The way from a job's thread to the drawing thread.
struct Outbox<Part> {
    deliveries: Sender<Delivery<Part>>,
    events: Sender<Event>,
}

impl<Part> Outbox<Part> {
    /// Once the worker is dropped, nobody wants the delivery.
    fn send(&self, delivery: Delivery<Part>) {
        if self.deliveries.send(delivery).is_ok() {
            let _ = self.events.send(Event::WorkReady);
        }
    }

    fn duplicate(&self) -> Self {
        Self { deliveries: self.deliveries.clone(), events: self.events.clone() }
    }
}

/// Dropping it cancels its job, and disowns whatever that still hands in.
pub struct Worker<Part> {
    running: Option<Job>,
    waiting: Option<Order<Part>>,
    outbox: Outbox<Part>,
    inbox: Receiver<Delivery<Part>>,
}

impl<Part: Send + 'static> Worker<Part> {
    /// It sends [`Event::WorkReady`] to `events` whenever it has a delivery.
    pub fn new(events: &Sender<Event>) -> Self {
        let (deliveries, inbox) = channel();
        Self { running: None, waiting: None, outbox: Outbox { deliveries, events: events.clone() }, inbox }
    }

    /// The job whose end has not yet been taken in.
    pub fn running(&self) -> Option<&Job> {
        self.running.as_ref()
    }

    /// Runs `work` once the worker is free, in place of any other that was waiting.
    pub fn submit(
        &mut self,
        study: &Study,
        work: impl FnOnce(&Study, &Progress, Emit<Part>) -> Result<()> + Send + 'static,
    ) {
        let order = Order { study: study.clone(), work: Box::new(work) };
        if self.running.is_some() {
            self.waiting = Some(order);
        } else {
            self.start(order);
        }
    }

    fn start(&mut self, Order { study, work }: Order<Part>) {
        let job = Job { study, progress: Progress::watched(), started: Instant::now() };
        self.running = Some(job.clone());
        let outbox = self.outbox.duplicate();
        let own = job.clone();
        let spawned = thread::Builder::new().spawn(move || {
            let emit = |part| outbox.send(Delivery::Part { made_for: own.study.clone(), part });
            let outcome = contain(|| work(&own.study, &own.progress, &emit));
            outbox.send(Delivery::Finished { job: own, outcome });
        });
        if let Err(error) = spawned {
            let outcome = Err(refused!("the system would not start a thread: {error}"));
            self.outbox.send(Delivery::Finished { job, outcome });
        }
    }

    /// Asks the running job to stop, and forgets the one that waits.
    pub fn cancel(&mut self) {
        self.waiting = None;
        if let Some(job) = &self.running {
            job.progress.cancel();
        }
    }

    /// The next delivery, if there is one. The end of a job that a newer one follows is passed over.
    pub fn take_delivery(&mut self) -> Option<Delivery<Part>> {
        loop {
            let delivery = self.inbox.try_recv().ok()?;
            if let Delivery::Finished { .. } = delivery {
                self.running = None;
                if let Some(order) = self.waiting.take() {
                    self.start(order);
                    continue;
                }
            }
            return Some(delivery);
        }
    }
}

impl<Part> Drop for Worker<Part> {
    fn drop(&mut self) {
        if let Some(job) = &self.running {
            job.progress.cancel();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_many_requests_only_the_first_and_the_last_run() {
        let (sender, events) = channel();
        let mut worker = Worker::new(&sender);
        for number in 0..50 {
            worker.submit(&Study::new(), move |_, _, emit| {
                emit(number);
                Ok(())
            });
        }
        let mut ran = Vec::new();
        while worker.running().is_some() {
            events.recv().unwrap();
            if let Some(Delivery::Part { part, .. }) = worker.take_delivery() {
                ran.push(part);
            }
        }
        assert_eq!(ran, [0, 49]);
    }
}
