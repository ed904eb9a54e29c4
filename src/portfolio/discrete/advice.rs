//! What to say when no portfolio keeps the counts.

use super::node::{Node, Tree};
use super::search::soon_finds_any;
use crate::error::Result;
use crate::message::{Message, message};
use crate::portfolio::conflict::{Conflict, SuggestedChange, exact_percent};
use crate::portfolio::feasible_set::FeasibleSet;
use crate::portfolio::mandate::{CountAndSize, Mandate};
use crate::portfolio::problem::Optimum;
use crate::portfolio::request::Request;
use crate::setting::Setting;
use crate::text::percent;

/// One of the mandate's two counts, with the settings that state it.
struct Stated {
    noun: &'static str,
    most: Setting,
    smallest: Setting,
    limit: fn(&mut Mandate) -> &mut CountAndSize,
}

/// In the order of a tree's counts.
const STATED: [Stated; 2] = [
    Stated {
        noun: "position",
        most: Setting::MaxHoldings,
        smallest: Setting::MinPosition,
        limit: |mandate| &mut mandate.positions,
    },
    Stated {
        noun: "trade",
        most: Setting::MaxTrades,
        smallest: Setting::MinTrade,
        limit: |mandate| &mut mandate.trades,
    },
];

/// A size is halved this often before it is given up altogether.
const HALVINGS: i32 = 3;

struct Adviser<'a> {
    request: &'a Request<'a>,
    set: &'a FeasibleSet,
    relaxed: &'a Optimum,
}

impl Adviser<'_> {
    /// Whether a quick search finds a portfolio once a count is changed to this.
    fn works(&self, stated: &Stated, limit: CountAndSize) -> Result<bool> {
        let mut mandate = self.request.mandate.clone();
        *(stated.limit)(&mut mandate) = limit;
        let request = Request { mandate: &mandate, ..*self.request };
        soon_finds_any(&request, self.set, self.relaxed)
    }

    /// The lowest cap that works, by bisection between the one that failed and `plenty`.
    fn higher_cap(
        &self,
        stated: &Stated,
        limit: CountAndSize,
        plenty: usize,
    ) -> Result<Option<SuggestedChange>> {
        let Some(mut failing) = limit.most else { return Ok(None) };
        let mut working = plenty;
        if !self.works(stated, CountAndSize { most: Some(working), ..limit })? {
            return Ok(None);
        }
        while working > failing + 1 {
            let middle = failing.midpoint(working);
            if self.works(stated, CountAndSize { most: Some(middle), ..limit })? {
                working = middle;
            } else {
                failing = middle;
            }
        }
        Ok(Some(SuggestedChange::new(stated.most, working)))
    }

    fn smaller_size(&self, stated: &Stated, limit: CountAndSize) -> Result<Option<SuggestedChange>> {
        let Some(size) = limit.smallest else { return Ok(None) };
        for smaller in (1..=HALVINGS).map(|halvings| size / 2_f64.powi(halvings)).chain([0.0]) {
            if self.works(stated, CountAndSize { smallest: Some(smaller), ..limit })? {
                return Ok(Some(SuggestedChange::new(stated.smallest, exact_percent(smaller))));
            }
        }
        Ok(None)
    }
}

fn in_words(stated: &Stated, limit: CountAndSize) -> Vec<Message> {
    let most = limit.most.map(|most| message!("at most {most} {}s", stated.noun));
    let smallest = limit.smallest.map(|size| message!("every {} at {} or more", stated.noun, percent(size)));
    most.into_iter().chain(smallest).collect()
}

/// The conflict of counts for which the search found nothing. It is called impossible only if that was `proved`.
pub fn conflict(request: &Request, set: &FeasibleSet, relaxed: &Optimum, proved: bool) -> Result<Conflict> {
    let adviser = Adviser { request, set, relaxed };
    let root = Node::root(set, relaxed);
    let mut mandate = request.mandate.clone();
    let mut asked = Vec::new();
    let mut alternatives = Vec::new();
    // The portfolio without the counts shows changes that always work together.
    let mut last_resort = Vec::new();
    for (stated, count) in STATED.iter().zip(&Tree::new(request, &root)?.counts) {
        let limit = *(stated.limit)(&mut mandate);
        let plenty = count.moved(&relaxed.weights).len();
        asked.extend(in_words(stated, limit));
        for change in [adviser.higher_cap(stated, limit, plenty)?, adviser.smaller_size(stated, limit)?] {
            alternatives.extend(change.map(|change| vec![change]));
        }
        if count.most < plenty {
            last_resort.push(SuggestedChange::new(stated.most, plenty));
        }
        if count.smallest > 0.0 {
            last_resort.push(SuggestedChange::new(stated.smallest, "0%"));
        }
    }
    if alternatives.is_empty() {
        alternatives.push(last_resort);
    }
    let asked = Message::joined(asked, " and ");
    let reason = if proved {
        message!("no portfolio within the other limits has {}", asked)
    } else {
        message!("the search found no portfolio with {}, though there may be one", asked)
    };
    Ok(Conflict { reason, alternatives })
}
