//! What all charts share: sizes, colours, lettering and the way from a drawing to its SVG.

use plotters::coord::Shift;
use plotters::prelude::{DrawingArea, DrawingAreaErrorKind, IntoDrawingArea, IntoFont, RGBColor, SVGBackend};
use plotters::style::TextStyle;
use serde::Serialize;
use unicode_width::UnicodeWidthChar;

use crate::error::{Error, Result};

/// In units of half a pixel, since plotters rounds every position to a whole one.
#[derive(Clone, Copy)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

/// Of a chart across half the page.
pub const HALF: Size = Size { width: 900, height: 600 };
/// Of a chart across the page.
pub const WIDE: Size = Size { width: 1860, height: 640 };

pub const INK: RGBColor = RGBColor(0x1c, 0x27, 0x33);
pub const MUTED: RGBColor = RGBColor(0x5b, 0x68, 0x76);
pub const RULE: RGBColor = RGBColor(0xe2, 0xe6, 0xeb);
/// As in the style sheet.
pub const PROPOSED_COLOUR: RGBColor = RGBColor(0x1f, 0x63, 0xa8);
/// As in the style sheet.
pub const HELD_COLOUR: RGBColor = RGBColor(0xd9, 0x8a, 0x1f);
pub const FONT_SIZE: i32 = 28;

/// The colour of the series in this place. The first is that of the proposal, and none is that of the holdings.
pub fn colour(place: usize) -> RGBColor {
    const COLOURS: [RGBColor; 9] = [
        PROPOSED_COLOUR,
        RGBColor(0x1b, 0x8f, 0x6b),
        RGBColor(0xa8, 0x4a, 0x9c),
        RGBColor(0x5c, 0xb8, 0xe0),
        RGBColor(0xc4, 0x3d, 0x3d),
        RGBColor(0x70, 0x78, 0x80),
        RGBColor(0x8a, 0xa8, 0x2c),
        RGBColor(0x7a, 0x52, 0x2c),
        INK,
    ];
    COLOURS[place % COLOURS.len()]
}

/// The page's lettering, in a size and a colour.
pub fn lettering(size: i32, colour: RGBColor) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&colour)
}

/// The name, with its middle left out if it has more than `most` characters.
pub fn shortened(name: &str, most: usize) -> String {
    let characters: Vec<char> = name.chars().collect();
    if characters.len() <= most {
        return name.into();
    }
    let tail = most / 3;
    let start = String::from_iter(&characters[..most - tail - 1]);
    format!("{start}…{}", String::from_iter(&characters[characters.len() - tail..]))
}

/// About how wide the text is, in sizes of its font. The browser picks the font, so this is a guess.
pub fn text_width(text: &str) -> f64 {
    const CAPITAL: f64 = 0.75;
    const COLUMN: f64 = 0.55;
    let width = |character: char| {
        if character.is_uppercase() { CAPITAL } else { COLUMN * character.width().unwrap_or(0) as f64 }
    };
    text.chars().map(width).sum()
}

/// One entry of a legend.
#[derive(Clone, Serialize)]
pub struct Key {
    name: String,
    /// As CSS.
    colour: String,
}

impl Key {
    /// What a colour stands for.
    pub fn new(name: impl Into<String>, RGBColor(red, green, blue): RGBColor) -> Self {
        Self { name: name.into(), colour: format!("#{red:02x}{green:02x}{blue:02x}") }
    }
}

/// A picture, and the legend that the page sets below it.
#[derive(Clone, Serialize)]
pub struct Chart {
    svg: String,
    legend: Vec<Key>,
}

pub type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

impl Chart {
    /// Runs `draw` on an empty canvas.
    pub(super) fn drawn(size: Size, legend: Vec<Key>, draw: impl FnOnce(&Canvas) -> Drawn) -> Result<Self> {
        let mut svg = String::new();
        let canvas = SVGBackend::with_string(&mut svg, (size.width, size.height)).into_drawing_area();
        let outcome = draw(&canvas).and_then(|()| canvas.present());
        drop(canvas);
        outcome.map_err(|error| Error::Internal(format!("a chart could not be drawn: {error}")))?;
        // Inside HTML these say nothing, and a map has them a thousand times.
        for needless in [r#" xmlns="http://www.w3.org/2000/svg""#, r#" opacity="1""#, r#" stroke="none""#] {
            svg = svg.replace(needless, "");
        }
        Ok(Self { svg, legend })
    }
}
