//! The sizes that tensorfolio takes on. Past these it refuses at once.

use crate::error::{Result, refuse};

/// Assets in all the inputs together.
pub const ASSETS: usize = 5_000;
/// Columns of a table: enough for the realized covariances of 1,000 assets.
pub const COLUMNS: usize = 510_000;
/// Days, weeks or months in all the inputs together.
pub const PERIODS: usize = 200_000;
/// Lines of a file.
pub const LINES: usize = 2_000_000_000;
/// Bytes of one line.
pub const LINE_BYTES: usize = 32 << 20;
/// Bytes of a file that is read as a stream, once unpacked.
pub const UNPACKED_BYTES: u64 = 64 << 30;
/// Bytes of what must be held in memory whole: a workbook, a pipe, or a Parquet file in an archive.
pub const HELD_BYTES: u64 = 1 << 30;
/// Cells of a workbook, or of a table of holdings, styles or means.
pub const HELD_CELLS: usize = 30_000_000;

/// Refuses more than [`ASSETS`] assets.
pub fn check_assets(count: usize) -> Result<()> {
    if count > ASSETS {
        refuse!("there are more assets than the limit of {ASSETS}; split the data");
    }
    Ok(())
}
