//! The default model: a blend chosen by the kind and size of the data, and never by its values.

use super::blend::{Blend, Ingredient};
use super::entry::Entry;
use super::model::{FEWEST_ASSETS_FOR_A_FACTOR, Fitted, Model};
use super::options::Builder;
use crate::error::Result;
use crate::market::{Past, Shape};
use crate::numeric::Progress;

/// The model for a user who names none.
pub const AUTO: Entry = Entry {
    name: "auto",
    summary: "A blend chosen for this data; start here",
    options: &[],
    searched: None,
    build: |options| Ok(Box::new(Auto { builder: options.builder })),
};

const HAR_OF_REALIZED: &str = "panel-har";
const AVERAGES_OF_REALIZED: &str = "ewma:half-life=2x5x21x84";
const HAR_BESIDE_RETURNS: &str = "panel-har:correlation=iewma";

struct Auto {
    builder: Builder,
}

impl Auto {
    fn blend(&self, shape: Shape) -> Result<Blend> {
        let mut ingredients = Vec::new();
        if shape.covariances || !shape.returns {
            if self.can_fit(HAR_OF_REALIZED, shape)? {
                ingredients.push(ingredient(HAR_OF_REALIZED, 3.0)?);
            }
            ingredients.push(ingredient(AVERAGES_OF_REALIZED, 1.0)?);
            return Blend::new(ingredients, self.builder);
        }
        if shape.variances && self.can_fit(HAR_BESIDE_RETURNS, shape)? {
            ingredients.push(ingredient(HAR_BESIDE_RETURNS, 2.0)?);
        }
        if shape.assets < FEWEST_ASSETS_FOR_A_FACTOR {
            ingredients.push(ingredient("iewma", 2.0)?);
        } else {
            ingredients.push(ingredient("iewma", 1.0)?);
            ingredients.push(ingredient("iewma:factors=1", 1.0)?);
        }
        Blend::new(ingredients, self.builder)
    }

    /// Whether the data is of the kind and length that `spec` needs.
    fn can_fit(&self, spec: &str, shape: Shape) -> Result<bool> {
        let model = (self.builder)(&spec.parse()?)?;
        Ok(model.needs(shape).is_ok_and(|needed| needed <= shape.periods))
    }
}

fn ingredient(spec: &str, weight: f64) -> Result<Ingredient> {
    Ok(Ingredient { spec: spec.parse()?, weight })
}

impl Model for Auto {
    fn needs(&self, shape: Shape) -> Result<usize> {
        self.blend(shape)?.needs(shape)
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        self.blend(past.shape())?.fit(past, earlier, progress)
    }
}
