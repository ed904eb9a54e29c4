//! What each action does.

use std::sync::Arc;

use super::actions::Action;
use super::app::{App, Wish};
use super::dialog::{Choice, Item, Purpose};
use super::evaluation::Results;
use super::exports::Export;
use super::forms::{Row, Target};
use super::jobs::Lane;
use super::navigation::Region;
use super::panes::{self, PANES, Pane};
use crate::error::{Result, refuse, refused};
use crate::models::{Spec, registry};
use crate::setting::Setting;
use crate::study::session::describe;
use crate::study::settings::Stage;

use crate::text::trimmed;

impl Action {
    /// Whether it means anything before there is data.
    pub fn works_without_data(self) -> bool {
        matches!(
            self,
            Self::Move(_)
                | Self::Enter
                | Self::Open
                | Self::Sessions
                | Self::Help
                | Self::Palette
                | Self::Filter
                | Self::Back
                | Self::Mouse
                | Self::Suspend
                | Self::Quit
        )
    }
}

impl App {
    pub fn perform(&mut self, action: Action) -> Result<()> {
        if self.pane() == Pane::Start && !action.works_without_data() {
            refuse!("open some data first: choose a row and press Enter");
        }
        match action {
            Action::Show(pane) => self.show(pane),
            Action::CyclePane(steps) => {
                self.show(PANES[(self.pane() as i32 - 1 + steps).rem_euclid(PANES.len() as i32) as usize])
            }
            Action::Move(rows) => self.move_cursor(rows, 0),
            Action::Adjust(steps) => self.adjust(steps)?,
            Action::Enter => self.enter()?,
            Action::Clear => match self.selected_form_row() {
                Some(row) => self.reset(&row)?,
                None if self.region() == Region::Weights => self
                    .selected_weight()
                    .and_then(|(asset, _)| self.toggle("lock", &asset, &format!("{asset}=0%")))?,
                None => {}
            },
            Action::Back => self.back(),
            Action::Focus => self.place.cycle_focus(),
            Action::CycleView(steps) => self.place.cycle_view(steps),
            Action::Zoom => self.place.zoomed ^= true,
            Action::Filter => self.ask("Filter the rows", "", Purpose::Filter(self.region())),
            Action::Palette => self.palette(),
            Action::Help => self.help(),
            Action::Notes => {
                self.read("Notes", self.notes().into_iter().map(|note| ("•".into(), note)).collect())
            }
            Action::Open => self.ask("Open a file, a folder, demo:styles or demo:fx", "", Purpose::Open),
            Action::Sessions => {
                self.keeper.refresh();
                let items = self.keeper.recent.iter().map(|listing| {
                    Item::new(&listing.name, &describe(listing), Choice::Session(listing.name.clone()))
                });
                self.offer("Open a session", items.collect());
            }
            Action::Reload => {
                (self.pipeline, self.results) = (Arc::default(), Results::default());
                self.keeper.forget_files();
                self.jobs.abandon();
                self.evaluate();
            }
            Action::CycleModel(steps) => self.cycle_model(steps)?,
            Action::Export => self.ask_where(Export::usual(self.pane()))?,
            Action::ExportAny => self.offer(
                "Export",
                Export::ALL
                    .map(|(export, name, about)| Item::new(name, about, Choice::Export(export)))
                    .into(),
            ),
            Action::Undo => self.travel(true)?,
            Action::Redo => self.travel(false)?,
            Action::Mend => self.mend()?,
            Action::Save => self.save_now(None)?,
            Action::SaveAs => self.ask("Save the session as", &self.session_name(), Purpose::SaveAs),
            Action::Mouse => {
                (self.mouse, self.wish) = (!self.mouse, Some(Wish::Mouse));
                self.say(if self.mouse {
                    "the mouse is on"
                } else {
                    "the mouse is off, so the terminal can select text"
                });
            }
            Action::Suspend => self.wish = Some(Wish::Suspend),
            Action::Quit => self.wish = Some(Wish::Quit),
            Action::Include => self.include()?,
            Action::Search => self.search()?,
            Action::Refit if self.results.outlook.current(self.study()).is_some() => {
                self.say("the fit is up to date")
            }
            Action::Refit => self.evaluate(),
            Action::Correlation => self.display.covariances ^= true,
            Action::Order => self.display.cycle_order(),
            Action::Numbers => self.display.numbers ^= true,
            Action::Difference if self.display.rival.take().is_some() => self.describe_forecast(),
            Action::Difference => {
                self.offer("Show the difference to", self.model_items(|_| false, Choice::Difference))
            }
            Action::AddLimit => self.offer(
                "Add",
                Setting::all()
                    .into_iter()
                    .filter(|setting| {
                        setting.definition().stage == Stage::Portfolio || setting.name() == "mean"
                    })
                    .map(Item::of_setting)
                    .collect(),
            ),
            Action::Lock => self
                .selected_weight()
                .and_then(|(asset, weight)| self.toggle("lock", &asset, &format!("{asset}={weight}")))?,
            Action::Opinion => self
                .selected_weight()
                .and_then(|(asset, _)| self.ask_setting("view", &format!("{asset}=")))?,
            Action::Pin => {
                self.ask("Pin this scenario as", &format!("pin{}", self.session.pins.len() + 1), Purpose::Pin)
            }
            Action::Restore => self.offer_pins("Go back to", Choice::Restore)?,
            Action::Unpin => self.offer_pins("Remove", Choice::Unpin)?,
            Action::RunBacktest => self.run_backtest(None),
            Action::ChooseRivals => {
                let rivals = self.rivals();
                self.offer(
                    "Add or take out",
                    self.model_items(|name| rivals.iter().any(|rival| rival == name), Choice::Rival),
                );
            }
            Action::Adopt => self.adopt()?,
        }
        Ok(())
    }

