//! Tables as CSV, with numbers that read back exactly.

use std::io::{BufWriter, Result, Write};

use crate::table::{Table, Values};

/// A name as a field. An apostrophe keeps a spreadsheet from taking it for a formula.
fn text_field(text: &str, separator: char) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if text.contains([separator, '"', '\n', '\r']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// Writes the rows of a table, after its headings if `with_headings`.
pub fn write_csv(out: &mut dyn Write, table: &Table, with_headings: bool) -> Result<()> {
    write_separated(out, table, ',', with_headings)
}

/// As [`write_csv`], with any ASCII character between the fields.
pub fn write_separated(
    out: &mut dyn Write,
    table: &Table,
    separator: char,
    with_headings: bool,
) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    if with_headings {
        let headings: Vec<String> =
            table.columns.iter().map(|column| text_field(&column.name, separator)).collect();
        writeln!(out, "{}", headings.join(&separator.to_string()))?;
    }
    let mut digits = zmij::Buffer::new();
    for row in 0..table.height() {
        for (place, column) in table.columns.iter().enumerate() {
            match &column.values {
                Values::Text(texts) | Values::Aligned(texts) => {
                    out.write_all(text_field(&texts[row], separator).as_bytes())?;
                }
                Values::Periods(periods) => write!(out, "{}", periods[row])?,
                Values::Numbers(numbers, _) if numbers[row].is_finite() => {
                    let shortest = digits.format_finite(numbers[row]);
                    out.write_all(shortest.trim_end_matches(".0").as_bytes())?;
                }
                Values::Numbers(..) => {}
            }
            let is_last = place + 1 == table.columns.len();
            out.write_all(&[if is_last { b'\n' } else { separator as u8 }])?;
        }
    }
    out.flush()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Format;

    #[test]
    fn names_stay_text_in_a_spreadsheet_and_numbers_stay_numbers() {
        let names = Table::default().text("asset", ["=1+1", "-X", "A,B"]);
        let table = names.numbers("@w", Format::Significant, [-0.5, 2.0, f64::NAN]);
        let mut bytes = Vec::new();
        write_csv(&mut bytes, &table, true).unwrap();
        assert_eq!(String::from_utf8(bytes).unwrap(), "asset,'@w\n'=1+1,-0.5\n'-X,2\n\"A,B\",\n");
    }
}
