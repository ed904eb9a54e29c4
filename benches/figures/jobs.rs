//! What one process of a benchmark does. A job that is not a whole command reports its own time.

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use tensorfolio::Study;
use tensorfolio::bench::{Driver, forecaster};

use crate::terminal::Terminal;
use crate::{JOB, Outcome};

const SCREEN: (u16, u16) = (200, 50);

/// The median time of a step.
fn median_seconds(count: usize, mut step: impl FnMut(usize)) -> f64 {
    let timed = |number: usize| {
        let started = Instant::now();
        step(number);
        started.elapsed().as_secs_f64()
    };
    let mut times: Vec<f64> = (0..count).map(timed).collect();
    times.sort_by(f64::total_cmp);
    times[count / 2]
}

fn desk(data: &str) -> Outcome<Driver> {
    let study = Study::new().with("data", data)?.with("max-weight", "11%")?;
    Ok(Driver::open(study, Path::new("sessions"), SCREEN))
}

/// The slowest of the panes that show assets.
fn frame(data: &str) -> Outcome<f64> {
    let mut desk = desk(data)?;
    let pane = |key: &str| {
        desk.send(key);
        desk.settle();
        median_seconds(21, |_| _ = desk.draw())
    };
    Ok(["1", "2", "3", "4", "5"].map(pane).into_iter().fold(0.0, f64::max))
}

/// From a key that moves the cap to a frame with the new weights. No cap comes twice, so none is cached.
fn nudge(data: &str) -> Outcome<f64> {
    let mut desk = desk(data)?;
    desk.send("5");
    Ok(median_seconds(9, |_| {
        desk.send("←");
        desk.await_weights();
        desk.draw();
    }))
}

fn first_frame(data: &str) -> Outcome<f64> {
    let (program, folder, started) = (std::env::current_exe()?, std::env::current_dir()?, Instant::now());
    let terminal = Terminal::start(&program, &[JOB, data], &folder, SCREEN);
    terminal.wait_until(|screen| screen.contents().contains("Portfolio"));
    Ok(started.elapsed().as_secs_f64())
}

fn forecast(data: &str, model: &str) -> Outcome<f64> {
    let study = Study::new().with("data", data)?.with("model", model)?;
    let work = forecaster(&study)?;
    work()?;
    Ok(median_seconds(9, |_| _ = work()))
}

pub fn run(words: &[String]) -> Outcome<ExitCode> {
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let seconds = match words[..] {
        ["frame", data] => frame(data)?,
        ["nudge", data] => nudge(data)?,
        ["first-frame", data] => first_frame(data)?,
        ["from-fit", data, model] => forecast(data, model)?,
        ref command => return Ok(tensorfolio::run([&["tensorfolio"], command].concat())),
    };
    eprintln!("seconds {seconds}");
    Ok(ExitCode::SUCCESS)
}
