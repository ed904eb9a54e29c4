//! The table of layouts.

use super::head::Head;
use super::layout::Layout;
use super::{across, bars, long, shape, wide};
use crate::error::{Result, refuse};
use crate::setting::Setting;

/// Gives a table's layout; `None` if the table is of another kind; an error if it is of this kind but unclear.
type Recognizer = fn(&Head) -> Result<Option<Layout>>;

/// Every layout, in the order in which they are tried.
const LAYOUTS: &[Recognizer] = &[
    across::dates_across_the_top,
    long::a_row_for_each_asset_and_date,
    wide::a_column_for_each_pair,
    bars::named_fields,
    shape::unnamed_fields,
    wide::a_column_for_each_asset,
];

/// The layout of the first kind that knows the table.
pub fn layout_of(head: &Head) -> Result<Layout> {
    for recognize in LAYOUTS {
        if let Some(layout) = recognize(head)? {
            return Ok(layout);
        }
    }
    refuse!(
        "no column holds numbers; a table of prices or returns is expected (a styles file goes in {})",
        Setting::Styles
    )
}
