//! Matches the symbols of a table of assets with the market data's, however each spells them.

use std::collections::{BTreeSet, HashMap};

use crate::error::{Result, refuse};
use crate::files::cells::words::{is_among, label_key, word};
use crate::files::hints::Alias;
use crate::note::{Note, assumption};
use crate::setting::Setting;
use crate::text::{excerpt, listed};

/// The endings by which vendors tell exchanges apart, as in SAP.DE. A and B are left out, being classes of shares.
const EXCHANGES: &str = "us o oq n l lon uk de f pa as br mi mc sw vi st co ol he ls ir to v ax nz hk t ks kq ss sh \
    sz si sa mx ns bo tw jo";
/// The last word of a symbol as Bloomberg writes it.
const BLOOMBERG_SECTORS: &str = "equity index curncy comdty corp govt pfd";

/// A symbol without its marks, and apart from that the exchange that it names.
struct Listing {
    root: String,
    exchange: Option<String>,
}

impl Listing {
    fn of(symbol: &str) -> Self {
        Self::with_blanks(symbol).unwrap_or_else(|| Self::with_marks(symbol))
    }

    fn new(root: &str, exchange: Option<&str>) -> Self {
        Self { root: word(root), exchange: exchange.map(word) }
    }

    /// "BRK B US Equity", "SPX Index" or "SAP GY".
    fn with_blanks(symbol: &str) -> Option<Self> {
        let parts: Vec<&str> = symbol.split_whitespace().collect();
        let is_sector = |part: &str| is_among(&word(part), BLOOMBERG_SECTORS);
        let is_country = |part: &str| part.len() == 2 && part.bytes().all(|byte| byte.is_ascii_uppercase());
        match parts[..] {
            [ref root @ .., country, sector]
                if !root.is_empty() && country.len() == 2 && is_sector(sector) =>
            {
                Some(Self::new(&root.concat(), Some(country)))
            }
            [root, sector] if is_sector(sector) => Some(Self::new(root, None)),
            [root, country] if is_country(country) => Some(Self::new(root, Some(country))),
            _ => None,
        }
    }

    /// "NASDAQ:AAPL", "aapl:xnas", "SAP.DE", or a symbol that names no exchange.
    fn with_marks(symbol: &str) -> Self {
        if let Some((left, right)) = symbol.split_once(':') {
            let ends_in_market_code = right.len() == 4 && right.starts_with(['x', 'X']);
            return if ends_in_market_code {
                Self::new(left, Some(right))
            } else {
                Self::new(right, Some(left))
            };
        }
        match symbol.rsplit_once(['.', '_']) {
            Some((root, ending)) if is_among(&word(ending), EXCHANGES) => Self::new(root, Some(ending)),
            Some(_) | None => Self::new(symbol, None),
        }
    }
}

/// A row whose label may be another spelling of an asset's symbol.
struct Guess<'a> {
    row: usize,
    label: &'a str,
    asset: usize,
}

/// What a label stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Asset(usize),
    /// By an alias.
    Cash,
}

/// The assets in use, ready to be looked up.
pub struct Symbols<'a> {
    assets: &'a [String],
    exact: HashMap<&'a str, usize>,
    /// By spelling without regard to case, spacing or Unicode form.
    by_key: HashMap<String, Vec<usize>>,
    /// By letters and digits alone.
    by_letters: HashMap<String, Vec<usize>>,
    /// By letters and digits without the exchange.
    by_root: HashMap<String, Vec<usize>>,
    aliases: HashMap<String, Target>,
}

fn index(assets: &[String], key: impl Fn(&str) -> String) -> HashMap<String, Vec<usize>> {
    let mut index: HashMap<String, Vec<usize>> = HashMap::new();
    for (place, asset) in assets.iter().enumerate() {
        index.entry(key(asset)).or_default().push(place);
    }
    index.remove("");
    index
}

fn only(places: Option<&Vec<usize>>) -> Option<usize> {
    match places?[..] {
        [place] => Some(place),
        _ => None,
    }
}

