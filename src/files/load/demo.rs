//! The data that is built in.

/// The name of the simulated stocks.
pub const SIMULATED: &str = "demo:styles";
/// The name of the exchange rates.
pub const CURRENCIES: &str = "demo:fx";

/// Each demo's name, and what it is.
pub const DEMOS: [(&str, &str); 2] = [
    (SIMULATED, "24 simulated stocks: three years of 5-minute prices, and styles"),
    (CURRENCIES, "12 currencies in euros, daily since 2016 (source: ECB)"),
];

/// Units of each currency for one euro, as published.
pub const EURO_RATES: &[u8] = include_bytes!("../../../assets/ecb-euro-rates.csv.gz");

/// Said whenever the simulated stocks are opened.
pub const SIMULATED_NOTE: &str = "simulated data: these assets do not exist";
/// Said whenever the exchange rates are opened.
pub const CURRENCIES_NOTE: &str = "source: the European Central Bank's euro reference rates, cut to 12 floating \
    currencies and to 2016 onwards, and inverted into prices in euros; interest is left out";
