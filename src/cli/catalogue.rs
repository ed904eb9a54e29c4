//! The commands that list things: models, sessions and shell completions.

use clap::ArgMatches;
use serde_json::{Value, json};

use super::output::{Page, Part, print};
use crate::error::Result;
use crate::files::session::{Listing, Store};
use crate::models::registry::{Declared, Entry, MODELS};
use crate::study::session::{Session, describe};
use crate::table::Table;

pub fn completions(matches: &ArgMatches) -> Result<()> {
    let mut script = Vec::new();
    if let Some(&shell) = matches.get_one::<clap_complete::Shell>("shell") {
        clap_complete::generate(shell, &mut super::arguments::command(), "tensorfolio", &mut script);
    }
    print(|out| out.write_all(&script))
}

fn model_as_json(entry: &Entry) -> Value {
    let option = |option: &Declared| json!({ "key": option.key, "default": option.values[0], "examples": option.values[1..], "help": option.help });
    json!({ "name": entry.name, "summary": entry.summary, "options": entry.options.iter().map(option).collect::<Value>() })
}

fn model_as_text(entry: &Entry) -> Part {
    let options = entry.options.iter().map(|option| {
        format!("\n    {:<24} {}", format!("{}={}", option.key, option.values[0]), option.help)
    });
    Part::Line(format!("{:<12} {}{}", entry.name, entry.summary, options.collect::<String>()))
}

pub fn models() -> Page {
    Page::of(
        MODELS,
        |models| Ok(json!({ "models": models.iter().map(model_as_json).collect::<Value>() })),
        |models| {
            Ok(Table::default()
                .text("model", models.iter().map(|entry| entry.name))
                .text("summary", models.iter().map(|entry| entry.summary)))
        },
        Some(|models| models.iter().map(model_as_text).collect()),
    )
}

fn saved(listing: &Listing) -> String {
    chrono::DateTime::<chrono::Local>::from(listing.saved).format("%Y-%m-%d %H:%M").to_string()
}

fn session_table(listings: &[Listing]) -> Table {
    Table::default()
        .text("session", listings.iter().map(|listing| &listing.name))
        .text("saved", listings.iter().map(saved))
        .text("study", listings.iter().map(describe))
}

pub fn sessions() -> Result<Page> {
    let as_json = |listing: &Listing| match listing
        .stored
        .clone()
        .and_then(|stored| Session::from_stored(&stored).map(|_| stored))
    {
        Ok(stored) => {
            let weights: serde_json::Map<String, Value> =
                stored.weights.iter().map(|(asset, weight)| (asset.clone(), json!(weight))).collect();
            let scenarios: Vec<&String> = stored.pins.iter().map(|pin| &pin.name).collect();
            json!({ "name": listing.name, "saved": saved(listing), "settings": stored.settings, "scenarios": scenarios, "weights": weights })
        }
        Err(error) => json!({ "name": listing.name, "saved": saved(listing), "error": error.to_string() }),
    };
    let listings = Store::of_user()?.list();
    Ok(Page::of(
        (listings.iter().map(as_json).collect::<Value>(), listings),
        |(sessions, _)| Ok(json!({ "sessions": sessions })),
        |(_, listings)| Ok(session_table(listings)),
        Some(|(_, listings)| {
            vec![if listings.is_empty() {
                Part::Line("No sessions yet; the workstation saves one as you work.".into())
            } else {
                Part::Table(session_table(listings))
            }]
        }),
    ))
}
