//! One open session with its panes.

use std::path::Path;

use super::commands::PANE_KEYS;
use super::pane::Pane;
use super::panes;
use super::panes::data::DataPane;
use super::panes::portfolio::PortfolioPane;
use super::panes::start::StartPane;
use super::request::Request;
use super::state::evaluator::Lane;
use super::state::worker::Job;
use super::state::workspace::Workspace;
use super::tab::{Tab, tab};
use crate::error::Result;
use crate::setting::Setting;

/// The work whose progress is shown, and which Esc stops.
const WATCHED: [Lane; 4] = [Lane::Main, Lane::Search, Lane::Backtest, Lane::Late];

/// A session, its panes, and which of them is on show.
pub struct Desk {
    pub workspace: Workspace,
    pub tabs: Vec<Box<dyn Tab>>,
    shown: usize,
}

/// New files open on how they were read, unless the portfolio is plainly what the user came for.
fn first_pane(workspace: &Workspace) -> &'static str {
    let study = workspace.study();
    let is_resumed = workspace.sessions.state.resumed.is_some();
    let is_demo = study.paths().next().is_none();
    let is_for_portfolio = study.value(Setting::Cov).is_some() || study.value(Setting::Holdings).is_some();
    if is_resumed || is_demo || is_for_portfolio { PortfolioPane::TITLE } else { DataPane::TITLE }
}

impl Desk {
    /// Without data, its one pane is the start screen, which browses from `folder`.
    pub fn new(workspace: Workspace, folder: &Path) -> Self {
        let tabs = if workspace.has_data() { panes::tabs() } else { vec![tab(StartPane::new(folder))] };
        let first = first_pane(&workspace);
        let mut desk = Self { workspace, tabs, shown: 0 };
        desk.show(desk.place_of(first));
        desk
    }

    /// The place of the pane on show among the tabs.
    pub fn shown(&self) -> usize {
        self.shown
    }

    /// The place among the tabs of the pane that has this title; or else of the one on show.
    pub fn place_of(&self, title: &str) -> usize {
        self.tabs.iter().position(|tab| tab.title() == title).unwrap_or(self.shown)
    }

    /// The pane on show.
    pub fn tab(&self) -> &dyn Tab {
        self.tabs[self.shown].as_ref()
    }

    /// Hands the pane on show and the session to `work`.
    pub fn with_tab<T>(&mut self, work: impl FnOnce(&mut dyn Tab, &mut Workspace) -> T) -> T {
        work(self.tabs[self.shown].as_mut(), &mut self.workspace)
    }

    /// Turns to a pane.
    pub fn show(&mut self, place: usize) {
        self.shown = place;
        self.with_tab(|tab, workspace| tab.on_show(workspace));
    }

    /// Carries out a pane's number key, or one of the own keys of the pane on show. `None` for any other key.
    pub fn press(&mut self, key: &str) -> Option<Result<Request>> {
        match PANE_KEYS.iter().take(self.tabs.len()).position(|own| *own == key) {
            Some(pane) => Some(Ok(Request::Pane { pane, key: None })),
            None => self.with_tab(|tab, workspace| tab.press(key, workspace)),
        }
    }

    /// The running work that matters most to the pane on show.
    pub fn watched(&self) -> Option<(Lane, &Job)> {
        let mut lanes = [self.tab().lane()].into_iter().chain(WATCHED);
        lanes.find_map(|lane| Some((lane, self.workspace.evaluator.running(lane)?)))
    }

    /// Drops a filter or the zoom; or else stops the running work; or else declines an offer.
    pub fn go_back(&mut self) {
        if self.with_tab(|tab, _| tab.go_back()) {
            return;
        }
        match self.watched() {
            Some((lane, _)) => self.workspace.evaluator.cancel(lane),
            None => self.workspace.decline_offer(),
        }
    }
}
