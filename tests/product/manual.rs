//! Runs the commands that the README and the manual show.

use std::path::{Path, PathBuf};

use crate::support::{BINARY, Sandbox};

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths = root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    paths
        .filter(|path| path.is_file())
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

#[test]
fn the_manual_names_every_flag_model_and_option() {
    let (sandbox, manual) = (Sandbox::new(), pages().into_iter().map(|(_, text)| text).collect::<String>());
    for command in ["", "fit", "forecast", "portfolio", "frontier", "backtest", "simulate", "study"] {
        let help = String::from_utf8(sandbox.run(&format!("{command} --help")).stdout).unwrap();
        for flag in help.split([' ', '[', '\n', ';']).filter(|word| word.starts_with("--")) {
            assert!(manual.contains(flag), "{flag}");
        }
    }
    for model in sandbox.json("models")["models"].as_array().unwrap() {
        assert!(manual.contains(&format!("| `{}` |", model["name"].as_str().unwrap())), "{model}");
        for option in model["options"].as_array().unwrap() {
            let [key, default, help] =
                ["key", "default", "help"].map(|field| option[field].as_str().unwrap());
            let row = format!("| `{key}={default}` | {help} |");
            assert!(manual.contains(&row), "{row}");
        }
    }
}

/// The lines that start with `$ ` are run in order, each page's in a folder of its own.
#[cfg(unix)]
#[test]
fn every_example_in_the_manual_runs() {
    let path =
        format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for (page, text) in pages() {
        let sandbox = Sandbox::new();
        for line in text.lines().filter_map(|line| line.strip_prefix("$ ")) {
            let mut shell = std::process::Command::new("sh");
            let output = shell
                .args(["-c", line])
                .current_dir(sandbox.path(""))
                .env("PATH", &path)
                .env("XDG_CONFIG_HOME", sandbox.path(""))
                .output()
                .unwrap();
            assert_eq!(
                output.status.success(),
                !line.ends_with("# fails"),
                "{}: {line}: {output:?}",
                page.display()
            );
            count += 1;
        }
    }
    assert!(count >= 15);
}
