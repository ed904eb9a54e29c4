//! The words that head columns of market data, and what they say of them.
//!
//! The lists are written as `words::word` spells a heading: in lower case, without blanks or accents.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::words::{is_among, is_currency, word, words};

/// Which of an asset's numbers a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Close,
    AdjustedClose,
    Open,
    High,
    Low,
    Return,
    /// A volume, a yield, a ratio: anything else that vendors give beside prices.
    Other,
}

/// How far a heading proves its role, the surest first. Of two columns with one role, the surer is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// No asset is called this.
    Certain,
    /// An asset could be, as the ticker LOW is.
    Likely,
    /// It only hints at the role.
    Possible,
    /// It is another price, which stands in where there is no close.
    Substitute,
}

/// What a heading says of its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meaning {
    pub role: Role,
    pub certainty: Certainty,
}

impl Meaning {
    pub fn is_close(self) -> bool {
        matches!(self.role, Role::Close | Role::AdjustedClose)
    }
}

/// English and vendors' codes first, then European languages, then Chinese, Japanese and Korean.
const FIELDS: [(Role, Certainty, &str); 13] = [
    (
        Role::AdjustedClose,
        Certainty::Certain,
        "adjclose adjustedclose closeadj closeadjusted adjprcwd totreturnindexgrossdvds totalreturnindex \
         adjschluss adjschlusskurs clotureajustee coursdeclotureajuste cierreajustado fechamentoajustado \
         chiusuraaggiustata 复权收盘价 复权价 調整後終値 終値調整値 調整後終値株式分割 수정종가 수정주가",
    ),
    (Role::AdjustedClose, Certainty::Likely, "adjusted adj"),
    (
        Role::Close,
        Certainty::Certain,
        "close closing closelast pxlast navpershare rucknahmepreis valeurliquidative valorliquidativo clsprc clsindex mclsprc dlyclose schluss schlusskurs cloture \
         coursdecloture fermeture cierre preciodecierre fechamento precodefechamento chiusura \
         prezzodichiusura slotkoers slutkurs stangningskurs lukkekurs sluttkurs paatoskurssi zamkniecie \
         收盘 收盘价 收盤 收盤價 收市 收市价 收市價 終値 종가 单位净值 基準価額",
    ),
    (
        Role::Close,
        Certainty::Likely,
        "settle settlement last price prc prccd prccm dlyprc mthprc trade zuletzt letzter letzterkurs \
         dernier derniercours ultimo ultimoprecio ultimopreco laatste senaste senast sidste seneste siste \
         viimeisin ostatnio 最新价 현재가",
    ),
    (
        Role::Close,
        Certainty::Possible,
        "nav netassetvalue kurs cours precio preco prezzo koers slot clot stangning kurssi cotacao cotizacion",
    ),
    (Role::Close, Certainty::Substitute, "mid midpoint bid bidclose geld geldkurs"),
    (
        Role::Open,
        Certainty::Likely,
        "open opening opnprc openprc prcod dlyopen erster eroffnung eroffnungskurs eroffn ouverture ouv \
         apertura abertura openingskoers oppning oppningskurs oppen abning abningskurs aben apning \
         apningskurs avaus avauskurssi otwarcie 开盘 开盘价 開盤 開盤價 開市 始値 시가",
    ),
    (
        Role::High,
        Certainty::Likely,
        "high hiprc prchd askhi dlyhigh max hoch tageshoch hochstkurs haut plushaut maximo maxima massimo \
         hoog hoogste hogst hogsta hogstakurs høj højeste høy høyeste ylin ylinkurssi najwyzszy \
         最高 最高价 最高價 高 高値 고가",
    ),
    (
        Role::Low,
        Certainty::Likely,
        "low loprc prcld bidlo dlylow min tief tagestief tiefstkurs bas plusbas minimo minima laag laagste \
         lagst lagsta lagstakurs lav laveste alin alinkurssi najnizszy 最低 最低价 最低價 低 安値 저가",
    ),
    (
        Role::Return,
        Certainty::Likely,
        "ret return returns totalreturn dailyreturn monthlyreturn dlyret mthret dretwd wretwd mretwd trt1m \
         rendite rendement retorno rendimento 收益率",
    ),
    (Role::Return, Certainty::Possible, "retx dlyretx mthretx dretnd wretnd mretnd"),
    (
        Role::Other,
        Certainty::Certain,
        "volume volumen volumi volym volumes turnover marketcap curmktcap dividendyield peratio \
         openinterest sharesoutstanding exdividends ausgabepreis shrout umsatz 成交量 成交额 成交金额 出来高 거래량",
    ),
    (
        Role::Other,
        Certainty::Likely,
        "vol ask askclose offer spread yield beta pe eps vwap wap change chg pctchange changepercent var \
         variation variacao variacion dividend dividends stocksplits split splits capitalgains trades count \
         amount prevclose previousclose preclose shares mktcap brief briefkurs stuecke stucke stuck \
         omsætning omsattning omsetning vaihto wolumen cfacpr cfacshr ajexdi cshoc cshtrd \
         振幅 涨跌幅 涨跌额 换手率 前收盘 总市值 流通市值 漲跌 前日比 変化率 売買高 등락률 대비 거래대금 변동",
    ),
];

