//! The Portfolio pane's form, keys and layout.

use ratatui::layout::{Constraint, Layout, Rect, Size};
use ratatui::style::Style;
use strum::VariantArray;

use super::views::{self, STRESS};
use super::{exports, pins, tables};
use crate::error::{Result, refuse};
use crate::message::Face;
use crate::note::Note;
use crate::portfolio::Objective;
use crate::setting::{LimitKind, Setting};
use crate::study::settings::Stage;
use crate::study::subject;
use crate::study::views::story;
use crate::text::percent;
use crate::tui::boxes::contents::{Contents, Panel, Subject};
use crate::tui::boxes::export::Export;
use crate::tui::boxes::navigation::{FocusArea, Navigation};
use crate::tui::boxes::painter::Painter;
use crate::tui::dialogs::picker::Picker;
use crate::tui::keys::{Binding, bind};
use crate::tui::pane::{Handler, Pane};
use crate::tui::request::{ExportId, Request};
use crate::tui::setting_dialogs::{self, setting_item};
use crate::tui::state::editing;
use crate::tui::state::field::{self, Field};
use crate::tui::state::workspace::Workspace;
use crate::tui::widgets::areas::{padded, split_last_row, split_left, split_top};
use crate::tui::widgets::canvas::{Hint, wrapped_height};

const MAX_WEIGHT: Setting = Setting::Limit(LimitKind::MaxWeight);
const LOCK: Setting = Setting::Limit(LimitKind::Lock);
const ALWAYS_SHOWN: [Setting; 5] =
    [Setting::Objective, Setting::Model, Setting::Short, Setting::Horizon, MAX_WEIGHT];
const WEIGHT_HINTS: &[Hint] =
    &[Hint::new(&["←", "→"], "set"), Hint::new(&["L"], "lock"), Hint::new(&["x"], "out")];

/// The rows and columns that a border takes.
const BORDER: u16 = 2;
/// The border and the headings.
const TABLE_FRAME: u16 = 3;
const NARROWEST_SIDE: u16 = 33;
/// Room for the weights and their shares of the risk, as held and as proposed.
const NARROWEST_WEIGHTS: u16 = 37;
/// The columns of the box of figures: for its border and names, and for each portfolio.
const FIGURE_NAMES: u16 = 22;
const FIGURE_COLUMN: u16 = 8;
/// The box of limits appears where it leaves this many rows to the box of figures.
const AMPLE_FIGURE_ROWS: u16 = 11;
const FEWEST_LIMIT_ROWS: u16 = 6;
const MOST_LIMIT_ROWS: u16 = 12;
/// From this height on, the pane says where the stated risk comes from.
const TALL: u16 = 24;
/// The usual lengths of the sentences. Rows are kept for these, so that the boxes stay still as the words change.
const USUAL_STORY: u16 = 100;
const USUAL_STORY_OF_HOLDINGS: u16 = 225;
const USUAL_BASIS: u16 = 145;
const TILE: Size = Size::new(52, 14);

#[derive(Clone, Copy, PartialEq, Eq, Hash, VariantArray)]
pub enum Area {
    WhatIf,
    Weights,
}

/// The Portfolio tab.
pub struct PortfolioPane {
    navigation: Navigation<Area>,
    /// The stresses that were set when the pane last looked.
    stresses: Vec<Setting>,
}

impl Default for PortfolioPane {
    fn default() -> Self {
        let mut navigation = Navigation::default();
        navigation.follow(Area::WhatIf, Subject::Setting { setting: MAX_WEIGHT, about: None });
        Self { navigation, stresses: Vec::new() }
    }
}

/// Every setting that the form can have a row for.
fn addable() -> Vec<Setting> {
    let mut settings = Setting::all();
    settings.retain(|&setting| setting.definition().stage == Stage::Portfolio || setting == Setting::Mean);
    settings
}

/// The usual rows, then those that are set or that the objective needs.
fn what_if(workspace: &Workspace) -> Vec<Field> {
    let study = workspace.study();
    let objective = workspace.plan().mandate.objective;
    let mut needed = Vec::new();
    if objective == Objective::Utility {
        needed.push(Setting::RiskAversion);
    }
    if objective == Objective::MinTrackingError {
        needed.push(Setting::Benchmark);
    }
    if objective.definition().needs_means {
        needed.extend([Setting::Mean, Setting::RiskFree]);
    }
    let mut others = addable();
    others.retain(|setting| !ALWAYS_SHOWN.contains(setting));
    others.retain(|&setting| needed.contains(&setting) || study.value(setting).is_some());

    let mut fields = field::of_settings(study, ALWAYS_SHOWN.into_iter().chain(others));
    fields.push(Field::button("+ add a limit or a view", "Enter lists every limit, view and stress"));
    fields
}

/// The value of `lock` that keeps an asset where it is.
fn lock_in_place(workspace: &Workspace, asset: &str) -> String {
    let lock = workspace.study().values(LOCK).iter().find(|lock| subject(lock).eq_ignore_ascii_case(asset));
    let weight =
        workspace.results().solution.last().map_or(0.0, |solution| tables::weight_of(solution, asset));
    lock.cloned().unwrap_or_else(|| format!("{asset}={}", percent(weight)))
}

