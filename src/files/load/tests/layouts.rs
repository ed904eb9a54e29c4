//! What the columns of a table mean.

use crate::files::hints::Hints;
use crate::files::load::{Kind, Sources, Units};
use crate::files::testing::{assert_holds, daily, lines, load, load_from, prices, returns};
use crate::numeric::random::Random;

/// Checks that a table gives A returns of 10% twice, and B of -5% and 5%.
#[track_caller]
fn assert_is_the_usual_market(text: &str) {
    let market = load(text).unwrap_or_else(|error| panic!("{error}\n{text}")).market;
    assert_eq!(market.assets, ["A", "B"], "{text}");
    assert_eq!(returns(&market, 0), [0.1, 0.1], "{text}");
    assert_eq!(returns(&market, 1), [-0.05, 0.05], "{text}");
}

#[test]
fn every_wide_layout_gives_the_same_market() {
    for text in [
        "date,A,B\n2024-01-02,10,20\n2024-01-03,11,19\n2024-01-04,12.1,19.95\n",
        ",Close,,Volume,\n,A,B,A,B\nDate,,,,\n2024-01-02,10,20,1,1\n2024-01-03,11,19,1,1\n2024-01-04,12.1,19.95,1,1\n",
        "Index A.Close A.Volume B.Close\n2024-01-02 10 7 20\n2024-01-03 11 7 19\n2024-01-04 12.1 7 19.95\n",
        "\"A\",\"B\"\n\"2024-01-02\",10,20\n\"2024-01-03\",11,19\n\"2024-01-04\",12.1,19.95\n",
        ",date,A,B\n0,2024-01-02,10,20\n1,2024-01-03,11,19\n2,2024-01-04,12.1,19.95\n",
        ",date,A,B\n5,2024-01-02,10,20\n9,2024-01-03,11,19\n7,2024-01-04,12.1,19.95\n",
        "date,A,B,__index_level_0__\n2024-01-02,10,20,5\n2024-01-03,11,19,6\n2024-01-04,12.1,19.95,9\n",
        ",A,B\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n2024-01-02,10,20\n2024-01-03,11,19\n2024-01-04,12.1,19.95\n",
        "Prices\nfrom,2024\n\ndate,A,B\n,USD,USD\n2024-01-02,10,20\n# a remark\n2024-01-03,11,19\n2024-01-04,12.1,19.95\nMean,11,19.6\n",
        ",A,,B,\n,Last Price,Volume,Last Price,Volume\nDates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME\n\
         2024-01-02,10,1,20,1\n2024-01-03,11,1,19,1\n2024-01-04,12.1,1,19.95,1\n",
        "date,A,#ERROR,B,#ERROR\n2024-01-02,10,$$ER: E100,20,$$ER: E100\n2024-01-03,11,,19,\n2024-01-04,12.1,,19.95,\n",
        "date,A,B\n2024-01-02,10,20\n#N/A,#N/A,#N/A\n2024-01-03,11,19\n2024-01-04,12.1,19.95\n",
    ] {
        assert_is_the_usual_market(text);
    }
}

#[test]
fn every_long_layout_gives_the_same_market() {
    for text in [
        "Ticker,Date,Close,Volume\nA,2024-01-02,10,5\nA,2024-01-03,11,5\nA,2024-01-04,12.1,5\n\
         B,2024-01-04,19.95,1\nB,2024-01-02,20,1\nB,2024-01-03,19,1\n",
        "2024-01-02,A,10\n2024-01-02,B,20\n2024-01-03,A,11\n2024-01-03,B,19\n2024-01-04,A,12.1\n2024-01-04,B,19.95\n",
        "date,tic,4. close,5. adjusted close\n2024-01-02,A,1,10\n2024-01-03,A,1,11\n2024-01-04,A,1,12.1\n\
         2024-01-02,B,1,20\n2024-01-03,B,1,19\n2024-01-04,B,1,19.95\n",
        "PERMNO,date,TICKER,PRC,RET\n80001,20240103,A,-7,0.1\n80001,20240104,A,3,0.1\n\
         80002,20240103,B,9,-0.05\n80002,20240104,B,9,0.05\n",
        "Symbol,Trddt,Clsprc,Dretwd\n,,yuan,none\nA,2024-01-03,7,0.1\nA,2024-01-04,3,0.1\n\
         B,2024-01-03,9,-0.05\nB,2024-01-04,9,0.05\n",
    ] {
        assert_is_the_usual_market(text);
    }
}

