//! What is held now.

/// The current positions, and what is known of their worth.
#[derive(Clone, Debug, Default)]
pub struct Book {
    /// Shares of the whole, by asset.
    pub weights: Vec<f64>,
    /// The money behind the weights, if known.
    pub amount: Option<f64>,
    /// By asset; NaN where unknown.
    pub prices: Vec<f64>,
    /// The shares held, if the holdings were counted in shares.
    pub shares: Option<Vec<f64>>,
}

impl Book {
    /// Nothing but cash.
    pub fn empty(prices: Vec<f64>) -> Self {
        Self { weights: vec![0.0; prices.len()], prices, ..Self::default() }
    }
}
