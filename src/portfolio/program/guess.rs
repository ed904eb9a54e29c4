//! A guess at where each weight of the optimum lies: on one of its breakpoints, or loose between two.
//!
//! A weight's breakpoints are its bounds, and the centres from which its distance is measured.

use super::statement::{Distance, Program};
use crate::numeric::stats;

/// A starting weight that is this near to a breakpoint is on it. A solver stops a little short of one.
const NEAR: f64 = 2e-6;
/// A loose weight may pass a breakpoint by this much, which is the solver's rounding.
const OVERSHOOT: f64 = 1e-10;
/// A slope is level unless it is steeper than this.
pub const LEVEL: f64 = 2e-8;
const FEWEST_RELEASED: usize = 12;

/// The stretch between two neighbouring breakpoints.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    pub from: f64,
    pub to: f64,
}

/// Where one weight lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Pinned(f64),
    /// The solver may take it out of its stretch.
    Loose(Stretch),
    /// The solver keeps it in its stretch, at the cost of a variable of its own.
    Fenced(Stretch),
}

impl Place {
    fn lowest(self) -> f64 {
        match self {
            Self::Pinned(weight) => weight,
            Self::Loose(stretch) | Self::Fenced(stretch) => stretch.from,
        }
    }

    /// The sign s for which the distance from a breakpoint is s·(w − centre), while the weight w keeps this place.
    pub fn side_of(self, centre: f64) -> f64 {
        if self.lowest() >= centre { 1.0 } else { -1.0 }
    }
}

/// A weight that belongs elsewhere.
pub struct Move {
    pub asset: usize,
    pub stretch: Stretch,
    /// How much it would gain by going into the stretch, or how far it has strayed from it.
    size: f64,
}

/// The place of every weight.
pub struct Guess {
    pub places: Vec<Place>,
    /// By asset, in order. The first and the last are the bounds, which may be infinite.
    breakpoints: Vec<Vec<f64>>,
    /// By asset.
    distances: Vec<Vec<Distance>>,
}

impl Guess {
    /// The places of these weights, or of the nearest within the bounds.
    pub fn new(program: &Program, weights: &[f64]) -> Self {
        let mut distances = vec![Vec::new(); program.assets()];
        for distance in program.distances() {
            distances[distance.asset].push(distance);
        }
        let mut breakpoints = Vec::new();
        let mut places = Vec::new();
        for (asset, &weight) in weights.iter().enumerate() {
            let mut points = vec![program.lower[asset], program.upper[asset]];
            points.extend(distances[asset].iter().map(|distance| distance.centre));
            points.sort_by(f64::total_cmp);
            points.dedup();
            places.push(place_among(&points, weight));
            breakpoints.push(points);
        }
        let mut guess = Self { places, breakpoints, distances };
        if guess.unpinned().is_empty() {
            guess.loosen_largest(weights);
        }
        guess
    }

    /// With every weight pinned the budget's row is all rounding, on which clarabel can stall.
    fn loosen_largest(&mut self, weights: &[f64]) {
        for asset in stats::ascending(weights).into_iter().rev() {
            let point = self.places[asset].lowest();
            let Some(stretch) = self.stretches_at(asset, point).next() else { continue };
            self.places[asset] = Place::Loose(stretch);
            return;
        }
    }

    /// The stretches on either side of a breakpoint.
    fn stretches_at(&self, asset: usize, point: f64) -> impl Iterator<Item = Stretch> {
        let stretches = self.breakpoints[asset].windows(2).map(|ends| Stretch { from: ends[0], to: ends[1] });
        stretches.filter(move |stretch| stretch.from == point || stretch.to == point)
    }

    /// The assets that are not pinned.
    pub fn unpinned(&self) -> Vec<usize> {
        (0..self.places.len()).filter(|&asset| !matches!(self.places[asset], Place::Pinned(_))).collect()
    }

    /// The fenced assets, each with its stretch.
    pub fn fences(&self) -> impl Iterator<Item = (usize, Stretch)> {
        self.places.iter().enumerate().filter_map(|(asset, place)| match *place {
            Place::Fenced(stretch) => Some((asset, stretch)),
            Place::Pinned(_) | Place::Loose(_) => None,
        })
    }

