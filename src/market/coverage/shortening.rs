//! What keeping every asset would leave, so that it is advised only where it works.

use super::holidays::common_calendar;
use super::missing::Missing;

/// A shorter common history is of no use, unless the whole is hardly longer.
const USEFUL_ROWS: usize = 20;

/// For each asset, whether [`Missing::Shorten`] keeps it, in a history of some use.
///
/// `observed` tells for each asset on which rows it has data.
pub fn kept_by_shortening(observed: &[&[bool]]) -> Vec<bool> {
    let rows = common_calendar(observed, Missing::Shorten).rows;
    let mut shared = 0..rows.len();
    let mut is_kept = Vec::new();
    for seen in observed {
        // A return takes two rows in a row.
        let last_pair = rows.windows(2).rposition(|pair| seen[pair[0]] && seen[pair[1]]);
        if let Some(last_pair) = last_pair {
            let last_gap = rows[..last_pair].iter().rposition(|&row| !seen[row]);
            shared.start = shared.start.max(last_gap.map_or(0, |gap| gap + 1));
            shared.end = shared.end.min(last_pair + 2);
        }
        is_kept.push(last_pair.is_some());
    }
    let all_rows = observed.first().map_or(0, |seen| seen.len());
    if shared.len() < USEFUL_ROWS.min(all_rows / 4).max(2) {
        is_kept.fill(false);
    }
    is_kept
}
