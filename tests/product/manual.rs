//! Holds the README and the manual to the product.

use std::path::{Path, PathBuf};

use crate::support::Sandbox;

struct Page {
    #[cfg_attr(not(unix), expect(dead_code, reason = "only the examples name their page"))]
    path: PathBuf,
    text: String,
}

fn pages() -> Vec<Page> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut paths: Vec<PathBuf> =
        root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.push(root.join("README.md"));
    paths.retain(|path| path.is_file());
    paths.into_iter().map(|path| Page { text: std::fs::read_to_string(&path).unwrap(), path }).collect()
}

fn whole_manual() -> String {
    pages().into_iter().map(|page| page.text).collect()
}

#[test]
fn the_manual_names_every_flag() {
    let sandbox = Sandbox::new();
    let manual = whole_manual();
    for command in ["", "fit", "forecast", "portfolio", "frontier", "backtest", "report", "simulate", "study"]
    {
        let help = sandbox.text(&format!("{command} --help"));
        for flag in help.split([' ', '[', '\n', ';']).filter(|word| word.starts_with("--")) {
            assert!(manual.contains(flag), "{flag}");
        }
    }
}

#[test]
fn the_manual_has_a_row_for_every_model_and_option() {
    let manual = whole_manual();
    for model in Sandbox::new().json("models")["models"].as_array().unwrap() {
        assert!(manual.contains(&format!("| `{}` |", model["name"].as_str().unwrap())), "{model}");
        for option in model["options"].as_array().unwrap() {
            let [key, default, help] =
                ["key", "default", "help"].map(|field| option[field].as_str().unwrap());
            let row = format!("| `{key}={default}` | {help} |");
            assert!(manual.contains(&row), "{row}");
        }
    }
}

#[cfg(unix)]
mod examples {
    use super::{Page, pages};
    use crate::support::Sandbox;

    /// A line that starts with `$ `, and the lines of its output that the manual shows under it.
    struct Example<'a> {
        command: &'a str,
        shown: Vec<&'a str>,
    }

    fn examples(page: &Page) -> Vec<Example<'_>> {
        let mut examples: Vec<Example> = Vec::new();
        let mut is_in_output = false;
        for line in page.text.lines() {
            if let Some(command) = line.strip_prefix("$ ") {
                examples.push(Example { command, shown: Vec::new() });
                is_in_output = true;
            } else if line.starts_with("```") {
                is_in_output = false;
            } else if is_in_output {
                examples.last_mut().unwrap().shown.push(line);
            }
        }
        examples
    }

    fn squeezed(line: &str) -> String {
        line.split_whitespace().collect::<Vec<&str>>().join(" ")
    }

    /// Whether a line of output is the one shown, in which … stands for any text and blanks count as one.
    fn is_shown_as(line: &str, shown: &str) -> bool {
        let line = squeezed(line);
        let shown = squeezed(shown);
        let mut pieces = shown.split('…');
        let mut rest = pieces.next().and_then(|start| line.strip_prefix(start));
        for piece in pieces {
            rest = rest.and_then(|rest| rest.split_once(piece)).map(|(_, after)| after);
        }
        rest.is_some_and(|rest| rest.is_empty() || shown.ends_with('…'))
    }

    fn check(example: &Example, sandbox: &Sandbox) {
        let command = example.command;
        let output = sandbox.shell(command);
        assert_eq!(output.status.success(), !command.ends_with("# fails"), "{command}: {output:?}");
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        for shown in &example.shown {
            assert!(
                printed.lines().any(|line| is_shown_as(line, shown)),
                "{command} does not print {shown}:\n{printed}"
            );
        }
        let words: Vec<&str> = command.split(' ').collect();
        let written: Vec<&str> =
            words.windows(2).filter(|pair| ["-o", ">"].contains(&pair[0])).map(|pair| pair[1]).collect();
        for file in &written {
            assert_ne!(sandbox.path(file).metadata().unwrap().len(), 0, "{command}");
        }
        assert_ne!(example.shown.len() + written.len(), 0, "{command} shows no output and writes no file");
    }

    /// Each page's examples run in order, in a folder of their own.
    #[test]
    fn every_example_gives_what_the_manual_shows() {
        let mut count = 0;
        for page in pages() {
            println!("{}", page.path.display());
            let sandbox = Sandbox::new();
            for example in examples(&page) {
                check(&example, &sandbox);
                count += 1;
            }
        }
        assert!(count >= 15);
    }
}
