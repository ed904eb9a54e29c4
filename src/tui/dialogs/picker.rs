//! A list to pick from, which typing narrows.

use std::cmp::Reverse;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use super::dialog::{Dialog, Reply, draw_frame, inner_width, rows_moved};
use super::text_field::TextField;
use crate::tui::widgets::areas::{from_column, page_start, split_top, stepped};
use crate::tui::widgets::canvas::{Canvas, Click, Hint};
use crate::tui::widgets::names::{shortened, widest};

const MOST_ROWS: usize = 18;
const LONGEST_NAME: usize = 24;
/// The columns before and after a name.
const MARGINS: usize = 4;
const DETAIL_ROWS: usize = 2;
const HINTS: [Hint; 3] =
    [Hint::new(&["↑", "↓"], "pick"), Hint::new(&["Enter"], "choose"), Hint::new(&["Esc"], "cancel")];

/// One row of the list.
pub struct Item<Answer> {
    name: String,
    about: String,
    /// Other words that find it.
    synonyms: String,
    answer: Answer,
}

impl<Answer> Item<Answer> {
    /// A row that is found by the words of its name and description.
    pub fn new(name: &str, about: &str, answer: Answer) -> Self {
        Self { name: name.into(), about: about.into(), synonyms: String::new(), answer }
    }

    /// The same, also found by these words.
    pub fn with_synonyms(self, synonyms: String) -> Self {
        Self { synonyms, ..self }
    }

    fn holds(&self, words: &str) -> bool {
        let text = format!("{} {} {}", self.name, self.about, self.synonyms).to_lowercase();
        words.split_whitespace().all(|word| text.contains(word))
    }
}

/// The typed text taken as an order in itself, such as "max-weight 5%".
pub struct TypedOrder<Answer> {
    /// How it is understood.
    pub echo: String,
    pub answer: Answer,
    /// If not, it is carried out only where no row matches, to say what is wrong with it.
    pub is_valid: bool,
}

/// A titled list.
pub struct Picker<Answer> {
    title: String,
    items: Vec<Item<Answer>>,
    field: TextField,
    /// Counted among the matches.
    cursor: usize,
    parse_order: fn(&str) -> Option<TypedOrder<Answer>>,
}

impl<Answer> Picker<Answer> {
    /// With the cursor on the first item.
    pub fn new(title: &str, items: Vec<Item<Answer>>) -> Self {
        Self { title: title.into(), items, field: TextField::default(), cursor: 0, parse_order: |_| None }
    }

    /// The same, where the text may also be an order in itself.
    pub fn taking_orders(self, parse_order: fn(&str) -> Option<TypedOrder<Answer>>) -> Self {
        Self { parse_order, ..self }
    }

    /// The places of the items that hold every word typed. An exact name comes first, then the names that
    /// start with the text, then those with it as a word, then the synonyms that hold it. The earlier a synonym, the better.
    fn matches(&self) -> Vec<usize> {
        let typed = self.field.text().trim().to_lowercase();
        let mut found: Vec<usize> =
            (0..self.items.len()).filter(|&place| self.items[place].holds(&typed)).collect();
        found.sort_by_key(|&place| {
            let Item { name, synonyms, .. } = &self.items[place];
            let as_word = name.split('-').any(|word| word == typed);
            let synonym_place = synonyms.find(&typed).unwrap_or(usize::MAX);
            (Reverse((*name == typed, name.starts_with(&typed), as_word)), synonym_place)
        });
        found
    }

    /// The order that Enter would carry out in place of a row.
    fn order(&self) -> Option<TypedOrder<Answer>> {
        (self.parse_order)(self.field.text()).filter(|order| order.is_valid || self.matches().is_empty())
    }

    fn choose(&mut self, row: usize) -> Reply<Answer> {
        match self.matches().get(row) {
            Some(&place) => Reply::Answer(self.items.remove(place).answer),
            None => Reply::StayOpen,
        }
    }

    fn draw_matches(&self, canvas: &mut Canvas, area: Rect) {
        let matches: Vec<&Item<Answer>> =
            self.matches().into_iter().map(|place| &self.items[place]).collect();
        if matches.is_empty() {
            canvas.put(from_column(area, 2), "Nothing matches.", canvas.theme.faint());
        }
        let names: Vec<&String> = matches.iter().map(|item| &item.name).collect();
        let names = shortened(&names, LONGEST_NAME);
        let indent = widest(&names) + MARGINS;
        for (row, line) in (page_start(self.cursor, area.height)..matches.len()).zip(area.rows()) {
            let mut style = Style::new();
            if row == self.cursor {
                style = canvas.theme.selected();
                canvas.put(line, "▸", style);
            }
            canvas.put(from_column(line, 2), &names[row], style);
            canvas.put(from_column(line, indent), &matches[row].about, style);
            canvas.on_click(line, Click::Row(row));
        }
    }
}

impl<Answer> Dialog<Answer> for Picker<Answer> {
    fn press(&mut self, key: KeyEvent) -> Reply<Answer> {
        if let Some(rows) = rows_moved(key) {
            self.scroll(rows);
            return Reply::StayOpen;
        }
        match key.code {
            KeyCode::Esc => Reply::Close,
            KeyCode::Enter => match self.order() {
                Some(order) => Reply::Attempt(order.answer),
                None => self.choose(self.cursor),
            },
            _ => {
                self.field.press(key);
                self.cursor = 0;
                Reply::StayOpen
            }
        }
    }

    fn paste(&mut self, text: &str) -> Reply<Answer> {
        self.field.paste(text);
        self.cursor = 0;
        Reply::StayOpen
    }

    fn click(&mut self, row: usize) -> Reply<Answer> {
        self.choose(row)
    }

    fn scroll(&mut self, rows: i32) {
        self.cursor = stepped(self.cursor, rows, self.matches().len());
    }

    fn draw(&mut self, canvas: &mut Canvas, pane: Rect) -> Option<Position> {
        let order = self.order();
        let matches = if order.is_some() { Vec::new() } else { self.matches() };
        let width = inner_width(pane);
        // Where descriptions may be cut, that of the selected row is also written in full under the list.
        let longest = widest(matches.iter().map(|&place| &self.items[place].about));
        let names = widest(matches.iter().map(|&place| &self.items[place].name)).min(LONGEST_NAME);
        let detail_rows = if names + MARGINS + longest > usize::from(width) { DETAIL_ROWS } else { 0 };

        let rows = 1 + matches.len().clamp(1, MOST_ROWS) + detail_rows;
        let inner = draw_frame(canvas, pane, &self.title, &HINTS, rows);
        let [line, rest] = split_top(inner, 1);
        let [list, detail] = split_top(rest, usize::from(rest.height).saturating_sub(detail_rows));
        if let Some(&place) = matches.get(self.cursor) {
            canvas.paragraph(detail, &self.items[place].about, canvas.theme.faint());
        }
        if self.field.text().is_empty() {
            canvas.put(from_column(line, 3), "type to filter", canvas.theme.faint());
        }
        match order {
            Some(order) => canvas.put(list, format!("▸ {}", order.echo), canvas.theme.selected()),
            None => self.draw_matches(canvas, list),
        }
        self.field.draw(canvas, line)
    }
}
