//! Coordinates in which the stationary GARCH processes fill a box, as the minimiser needs.
//!
//! The likelihood bends ever more sharply as ω, the reaction and the decay near zero. Their coordinates are nearly
//! their square roots, in which it is closer to a quadratic, and a descent takes half as many steps.

use super::process::{ByParameter, Form, Garch};

/// The bound that keeps a fit stationary.
pub const MOST_PERSISTENT: f64 = 0.99999;
/// Below about this, a coordinate is proportional to its quantity, so that a descent can still leave zero.
const LINEAR_BELOW: f64 = 1.0 / 16.0;

/// The quantity that a coordinate stands for. Zero and one stand for themselves.
fn quantity(coordinate: f64) -> f64 {
    coordinate * (coordinate + LINEAR_BELOW) / (1.0 + LINEAR_BELOW)
}

fn quantity_slope(coordinate: f64) -> f64 {
    (2.0 * coordinate + LINEAR_BELOW) / (1.0 + LINEAR_BELOW)
}

fn coordinate(quantity: f64) -> f64 {
    0.5 * ((LINEAR_BELOW.powi(2) + 4.0 * (1.0 + LINEAR_BELOW) * quantity).sqrt() - LINEAR_BELOW)
}

/// One value for each coordinate.
struct ByCoordinate<T> {
    omega: T,
    /// One less the persistence.
    decay: T,
    /// The share of the persistence that is reaction to news.
    share: T,
    /// How far the reaction leans to falls: from −1, for rises alone, to 1, for falls alone.
    tilt: T,
    mu: T,
}

/// The map between a process and a point. A point holds only the coordinates that the form estimates, and
/// may go on with others.
#[derive(Clone, Copy)]
pub struct Coordinates {
    pub form: Form,
}

impl Coordinates {
    /// The box, for a series of unit variance.
    pub fn bounds(self) -> Vec<(f64, f64)> {
        self.packed(ByCoordinate {
            omega: (coordinate(1e-7), coordinate(10.0)),
            decay: (coordinate(1.0 - MOST_PERSISTENT), 1.0),
            share: (0.0, 1.0),
            tilt: (-1.0, 1.0),
            mu: (f64::MIN, f64::MAX),
        })
    }

    /// Where a process lies.
    pub fn point(self, garch: Garch) -> Vec<f64> {
        self.packed(ByCoordinate {
            omega: coordinate(garch.omega),
            decay: coordinate(1.0 - garch.persistence()),
            share: coordinate(garch.reaction() / garch.persistence()),
            tilt: 0.5 * garch.gamma / garch.reaction(),
            mu: garch.mu,
        })
    }

    /// The process at a point.
    pub fn garch(self, point: &[f64]) -> Garch {
        let ByCoordinate { omega, decay, share, tilt, mu } = self.unpacked(point);
        let persistence = 1.0 - quantity(decay);
        let reaction = persistence * quantity(share);
        Garch {
            mu,
            omega: quantity(omega),
            alpha: reaction * (1.0 - tilt),
            gamma: 2.0 * reaction * tilt,
            beta: persistence - reaction,
        }
    }

    /// For each coordinate of a point, the parameters' derivatives by it.
    pub fn tangents(self, point: &[f64]) -> Vec<ByParameter> {
        let at = self.unpacked(point);
        let persistence = 1.0 - quantity(at.decay);
        let share = quantity(at.share);
        let by_persistence = [0.0, 0.0, share * (1.0 - at.tilt), 2.0 * share * at.tilt, 1.0 - share];
        let by_reaction = [0.0, 0.0, 1.0 - at.tilt, 2.0 * at.tilt, -1.0];
        self.packed(ByCoordinate {
            omega: [0.0, quantity_slope(at.omega), 0.0, 0.0, 0.0],
            decay: by_persistence.map(|slope| -quantity_slope(at.decay) * slope),
            share: by_reaction.map(|slope| persistence * quantity_slope(at.share) * slope),
            tilt: [0.0, 0.0, -persistence * share, 2.0 * persistence * share, 0.0],
            mu: [1.0, 0.0, 0.0, 0.0, 0.0],
        })
    }

    fn packed<T>(self, all: ByCoordinate<T>) -> Vec<T> {
        let mut packed = Vec::with_capacity(5);
        packed.extend([all.omega, all.decay, all.share]);
        if self.form.asymmetric {
            packed.push(all.tilt);
        }
        if self.form.with_mean {
            packed.push(all.mu);
        }
        packed
    }

    fn unpacked(self, point: &[f64]) -> ByCoordinate<f64> {
        ByCoordinate {
            omega: point[0],
            decay: point[1],
            share: point[2],
            tilt: if self.form.asymmetric { point[3] } else { 0.0 },
            mu: if self.form.with_mean { point[3 + usize::from(self.form.asymmetric)] } else { 0.0 },
        }
    }
}
