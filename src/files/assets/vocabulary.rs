//! The words of brokers' statements and funds' lists of constituents.
//!
//! The lists are written as `words::word` spells a heading: in lower case, without blanks or accents.

use crate::files::cells::headings::spellings;
use crate::files::cells::words::{is_among, is_currency, word, words};

/// What a column of a table of assets holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A ticker or a code.
    Symbol,
    Name,
    Quantity,
    Price,
    Value,
    Weight,
    /// The kind of security: a share, a bond, cash.
    Class,
    Currency,
    /// What one unit of the position's currency is worth in the account's.
    RateToBase,
    /// How many units of the underlying one contract is for.
    Multiplier,
    /// Long or short.
    Side,
    /// The day for which the position is stated.
    AsOf,
    /// The cash of an account, in a report of its own.
    CashBalance,
    /// Something that only a list of trades has.
    Transaction,
    /// Known as a heading, and not needed.
    Other,
}

/// Within a role, the column whose heading comes first is the one that is read.
const HEADINGS: [(Role, &str); 15] = [
    (
        Role::Symbol,
        "asset ticker symbol tickersymbol symbolticker holdingticker issuerticker stockticker securityticker \
         stocksymbol symbolcusip symbolisin symboolisin symboleisin simboloisin symbool symbole simbolo \
         emittententicker kuerzel kurzel kortnamn mnemo epic tidm ric bloombergticker code stockcode 证券代码 \
         股票代码 代码 銘柄コード コード 종목코드 isin isincode codeisin codigoisin codiceisin wknisin isinwkn cusip sedol \
         wkn securityidentifier identifier securityid instrument financialinstrument codigo ativo",
    ),
    (
        Role::Name,
        "name securityname holdingname investmentname description securitydescription security holding \
         holdings company companyname issuer fund fundname investment stock product produkt produit producto \
         prodotto produto bezeichnung wertpapier wertpapiere wertpapierbezeichnung nom libelle designation nombre nome \
         descripcion descricao descrizione titolo naam omschrijving namn navn nimi 证券名称 名称 銘柄 銘柄名 종목명",
    ),
    (
        Role::Quantity,
        "shares quantity qty units sharesheld unitsheld quantityheld noofshares numberofshares sharequantity \
         sharespar sharesparvalue sharesorprincipalamount stuck stueck stuckzahl anzahl anteile menge bestand \
         stucknominal stucknom quantite qte cantidad titulos participaciones quantidade qtd quantita aantal \
         stuks antal antall maara nominal nominale parvalue facevalue position pos holding \
         持仓数量 股票余额 证券数量 数量 保有数量 保有株数 보유수량 수량",
    ),
    (
        Role::Price,
        "price lastprice currentprice marketprice markprice shareprice closeprice closingprice unitprice \
         pricepershare ltp close last mark nav kurs aktuellerkurs letzterkurs schlusskurs preis cours derniercours \
         prix precio ultimoprecio cotizacion preco cotacao prezzo ultimoprezzo ultimo koers slotkoers \
         senastekurs senast kurssi 最新价 现价 市价 現在値 현재가",
    ),
    (
        Role::Value,
        "positionvalueinbase basemarketvalue marketvaluebase valueinbase marketvalue mktval mktvalue marketval \
         currentvalue curval currentmarketvalue positionvalue totalvalue holdingvalue endingvalue endingmarketvalue \
         fairvalue value valuation mv marktwert kurswert aktuellerwert depotwert gesamtwert wert \
         valeurdemarche valeurboursiere valorisation valeur valordemercado valoratual valoractual \
         valoredimercato controvalore valore marktwaarde waarde marknadsvarde varde markedsværdi værdi \
         markedsverdi verdi markkinaarvo arvo 市值 最新市值 参考市值 評価額 時価評価額 평가금액 valor amount montant \
         importe betrag bedrag total localvalue lokalewaarde",
    ),
    (
        Role::Weight,
        "weight weights weighting wt wgt portfolioweight indexweight fundweight weightpercent percentweight \
         allocation ofnetassets percentofnetassets netassets ofassets ofnav percentofnav offund offunds \
         percentoffund offundmarketvalue ofportfolio percentofportfolio portfolio ofaccount ofacct \
         percentofaccount ofmarketvalue oftotal holdingpercent percent percentage gewicht gewichtung anteil \
         depotanteil derassets poids ponderation peso ponderacion ponderazione weging vikt andel vægt vekt paino \
         权重 占净值比例 構成比 構成比率 비중",
    ),
    (
        Role::Class,
        "assetclass assetcategory assettype securitytype instrumenttype investmenttype holdingtype \
         anlageklasse gattung classedactifs classedactif clasedeactivo beleggingscategorie",
    ),
    (Role::Currency, "currency currencyprimary ccy wahrung waehrung devise divisa moneda moeda valuta"),
    (Role::RateToBase, "fxratetobase ratetobase"),
    (Role::Multiplier, "multiplier mult contractsize"),
    (Role::Side, "side longshort ls"),
    (Role::AsOf, "date asof asofdate reportdate datum stichtag fecha"),
    (Role::CashBalance, "endingcash cashbalance closingcash"),
    (
        Role::Transaction,
        "tradedate settlementdate transactiontype transactiondate transtype buysell proceeds tradeprice \
         commission commfee buchungstag transaktionstyp",
    ),
    (
        Role::Other,
        "account accountnumber accountname clientaccountid type sector industry country location exchange \
         costbasis costprice notionalvalue fxrate marketcurrency localcurrency accrualdate mean sektor branche",
    ),
];