/// The rows for a text in `area`: those of its usual length, unless it needs more, and at most a quarter.
fn rows_for(text: &str, usual_length: u16, area: Rect) -> usize {
    let width = padded(area).width.max(1);
    let rows = wrapped_height(text, width).max(usize::from(usual_length.div_ceil(width)));
    rows.min(usize::from(area.height / 4))
}

/// Says at the top of `area` where the risk comes from and what the trades change. Returns the room left.
fn draw_story(painter: &mut Painter<Area>, area: Rect) -> Rect {
    let result = &painter.workspace.results().solution;
    let Some(solution) = result.last() else { return area };
    let mut text = story::sentences(solution);
    if result.is_outdated() && painter.workspace.evaluator.failure.is_some() {
        text.insert_str(0, "Outdated: ");
    }
    let usual_length = if solution.books.held.is_some() { USUAL_STORY_OF_HOLDINGS } else { USUAL_STORY };
    let [own, rest] = split_top(area, rows_for(&text, usual_length, area));
    let style = if result.is_outdated() { painter.canvas.theme.faint() } else { Style::new() };
    painter.canvas.paragraph(padded(own), &text, style);
    rest
}

/// Says at the foot of a tall `area` what the stated risk rests on. Returns the room left.
fn draw_basis(painter: &mut Painter<Area>, area: Rect) -> Rect {
    if area.height < TALL {
        return area;
    }
    let Some(solution) = painter.workspace.results().solution.last() else { return area };
    let basis = story::basis(solution);
    let text = basis.text(Face::Screen);
    let [rest, own] = split_top(area, usize::from(area.height) - rows_for(text, USUAL_BASIS, area));
    painter.canvas.paragraph(padded(own), text, painter.canvas.theme.faint());
    rest
}

impl PortfolioPane {
    /// The asset under the cursor among the weights, which then have the focus.
    fn take_asset(&mut self, workspace: &Workspace) -> Result<String> {
        let Some(Subject::Asset(asset)) = self.selected(Area::Weights, workspace) else {
            refuse!("there are no weights yet");
        };
        self.navigation.focus_on(FocusArea::Own(Area::Weights));
        self.navigation.follow(Area::Weights, Subject::Asset(asset.clone()));
        Ok(asset)
    }

    fn ask_about_asset(&mut self, setting: Setting, workspace: &Workspace) -> Result<Request> {
        let asset = self.take_asset(workspace)?;
        Ok(setting_dialogs::edit_from(workspace, Field::of(setting, None), &format!("{asset}=")))
    }

    fn nudge_weight(&mut self, steps: i32, workspace: &mut Workspace) -> Result<()> {
        let asset = self.take_asset(workspace)?;
        let field = Field::of(LOCK, Some(&lock_in_place(workspace, &asset)));
        editing::nudge(workspace, &field, steps)
    }

    fn add(&mut self, _: &mut Workspace) -> Result<Request> {
        let picker = Picker::new(
            "Add a limit, a view, a stress or holdings",
            addable().into_iter().map(setting_item).collect(),
        );
        Ok(Request::show(picker.taking_orders(setting_dialogs::typed_order)))
    }

    fn lock(&mut self, workspace: &mut Workspace) -> Result<Request> {
        let asset = self.take_asset(workspace)?;
        editing::toggle(workspace, LOCK, &asset, &lock_in_place(workspace, &asset))?;
        Ok(Request::Nothing)
    }

    fn state_view(&mut self, workspace: &mut Workspace) -> Result<Request> {
        self.ask_about_asset(Setting::View, workspace)
    }

    fn export_trades(&mut self, _: &mut Workspace) -> Result<Request> {
        Ok(Request::Export(ExportId::Table { pane: Self::TITLE, name: exports::TRADES.into() }))
    }

    /// The form, the limits' costs where there is room, and as many of the figures as fit.
    fn draw_side(&self, painter: &mut Painter<Area>, area: Rect) {
        let workspace = painter.workspace;
        let solution = &workspace.results().solution;
        let form_rows = what_if(workspace).len() as u16 + BORDER;
        let below_form = area.height.saturating_sub(form_rows);
        let has_limits = below_form >= AMPLE_FIGURE_ROWS + FEWEST_LIMIT_ROWS && solution.last().is_some();
        let room = if has_limits { below_form - FEWEST_LIMIT_ROWS } else { below_form.max(area.height / 2) };
        let summary = views::summary_panel(workspace, usize::from(room.saturating_sub(TABLE_FRAME)));
        let summary_rows = (summary.contents().rows().max(2) as u16 + TABLE_FRAME).min(room);
        let limit_rows = if has_limits { (below_form - summary_rows).min(MOST_LIMIT_ROWS) } else { 0 };

        let heights = [Constraint::Fill(1), Constraint::Length(limit_rows), Constraint::Length(summary_rows)];
        let [form, limits, figures] = Layout::vertical(heights).areas(area);
        self.draw_own(Area::WhatIf, painter, form);
        if has_limits {
            painter.fixed(&views::limits(workspace), limits);
        }
        painter.fixed(&summary, figures);
        if let Some(solution) = solution.current() {
            let [_, border] = split_last_row(padded(figures));
            let text = format!(" solved in {:.1} ms ", 1e3 * solution.elapsed.as_secs_f64());
            painter.canvas.put(border, text, painter.canvas.theme.faint());
        }
    }
}

