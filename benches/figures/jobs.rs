//! What one process of a benchmark does. A job that is not a whole command reports its own time.

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use tensorfolio::Study;
use tensorfolio::bench::{Driver, forecaster};

use crate::protocol::{JOB, Outcome, SECONDS};
use crate::terminal::Terminal;

/// Columns and rows.
const SCREEN: (u16, u16) = (200, 50);
/// The keys of the panes that show assets.
const ASSET_PANES: [&str; 5] = ["1", "2", "3", "4", "5"];
const PORTFOLIO_PANE: &str = "5";
/// How often a limit is tightened.
const STEPS: usize = 7;

/// The median time of `count` calls.
fn median_seconds(count: usize, mut work: impl FnMut()) -> f64 {
    let mut times = Vec::new();
    for _ in 0..count {
        let started = Instant::now();
        work();
        times.push(started.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    times[count / 2]
}

fn open_workstation(data: &str) -> Outcome<Driver> {
    let study = Study::new().with("data", data)?.with("max-weight", "11%")?;
    Ok(Driver::open(study, Path::new("sessions"), SCREEN))
}

/// The time to draw the slowest of the panes that show assets.
fn slowest_frame(data: &str) -> Outcome<f64> {
    let mut workstation = open_workstation(data)?;
    let mut slowest = 0.0_f64;
    for key in ASSET_PANES {
        workstation.send(key);
        workstation.settle();
        let seconds = median_seconds(21, || {
            workstation.draw();
        });
        slowest = slowest.max(seconds);
    }
    Ok(slowest)
}

/// From a key that moves the cap to a frame with the new weights. No cap comes twice, so none is cached.
fn nudge(data: &str) -> Outcome<f64> {
    let mut workstation = open_workstation(data)?;
    workstation.send(PORTFOLIO_PANE);
    Ok(median_seconds(9, || {
        workstation.send("←");
        workstation.await_weights();
        workstation.draw();
    }))
}

/// The same for any limit, which is tightened step by step. `words` are the limit, its first value and the step,
/// and then other settings as KEY=VALUE.
fn tighten(data: &str, words: &[&str]) -> Outcome<f64> {
    let [limit, first, step, others @ ..] = words else { return Err("too few words for a limit".into()) };
    let mut study = Study::new().with("data", data)?.with("calibrate", "off")?;
    for (key, value) in others.iter().filter_map(|setting| setting.split_once('=')) {
        study = study.with(key, value)?;
    }
    let first: f64 = first.parse()?;
    let step: f64 = step.parse()?;
    let mut studies = Vec::new();
    for count in 0..=STEPS {
        let value = first + step * count as f64;
        studies.push(study.clone().with(limit, &value.to_string())?);
    }
    let mut workstation = Driver::open(studies.remove(0), Path::new("sessions"), SCREEN);
    workstation.send(PORTFOLIO_PANE);
    Ok(median_seconds(STEPS, || {
        workstation.change(studies.remove(0));
        workstation.await_weights();
        workstation.draw();
    }))
}

/// From the start of the program to its first frame in a terminal.
fn first_frame(data: &str) -> Outcome<f64> {
    let program = std::env::current_exe()?;
    let folder = std::env::current_dir()?;
    let started = Instant::now();
    let terminal = Terminal::start(&program, &[JOB, data], &folder, SCREEN);
    terminal.wait_until(|screen| screen.contents().contains("Portfolio"));
    Ok(started.elapsed().as_secs_f64())
}

/// The time of one forecast from a model that is already fitted.
fn forecast_from_fit(data: &str, model: &str) -> Outcome<f64> {
    let study = Study::new().with("data", data)?.with("model", model)?;
    let forecast = forecaster(&study)?;
    // Any error shows here, so that the timed calls need not look for one.
    forecast()?;
    Ok(median_seconds(9, || drop(forecast())))
}

/// Runs a job that times itself, or else passes the words to the program as its command line.
pub fn run(words: &[String]) -> Outcome<ExitCode> {
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let seconds = match words[..] {
        ["frame", data] => slowest_frame(data)?,
        ["nudge", data] => nudge(data)?,
        ["tighten", data, ref limit @ ..] => tighten(data, limit)?,
        ["first-frame", data] => first_frame(data)?,
        ["from-fit", data, model] => forecast_from_fit(data, model)?,
        ref command => return Ok(tensorfolio::run([&["tensorfolio"], command].concat())),
    };
    eprintln!("{SECONDS}{seconds}");
    Ok(ExitCode::SUCCESS)
}
