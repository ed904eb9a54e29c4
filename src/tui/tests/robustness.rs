//! Faults, and keys at random.

use super::rig::{Rig, assert_lacks, assert_shows, prices};
use crate::numeric::random::Random;
use crate::setting::Setting;
use crate::tui::commands::{COMMANDS, PANE_KEYS};
use crate::tui::panes::tabs;
use crate::tui::state::evaluator::Lane;

#[test]
fn a_panic_in_a_worker_is_an_error_and_the_session_goes_on() {
    let mut rig = Rig::currencies();
    let study = rig.study().clone();
    rig.workspace().evaluator.submit(Lane::Main, &study, |_| panic!("a planted fault"));
    rig.driver.settle();
    assert_shows(&rig.screen(), "internal error: a planted fault");
    assert_shows(&rig.press("←"), "at cap");
}

/// Every key but those that reach outside the test's folder. Those that move about come more often.
fn harmless_keys() -> Vec<&'static str> {
    let mut keys: Vec<&str> = COMMANDS.iter().map(|binding| binding.keys[0]).collect();
    keys.extend(tabs().iter().flat_map(|tab| tab.keys()).map(|binding| binding.keys[0]));
    keys.retain(|key| !["e", "E", "t", "W", "o"].contains(key));
    keys.extend(&PANE_KEYS[..tabs().len()]);
    keys.extend(["Enter", "Esc", "Esc", "w", "v", "↓", "→"]);
    keys
}

fn press_at_random(mut rig: Rig) {
    let keys = harmless_keys();
    let mut random = Random::new(5);
    for step in 0..1500 {
        if step % 5 == 0 {
            rig.driver.resize(random.below(90) as u16, random.below(30) as u16);
        } else {
            rig.driver.resize([80, 89, 224][random.below(3)], [24, 29, 64][random.below(3)]);
        }
        assert_lacks(&rig.press(keys[random.below(keys.len())]), "internal error");
    }
}

#[test]
fn no_keys_at_any_size_cause_a_panic_on_intraday_data() {
    let assets = "TECH-SV,TECH-SG,BANKS-SV,BANKS-SG";
    press_at_random(Rig::new(&[
        (Setting::Data, "demo:styles"),
        (Setting::To, "2022-05"),
        (Setting::Assets, assets),
    ]));
}

#[test]
fn no_keys_at_any_size_cause_a_panic_with_holdings() {
    press_at_random(Rig::investor());
}

#[test]
fn no_keys_at_any_size_cause_a_panic_with_wide_letters() {
    let mut rig = Rig::new(&[]);
    rig.answer("o", &rig.file("p.csv", &prices("%F")));
    press_at_random(rig);
}

#[test]
fn no_keys_at_any_size_cause_a_panic_with_variances_alone() {
    let mut random = Random::new(5);
    let rows: String =
        (0..90).map(|_| format!("{},{}\n", random.normal().exp(), random.normal().exp())).collect();
    let mut rig = Rig::new(&[]);
    rig.answer("o", &rig.file("v.csv", &format!("A,B\n{rows}")));
    press_at_random(rig);
}
