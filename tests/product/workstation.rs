//! The workstation in a pseudo-terminal: a whole job, and every way of ending or stopping.

use std::process::Command;

use approx::assert_abs_diff_eq;

use crate::investor;
use crate::support::{BINARY, Sandbox};
use crate::terminal::Terminal;

const LEFT: &str = "\x1b[D";
const RIGHT: &str = "\x1b[C";
const UP: &str = "\x1b[A";
const CTRL_C: &str = "\x03";
const CTRL_Z: &str = "\x1a";
const SIZE: (u16, u16) = (80, 24);

fn start(sandbox: &Sandbox, arguments: &[&str]) -> Terminal {
    Terminal::start(BINARY.as_ref(), arguments, &sandbox.path(""), SIZE)
}

/// A terminal with a shell that controls jobs, in which the workstation runs.
struct Job {
    terminal: Terminal,
    process_id: String,
}

impl Job {
    fn start(sandbox: &Sandbox) -> Self {
        let script = format!("ulimit -c 0\necho $$ > pid\nexec '{BINARY}' demo:fx --max-weight 20%\n");
        sandbox.write("job.sh", &script);
        let mut terminal = Terminal::start("sh".as_ref(), &["-i"], &sandbox.path(""), SIZE);
        terminal.press("sh job.sh\n", "solved in");
        Self { terminal, process_id: sandbox.read("pid").trim().into() }
    }

    fn signal(&self, name: &str) {
        let status = Command::new("sh").args(["-c", &format!("kill -s {name} {}", self.process_id)]).status();
        assert!(status.unwrap().success());
    }

    /// Has the shell run a command, which shows that it reads the terminal again.
    fn await_shell(&mut self) {
        self.terminal.press("echo $((6000 + 789))\n", "6789");
    }

    fn continue_and_quit(&mut self) {
        self.terminal.press("fg\n", "");
        self.terminal.wait_until(vt100::Screen::alternate_screen);
        self.terminal.wait_until(|_| !is_cooked(&self.terminal));
        self.terminal.press(LEFT, "19%");
        self.terminal.press("q", "Saved");
        await_restored(&self.terminal);
    }
}

/// Whether the terminal echoes, and hands over whole lines.
fn is_cooked(terminal: &Terminal) -> bool {
    let flags = format!("{:?}", terminal.master.get_termios().unwrap().local_flags);
    ["ICANON", "ECHO "].iter().all(|flag| flags.contains(flag))
}

