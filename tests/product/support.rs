//! A sandbox to run the binary in, and short ways to read its output.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_tensorfolio");

/// A folder to work in, which is also the config folder.
pub struct Sandbox(tempfile::TempDir);

/// How a command failed.
pub struct Failure {
    pub code: i32,
    pub message: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    /// Arguments are parted by blanks, and `@/` stands for the folder of real data.
    pub fn command(&self, arguments: &str) -> Command {
        let expand =
            |word: &str| word.strip_prefix("@/").map_or(word.into(), |name| data(name).into_os_string());
        let mut command = Command::new(BINARY);
        command
            .args(arguments.split_whitespace().map(expand))
            .current_dir(self.0.path())
            .env("XDG_CONFIG_HOME", self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    /// Runs a line of shell, with the binary on the path.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Output {
        let path = format!(
            "{}:{}",
            PathBuf::from(BINARY).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut shell = Command::new("sh");
        shell
            .args(["-c", line])
            .current_dir(self.0.path())
            .env("PATH", path)
            .env("XDG_CONFIG_HOME", self.0.path());
        shell.output().unwrap()
    }

    pub fn text(&self, arguments: &str) -> String {
        String::from_utf8(self.run(arguments).stdout).unwrap()
    }

    pub fn notes(&self, arguments: &str) -> String {
        self.json(arguments)["notes"].to_string()
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_slice(&self.run(&format!("{arguments} --json")).stdout).unwrap()
    }

    pub fn failure(&self, arguments: &str) -> Failure {
        let output = self.command(arguments).output().unwrap();
        assert!(output.stdout.is_empty(), "{arguments}");
        Failure { code: output.status.code().unwrap(), message: String::from_utf8(output.stderr).unwrap() }
    }
}

pub fn data(name: &str) -> PathBuf {
    std::path::absolute(
        std::env::var_os("TENSORFOLIO_DATA").expect("TENSORFOLIO_DATA names the folder of real data"),
    )
    .unwrap()
    .join(name)
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

pub fn count(array: &Value) -> usize {
    array.as_array().unwrap().len()
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in {text}");
}

pub fn weights(portfolio: &Value) -> Vec<f64> {
    portfolio["weights"].as_object().unwrap().values().map(number).collect()
}