/// A heading of several words that holds one of these names a field, as DIVIDEND_YIELD does.
const FIELD_WORDS: &str = "px volume yield yld ratio beta turnover change chg eps bid ask dvd";

/// Headings of the column that names each row's asset, the likeliest first.
const ASSET_HEADINGS: &str = "asset ticker symbol sym symroot tic tickersymbol stkcd tscode stockcode \
    symbole simbolo symbool 股票代码 证券代码 代码 代號 證券代號 銘柄コード コード 종목코드 name id code permno permco \
    isin cusip sedol gvkey secid wkn pair ric instrument security stock variable indexcd 名称 銘柄 종목명";

/// Headings that say what a column holds, but not whose it is.
const NAMELESS: &str = "value return returns ret rv variance nav rate";

/// Words that head a column of dates on their own.
const DATE_HEADINGS: &str = "day dt ts data dato dag jour dia giorno pvm paiva paivamaara trddt trdmnt trdwnt \
    caldt dlycaldt mthcaldt yyyymm yyyymmdd 日期 交易日期 时间 時間 净值日期 日付 年月日 日時 날짜 일자";
/// Words that head a column of dates, also at the start or the end of a longer heading.
const DATE_AFFIXES: [&str; 9] =
    ["date", "time", "month", "year", "period", "datum", "fecha", "epoch", "unix"];

const TIME_HEADINGS: &str = "time zeit uhrzeit heure hora ora tijd tid aika 时间 時間 時刻 시간";
const YEAR_HEADINGS: &str = "year yr yyyy jahr annee ano anno jaar vuosi 年 年份 년 연도";
const MONTH_HEADINGS: &str = "month mon mm monat mois mes mese maand maned manad kuukausi 月 月份 월";
const DAY_HEADINGS: &str = "day dd tag jour dia giorno dag paiva 日 일";

static MEANINGS: LazyLock<HashMap<&str, Meaning>> = LazyLock::new(|| {
    let mut meanings = HashMap::new();
    for (role, certainty, list) in FIELDS {
        for heading in list.split_ascii_whitespace() {
            meanings.insert(heading, Meaning { role, certainty });
        }
    }
    meanings
});

/// The spellings under which a heading is looked up: whole, then without the units or the gloss in its
/// brackets, then without a closing currency ("Value in EUR"), and last the gloss alone.
pub fn spellings(heading: &str) -> Vec<String> {
    let (outside, inside) = heading.split_once(['(', '[', '（']).unwrap_or((heading, ""));
    let mut parts = words(outside);
    if parts.len() > 1 && parts.last().is_some_and(|last| is_currency(last)) {
        parts.pop();
        parts.pop_if(|last| is_among(last, "in en em i"));
    }
    let mut spellings = vec![word(heading), word(outside), parts.concat(), word(inside)];
    spellings.retain(|spelling| !spelling.is_empty());
    spellings.dedup();
    spellings
}

/// What a heading says, if it is one of the listed words, perhaps with "price" after it or "PX" before.
pub fn listed_meaning(heading: &str) -> Option<Meaning> {
    // Some vendors number their fields, as in "4. close".
    let unnumbered = match heading.split_once(". ") {
        Some((number, rest)) if number.len() == 1 => rest,
        _ => heading,
    };
    // A gloss alone, as in "Gold (close)", names an asset rather than a field.
    let own_start = word(unnumbered).chars().next()?;
    for spelling in spellings(unnumbered).iter().filter(|spelling| spelling.starts_with(own_start)) {
        let bare = spelling.strip_suffix("price").or_else(|| spelling.strip_prefix("px"));
        let meaning = MEANINGS.get(spelling.as_str()).or_else(|| MEANINGS.get(bare?));
        if let Some(&meaning) = meaning {
            return Some(meaning);
        }
    }
    None
}

