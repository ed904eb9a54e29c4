//! The Portfolio pane's form, keys and layout.

use std::sync::Arc;

use ratatui::layout::{Constraint, Layout, Rect, Size};
use strum::VariantArray;

use super::pins;
use super::views::{self, STRESS};
use crate::error::{Result, refuse};
use crate::note::Note;
use crate::portfolio::Objective;
use crate::setting::{LimitKind, Setting};
use crate::study::settings::Stage;
use crate::study::subject;
use crate::study::views::portfolio;
use crate::text::percent;
use crate::tui::boxes::contents::{Contents, Panel, Subject};
use crate::tui::boxes::export::Export;
use crate::tui::boxes::navigation::{FocusArea, Navigation};
use crate::tui::boxes::painter::Painter;
use crate::tui::dialogs::picker::Picker;
use crate::tui::keys::{Binding, bind};
use crate::tui::pane::{Handler, Pane};
use crate::tui::request::Request;
use crate::tui::setting_dialogs::{self, setting_item};
use crate::tui::state::editing;
use crate::tui::state::field::{self, Field};
use crate::tui::state::workspace::Workspace;
use crate::tui::widgets::areas::{padded, split_last_row};
use crate::tui::widgets::canvas::Hint;
use crate::tui::widgets::table::natural_width;

const MAX_WEIGHT: Setting = Setting::Limit(LimitKind::MaxWeight);
const LOCK: Setting = Setting::Limit(LimitKind::Lock);
const ALWAYS_SHOWN: [Setting; 5] =
    [Setting::Objective, Setting::Model, Setting::Short, Setting::Horizon, MAX_WEIGHT];
const STRESSES: [Setting; 3] = [Setting::StressVol, Setting::StressCorr, Setting::Replay];
const WEIGHT_HINTS: &[Hint] =
    &[Hint::new(&["←", "→"], "set"), Hint::new(&["L"], "lock"), Hint::new(&["x"], "out")];

/// The rows and columns that a border takes.
const BORDER: u16 = 2;
const NARROWEST_SIDE: u16 = 33;
/// The rows of the box of limits, where there is room for one.
const FEWEST_LIMIT_ROWS: u16 = 6;
const MOST_LIMIT_ROWS: u16 = 12;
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
        workspace.results().solution.last().map_or(0.0, |solution| views::weight_of(solution, asset));
    lock.cloned().unwrap_or_else(|| format!("{asset}={}", percent(weight)))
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

    /// The form, the limits' costs in whatever room the form does not need, and the figures.
    fn draw_side(&self, painter: &mut Painter<Area>, summary: &Panel, area: Rect) {
        let workspace = painter.workspace;
        let solution = &workspace.results().solution;
        let form_rows = what_if(workspace).len() as u16 + BORDER;
        let most = area.height.saturating_sub(form_rows).max(area.height / 2);
        let summary_rows = (summary.contents().rows().max(2) as u16 + 1 + BORDER).min(most);
        let spare = area.height.saturating_sub(summary_rows + form_rows + 1);
        let has_limits = spare >= FEWEST_LIMIT_ROWS && solution.last().is_some();
        let limit_rows = if has_limits { spare.min(MOST_LIMIT_ROWS) } else { 0 };

        let heights = [Constraint::Fill(1), Constraint::Length(limit_rows), Constraint::Length(summary_rows)];
        let [form, limits, figures] = Layout::vertical(heights).areas(area);
        self.draw_own(Area::WhatIf, painter, form);
        if has_limits {
            painter.fixed(&views::limits(workspace).titled("Limits that bind"), limits);
        }
        painter.fixed(summary, figures);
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
        let summary = views::summary_panel(workspace);
        let mut side = (area.width * 7 / 20).clamp(NARROWEST_SIDE, TILE.width);
        if let Contents::Table(listing) = summary.contents() {
            side = side.max(natural_width(&listing.table) as u16 + BORDER).min(area.width / 2);
        }
        let [left, right] = Layout::horizontal([Constraint::Length(side), Constraint::Fill(1)]).areas(area);
        let [top, bottom] = Layout::vertical([Constraint::Fill(11), Constraint::Fill(9)]).areas(right);
        self.draw_side(painter, &summary, left);
        self.draw_own(Area::Weights, painter, top);
        painter.views(&self.views(workspace), bottom, TILE);
    }

    fn exports<'a>(&'a self, workspace: &'a Workspace) -> Vec<Export<'a>> {
        let results = workspace.results();
        let solution = results.solution.current().map(Arc::as_ref);
        let frontier = move || {
            let (Some(frontier), Some(solution)) = (results.frontier.current(), solution) else {
                return Ok(None);
            };
            Ok(Some(portfolio::frontier(&frontier.clone()?, &solution.what_if)))
        };
        vec![
            Export::new("weights", "The portfolio's weights and risk shares", move || {
                Ok(solution.map(portfolio::weights))
            }),
            Export::new("trades", "The trade list from the holdings to the weights", move || {
                Ok(solution.map(portfolio::trades))
            }),
            Export::new("frontier", "The efficient frontier, with each point's weights", frontier),
        ]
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
            editing::toggle(workspace, LOCK, &asset, &format!("{asset}=0%"))?;
        }
        Ok(())
    }

    /// Adding a stress shows its table.
    fn on_change(&mut self, workspace: &mut Workspace) {
        let mut stresses = STRESSES.to_vec();
        stresses.retain(|&stress| workspace.study().value(stress).is_some());
        if stresses.iter().any(|stress| !self.stresses.contains(stress)) {
            self.navigation.show_view(STRESS);
        }
        self.stresses = stresses;
    }
}
