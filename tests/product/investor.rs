//! The two files that an investor starts with, for eight stocks that do not exist.

use chrono::{Datelike, NaiveDate};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_pcg::Pcg64Mcg;

const DAYS: usize = 1250;
/// The market's daily volatility in the long run, and the drift of a stock that follows it one for one.
const MARKET_VOLATILITY: f64 = 0.009;
const DRIFT: f64 = 0.0005;

struct Stock {
    name: &'static str,
    beta: f64,
    /// Daily, apart from the market.
    own_volatility: f64,
}

const STOCKS: [Stock; 8] = [
    Stock { name: "CHIPS", beta: 1.6, own_volatility: 0.019 },
    Stock { name: "CLOUD", beta: 1.3, own_volatility: 0.014 },
    Stock { name: "BANK", beta: 1.1, own_volatility: 0.011 },
    Stock { name: "OIL", beta: 0.8, own_volatility: 0.015 },
    Stock { name: "RAIL", beta: 0.9, own_volatility: 0.010 },
    Stock { name: "DRUGS", beta: 0.7, own_volatility: 0.011 },
    Stock { name: "FOOD", beta: 0.6, own_volatility: 0.009 },
    Stock { name: "POWER", beta: 0.4, own_volatility: 0.009 },
];

/// As a broker exports them, with a title and a row of cash.
pub const POSITIONS: &str = "\
Positions for account 1234

Symbol,Description,Quantity,Market Value
CHIPS,Chips Inc,400,\"$48,000.00\"
CLOUD,Cloud Corp,300,\"$36,000.00\"
BANK,Bank Group,200,\"$24,000.00\"
OIL,Oil Co,120,\"$14,400.00\"
RAIL,Rail Lines,80,\"$9,600.00\"
FOOD,Food Brands,60,\"$7,200.00\"
Cash,Cash and money market,,\"$2,800.00\"
";
/// What every stock ends at, so that the closes agree with the [`POSITIONS`].
const LAST_PRICE: f64 = 120.0;

/// Daily closes, driven by a market whose volatility clusters.
pub fn closes() -> String {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let mut normal = || -> f64 { StandardNormal.sample(&mut random) };
    let long_run = MARKET_VOLATILITY.powi(2);
    let mut variance = long_run;
    let mut levels = [1.0; STOCKS.len()];
    let mut rows = Vec::new();
    for _ in 0..DAYS {
        let market = variance.sqrt() * normal();
        variance = 0.03 * long_run + 0.09 * market * market + 0.88 * variance;
        for (level, stock) in levels.iter_mut().zip(&STOCKS) {
            *level *= 1.0 + stock.beta * (DRIFT + market) + stock.own_volatility * normal();
        }
        rows.push(levels);
    }

    let days = NaiveDate::from_ymd_opt(2020, 1, 2).unwrap().iter_days();
    let weekdays = days.filter(|day| day.weekday().number_from_monday() <= 5);
    let mut text = format!("date,{}\n", STOCKS.map(|stock| stock.name).join(","));
    for (day, row) in weekdays.zip(rows) {
        text += &day.to_string();
        for (level, last) in row.iter().zip(levels) {
            text += &format!(",{:.2}", LAST_PRICE * level / last);
        }
        text += "\n";
    }
    text
}
