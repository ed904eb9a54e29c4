//! The first step of the iterated EWMA: moving variances, which turn each period's returns into shocks.

use super::drifts::{Drifts, mean_squares};
use super::levels::{Levels, START_PERIODS};
use crate::numeric::{MatRef, Matrix, linalg, stats};

/// The market's own variance moves faster than the assets', and the loadings on it slower.
pub const MARKET_HALF_LIVES: [f64; 3] = [5.0, 21.0, 84.0];
const LOADING_HALF_LIFE: f64 = 125.0;

/// The equal-weighted return, with a moving variance and moving loadings.
pub struct MarketFactor {
    variance: Levels,
    /// Each asset's product with the market; their mean is the market's own square.
    products: Levels,
}

impl MarketFactor {
    /// Starts from the `first` returns, and leaves their residuals in them.
    ///
    /// A loading starts at one, but no higher than the asset's volatility over the market's, which no beta
    /// exceeds. So a calm asset is never charged with the market's moves.
    fn start_from(first: &mut Matrix) -> Self {
        let market = linalg::column_means(first.transpose());
        let variance = stats::mean(market.iter().map(|value| value * value));
        let own_variances = mean_squares(first.as_ref());
        let bounded: Vec<f64> =
            own_variances.iter().map(|own| (own * variance).sqrt().min(variance)).collect();
        // The products must average the market's variance.
        let scale = variance / stats::mean(bounded.iter().copied()).max(f64::MIN_POSITIVE);
        let products: Vec<f64> = bounded.iter().map(|product| scale * product).collect();
        let factor = Self {
            variance: Levels::new(&MARKET_HALF_LIVES, &[variance]),
            products: Levels::new(&[LOADING_HALF_LIFE], &products),
        };
        let loadings = factor.loadings();
        linalg::add_product(
            first.as_mut(),
            -1.0,
            linalg::column(&market),
            linalg::column(&loadings).transpose(),
        );
        factor
    }

    /// The market's variance in the coming period.
    pub fn variance(&self) -> f64 {
        self.variance.means()[0]
    }

    /// Each asset's beta to the market.
    pub fn loadings(&self) -> Vec<f64> {
        let products = self.products.means();
        let variance = stats::mean(products.iter().copied());
        products.iter().map(|product| if variance > 0.0 { product / variance } else { 1.0 }).collect()
    }

    /// Takes in a period's returns, and leaves in them what the loadings known before it do not explain.
    fn remove_from(&mut self, returns: &mut [f64], market: f64) {
        let loadings = self.loadings();
        self.variance.add([market * market].into_iter());
        self.products.add(returns.iter().map(|value| value * market));
        for (value, loading) in returns.iter_mut().zip(loadings) {
            *value -= loading * market;
        }
    }
}

/// How returns are standardised.
#[derive(Clone)]
pub struct Standardisation {
    /// Of the variances, in periods.
    pub half_lives: Vec<f64>,
    /// Shocks are cut off at this size.
    pub clip: f64,
    /// Whether the market is taken out first.
    pub with_factor: bool,
}

/// A period's returns less what was expected of them, with the variances known before it.
pub struct Surprises {
    /// Without their drifts, and without the market's part if that is taken out.
    pub values: Vec<f64>,
    pub variances: Vec<f64>,
    /// The equal-weighted return, without the drifts.
    pub market: f64,
}

/// The moving variances of the returns, or of their residuals after the market.
pub struct Standardiser {
    drifts: Drifts,
    pub market: Option<MarketFactor>,
    variances: Levels,
    clip: f64,
}

impl Standardiser {
    /// One that stands before the first of `returns`, with starting values from the first few.
    pub fn new(settings: &Standardisation, returns: MatRef<f64>) -> Self {
        let first = returns.subrows(0, START_PERIODS.min(returns.nrows()));
        let drifts = Drifts::new(returns);
        let mut residuals = linalg::centred(first, &drifts.evident());
        let mut market = None;
        if settings.with_factor {
            market = Some(MarketFactor::start_from(&mut residuals));
        }
        let variances = Levels::new(&settings.half_lives, &mean_squares(residuals.as_ref()));
        Self { drifts, market, variances, clip: settings.clip }
    }

    /// Takes in a period's returns, and gives them back divided by the volatilities known before it.
    pub fn step(&mut self, returns: Vec<f64>) -> Vec<f64> {
        let surprises = self.take_in(returns);
        self.shocks(&surprises)
    }

    /// Takes in a period's returns, and gives back what was not expected of them.
    pub fn take_in(&mut self, mut returns: Vec<f64>) -> Surprises {
        self.drifts.remove_from(&mut returns);
        let market = stats::mean(returns.iter().copied());
        if let Some(factor) = &mut self.market {
            factor.remove_from(&mut returns, market);
        }
        let variances = self.variances.means();
        self.variances.add(returns.iter().map(|value| value * value));
        Surprises { values: returns, variances, market }
    }

    /// The surprises over their volatilities, and clipped.
    pub fn shocks(&self, surprises: &Surprises) -> Vec<f64> {
        let shock = |(value, &variance): (&f64, &f64)| {
            if variance > 0.0 { (value / variance.sqrt()).clamp(-self.clip, self.clip) } else { 0.0 }
        };
        surprises.values.iter().zip(&surprises.variances).map(shock).collect()
    }

    /// Each asset's variance in the coming period, without the market's part.
    pub fn own_variances(&self) -> Vec<f64> {
        self.variances.means()
    }

    /// Each asset's variance in the coming period, with the market's part.
    pub fn total_variances(&self) -> Vec<f64> {
        let mut variances = self.own_variances();
        if let Some(market) = &self.market {
            let market_variance = market.variance();
            for (variance, loading) in variances.iter_mut().zip(market.loadings()) {
                *variance += loading.powi(2) * market_variance;
            }
        }
        variances
    }
}
