//! Times every figure of docs/benchmarks.md, at its own size and at ten times that.
//!
//! `cargo bench --features bench [-- WORD…]` runs the cases whose names hold one of the words. Those on real
//! data need `TENSORFOLIO_DATA`. Each run is a process of its own, so that its peak memory can be told.

mod cases;
mod inputs;
mod jobs;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/product/terminal.rs"]
mod terminal;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use cases::{CASES, Case};
use inputs::Inputs;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// Marks the run of one job, in a process of its own.
const JOB: &str = "--job";
/// A case is repeated until it has run five times or this long.
const ENOUGH: Duration = Duration::from_secs(4);

struct Cost {
    seconds: f64,
    megabytes: f64,
}

/// Linux alone tells it.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.trim().trim_end_matches(" kB").parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn run_once(job: &str, folder: &Path) -> Outcome<Cost> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg(JOB).args(job.split_whitespace()).current_dir(folder).env("XDG_CONFIG_HOME", folder);
    let started = Instant::now();
    let output = command.stdout(Stdio::null()).output()?;
    let (whole, said) = (started.elapsed().as_secs_f64(), String::from_utf8(output.stderr)?);
    if !output.status.success() {
        return Err(format!("{job}: {said}").into());
    }
    let figure = |name: &str| said.lines().find_map(|line| line.strip_prefix(name)?.parse().ok());
    Ok(Cost {
        seconds: figure("seconds ").unwrap_or(whole),
        megabytes: figure("megabytes ").unwrap_or(f64::NAN),
    })
}

/// The quickest of a few runs.
fn measure(case: &Case, times: usize) -> Outcome<Option<Cost>> {
    let inputs = Inputs::new(times)?;
    if (case.prepare)(&inputs)?.is_none() {
        return Ok(None);
    }
    let (started, mut runs) = (Instant::now(), Vec::new());
    while runs.len() < 5 && started.elapsed() < ENOUGH {
        runs.push(run_once(case.job, inputs.folder())?);
    }
    Ok(runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)))
}

fn shown(cost: &Cost) -> String {
    let Cost { seconds, megabytes } = cost;
    match () {
        () if *seconds < 0.01 => format!("{:.1} ms, {megabytes:.0} MB", 1e3 * seconds),
        () if *seconds < 1.0 => format!("{:.0} ms, {megabytes:.0} MB", 1e3 * seconds),
        () => format!("{seconds:.1} s, {megabytes:.0} MB"),
    }
}

fn main() -> Outcome<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.first().is_some_and(|first| first == JOB) {
        let code = jobs::run(&arguments[1..])?;
        peak_megabytes().inspect(|peak| eprintln!("megabytes {peak}"));
        return Ok(code);
    }
    let words: Vec<&String> = arguments.iter().filter(|word| !word.starts_with('-')).collect();
    println!("| Case | Aim | Measured | Ten times the | Measured | Growth |\n|---|---|---|---|---|---|");
    for case in
        CASES.iter().filter(|case| words.is_empty() || words.iter().any(|word| case.name.contains(*word)))
    {
        let Case { name, aim, grows, .. } = case;
        match measure(case, 1)?.zip(measure(case, 10)?) {
            Some((small, large)) => println!(
                "| {name} | {aim} | {} | {grows} | {} | {:.1}× |",
                shown(&small),
                shown(&large),
                large.seconds / small.seconds
            ),
            None => println!("| {name} | {aim} | needs TENSORFOLIO_DATA | | | |"),
        }
    }
    Ok(ExitCode::SUCCESS)
}
