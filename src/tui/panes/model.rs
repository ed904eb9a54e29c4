//! Pane 2: the models, the options of the one in use, and its search as it fills in.

use ratatui::layout::{Constraint, Layout, Rect};

use super::{Contents, View, draw_region, draw_views, view};
use crate::models::Spec;
use crate::models::registry::MODELS;
use crate::models::report::Exhibit;
use crate::numeric::progress::Candidate;
use crate::numeric::{Matrix, stats};
use crate::table::{Format, Table};
use crate::text::crossed;
use crate::tui::actions::{Action, key_of};
use crate::tui::app::App;
use crate::tui::forms;
use crate::tui::jobs::Lane;
use crate::tui::navigation::Region;
use crate::tui::widgets::Canvas;

pub fn models(app: &App) -> Contents<'_> {
    let current = app.model().name;
    let about = |entry: &crate::models::registry::Entry| match app.obstacle(entry.name) {
        Some(obstacle) => format!("✗ {obstacle}"),
        None => format!("{} {}", if entry.name == current { "●" } else { " " }, entry.summary),
    };
    Contents::table(
        Table::default().text("", MODELS.iter().map(|entry| entry.name)).text("", MODELS.iter().map(about)),
    )
}

pub fn options(app: &App) -> Contents<'_> {
    let rows = forms::of_model(&app.model());
    let described = || {
        app.results
            .report
            .current(app.study())
            .and_then(|report| report.estimates.notes.first().map(ToString::to_string))
    };
    if rows.is_empty() {
        Contents::Notice(described().unwrap_or("This model has no options.".into()))
    } else {
        Contents::Form(rows)
    }
}

/// The search that is running, or else the last one; the best first.
pub fn search(app: &App) -> Option<(Spec, Vec<Candidate>)> {
    let mut live =
        app.jobs.running(Lane::Main).map(|job| job.progress.status().candidates).unwrap_or_default();
    live.sort_by(|a, b| a.score().total_cmp(&b.score()));
    let finished = || {
        app.results
            .search
            .current(app.study())
            .map(|(spec, search)| (spec.clone(), search.candidates.clone()))
    };
    if live.is_empty() { finished() } else { Some((app.model(), live)) }
}

pub fn candidates(app: &App) -> Contents<'_> {
    let Some((_, candidates)) = search(app) else {
        return Contents::Notice(format!(
            "{} searches ranks or lags by BIC, and Enter takes a row as the model.",
            key_of(Action::Search)
        ));
    };
    let subject = candidates[0].options.split('=').next().unwrap_or_default();
    let table = Table::default().text(subject, candidates.iter().map(|candidate| crossed(&candidate.orders)));
    let table =
        table.numbers(candidates[0].criterion(), Format::Fixed(3), candidates.iter().map(Candidate::score));
    Contents::table(table.numbers(
        "loss",
        Format::Significant,
        candidates.iter().map(|candidate| candidate.loss),
    ))
}

/// The least score at each pair of two of the orders, above the best of all.
fn landscape(candidates: &[Candidate]) -> Exhibit {
    let by_lags = candidates[0].options.starts_with("lags");
    let order = |candidate: &Candidate, k: usize| {
        candidate.orders.get(k + usize::from(by_lags)).copied().unwrap_or(1)
    };
    let [rows, columns] = [0, 1].map(|k| {
        (1..=candidates.iter().map(|candidate| order(candidate, k)).max().unwrap_or(1))
            .map(|order| order.to_string())
            .collect::<Vec<_>>()
    });
    let least = |i: usize, j: usize| {
        stats::extent(
            candidates
                .iter()
                .filter(|one| (order(one, 0), order(one, 1)) == (i + 1, j + 1))
                .map(|one| one.score() - candidates[0].score()),
        )
        .0
    };
    let values = Matrix::from_fn(rows.len(), columns.len(), |i, j| {
        Some(least(i, j)).filter(|excess| excess.is_finite()).unwrap_or(f64::NAN)
    });
    Exhibit::heat(
        "",
        if by_lags { "2nd span down, 3rd across" } else { "rank 1 down, 2 across" },
        &rows,
        &columns,
        values,
    )
}

pub fn views(app: &App) -> Vec<View<'_>> {
    let map = move || {
        search(app).map_or(Contents::Notice("The search fills this map in.".into()), |(_, candidates)| {
            Contents::Exhibit(std::borrow::Cow::Owned(landscape(&candidates)))
        })
    };
    let criterion = search(app).map_or("BIC", |(_, candidates)| candidates[0].criterion());
    vec![view(&format!("{criterion} above the best"), map)]
}

pub fn draw(app: &App, canvas: &mut Canvas, area: Rect) {
    let [top, bottom] = Layout::vertical([
        Constraint::Length((area.height / 2).min(MODELS.len() as u16 + 2)),
        Constraint::Fill(1),
    ])
    .areas(area);
    let widths = [
        Constraint::Length((area.width / 4).max(28)),
        Constraint::Length((area.width / 4).max(27)),
        Constraint::Fill(1),
    ];
    let [left, middle, right] = Layout::horizontal(widths).areas(bottom);
    draw_region(app, canvas, top, Region::Models, "Models");
    draw_region(app, canvas, left, Region::Options, &format!("Options of {}", app.model().name));
    draw_region(
        app,
        canvas,
        middle,
        Region::Search,
        &search(app).map_or("Search".into(), |(spec, _)| format!("Search of {}", spec.name)),
    );
    draw_views(app, canvas, &[right]);
}
