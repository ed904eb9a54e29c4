//! Holdings as users write them, and as brokers and funds export them.

use approx::assert_abs_diff_eq;

use crate::error::Result;
use crate::files::assets::{Holdings, is_positions_file, read_holdings};
use crate::files::hints::Hints;
use crate::files::testing::{assert_holds, folder_with, lines, prices, workbook};
use crate::note::Severity;

fn read_for(assets: &[&str], bytes: impl AsRef<[u8]>, hints: &Hints) -> Result<Holdings> {
    let folder = folder_with(&[("own.csv", bytes.as_ref())]);
    let assets: Vec<String> = assets.iter().map(ToString::to_string).collect();
    let mut prices = vec![f64::NAN; assets.len()];
    prices[0] = 10.0;
    read_holdings(&folder.path().join("own.csv"), &assets, prices, hints)
}

/// Holdings in A, whose last price is 10, and B, which has none.
fn read(bytes: impl AsRef<[u8]>) -> Result<Holdings> {
    read_for(&["A", "B"], bytes, &Hints::default())
}

fn warnings(holdings: &Holdings) -> String {
    lines(&Vec::from_iter(holdings.notes.iter().filter(|note| note.severity == Severity::Warning).cloned()))
}

#[test]
fn holdings_come_as_weights_values_or_shares() {
    assert_eq!(read("asset,weight\nB,25%\n").unwrap().book.weights, [0.0, 0.25]);
    assert_eq!(read("asset,value\nA,\"$1,500.00\"\ncash,500\n").unwrap().book.weights, [0.75, 0.0]);
    assert_eq!(read("A,300\nB,100\n").unwrap().book.weights, [0.75, 0.25]);
    let counted = read("asset,shares,price\nA,30,\nB,7,100\n").unwrap().book;
    assert_eq!(counted.weights, [0.3, 0.7]);
    assert_eq!(counted.amount, Some(1000.0));
    assert_eq!(counted.shares, Some(vec![30.0, 7.0]));
}

