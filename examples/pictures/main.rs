//! Renders the pictures in docs/pictures from the running program: `cargo run --release --example pictures`.

#[path = "../../tests/product/investor.rs"]
mod investor;
mod svg;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/product/terminal.rs"]
mod terminal;

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use terminal::Terminal;

/// Columns and rows.
const SIZE: (u16, u16) = (120, 36);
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

/// One run of the program.
struct Tour {
    arguments: &'static [&'static str],
    scenes: &'static [Scene],
}

const TOURS: [Tour; 2] = [
    Tour {
        arguments: &["closes.csv", "positions.csv", "--horizon", "month", "--max-weight", "20%"],
        scenes: &[
            Scene { keys: "", awaited: "Risk is corrected", picture: Some("portfolio") },
            Scene { keys: ":cost 0.1\r6", awaited: "yardstick", picture: Some("backtest") },
        ],
    },
    Tour {
        arguments: &["demo:styles"],
        scenes: &[Scene { keys: "4", awaited: "Correlation", picture: Some("forecast") }],
    },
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

    std::fs::write(config.path().join("closes.csv"), investor::closes())?;
    std::fs::write(config.path().join("positions.csv"), investor::POSITIONS)?;

    for tour in TOURS {
        let mut terminal = Terminal::start(&std::env::current_exe()?, tour.arguments, config.path(), SIZE);
        terminal.press("", "solved in");
        for scene in tour.scenes {
            terminal.press(scene.keys, scene.awaited);
            await_stillness(&terminal);
            if let Some(name) = scene.picture {
                std::fs::write(pictures.join(format!("{name}.svg")), svg::render(&terminal.screen(), SIZE))?;
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}
