//! Before there is data: the recent sessions, the demos and a file browser, with a preview of each.

use std::path::{Path, PathBuf};

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use strum::VariantArray;

use crate::error::{Result, refuse};
use crate::files::load::{DEMOS, files_at};
use crate::files::session::Listing as StoredSession;
use crate::message::Face;
use crate::setting::Setting;
use crate::study::session::describe;
use crate::table::Table;
use crate::text::counted;
use crate::tui::boxes::contents::{Contents, Panel};
use crate::tui::boxes::navigation::{Cursor, FocusArea, Navigation};
use crate::tui::boxes::painter::Painter;
use crate::tui::commands::Command;
use crate::tui::keys::{Binding, bind};
use crate::tui::pane::{Handler, Pane};
use crate::tui::request::{Destination, Request};
use crate::tui::state::evaluator::Lane;
use crate::tui::state::workspace::Workspace;
use crate::tui::state::{paths, peek};
use crate::tui::widgets::areas::{padded, split_top};
use crate::tui::widgets::canvas::Hint;

const WELCOME: &str = "Open your prices and your broker's positions, in either order, to see your risk, try \
                       what-ifs on the portfolio, and export trades and a report.";
const RECENT_SESSIONS: usize = 4;
/// From this width on, the preview stands beside the list.
const WIDE: u16 = 140;

#[derive(Clone, Copy, PartialEq, Eq, Hash, VariantArray)]
pub enum Area {
    List,
}

/// Where a row leads.
enum Place {
    Session,
    Demo,
    TypedPath,
    Folder(PathBuf),
    File(PathBuf),
}

struct Entry {
    name: String,
    about: String,
    place: Place,
}

/// The first screen.
pub struct StartPane {
    navigation: Navigation<Area>,
    folder: PathBuf,
    entries: Vec<Entry>,
    /// The file or folder under the cursor, and its first lines or names.
    glimpsed: Option<PathBuf>,
    glimpse: Vec<String>,
}

fn file_size(bytes: u64) -> String {
    if bytes < 1_000_000 {
        format!("{} kB", bytes.div_ceil(1000))
    } else {
        format!("{:.1} MB", bytes as f64 / 1e6)
    }
}

/// The folder above, the tables, and then the folders within.
fn entries_in(folder: &Path) -> Vec<Entry> {
    let mut entries = Vec::new();
    if let Some(parent) = folder.parent() {
        entries.push(Entry {
            name: "../".into(),
            about: "the folder above".into(),
            place: Place::Folder(parent.into()),
        });
    }
    for path in files_at(folder).unwrap_or_default() {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        let about = peek::size_of(&path).map(file_size).unwrap_or_default();
        entries.push(Entry { name, about, place: Place::File(path) });
    }
    for name in paths::names_in(folder) {
        if let Some(bare) = name.strip_suffix('/').filter(|bare| !bare.starts_with('.')) {
            entries.push(Entry { place: Place::Folder(folder.join(bare)), name, about: String::new() });
        }
    }
    entries
}

fn session_entry(listing: &StoredSession) -> Entry {
    Entry {
        name: listing.name.clone(),
        about: format!("session: {}", describe(listing)),
        place: Place::Session,
    }
}

fn open_path(path: &Path) -> Result<Request> {
    let Some(path) = path.to_str() else {
        refuse!("the name {} is not valid Unicode; rename it", path.display())
    };
    Ok(Request::Open(Destination::Data(path.into())))
}

impl StartPane {
    /// Browsing from `folder`.
    pub fn new(folder: &Path) -> Self {
        Self {
            navigation: Navigation::default(),
            folder: folder.into(),
            entries: Vec::new(),
            glimpsed: None,
            glimpse: Vec::new(),
        }
    }

    /// Lists the folder, and returns the row at which its entries begin.
    fn list(&mut self, workspace: &Workspace) -> usize {
        self.entries = workspace.sessions.list().iter().take(RECENT_SESSIONS).map(session_entry).collect();
        for (name, about) in DEMOS {
            self.entries.push(Entry { name: name.into(), about: about.into(), place: Place::Demo });
        }
        let about = "Prices, returns or realized measures, in CSV, Parquet or xlsx".into();
        self.entries.push(Entry { name: "type a path".into(), about, place: Place::TypedPath });
        let first = self.entries.len();
        self.entries.extend(entries_in(&self.folder));
        first
    }

    fn browse(&mut self, folder: PathBuf, workspace: &Workspace) {
        self.folder = folder;
        let first = self.list(workspace);
        let cursor = Cursor::default().at_row(&self.panel(Area::List, workspace).contents(), first);
        self.navigation.set_cursor(FocusArea::Own(Area::List), cursor);
    }

    fn entry(&self, workspace: &Workspace) -> Option<&Entry> {
        Some(&self.entries[self.selected_row(Area::List, workspace)?])
    }

    fn open_folder(&mut self, workspace: &mut Workspace) -> Result<Request> {
        match self.entry(workspace).map(|entry| &entry.place) {
            Some(Place::Folder(path)) => open_path(path),
            Some(Place::File(_)) => open_path(&self.folder),
            Some(Place::Session | Place::Demo | Place::TypedPath) | None => {
                refuse!("choose a folder first, or a file in it")
            }
        }
    }

