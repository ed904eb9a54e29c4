//! Times every figure of docs/benchmarks.md, at its own size and at ten times that.
//!
//! `cargo bench --features bench [-- WORD…]` runs the cases whose names hold one of the words. Those on real
//! data need `TENSORFOLIO_DATA`. Each run is a process of its own, so that its peak memory can be told.

mod cases;
mod inputs;
mod jobs;
mod protocol;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/product/terminal.rs"]
mod terminal;

use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use cases::{CASES, Case};
use inputs::{Inputs, NoRealData};
use protocol::{JOB, MEGABYTES, Outcome, SECONDS};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A case is repeated until it has run this often or this long.
const ENOUGH_RUNS: usize = 5;
const ENOUGH_TIME: Duration = Duration::from_secs(4);

/// What one run took.
struct Cost {
    seconds: f64,
    /// NaN where the system does not tell.
    megabytes: f64,
}

impl Display for Cost {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Self { seconds, megabytes } = *self;
        let milliseconds = 1e3 * seconds;
        if milliseconds < 10.0 {
            write!(out, "{milliseconds:.1} ms, {megabytes:.0} MB")
        } else if seconds < 1.0 {
            write!(out, "{milliseconds:.0} ms, {megabytes:.0} MB")
        } else {
            write!(out, "{seconds:.1} s, {megabytes:.0} MB")
        }
    }
}

/// This process's peak resident memory. Linux alone tells it.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: f64 = peak.trim().trim_end_matches(" kB").parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}

fn run_once(job: &str, folder: &Path) -> Outcome<Cost> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg(JOB).args(job.split_whitespace()).current_dir(folder).env("XDG_CONFIG_HOME", folder);
    let started = Instant::now();
    let output = command.stdout(Stdio::null()).output()?;
    let whole_time = started.elapsed().as_secs_f64();

    let report = String::from_utf8(output.stderr)?;
    if !output.status.success() {
        return Err(format!("{job}: {report}").into());
    }
    let figure = |label: &str| report.lines().find_map(|line| line.strip_prefix(label)?.parse().ok());
    Ok(Cost {
        seconds: figure(SECONDS).unwrap_or(whole_time),
        megabytes: figure(MEGABYTES).unwrap_or(f64::NAN),
    })
}

/// The quickest of a few runs, at this multiple of the case's size.
fn measure(case: &Case, multiple: usize) -> Outcome<Cost> {
    let inputs = Inputs::new(multiple)?;
    (case.prepare)(&inputs)?;
    let started = Instant::now();
    let mut quickest = run_once(case.job, inputs.folder())?;
    for _ in 1..ENOUGH_RUNS {
        if started.elapsed() >= ENOUGH_TIME {
            break;
        }
        let cost = run_once(case.job, inputs.folder())?;
        if cost.seconds < quickest.seconds {
            quickest = cost;
        }
    }
    Ok(quickest)
}

/// Measures the case at both sizes, and gives its row of the Markdown table.
fn table_row(case: &Case) -> Outcome<String> {
    let Case { name, aim, grows, .. } = case;
    let small = match measure(case, 1) {
        Ok(cost) => cost,
        Err(error) if error.is::<NoRealData>() => return Ok(format!("| {name} | {aim} | {error} | | | |")),
        Err(error) => return Err(error),
    };
    let large = measure(case, 10)?;
    let growth = large.seconds / small.seconds;
    Ok(format!("| {name} | {aim} | {small} | {grows} | {large} | {growth:.1}× |"))
}

fn main() -> Outcome<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [first, job @ ..] = &arguments[..]
        && first == JOB
    {
        let code = jobs::run(job)?;
        if let Some(peak) = peak_megabytes() {
            eprintln!("{MEGABYTES}{peak}");
        }
        return Ok(code);
    }

    let words: Vec<&String> = arguments.iter().filter(|word| !word.starts_with('-')).collect();
    println!("| Case | Aim | Measured | Ten times the | Measured | Growth |\n|---|---|---|---|---|---|");
    for case in CASES {
        if words.is_empty() || words.iter().any(|word| case.name.contains(*word)) {
            println!("{}", table_row(case)?);
        }
    }
    Ok(ExitCode::SUCCESS)
}