/// A heading's role, and how it ranks among the headings of that role: the lowest is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ranked {
    pub role: Role,
    pub rank: usize,
}

impl Ranked {
    /// The rank of a heading that only hints at its role.
    pub const HINTED: usize = usize::MAX;
}

/// The roles that a heading could have. "Holding" stands over names in one file and quantities in another.
pub fn roles(heading: &str) -> Vec<Ranked> {
    for spelling in spellings(heading) {
        let mut found = Vec::new();
        for (role, list) in HEADINGS {
            // Most headings of a wide table are in no list, which a plain search tells quickest.
            if list.contains(&spelling)
                && let Some(rank) = list.split_ascii_whitespace().position(|known| known == spelling)
            {
                // "Market value %" is a weight.
                let role = if role == Role::Value && heading.contains('%') { Role::Weight } else { role };
                found.push(Ranked { role, rank });
            }
        }
        if !found.is_empty() {
            return found;
        }
    }
    Vec::from_iter(hinted_role(heading).map(|role| Ranked { role, rank: Ranked::HINTED }))
}

/// A heading of several words that is not listed has the role of the first of these that it holds.
const HINTS: [(Role, &str); 6] = [
    (Role::Symbol, "ticker symbol isin cusip"),
    (Role::Weight, "weight weighting gewichtung poids"),
    (Role::Value, "value val valuation wert kurswert valeur valor valore waarde"),
    (Role::Price, "price kurs cours precio prezzo koers"),
    (Role::Quantity, "quantity qty shares units"),
    (Role::Name, "name description"),
];
/// With one of these words, it is about the past, a change or something other than the position.
const MISLEADING_WORDS: &str = "cost book gain loss change chg chng day daily today prior previous prev beginning \
    opening open initial avg average paid purchase purchased buy buying entry acquisition acquired notional par face \
    outstanding target unrealized unrealised realized realised pl pnl profit high low limit stop strike bid ask \
    underlying benchmark active fund account client class of per date time tax sold expected einstand kauf achat \
    revient compra medio carico";

fn hinted_role(heading: &str) -> Option<Role> {
    let words = words(heading);
    if words.iter().any(|word| is_among(word, MISLEADING_WORDS)) {
        return None;
    }
    let (role, _) = HINTS.into_iter().find(|(_, hints)| words.iter().any(|word| is_among(word, hints)))?;
    // "Price %" is a change.
    (role == Role::Weight || !heading.contains('%')).then_some(role)
}

/// Whether a heading says which currency its sums are in, or that they are in the account's own.
pub fn names_currency(heading: &str) -> bool {
    let has_sign = heading.contains(['$', '€', '£', '¥']);
    has_sign || word(heading).contains("base") || words(heading).iter().any(|word| is_currency(word))
}

/// What one unit of a column of sums is, by its heading: 1,000 for "Value (000s)".
pub fn unit_of_sums(heading: &str) -> f64 {
    let says = |list: &str| words(heading).iter().any(|word| is_among(word, list));
    if says("million millions mn mm mio") {
        1e6
    } else if says("thousand thousands 000 000s 1000 x1000 tsd teur") {
        1e3
    } else {
        1.0
    }
}

/// Words that show a name to be that of a security.
const COMPANY_WORDS: &str = "inc corp ltd plc sa se ag nv etf ucits adr";

const CASH_WORDS: &str = "cash sweep pending fdic bargeld barbestand barmittel liquiditat guthaben kontostand \
    verrechnungskonto geldmarkt kasse liquidites liquidite especes tresorerie efectivo liquidez tesoreria caixa \
    dinheiro contanti liquidita contant kas geldrekening kontanter kassa likvida kateinen 现金 現金 預り金 현금 예수금";
const CASH_PHRASES: [&str; 5] = ["moneymarket", "moneymkt", "coreposition", "bankdeposit", "settlementfund"];

/// Whether some text speaks of cash, a money-market fund or money on its way.
pub fn mentions_cash(text: &str) -> bool {
    let whole = word(text);
    words(text).iter().any(|word| is_among(word, CASH_WORDS))
        || CASH_PHRASES.iter().any(|phrase| whole.contains(phrase))
}

/// Whether some text is plainly the name of cash, as "Cash & equivalents" is and "Free Cash Flow ETF" is not.
pub fn names_cash(text: &str) -> bool {
    let mut words = words(text);
    words.retain(|word| !is_currency(word) && !is_among(word, "net total free available us"));
    let is_flow = words.iter().any(|word| is_among(word, "flow flows cows") || is_among(word, COMPANY_WORDS));
    let is_at_an_end =
        [words.first(), words.last()].into_iter().flatten().any(|word| is_among(word, CASH_WORDS));
    !is_flow && (is_at_an_end || CASH_PHRASES.iter().any(|phrase| word(text).contains(phrase)))
}

