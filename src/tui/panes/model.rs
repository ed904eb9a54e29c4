//! The models, the options of the one in use, and a search over ranks or lags as it fills in.

use ratatui::layout::{Constraint, Layout, Rect};
use strum::VariantArray;

use crate::error::Result;
use crate::message::Face;
use crate::models::Spec;
use crate::models::registry::{self, MODELS};
use crate::models::report::{Exhibit, numbered};
use crate::numeric::Matrix;
use crate::numeric::progress::Candidate;
use crate::setting::Setting;
use crate::study::settings::Stage;
use crate::study::views::model;
use crate::study::{Plan, Study};
use crate::table::{Format, Table};
use crate::text::crossed;
use crate::tui::boxes::contents::{Contents, Listing, Panel, Subject};
use crate::tui::boxes::export::Export;
use crate::tui::boxes::navigation::{FocusArea, Navigation};
use crate::tui::boxes::painter::Painter;
use crate::tui::keys::{Binding, bind};
use crate::tui::pane::{Handler, Pane};
use crate::tui::request::Request;
use crate::tui::state::evaluator::Lane;
use crate::tui::state::results::SearchResult;
use crate::tui::state::workspace::Workspace;
use crate::tui::state::{editing, field};
use crate::tui::widgets::canvas::Hint;

const NARROWEST_OPTIONS: u16 = 26;
const NARROWEST_SEARCH: u16 = 27;

#[derive(Clone, Copy, PartialEq, Eq, Hash, VariantArray)]
pub enum Area {
    Models,
    Options,
    Search,
}

/// The Model tab.
#[derive(Default)]
pub struct ModelPane {
    navigation: Navigation<Area>,
    /// The settings of the data that was last searched unasked, so that none is searched twice.
    surveyed: Option<Study>,
}

fn models(workspace: &Workspace) -> Contents<'_> {
    let in_use = workspace.plan().model.name;
    let summaries = MODELS.iter().map(|entry| match workspace.admit(entry.name) {
        Err(error) => format!("✗ {}", error.cause().text(Face::Screen)),
        Ok(()) if entry.name == in_use => format!("● {}", entry.summary),
        Ok(()) => format!("  {}", entry.summary),
    });
    let table = Table::default().text("", MODELS.iter().map(|entry| entry.name)).text("", summaries);
    Contents::Table(Listing::new(table, MODELS.iter().map(|entry| Subject::Model(entry.name.into()))))
}

fn options(workspace: &Workspace) -> Contents<'_> {
    let fields = field::of_model(&workspace.plan().model);
    if !fields.is_empty() {
        return Contents::Form(fields);
    }
    let first = workspace.results().report.current().and_then(|report| report.estimates.notes.first());
    Contents::Notice(first.map_or("This model has no options.", |note| note.text(Face::Screen)).into())
}

/// The spec that searches `model`, if this data can feed it.
fn searching(workspace: &Workspace, model: &Spec) -> Result<Spec> {
    let spec = registry::searching(model)?;
    workspace.admit(&spec.name)?;
    Ok(spec)
}

/// The search to show unasked: that of the study's model, or else that of the default one.
fn usual_search(workspace: &Workspace) -> Result<Spec> {
    searching(workspace, &workspace.plan().model).or_else(|_| searching(workspace, &Plan::default().model))
}

fn candidates(search: &SearchResult) -> Contents<'static> {
    let all = &search.candidates;
    let subject = all[0].options.split('=').next().unwrap_or_default();
    let table = Table::default()
        .text(subject, all.iter().map(|candidate| crossed(&candidate.orders)))
        .numbers(all[0].criterion(), Format::Fixed(3), all.iter().map(Candidate::score))
        .numbers("loss", Format::Significant, all.iter().map(|candidate| candidate.loss));
    let specs = all.iter().map(|candidate| search.spec.pinned(&candidate.options));
    Contents::Table(Listing::new(table, specs.map(|spec| Subject::Model(spec.to_string()))))
}

/// A heat map over two of the orders. A cell is the best score at that pair, less the best of all.
fn landscape(search: &SearchResult) -> Contents<'static> {
    let all = &search.candidates;
    let is_by_lags = registry::entry(&search.spec.name).is_ok_and(|entry| entry.searched == Some("lags"));
    // The first span of lags is always one period.
    let skipped = usize::from(is_by_lags);
    let order = |candidate: &Candidate, axis: usize| {
        candidate.orders.get(skipped + axis).map_or(1, |&order| order.max(1))
    };
    let [rows, columns] =
        [0, 1].map(|axis| all.iter().map(|candidate| order(candidate, axis)).max().unwrap_or(1));

    let mut excess = Matrix::from_fn(rows, columns, |_, _| f64::NAN);
    for candidate in all.iter().filter(|candidate| candidate.score().is_finite()) {
        let cell = &mut excess[(order(candidate, 0) - 1, order(candidate, 1) - 1)];
        *cell = cell.min(candidate.score() - all[0].score());
    }
    let caption = if is_by_lags { "2nd span down, 3rd across" } else { "rank 1 down, 2 across" };
    Contents::exhibit(Exhibit::heat("", caption, &numbered("", rows), &numbered("", columns), excess))
}

/// Why there is no search to show.
fn no_search(workspace: &Workspace) -> Contents<'_> {
    if workspace.evaluator.is_busy() {
        return Contents::awaited(workspace);
    }
    match usual_search(workspace) {
        Ok(_) => {
            Contents::Notice("s searches ranks or lags by BIC, and Enter takes a row as the model.".into())
        }
        Err(error) => Contents::Notice(format!("No BIC search here. {}", error.message().text(Face::Screen))),
    }
}

