//! Colours. Text keeps the terminal's own foreground and background, and accents are mid-tones that
//! read on light and dark alike.

use ratatui::style::{Color, Modifier, Style};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    TrueColor,
    Indexed,
    /// No colour at all: glyphs carry the meaning.
    Plain,
}

/// Near Okabe and Ito's colours, which those with colour blindness can tell apart.
const SERIES: [u8; 8] = [33, 172, 36, 169, 100, 98, 244, 166];

impl Theme {
    pub fn of_environment() -> Self {
        let variable = |name: &str| std::env::var(name).unwrap_or_default();
        match () {
            () if !variable("NO_COLOR").is_empty() => Self::Plain,
            () if matches!(variable("COLORTERM").as_str(), "truecolor" | "24bit") => Self::TrueColor,
            () => Self::Indexed,
        }
    }

    fn ink(self, index: u8) -> Style {
        if self == Self::Plain { Style::new() } else { Style::new().fg(Color::Indexed(index)) }
    }

    pub fn series(self, number: usize) -> Style {
        self.ink(SERIES[number % SERIES.len()])
    }

    pub fn accent(self) -> Style {
        self.series(0)
    }

    pub fn warning(self) -> Style {
        self.series(1)
    }

    pub fn error(self) -> Style {
        self.ink(167).add_modifier(Modifier::BOLD)
    }

    pub fn faint(self) -> Style {
        self.ink(244)
    }

    /// From blue at −1 through a pale grey to dark orange at +1; and the ink that reads on it.
    pub fn diverging(self, level: f64) -> (Color, Color) {
        const RAMPS: [[u8; 6]; 2] = [[254, 153, 117, 75, 32, 25], [254, 223, 216, 209, 166, 124]];
        const STOPS: [[[f64; 3]; 3]; 2] = [
            [[236.0; 3], [103.0, 169.0, 207.0], [20.0, 80.0, 160.0]],
            [[236.0; 3], [245.0, 155.0, 90.0], [160.0, 40.0, 10.0]],
        ];
        let (side, size) = (usize::from(level > 0.0), level.abs().min(1.0));
        let ink = Color::Indexed(if size > 0.7 { 231 } else { 16 });
        if self != Self::TrueColor {
            return (Color::Indexed(RAMPS[side][(5.0 * size).round() as usize]), ink);
        }
        let (stop, share) = if size < 0.5 { (0, 2.0 * size) } else { (1, 2.0 * size - 1.0) };
        let [red, green, blue] = [0, 1, 2].map(|k| {
            (STOPS[side][stop][k] + share * (STOPS[side][stop + 1][k] - STOPS[side][stop][k])) as u8
        });
        (Color::Rgb(red, green, blue), ink)
    }
}

/// The same scale without colour.
pub fn shade(level: f64) -> &'static str {
    let ramp = if level < 0.0 { [" ", "·", "-", "=", "≡"] } else { [" ", "░", "▒", "▓", "█"] };
    ramp[(4.0 * level.abs().min(1.0)).round() as usize]
}
