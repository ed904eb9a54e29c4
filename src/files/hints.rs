//! What the user has said about how to read the files.

use encoding_rs::Encoding;

use super::cells::number::Decimal;
use super::cells::stamp::DateOrder;

/// The settings that overrule the reader's guesses, or settle what it cannot guess.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    pub date_order: Option<DateOrder>,
    pub decimal: Option<Decimal>,
    /// The encoding of any text that is not UTF-8.
    pub encoding: Option<&'static Encoding>,
    /// Which of several tables of market data in a file, counted from one.
    pub table: Option<usize>,
    /// Which column holds the values, where a table has several candidates for one asset.
    pub column: Option<String>,
    /// Which column names the assets of a long table.
    pub asset_column: Option<String>,
    /// Symbols that holdings, styles or means spell otherwise than the market data.
    pub aliases: Vec<Alias>,
}

/// Says that a table of assets writes `from` for the asset that the market data calls `to`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alias {
    pub from: String,
    /// An asset, or "cash".
    pub to: String,
}

impl Hints {
    /// Sets the encoding from a name such as "gbk", "shift_jis" or "latin1". The error says what is expected.
    pub fn set_encoding(&mut self, name: &str) -> Result<(), &'static str> {
        let name = name.trim().to_lowercase();
        let label = match name.as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "latin-1" => "latin1",
            other => other,
        };
        let encoding = Encoding::for_label_no_replacement(label.as_bytes());
        self.encoding = Some(encoding.ok_or("should be an encoding such as windows-1252, gbk or shift_jis")?);
        Ok(())
    }

    /// Adds an alias written as FROM=TO. The error says what is expected.
    pub fn add_alias(&mut self, text: &str) -> Result<(), &'static str> {
        // Either symbol may hold an equals sign, as in EURUSD=X, and the market data's is likelier to.
        let (from, to) = text.split_once('=').unwrap_or_default();
        let alias = Alias { from: from.trim().into(), to: to.trim().into() };
        if alias.from.is_empty() || alias.to.is_empty() {
            return Err("should be FROM=TO, such as FB=META");
        }
        self.aliases.push(alias);
        Ok(())
    }
}
