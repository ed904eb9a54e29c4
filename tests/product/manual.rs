//! Runs the commands that the README and the manual show.

use std::path::Path;

use crate::support::{BINARY, Sandbox};

/// Every block fenced as `console` is a script whose lines start with `$ `; each page has one folder.
#[cfg(unix)]
#[test]
fn every_example_in_the_manual_runs() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    let path =
        format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|ending| ending == "md")) {
        let (text, sandbox) = (std::fs::read_to_string(&page).unwrap(), Sandbox::new());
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
