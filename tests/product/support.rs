use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_tensorfolio");

/// A folder to work in, which is also the config folder.
pub struct Sandbox(tempfile::TempDir);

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

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_slice(&self.run(&format!("{arguments} --json")).stdout).unwrap()
    }

    /// The exit code and the one line of the error.
    pub fn failure(&self, arguments: &str) -> (i32, String) {
        let output = self.command(arguments).output().unwrap();
        assert!(output.stdout.is_empty(), "{arguments}");
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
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

pub fn weights(portfolio: &Value) -> Vec<f64> {
    portfolio["weights"].as_object().unwrap().values().map(number).collect()
}