#[test]
fn every_place_for_the_dates_gives_the_same_market() {
    for text in [
        "Date,A,Date,B\n2024-01-02,10,2024-01-02,20\n2024-01-03,11,2024-01-03,19\n2024-01-04,12.1,2024-01-04,19.95\n",
        "Date,A,Date,B\n2024-01-02,10,2024-01-04,19.95\n2024-01-03,11,2024-01-03,19\n2024-01-04,12.1,2024-01-02,20\n",
        "A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n2024-01-02,10,,2024-01-02,20\n2024-01-03,11,,2024-01-03,19\n\
         2024-01-04,12.1,,2024-01-04,19.95\n",
        ",2024-01-02,2024-01-03,2024-01-04\nA,10,11,12.1\nB,20,19,19.95\n",
        "Name,ISIN,2021,2022,2023\nA,X1,10,11,12.1\n,,$$ER: E100,,\nB,X2,20,19,19.95\n",
        "Year,Month,Day,A,B\n2024,1,2,10,20\n2024,1,3,11,19\n2024,1,4,12.1,19.95\n",
        "Jahr;Monat;A;B\n2024;Jan;10;20\n2024;Feb;11;19\n2024;März;12,1;19,95\n",
        "Year,Month,Date,A,B\n2024,1,2024-01-02,10,20\n2024,1,2024-01-03,11,19\n2024,1,2024-01-04,12.1,19.95\n",
    ] {
        assert_is_the_usual_market(text);
    }
}

#[test]
fn an_asset_with_its_own_dates_keeps_them() {
    let text = "Date,A,Date,B\n2024-01-02,10,2024-01-02,20\n2024-01-03,11,2024-01-04,21\n2024-01-04,12,,\n";
    let market = load(text).unwrap().market;
    assert_eq!(returns(&market, 0), [0.2]);
    assert_eq!(returns(&market, 1), [0.05]);
}

#[test]
fn a_trailing_row_without_a_date_is_left_out_with_a_warning() {
    let dataset = load(prices() + ",140,51\n").unwrap();
    assert_eq!(dataset.market.periods.len(), 39);
    assert_holds(lines(&dataset.notes), "line 42 has numbers but no date");
}

#[test]
fn numeric_codes_name_assets_and_are_never_dates() {
    let text = "permno,date,RET\n80101,201001,0.1\n80101,201002,-0.1\n80102,201001,C\n80102,201002,0.2\n\
                80103,201001,-99\n80103,201002,-0.2\n80101,201003,0.05\n80102,201003,0.1\n80103,201003,0.1\n";
    let dataset = load(text).unwrap();
    assert_eq!(
        Vec::from_iter(dataset.reports.iter().map(|report| &report.name)),
        ["80101", "80102", "80103"]
    );
    assert_eq!(returns(dataset.uncut(), 0), [0.1, -0.1, 0.05]);
    assert!(returns(dataset.uncut(), 2)[0].is_nan());
}

#[test]
fn numeric_codes_are_found_under_any_heading() {
    let text =
        "firm,date,price\n7201,2024-01-02,10\n7203,2024-01-02,20\n7201,2024-01-03,11\n7203,2024-01-03,19\n";
    assert_eq!(load(text).unwrap().market.assets, ["7201", "7203"]);
}

#[test]
fn the_one_heading_that_is_no_field_names_the_asset() {
    let dataset = load(daily(30, "SPX,P/E Ratio,Yield,Beta", |t| format!("{},20,2,1", 100 + t % 5))).unwrap();
    assert_eq!(Vec::from_iter(dataset.reports.iter().map(|report| &report.name)), ["SPX"]);
    assert_holds(lines(&dataset.notes), "not used: P/E Ratio, Yield, Beta");
}

#[test]
fn a_code_keeps_its_leading_zeros() {
    let text = "Stkcd,Trddt,Clsprc\n000001,2024-01-02,10\n000001,2024-01-03,11\n000001,2024-01-04,11.5\n";
    assert_eq!(load(text).unwrap().market.assets, ["000001"]);
}

#[test]
fn a_permanent_code_names_an_asset_whose_ticker_changes() {
    let text = "permno,date,ticker,prc\n10,2024-01-02,FB,10\n10,2024-01-03,FB,11\n10,2024-01-04,META,11.5\n";
    assert_eq!(load(text).unwrap().market.assets, ["10"]);
}

#[test]
fn a_long_table_given_as_prices_is_read_by_its_prices() {
    let text = "date,ticker,close,ret\n2024-01-02,A,10,-0.5\n2024-01-03,A,11,0.3\n2024-01-04,A,11,-0.1\n";
    let sources = Sources { kind: Some(Kind::Prices), ..Sources::default() };
    assert_eq!(returns(&load_from(text, sources).unwrap().market, 0), [0.1, 0.0]);
}

