//! A guard on the level that a GARCH forecast reverts to.
//!
//! That level is ω/(1 − persistence). The likelihood hardly pins it down when the persistence is near one, and
//! one wild day can put it at thousands of times the sample variance. The next period's variance is still
//! sound, but the forecast for a year is absurd.

use super::process::Garch;
use crate::models::guard::Guard;
use crate::models::options::{Declared, declare};
use crate::note::{Note, assumption, warning};
use crate::text::listed;

/// The option that switches the guard.
pub const GUARD: Declared = declare(
    "guard",
    &["on", "off"],
    "Revert to the sample variance where the fitted long run is far from it",
);

/// A long-run variance beyond this multiple of the sample's, or below its inverse, is not believed.
const FARTHEST: f64 = 2.0;

/// Whether the variance that `garch` reverts to is far from its series' `sample_variance`.
pub fn strays(garch: Garch, sample_variance: f64) -> bool {
    let long_run = garch.omega / (1.0 - garch.persistence());
    long_run > FARTHEST * sample_variance || long_run < sample_variance / FARTHEST
}

impl Guard {
    /// The process by which to look beyond the coming period. To reach the sample variance, one that reverts
    /// too high keeps its ω and loses persistence; one that reverts too low keeps its persistence and gains ω.
    pub fn applied_to(self, garch: Garch, sample_variance: f64) -> Garch {
        if self == Self::Off || !strays(garch, sample_variance) {
            return garch;
        }
        let persistence = garch.persistence().min(1.0 - garch.omega / sample_variance).max(0.0);
        let omega = (1.0 - persistence) * sample_variance;
        Garch { mu: garch.mu, omega, alpha: 0.0, gamma: 0.0, beta: persistence }
    }

    /// What a forecast over `horizon` periods should say of the series that [`strays`] is true of.
    pub fn caveat(self, straying: &[String], horizon: usize) -> Option<Note> {
        if straying.is_empty() || horizon < 2 {
            return None;
        }
        let cause = format!(
            "the long-run variance that GARCH fits is far from the sample's for {}, as happens when persistence \
             is at or near its bound",
            listed(straying)
        );
        Some(match self {
            Self::On => {
                assumption!("{cause}; the forecast reverts to the sample's instead, unless guard=off")
            }
            Self::Off => warning!("{cause}; the forecast drifts towards it, which guard=on prevents"),
        })
    }
}
