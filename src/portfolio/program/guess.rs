//! A guess at where each weight of the optimum lies: on one of its breakpoints, or loose between two.
//!
//! A weight's breakpoints are its bounds, and the centres from which its distance is measured.

use super::statement::{Distance, Program};

/// A starting weight that is this near to a breakpoint is on it. Weights are rounded to a millionth.
const NEAR: f64 = 2e-6;
/// A loose weight may pass a breakpoint by this much, which is the solver's rounding.
const OVERSHOOT: f64 = 1e-10;
/// A slope is level unless it is steeper than this.
pub const LEVEL: f64 = 2e-8;
const FEWEST_RELEASED: usize = 12;

/// Where one weight lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Pinned(f64),
    Loose { from: f64, to: f64 },
}

/// A way for a weight to move.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Up,
    Down,
}

/// A pinned weight that would lower the objective by moving.
struct Release {
    asset: usize,
    place: Place,
    gain: f64,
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
        Self { places, breakpoints, distances }
    }

    /// The assets that are not pinned.
    pub fn loose(&self) -> Vec<usize> {
        (0..self.places.len()).filter(|&asset| matches!(self.places[asset], Place::Loose { .. })).collect()
    }

    /// The pinned weights, with zeros for the loose.
    pub fn pinned_weights(&self) -> Vec<f64> {
        let weight = |place: &Place| match *place {
            Place::Pinned(weight) => weight,
            Place::Loose { .. } => 0.0,
        };
        self.places.iter().map(weight).collect()
    }

    /// The sign s for which the distance is s·(w − centre), as long as the weight keeps its place.
    pub fn side(&self, distance: &Distance) -> f64 {
        side_of(self.places[distance.asset], distance.centre)
    }

    /// How fast the objective rises with a weight in this place, given the `slopes` of all the variables.
    fn slope(&self, asset: usize, place: Place, slopes: &[f64]) -> f64 {
        let through = |distance: &Distance| side_of(place, distance.centre) * slopes[distance.helper];
        slopes[asset] + self.distances[asset].iter().map(through).sum::<f64>()
    }

    /// Whether no loose weight would gain by moving.
    pub fn is_level(&self, slopes: &[f64]) -> bool {
        self.loose().into_iter().all(|asset| self.slope(asset, self.places[asset], slopes).abs() < LEVEL)
    }

    /// Pins each loose weight that has passed a breakpoint, and counts them.
    pub fn pin_strays(&mut self, weights: &[f64]) -> usize {
        let mut count = 0;
        for (place, &weight) in self.places.iter_mut().zip(weights) {
            if let Place::Loose { from, to } = *place
                && !(from - OVERSHOOT..=to + OVERSHOOT).contains(&weight)
            {
                *place = Place::Pinned(weight.clamp(from, to));
                count += 1;
            }
        }
        count
    }

    fn release(&self, asset: usize, way: Way, slopes: &[f64]) -> Option<Release> {
        let Place::Pinned(weight) = self.places[asset] else { return None };
        let start = if way == Way::Up { 0 } else { 1 };
        let stretch = self.breakpoints[asset].windows(2).find(|stretch| stretch[start] == weight)?;
        let place = Place::Loose { from: stretch[0], to: stretch[1] };
        let slope = self.slope(asset, place, slopes);
        let gain = if way == Way::Up { -slope } else { slope };
        (gain > LEVEL).then_some(Release { asset, place, gain })
    }

    /// The places that pinned weights would gain by moving to. At most as many as are loose, the best first.
    pub fn releases(&self, slopes: &[f64]) -> Vec<(usize, Place)> {
        let best = |asset: usize| self.release(asset, Way::Up, slopes).or(self.release(asset, Way::Down, slopes));
        let mut releases: Vec<Release> = (0..self.places.len()).filter_map(best).collect();
        releases.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        releases.truncate(FEWEST_RELEASED.max(self.loose().len()));
        releases.into_iter().map(|release| (release.asset, release.place)).collect()
    }
}

fn side_of(place: Place, centre: f64) -> f64 {
    let (Place::Pinned(lowest) | Place::Loose { from: lowest, .. }) = place;
    if lowest >= centre { 1.0 } else { -1.0 }
}

fn place_among(breakpoints: &[f64], weight: f64) -> Place {
    let weight = weight.clamp(breakpoints[0], breakpoints[breakpoints.len() - 1]);
    if let Some(&point) = breakpoints.iter().find(|&&point| (point - weight).abs() < NEAR) {
        return Place::Pinned(point);
    }
    let next = breakpoints.partition_point(|&point| point < weight);
    Place::Loose { from: breakpoints[next - 1], to: breakpoints[next] }
}
