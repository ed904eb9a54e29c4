//! Renders the pictures in docs/pictures from the running program: `cargo run --release --example pictures`.

mod svg;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/product/terminal.rs"]
mod terminal;

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use terminal::Terminal;

/// Columns and rows.
const SIZE: (u16, u16) = (120, 32);
const ARGUMENTS: [&str; 5] = ["demo:styles", "--max-weight", "12%", "--group-cap", "Health=35%"];
/// A screen that stays the same for this long is finished.
const STILL_FOR: Duration = Duration::from_millis(1500);

/// One step of the tour through the program.
struct Scene {
    /// The keys that lead to it from the one before.
    keys: &'static str,
    /// Text that shows when it is ready.
    awaited: &'static str,
    /// The name of its picture, if one is taken.
    picture: Option<&'static str>,
}

const THREE_TIMES_LEFT: &str = "\x1b[D\x1b[D\x1b[D";
const SCENES: [Scene; 5] = [
    Scene { keys: "5", awaited: "at cap", picture: None },
    Scene { keys: "p\r", awaited: "pin1", picture: None },
    Scene { keys: THREE_TIMES_LEFT, awaited: "9%", picture: Some("portfolio") },
    Scene { keys: "4", awaited: "Correlation", picture: Some("forecast") },
    Scene { keys: "6r", awaited: "equal weight", picture: Some("backtest") },
];

fn await_stillness(terminal: &Terminal) {
    loop {
        let before = terminal.screen().contents();
        std::thread::sleep(STILL_FOR);
        if terminal.screen().contents() == before {
            return;
        }
    }
}

fn main() -> std::io::Result<ExitCode> {
    // With arguments, this is the program itself.
    if std::env::args_os().len() > 1 {
        return Ok(tensorfolio::run(std::env::args_os()));
    }
    let config = tempfile::tempdir()?;
    let pictures = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/pictures");
    std::fs::create_dir_all(&pictures)?;

    let mut terminal = Terminal::start(&std::env::current_exe()?, &ARGUMENTS, config.path(), SIZE);
    terminal.press("", "Portfolio");
    for scene in SCENES {
        terminal.press(scene.keys, scene.awaited);
        await_stillness(&terminal);
        if let Some(name) = scene.picture {
            std::fs::write(pictures.join(format!("{name}.svg")), svg::render(&terminal.screen(), SIZE))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
