//! The table of formats.

use super::sheet::Format;
use super::{delimited, parquet, workbook};

/// Every format, in the order in which they are asked whether they recognise a file.
pub const FORMATS: [Format; 3] = [parquet::FORMAT, workbook::FORMAT, delimited::FORMAT];
