//! `models` and `sessions`: the commands that list things.

use chrono::{DateTime, Local};
use serde_json::{Value, json};

use crate::cli::output::{Output, Page, Part};
use crate::error::Result;
use crate::files::session::{Listing, Store, Stored};
use crate::models::registry::{Declared, Entry, MODELS};
use crate::study::session::{Session, describe};
use crate::table::Table;

struct Models;

/// Lists the models and their options.
pub fn models() -> Page {
    Page::of(Models)
}

fn option_json(option: &Declared) -> Value {
    json!({ "key": option.key, "default": option.values[0], "examples": option.values[1..], "help": option.help })
}

fn model_json(entry: &Entry) -> Value {
    let options: Value = entry.options.iter().map(option_json).collect();
    json!({ "name": entry.name, "summary": entry.summary, "options": options })
}

fn model_text(entry: &Entry) -> Part {
    let mut text = format!("{:<12} {}", entry.name, entry.summary);
    for option in entry.options {
        let default = format!("{}={}", option.key, option.values[0]);
        text += &format!("\n    {default:<24} {}", option.help);
    }
    Part::Line(text)
}

impl Output for Models {
    fn json(&self) -> Value {
        json!({ "models": MODELS.iter().map(model_json).collect::<Value>() })
    }

    fn table(&self) -> Result<Table> {
        let table = Table::default().text("model", MODELS.iter().map(|entry| entry.name));
        Ok(table.text("summary", MODELS.iter().map(|entry| entry.summary)))
    }

    fn text(&self) -> Option<Vec<Part>> {
        Some(MODELS.iter().map(model_text).collect())
    }
}

struct Sessions {
    listings: Vec<Listing>,
}

/// Lists the saved sessions, the latest first.
pub fn sessions() -> Result<Page> {
    Ok(Page::of(Sessions { listings: Store::of_user()?.list() }))
}

fn saved_at(listing: &Listing) -> String {
    DateTime::<Local>::from(listing.saved).format("%Y-%m-%d %H:%M").to_string()
}

/// What the session's file holds, if this version can use all of it.
fn usable(listing: &Listing) -> Result<Stored> {
    let stored = listing.stored.clone()?;
    Session::from_stored(&stored)?;
    Ok(stored)
}

fn session_json(listing: &Listing) -> Value {
    let mut json = json!({ "name": listing.name, "saved": saved_at(listing) });
    match usable(listing) {
        Ok(stored) => {
            json["settings"] = json!(stored.settings);
            json["scenarios"] = stored.pins.into_iter().map(|pin| pin.name).collect();
            json["weights"] = stored.weights.into_iter().collect();
        }
        Err(error) => json["error"] = error.to_string().into(),
    }
    json
}

impl Output for Sessions {
    fn json(&self) -> Value {
        json!({ "sessions": self.listings.iter().map(session_json).collect::<Value>() })
    }

    fn table(&self) -> Result<Table> {
        Ok(Table::default()
            .text("session", self.listings.iter().map(|listing| &listing.name))
            .text("saved", self.listings.iter().map(saved_at))
            .text("study", self.listings.iter().map(describe)))
    }

    fn text(&self) -> Option<Vec<Part>> {
        if self.listings.is_empty() {
            return Some(vec![Part::Line("No sessions yet; the workstation saves one as you work.".into())]);
        }
        Some(vec![Part::Table(self.table().ok()?)])
    }
}
