//! The file of current holdings.

use super::labelled::Labelled;
use crate::error::Result;
use crate::market::find_asset;
use crate::portfolio::trades::Book;
use crate::text::{listed, percent};

impl Labelled {
    /// Holdings as `weight`, `value` or `shares`, with an optional `price` column and `cash` row.
    /// `prices` are the market's last, NaN where there are none.
    pub fn book(&self, assets: &[String], mut prices: Vec<f64>) -> Result<Book> {
        let (shares, value) = (
            self.column(&["shares", "quantity", "qty", "units"]),
            self.column(&["value", "amount", "marketvalue"]),
        );
        let weight = self.column(&["weight", "weights"]).filter(|_| shares.is_none());
        let column = shares.or(weight).or(value).ok_or_else(|| {
            self.fault(format!(
                "it needs a column called weight, shares or value; it has {}",
                listed(&self.headings)
            ))
        })?;
        let (mut held, mut cash) = (vec![0.0; assets.len()], 0.0);
        for (row, label) in self.labels.iter().enumerate() {
            let amount = Some(self.number(row, column)?).filter(|amount| !amount.is_nan());
            match find_asset(assets, label) {
                Ok(asset) => {
                    held[asset] += amount.ok_or_else(|| {
                        self.fault(format!("it gives no amount for {label}; write 0 if none is held"))
                    })?;
                    let quoted = self
                        .column(&["price", "close", "last"])
                        .map(|column| self.number(row, column))
                        .transpose()?;
                    prices[asset] = quoted.filter(|price| *price > 0.0).unwrap_or(prices[asset]);
                }
                Err(_) if label.eq_ignore_ascii_case("cash") => {
                    cash = amount
                        .map_or_else(|| value.map_or(Ok(0.0), |column| self.number(row, column)), Ok)?;
                }
                Err(_) if amount.unwrap_or(0.0) == 0.0 => {}
                Err(_) => {
                    return Err(self.fault(format!(
                        "{label} is held, but is not among the assets in use; add its data, \
                         or to sell it lock it at zero instead of excluding it"
                    )));
                }
            }
        }
        if weight.is_some() {
            let total = held.iter().sum::<f64>() + cash;
            if total > 1.5 {
                return Err(
                    self.fault(format!("the weights add up to {}; write them as 0.05 or 5%", percent(total)))
                );
            }
            return Ok(Book { weights: held, amount: None, prices, shares: None });
        }
        let values: Vec<f64> = held
            .iter()
            .zip(&prices)
            .map(|(&amount, price)| if shares.is_some() && amount != 0.0 { amount * price } else { amount })
            .collect();
        if let Some(asset) = values.iter().position(|value| value.is_nan()) {
            return Err(self.fault(format!(
                "there is no price for the shares of {}; add a price column",
                assets[asset]
            )));
        }
        let total = values.iter().sum::<f64>() + cash;
        if total.is_nan() || total <= 0.0 {
            return Err(self.fault("the holdings are worth nothing in all; add a row called cash"));
        }
        Ok(Book {
            weights: values.iter().map(|value| value / total).collect(),
            amount: Some(total),
            prices,
            shares: shares.map(|_| held),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::labelled::tests::table;

    #[test]
    fn holdings_come_as_weights_values_or_shares() {
        let book = |text: &str| table(text).book(&["A".into(), "B".into()], vec![10.0, f64::NAN]);
        assert_eq!(book("asset,weight\nB,25%\n").unwrap().weights, [0.0, 0.25]);
        assert_eq!(book("asset,value\nA,\"$1,500.00\"\ncash,500\n").unwrap().weights, [0.75, 0.0]);
        let counted = book("asset,shares,price\nA,30,\nB,7,100\n").unwrap();
        assert_eq!((counted.weights, counted.amount), (vec![0.3, 0.7], Some(1000.0)));
        assert!(book("asset,shares\nB,7").unwrap_err().to_string().contains("no price for the shares of B"));
        assert!(book("asset,weight\nC,0.1").unwrap_err().to_string().contains("C is held"));
    }

    #[test]
    fn a_position_of_unknown_size_is_not_taken_for_none() {
        let error = table("asset,shares\nA,#N/A\ncash,5").book(&["A".into()], vec![10.0]).unwrap_err();
        assert!(error.to_string().contains("no amount for A"), "{error}");
    }
}