#[test]
fn every_statement_gives_the_same_book() {
    for text in [
        // Two accounts, a money-market fund and money on its way.
        "Account,Symbol,Description,Quantity,Last Price,Current Value,Percent Of Account,Type\n\
         1,SPAXX**,HELD IN MONEY MARKET,,,$150.00,23%,Cash\n1,A,ALPHA,25,$10.00,$250.00,77%,Cash\n\
         2,A,ALPHA,25,$10.00,$250.00,42%,Margin\n2,B,BETA,3,$100.00,$300.00,50%,Cash\n2,Pending Activity,,,,$50.00,,\n\n\
         \"Brokerage is provided by someone, somewhere.\"\n",
        // A title and a total for each account.
        "Positions as of today\n\nFirst\nSymbol,Qty (Quantity),Price,Mkt Val (Market Value)\nA,50,10,500\n\
         Cash & Cash Investments,--,--,200\nAccount Total,--,--,700\n\nSecond\n\
         Symbol,Qty (Quantity),Price,Mkt Val (Market Value)\nB,3,100,300\nAccount Total,--,--,300\n",
        // Sections, with the cash in a report of its own and a position in another currency.
        "BOS,CRTT,Cash Report\nClientAccountID,CurrencyPrimary,StartingCash,Deposits,EndingCash\n\
         U1,BASE_SUMMARY,0,0,200\nU1,EUR,0,0,160\nEOS,CRTT,2\nBOS,POST,Positions\n\
         ClientAccountID,CurrencyPrimary,FXRateToBase,Symbol,Quantity,MarkPrice,PositionValue,LevelOfDetail\n\
         U1,USD,1,A,50,10,500,SUMMARY\nU1,USD,1,A,50,10,500,LOT\nU1,EUR,1.25,B,3,80,240,SUMMARY\nEOS,POST,3\n",
        // Trades below the positions.
        "Investment Name,Symbol,Shares,Share Price,Total Value,\nAlpha,A,50,10,500,\nBeta,B,3,100,300,\n\
         Federal Money Market,VMFXX,200,1,200,\n\n\nTrade Date,Symbol,Shares,Share Price,Net Amount,\n06/01/2023,A,5,9,-45,\n",
        // Dutch, with values in two currencies.
        "Product,Symbool/ISIN,Aantal,Slotkoers,Lokale waarde,,Waarde in EUR\nCASH & CASH FUND (EUR),,,,EUR,\"200,00\",\"200,00\"\n\
         ALPHA,A,50,\"11,00\",USD,\"550,00\",\"500,00\"\nBETA,B,3,\"100,00\",EUR,\"300,00\",\"300,00\"\n",
        // German, with a subtotal that has no label.
        "Depotübersicht\nBezeichnung;WKN;Stück/Nom.;Kurs;Kurswert (EUR)\nAlpha;A;50;10,00;500,00\nBeta;B;3;100,00;300,00\n\
         ;;;;800,00\nVerrechnungskonto;;;;200,00\nGesamt;;;;1.000,00\n",
        // A fund's constituents, below its facts.
        "A fund\nHoldings as of,\"Jul 17, 2023\"\nShares Outstanding,\"1,000.00\"\nCash,-\n\n\
         Ticker,Name,Asset Class,Market Value,Weight (%),Shares,Price\nA,ALPHA,Equity,500.00,50.00,50.00,10.00\n\
         B,BETA,Equity,300.00,30.00,3.00,100.00\nUSD,USD CASH,Cash,200.00,20.00,200.00,100.00\n",
        // Lots, and a bond that is priced per 100 of its face.
        "symbol,quantity,price,asset class\nA,20,10,Stock\nB,400,75,Bond\nA,30,10,Stock\ncash,200,,\n",
    ] {
        let holdings = read(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(holdings.book.weights, [0.5, 0.3], "{text}");
        assert_eq!(holdings.total(), Some(1000.0), "{text}");
        assert_abs_diff_eq!(holdings.cash, 0.2, epsilon = 1e-12);
        assert_eq!(warnings(&holdings), "", "{text}");
    }
}

#[test]
fn the_files_value_beats_quantity_times_price() {
    let book = read("Symbol,Quantity,Price,Market Value\nA,20,10,200\nB,1000,80,800\n").unwrap().book;
    assert_eq!(book.weights, [0.2, 0.8]);
    assert_eq!(book.prices, [10.0, 0.8]);
}

#[test]
fn a_position_with_no_market_data_is_held_as_it_is() {
    let holdings =
        read("Name,Symbol,Value\nAlpha,A,600\nA bill,,150\nCash Cows ETF,COWZ,50\n,cash,200\n").unwrap();
    assert_eq!(Vec::from_iter(holdings.unmodelled.iter().map(|position| &position.name)), ["A bill", "COWZ"]);
    assert_eq!(holdings.unmodelled[0].value, Some(150.0));
    assert_holds(warnings(&holdings), "20% of the book has no market data");
    assert_eq!(holdings.book.weights, [0.6, 0.0]);
}

#[test]
fn a_company_called_total_is_no_total() {
    let holdings = read("name,value\nA,600\nTotal Return Fund,400\nTotal,1000\n").unwrap();
    assert_eq!(holdings.unmodelled_share(), 0.4);
    assert_holds(lines(&holdings.notes), "worth 1000 in all, as the file's own total says");
}

#[test]
fn a_total_that_the_rows_do_not_reach_is_warned_of() {
    let holdings = read("asset,value\nA,600\nB,300\nTotal,1000\n").unwrap();
    assert_holds(warnings(&holdings), "is 1000, but its rows add up to 900");
}

#[test]
fn a_funds_weights_in_percent_leave_a_part_that_is_not_cash() {
    let sheet = "Name,Ticker,Weight,Shares Held\nAlpha,A,60,5000\nBeta,B,39,700\n\nSmall print.";
    let holdings = read(workbook(&[("holdings", sheet)])).unwrap();
    assert_abs_diff_eq!(holdings.book.weights[..], [0.6, 0.39], epsilon = 1e-12);
    assert_abs_diff_eq!(holdings.unmodelled_share(), 0.01, epsilon = 1e-12);
}

#[test]
fn a_list_of_orders_is_read_by_its_weights() {
    let book = read("asset,weight,shares,price,value\nA,0.7,5,10,50\nB,0.3,-1,40,-40\n").unwrap().book;
    assert_eq!(book.weights, [0.7, 0.3]);
    assert_eq!(book.amount, None);
}

#[test]
fn money_that_cannot_be_read_is_refused_by_its_cell() {
    for (bytes, part) in [
        ("asset,shares\nA,#N/A\ncash,5".into(), "line 2, column 2 (shares): “#N/A” gives no amount for A"),
        ("asset,shares\nA,\ncash,5".into(), "no amount for A"),
        ("asset,value\nA,5\nX,1O0".into(), "line 3, column 2 (value)"),
        ("asset,value\n#N/A,500\nA,5".into(), "line 2, column 1 (asset)"),
        ("asset,value\nA,1,000\nB,5".into(), "line 2 has more fields"),
        ("asset,shares\nB,7".into(), "no price for the shares of B"),
        ("asset,weight\nA,60\nB,25".into(), "add up to 8500%"),
        ("asset,value\nX,5".into(), "--alias"),
        ("asset,colour\nA,red".into(), "weight, shares or value"),
        (
            workbook(&[("S", "asset,shares\nA,200\ncash,=1+2")]),
            "cell B3 (shares): its formula was never calculated",
        ),
    ] {
        let bytes: Vec<u8> = bytes;
        assert_holds(read(bytes).unwrap_err(), part);
    }
}

#[test]
fn symbols_are_matched_across_spellings() {
    for symbol in ["BRK.B", "brk/b", "BRKB", "BRK B", "BRK/B US Equity", "BRK-B**", "NYSE:BRK.B", "BRK-B.US"]
    {
        let holdings =
            read_for(&["BRK-B", "BRK-A"], format!("asset,weight\n{symbol},1\n"), &Hints::default()).unwrap();
        assert_eq!(holdings.book.weights, [1.0, 0.0], "{symbol}");
        assert_holds(lines(&holdings.notes), &format!("{symbol} as BRK-B"));
    }
}

#[test]
fn symbols_that_could_be_another_asset_are_not_matched() {
    for (asset, symbol) in [("BRK", "BRK.A"), ("SAN.MC", "SAN.PA"), ("BPL", "BP.L"), ("MRK", "MRK.DE")] {
        let holdings =
            read_for(&[asset], format!("asset,value\n{asset},1\n{symbol},1\n"), &Hints::default()).unwrap();
        assert_eq!(holdings.book.weights, [0.5], "{symbol}");
    }
}

#[test]
fn a_symbol_may_start_with_a_hash() {
    let holdings =
        read_for(&["#A"], "# my holdings\nasset,shares\n#A,30\ncash,100\n", &Hints::default()).unwrap();
    assert_eq!(holdings.book.weights, [0.75]);
}

#[test]
fn an_alias_for_no_row_draws_a_warning() {
    let mut hints = Hints::default();
    hints.add_alias("GOGO=A").unwrap();
    assert_holds(
        warnings(&read_for(&["A"], "asset,value\nA,1\nGOOG,1\n", &hints).unwrap()),
        "no row names GOGO",
    );
}

#[test]
fn the_nearest_symbol_is_suggested_and_an_alias_settles_it() {
    let text = "asset,value\nA,1\nGOOG,1\nSAVINGS,2\n";
    assert_holds(
        warnings(&read_for(&["A", "GOOGL"], text, &Hints::default()).unwrap()),
        "--alias GOOG=GOOGL",
    );
    let mut hints = Hints::default();
    hints.add_alias("goog=GOOGL").unwrap();
    hints.add_alias("SAVINGS=cash").unwrap();
    let holdings = read_for(&["A", "GOOGL"], text, &hints).unwrap();
    assert_eq!(holdings.book.weights, [0.25, 0.25]);
    assert_eq!(holdings.cash, 0.5);
}

#[test]
fn positions_are_told_from_market_data() {
    for (text, expected) in [
        ("asset,weight\nA,0.5\nB,0.5\n".to_string(), true),
        ("date,ticker,shares,market value\n2024-01-02,A,5,50\n2024-01-02,B,1,20\n".into(), true),
        ("date,ticker,value\n2024-01-02,A,50\n2024-01-02,B,20\n".into(), false),
        ("time,symbol,price,quantity\n2024-01-02 10:00,A,50,3\n2024-01-02 10:00,B,20,4\n".into(), false),
        (prices(), false),
    ] {
        let folder = folder_with(&[("own.csv", text.as_bytes())]);
        assert_eq!(is_positions_file(&folder.path().join("own.csv"), &Hints::default()), expected, "{text}");
    }
}

#[test]
fn the_fund_and_the_remarks_of_a_row_are_not_taken_for_its_asset() {
    for text in [
        "fund,company,ticker,shares,market value\nB,Alpha,A,5,50\nB,Other,X,5,50\n",
        "Fund Ticker,Holding Ticker,Shares,MarketValue\nB,A,5,50\nB,X,5,50\n",
        "Symbol,Quantity,Value,Code\nA,5,50,P\nX,5,50,B\n",
    ] {
        assert_eq!(read(text).unwrap().book.weights, [0.5, 0.0], "{text}");
    }
}

#[test]
fn two_companies_with_one_ticker_are_not_added_up() {
    let holdings = read("Ticker,Name,Shares,Value\nA,Alpha KGaA,1,150\nA,Alpha Inc,5,50\n").unwrap();
    assert_eq!(holdings.book.weights, [0.25, 0.0]);
    assert_eq!(holdings.unmodelled[0].name, "A Alpha KGaA");
}

#[test]
fn lots_at_different_prices_are_warned_of() {
    assert_holds(
        warnings(&read("asset,shares,price\nA,5,4\nA,5,9\n").unwrap()),
        "lots of A have different prices",
    );
}

#[test]
fn a_company_with_the_code_of_a_currency_is_no_cash() {
    let holdings = read("Symbol,Quantity,Value\nA,5,50\nCOP,1,100\nSEK,500,50\n").unwrap();
    assert_eq!(holdings.cash, 0.25);
    assert_eq!(holdings.unmodelled_share(), 0.5);
}

#[test]
fn a_sum_in_the_wrong_column_is_cash_or_is_named() {
    let holdings = read("Symbol,Quantity,Change,Value\nA,5,1,50\nPending Activity,,$50,\nX,,7,\n").unwrap();
    assert_eq!(holdings.cash, 0.5);
    assert_holds(warnings(&holdings), "line 4 has numbers but no quantity");
}

#[test]
fn the_title_of_a_section_does_not_end_the_table() {
    let text = "Symbol,Name,Quantity,Price,Value\nA,Alpha,5,10,50\n\nBonds,USD,,,\nB,Beta,1,50,50\n";
    assert_eq!(read(text).unwrap().book.weights, [0.5, 0.5]);
}

#[test]
fn unlisted_headings_are_told_by_their_words() {
    let text = "My Ticker,Book Value,Present Value,Value Change\nA,1,75,9\nB,1,25,9\n";
    assert_eq!(read(text).unwrap().book.weights, [0.75, 0.25]);
    assert_eq!(read("ticker,weight_pct\nA,40\nB,30\n").unwrap().book.weights, [0.4, 0.3]);
    assert_eq!(read("Code,Units held,Price (pence)\nA,10,150\n").unwrap().total(), Some(15.0));
}

#[test]
fn prices_in_other_units_than_the_markets_are_warned_of() {
    assert_holds(
        warnings(&read("asset,shares,value\nA,100,10\n").unwrap()),
        "about 0.01000 times the market data's",
    );
}

#[test]
fn cash_outside_the_positions_counts_once_whatever_else_the_file_holds() {
    for text in [
        "Symbol,Quantity,Value\nA,50,500\n\nAccount,Cash Balance\nOne,300\nTwo,200\nTotal,500\n",
        "Ending cash;500\n\nSymbol;Quantity;Value;Beta\nA;50;500;1,234\n",
    ] {
        assert_eq!(read(text).unwrap().book.weights, [0.5, 0.0], "{text}");
    }
}

#[test]
fn a_short_side_counts_however_it_is_written() {
    for (heading, long, short) in [
        ("Long/Short", "L", "S"),
        ("Side", "Buy", "Sell"),
        ("Type", "Margin", "Short"),
        ("Action", "Buy", "Sell"),
    ] {
        let text = format!("Symbol,{heading},Quantity\nA,{long},100\nA,{short},60\n");
        assert_eq!(read(text).unwrap().book.shares, Some(vec![40.0, 0.0]), "{heading}");
    }
    assert_eq!(read("Symbol,Term,Quantity\nA,Short,60\n").unwrap().book.shares, Some(vec![60.0, 0.0]));
    assert_holds(read("Symbol,Side,Quantity\nA,V,60\n").err().unwrap(), "write long or short");
}

#[test]
fn the_whole_quantity_is_read_and_not_a_part_of_it() {
    let holdings = read("Symbol,Available Quantity,Total Quantity\nA,40,100\n").unwrap();
    assert_eq!(holdings.book.shares, Some(vec![100.0, 0.0]));
    assert_holds(lines(&holdings.notes), "those under “Total Quantity”");
}

#[test]
fn a_bond_under_its_issuer_s_ticker_is_not_the_share() {
    let holdings =
        read("Symbol,Name,Asset Class,Quantity,Value\nA,A 6% 2029,Bond,1000,1000\nB,B Inc,Equity,10,1000\n")
            .unwrap();
    assert_eq!(holdings.book.weights, [0.0, 0.5]);
    assert_eq!(holdings.unmodelled[0].name, "A A 6% 2029");
}

#[test]
fn a_price_far_from_the_market_s_draws_a_warning() {
    assert_holds(warnings(&read("Symbol,Quantity,Price\nA,10,12\n").unwrap()), "A (12 against 10)");
    assert_eq!(warnings(&read("Symbol,Quantity,Price\nA,10,10.2\n").unwrap()), "");
}

#[test]
fn a_fund_of_bonds_is_priced_by_the_share_and_a_bond_by_the_hundred() {
    for (row, worth, said) in [
        ("BND,,Fixed Income,100,10", 1000.0, "funds, priced by the share: BND"),
        ("AGGH.L,,Bonds,100,5", 500.0, "funds, priced by the share: AGGH.L"),
        ("IE00BDBRDM35,Global Bond UCITS ETF,Bonds,100,5", 500.0, "funds, priced by the share: IE00BDBRDM35"),
        ("NASDAQ:BND,,Fixed Income,100,10", 1000.0, "funds, priced by the share: NASDAQ:BND"),
        ("BND US Equity,,Fixed Income,100,10", 1000.0, "funds, priced by the share: BND US Equity"),
        ("UST,US Treasury Note 4 1/4 Nov34,Bond,1000,95", 950.0, "per 100 of face value: UST"),
        ("AAPL,AAPL 3.85 05/04/43,Bond,1000,95", 950.0, "per 100 of face value: AAPL"),
        ("459058KA0,Monetary Fund 2% 2031,Bond,1000,95", 950.0, "per 100 of face value: 459058KA0"),
        ("912828YK0,,Fixed Income,1000,95", 950.0, "per 100 of face value: 912828YK0"),
        ("IBM,IBM 4.5% 2031,Bond,1000,95", 950.0, "per 100 of face value: IBM"),
        // The share under this ticker costs 10.
        ("BND,,Bond,1000,95", 950.0, "per 100 of face value: BND"),
    ] {
        let text = format!("Symbol,Name,Asset Class,Quantity,Price\nB,Beta,Equity,1,100\n{row}\n");
        let holdings = read_for(&["BND", "B"], text, &Hints::default()).unwrap();
        assert_abs_diff_eq!(holdings.total().unwrap(), 100.0 + worth, epsilon = 1e-9);
        assert_holds(lines(&holdings.notes), said);
    }
}

#[test]
fn a_multiplier_and_a_rate_apply_to_the_market_s_price_too() {
    assert_eq!(read("Symbol,Quantity,Multiplier\nA,2,50\n").unwrap().total(), Some(1000.0));
    assert_eq!(
        read("Symbol,Quantity,FX Rate To Base\nA,10,1.5\nEUR,100,1.5\n").unwrap().total(),
        Some(300.0)
    );
}

#[test]
fn longs_and_shorts_that_cancel_may_be_in_percent() {
    let holdings = read("asset,weight\nA,50\nB,-50\n").unwrap();
    assert_eq!(holdings.book.weights, [0.5, -0.5]);
    assert_holds(lines(&holdings.notes), "taken to be in percent");
    assert_eq!(read("asset,weight\nA,1.5\nB,-1.5\n").unwrap().book.weights, [1.5, -1.5]);
    assert_eq!(read("asset,weight\nA,7\nB,-6\n").unwrap().book.weights, [7.0, -6.0]);
}

#[test]
fn a_future_is_its_asset_by_the_contract_and_an_option_is_not() {
    let rows =
        |row: &str| format!("Symbol,Asset Class,Quantity,Multiplier,Price\nB,Equity,10,1,100\n{row}\n");
    assert_eq!(read(rows("A,Future,2,50,10")).unwrap().book.weights, [0.5, 0.5]);
    let holdings = read(rows("A,Option,2,50,")).unwrap();
    assert_eq!(holdings.book.weights, [0.0, 1.0]);
    assert_holds(warnings(&holdings), "A (worth unknown)");
}
