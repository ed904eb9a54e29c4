//! Holds the program to what was released: its flags, its JSON, its library and its sessions.

use approx::assert_abs_diff_eq;
use serde_json::Value;
use tensorfolio::{Error, Study};

use crate::support::{Sandbox, number};

/// Each command's flags, and the places and types of the values in some commands' JSON, as 0.1.0 gave them.
fn release() -> Value {
    serde_json::from_str(include_str!("../fixtures/release-0.1.0.json")).unwrap()
}

fn type_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) | Value::Object(_) => "collection",
    }
}

#[test]
fn every_released_flag_is_still_there() {
    let sandbox = Sandbox::new();
    for (command, flags) in release()["flags"].as_object().unwrap() {
        let help = sandbox.text(&format!("{command} --help"));
        let words: Vec<&str> = help.split([' ', '[', '\n']).collect();
        for flag in flags.as_str().unwrap().split(' ') {
            assert!(words.contains(&flag), "{command} {flag}");
        }
    }
}

#[test]
fn every_released_key_is_still_there_with_its_type() {
    let sandbox = Sandbox::new();
    sandbox.write("held.csv", "asset,shares\nTECH-SV,400\nBANKS-LG,300\ncash,5000\n");
    for (command, types) in release()["keys"].as_object().unwrap() {
        let json = sandbox.json(command);
        for (expected, pointers) in types.as_object().unwrap() {
            for pointer in pointers.as_array().unwrap().iter().map(|pointer| pointer.as_str().unwrap()) {
                assert_eq!(
                    json.pointer(pointer).map(type_of),
                    Some(expected.as_str()),
                    "{command}: {pointer}"
                );
            }
        }
    }
}

#[test]
fn a_session_that_the_release_saved_gives_the_weights_that_it_stored() {
    let saved = include_str!("../fixtures/saved-by-0.1.0.json");
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("tensorfolio/sessions")).unwrap();
    sandbox.write("tensorfolio/sessions/saved.json", saved);
    let portfolio = sandbox.json("portfolio --session saved --explain");
    assert_eq!(portfolio["scenarios"][0]["name"], "first");
    for position in serde_json::from_str::<Value>(saved).unwrap()["weights"].as_array().unwrap() {
        let weight = &portfolio["weights"][position[0].as_str().unwrap()];
        assert_abs_diff_eq!(number(weight), number(&position[1]), epsilon = 1e-5);
    }
}

#[test]
fn a_program_written_against_the_release_still_runs() -> Result<(), Error> {
    fn shared<T: Clone + Default + Eq + Send + Sync + std::fmt::Debug + std::panic::UnwindSafe>(
        value: T,
    ) -> T {
        value
    }
    let study =
        shared(Study::new()).with("data", "demo:fx")?.with("model", "dcc")?.with("max-weight", "25%")?;
    let tensorfolio::Forecast { assets, covariance, .. } = study.forecast()?;
    assert_eq!(covariance.len(), assets.len());
    let tensorfolio::Portfolio { weights, optimal, notes, .. } = study.portfolio()?;
    let _: Vec<String> = notes;
    assert!(optimal);
    assert_abs_diff_eq!(weights.iter().map(|(_, weight)| weight).sum::<f64>(), 1.0, epsilon = 1e-12);

    let Err(Error::Refused(text)) = study.with("max-weight", "1%")?.portfolio() else {
        panic!("not refused")
    };
    assert!(text.contains("--max-weight"), "{text}");
    assert!(matches!(Study::new().with("nonsense", "1"), Err(Error::Usage(_))));
    Ok(())
}
