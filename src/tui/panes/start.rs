//! Before there is data: the demos, the recent sessions, and a way to open a file.

use ratatui::layout::Rect;

use super::{Contents, draw_region};
use crate::files::load::DEMOS;
use crate::study::session::describe;
use crate::table::Table;
use crate::tui::actions::Action;
use crate::tui::app::App;
use crate::tui::dialog::{Choice, Item};
use crate::tui::navigation::Region;
use crate::tui::widgets::{Canvas, columns, split_top};

pub fn items(app: &App) -> Vec<Item> {
    let demos = DEMOS.map(|(name, about)| Item::new(name, about, Choice::Data(name.into())));
    let open = Item::new(
        "open a file",
        "Prices, returns or realized measures, in CSV, Parquet or xlsx",
        Choice::Action(Action::Open, None),
    );
    let recent = app.keeper.recent.iter().map(|listing| {
        Item::new(
            &listing.name,
            &format!("session: {}", describe(listing)),
            Choice::Session(listing.name.clone()),
        )
    });
    demos.into_iter().chain([open]).chain(recent).collect()
}

pub fn menu(app: &App) -> Contents<'_> {
    let items = items(app);
    Contents::table(
        Table::default()
            .text("", items.iter().map(|item| &item.name))
            .text("", items.iter().map(|item| &item.about)),
    )
}

pub fn draw(app: &App, canvas: &mut Canvas, area: Rect) {
    let (welcome, rest) = split_top(area, 4);
    let text = "Load market data, fit a volatility model, read its covariance forecast, try what-ifs on a portfolio, and export the weights.";
    canvas.paragraph(
        columns(split_top(welcome, 1).1, 1, usize::from(area.width - 2)),
        text,
        ratatui::style::Style::new(),
    );
    draw_region(app, canvas, rest, Region::Menu, "Start with");
}