/// What a heading says or hints at, if it names one of an asset's fields.
pub fn meaning(heading: &str) -> Option<Meaning> {
    if let Some(meaning) = listed_meaning(heading) {
        return Some(meaning);
    }
    let whole = word(heading);
    let parts = words(heading);
    if whole.starts_with("adj") && (whole.contains("clos") || whole.contains("prc")) {
        Some(Meaning { role: Role::AdjustedClose, certainty: Certainty::Likely })
    } else if whole.starts_with("close") && !names_dates(heading) {
        Some(Meaning { role: Role::Close, certainty: Certainty::Possible })
    } else if parts.len() > 1 && parts.iter().any(|part| is_among(part, FIELD_WORDS)) {
        Some(Meaning { role: Role::Other, certainty: Certainty::Possible })
    } else {
        None
    }
}

/// Whether a heading surely stands over something other than a price, as "SPY Volume" does.
pub fn names_no_price(heading: &str) -> bool {
    let is_other = |spelling: &str| {
        MEANINGS.get(spelling) == Some(&Meaning { role: Role::Other, certainty: Certainty::Certain })
    };
    let words = words(heading);
    (0..words.len()).any(|first| is_other(&words[first..].concat()))
}

/// How likely a heading is to stand over the names of assets: 0 for the likeliest.
pub fn asset_rank(heading: &str) -> Option<usize> {
    let word = word(heading);
    ASSET_HEADINGS.split_ascii_whitespace().position(|known| known == word)
}

/// Whether a heading says what its column holds, but not whose it is.
pub fn is_nameless(heading: &str) -> bool {
    is_among(&word(heading), NAMELESS)
}

/// Whether a heading starts with the very word for a date, and so proves more than [`names_dates`].
pub fn names_dates_plainly(heading: &str) -> bool {
    let word = word(heading);
    ["date", "datum", "fecha", "日期", "日付"].iter().any(|known| word.starts_with(known))
}

/// Whether a heading could stand over dates.
pub fn names_dates(heading: &str) -> bool {
    let word = word(heading);
    let has_affix = DATE_AFFIXES.iter().any(|affix| word.starts_with(affix) || word.ends_with(affix));
    has_affix || is_among(&word, DATE_HEADINGS)
}

/// Whether a heading stands over times of day.
pub fn names_times(heading: &str) -> bool {
    is_among(&word(heading), TIME_HEADINGS)
}

/// Whether a heading stands over years.
pub fn names_years(heading: &str) -> bool {
    is_among(&word(heading), YEAR_HEADINGS)
}

/// Whether a heading stands over the months of a date in parts.
pub fn names_months(heading: &str) -> bool {
    is_among(&word(heading), MONTH_HEADINGS)
}

/// Whether a heading stands over the days of a date in parts.
pub fn names_days(heading: &str) -> bool {
    is_among(&word(heading), DAY_HEADINGS)
}

/// Whether a heading is one that pandas, R or a person gives to the numbers of the rows.
pub fn names_row_numbers(heading: &str) -> bool {
    let word = word(heading);
    let unnumbered = word.trim_end_matches(|c: char| c.is_ascii_digit());
    matches!(unnumbered, "" | "index" | "indexlevel" | "level" | "unnamed")
        && !heading.starts_with(|c: char| c.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lists_are_spelled_as_headings_are_looked_up() {
        let fields = FIELDS.iter().map(|(_, _, list)| *list);
        let others =
            [ASSET_HEADINGS, DATE_HEADINGS, TIME_HEADINGS, YEAR_HEADINGS, MONTH_HEADINGS, DAY_HEADINGS];
        for known in fields.chain(others).flat_map(str::split_ascii_whitespace) {
            assert_eq!(word(known), known);
        }
    }

    #[test]
    fn units_numbers_and_prefixes_do_not_hide_a_close() {
        for heading in ["PX_LAST", "4. close", "Schlusskurs (EUR)", "Closing Price", "Último", "收盘价(元)"]
        {
            assert_eq!(meaning(heading).map(|meaning| meaning.role), Some(Role::Close), "{heading}");
        }
    }
}
