//! Coordinates in which the stationary GARCH processes fill a box, as the minimiser needs.

use super::process::{ByParameter, Form, Garch};

/// The bound that keeps a fit stationary.
pub const MOST_PERSISTENT: f64 = 0.99999;

/// One value for each coordinate.
struct ByCoordinate<T> {
    omega: T,
    persistence: T,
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
            omega: (1e-7, 10.0),
            persistence: (0.0, MOST_PERSISTENT),
            share: (0.0, 1.0),
            tilt: (-1.0, 1.0),
            mu: (f64::MIN, f64::MAX),
        })
    }

    /// Where a process lies.
    pub fn point(self, garch: Garch) -> Vec<f64> {
        self.packed(ByCoordinate {
            omega: garch.omega,
            persistence: garch.persistence(),
            share: garch.reaction() / garch.persistence(),
            tilt: 0.5 * garch.gamma / garch.reaction(),
            mu: garch.mu,
        })
    }

    /// The process at a point.
    pub fn garch(self, point: &[f64]) -> Garch {
        let ByCoordinate { omega, persistence, share, tilt, mu } = self.unpacked(point);
        let reaction = persistence * share;
        Garch {
            mu,
            omega,
            alpha: reaction * (1.0 - tilt),
            gamma: 2.0 * reaction * tilt,
            beta: persistence - reaction,
        }
    }

    /// For each coordinate of a point, the parameters' derivatives by it.
    pub fn tangents(self, point: &[f64]) -> Vec<ByParameter> {
        let ByCoordinate { persistence, share, tilt, .. } = self.unpacked(point);
        self.packed(ByCoordinate {
            omega: [0.0, 1.0, 0.0, 0.0, 0.0],
            persistence: [0.0, 0.0, share * (1.0 - tilt), 2.0 * share * tilt, 1.0 - share],
            share: [0.0, 0.0, persistence * (1.0 - tilt), 2.0 * persistence * tilt, -persistence],
            tilt: [0.0, 0.0, -persistence * share, 2.0 * persistence * share, 0.0],
            mu: [1.0, 0.0, 0.0, 0.0, 0.0],
        })
    }

    fn packed<T>(self, all: ByCoordinate<T>) -> Vec<T> {
        let mut packed = Vec::with_capacity(5);
        packed.extend([all.omega, all.persistence, all.share]);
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
            persistence: point[1],
            share: point[2],
            tilt: if self.form.asymmetric { point[3] } else { 0.0 },
            mu: if self.form.with_mean { point[3 + usize::from(self.form.asymmetric)] } else { 0.0 },
        }
    }
}
