//! Text for people, which names each setting as the face that shows it does.
//!
//! [`message!`] works as `format!` does, and also takes a [`Setting`] or another [`Message`] as an argument:
//! `message!("{asset} has no prices; leave it out with {}", Setting::Exclude)`. Neither of those implements
//! `Display`, so the compiler refuses any text that would fix one spelling for every face.

use std::fmt::{self, Display, Formatter};

use crate::setting::{LimitKind, Setting};

/// Where a message is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    /// Settings are flags: `--missing shorten`. The library and JSON speak this way too.
    CommandLine,
    /// Settings are the rows of a form: `“missing” set to shorten`.
    Screen,
}

/// A sentence in the spelling of each face, with the settings that it names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Message {
    on_command_line: String,
    on_screen: String,
    settings: Vec<Setting>,
}

impl Message {
    /// The sentence as this face shows it.
    pub fn text(&self, face: Face) -> &str {
        match face {
            Face::CommandLine => &self.on_command_line,
            Face::Screen => &self.on_screen,
        }
    }

    /// The settings that it names, in order.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// The messages one after another, with `separator` between them.
    pub fn joined(messages: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let joined = messages.into_iter().reduce(|first, second| message!("{}{separator}{}", first, second));
        joined.unwrap_or_default()
    }

    /// Runs `format` once for each face. Use [`message!`], which calls this.
    pub fn compose(phrases: &[&dyn Phrase], format: impl Fn(&mut Arguments) -> String) -> Self {
        Self {
            on_command_line: format(&mut Arguments { phrases, taken: 0, face: Face::CommandLine }),
            on_screen: format(&mut Arguments { phrases, taken: 0, face: Face::Screen }),
            settings: phrases.iter().flat_map(|phrase| phrase.settings()).collect(),
        }
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { on_command_line: text.clone(), on_screen: text, settings: Vec::new() }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_string().into()
    }
}

impl Setting {
    /// This setting with a value, to be named in a message.
    pub fn set_to(self, value: impl Display) -> Message {
        let name = self.name();
        Message {
            on_command_line: format!("--{name} {value}"),
            on_screen: format!("“{name}” set to {value}"),
            settings: vec![self],
        }
    }
}

/// Whatever can stand in a message.
pub trait Phrase {
    /// Writes it as this face spells it.
    fn write(&self, face: Face, out: &mut Formatter) -> fmt::Result;

    /// The settings that it names.
    fn settings(&self) -> Vec<Setting> {
        Vec::new()
    }
}

impl<T: Display> Phrase for T {
    fn write(&self, _face: Face, out: &mut Formatter) -> fmt::Result {
        self.fmt(out)
    }
}

impl Phrase for Setting {
    fn write(&self, face: Face, out: &mut Formatter) -> fmt::Result {
        match face {
            Face::CommandLine => write!(out, "--{}", self.name()),
            Face::Screen => write!(out, "“{}”", self.name()),
        }
    }

    fn settings(&self) -> Vec<Setting> {
        vec![*self]
    }
}

impl Phrase for LimitKind {
    fn write(&self, face: Face, out: &mut Formatter) -> fmt::Result {
        Setting::Limit(*self).write(face, out)
    }

    fn settings(&self) -> Vec<Setting> {
        vec![Setting::Limit(*self)]
    }
}

impl Phrase for Message {
    fn write(&self, face: Face, out: &mut Formatter) -> fmt::Result {
        out.write_str(self.text(face))
    }

    fn settings(&self) -> Vec<Setting> {
        self.settings.clone()
    }
}

/// Hands the phrases of a [`message!`] to `format!`, one after another.
pub struct Arguments<'a> {
    phrases: &'a [&'a dyn Phrase],
    taken: usize,
    face: Face,
}

impl<'a> Arguments<'a> {
    /// The next phrase. `_source` is there so that the macro can repeat this call for each argument.
    pub fn take(&mut self, _source: &str) -> impl Display + use<'a> {
        let phrase = self.phrases[self.taken];
        let face = self.face;
        self.taken += 1;
        fmt::from_fn(move |out| phrase.write(face, out))
    }
}

/// Builds a [`Message`] as `format!` builds a string. Settings and messages go in as positional arguments.
macro_rules! message {
    ($text:literal $(, $phrase:expr)* $(,)?) => {
        $crate::message::Message::compose(&[$(&$phrase),*], |_arguments| {
            format!($text $(, _arguments.take(stringify!($phrase)))*)
        })
    };
}

pub(crate) use message;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_face_spells_a_setting_its_own_way() {
        let advice = message!("use {} or {}", Setting::Missing.set_to("shorten"), LimitKind::MaxWeight);
        let message = message!("{:.1} days: {}", 2.25, advice);
        assert_eq!(message.text(Face::CommandLine), "2.2 days: use --missing shorten or --max-weight");
        assert_eq!(message.text(Face::Screen), "2.2 days: use “missing” set to shorten or “max-weight”");
        assert_eq!(message.settings(), [Setting::Missing, Setting::Limit(LimitKind::MaxWeight)]);
    }

    #[test]
    fn outside_text_that_looks_like_a_flag_is_left_alone() {
        let message = message!("there is no asset {}", "--short");
        assert_eq!(message.text(Face::Screen), "there is no asset --short");
        assert_eq!(message.settings(), []);
    }
}