impl<'a> Symbols<'a> {
    pub fn new(assets: &'a [String], aliases: &[Alias]) -> Result<Self> {
        let mut symbols = Self {
            assets,
            exact: assets.iter().map(String::as_str).zip(0..).collect(),
            by_key: index(assets, label_key),
            by_letters: index(assets, word),
            by_root: index(assets, |asset| Listing::of(asset).root),
            aliases: HashMap::new(),
        };
        for alias in aliases {
            let target = match symbols.spelled_alike(&alias.to) {
                Some(asset) => Target::Asset(asset),
                None if word(&alias.to) == "cash" => Target::Cash,
                None => refuse!(
                    "{} leads to {}, which is neither cash nor among the assets in use: {}",
                    Setting::Alias,
                    excerpt(&alias.to),
                    listed(assets)
                ),
            };
            symbols.aliases.insert(label_key(&alias.from), target);
        }
        Ok(symbols)
    }

    /// The exchange that an asset's own symbol names.
    fn exchange_of(&self, asset: usize) -> Option<String> {
        Listing::of(&self.assets[asset]).exchange
    }

    pub fn assets(&self) -> &'a [String] {
        self.assets
    }

    fn spelled_alike(&self, label: &str) -> Option<usize> {
        self.exact.get(label).copied().or_else(|| only(self.by_key.get(&label_key(label))))
    }

    /// The one asset that a label can mean with other marks, or with an exchange on one side only.
    fn respelled(&self, label: &str) -> Option<usize> {
        // A hash marks a line that was commented out.
        if label.starts_with('#') {
            return None;
        }
        let listing = Listing::of(label);
        let by_root = only(self.by_root.get(&listing.root)).filter(|&asset| {
            let own = self.exchange_of(asset);
            own.is_none() || listing.exchange.is_none() || own == listing.exchange
        });
        // "BP.L" is BP in London, and not BPL.
        let by_letters = only(self.by_letters.get(&word(label)))
            .filter(|&asset| listing.exchange.is_some() == self.exchange_of(asset).is_some());
        by_letters.or(by_root)
    }

    /// What a label stands for by an alias or by its very spelling.
    fn stated(&self, label: &str) -> Option<Target> {
        self.aliases.get(&label_key(label)).copied().or_else(|| self.spelled_alike(label).map(Target::Asset))
    }

    /// Whether a label stands for anything.
    pub fn knows(&self, label: &str) -> bool {
        self.stated(label).is_some() || self.respelled(label).is_some()
    }

    /// What each row stands for, given its labels with the likeliest first. Notes the other spellings it took.
    pub fn match_rows(&self, rows: &[Vec<String>], notes: &mut Vec<Note>) -> Vec<Option<Target>> {
        let mut targets: Vec<Option<Target>> =
            rows.iter().map(|labels| labels.iter().find_map(|label| self.stated(label))).collect();
        // The exchanges under which the rows claim each asset. MRK and MRK.DE are two companies.
        let mut claims: HashMap<usize, BTreeSet<Option<String>>> = HashMap::new();
        let mut guesses = Vec::new();
        for (row, labels) in rows.iter().enumerate() {
            if let Some(Target::Asset(asset)) = targets[row] {
                claims.entry(asset).or_default().insert(self.exchange_of(asset));
            } else if targets[row].is_none()
                && let Some((label, asset)) =
                    labels.iter().find_map(|label| Some((label, self.respelled(label)?)))
            {
                claims.entry(asset).or_default().insert(Listing::of(label).exchange);
                guesses.push(Guess { row, label, asset });
            }
        }
        let mut respellings = BTreeSet::new();
        for Guess { row, label, asset } in guesses {
            if claims[&asset].len() == 1 || Listing::of(label).exchange == self.exchange_of(asset) {
                targets[row] = Some(Target::Asset(asset));
                respellings.insert(format!("{label} as {}", self.assets[asset]));
            }
        }
        if !respellings.is_empty() {
            notes.push(assumption!("symbols were matched across spellings: {}", listed(respellings)));
        }
        targets
    }

    /// The asset among the `candidates` that a label most likely misspells.
    pub fn nearest(&self, label: &str, candidates: impl Iterator<Item = usize>) -> Option<&'a str> {
        const LEAST_SIMILARITY: f64 = 0.7;
        let root = Listing::of(label).root;
        let similarity =
            |asset: &str| strsim::normalized_damerau_levenshtein(&root, &Listing::of(asset).root);
        let scored =
            candidates.map(|asset| self.assets[asset].as_str()).map(|asset| (asset, similarity(asset)));
        let best = scored.filter(|(_, score)| *score >= LEAST_SIMILARITY).max_by(|a, b| a.1.total_cmp(&b.1));
        best.map(|(asset, _)| asset)
    }
}
