//! A column as one Parquet page of plain values, since doubles neither repeat nor compress.

use std::io::{self, Result, Write};

use chrono::NaiveDate;
use polars_parquet_format::thrift::protocol::TCompactOutputProtocol;
use polars_parquet_format::{DataPageHeader, Encoding, PageHeader, PageType, Type};

use crate::market::Period;
use crate::numeric::stats;
use crate::table::{Column, Values};

/// Days since 1970, or the number of the row.
fn period_number(period: &Period) -> i32 {
    match period {
        Period::Day(date) => (*date - NaiveDate::default()).num_days() as i32,
        Period::Row(row) => *row as i32,
    }
}

/// What a column's cells are stored as.
#[derive(Clone, Copy)]
pub enum Cells {
    Texts,
    Numbers,
    Dates,
    RowNumbers,
}

impl Cells {
    fn of(values: &Values) -> Self {
        match values {
            Values::Text(_) | Values::Aligned(_) => Self::Texts,
            Values::Numbers(..) => Self::Numbers,
            Values::Periods(periods) if periods.iter().all(|period| period.date().is_some()) => Self::Dates,
            Values::Periods(_) => Self::RowNumbers,
        }
    }

    pub fn stored_type(self) -> Type {
        match self {
            Self::Texts => Type::BYTE_ARRAY,
            Self::Numbers => Type::DOUBLE,
            Self::Dates | Self::RowNumbers => Type::INT32,
        }
    }
}

/// One column of a batch, ready to be written.
pub struct Page {
    pub name: String,
    pub cells: Cells,
    pub height: usize,
    header: Vec<u8>,
    body: Vec<u8>,
}

impl Page {
    pub fn new(column: Column) -> Result<Self> {
        let height = column.len();
        let body = encode(&column);
        let header = page_header(height, body.len())?;
        Ok(Self { cells: Cells::of(&column.values), name: column.name, height, header, body })
    }

    /// The bytes that it takes in the file.
    pub fn length(&self) -> usize {
        self.header.len() + self.body.len()
    }

    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        out.write_all(&self.header)?;
        out.write_all(&self.body)
    }
}

/// Begins a page with a bit for each cell that says whether it has a value: the length of what follows, and one run
/// of packed bits under a header that counts its bytes, seven bits at a time. Returns where the bits are, all set.
fn begin_page(cells: usize, page: &mut Vec<u8>) -> usize {
    page.extend([0; size_of::<u32>()]);
    let mut header = 2 * cells.div_ceil(8) + 1;
    while header >= 0x80 {
        page.push(header as u8 | 0x80);
        header >>= 7;
    }
    page.push(header as u8);
    let bits = page.len();
    page.resize(bits + cells.div_ceil(8), u8::MAX);
    let length = (page.len() - size_of::<u32>()) as u32;
    page[..size_of::<u32>()].copy_from_slice(&length.to_le_bytes());
    bits
}

/// The bytes of a column's page.
fn encode(column: &Column) -> Vec<u8> {
    // A number's bytes, its bit, and a few for the start.
    let mut page = Vec::with_capacity(size_of::<f64>() * column.len() + column.len() / 8 + 16);
    let bits = begin_page(column.len(), &mut page);
    match &column.values {
        Values::Text(texts) | Values::Aligned(texts) => {
            for text in texts {
                page.extend((text.len() as u32).to_le_bytes());
                page.extend(text.as_bytes());
            }
        }
        Values::Numbers(numbers, _) if !stats::any_of(numbers, |number| !number.is_finite()) => {
            page.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        }
        Values::Numbers(numbers, _) => {
            for (row, number) in numbers.iter().enumerate() {
                if number.is_finite() {
                    page.extend(number.to_le_bytes());
                } else {
                    page[bits + row / 8] &= !(1 << (row % 8));
                }
            }
        }
        Values::Periods(periods) => {
            page.extend(periods.iter().flat_map(|period| period_number(period).to_le_bytes()));
        }
    }
    page
}

/// The bytes that go before a page of this many `cells` and this `length`.
fn page_header(cells: usize, length: usize) -> Result<Vec<u8>> {
    let length = i32::try_from(length).map_err(io::Error::other)?;
    let header = PageHeader {
        type_: PageType::DATA_PAGE,
        uncompressed_page_size: length,
        compressed_page_size: length,
        data_page_header: Some(DataPageHeader {
            num_values: cells as i32,
            encoding: Encoding::PLAIN,
            definition_level_encoding: Encoding::RLE,
            repetition_level_encoding: Encoding::RLE,
            statistics: None,
        }),
        crc: None,
        index_page_header: None,
        dictionary_page_header: None,
        data_page_header_v2: None,
    };
    let mut bytes = Vec::new();
    header.write_to_out_protocol(&mut TCompactOutputProtocol::new(&mut bytes)).map_err(io::Error::other)?;
    Ok(bytes)
}