fn await_screen_restored(terminal: &Terminal) {
    terminal.wait_until(|screen| !screen.alternate_screen());
    terminal.wait_until(|screen| !screen.hide_cursor());
    assert_eq!(terminal.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
}

fn await_restored(terminal: &Terminal) {
    await_screen_restored(terminal);
    terminal.wait_until(|screen| !screen.bracketed_paste());
    terminal.wait_until(|_| is_cooked(terminal));
}

fn assert_ends_well(terminal: &mut Terminal) {
    assert!(terminal.child.wait().unwrap().success());
    assert!(is_cooked(terminal));
    await_restored(terminal);
}

/// The keys in the first column of the walk-through's table, as a terminal sends them.
fn keys_of_the_walkthrough() -> Vec<String> {
    let rows = include_str!("../../docs/walkthrough.md").lines().filter(|line| line.starts_with("| `"));
    let sent = |key: &str| match key {
        "←" => LEFT.to_string(),
        "→" => RIGHT.into(),
        "↑" => UP.into(),
        "Enter" => "\r".into(),
        letter => letter.into(),
    };
    let cells = rows.map(|row| row.split('|').nth(1).unwrap());
    cells.flat_map(str::split_whitespace).map(|key| sent(key.trim_matches('`'))).collect()
}

#[test]
fn in_ten_keys_an_investor_sees_their_risk_sets_a_cap_and_a_horizon_and_has_trades_and_a_report() {
    let sandbox = Sandbox::new();
    sandbox.write("closes.csv", &investor::closes());
    sandbox.write("positions.csv", investor::POSITIONS);
    let mut terminal = start(&sandbox, &["closes.csv", "positions.csv"]);
    terminal.press("", "of the risk in your holdings");

    let keys = keys_of_the_walkthrough();
    assert_eq!(keys.len(), 10);
    let awaited = [
        "at cap",
        "at cap",
        "at cap",
        "▸horizon",
        "VaR 95% 5 days",
        "VaR 95% 21 days",
        "> trades.csv",
        "wrote trades.csv",
        "> report.html",
        "wrote report.html",
    ];
    for (key, text) in keys.iter().zip(awaited) {
        terminal.press(key, text);
    }
    terminal.press("q", "Saved");
    assert_ends_well(&mut terminal);

    let settings = &sandbox.json("sessions")["sessions"][0]["settings"];
    assert_eq!(settings["horizon"][0], "month");
    let cap: f64 = settings["max-weight"][0].as_str().unwrap().trim_end_matches('%').parse().unwrap();
    let trades = sandbox.read("trades.csv");
    assert!(trades.starts_with("asset,held,target,trade,shares,"), "{trades}");
    let targets = trades.lines().skip(1).map(|line| line.split(',').nth(2).unwrap().parse::<f64>().unwrap());
    // The cap was set on a day's portfolio, and need not bind on a month's.
    let largest = targets.fold(0.0, f64::max);
    assert!((cap / 100.0 - 0.05..=cap / 100.0).contains(&largest), "{largest} under a cap of {cap}%");
    assert!(sandbox.read("report.html").contains("of the risk in your holdings"));
}

#[test]
fn from_the_start_to_an_export_and_back_to_the_same_session() {
    let sandbox = Sandbox::new();
    let mut terminal = start(&sandbox, &[]);
    terminal.press("", "demo:styles");
    assert!(terminal.screen().alternate_screen());
    terminal.press("\r", "solved in");
    terminal.press("2s", "Search of mlr-har");
    terminal.press("3", "mlr-har:ranks=");
    terminal.press("4", "Correlation");
    terminal.press("5:max-weight 7%\r", "7.00%");
    terminal.press(LEFT, "6.00%");
    terminal.press("e\r", "wrote weights.csv");
    terminal.press("q", "--session demo-styles");
    assert_ends_well(&mut terminal);

    let file = sandbox.read("weights.csv");
    let weights: Vec<f64> =
        file.lines().skip(1).map(|line| line.split(',').nth(1).unwrap().parse().unwrap()).collect();
    assert_eq!(weights.len(), 24);
    assert_abs_diff_eq!(weights.iter().sum::<f64>(), 1.0, epsilon = 1e-12);
    assert_eq!(weights.iter().copied().fold(0.0, f64::max), 0.06);

    let mut again = start(&sandbox, &["--resume"]);
    again.press("", "6.00%");
    again.press(CTRL_C, "Saved");
    assert_ends_well(&mut again);
}

#[test]
fn a_signal_to_end_saves_and_restores_the_terminal() {
    for signal in ["TERM", "QUIT", "INT", "HUP"] {
        let sandbox = Sandbox::new();
        let mut terminal = start(&sandbox, &["demo:fx", "--max-weight", "20%"]);
        terminal.press("", "solved in");
        let process_id = terminal.child.process_id().unwrap().to_string();
        let mut job = Job { terminal, process_id };
        job.signal(signal);
        assert_ends_well(&mut job.terminal);
        assert_eq!(sandbox.json("sessions")["sessions"][0]["settings"]["max-weight"][0], "20%", "{signal}");
    }
}

/// A failed allocation ends in SIGABRT, and the kernel's answer to a lack of memory is SIGKILL.
#[test]
fn the_terminal_is_restored_after_an_abort_or_a_kill() {
    for signal in ["ABRT", "KILL"] {
        let sandbox = Sandbox::new();
        let mut job = Job::start(&sandbox);
        job.signal(signal);
        job.terminal.press("", "was killed, or ran out of memory");
        await_restored(&job.terminal);
        job.await_shell();
    }
}

#[test]
fn a_stop_by_key_or_from_outside_gives_the_terminal_back_until_it_continues() {
    let stops: [fn(&mut Job); 2] = [|job| job.terminal.press(CTRL_Z, ""), |job| job.signal("TSTP")];
    for stop in stops {
        let sandbox = Sandbox::new();
        let mut job = Job::start(&sandbox);
        stop(&mut job);
        job.terminal.press("", "Stopped");
        await_screen_restored(&job.terminal);
        job.await_shell();
        job.continue_and_quit();
    }
}

#[test]
fn after_a_stop_that_cannot_be_caught_it_takes_the_terminal_again() {
    let sandbox = Sandbox::new();
    let mut job = Job::start(&sandbox);
    job.signal("STOP");
    job.terminal.press("", "Stopped");
    // As most shells do, and as a user would otherwise.
    job.terminal.press("stty sane; printf '\\033[?1049l'\n", "");
    job.terminal.wait_until(|screen| !screen.alternate_screen());
    job.continue_and_quit();
}
