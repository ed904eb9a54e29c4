//! Keys by name, as the tables of bindings, the help and the manual write them.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

const NAMED: [(KeyCode, &str); 15] = [
    (KeyCode::Char(' '), "Space"),
    (KeyCode::Up, "↑"),
    (KeyCode::Down, "↓"),
    (KeyCode::Left, "←"),
    (KeyCode::Right, "→"),
    (KeyCode::PageUp, "PgUp"),
    (KeyCode::PageDown, "PgDn"),
    (KeyCode::Home, "Home"),
    (KeyCode::End, "End"),
    (KeyCode::Tab, "Tab"),
    (KeyCode::BackTab, "Shift-Tab"),
    (KeyCode::Delete, "Del"),
    (KeyCode::Backspace, "Backspace"),
    (KeyCode::Enter, "Enter"),
    (KeyCode::Esc, "Esc"),
];
const CONTROL: &str = "Ctrl-";

/// The rows that `PgUp` and `PgDn` move by.
pub const PAGE: i32 = 10;

/// Keys, what they do, and how that is described. Dispatch, the hint bar, the help and the palette read these.
#[derive(Clone, Copy)]
pub struct Binding<Action> {
    /// The first is the one shown.
    pub keys: &'static [&'static str],
    pub action: Action,
    /// A word for the hint bar; empty keeps it off the bar.
    pub hint: &'static str,
    pub help: &'static str,
}

/// One row of a table of bindings.
pub const fn bind<Action>(
    keys: &'static [&'static str],
    action: Action,
    hint: &'static str,
    help: &'static str,
) -> Binding<Action> {
    Binding { keys, action, hint, help }
}

impl<Action> Binding<Action> {
    /// Without its action, so that those of different tables can be listed together.
    pub fn described(&self) -> Binding<()> {
        bind(self.keys, (), self.hint, self.help)
    }
}

/// What the key of this name does in a table.
pub fn bound<Action: Copy>(bindings: &[Binding<Action>], key: &str) -> Option<Action> {
    bindings.iter().find(|binding| binding.keys.contains(&key)).map(|binding| binding.action)
}

/// Whether Ctrl was held. Windows reports AltGr, which types `[` or `@` on many keyboards, as Ctrl and Alt.
pub fn has_control(key: KeyEvent) -> bool {
    let is_alt_gr = cfg!(windows) && key.modifiers.contains(KeyModifiers::ALT);
    key.modifiers.contains(KeyModifiers::CONTROL) && !is_alt_gr
}

/// Such as "a", "Ctrl-r" or "PgUp". Empty for a key that has no name.
pub fn name_of(key: KeyEvent) -> String {
    let named = NAMED.iter().find(|(code, _)| *code == key.code);
    match (key.code, named) {
        (KeyCode::Char(letter), _) if has_control(key) => format!("{CONTROL}{letter}"),
        (_, Some((_, name))) => (*name).into(),
        (KeyCode::Char(letter), None) => letter.into(),
        _ => String::new(),
    }
}

/// The press of the key that has this name.
pub fn press_of(name: &str) -> KeyEvent {
    if let Some((code, _)) = NAMED.iter().find(|(_, own)| *own == name) {
        return (*code).into();
    }
    let modifiers = if name.starts_with(CONTROL) { KeyModifiers::CONTROL } else { KeyModifiers::NONE };
    KeyEvent::new(KeyCode::Char(name.chars().next_back().unwrap_or(' ')), modifiers)
}