    fn show(&mut self, pane: Pane) {
        (self.place.pane, self.place.zoomed) = (pane, false);
        if pane == Pane::Backtest
            && self.results.trial.last().is_none()
            && self.jobs.running(Lane::Backtest).is_none()
        {
            self.run_backtest(None);
        }
    }

    fn back(&mut self) {
        let lanes = if self.pane() == Pane::Backtest {
            [Lane::Backtest, Lane::Main]
        } else {
            [Lane::Main, Lane::Backtest]
        };
        let regions = self.pane().regions();
        let left_something = self.place.filter.take_if(|(region, _)| regions.contains(region)).is_some()
            || std::mem::take(&mut self.place.zoomed);
        if let Some(lane) =
            lanes.into_iter().find(|&lane| !left_something && self.jobs.running(lane).is_some())
        {
            self.jobs.cancel(lane);
        }
    }

    /// The asset under the cursor among the weights, and its weight as it would be typed.
    fn selected_weight(&mut self) -> Result<(String, String)> {
        let asset =
            self.selected_name(Region::Weights).ok_or_else(|| refused!("there are no weights yet"))?;
        self.place.focus_on(Region::Weights);
        let weight = |solution: &crate::study::solution::Solution| {
            Some(
                solution.allocation.weights
                    [crate::market::find_asset(&solution.what_if.forecast.assets, &asset).ok()?],
            )
        };
        let locked = self
            .study()
            .values(crate::setting::LimitKind::Lock)
            .iter()
            .find_map(|lock| lock.strip_prefix(&format!("{asset}=")).map(String::from));
        let weight = locked.unwrap_or_else(|| {
            format!("{}%", trimmed(100.0 * self.results.solution().and_then(weight).unwrap_or(0.0), 2))
        });
        Ok((asset, weight))
    }

    fn adjust(&mut self, steps: i32) -> Result<()> {
        match self.selected_form_row() {
            Some(row) => self.nudge(&row, steps)?,
            None if self.region() == Region::Weights => {
                let (asset, weight) = self.selected_weight()?;
                self.nudge(
                    &Row::of(crate::study::setting_named("lock")?, Some(&format!("{asset}={weight}"))),
                    steps,
                )?;
            }
            None => self.move_cursor(0, steps),
        }
        Ok(())
    }

    fn enter(&mut self) -> Result<()> {
        match (self.selected_form_row(), self.region(), self.selected(self.region())) {
            (Some(Row { target: Target::Add, .. }), ..) => self.perform(Action::AddLimit)?,
            (Some(row), ..) => self.edit(row),
            (_, Region::Menu, Some(row)) => self.choose(panes::start::items(self).swap_remove(row).choice)?,
            (_, Region::Assets, _) => self.include()?,
            (_, Region::Models, Some(row)) => match self.obstacle(registry::MODELS[row].name) {
                Some(obstacle) => refuse!("{} {obstacle}", registry::MODELS[row].name),
                None => self.set("model", registry::MODELS[row].name)?,
            },
            (_, Region::Search, Some(row)) => {
                let spec = panes::model::search(self)
                    .map(|(spec, candidates)| spec.pinned(&candidates[row].options));
                spec.map_or(Ok(()), |spec| self.set("model", &spec.to_string()))?;
            }
            (_, Region::Weights, _) => self
                .selected_weight()
                .and_then(|(asset, _)| self.ask_setting("lock", &format!("{asset}=")))?,
            (_, Region::League, _) => self.adopt()?,
            _ => {}
        }
        Ok(())
    }

    pub fn edit(&mut self, row: Row) {
        let example = if let Target::Setting(setting, _) = row.target {
            setting.definition().placeholder
        } else {
            "VALUE"
        };
        self.ask(&format!("{} ({example}): {}", row.label, row.help), &row.typed(), Purpose::Edit(row));
    }

    fn ask_setting(&mut self, name: &str, start: &str) -> Result<()> {
        let setting = crate::study::setting_named(name)?;
        self.ask(
            &format!("{name} ({}): {}", setting.definition().placeholder, setting.definition().help),
            start,
            Purpose::Edit(Row::of(setting, None)),
        );
        Ok(())
    }

    fn include(&mut self) -> Result<()> {
        let asset = self.selected_name(Region::Assets).ok_or_else(|| refused!("there are no assets yet"))?;
        let outside = !self.study().values(crate::setting::Setting::Assets).is_empty()
            && !self
                .study()
                .values(crate::setting::Setting::Assets)
                .iter()
                .any(|name| name.eq_ignore_ascii_case(&asset));
        self.toggle(if outside { "assets" } else { "exclude" }, &asset, &asset)
    }

    /// Searches the model under the cursor, or the study's own when the cursor is elsewhere or on it.
    fn search(&mut self) -> Result<()> {
        let pointed = self
            .selected_name(Region::Models)
            .filter(|name| self.region() == Region::Models && *name != self.model().name && name != "auto");
        let spec = registry::searching(&pointed.map_or(self.model(), |name| Spec::named(&name)))?;
        if let Some(obstacle) = self.obstacle(&spec.name) {
            refuse!("{} {obstacle}", spec.name);
        }
        self.select_name(Region::Models, &spec.name);
        self.set("model", &spec.to_string())
    }

    fn adopt(&mut self) -> Result<()> {
        let model = self.selected_name(Region::League).filter(|name| name != crate::backtest::YARDSTICK);
        let model = model.ok_or_else(|| {
            refused!("select a model's row first; equal weight is an objective in the Portfolio pane")
        })?;
        self.set("model", &model)?;
        self.say(format!("the model is now {model}"));
        Ok(())
    }
}
