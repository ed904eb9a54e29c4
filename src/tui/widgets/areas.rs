//! Cuts areas of the screen. No cut reaches outside the area that it starts from.

use ratatui::layout::Rect;

/// The part of an area from column `x` on, counted from its left, and at most `width` wide.
pub fn columns(area: Rect, x: usize, width: usize) -> Rect {
    let x = x.min(usize::from(area.width)) as u16;
    let width = width.min(usize::from(area.width - x)) as u16;
    Rect { x: area.x + x, width, ..area }
}

/// All of an area from column `x` on.
pub fn from_column(area: Rect, x: usize) -> Rect {
    columns(area, x, usize::MAX)
}

/// The last `width` columns of an area.
pub fn right_end(area: Rect, width: usize) -> Rect {
    from_column(area, usize::from(area.width).saturating_sub(width))
}

/// An area without its first and last column.
pub fn padded(area: Rect) -> Rect {
    columns(area, 1, usize::from(area.width.saturating_sub(2)))
}

/// The first `width` columns of an area, and the rest.
pub fn split_left(area: Rect, width: u16) -> [Rect; 2] {
    [columns(area, 0, usize::from(width)), from_column(area, usize::from(width))]
}

/// The first `count` rows of an area, and the rest.
pub fn split_top(area: Rect, count: usize) -> [Rect; 2] {
    let count = count.min(usize::from(area.height)) as u16;
    [Rect { height: count, ..area }, Rect { y: area.y + count, height: area.height - count, ..area }]
}

/// All but the last row of an area, and that row.
pub fn split_last_row(area: Rect) -> [Rect; 2] {
    split_top(area, usize::from(area.height.saturating_sub(1)))
}

/// The first row of the page on which the cursor stands.
pub fn page_start(cursor: usize, page_length: u16) -> usize {
    cursor - cursor % usize::from(page_length.max(1))
}

/// The same, but the last page reaches back as far as fills it from these `count` rows.
pub fn full_page_start(cursor: usize, page_length: u16, count: usize) -> usize {
    page_start(cursor, page_length).min(count.saturating_sub(page_length.into()))
}

/// The place `steps` on from `place`, stopping at either end of `count` places.
pub fn stepped(place: usize, steps: i32, count: usize) -> usize {
    place.saturating_add_signed(steps as isize).min(count.saturating_sub(1))
}

/// The place `steps` on from `place`, going round `count` places.
pub fn turned(place: usize, steps: i32, count: usize) -> usize {
    (place as i32 + steps).rem_euclid(count.max(1) as i32) as usize
}