/// Whether a symbol is the code of a currency. Some of those are tickers too.
pub fn is_any_currency(symbol: &str) -> bool {
    is_currency(&word(symbol))
}

/// Whether a label is the code or the name of a currency that no well-known company shares.
pub fn is_major_currency(label: &str) -> bool {
    is_among(
        &word(label),
        "usd eur gbp chf jpy cad aud usdollar usdollars euro poundsterling swissfranc japaneseyen",
    )
}

/// Whether a symbol is formed as those of American money-market funds are.
pub fn is_money_market_symbol(symbol: &str) -> bool {
    let bare = symbol.trim_end_matches('*');
    bare.len() == 5 && bare.ends_with("XX") && bare.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// Whether a heading says that its prices are in hundredths of the currency.
pub fn names_pence(heading: &str) -> bool {
    words(heading).iter().any(|word| is_among(word, "p pence gbx cents"))
}

const TOTAL_WORDS: &str = "total totals subtotal sum summe gesamt gesamtsumme gesamtwert zwischensumme depotwert \
    totaal totale totaux totalt summa yhteensa 合计 总计 合計 합계";
const WORDS_BESIDE_TOTAL: &str = "grand sub account accounts portfolio value market net assets holdings positions \
    investments securities general depot of all in the";

/// How plainly a label says that its row is a total.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TotalLabel {
    No,
    /// "Total equities" is one, and "Total Return Fund" is not.
    Perhaps,
    Surely,
}

impl TotalLabel {
    pub fn of(label: &str) -> Self {
        let words = words(label);
        let is_total = |word: &String| is_among(word, TOTAL_WORDS);
        let is_at_an_end = [words.first(), words.last()].into_iter().flatten().any(is_total);
        if !is_at_an_end || words.iter().any(|word| is_among(word, COMPANY_WORDS)) {
            Self::No
        } else if words
            .iter()
            .all(|word| is_total(word) || is_currency(word) || is_among(word, WORDS_BESIDE_TOTAL))
        {
            Self::Surely
        } else {
            Self::Perhaps
        }
    }
}

/// Whether a heading is about a part of a position, as "Available quantity" is.
pub fn names_a_part(heading: &str) -> bool {
    const PARTS: &str = "available sellable tradable tradeable free pledged collateral settled unsettled blocked \
        frozen locked lent loaned pending discrepant";
    words(heading).iter().any(|word| is_among(word, PARTS))
}

/// Whether a heading may stand over the sides of positions, among other things.
pub fn may_name_sides(heading: &str) -> bool {
    is_among(&word(heading), "type positiontype direction action")
}

/// Whether a word under such a heading says that its position is short, or was sold.
pub fn says_short(text: &str) -> bool {
    is_among(&word(text), "short sell sold sld sellshort shortsell")
}

/// Whether a word under the heading "Side" means short; none if it is no known side.
pub fn side_is_short(text: &str) -> Option<bool> {
    let side = word(text);
    let is_long = side.is_empty() || is_among(&side, "long l buy b bought bot");
    let is_short = says_short(text) || side == "s";
    (is_long || is_short).then_some(is_short)
}

/// Whether a class of security is that of futures.
pub fn is_future_class(class: &str) -> bool {
    is_among(&word(class), "future futures fut")
}

/// Whether a class of security is that of options or warrants.
pub fn is_option_class(class: &str) -> bool {
    is_among(&word(class), "option options opt warrant warrants")
}

/// Whether a security's name says that it is a fund.
pub fn names_fund(name: &str) -> bool {
    words(name).iter().any(|word| is_among(word, "etf fund fonds ucits"))
}

/// Whether a class of security is that of bonds, or of funds that hold them.
pub fn is_bond_class(class: &str) -> bool {
    const BONDS: &str = "bond bonds bill bills fixedincome treasury treasuries anleihe anleihen obligation \
        obligations obligatie obligaties bono bonos obbligazioni";
    is_among(&word(class), BONDS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lists_are_spelled_as_headings_are_looked_up() {
        let lists = HEADINGS.iter().map(|(_, list)| *list).chain([CASH_WORDS, TOTAL_WORDS]);
        for known in lists.flat_map(str::split_ascii_whitespace) {
            assert_eq!(word(known), known);
        }
    }

    #[test]
    fn abbreviations_units_and_currencies_do_not_hide_a_role() {
        for (heading, role) in [
            ("Qty (Quantity)", Role::Quantity),
            ("Mkt Val (Market Value)", Role::Value),
            ("Waarde in EUR", Role::Value),
            ("Gewichtung (%)", Role::Weight),
            ("% of Net Assets", Role::Weight),
            ("Stück", Role::Quantity),
        ] {
            assert_eq!(roles(heading)[0].role, role, "{heading}");
        }
        assert_eq!(roles("Price Chng $ (Price Change $)"), []);
    }
}