/// A box for the search that is running, or else for the last one.
fn search_panel<'a>(
    name: &str,
    workspace: &'a Workspace,
    title: fn(&SearchResult) -> String,
    show: fn(&SearchResult) -> Contents<'static>,
) -> Panel<'a> {
    let finished = &workspace.results().search;
    let live = workspace.evaluator.live_search();
    let is_outdated = live.is_none() && finished.is_outdated();
    let Some(search) = live.or_else(|| finished.last().cloned()) else {
        return Panel::new(name, || no_search(workspace));
    };
    let title = format!("{}{}", title(&search), if search.is_partial { " · partial" } else { "" });
    let mut panel = Panel::new(name, move || show(&search)).titled(title);
    panel.is_outdated = is_outdated;
    panel
}

fn search_table(search: &SearchResult) -> Table {
    let table = model::candidates(&search.spec, &search.candidates);
    if search.is_partial { table.text("search", vec!["partial"; search.candidates.len()]) } else { table }
}

impl ModelPane {
    /// Searches the model under the cursor, or the study's own when the cursor is elsewhere or on it.
    fn search(&mut self, workspace: &mut Workspace) -> Result<Request> {
        let mut model = workspace.plan().model;
        if self.navigation.focus() == FocusArea::Own(Area::Models)
            && let Some(Subject::Model(name)) = self.selected(Area::Models, workspace)
            && name != model.name
            && name != Plan::default().model.name
        {
            model = Spec::named(&name);
        }
        let spec = searching(workspace, &model)?;
        self.navigation.follow(Area::Models, Subject::Model(spec.name.clone()));
        workspace.evaluator.cancel(Lane::Search);
        editing::set_model(workspace, &spec)?;
        // The study may be as it was, with its search cancelled.
        if workspace.evaluator.failure.is_some() {
            workspace.evaluate();
        }
        Ok(Request::Nothing)
    }
}

impl Pane for ModelPane {
    type Area = Area;

    const TITLE: &str = "Model";
    const PURPOSE: &str = "Choose a model, or a row of the search of its ranks or lags";
    const KEYS: &[Binding<Handler<Self>>] =
        &[bind(&["s"], Self::search, "search", "Search the model's ranks or lags by BIC")];

    fn navigation(&self) -> &Navigation<Area> {
        &self.navigation
    }

    fn navigation_mut(&mut self) -> &mut Navigation<Area> {
        &mut self.navigation
    }

    fn panel<'a>(&'a self, area: Area, workspace: &'a Workspace) -> Panel<'a> {
        match area {
            Area::Models => Panel::new("Models", || models(workspace)),
            Area::Options => Panel::new("Options", || options(workspace))
                .titled(format!("Options of {}", workspace.plan().model.name)),
            Area::Search => search_panel(
                "Search",
                workspace,
                |search| format!("Search of {}", search.spec.name),
                candidates,
            ),
        }
    }

    fn views<'a>(&'a self, workspace: &'a Workspace) -> Vec<Panel<'a>> {
        if workspace.results().search.last().is_none() && workspace.evaluator.live_search().is_none() {
            return vec![Panel::new("Search map", || Contents::Notice("A search fills this map in.".into()))];
        }
        let title = |search: &SearchResult| format!("{} above the best", search.candidates[0].criterion());
        vec![search_panel("Search map", workspace, title, landscape)]
    }

    fn draw(&self, painter: &mut Painter<Area>, area: Rect) {
        let height = (area.height / 2).min(MODELS.len() as u16 + 2);
        let [top, bottom] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);
        let [left, middle, right] = Layout::horizontal([
            Constraint::Length((area.width / 4).max(NARROWEST_OPTIONS)),
            Constraint::Length((area.width / 4).max(NARROWEST_SEARCH)),
            Constraint::Fill(1),
        ])
        .areas(bottom);
        self.draw_own(Area::Models, painter, top);
        self.draw_own(Area::Options, painter, left);
        self.draw_own(Area::Search, painter, middle);
        painter.views(&self.views(painter.workspace), right, right.as_size());
    }

    fn exports<'a>(&'a self, workspace: &'a Workspace) -> Vec<Export<'a>> {
        vec![Export::new("search", "The BIC table", || {
            Ok(workspace.results().search.current().map(search_table))
        })]
    }

    fn hints(&self, area: Area) -> &'static [Hint] {
        match area {
            Area::Models | Area::Search => const { &[Hint::new(&["Enter"], "choose")] },
            Area::Options => &[],
        }
    }

    fn enter(&mut self, area: Area, workspace: &mut Workspace) -> Result<Request> {
        let Some(Subject::Model(model)) = self.selected(area, workspace) else { return Ok(Request::Nothing) };
        if area == Area::Models {
            workspace.admit(&model)?;
        }
        editing::set(workspace, Setting::Model, &model)?;
        Ok(Request::Nothing)
    }

    /// Starts a search once for each set of data, so that one is seen without being asked for.
    fn on_change(&mut self, workspace: &mut Workspace) {
        let data = workspace.study().through(Stage::Select);
        let is_fitted = workspace.results().report.current().is_some();
        if !is_fitted
            || workspace.evaluator.running(Lane::Main).is_some()
            || self.surveyed.as_ref() == Some(&data)
        {
            return;
        }
        self.surveyed = Some(data);
        if workspace.results().search.current().is_none()
            && let Ok(spec) = usual_search(workspace)
            && let Ok(study) = workspace.study().clone().set(Setting::Model, &spec.to_string())
        {
            workspace.evaluator.run_search(&study);
        }
    }
}
