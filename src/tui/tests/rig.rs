//! A workstation in a folder of its own.

use std::fs;
use std::path::PathBuf;

use chrono::Datelike;
use crossterm::event::{Event as Input, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use tempfile::TempDir;

use crate::files::session::{Store, Stored};
use crate::market::calendar::weekdays;
use crate::numeric::random::Random;
use crate::setting::{LimitKind, Setting};
use crate::study::Study;
use crate::tui::driver::Driver;
use crate::tui::event::Event;
use crate::tui::state::workspace::Workspace;

pub const MAX_WEIGHT: Setting = Setting::Limit(LimitKind::MaxWeight);

pub struct Rig {
    pub driver: Driver,
    root: TempDir,
}

#[track_caller]
pub fn assert_shows(screen: &str, text: &str) {
    assert!(screen.contains(text), "no “{text}” in:\n{screen}");
}

#[track_caller]
pub fn assert_lacks(screen: &str, text: &str) {
    assert!(!screen.contains(text), "“{text}” in:\n{screen}");
}

/// Asserts that some line holds these words in a row, whatever the blanks between them.
#[track_caller]
pub fn assert_row(screen: &str, words: &str) {
    let holds = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ").contains(words);
    assert!(screen.lines().any(holds), "no row “{words}” in:\n{screen}");
}

/// Two assets on dates whose day could be taken for a month.
pub fn prices(date_format: &str) -> String {
    let mut random = Random::new(1);
    let mut text = "date,日本株,B\n".to_string();
    for date in weekdays(400).into_iter().filter(|date| date.day() < 13) {
        text +=
            &format!("{},{},{}\n", date.format(date_format), 100.0 + random.normal(), 50.0 + random.normal());
    }
    text
}

const STOCKS: [&str; 5] = ["ALDER", "BIRCH", "CEDAR", "ELM", "FIR"];

/// Two years of closes of the [`STOCKS`], each more volatile than the one before.
pub fn closes() -> String {
    let mut random = Random::new(2);
    let mut prices = [100.0; STOCKS.len()];
    let mut text = format!("date,{}\n", STOCKS.join(","));
    for date in weekdays(500) {
        let market = random.normal();
        text += &date.to_string();
        for (place, price) in prices.iter_mut().enumerate() {
            *price *= 1.0005 + 0.005 * market + 0.004 * (2 + place) as f64 * random.normal();
            text += &format!(",{price:.2}");
        }
        text += "\n";
    }
    text
}

/// A broker's file, with most of the money in the most volatile stock.
pub const POSITIONS: &str = "Symbol,Quantity,Market Value\nALDER,100,10000\nCEDAR,200,20000\nFIR,700,70000\n";

/// The time that a solve took is the one thing that differs from run to run.
fn without_time(line: &str) -> String {
    let Some((before, rest)) = line.split_once(" solved in ") else { return line.into() };
    let (time, after) = rest.split_once(" ms ").unwrap_or(("", rest));
    format!("{before}{}{after}", "─".repeat(" solved in  ms ".len() + time.len()))
}

impl Rig {
    pub fn new(settings: &[(Setting, &str)]) -> Self {
        Self::with_files(settings, &[])
    }

    /// With some files in the folder that the start screen shows.
    pub fn with_files(settings: &[(Setting, &str)], files: &[(&str, &str)]) -> Self {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("work");
        fs::create_dir(&folder).unwrap();
        for (name, text) in files {
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let mut study = Study::new();
        for &(setting, value) in settings {
            study = study.set(setting, value).unwrap();
        }
        Self { driver: Driver::start(study, &folder.join("sessions"), (80, 24)), root }
    }

    pub fn styles() -> Self {
        Self::new(&[(Setting::Data, "demo:styles"), (Setting::To, "2022-09")])
    }

    pub fn currencies() -> Self {
        Self::new(&[(Setting::Data, "demo:fx"), (Setting::To, "2017")])
    }

    /// On [`closes`] and [`POSITIONS`].
    pub fn investor() -> Self {
        let mut rig = Self::new(&[]);
        rig.answer("o", &rig.file("closes.csv", &closes()));
        rig.answer("o", &rig.file("positions.csv", POSITIONS));
        rig
    }

    /// Turns the views until one with this title is on show.
    #[track_caller]
    pub fn turn_to(&mut self, title: &str) -> String {
        const MOST_VIEWS: usize = 20;
        for _ in 0..MOST_VIEWS {
            let screen = self.press("v");
            if screen.contains(&format!(" {title} (")) {
                return screen;
            }
        }
        panic!("no view “{title}” in:\n{}", self.screen());
    }

    /// Quits, and starts again without data.
    pub fn restart(&mut self) -> String {
        self.workspace().close().unwrap();
        self.driver = Driver::start(Study::new(), &self.folder().join("sessions"), (80, 24));
        self.screen()
    }

    pub fn workspace(&mut self) -> &mut Workspace {
        self.driver.app.workspace()
    }

    pub fn screen(&mut self) -> String {
        let buffer = self.driver.draw();
        let mut lines = Vec::new();
        for row in buffer.content.chunks(usize::from(buffer.area.width).max(1)) {
            let line: String = row.iter().map(|cell| cell.symbol()).collect();
            lines.push(without_time(line.trim_end()));
        }
        lines.join("\n")
    }

    /// Presses keys, and waits for the results of each.
    pub fn press(&mut self, keys: &str) -> String {
        for key in keys.split_whitespace() {
            self.driver.send(key);
            self.driver.settle();
        }
        self.screen()
    }

    /// Opens a prompt, and pastes into it.
    pub fn enter_text(&mut self, keys: &str, text: &str) -> String {
        self.press(keys);
        self.driver.app.handle(Event::Input(Input::Paste(text.into())));
        self.screen()
    }

    /// Opens a prompt, pastes into it, and presses Enter.
    pub fn answer(&mut self, keys: &str, text: &str) -> String {
        self.enter_text(keys, text);
        self.press("Enter")
    }

    /// Clicks where some text first shows.
    #[track_caller]
    pub fn click(&mut self, text: &str) -> String {
        let screen = self.screen();
        assert_shows(&screen, text);
        let (row, line) = screen.lines().enumerate().find(|(_, line)| line.contains(text)).unwrap();
        let column = line[..line.find(text).unwrap()].chars().count();
        let kind = MouseEventKind::Down(MouseButton::Left);
        let mouse =
            MouseEvent { kind, column: column as u16, row: row as u16, modifiers: KeyModifiers::NONE };
        self.driver.app.handle(Event::Input(Input::Mouse(mouse)));
        self.driver.settle();
        self.screen()
    }

    fn folder(&self) -> PathBuf {
        self.root.path().join("work")
    }

    pub fn path(&self, name: &str) -> String {
        self.folder().join(name).to_string_lossy().into()
    }

    /// Writes a file, and returns its path.
    pub fn file(&self, name: &str, text: &str) -> String {
        fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    pub fn study(&self) -> &Study {
        self.driver.app.desk().workspace.study()
    }

    pub fn setting(&self, setting: impl Into<Setting>) -> Option<&str> {
        self.study().value(setting)
    }

    pub fn weights(&self) -> Vec<f64> {
        self.driver.app.desk().workspace.results().solution.last().unwrap().allocation.weights.clone()
    }

    /// The cap on every weight, as a share.
    pub fn cap(&self) -> f64 {
        self.setting(MAX_WEIGHT).unwrap().trim_end_matches('%').parse::<f64>().unwrap() / 100.0
    }

    pub fn store(&self) -> Store {
        Store::at(&self.folder().join("sessions"))
    }

    pub fn stored(&self, session: &str) -> Stored {
        let (_, stored) = self.store().open(session).unwrap().unwrap();
        stored
    }
}
