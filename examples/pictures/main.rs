//! Renders the pictures in docs/pictures from the running program: `cargo run --release --example pictures`.

mod svg;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/product/terminal.rs"]
mod terminal;

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use terminal::Terminal;

const SIZE: (u16, u16) = (120, 32);
const OPENING: [&str; 5] = ["demo:styles", "--max-weight", "12%", "--group-cap", "Health=35%"];

/// Each picture's name, the keys that lead to it from the one before, and some text that shows when it is ready.
const SCENES: [(&str, &str, &str); 5] = [
    ("", "5", "at cap"),
    ("", "p\r", "pin1"),
    ("portfolio", "\x1b[D\x1b[D\x1b[D", "9%"),
    ("forecast", "4", "Correlation"),
    ("backtest", "6r", "equal weight"),
];

fn await_stillness(terminal: &Terminal) {
    let mut before = String::new();
    while std::mem::replace(&mut before, terminal.screen().contents()) != before {
        std::thread::sleep(Duration::from_millis(1500));
    }
}

fn main() -> std::io::Result<ExitCode> {
    // With arguments, this is the program itself.
    if std::env::args_os().len() > 1 {
        return Ok(tensorfolio::run(std::env::args_os()));
    }
    let (config, pictures) =
        (tempfile::tempdir()?, Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/pictures"));
    std::fs::create_dir_all(&pictures)?;
    let mut terminal = Terminal::start(&std::env::current_exe()?, &OPENING, config.path(), SIZE);
    terminal.press("", "Portfolio");
    for (name, keys, awaited) in SCENES {
        terminal.press(keys, awaited);
        await_stillness(&terminal);
        if !name.is_empty() {
            std::fs::write(pictures.join(format!("{name}.svg")), svg::render(&terminal.screen(), SIZE))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
