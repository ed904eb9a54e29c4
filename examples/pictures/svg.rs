//! A terminal's screen as SVG. Blocks and Braille dots are drawn as shapes, since fonts leave gaps in them.

use std::collections::BTreeMap;

use vt100::{Cell, Color, Screen};

const WIDTH: u16 = 8;
const HEIGHT: u16 = 16;
const PAPER: &str = "#14171c";
const INK: &str = "#d8dde4";

/// xterm's cube and greys; the program uses none of the first sixteen.
fn css(color: Color, default: &str) -> String {
    let [red, green, blue] = match color {
        Color::Rgb(red, green, blue) => [red, green, blue],
        Color::Idx(index @ 232..) => [8 + 10 * (index - 232); 3],
        Color::Idx(index @ 16..) => {
            [36, 6, 1].map(|place| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / place % 6)])
        }
        _ => return default.into(),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn colours(cell: &Cell) -> (String, String) {
    let (ink, paper) = (css(cell.fgcolor(), INK), css(cell.bgcolor(), PAPER));
    if cell.inverse() { (paper, ink) } else { (ink, paper) }
}

/// Left, top, width and height within a cell.
type Patch = [u16; 4];

fn patches(glyph: char) -> Option<Vec<Patch>> {
    const DOTS: [(u16, u16); 8] = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
    let beyond = |first: char| (u32::from(glyph) - u32::from(first)) as u16;
    Some(match glyph {
        ' ' => Vec::new(),
        '▀' => vec![[0, 0, WIDTH, HEIGHT / 2]],
        '▁'..='█' => vec![[0, HEIGHT - 2 * beyond('▀'), WIDTH, 2 * beyond('▀')]],
        '▉'..='▏' => vec![[0, 0, WIDTH - beyond('█'), HEIGHT]],
        '⠀'..='⣿' => {
            let raised = DOTS.iter().enumerate().filter(|(bit, _)| beyond('⠀') >> bit & 1 == 1);
            raised.map(|(_, (column, row))| [1 + 4 * column, 1 + 4 * row, 2, 2]).collect()
        }
        _ => return None,
    })
}

/// Neighbouring glyphs of one style. Some viewers heed only the first place, so no word spans a gap.
#[derive(Default)]
struct Word {
    baseline: u16,
    ink: String,
    bold: bool,
    places: Vec<u16>,
    text: String,
}

pub fn render(screen: &Screen, (columns, rows): (u16, u16)) -> String {
    // By layer and colour.
    let mut shapes: BTreeMap<(u8, String), String> = BTreeMap::new();
    let mut words: Vec<Word> = Vec::new();
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let Some(cell) = screen.cell(row, column) else { continue };
        let ((ink, paper), glyph) = (colours(cell), cell.contents().chars().next().unwrap_or(' '));
        let (x, y) = (WIDTH * (column + 1), HEIGHT * row + WIDTH);
        let outline = |[left, top, width, height]: Patch| {
            format!("M{} {}h{width}v{height}h-{width}z", x + left, y + top)
        };
        if paper != PAPER {
            *shapes.entry((0, paper)).or_default() += &outline([0, 0, WIDTH, HEIGHT]);
        }
        if let Some(patches) = patches(glyph) {
            shapes.entry((1, ink)).or_default().extend(patches.into_iter().map(outline));
        } else {
            let (baseline, bold) = (y + HEIGHT * 3 / 4, cell.bold());
            let continued = |word: &mut Word| {
                (word.baseline, &word.ink, word.bold) == (baseline, &ink, bold)
                    && word.places.last() == Some(&(x - WIDTH))
            };
            let mut word = words.pop_if(continued).unwrap_or(Word { baseline, ink, bold, ..Word::default() });
            word.places.push(x);
            word.text += &glyph.to_string().replace('&', "&amp;").replace('<', "&lt;");
            words.push(word);
        }
    }
    let (width, height) = (WIDTH * (columns + 2), HEIGHT * (rows + 1));
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-size='13.3' \
         font-family='DejaVu Sans Mono,Menlo,Consolas,monospace' shape-rendering='crispEdges'>\n\
         <rect width='{width}' height='{height}' rx='6' fill='{PAPER}'/>\n"
    );
    svg.extend(shapes.iter().map(|((_, fill), path)| format!("<path fill='{fill}' d='{path}'/>\n")));
    svg.extend(words.iter().map(|Word { baseline, ink, bold, places, text }| {
        let weight = if *bold { " font-weight='bold'" } else { "" };
        let places = Vec::from_iter(places.iter().map(u16::to_string)).join(" ");
        format!("<text x='{places}' y='{baseline}' fill='{ink}'{weight}>{text}</text>\n")
    }));
    svg + "</svg>\n"
}
