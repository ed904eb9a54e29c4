//! Comparing text from files without regard to how it happens to be spelled.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The letters and digits of a heading, in lower case and without accents: "Último (R$)" gives "ultimor".
pub fn word(text: &str) -> String {
    if text.is_ascii() {
        return text.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect();
    }
    // Kana's voicing marks are part of the letter, and only the Latin accents go.
    let is_accent = |c: char| is_combining_mark(c) && c < '\u{3000}';
    let plain = text.nfkd().filter(|&c| !is_accent(c)).nfc();
    plain.filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a phrase, each as [`word`] gives it.
pub fn words(text: &str) -> Vec<String> {
    let parts = text.split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c));
    parts.map(word).filter(|word| !word.is_empty()).collect()
}

/// What labels have in common if they differ only in case, spacing or Unicode form.
pub fn label_key(label: &str) -> String {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    label.nfkc().filter(|&c| !is_blank(c)).flat_map(char::to_lowercase).collect()
}

/// Whether `word` is in a list that is written with blanks between its words.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

/// The ISO codes of the currencies that accounts are commonly kept in.
const CURRENCIES: &str = "usd eur gbp gbx jpy chf cad aud nzd sek nok dkk pln czk huf cny cnh rmb hkd sgd \
    krw twd inr brl mxn zar try ils aed sar thb myr idr php clp cop ron rub";

/// Whether a [`word`] is the code of a currency.
pub fn is_currency(word: &str) -> bool {
    is_among(word, CURRENCIES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_loses_case_accents_and_marks() {
        assert_eq!(word("Último (R$)"), "ultimor");
        assert_eq!(word("종가"), "종가");
        assert_eq!(word("ＰＸ＿ＬＡＳＴ"), "pxlast");
    }

    #[test]
    fn labels_that_differ_in_case_spacing_or_form_share_a_key() {
        assert_eq!(label_key("Sante\u{301}\u{a0} Publique"), label_key("SANTÉ publique"));
        assert_ne!(label_key("A+"), label_key("A-"));
    }
}
