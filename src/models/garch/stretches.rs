//! A series cut into stretches that run side by side, one to a vector lane.
//!
//! The recursions are linear in the variance and in its slopes (its derivatives by the parameters). So each
//! stretch can run as if it began with none, and what it inherits from the one before is added afterwards.

use std::array::from_fn;

use crate::numeric::lanes::{LANES, Lanes};

/// The periods of a series, in steps that hold one of each stretch.
pub struct Stretches {
    /// Zero past the end of the series.
    pub steps: Vec<Lanes>,
    /// For each of the last steps, by which some stretches have ended: one, or zero for those.
    pub last_live: Vec<Lanes>,
}

impl Stretches {
    pub fn new(series: &[f64]) -> Self {
        let length = series.len().div_ceil(LANES);
        let mut steps = vec![Lanes::ZERO; length];
        for (lane, stretch) in series.chunks(length.max(1)).enumerate() {
            for (step, &observed) in steps.iter_mut().zip(stretch) {
                step.0[lane] = observed;
            }
        }
        let whole_steps = series.len().saturating_sub((LANES - 1) * length);
        let live = |step: usize| Lanes(from_fn(|lane| f64::from(lane * length + step < series.len())));
        Self { steps, last_live: (whole_steps..length).map(live).collect() }
    }

    /// The steps in which every stretch has a period, and the others.
    pub fn whole_and_last(&self) -> (&[Lanes], &[Lanes]) {
        self.steps.split_at(self.steps.len() - self.last_live.len())
    }
}

/// How the stretches pass their ends on.
#[derive(Clone, Copy)]
pub struct Relay {
    /// How much of a stretch's start is left at its end.
    pub fade: f64,
}

impl Relay {
    /// What each stretch starts with. `first` is the first one's start, and `ends` are their ends from zero.
    #[inline(always)]
    pub fn starts(self, first: f64, ends: Lanes) -> Lanes {
        let mut starts = Lanes::ZERO;
        let mut start = first;
        for (lane, end) in ends.settled().0.into_iter().enumerate() {
            starts.0[lane] = start;
            start = self.fade.mul_add(start, end);
        }
        starts.settled()
    }

    /// The reverse of [`Self::starts`]: from the effects of the stretches' starts on a sum, those of the first
    /// start and of the ends.
    #[inline(always)]
    pub fn effects(self, of_starts: Lanes) -> (f64, Lanes) {
        let mut of_ends = Lanes::ZERO;
        let mut effect = 0.0;
        for (lane, own) in of_starts.settled().0.into_iter().enumerate().rev() {
            of_ends.0[lane] = effect;
            effect = self.fade.mul_add(effect, own);
        }
        (effect, of_ends.settled())
    }
}