impl Pane for PortfolioPane {
    type Area = Area;

    const TITLE: &str = "Portfolio";
    const PURPOSE: &str = "Change a limit or a weight, and see the portfolio follow";
    #[rustfmt::skip]
    const KEYS: &[Binding<Handler<Self>>] = &[
        bind(&["a"], Self::add, "add", "Add a limit, a view, a stress or holdings"),
        bind(&["t"], Self::export_trades, "trades", "Export the trades"),
        bind(&["p"], |_, workspace| Ok(pins::pin(workspace)), "pin", "Pin this scenario, to compare with"),
        bind(&["P"], |_, workspace| pins::restore(workspace), "", "Go back to a pinned scenario"),
        bind(&["D"], |_, workspace| pins::unpin(workspace), "", "Remove a pinned scenario"),
        bind(&["L"], Self::lock, "", "Lock the selected asset's weight, or free it"),
        bind(&["i"], Self::state_view, "", "State your view of the selected asset's return"),
    ];

    fn navigation(&self) -> &Navigation<Area> {
        &self.navigation
    }

    fn navigation_mut(&mut self) -> &mut Navigation<Area> {
        &mut self.navigation
    }

    fn panel<'a>(&'a self, area: Area, workspace: &'a Workspace) -> Panel<'a> {
        match area {
            Area::WhatIf => Panel::new("What if", || Contents::Form(what_if(workspace))),
            Area::Weights => views::weights_panel(workspace),
        }
    }

    fn views<'a>(&'a self, workspace: &'a Workspace) -> Vec<Panel<'a>> {
        views::views(workspace)
    }

    fn draw(&self, painter: &mut Painter<Area>, area: Rect) {
        let workspace = painter.workspace;
        let results = workspace.results();
        let below = draw_story(painter, area);
        let has_holdings = workspace.study().value(Setting::Holdings).is_some();
        let portfolios = 1 + u16::from(has_holdings) + u16::from(results.pinned().next().is_some());
        let side = (area.width * 7 / 20).clamp(NARROWEST_SIDE, TILE.width);
        let side = side.max(FIGURE_NAMES + portfolios * FIGURE_COLUMN).min(area.width - NARROWEST_WEIGHTS);
        let [left, right] = split_left(below, side);
        self.draw_side(painter, left);

        let right = draw_basis(painter, right);
        let mut weight_rows = usize::from(right.height * 11 / 20);
        if let Some(solution) = results.solution.last() {
            weight_rows = weight_rows.min(solution.allocation.weights.len() + usize::from(TABLE_FRAME));
        }
        let [top, bottom] = split_top(right, weight_rows);
        self.draw_own(Area::Weights, painter, top);
        painter.views(&self.views(workspace), bottom, TILE);
    }

    fn exports<'a>(&'a self, workspace: &'a Workspace) -> Vec<Export<'a>> {
        exports::all(workspace.results())
    }

    fn notes(&self, workspace: &Workspace) -> Vec<Note> {
        workspace.results().solution.last().map(|solution| solution.notes()).unwrap_or_default()
    }

    fn hints(&self, _: Area) -> &'static [Hint] {
        WEIGHT_HINTS
    }

    fn enter(&mut self, area: Area, workspace: &mut Workspace) -> Result<Request> {
        match area {
            Area::WhatIf => self.add(workspace),
            Area::Weights => self.ask_about_asset(LOCK, workspace),
        }
    }

    fn adjust(&mut self, area: Area, steps: i32, workspace: &mut Workspace) -> Option<Result<()>> {
        (area == Area::Weights).then(|| self.nudge_weight(steps, workspace))
    }

    fn clear(&mut self, area: Area, workspace: &mut Workspace) -> Result<()> {
        if area == Area::Weights {
            let asset = self.take_asset(workspace)?;
            let kept_out = format!("{asset}=0%");
            let study = workspace.study().clone();
            if study.values(LOCK).contains(&kept_out) {
                workspace.change_study(study.without_value(LOCK, &asset));
            } else {
                workspace.change_study(study.without_value(LOCK, &asset).set_verbatim(LOCK, &kept_out)?);
            }
        }
        Ok(())
    }

    /// Adding a stress shows its table.
    fn on_change(&mut self, workspace: &mut Workspace) {
        let mut stresses = Setting::STRESSES.to_vec();
        stresses.retain(|&stress| workspace.study().value(stress).is_some());
        if stresses.iter().any(|stress| !self.stresses.contains(stress)) {
            self.navigation.show_view(STRESS);
        }
        self.stresses = stresses;
    }
}
