//! The dialogs that belong to no pane: the palette, the help, the notes, and those that open and save.

use super::boxes::painter::note_mark;
use super::commands::{BoxCommand, COMMANDS, Command, PANE_KEYS};
use super::desk::Desk;
use super::dialogs::page::{Page, Paragraph};
use super::dialogs::picker::{Item, Picker};
use super::dialogs::prompt::Prompt;
use super::keys::Binding;
use super::request::{Destination, Request};
use super::setting_dialogs::{setting_item, typed_order};
use super::state::workspace::{Feedback, Offer, Workspace};
use super::state::{editing, paths};
use super::widgets::theme::Theme;
use crate::error::{Result, refuse};
use crate::files::load::DEMOS;
use crate::message::{Face, Message};
use crate::note::{Severity, tally};
use crate::setting::Setting;
use crate::study::session::describe;
use crate::study::views::GLOSSARY;

/// The commands that mean something now.
pub fn available_commands(workspace: &Workspace) -> impl Iterator<Item = &'static Binding<Command>> {
    COMMANDS.iter().filter(|binding| workspace.has_data() || !binding.action.needs_data())
}

fn show_pane_help(title: &str) -> String {
    format!("Show the {title} pane")
}

/// Every action and setting, to be found by name.
pub fn palette(desk: &Desk) -> Request {
    let mut items = Vec::new();
    for (pane, tab) in desk.tabs.iter().enumerate() {
        for Binding { keys, help, .. } in tab.keys() {
            items.push(Item::new(keys[0], help, Request::Pane { pane, key: Some(keys[0]) }));
        }
    }
    for binding in available_commands(&desk.workspace) {
        if !matches!(
            binding.action,
            Command::Palette | Command::InBox(BoxCommand::Move(_) | BoxCommand::Adjust(_))
        ) {
            items.push(Item::new(binding.keys[0], binding.help, Request::Command(binding.action)));
        }
    }
    if !desk.workspace.has_data() {
        return Request::show(Picker::new("Any action", items));
    }
    for ((pane, tab), key) in desk.tabs.iter().enumerate().zip(PANE_KEYS) {
        items.push(Item::new(key, &show_pane_help(tab.title()), Request::Pane { pane, key: None }));
    }
    items.extend(Setting::all().into_iter().map(setting_item));
    let picker = Picker::new("Any action or setting; or type one, as in: max-weight 5%", items);
    Request::show(picker.taking_orders(typed_order))
}

fn key_paragraph<Action>(binding: &Binding<Action>) -> Paragraph {
    Paragraph::defining(&binding.keys.join(" "), binding.help)
}

/// The keys of the pane on show, those that work everywhere, and the glossary.
pub fn help(desk: &Desk) -> Request {
    let tab = desk.tab();
    let mut paragraphs = vec![Paragraph::heading(&format!("{}: {}", tab.title(), tab.purpose()))];
    paragraphs.extend(tab.keys().iter().map(key_paragraph));
    paragraphs.push(Paragraph::heading("Everywhere"));
    paragraphs.extend(available_commands(&desk.workspace).map(key_paragraph));
    if desk.workspace.has_data() {
        let panes = desk.tabs.iter().zip(PANE_KEYS);
        paragraphs.extend(panes.map(|(tab, key)| Paragraph::defining(key, &show_pane_help(tab.title()))));
    }
    paragraphs.push(Paragraph::heading("Terms"));
    paragraphs.extend(GLOSSARY.iter().map(|(term, meaning)| Paragraph::defining(term, meaning)));
    Request::show(Page::new("Help (G jumps to the terms)", paragraphs))
}

fn error_paragraph(message: &Message) -> Paragraph {
    Paragraph { term: "✗".into(), text: message.text(Face::Screen).into(), term_style: Theme::error }
}

/// Every error and note in full, the gravest first.
pub fn notes(workspace: &Workspace) -> Request {
    let mut paragraphs = Vec::new();
    match &workspace.feedback {
        Some(Feedback::Complaint(message)) => paragraphs.push(error_paragraph(message)),
        Some(Feedback::Remark(text)) => paragraphs.push(Paragraph::defining("›", text)),
        None => {}
    }
    if let Some(failure) = &workspace.evaluator.failure {
        paragraphs.push(error_paragraph(&failure.message()));
    }
    let notes = workspace.notes();
    for note in &notes {
        let term_style = if note.severity == Severity::Warning { Theme::warning } else { Theme::faint };
        let text = note.text(Face::Screen).into();
        paragraphs.push(Paragraph { term: note_mark(note.severity).into(), text, term_style });
    }
    if paragraphs.is_empty() {
        paragraphs.push(Paragraph::heading("There are none."));
    }
    Request::show(Page::new(&tally(&notes), paragraphs))
}

/// Asks for data to open.
pub fn open() -> Request {
    let answer = |typed: &str| Request::Open(Destination::Data(paths::expanded(typed)));
    let suggest = |typed: &str| {
        paths::completions(typed).into_iter().chain(DEMOS.map(|(name, _)| name.into())).collect()
    };
    Request::show(
        Prompt::new(
            "Open data",
            "A file, a folder of files, or a demo. A file of positions becomes the holdings",
            answer,
        )
        .suggesting(suggest),
    )
}

/// A list of the stored sessions.
pub fn sessions(workspace: &Workspace) -> Request {
    let mut items = Vec::new();
    for listing in workspace.sessions.list() {
        let request = Request::Open(Destination::Session(listing.name.clone()));
        items.push(Item::new(&listing.name, &describe(&listing), request));
    }
    Request::show(Picker::new("Open a saved session", items))
}

/// Asks for a name to save the session under.
pub fn save_as(workspace: &Workspace) -> Request {
    let save = |name: &str| {
        let name = name.to_string();
        Request::change(move |workspace| {
            workspace.sessions.rename(&name)?;
            workspace.save()
        })
    };
    let prompt = Prompt::new("Save the session as", "Letters, digits, dashes, dots and underscores", save);
    Request::show(prompt.with_text(&workspace.sessions.name(workspace.session())))
}

/// Asks for text that rows must hold.
pub fn filter() -> Request {
    Request::show(Prompt::new("Filter the rows", "", |text| Request::Filter(text.into())).live())
}

/// Takes what is on offer.
pub fn take_offer(workspace: &mut Workspace) -> Result<Request> {
    match workspace.offer() {
        Some(Offer::Session { name, .. }) => Ok(Request::Open(Destination::Session(name))),
        Some(Offer::Styles(path)) => {
            editing::set(workspace, Setting::Styles, &path)?;
            Ok(Request::Nothing)
        }
        None => refuse!("nothing is on offer"),
    }
}
