//! The sample covariance of the returns, shrunk as Ledoit and Wolf do. It changes only when it is refitted.

use crate::error::Result;
use crate::market::{Past, Shape};
use crate::models::entry::Entry;
use crate::models::forecast::Draft;
use crate::models::model::{Fitted, Model, require_returns};
use crate::models::options::declare;
use crate::models::report::Estimates;
use crate::numeric::shrink::{FEWEST_FOR_NONLINEAR, Shrinkage};
use crate::numeric::{Matrix, Progress, linalg, symmetric};

/// The sample covariance.
pub const SAMPLE: Entry = Entry {
    name: "sample",
    summary: "Sample covariance of the returns, with shrinkage",
    options: &[declare(
        "shrink",
        &["linear", "nonlinear", "none"],
        "Towards a multiple of the identity, or each eigenvalue by its own amount",
    )],
    searched: None,
    build: |options| Ok(Box::new(Sample { shrinkage: options.shrinkage()? })),
};

const FEWEST_FOR_LINEAR: usize = 5;

struct Sample {
    shrinkage: Shrinkage,
}

struct FittedSample {
    covariance: Matrix,
}

impl Model for Sample {
    fn needs(&self, shape: Shape) -> Result<usize> {
        require_returns(shape)?;
        Ok(match self.shrinkage {
            Shrinkage::None => shape.assets + 2,
            Shrinkage::Linear => FEWEST_FOR_LINEAR,
            Shrinkage::Nonlinear => FEWEST_FOR_NONLINEAR + 1,
        })
    }

    fn fit(&self, past: Past, _: Option<&dyn Fitted>, _: &Progress) -> Result<Box<dyn Fitted>> {
        let returns = past.returns()?;
        let centred = linalg::centred(returns, &linalg::column_means(returns));
        let covariance = self.shrinkage.estimate(centred.as_ref(), past.len() - 1)?;
        Ok(Box::new(FittedSample { covariance }))
    }
}

impl Fitted for FittedSample {
    fn observe(&mut self, _: Past) -> Result<()> {
        Ok(())
    }

    fn draft(&self, _: Past, _: usize) -> Result<Draft> {
        Ok(self.covariance.clone().into())
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates = Estimates::default();
        for (asset, variance) in past.assets().iter().zip(symmetric::diagonal(&self.covariance)) {
            estimates.add(format!("{asset}.variance"), variance);
        }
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
        let returns = Panel::new(2, vec![1.0, 2.0, 2.0, 1.0, 3.0, 5.0, 6.0, 4.0]);
        let market = Market { returns: Some(returns), ..blank_market(4, 2) };
        let by_hand = symmetric::unpack(2, &[14.0 / 3.0, 7.0 / 3.0, 10.0 / 3.0]);
        assert!(linalg::distance(&covariance("sample:shrink=none", &market), &by_hand) < 1e-12);
    }
}
