use crossterm::event::{Event as Input, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::style::Color;
use tempfile::TempDir;

use super::actions::{self, BINDINGS};
use super::app::Event;
use super::driver::Driver;
use super::jobs::Lane;
use super::panes::{PANES, Pane};
use super::theme::Theme;
use crate::files::session::Store;
use crate::numeric::random::Random;
use crate::study::Study;

struct Desk {
    driver: Driver,
    folder: TempDir,
}

impl Desk {
    fn new(settings: &[(&str, &str)]) -> Self {
        let (folder, study) = (
            tempfile::tempdir().unwrap(),
            settings.iter().fold(Study::new(), |study, (name, value)| {
                study.set(crate::study::setting_named(name).unwrap(), value).unwrap()
            }),
        );
        Self { driver: Driver::open(study, &folder.path().join("sessions"), (80, 24)), folder }
    }

    fn styles() -> Self {
        Self::new(&[("data", "demo:styles"), ("to", "2022-09")])
    }

    fn currencies() -> Self {
        Self::new(&[("data", "demo:fx"), ("to", "2017")])
    }

    fn screen(&mut self) -> String {
        let buffer = self.driver.draw();
        let line = |row: &[ratatui::buffer::Cell]| row.iter().map(|cell| cell.symbol()).collect::<String>();
        // The time that a solve took is the one thing that differs from run to run.
        let steady = |line: String| line.split("solved in").next().unwrap().trim_end().to_string();
        buffer
            .content
            .chunks(usize::from(buffer.area.width).max(1))
            .map(line)
            .map(steady)
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn press(&mut self, keys: &str) -> String {
        for key in keys.split_whitespace() {
            self.driver.send(key);
            self.driver.settle();
        }
        self.screen()
    }

    /// Opens a prompt, pastes into it, and presses Enter.
    fn answer(&mut self, keys: &str, text: &str) -> String {
        self.press(keys);
        self.driver.app.handle(Event::Input(Input::Paste(text.into())));
        self.press("Enter")
    }

    fn file(&self, name: &str, text: &str) -> String {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    fn path(&self, name: &str) -> String {
        self.folder.path().join(name).to_string_lossy().into()
    }

    fn setting(&self, name: &str) -> Option<&str> {
        self.driver.app.study().value(crate::study::setting_named(name).unwrap())
    }

    fn weights(&self) -> Vec<f64> {
        self.driver.app.results.solution().unwrap().allocation.weights.clone()
    }

    fn store(&self) -> Store {
        Store::at(&self.folder.path().join("sessions"))
    }

    fn stored(&self, session: &str, setting: &str) -> Vec<String> {
        self.store().open(session).unwrap().unwrap().1.settings.get(setting).cloned().unwrap_or_default()
    }
}

fn prices(dates: &str) -> String {
    let mut random = Random::new(1);
    let row = |date: chrono::NaiveDate| {
        format!("{},{},{}\n", date.format(dates), 100.0 + random.normal(), 50.0 + random.normal())
    };
    "date,日本株,B\n".to_string()
        + &crate::market::calendar::weekdays(400)
            .into_iter()
            .filter(|date| chrono::Datelike::day(date) < 13)
            .map(row)
            .collect::<String>()
}

#[test]
fn every_pane_looks_as_it_should() {
    let mut desk = Desk::styles();
    desk.driver.app.theme = Theme::Plain;
    insta::assert_snapshot!("start", Desk::new(&[]).screen());
    for (name, keys) in [
        ("portfolio", "← ← p Enter ← ←"),
        ("data", "1 ↓ v"),
        ("model", "2 s"),
        ("fit", "3 v"),
        ("forecast", "4 ↓ → →"),
        ("backtest", "6"),
        ("help", "?"),
    ] {
        insta::assert_snapshot!(name, desk.press(keys));
    }
}

#[test]
fn one_key_gives_a_demos_weights_and_says_that_it_is_simulated() {
    let screen = Desk::new(&[]).press("Enter");
    assert!(
        screen.contains("[5 Portfolio]") && screen.contains("█") && screen.contains("(simulated)"),
        "{screen}"
    );
}

#[test]
fn the_weights_follow_the_cap_and_undo_and_redo_retrace_it() {
    let mut desk = Desk::currencies();
    let free = desk.weights();
    desk.press("← ← ←");
    let (capped, cap) = (desk.weights(), desk.driver.app.study().plan().unwrap().mandate.max_weight.unwrap());
    assert!(capped.contains(&cap) && free.iter().any(|&weight| weight > cap + 0.02));
    desk.press("u u u");
    assert_eq!(desk.weights(), free);
    desk.press("Ctrl-r Ctrl-r Ctrl-r");
    assert_eq!(desk.weights(), capped);
}

#[test]
fn an_impossible_limit_keeps_the_last_portfolio_and_the_saved_session_and_can_be_mended() {
    let mut desk = Desk::currencies();
    desk.answer(":", "max-weight 10%");
    let good = desk.weights();
    let screen = desk.answer(":", "max-weight 5%");
    assert!(
        screen.contains("60%")
            && screen.contains("8.34%")
            && screen.contains("last good")
            && desk.weights() == good,
        "{screen}"
    );
    desk.press("Ctrl-s");
    assert_eq!(desk.stored("demo-fx", "max-weight"), ["10%"]);
    assert!(desk.answer("e", &desk.path("stale.csv")).contains("nothing was written"));
    assert!(!desk.press("Esc f").contains('✗') && desk.setting("max-weight") == Some("8.34%"));
}

#[test]
fn a_weight_can_be_locked_overwritten_and_kept_out() {
    let mut desk = Desk::currencies();
    assert!(desk.press("w L").contains("locked"));
    desk.answer("Enter", "7%");
    let asset = crate::study::subject(desk.setting("lock").unwrap()).to_string();
    assert!(desk.weights().contains(&0.07));
    desk.press("→");
    assert_eq!(desk.setting("lock"), Some(format!("{asset}=8%").as_str()));
    assert!(desk.press("L x").contains(" out") && desk.setting("lock") == Some(&format!("{asset}=0%")));
}

#[test]
fn what_ifs_are_added_compared_and_saved() {
    let mut desk = Desk::styles();
    desk.answer("p", "base");
    assert!(desk.answer("a g r o u p - c a p Enter", "Health=5%").contains("group-cap Health"));
    assert!(desk.answer(":", "replay 2022-03..2022-04").contains("re-optimised"));
    desk.press("V V");
    assert!(["Scenarios", "under a stress"].iter().all(|part| desk.screen().contains(part)));
    desk.press("Ctrl-s");
    assert_eq!(desk.store().open("demo-styles").unwrap().unwrap().1.pins[0].name, "base");
    desk.press("P Enter");
    assert_eq!(desk.setting("replay"), None);
}

#[test]
fn an_export_asks_before_it_overwrites() {
    let mut desk = Desk::currencies();
    let path = desk.file("weights.csv", "precious");
    assert!(desk.answer("e", &path).contains("Overwrite"));
    desk.press("n");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "precious");
    desk.answer("e", &path);
    assert!(
        desk.press("y").contains("wrote")
            && std::fs::read_to_string(&path).unwrap().starts_with("asset,weight,")
    );
}

#[test]
fn a_bad_file_leaves_the_session_as_it_was() {
    let mut desk = Desk::currencies();
    desk.press("←");
    let (study, weights) = (desk.driver.app.study().clone(), desk.weights());
    for (path, complaint) in [
        (desk.path("absent.csv"), "no such file"),
        (desk.file("empty.csv", ""), "empty"),
        (desk.file("short.csv", "A\n1\n-1\n2\n"), "12 days"),
    ] {
        assert!(desk.answer("Esc o", &path).replace("\n ", " ").contains(complaint), "{}", desk.screen());
        assert!(*desk.driver.app.study() == study && desk.weights() == weights);
    }
}

#[test]
fn an_ambiguous_file_asks_for_the_setting_that_settles_it() {
    let mut desk = Desk::new(&[]);
    assert!(desk.answer("o", &desk.file("p.csv", &prices("%d/%m/%Y"))).contains("date-order: Whether"));
    assert!(desk.answer("", "dmy").contains("2 assets"));
}

#[test]
fn a_session_whose_data_has_moved_and_changed_opens_and_says_so() {
    let mut desk = Desk::new(&[]);
    desk.answer("o", &desk.file("p.csv", &prices("%F")));
    desk.press("5 ←");
    desk.answer("o", "demo:fx");
    std::fs::remove_file(desk.path("p.csv")).unwrap();
    let screen = desk.press("O p Enter");
    assert!(screen.contains("Where is it") && screen.contains("now?"), "{screen}");
    let screen = desk.answer("", &desk.file("moved.csv", &prices("%F").replace("B\n", "C\n")));
    assert!(
        screen.contains("has changed") && desk.setting("max-weight").is_some() && desk.weights().len() == 2,
        "{screen}"
    );
}

#[test]
fn a_file_that_is_read_or_opened_again_shows_nothing_of_its_old_contents() {
    let mut desk = Desk::new(&[]);
    let table = |names: &str| format!("{names}\n{}", "10,20\n11,19\n12,21\n".repeat(30));
    let path = desk.file("p.csv", &table("OLD,B"));
    assert!(desk.answer("o", &path).contains("OLD"));
    desk.driver.send("4 : h o r i z o n Space 2 Enter");
    desk.file("p.csv", &table("NEW,B"));
    let screen = desk.press("R");
    assert!(screen.contains("NEW") && !screen.contains("OLD"), "{screen}");
    desk.file("p.csv", &table("LAST,B"));
    assert!(desk.answer("o", &path).contains("LAST"));
}

#[test]
fn a_folder_that_cannot_be_written_is_reported_and_the_work_goes_on() {
    let mut desk = Desk::currencies();
    desk.file("sessions", "a file stands where the folder should be");
    assert!(desk.press("Ctrl-s").contains("cannot save sessions in"));
    assert!(desk.press("←").contains("at cap") && desk.driver.app.close().is_err());
}

#[test]
fn a_panic_in_a_worker_is_an_error_and_the_session_goes_on() {
    let mut desk = Desk::currencies();
    let study = desk.driver.app.study().clone();
    desk.driver.app.jobs.submit(Lane::Main, study, |_, _, _| panic!("a planted fault"));
    desk.driver.settle();
    assert!(desk.screen().contains("internal error: a planted fault"));
    assert!(desk.press("←").contains("at cap"));
}

#[test]
fn keys_answer_while_a_fit_runs_and_escape_cancels_it() {
    let mut desk = Desk::styles();
    desk.driver.app.set("model", "mlr-ft-har:search=grid,max-rank=20").unwrap();
    desk.driver.send("3");
    assert!(desk.screen().contains("Fitting mlr-ft-har"));
    assert!(desk.press("Esc").contains("cancelled"));
    assert!(desk.press("u").contains("converged"));
}

#[test]
fn a_held_key_solves_only_its_first_and_last_value() {
    let mut desk = Desk::currencies();
    let solves = std::sync::Arc::new(std::sync::atomic::AtomicUsize::new(0));
    for _ in 0..50 {
        let solves = solves.clone();
        desk.driver.app.jobs.submit(Lane::Main, Study::new(), move |_, _, _| {
            solves.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            Ok(())
        });
    }
    desk.driver.settle();
    assert_eq!(solves.load(std::sync::atomic::Ordering::Relaxed), 2);
    desk.driver.send("← ← ← ← ← ←");
    desk.driver.await_weights();
    assert!(desk.weights().contains(&desk.driver.app.study().plan().unwrap().mandate.max_weight.unwrap()));
}

#[test]
fn rows_of_the_search_and_of_the_league_can_be_taken_as_the_model() {
    let mut desk = Desk::styles();
    desk.press("2 s w w ↓ Enter");
    assert!(desk.setting("model").unwrap().starts_with("mlr-har:ranks=") && desk.screen().contains("BIC"));
    desk.press("6 / e w m a Enter a");
    assert_eq!(desk.setting("model"), Some("ewma"));
}

#[test]
fn the_data_and_forecast_panes_answer_their_keys() {
    let mut desk = Desk::currencies();
    assert!(desk.press("1 Space").contains("excluded") && desk.weights().len() == 11);
    assert!(desk.press("2").contains("✗ needs realized variances"));
    assert!(desk.press("4 c s ↓").contains("Covariance, %² a year; assets by cluster"));
    assert!(desk.press("d e w m a Enter +").contains("less that of ewma"));
    assert!(desk.press("w →").contains("next 2 days"));
}

#[test]
fn the_mouse_picks_tabs_and_rows_unless_it_is_off() {
    let mut desk = Desk::currencies();
    let click = |desk: &mut Desk, column, row| {
        desk.screen();
        desk.driver.app.handle(Event::Input(Input::Mouse(MouseEvent {
            kind: MouseEventKind::Down(MouseButton::Left),
            column,
            row,
            modifiers: KeyModifiers::NONE,
        })));
    };
    click(&mut desk, 3, 0);
    click(&mut desk, 5, 5);
    assert!(desk.screen().contains("▸GBP"));
    desk.press("Ctrl-t");
    click(&mut desk, 12, 0);
    assert_eq!(desk.driver.app.pane(), Pane::Data);
}

#[test]
fn no_key_is_bound_twice_and_without_colour_there_is_none() {
    for pane in PANES {
        assert!(actions::available(pane).all(|binding| binding.keys.iter().all(|key| actions::bound(
            key, pane
        ) == Some(
            binding.action
        ))));
    }
    let mut desk = Desk::styles();
    desk.driver.app.theme = Theme::Plain;
    for keys in ["1", "2 s", "3", "4", "+", "5", "6", ":"] {
        desk.press(keys);
        assert!(
            desk.driver.draw().content.iter().all(|cell| cell.fg == Color::Reset && cell.bg == Color::Reset),
            "{keys}"
        );
    }
}

#[test]
fn no_keys_at_any_size_cause_a_panic() {
    let keys: Vec<&str> = BINDINGS
        .iter()
        .map(|binding| binding.keys[0])
        .filter(|key| !["e", "E", "o"].contains(key))
        .chain(["Enter", "Esc", "Esc", "w", "v", "↓", "→"])
        .collect();
    let mut random = Random::new(5);
    let mut wide = Desk::new(&[]);
    wide.answer("o", &wide.file("p.csv", &prices("%F")));
    let variances =
        (0..90).map(|_| format!("{},{}\n", random.normal().exp(), random.normal().exp())).collect::<String>();
    let mut alone = Desk::new(&[]);
    alone.answer("o", &alone.file("v.csv", &format!("A,B\n{variances}")));
    for mut desk in [
        Desk::new(&[
            ("data", "demo:styles"),
            ("to", "2022-05"),
            ("assets", "TECH-SV,TECH-SG,BANKS-SV,BANKS-SG"),
        ]),
        wide,
        alone,
    ] {
        for step in 0..1500 {
            let (width, height) = if step % 5 == 0 {
                (random.below(90), random.below(30))
            } else {
                (80 + random.below(3).pow(4) * 9, 24 + random.below(3).pow(3) * 5)
            };
            desk.driver.resize(width as u16, height as u16);
            let screen = desk.press(keys[random.below(keys.len())]);
            assert!(!screen.contains("internal error"), "{screen}");
        }
    }
}
