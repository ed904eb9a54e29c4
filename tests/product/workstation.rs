use std::process::Command;

use crate::support::{BINARY, Sandbox};
use crate::terminal::Terminal;

const LEFT: &str = "\x1b[D";

fn start(sandbox: &Sandbox, arguments: &[&str]) -> Terminal {
    Terminal::start(BINARY.as_ref(), arguments, &sandbox.path(""), (80, 24))
}

fn assert_restored(terminal: &mut Terminal) {
    assert!(terminal.child.wait().unwrap().success());
    terminal.wait_until(|screen| {
        !screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste()
    });
    assert_eq!(terminal.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    let modes = format!("{:?}", terminal.master.get_termios().unwrap().local_flags);
    assert!(modes.contains("ICANON") && modes.contains("ECHO "), "{modes}");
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
    assert_restored(&mut terminal);

    let weights: Vec<f64> = sandbox
        .read("weights.csv")
        .lines()
        .skip(1)
        .map(|line| line.split(',').nth(1).unwrap().parse().unwrap())
        .collect();
    assert!(
        weights.len() == 24
            && (weights.iter().sum::<f64>() - 1.0).abs() < 1e-12
            && weights.iter().copied().fold(0.0, f64::max) == 0.06
    );
    let mut again = start(&sandbox, &["--resume"]);
    again.press("", "6.00%");
    again.press("\x03", "Saved");
    assert_restored(&mut again);
}

#[test]
fn a_termination_signal_saves_and_restores_the_terminal() {
    let sandbox = Sandbox::new();
    let mut terminal = start(&sandbox, &["demo:fx", "--max-weight", "20%"]);
    terminal.press("", "solved in");
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill {}", terminal.child.process_id().unwrap())])
            .status()
            .unwrap()
            .success()
    );
    assert_restored(&mut terminal);
    assert_eq!(sandbox.json("sessions")["sessions"][0]["settings"]["max-weight"][0], "20%");
}
