//! A terminal's screen as SVG. Blocks and Braille dots are drawn as shapes, since fonts leave gaps in them.

use std::collections::BTreeMap;

use vt100::{Cell, Color, Screen};

/// The size of a cell, in pixels.
const WIDTH: u16 = 8;
const HEIGHT: u16 = 16;
/// The border around the screen.
const MARGIN: u16 = 8;
/// The default background and foreground.
const PAPER: &str = "#14171c";
const INK: &str = "#d8dde4";

/// The screen, of this many columns and rows, as an SVG document.
pub fn render(screen: &Screen, (columns, rows): (u16, u16)) -> String {
    let mut drawing = Drawing::default();
    for row in 0..rows {
        for column in 0..columns {
            if let Some(cell) = screen.cell(row, column) {
                drawing.add_cell(cell, MARGIN + WIDTH * column, MARGIN + HEIGHT * row);
            }
        }
    }
    drawing.to_svg(WIDTH * columns + 2 * MARGIN, HEIGHT * rows + 2 * MARGIN)
}

#[derive(Default)]
struct Drawing {
    /// The outlines of the cells' backgrounds, as one path for each colour.
    backgrounds: BTreeMap<String, String>,
    /// Those of blocks and dots, likewise.
    shapes: BTreeMap<String, String>,
    words: Vec<Word>,
}

impl Drawing {
    /// Draws a cell with its top left corner at (x, y).
    fn add_cell(&mut self, cell: &Cell, x: u16, y: u16) {
        let mut ink = css_colour(cell.fgcolor(), INK);
        let mut paper = css_colour(cell.bgcolor(), PAPER);
        if cell.inverse() {
            std::mem::swap(&mut ink, &mut paper);
        }
        if paper != PAPER {
            *self.backgrounds.entry(paper).or_default() += &Patch::WHOLE_CELL.outline(x, y);
        }
        let glyph = cell.contents().chars().next().unwrap_or(' ');
        if let Some(patches) = patches(glyph) {
            self.shapes.entry(ink).or_default().extend(patches.iter().map(|patch| patch.outline(x, y)));
        } else {
            self.add_letter(glyph, x, Lettering { baseline: y + HEIGHT * 3 / 4, ink, bold: cell.bold() });
        }
    }

    fn add_letter(&mut self, glyph: char, x: u16, lettering: Lettering) {
        match self.words.last_mut() {
            Some(word) if word.lettering == lettering && word.places.last() == Some(&(x - WIDTH)) => {
                word.places.push(x);
                word.text.push(glyph);
            }
            Some(_) | None => self.words.push(Word { lettering, places: vec![x], text: glyph.to_string() }),
        }
    }

    fn to_svg(&self, width: u16, height: u16) -> String {
        let mut svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-size='13.3' \
             font-family='DejaVu Sans Mono,Menlo,Consolas,monospace' shape-rendering='crispEdges'>\n\
             <rect width='{width}' height='{height}' rx='6' fill='{PAPER}'/>\n"
        );
        for (colour, path) in self.backgrounds.iter().chain(&self.shapes) {
            svg += &format!("<path fill='{colour}' d='{path}'/>\n");
        }
        for word in &self.words {
            svg += &word.to_svg();
        }
        svg + "</svg>\n"
    }
}

/// Knows xterm's colour cube and greys; the program uses none of the first sixteen colours.
fn css_colour(colour: Color, default: &str) -> String {
    const FIRST_OF_CUBE: u8 = 16;
    const FIRST_GREY: u8 = 232;
    const CUBE_LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let [red, green, blue] = match colour {
        Color::Rgb(red, green, blue) => [red, green, blue],
        Color::Idx(index @ FIRST_GREY..) => [8 + 10 * (index - FIRST_GREY); 3],
        Color::Idx(index @ FIRST_OF_CUBE..) => {
            let place = usize::from(index - FIRST_OF_CUBE);
            [place / 36, place / 6 % 6, place % 6].map(|level| CUBE_LEVELS[level])
        }
        Color::Idx(_) | Color::Default => return default.into(),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// A rectangle within a cell.
struct Patch {
    left: u16,
    top: u16,
    width: u16,
    height: u16,
}

impl Patch {
    const WHOLE_CELL: Self = Self { left: 0, top: 0, width: WIDTH, height: HEIGHT };

    /// Its path, in the cell whose top left corner is at (x, y).
    fn outline(&self, x: u16, y: u16) -> String {
        let Self { left, top, width, height } = self;
        format!("M{} {}h{width}v{height}h-{width}z", x + left, y + top)
    }
}

/// The rectangles that make up a space, a block or a Braille pattern. `None` for any other glyph.
fn patches(glyph: char) -> Option<Vec<Patch>> {
    // Unicode lists the blocks in steps of an eighth of a cell.
    let steps_from = |first: char| (u32::from(glyph) - u32::from(first)) as u16;
    match glyph {
        ' ' => Some(Vec::new()),
        '▀' => Some(vec![Patch { height: HEIGHT / 2, ..Patch::WHOLE_CELL }]),
        '▁'..='█' => {
            let height = steps_from('▀') * HEIGHT / 8;
            Some(vec![Patch { top: HEIGHT - height, height, ..Patch::WHOLE_CELL }])
        }
        '▉'..='▏' => {
            Some(vec![Patch { width: WIDTH - steps_from('█') * WIDTH / 8, ..Patch::WHOLE_CELL }])
        }
        '⠀'..='⣿' => Some(braille_dots(steps_from('⠀'))),
        _ => None,
    }
}

/// A dot for each bit that is set in the pattern.
fn braille_dots(pattern: u16) -> Vec<Patch> {
    const COLUMN_OF_BIT: [u16; 8] = [0, 0, 0, 1, 1, 1, 0, 1];
    const ROW_OF_BIT: [u16; 8] = [0, 1, 2, 0, 1, 2, 3, 3];
    (0..8)
        .filter(|bit| pattern & (1 << bit) != 0)
        .map(|bit| Patch {
            left: 1 + 4 * COLUMN_OF_BIT[bit],
            top: 1 + 4 * ROW_OF_BIT[bit],
            width: 2,
            height: 2,
        })
        .collect()
}

/// What the letters of a word have in common.
#[derive(PartialEq)]
struct Lettering {
    baseline: u16,
    ink: String,
    bold: bool,
}

/// Neighbouring glyphs of one style. Some viewers heed only the first place, so no word spans a gap.
struct Word {
    lettering: Lettering,
    /// The x of each glyph.
    places: Vec<u16>,
    text: String,
}

impl Word {
    fn to_svg(&self) -> String {
        let Lettering { baseline, ink, bold } = &self.lettering;
        let weight = if *bold { " font-weight='bold'" } else { "" };
        let places: Vec<String> = self.places.iter().map(u16::to_string).collect();
        let text = self.text.replace('&', "&amp;").replace('<', "&lt;");
        format!("<text x='{}' y='{baseline}' fill='{ink}'{weight}>{text}</text>\n", places.join(" "))
    }
}
