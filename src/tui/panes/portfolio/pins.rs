//! The dialogs that pin a scenario, go back to one, and remove one.

use crate::error::{Result, refuse};
use crate::study::session::{Pin, Session};
use crate::tui::dialogs::picker::{Item, Picker};
use crate::tui::dialogs::prompt::Prompt;
use crate::tui::request::Request;
use crate::tui::state::workspace::Workspace;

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

/// Asks for a name to pin the study under.
pub fn pin(workspace: &Workspace) -> Request {
    let pins = &workspace.session().pins;
    let mut names = (pins.len() + 1..).map(|number| format!("pin{number}"));
    let name = names.find(|name| pins.iter().all(|pin| pin.name != *name)).unwrap_or_default();
    let prompt =
        Prompt::new("Pin this scenario", "A name for the settings as they stand, to compare with", pin_as);
    Request::show(prompt.with_text(&name))
}

/// Offers the pinned scenarios, to go back to one.
pub fn restore(workspace: &Workspace) -> Result<Request> {
    pick_pin(workspace, "Go back to a pinned scenario", |workspace, pin| {
        workspace.change_study(pin.study);
    })
}

/// Offers the pinned scenarios, to remove one.
pub fn unpin(workspace: &Workspace) -> Result<Request> {
    pick_pin(workspace, "Remove a pinned scenario", |workspace, pin| {
        let Session { study, mut pins } = workspace.session().clone();
        pins.retain(|other| *other != pin);
        workspace.change(Session { study, pins });
    })
}
