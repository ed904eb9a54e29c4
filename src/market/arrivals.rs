//! Dates or times, numbered in the order in which they first come.

use std::collections::HashMap;
use std::hash::Hash;

/// Distinct keys, each with its place in order of arrival. Keys that come in order need no search.
#[derive(Clone, Debug)]
pub struct Arrivals<K> {
    keys: Vec<K>,
    greatest: Option<K>,
    /// The place that was last asked for.
    last: usize,
    /// The place of each key that had come by the last search.
    places: HashMap<K, usize>,
}

impl<K> Default for Arrivals<K> {
    fn default() -> Self {
        Self { keys: Vec::new(), greatest: None, last: 0, places: HashMap::new() }
    }
}

impl<K: Copy + Ord + Hash> Arrivals<K> {
    /// The keys, in order of arrival.
    pub fn keys(&self) -> &[K] {
        &self.keys
    }

    /// The place of a key, if it has come.
    pub fn find(&mut self, key: K) -> Option<usize> {
        if Some(key) > self.greatest {
            return None;
        }
        // A long table stays on one date, or goes on to the next.
        let likely = [self.last, self.last + 1].into_iter().find(|&place| self.keys.get(place) == Some(&key));
        self.last = likely.or_else(|| self.search(key))?;
        Some(self.last)
    }

    fn search(&mut self, key: K) -> Option<usize> {
        let known = self.places.len();
        self.places.extend(self.keys[known..].iter().copied().zip(known..));
        self.places.get(&key).copied()
    }

    /// The place of a key, which is added if it is new.
    pub fn place(&mut self, key: K) -> usize {
        if let Some(place) = self.find(key) {
            return place;
        }
        self.last = self.keys.len();
        self.keys.push(key);
        self.greatest = self.greatest.max(Some(key));
        self.last
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Random;

    #[test]
    fn places_are_those_of_a_search_from_the_start() {
        let mut random = Random::new(1);
        let mut arrivals = Arrivals::default();
        let mut distinct = Vec::new();
        let mut key = 0;
        for _ in 0..2000 {
            key += (3.0 * random.normal()) as i64;
            let known = distinct.iter().position(|&other| other == key);
            assert_eq!(arrivals.find(key), known);
            assert_eq!(arrivals.place(key), known.unwrap_or(distinct.len()));
            if known.is_none() {
                distinct.push(key);
            }
        }
        assert_eq!(arrivals.keys(), distinct);
    }
}
