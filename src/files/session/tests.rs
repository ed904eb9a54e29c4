use std::path::Path;

use proptest::prelude::*;

use super::names::{check_name, name_from};
use super::store::{Claim, Store};
use super::stored::{FORMAT, Stored};
use crate::simulate::testing::seeded;

fn stored(cap: &str) -> Stored {
    Stored { format: FORMAT, settings: [("max-weight".into(), vec![cap.into()])].into(), ..Stored::default() }
}

#[test]
fn two_copies_never_overwrite_each_other() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    store.save(&mut Claim::fresh("book"), &stored("5%")).unwrap();
    let (mut first, _) = store.open("book").unwrap().unwrap();
    let mut second = first.clone();
    store.save(&mut first, &stored("6%")).unwrap();
    store.save(&mut second, &stored("7%")).unwrap();
    store.save(&mut first, &stored("8%")).unwrap();
    assert_eq!(second.name, "book-2");
    assert_eq!(store.open("book").unwrap().unwrap().1, stored("8%"));
    assert_eq!(store.open("book-2").unwrap().unwrap().1, stored("7%"));
}

#[test]
fn a_session_that_is_closed_unchanged_becomes_the_latest() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    for (name, second) in [("older", 1), ("newer", 2)] {
        store.save(&mut Claim::fresh(name), &stored("5%")).unwrap();
        let file =
            std::fs::File::options().write(true).open(folder.path().join(format!("{name}.json"))).unwrap();
        file.set_modified(std::time::UNIX_EPOCH + std::time::Duration::from_secs(second)).unwrap();
    }
    assert_eq!(store.list()[0].name, "newer");
    store.touch("older");
    assert_eq!(store.list()[0].name, "older");
    assert_eq!(store.open("older").unwrap().unwrap().1, stored("5%"));
}

#[test]
fn damaged_and_newer_files_are_reported_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    for (name, text, complaint) in
        [("cut", "{\"format\": 1, \"sett", "damaged"), ("later", "{\"format\": 2}", "newer version")]
    {
        let path = folder.path().join(format!("{name}.json"));
        std::fs::write(&path, text).unwrap();
        assert!(store.open(name).unwrap_err().to_string().contains(complaint));
        store.save(&mut Claim::fresh(name), &stored("5%")).unwrap();
        assert_eq!(std::fs::read_to_string(path).unwrap(), text);
    }
    assert_eq!(store.list().iter().filter(|listing| listing.stored.is_err()).count(), 2);
}

#[test]
fn a_name_cannot_leave_the_folder() {
    for name in ["../x", "/etc/x", "a/b", "..", "", "a\\b", "a\0"] {
        assert!(Store::at(Path::new("unused")).open(name).is_err(), "{name}");
        assert_eq!(check_name(&name_from(name)), Ok(()), "{name}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_damage_is_an_error_or_a_session(place in 0..150_usize, bytes in prop::collection::vec(any::<u8>(), 0..6)) {
        let mut text = serde_json::to_vec_pretty(&stored("5%")).unwrap();
        let place = place.min(text.len() - 1);
        text.splice(place..=place, bytes);
        match Stored::parse(&text) {
            Ok(stored) => prop_assert_eq!(stored.format, FORMAT),
            Err(error) => prop_assert!(error.to_string().contains("left untouched")),
        }
    }
}
