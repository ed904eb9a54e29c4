//! Asks for a line of text, and suggests some.

use std::path::is_separator;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::dialog::{Dialog, Reply, draw_frame, inner_width, rows_moved};
use super::text_field::TextField;
use crate::tui::widgets::areas::{from_column, page_start, split_top, stepped};
use crate::tui::widgets::canvas::{Canvas, Click, Hint, wrapped_height};
use crate::tui::widgets::names::common_start;

const MOST_SUGGESTIONS: usize = 8;
const HINTS: [Hint; 4] = [
    Hint::new(&["↑", "↓"], "pick"),
    Hint::new(&["Tab"], "complete"),
    Hint::new(&["Enter"], "accept"),
    Hint::new(&["Esc"], "cancel"),
];

type FromText<T> = Box<dyn Fn(&str) -> T>;

/// A question whose answer is typed, or picked from suggestions.
pub struct Prompt<Answer> {
    title: String,
    explanation: String,
    /// Shown under the explanation, cut and not wrapped.
    exhibit: Vec<String>,
    field: TextField,
    answer: FromText<Answer>,
    /// Whether the answer is carried out at each key, and taken back by an empty one on cancelling.
    is_live: bool,
    /// What the text could be completed to. Those that do not match it are left out here.
    suggest: FromText<Vec<String>>,
    suggestions: Vec<String>,
    picked: Option<usize>,
    /// How the text will be understood.
    echo: FromText<String>,
}

/// A folder, or a name that awaits its value.
fn is_unfinished(text: &str) -> bool {
    text.ends_with(is_separator) || text.ends_with('=')
}

impl<Answer> Prompt<Answer> {
    /// `answer` gets the text, without blanks at its ends.
    pub fn new(title: &str, explanation: &str, answer: impl Fn(&str) -> Answer + 'static) -> Self {
        Self {
            title: title.into(),
            explanation: explanation.into(),
            exhibit: Vec::new(),
            field: TextField::default(),
            answer: Box::new(answer),
            is_live: false,
            suggest: Box::new(|_| Vec::new()),
            suggestions: Vec::new(),
            picked: None,
            echo: Box::new(str::to_string),
        }
    }

    /// Starts with some text. Typing replaces it, unless it is unfinished.
    pub fn with_text(mut self, text: &str) -> Self {
        self.field =
            if is_unfinished(text) { TextField::starting_with(text) } else { TextField::proposing(text) };
        self.renew_suggestions();
        self
    }

    /// Shows some lines that help to answer.
    pub fn showing(self, lines: Vec<String>) -> Self {
        Self { exhibit: lines, ..self }
    }

    /// Lists those results of `suggest` that start with what is typed; or, if none does, with a word that does.
    pub fn suggesting(mut self, suggest: impl Fn(&str) -> Vec<String> + 'static) -> Self {
        self.suggest = Box::new(suggest);
        self.renew_suggestions();
        self
    }

    /// Shows how the text will be understood, where that differs from the text.
    pub fn echoing(self, echo: impl Fn(&str) -> String + 'static) -> Self {
        Self { echo: Box::new(echo), ..self }
    }

    /// Carries out the answer at each key.
    pub fn live(self) -> Self {
        Self { is_live: true, ..self }
    }

    fn renew_suggestions(&mut self) {
        let typed = self.field.typed();
        let start = typed.to_lowercase();
        self.suggestions = (self.suggest)(typed);
        let starts = |suggestion: &String| suggestion.to_lowercase().starts_with(&start);
        let any_starts = self.suggestions.iter().any(starts);
        let has_word = |suggestion: &String| suggestion.split('-').any(|word| word.starts_with(&start));
        self.suggestions
            .retain(|suggestion| if any_starts { starts(suggestion) } else { has_word(suggestion) });
        // A word from the middle of the only suggestion is no answer by itself.
        self.picked = (!any_starts && self.suggestions.len() == 1).then_some(0);
    }

    fn current_answer(&self) -> Answer {
        (self.answer)(self.field.text().trim())
    }