/// Eighty bars as open, high, low and close, each opening near the last close.
fn bars() -> Vec<[f64; 4]> {
    let mut random = Random::new(3);
    let mut close = 100.0;
    let mut bars = Vec::new();
    for _ in 0..80 {
        let open: f64 = close + 0.2 * random.normal();
        close = open + random.normal();
        bars.push([open, open.max(close) + 0.3, open.min(close) - 0.3, close]);
    }
    bars
}

#[test]
fn the_close_is_found_under_any_headings() {
    let bars = bars();
    for headings in [
        "High,Close,Low,Open",
        "Hoch,Schlusskurs,Tief,Erster",
        "Plus haut,Dernier,Plus bas,Ouverture",
        "Máxima,Último,Mínima,Abertura",
        "Högst,Stängningskurs,Lägst,Öppningskurs",
        "最高,收盘,最低,开盘",
        "高値,終値,安値,始値",
        "고가,종가,저가,시가",
        "Yüksek,Şimdi,Düşük,Açılış",
    ] {
        let text =
            daily(80, headings, |t| format!("{},{},{},{}", bars[t][1], bars[t][3], bars[t][2], bars[t][0]));
        let dataset = load(text).unwrap();
        assert_eq!(dataset.market.assets, ["own"], "{headings}");
        assert_eq!(dataset.kind, "bars", "{headings}");
        assert_eq!(dataset.reports[0].last_price, bars[79][3], "{headings}");
    }
}

#[test]
fn the_fields_of_one_asset_are_not_taken_for_several() {
    let bars = bars();
    for headings in ["PX_LAST,PX_VOLUME", "Last,DIVIDEND_YIELD", "Bid,Ask", "NAV,Volume", "Fiyat,Hacim"] {
        let dataset =
            load(daily(80, headings, |t| format!("{},{}", bars[t][3], 5000 + 3000 * (t % 4)))).unwrap();
        assert_eq!(dataset.market.assets, ["own"], "{headings}");
        assert_eq!(dataset.reports[0].last_price, bars[79][3], "{headings}");
    }
}

#[test]
fn volumes_beside_assets_are_left_out() {
    let bars = bars();
    let cells = |t: usize| format!("{},{},{},2.5", bars[t][3], 5000 + 3000 * (t % 4), bars[t][0]);
    let dataset = load(daily(80, "SPY,SPY Volume,QQQ,QQQ - DIVIDEND YIELD", cells)).unwrap();
    assert_eq!(Vec::from_iter(dataset.reports.iter().map(|report| &report.name)), ["SPY", "QQQ"]);
    assert_holds(lines(&dataset.notes), "SPY Volume, QQQ - DIVIDEND YIELD");
}

#[test]
fn assets_whose_names_resemble_fields_stay_assets() {
    for headings in ["Close Brothers,HSBC", "LOW,MAX", "High Yield,Low Beta", "NAV,IBM"] {
        let market = load(prices().replace("A,B", headings)).unwrap().market;
        assert_eq!(market.assets.join(","), headings);
    }
}

#[test]
fn a_bar_of_zeros_is_a_day_without_trading() {
    let bars = bars();
    let cells = |t: usize| if t == 9 { [0.0; 4] } else { bars[t] }.map(|price| price.to_string()).join(",");
    let dataset = load(daily(80, "open,high,low,close", cells)).unwrap();
    assert_eq!(dataset.market.periods.len(), 78);
    assert_holds(lines(&dataset.notes), "1 bar with every price zero");
}

#[test]
fn the_column_of_assets_can_be_named() {
    let hints = Hints { asset_column: Some("root".into()), ..Hints::default() };
    let trades = daily(80, "venue,root,price", |t| format!("{},IBM,{}", ["N", "P"][t % 2], 100 + t % 5));
    assert_eq!(load_from(trades, Sources { hints, ..Sources::default() }).unwrap().market.assets, ["IBM"]);
}

#[test]
fn a_percent_sign_in_every_heading_settles_the_units() {
    let calm = daily(80, "A (%)", |t| ["0.02", "-0.01", "-0.015"][t % 3].into());
    assert_eq!(load(calm).unwrap().units, Units::Percent);
}

#[test]
fn a_later_table_can_be_chosen() {
    let text = "First\n,A\n202001,1.5\n202002,-2.5\n\nSecond\n,A\n2020,-13.5\n2021,24.5\n";
    assert_holds(&load(text).unwrap().notes[0], "2 “Second”");
    let sources = Sources { hints: Hints { table: Some(2), ..Hints::default() }, ..Sources::default() };
    let market = load_from(text, sources).unwrap().market;
    assert_eq!(returns(&market, 0), [-0.135, 0.245]);
    assert_eq!(market.periods_per_year, 1.0);
}
