//! The lists that the workstation offers, and what a choice from one does.

use super::actions::{self, Action, BINDINGS};
use super::app::App;
use super::dialog::{Choice, Item};
use super::forms::Row;
use super::panes::Pane;
use crate::error::{Result, refuse};
use crate::models::registry;
use crate::setting::Setting;
use crate::study::backtest::contestants;
use crate::study::session::Session;
use crate::study::settings::Form;
use crate::study::views::GLOSSARY;

impl App {
    pub fn rivals(&self) -> Vec<String> {
        let all = self
            .results
            .dataset
            .last()
            .map(|dataset| contestants(&self.study().plan().unwrap_or_default(), dataset.history()));
        all.unwrap_or_default().iter().skip(1).map(ToString::to_string).collect()
    }

    pub fn model_items(&self, ticked: impl Fn(&str) -> bool, choice: fn(String) -> Choice) -> Vec<Item> {
        let usable = registry::MODELS.iter().filter(|entry| self.obstacle(entry.name).is_none());
        usable
            .map(|entry| {
                Item::new(
                    &format!("{}{}", entry.name, if ticked(entry.name) { " ✓" } else { "" }),
                    entry.summary,
                    choice(entry.name.into()),
                )
            })
            .collect()
    }

    pub fn offer_pins(&mut self, title: &str, choice: fn(String) -> Choice) -> Result<()> {
        if self.session.pins.is_empty() {
            refuse!("no scenario is pinned yet; {} pins this one", actions::key_of(Action::Pin));
        }
        self.offer(
            title,
            self.session
                .pins
                .iter()
                .map(|pin| Item::new(&pin.name, &pin.study.summary(), choice(pin.name.clone())))
                .collect(),
        );
        Ok(())
    }

    pub fn palette(&mut self) {
        let has_data = self.pane() != Pane::Start;
        let bindings = BINDINGS.iter().filter(|binding| {
            !matches!(binding.action, Action::Move(_) | Action::Adjust(_) | Action::Palette)
                && (has_data || binding.action.works_without_data())
        });
        let actions = bindings.map(|binding| {
            Item::new(binding.keys[0], binding.help, Choice::Action(binding.action, binding.pane))
        });
        self.offer(
            "Any action or setting; or type one, as in: max-weight 5%",
            actions.chain(Setting::all().into_iter().filter(|_| has_data).map(Item::of_setting)).collect(),
        );
    }

    pub fn help(&mut self) {
        let keys = |own: bool| {
            actions::available(self.pane())
                .filter(move |binding| binding.pane.is_some() == own)
                .map(|binding| (binding.keys.join(" "), binding.help.to_string()))
        };
        let heading = |title: &str| [(String::new(), title.to_string())];
        let mut lines: Vec<(String, String)> =
            heading(&format!("{}: {}", self.pane().title(), self.pane().purpose()))
                .into_iter()
                .chain(keys(true))
                .collect();
        lines.extend(heading("Everywhere").into_iter().chain(keys(false)));
        lines.extend(
            heading("Terms")
                .into_iter()
                .chain(GLOSSARY.iter().map(|(term, meaning)| ((*term).into(), (*meaning).into()))),
        );
        self.read("Help (G jumps to the terms)", lines);
    }

    /// Carries out what was picked from a list.
    pub fn choose(&mut self, choice: Choice) -> Result<()> {
        match choice {
            Choice::Action(action, pane) => {
                pane.into_iter().for_each(|pane| self.place.pane = pane);
                self.perform(action)?;
            }
            Choice::Setting(setting) if setting.definition().form == Form::Switch => {
                self.nudge(&Row::of(setting, self.study().value(setting.clone())), 1)?
            }
            Choice::Setting(setting) => self.edit(Row::of(
                setting,
                self.study().value(setting.clone()).filter(|_| !setting.definition().form.repeats()),
            )),
            Choice::Data(path) => self.open_data(&path)?,
            Choice::Session(name) => self.open_session(&name)?,
            Choice::Export(export) => self.ask_where(export)?,
            Choice::Difference(model) => {
                self.display.rival = Some(model);
                self.describe_forecast();
            }
            Choice::Restore(name) => self.change_study(self.session.pin(&name)?.study.clone()),
            Choice::Unpin(name) => self.change(Session {
                study: self.study().clone(),
                pins: self.session.pins.iter().filter(|pin| pin.name != name).cloned().collect(),
            }),
            Choice::Rival(model) => {
                let (same, mut rivals): (Vec<String>, Vec<String>) =
                    self.rivals().into_iter().partition(|rival| *rival == model);
                rivals.extend(same.is_empty().then_some(model));
                rivals.extend(rivals.is_empty().then(|| "none".into()));
                self.change_study(rivals.iter().try_fold(
                    self.study().clone().without(crate::setting::Setting::Compare),
                    |study, rival| study.set(crate::setting::Setting::Compare, rival),
                )?);
                self.run_backtest(None);
            }
        }
        Ok(())
    }
}
