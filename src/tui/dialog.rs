//! What opens over a pane: a prompt, a list to pick from, a page to read, or a question.

use std::path::{Path, PathBuf};

use crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::actions::{self, Action};
use super::app::App;
use super::exports::Export;
use super::forms::{Row, Target};
use super::navigation::Region;
use super::panes::Pane;
use crate::error::Result;
use crate::files::load::DEMOS;
use crate::setting::Setting;
use crate::study::Study;
use crate::study::session::Session;
use crate::study::settings::Form;
use crate::text::printable;

/// What the text of a prompt is for.
pub enum Purpose {
    Open,
    /// The setting that settles how to read a study's data.
    Reopen(Study, &'static str),
    Relocate(String),
    Edit(Row),
    Filter(Region),
    Export(Export),
    Pin,
    SaveAs,
}

#[derive(Clone)]
pub enum Choice {
    /// With the pane to show first.
    Action(Action, Option<Pane>),
    Setting(Setting),
    Data(String),
    Session(String),
    Export(Export),
    Difference(String),
    Rival(String),
    Restore(String),
    Unpin(String),
}

#[derive(Clone)]
pub struct Item {
    pub name: String,
    pub about: String,
    pub choice: Choice,
}

impl Item {
    pub fn new(name: &str, about: &str, choice: Choice) -> Self {
        Self { name: name.into(), about: about.into(), choice }
    }

    pub fn of_setting(setting: Setting) -> Self {
        Self::new(setting.name(), setting.definition().help, Choice::Setting(setting))
    }
}

pub enum Body {
    /// With what the text could be completed to. While it is `untouched`, typing replaces it.
    Prompt {
        purpose: Purpose,
        completions: Vec<String>,
        untouched: bool,
    },
    List(Vec<Item>),
    /// Terms and their texts; a line without a term is a heading.
    Page(Vec<(String, String)>),
    Overwrite(Export, PathBuf),
}

pub struct Dialog {
    pub title: String,
    pub input: Input,
    pub cursor: usize,
    pub body: Body,
}

impl Dialog {
    /// The items that hold every word typed, those whose name starts with it first.
    pub fn matches(&self) -> Vec<&Item> {
        let Body::List(items) = &self.body else { return Vec::new() };
        let typed = self.input.value().to_lowercase();
        let mut found: Vec<&Item> = items
            .iter()
            .filter(|item| {
                typed
                    .split_whitespace()
                    .all(|word| format!("{} {}", item.name, item.about).to_lowercase().contains(word))
            })
            .collect();
        found.sort_by_key(|item| (item.name != typed, !item.name.starts_with(&typed)));
        found
    }