    fn go_up(&mut self, workspace: &mut Workspace) -> Result<Request> {
        let Some(parent) = self.folder.parent() else { refuse!("there is no folder above this one") };
        self.browse(parent.into(), workspace);
        Ok(Request::Nothing)
    }

    /// How a file is understood, as far as that is known yet.
    fn understanding(path: &Path, workspace: &Workspace) -> String {
        let preview = workspace.results().preview.as_ref().filter(|preview| Path::new(&preview.path) == path);
        match preview.map(|preview| &preview.description) {
            Some(Ok(description)) => description.clone(),
            Some(Err(error)) => error.cause().text(Face::Screen).into(),
            None if workspace.evaluator.running(Lane::Preview).is_some() => "Reading…".into(),
            None => "Enter reads it".into(),
        }
    }

    fn preview<'a>(&'a self, workspace: &'a Workspace) -> Panel<'a> {
        let Some(entry) = self.entry(workspace) else { return Panel::awaited("Preview", workspace) };
        let glimpse = Panel::new("Preview", || Contents::Lines(self.glimpse.clone()));
        let panel = match &entry.place {
            Place::Session | Place::Demo | Place::TypedPath => {
                Panel::new("Preview", || Contents::Notice(entry.about.clone()))
            }
            Place::Folder(_) => glimpse.captioned(format!(
                "{}. Enter goes in; Space opens its tables together",
                counted(self.glimpse.len(), "item")
            )),
            Place::File(path) => glimpse.captioned(Self::understanding(path, workspace)),
        };
        panel.titled(&entry.name)
    }
}

impl Pane for StartPane {
    type Area = Area;

    const TITLE: &str = "Start";
    const PURPOSE: &str = "Choose some data; everything after it has a default";
    const KEYS: &[Binding<Handler<Self>>] = &[
        bind(
            &["Space"],
            Self::open_folder,
            "whole folder",
            "Open all the tables of the folder as one set of data",
        ),
        bind(&["Backspace"], Self::go_up, "up", "Go to the folder above"),
    ];

    fn navigation(&self) -> &Navigation<Area> {
        &self.navigation
    }

    fn navigation_mut(&mut self) -> &mut Navigation<Area> {
        &mut self.navigation
    }

    fn panel<'a>(&'a self, _: Area, _: &'a Workspace) -> Panel<'a> {
        let table = || {
            let names = Table::default().text("", self.entries.iter().map(|entry| &entry.name));
            Contents::table(names.text("", self.entries.iter().map(|entry| &entry.about)))
        };
        let folder = self.folder.file_name().unwrap_or_default().display();
        Panel::new("Start with", table)
            .titled(format!("Start with a session, a demo, or a file in {folder}/"))
    }

    fn views<'a>(&'a self, _: &'a Workspace) -> Vec<Panel<'a>> {
        Vec::new()
    }

    fn draw(&self, painter: &mut Painter<Area>, area: Rect) {
        let [welcome, rest] = split_top(area, 2);
        painter.canvas.paragraph(padded(welcome), WELCOME, Style::new());
        let [list, preview] = if area.width >= WIDE {
            Layout::horizontal([Constraint::Fill(1); 2]).areas(rest)
        } else {
            Layout::vertical([Constraint::Fill(1), Constraint::Length((rest.height * 2 / 5).max(8))])
                .areas(rest)
        };
        self.draw_own(Area::List, painter, list);
        painter.fixed(&self.preview(painter.workspace), preview);
    }

    fn hints(&self, _: Area) -> &'static [Hint] {
        const { &[Hint::new(&["Enter"], "choose")] }
    }

    fn enter(&mut self, _: Area, workspace: &mut Workspace) -> Result<Request> {
        let Some(Entry { name, place, .. }) = self.entry(workspace) else { return Ok(Request::Nothing) };
        match place {
            Place::Session => Ok(Request::Open(Destination::Session(name.clone()))),
            Place::Demo => Ok(Request::Open(Destination::Data(name.clone()))),
            Place::TypedPath => Ok(Request::Command(Command::Open)),
            Place::File(path) => open_path(path),
            Place::Folder(path) => {
                self.browse(path.clone(), workspace);
                Ok(Request::Nothing)
            }
        }
    }

    fn on_show(&mut self, workspace: &mut Workspace) {
        self.list(workspace);
    }

    /// Looks into the file or folder that the cursor has come to.
    fn on_change(&mut self, workspace: &mut Workspace) {
        let Some(Place::File(path) | Place::Folder(path)) = self.entry(workspace).map(|entry| &entry.place)
        else {
            return;
        };
        if self.glimpsed.as_ref() == Some(path) {
            return;
        }
        let path = path.clone();
        self.glimpse = if path.is_dir() { paths::names_in(&path) } else { peek::first_lines(&path) };
        workspace.evaluator.cancel(Lane::Preview);
        if peek::can_preview(&path)
            && let Some(text) = path.to_str()
            && let Ok(study) = workspace.study().clone().set(Setting::Data, text)
        {
            workspace.evaluator.preview(&study, text.into());
        }
        self.glimpsed = Some(path);
    }
}
