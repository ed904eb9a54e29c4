//! The sorts that Fama and French's portfolios carry in their names, such as "ME1 BM2" and "BIG HiBM".

use super::characteristic::Characteristic;

/// One characteristic for each word of the names. `None` unless every name fits the pattern.
pub fn characteristics(assets: &[String]) -> Option<Vec<Characteristic>> {
    let names: Vec<Vec<&str>> = assets.iter().map(|name| name.split([' ', '.', '_']).collect()).collect();
    let sorts = names.first()?.len();
    if sorts < 2 || names.iter().any(|words| words.len() != sorts) {
        return None;
    }
    let words_of = |sort: usize| names.iter().map(|words| words[sort]).collect::<Vec<&str>>();
    (0..sorts).map(|sort| characteristic(&words_of(sort))).collect()
}

/// The characteristic that one word of each asset's name gives.
fn characteristic(words: &[&str]) -> Option<Characteristic> {
    let top = words.iter().filter_map(|word| Bucket::parse(word)).max_by_key(|bucket| bucket.rank)?;
    let labels: Vec<String> = words.iter().map(|word| label(word, &top)).collect::<Option<_>>()?;
    Some(Characteristic::from_labels(&name_of_sort(top.code), &labels))
}

/// The word in its numbered form. The corners of a grid have names instead: "SMALL" is "ME1".
fn label(word: &str, top: &Bucket) -> Option<String> {
    let code = top.code;
    if word == "SMALL" || word.strip_prefix("Lo") == Some(code) {
        Some(format!("{code}1"))
    } else if word == "BIG" || word.strip_prefix("Hi") == Some(code) {
        Some(format!("{code}{}", top.rank))
    } else if Bucket::parse(word)?.code == code {
        Some(word.to_string())
    } else {
        None
    }
}

fn name_of_sort(code: &str) -> String {
    match code {
        "ME" => "size".into(),
        "BM" => "value".into(),
        "OP" => "profitability".into(),
        "INV" => "investment".into(),
        other => other.to_lowercase(),
    }
}

/// A word such as "BM2": what the assets were sorted by, and a rank from the lowest.
struct Bucket<'a> {
    code: &'a str,
    rank: usize,
}

impl<'a> Bucket<'a> {
    fn parse(word: &'a str) -> Option<Self> {
        let code = word.trim_end_matches(|c: char| c.is_ascii_digit());
        if code.is_empty() {
            return None;
        }
        let rank = word[code.len()..].parse().ok()?;
        Some(Self { code, rank })
    }
}

#[cfg(test)]
mod tests {
    use crate::market::styles::{Grid, Styles};

    #[test]
    fn the_corners_take_their_place_in_the_grid() {
        let assets = ["SMALL LoBM", "ME1 BM2", "ME1 BM3", "ME2 BM1", "ME2 BM2", "BIG HiBM"].map(String::from);
        let styles = Styles::from_fama_french(&assets).unwrap();
        let grid = Grid::new(&assets, &styles.characteristics.iter().collect::<Vec<_>>()).unwrap();
        assert_eq!(grid.shape(), [2, 3]);
        assert_eq!(grid.cell_of, [0, 1, 2, 3, 4, 5]);
        assert_eq!(grid.cell_name(5), "ME2/BM3");
        assert_eq!(styles.group("bm2").unwrap().members, [1, 4]);
    }

    #[test]
    fn tickers_of_two_words_are_no_grid() {
        assert_eq!(Styles::from_fama_french(&["BRK B", "BF B"].map(String::from)), None);
    }
}