    fn edited(&mut self) -> Reply<Answer> {
        self.renew_suggestions();
        if self.is_live { Reply::Preview(self.current_answer()) } else { Reply::StayOpen }
    }

    fn complete(&mut self) -> Reply<Answer> {
        let completed = match self.picked {
            Some(row) => &self.suggestions[row],
            None => common_start(&self.suggestions),
        };
        if !completed.is_empty() && completed.len() >= self.field.typed().len() {
            self.field = TextField::starting_with(completed);
        }
        self.edited()
    }

    fn accept(&mut self) -> Reply<Answer> {
        if self.picked.is_some() {
            let reply = self.complete();
            if is_unfinished(self.field.text()) {
                return reply;
            }
        }
        Reply::Attempt(self.current_answer())
    }

    fn draw_suggestions(&self, canvas: &mut Canvas, area: Rect) {
        let first = page_start(self.picked.unwrap_or(0), area.height);
        for ((row, suggestion), line) in self.suggestions.iter().enumerate().skip(first).zip(area.rows()) {
            let name_start =
                suggestion.trim_end_matches(is_separator).rfind(is_separator).map_or(0, |slash| slash + 1);
            let name = &suggestion[name_start..];
            if self.picked == Some(row) {
                canvas.put(line, format!("▸ {name}"), canvas.theme.selected());
            } else {
                canvas.put(from_column(line, 2), name, Style::new());
            }
            canvas.on_click(line, Click::Row(row));
        }
        let more = self.suggestions.len().saturating_sub(first + usize::from(area.height));
        if more > 0 {
            let last_line = area.rows().next_back().unwrap_or_default();
            canvas.put_right(last_line, &format!("and {more} more"), canvas.theme.faint());
        }
    }
}

impl<Answer> Dialog<Answer> for Prompt<Answer> {
    fn press(&mut self, key: KeyEvent) -> Reply<Answer> {
        if let Some(rows) = rows_moved(key) {
            self.scroll(rows);
            return Reply::StayOpen;
        }
        match key.code {
            KeyCode::Esc if self.is_live => Reply::Answer((self.answer)("")),
            KeyCode::Esc => Reply::Close,
            KeyCode::Enter => self.accept(),
            KeyCode::Tab => self.complete(),
            _ => {
                self.field.press(key);
                self.edited()
            }
        }
    }

    fn paste(&mut self, text: &str) -> Reply<Answer> {
        self.field.paste(text);
        self.edited()
    }

    fn click(&mut self, row: usize) -> Reply<Answer> {
        if row >= self.suggestions.len() {
            return Reply::StayOpen;
        }
        self.picked = Some(row);
        self.accept()
    }

    fn scroll(&mut self, rows: i32) {
        // The line of text is the place before the first suggestion.
        let place = self.picked.map_or(0, |row| row + 1);
        self.picked = stepped(place, rows, self.suggestions.len() + 1).checked_sub(1);
    }

    fn draw(&mut self, canvas: &mut Canvas, pane: Rect) -> Option<Position> {
        let hints = if self.suggestions.is_empty() { &HINTS[2..] } else { &HINTS };
        let explanation_rows = wrapped_height(&self.explanation, inner_width(pane));
        let rows = explanation_rows + self.exhibit.len() + 1 + self.suggestions.len().min(MOST_SUGGESTIONS);
        let inner = draw_frame(canvas, pane, &self.title, hints, rows);
        let rest = canvas.paragraph(inner, &self.explanation, canvas.theme.faint());
        let [exhibit, rest] = split_top(rest, self.exhibit.len());
        for (text, row) in self.exhibit.iter().zip(exhibit.rows()) {
            canvas.put(row, text, Style::new());
        }
        let [line, list] = split_top(rest, 1);

        let text = self.field.text();
        let understood = (self.echo)(text.trim());
        if understood != text.trim() {
            canvas.put(from_column(line, text.width() + 4), format!("= {understood}"), canvas.theme.accent());
        }
        self.draw_suggestions(canvas, list);
        self.field.draw(canvas, line)
    }
}