    /// The pinned weights, with zeros for the others.
    pub fn pinned_weights(&self) -> Vec<f64> {
        let weight = |place: &Place| match *place {
            Place::Pinned(weight) => weight,
            Place::Loose(_) | Place::Fenced(_) => 0.0,
        };
        self.places.iter().map(weight).collect()
    }

    /// How fast the objective rises with a weight in this place, given the `slopes` of all the variables.
    fn slope(&self, asset: usize, place: Place, slopes: &[f64]) -> f64 {
        let through = |distance: &Distance| place.side_of(distance.centre) * slopes[distance.helper];
        slopes[asset] + self.distances[asset].iter().map(through).sum::<f64>()
    }

    /// Whether no loose weight would gain by moving.
    pub fn is_level(&self, slopes: &[f64]) -> bool {
        let mut loose = self.places.iter().enumerate().filter(|(_, place)| matches!(place, Place::Loose(_)));
        loose.all(|(asset, &place)| self.slope(asset, place, slopes).abs() < LEVEL)
    }

    /// The loose weights that have left their stretches.
    pub fn strays(&self, weights: &[f64]) -> Vec<Move> {
        let mut strays = Vec::new();
        for (asset, (&place, &weight)) in self.places.iter().zip(weights).enumerate() {
            let Place::Loose(stretch) = place else { continue };
            let size = (stretch.from - weight).max(weight - stretch.to);
            if size > OVERSHOOT {
                strays.push(Move { asset, stretch, size });
            }
        }
        strays
    }

    /// The breakpoint on which a weight is pinned, or against which it presses its fence.
    fn resting_point(&self, asset: usize, weight: f64, slopes: &[f64]) -> Option<f64> {
        match self.places[asset] {
            Place::Pinned(point) => Some(point),
            Place::Loose(_) => None,
            Place::Fenced(stretch) => {
                // An interior point never quite reaches a fence, but comes nearer to it than the slope is steep.
                let slope = self.slope(asset, self.places[asset], slopes);
                let end = if slope > 0.0 { stretch.from } else { stretch.to };
                ((weight - end).abs() < slope.abs().min(NEAR)).then_some(end)
            }
        }
    }

    /// Weights that are each at the end of their stretch to which the `slopes` lead.
    pub fn leanings(&self, slopes: &[f64]) -> Vec<f64> {
        let mut weights = self.pinned_weights();
        for (asset, stretch) in self.fences() {
            let is_rising = self.slope(asset, self.places[asset], slopes) > 0.0;
            weights[asset] = if is_rising { stretch.from } else { stretch.to };
        }
        weights
    }

    /// Pins the weights that press against their fences.
    pub fn pin_resting(&mut self, weights: &[f64], slopes: &[f64]) {
        for (asset, &weight) in weights.iter().enumerate() {
            if let Some(point) = self.resting_point(asset, weight, slopes) {
                self.places[asset] = Place::Pinned(point);
            }
        }
    }

    /// The way from a breakpoint that would lower the objective, if either would.
    fn release(&self, asset: usize, point: f64, slopes: &[f64]) -> Option<Move> {
        let mut moves = self.stretches_at(asset, point).map(|stretch| {
            let slope = self.slope(asset, Place::Loose(stretch), slopes);
            Move { asset, stretch, size: if stretch.from == point { -slope } else { slope } }
        });
        moves.find(|release| release.size > LEVEL)
    }

    /// The resting weights that would gain by moving, the best first. They at most double those that are not pinned.
    pub fn releases(&self, weights: &[f64], slopes: &[f64]) -> Vec<Move> {
        let release =
            |asset: usize| self.release(asset, self.resting_point(asset, weights[asset], slopes)?, slopes);
        let mut releases: Vec<Move> = (0..self.places.len()).filter_map(release).collect();
        releases.sort_by(|a, b| b.size.total_cmp(&a.size));
        releases.truncate(FEWEST_RELEASED.max(self.unpinned().len()));
        releases
    }
}

fn place_among(breakpoints: &[f64], weight: f64) -> Place {
    let weight = weight.clamp(breakpoints[0], breakpoints[breakpoints.len() - 1]);
    if let Some(&point) = breakpoints.iter().find(|&&point| (point - weight).abs() < NEAR) {
        return Place::Pinned(point);
    }
    let next = breakpoints.partition_point(|&point| point < weight);
    Place::Loose(Stretch { from: breakpoints[next - 1], to: breakpoints[next] })
}
