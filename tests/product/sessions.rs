//! Sessions, as the command line saves and resumes them.

use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;

use crate::support::{Sandbox, assert_contains, number};

#[test]
fn a_session_is_resumed_overridden_and_watched_for_changed_data() {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx --from 2025 -o fx.csv");
    let saved =
        sandbox.json("portfolio fx.csv --max-weight 15% --min-weight -5% --short --save book --pin base");
    assert_eq!(sandbox.json("portfolio --session book")["weights"], saved["weights"]);
    assert_eq!(sandbox.json("sessions")["sessions"][0]["weights"]["CHF"], saved["weights"]["CHF"]);

    let looser = sandbox.json("portfolio --session book --max-weight 30% --explain");
    assert!(number(&looser["variance"]) < number(&saved["variance"]));
    assert_eq!(looser["scenarios"][0]["name"], "base");

    sandbox.run("inspect demo:fx --from 2024 -o fx.csv");
    assert_contains(&sandbox.notes("portfolio --session book"), "has changed");
    std::fs::rename(sandbox.path("fx.csv"), sandbox.path("moved.csv")).unwrap();
    assert_contains(&sandbox.failure("portfolio --session book").message, "no longer where");
    sandbox.run("portfolio --session book moved.csv");
}

#[test]
fn a_kill_at_any_moment_leaves_a_whole_session() {
    let sandbox = Sandbox::new();
    sandbox.write("p.csv", "A,B\n10,20\n11,19\n12,21\n");
    sandbox.run("inspect p.csv --save book");
    for round in 0..60 {
        let mut saving =
            sandbox.command(&format!("inspect --session book --save book --periods-per-year {}", round + 1));
        let mut child = saving.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_micros(200 * round));
        child.kill().unwrap();
        child.wait().unwrap();
        let sessions = &sandbox.json("sessions")["sessions"];
        assert_eq!(sessions.as_array().unwrap().len(), 1);
        assert_eq!(sessions[0]["error"], Value::Null);
    }
}

/// A limit on the size of files stands in for a disk that fills up in the middle of a write.
#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_file() {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx --save book -o fx.csv");
    let files = || ["fx.csv", "tensorfolio/sessions/book.json"].map(|name| sandbox.read(name));
    let before = files();
    for arguments in ["-o fx.csv", "--session book --save book"] {
        let output = sandbox.shell(&format!(
            "trap '' XFSZ; ulimit -f 0; exec tensorfolio inspect demo:fx --from 2020 {arguments}"
        ));
        assert_eq!(output.status.code(), Some(1));
        assert_contains(&String::from_utf8_lossy(&output.stderr), "cannot write");
    }
    assert_eq!(files(), before);
}
