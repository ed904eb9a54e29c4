//! The what-if desk: the limits, the weights that follow from them, and what surrounds those.

use std::sync::Arc;

use ratatui::layout::{Constraint, Layout, Rect, Size};
use strum::VariantArray;

use super::portfolio_views::{self, STRESS};
use crate::error::{Result, refuse};
use crate::note::Note;
use crate::portfolio::Status;
use crate::portfolio::mandate::Objective;
use crate::setting::{LimitKind, Setting};
use crate::study::session::{Pin, Session};
use crate::study::settings::Stage;
use crate::study::subject;
use crate::study::views::portfolio;
use crate::text::percent;
use crate::tui::boxes::contents::{Contents, Panel, Subject};
use crate::tui::boxes::export::Export;
use crate::tui::boxes::navigation::{FocusArea, Navigation};
use crate::tui::boxes::painter::Painter;
use crate::tui::dialogs::picker::{Item, Picker};
use crate::tui::dialogs::prompt::Prompt;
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
    if objective.needs_means() {
        needed.extend([Setting::Mean, Setting::RiskFree]);
    }
    let mut others = addable();
    others.retain(|setting| !ALWAYS_SHOWN.contains(setting));
    others.retain(|&setting| needed.contains(&setting) || study.value(setting).is_some());

    let mut fields = field::of_settings(study, ALWAYS_SHOWN.into_iter().chain(others));
    fields.push(Field::button("+ add a limit or a view", "Enter lists every limit, view and stress"));
    fields
}

fn weights_panel(workspace: &Workspace) -> Panel<'_> {
    let results = workspace.results();
    let Some(solution) = results.solution.last() else {
        return Panel::new("Weights", || portfolio_views::no_weights(workspace));
    };
    let panel = Panel::new("Weights", || portfolio_views::weights(solution, results));
    if results.solution.is_outdated() && workspace.evaluator.failure.is_some() {
        return panel.titled("Weights · the last good ones");
    }
    let title = if solution.allocation.status == Status::Approximate {
        "Weights · approximate"
    } else if solution.is_stressed() {
        "Weights · re-optimised for the stress"
    } else {
        "Weights"
    };
    panel.titled(title).dated_by(&results.solution)
}

fn summary_panel(workspace: &Workspace) -> Panel<'_> {
    let results = workspace.results();
    let is_stressed = results.solution.last().is_some_and(|solution| solution.is_stressed());
    let title =
        if is_stressed && results.pinned().next().is_none() { "Under the stress" } else { "Portfolio" };
    Panel::showing(title, workspace, &results.solution, |solution| {
        Contents::table(portfolio_views::summary(solution, results))
    })
}

/// A list of the pinned scenarios. `choose` is what picking one does.
fn pick_pin(workspace: &Workspace, title: &str, choose: fn(&mut Workspace, Pin)) -> Result<Request> {
    let pins = &workspace.session().pins;
    if pins.is_empty() {
        refuse!("no scenario is pinned yet; p pins this one");
    }
    let mut items = Vec::new();
    for pin in pins {
        let chosen = pin.clone();
        let request = Request::change(move |workspace| {
            choose(workspace, chosen);
            Ok(())
        });
        items.push(Item::new(&pin.name, &pin.study.summary(), request));
    }
    Ok(Request::show(Picker::new(title, items)))
}

fn pin_as(name: &str) -> Request {
    let name = name.to_string();
    Request::change(move |workspace| {
        if name.is_empty() {
            refuse!("a scenario needs a name");
        }
        workspace.change(workspace.session().clone().pinned(&name));
        Ok(())
    })
}

/// The value of `lock` that keeps an asset where it is.
fn lock_in_place(workspace: &Workspace, asset: &str) -> String {
    let lock = workspace.study().values(LOCK).iter().find(|lock| subject(lock).eq_ignore_ascii_case(asset));
    let weight = workspace
        .results()
        .solution
        .last()
        .map_or(0.0, |solution| portfolio_views::weight_of(solution, asset));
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

    fn pin(&mut self, workspace: &mut Workspace) -> Result<Request> {
        let pins = &workspace.session().pins;
        let mut names = (pins.len() + 1..).map(|number| format!("pin{number}"));
        let name = names.find(|name| pins.iter().all(|pin| pin.name != *name)).unwrap_or_default();
        let prompt = Prompt::new(
            "Pin this scenario",
            "A name for the settings as they stand, to compare with",
            pin_as,
        );
        Ok(Request::show(prompt.with_text(&name)))
    }

    fn restore(&mut self, workspace: &mut Workspace) -> Result<Request> {
        pick_pin(workspace, "Go back to a pinned scenario", |workspace, pin| {
            workspace.change_study(pin.study);
        })
    }

    fn unpin(&mut self, workspace: &mut Workspace) -> Result<Request> {
        pick_pin(workspace, "Remove a pinned scenario", |workspace, pin| {
            let Session { study, mut pins } = workspace.session().clone();
            pins.retain(|other| *other != pin);
            workspace.change(Session { study, pins });
        })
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
            painter.fixed(&portfolio_views::limits(workspace).titled("Limits that bind"), limits);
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
    const KEYS: &[Binding<Handler<Self>>] = &[
        bind(&["a"], Self::add, "add", "Add a limit, a view, a stress or holdings"),
        bind(&["p"], Self::pin, "pin", "Pin this scenario, to compare with"),
        bind(&["P"], Self::restore, "", "Go back to a pinned scenario"),
        bind(&["D"], Self::unpin, "", "Remove a pinned scenario"),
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
            Area::Weights => weights_panel(workspace),
        }
    }

    fn views<'a>(&'a self, workspace: &'a Workspace) -> Vec<Panel<'a>> {
        portfolio_views::views(workspace)
    }

    fn draw(&self, painter: &mut Painter<Area>, area: Rect) {
        let workspace = painter.workspace;
        let summary = summary_panel(workspace);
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
            Ok(Some(portfolio::frontier(&frontier.clone()?, &solution.what_if.forecast.assets)))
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
