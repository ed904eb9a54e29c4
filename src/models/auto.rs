//! The default model: a blend chosen by the kind and size of the data, and never by its values.

use super::blend::Blend;
use super::registry::{self, Entry};
use super::{FEWEST_ASSETS_FOR_A_FACTOR, Fitted, Model, Spec};
use crate::error::Result;
use crate::market::{Past, Shape};
use crate::numeric::Progress;

pub const AUTO: Entry = Entry {
    name: "auto",
    summary: "A blend chosen for this data; start here",
    options: &[],
    searched: None,
    build: |_| Ok(Box::new(Auto)),
};

struct Auto;

fn blend(shape: Shape) -> Result<Blend> {
    let averages = ("ewma:half-life=2x5x21x84", 1.0);
    let on_returns = if shape.assets < FEWEST_ASSETS_FOR_A_FACTOR {
        vec![("iewma", 2.0)]
    } else {
        vec![("iewma", 1.0), ("iewma:factors=1", 1.0)]
    };
    let long_enough = |spec: &str| {
        Ok::<_, crate::error::Error>(
            registry::build(&spec.parse()?)?.needs(shape).is_ok_and(|needed| needed <= shape.periods),
        )
    };
    let members = if shape.covariances || !shape.returns {
        if long_enough("panel-har")? { vec![("panel-har", 3.0), averages] } else { vec![averages] }
    } else if long_enough("panel-har:correlation=iewma")? {
        [vec![("panel-har:correlation=iewma", 2.0)], on_returns].concat()
    } else {
        on_returns
    };
    Blend::new(
        members
            .into_iter()
            .map(|(spec, weight)| Ok((spec.parse::<Spec>()?, weight)))
            .collect::<Result<_>>()?,
    )
}

impl Model for Auto {
    fn needs(&self, shape: Shape) -> Result<usize> {
        blend(shape)?.needs(shape)
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        blend(past.shape())?.fit(past, earlier, progress)
    }
}
