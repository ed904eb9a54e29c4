//! The sample covariance of the returns, shrunk as Ledoit and Wolf do. It changes only when it is refitted.

use crate::error::Result;
use crate::market::{Past, Shape};
use crate::models::options::declare;
use crate::models::registry::Entry;
use crate::models::report::Estimates;
use crate::models::{Draft, Fitted, Model, require_returns};
use crate::numeric::shrink::{FEWEST_FOR_NONLINEAR, Shrinkage};
use crate::numeric::{Matrix, Progress, linalg, symmetric};

pub const SAMPLE: Entry = Entry {
    name: "sample",
    summary: "Sample covariance of the returns, with shrinkage",
    options: &[declare(
        "shrink",
        &["linear", "nonlinear", "none"],
        "Towards a multiple of the identity, or each eigenvalue by its own amount",
    )],
    searched: None,
    build: |options| Ok(Box::new(Sample(options.shrinkage()?))),
};

struct Sample(Shrinkage);

struct Estimate(Matrix);

impl Model for Sample {
    fn needs(&self, shape: Shape) -> Result<usize> {
        require_returns(shape)?;
        Ok(match self.0 {
            Shrinkage::None => shape.assets + 2,
            Shrinkage::Linear => 5,
            Shrinkage::Nonlinear => FEWEST_FOR_NONLINEAR + 1,
        })
    }

    fn fit(&self, past: Past, _: Option<&dyn Fitted>, _: &Progress) -> Result<Box<dyn Fitted>> {
        let returns = past.returns()?;
        Ok(Box::new(Estimate(
            self.0.estimate(
                linalg::centred(returns, &linalg::column_means(returns)).as_ref(),
                past.len() - 1,
            )?,
        )))
    }
}

impl Fitted for Estimate {
    fn observe(&mut self, _: Past) -> Result<()> {
        Ok(())
    }

    fn draft(&self, _: Past, _: usize) -> Result<Draft> {
        Ok(self.0.clone().into())
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates = Estimates::default();
        past.assets()
            .iter()
            .zip(symmetric::diagonal(&self.0))
            .for_each(|(asset, variance)| estimates.add(format!("{asset}.variance"), variance));
        Ok(estimates)
    }

    fn is_constant(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use crate::market::{Market, Panel};
    use crate::numeric::{linalg, symmetric};
    use crate::simulate::blank_market;
    use crate::simulate::testing::covariance;

    #[test]
    fn unshrunk_it_is_the_textbook_covariance() {
        let market = Market {
            returns: Some(Panel::new(2, vec![1.0, 2.0, 2.0, 1.0, 3.0, 5.0, 6.0, 4.0])),
            ..blank_market(4, 2)
        };
        assert!(
            linalg::distance(
                &covariance("sample:shrink=none", &market),
                &symmetric::unpack(2, &[14.0 / 3.0, 7.0 / 3.0, 10.0 / 3.0])
            ) < 1e-12
        );
    }
}
