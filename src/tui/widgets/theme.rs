//! Colours. Text keeps the terminal's own foreground and background, and accents are mid-tones that
//! read on light and dark alike.

use std::env;

use ratatui::style::{Color, Style};

/// How much colour the terminal shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    TrueColor,
    Indexed,
    /// No colour at all: glyphs carry the meaning.
    Plain,
}

/// Near Okabe and Ito's colours, which those with colour blindness can tell apart.
const SERIES: [u8; 8] = [33, 172, 36, 169, 100, 98, 244, 166];
const RED: u8 = 167;
const GREY: u8 = 244;
const WHITE: u8 = 231;
const BLACK: u8 = 16;
/// Beyond this level the colour scale is dark enough to need white text.
const DARK_LEVEL: f64 = 0.7;

/// One half of the colour scale, from pale grey at zero outwards.
struct Ramp {
    indexed: [u8; 6],
    /// Red, green and blue at zero, half way and the end.
    stops: [[f64; 3]; 3],
}

const BLUES: Ramp = Ramp {
    indexed: [254, 153, 117, 75, 32, 25],
    stops: [[236.0; 3], [103.0, 169.0, 207.0], [20.0, 80.0, 160.0]],
};
const ORANGES: Ramp = Ramp {
    indexed: [254, 223, 216, 209, 166, 124],
    stops: [[236.0; 3], [245.0, 155.0, 90.0], [160.0, 40.0, 10.0]],
};

impl Ramp {
    fn interpolated(&self, size: f64) -> Color {
        let stop = usize::from(size >= 0.5);
        let share = 2.0 * size - stop as f64;
        let [red, green, blue] = [0, 1, 2].map(|channel| {
            let from = self.stops[stop][channel];
            let to = self.stops[stop + 1][channel];
            (from + share * (to - from)) as u8
        });
        Color::Rgb(red, green, blue)
    }
}

/// The step nearest to `size`, which runs from 0 to 1.
fn nearest<T: Copy>(steps: &[T], size: f64) -> T {
    steps[((steps.len() - 1) as f64 * size.min(1.0)).round() as usize]
}

impl Theme {
    /// As `NO_COLOR` and `COLORTERM` say.
    pub fn of_environment() -> Self {
        if env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
            Self::Plain
        } else if matches!(env::var("COLORTERM").as_deref(), Ok("truecolor" | "24bit")) {
            Self::TrueColor
        } else {
            Self::Indexed
        }
    }

    fn ink(self, index: u8) -> Style {
        if self == Self::Plain { Style::new() } else { Style::new().fg(Color::Indexed(index)) }
    }

    /// For one of a chart's lines.
    pub fn series(self, number: usize) -> Style {
        self.ink(SERIES[number % SERIES.len()])
    }

    /// For keys, and whatever has the focus.
    pub fn accent(self) -> Style {
        self.series(0)
    }

    /// For the row under the cursor.
    pub fn selected(self) -> Style {
        self.accent().bold()
    }

    /// For warnings and running work.
    pub fn warning(self) -> Style {
        self.series(1)
    }

    /// For errors.
    pub fn error(self) -> Style {
        self.ink(RED).bold()
    }

    /// For borders, headings and defaults.
    pub fn faint(self) -> Style {
        self.ink(GREY)
    }

    /// From blue at −1 through a pale grey to dark orange at +1.
    pub fn heat_colour(self, level: f64) -> Color {
        let ramp = if level > 0.0 { &ORANGES } else { &BLUES };
        let size = level.abs().min(1.0);
        match self {
            Self::TrueColor => ramp.interpolated(size),
            Self::Indexed => Color::Indexed(nearest(&ramp.indexed, size)),
            Self::Plain => Color::Reset,
        }
    }

    /// For text that stands on the colour of `level`.
    pub fn on_heat(self, level: f64) -> Style {
        if self == Self::Plain || level.is_nan() {
            return Style::new();
        }
        let ink = if level.abs() > DARK_LEVEL { WHITE } else { BLACK };
        self.ink(ink).bg(self.heat_colour(level))
    }
}

/// The scale of [`Theme::heat_colour`] without colour. NaN is blank.
pub fn shade(level: f64) -> &'static str {
    if level.is_nan() {
        " "
    } else if level < 0.0 {
        nearest(&[" ", "·", "-", "=", "≡"], -level)
    } else {
        nearest(&[" ", "░", "▒", "▓", "█"], level)
    }
}