    pub fn scroll(&mut self, rows: i32) {
        let count = if let Body::Page(lines) = &self.body { lines.len() } else { self.matches().len() };
        self.cursor = self.cursor.saturating_add_signed(rows as isize).min(count.saturating_sub(1));
    }
}

/// A path as a shell would take it: without quotes, and with `~` for the home folder.
fn expanded(text: &str) -> String {
    let text = text.trim_matches(['\'', '"']);
    text.strip_prefix("~/")
        .zip(std::env::home_dir())
        .map_or(text.into(), |(rest, home)| home.join(rest).to_string_lossy().into())
}

fn paths_from(typed: &str) -> Vec<String> {
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = Path::new(&if folder.is_empty() { ".".into() } else { expanded(folder) })
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .take(20_000);
    let path = |entry: std::fs::DirEntry| {
        let name = entry
            .file_name()
            .into_string()
            .ok()
            .filter(|name| name.starts_with(start) && (!name.starts_with('.') || !start.is_empty()))?;
        Some(printable(&format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" })))
    };
    let mut paths: Vec<String> = entries.filter_map(path).collect();
    paths.sort();
    paths
}

fn common_start(texts: &[String]) -> Option<String> {
    let first = texts.first()?;
    let shared = first
        .char_indices()
        .map(|(place, letter)| place + letter.len_utf8())
        .take_while(|&end| texts.iter().all(|text| text.get(..end) == Some(&first[..end])));
    shared.last().map(|end| first[..end].into())
}

impl App {
    fn open_dialog(&mut self, title: &str, text: &str, body: Body) {
        self.dialog =
            Some(Dialog { title: title.into(), input: Input::new(printable(text)), cursor: 0, body });
    }

    pub fn ask(&mut self, title: &str, text: &str, purpose: Purpose) {
        let completions = self.completions(&purpose, "");
        self.open_dialog(
            title,
            text,
            Body::Prompt { purpose, completions, untouched: !text.is_empty() && !text.ends_with('=') },
        );
    }

    pub fn offer(&mut self, title: &str, items: Vec<Item>) {
        self.open_dialog(title, "", Body::List(items));
    }

    pub fn read(&mut self, title: &str, lines: Vec<(String, String)>) {
        self.open_dialog(title, "", Body::Page(lines));
    }

    pub fn confirm_overwrite(&mut self, export: Export, path: PathBuf) {
        self.open_dialog(
            &format!("{} exists. Overwrite it? (y/n)", path.display()),
            "",
            Body::Overwrite(export, path),
        );
    }

    fn completions(&self, purpose: &Purpose, typed: &str) -> Vec<String> {
        let outlook = self.results.outlook.last();
        let of_setting = |setting: Setting| match setting.definition().form {
            Form::Path | Form::Paths => paths_from(typed),
            Form::Choice(choices) => choices().into_iter().map(String::from).collect(),
            Form::Models => crate::models::registry::MODELS.iter().map(|entry| entry.name.into()).collect(),
            Form::Named { groups } => {
                let assets = outlook
                    .filter(|_| !groups || setting.name() == "view")
                    .into_iter()
                    .flat_map(|outlook| outlook.assets.clone());
                let groups = outlook
                    .filter(|_| groups)
                    .into_iter()
                    .flat_map(|outlook| &outlook.styles.characteristics)
                    .flat_map(|one| one.levels.clone());
                groups.chain(assets).map(|name| name + "=").collect()
            }
            _ => Vec::new(),
        };
        let mut all = match purpose {
            Purpose::Open => {
                paths_from(typed).into_iter().chain(DEMOS.map(|(name, _)| name.into())).collect()
            }
            Purpose::Relocate(_) | Purpose::Export(_) => paths_from(typed),
            Purpose::Reopen(_, name) => crate::study::setting_named(name).map_or(Vec::new(), of_setting),
            Purpose::Edit(Row { target: Target::Setting(setting, _), .. }) => of_setting(*setting),
            Purpose::Edit(Row { target: Target::Option(option), .. }) => {
                option.values.iter().map(ToString::to_string).collect()
            }
            _ => Vec::new(),
        };
        all.retain(|completion| completion.to_lowercase().starts_with(&typed.to_lowercase()));
        all
    }

    fn submit(&mut self, purpose: &Purpose, text: &str) -> Result<()> {
        match purpose {
            Purpose::Open => self.open_data(&expanded(text))?,
            Purpose::Reopen(study, name) => self.begin(
                Session {
                    study: study.clone().set(crate::study::setting_named(name)?, text)?,
                    pins: Vec::new(),
                },
                None,
                None,
            ),
            Purpose::Relocate(old) => self.relocate(old, &expanded(text))?,
            Purpose::Edit(row) => {
                self.assign(row, &expanded(text))?;
                if let (Target::Setting(setting, None), Pane::Portfolio) = (&row.target, self.pane()) {
                    self.select_name(Region::WhatIf, &Row::of(*setting, Some(text)).label);
                }
            }
            Purpose::Filter(_) => {}
            Purpose::Export(export) if Path::new(&expanded(text)).exists() => {
                self.confirm_overwrite(*export, expanded(text).into())
            }
            Purpose::Export(export) => self.export(*export, expanded(text).into())?,
            Purpose::Pin if text.is_empty() => crate::error::refuse!("a scenario needs a name"),
            Purpose::Pin => self.change(self.session.clone().pinned(text)),
            Purpose::SaveAs => self.save_now(Some(text))?,
        }
        Ok(())
    }

    /// Puts a dialog back after its text has changed.
    fn retyped(&mut self, mut dialog: Dialog) {
        if let Body::Prompt { purpose, completions, untouched } = &mut dialog.body {
            (*completions, *untouched) = (self.completions(purpose, dialog.input.value()), false);
            if let Purpose::Filter(region) = purpose {
                self.place.filter =
                    Some((*region, dialog.input.value().to_string())).filter(|(_, text)| !text.is_empty());
            }
        }
        self.dialog = Some(Dialog { cursor: 0, ..dialog });
    }

    /// Pasted text is text: it goes into the open prompt, and is never taken for keys.
    pub fn paste(&mut self, text: &str) {
        let Some(mut dialog) = self.dialog.take() else {
            return self.say("pasted text goes into a prompt; o asks for a file");
        };
        if matches!(dialog.body, Body::Prompt { untouched: true, .. }) {
            dialog.input.reset();
        }
        for letter in printable(&text.trim().replace(['\r', '\n', '\t'], " ")).chars().take(4096) {
            dialog.input.handle(InputRequest::InsertChar(letter));
        }
        self.retyped(dialog);
    }

    fn pick(&mut self, dialog: &Dialog) -> Result<()> {
        let typed = dialog
            .input
            .value()
            .trim()
            .trim_start_matches('-')
            .split_once(' ')
            .filter(|(name, _)| crate::study::setting_named(name).is_ok() && self.pane() != Pane::Start);
        match (typed, dialog.matches().get(dialog.cursor)) {
            (Some((name, value)), None) => self.set(name, &expanded(value.trim())),
            (Some((name, value)), Some(_))
                if self.study().clone().set(crate::study::setting_named(name)?, value).is_ok() =>
            {
                self.set(name, &expanded(value.trim()))
            }
            (_, Some(item)) => self.choose(item.choice.clone()),
            (None, None) => {
                Err(crate::error::refused!("nothing matches {}", crate::text::excerpt(dialog.input.value())))
            }
        }
    }

    pub fn dialog_key(&mut self, key: KeyEvent) -> Result<()> {
        let Some(mut dialog) = self.dialog.take() else { return Ok(()) };
        let is_page = matches!(dialog.body, Body::Page(_));
        let movement = actions::bound(&actions::key_name(key), self.pane()).filter(|_| {
            is_page || matches!(key.code, KeyCode::Up | KeyCode::Down | KeyCode::PageUp | KeyCode::PageDown)
        });
        match (&dialog.body, key.code, movement) {
            (Body::Prompt { purpose: Purpose::Filter(_), .. }, KeyCode::Esc, _) => self.place.filter = None,
            (Body::Overwrite(export, path), KeyCode::Char('y' | 'Y'), _) => {
                self.export(*export, path.clone())?
            }
            (Body::Overwrite(..), ..) => self.say("nothing was written"),
            (_, KeyCode::Esc, _) => {}
            (.., Some(Action::Move(rows))) => {
                dialog.scroll(rows);
                self.dialog = Some(dialog);
            }
            (Body::Page(_), ..) => {}
            (Body::List(_), KeyCode::Enter, _) => self.pick(&dialog)?,
            (Body::Prompt { purpose, .. }, KeyCode::Enter, _) => {
                // After a mistake the prompt stays, with what was typed.
                self.submit(purpose, dialog.input.value().trim())
                    .inspect_err(|_| self.dialog = Some(dialog))?;
            }
            (Body::Prompt { completions, .. }, KeyCode::Tab, _) => {
                let completed =
                    common_start(completions).filter(|start| start.len() >= dialog.input.value().len());
                self.retyped(Dialog { input: completed.map_or(dialog.input, Input::new), ..dialog });
            }
            (body, code, _) => {
                if matches!((body, code), (Body::Prompt { untouched: true, .. }, KeyCode::Char(_)))
                    && !actions::key_name(key).starts_with("Ctrl")
                {
                    dialog.input.reset();
                }
                dialog.input.handle_event(&Event::Key(key));
                self.retyped(dialog);
            }
        }
        Ok(())
    }
}
