//! `simulate`: data drawn from a paper's process.

use clap::ArgMatches;
use serde_json::{Value, json};
use strum::{EnumString, VariantNames};

use crate::cli::matches::{count, path, seed, text};
use crate::cli::output::{Output, Page};
use crate::error::{Result, refuse, usage};
use crate::files::export;
use crate::market::Market;
use crate::market::styles::Styles;
use crate::numeric::random::Random;
use crate::numeric::{Progress, memory};
use crate::simulate::har_ito::HarIto;
use crate::simulate::vector_har::Bivariate;
use crate::simulate::{Tape, demo, jump_diffusion, tensor_dcc, tucker, variance_market};
use crate::study::views::data;
use crate::table::{Format, Table};
use crate::text::crossed;

/// What can be simulated, the default first.
#[derive(Clone, Copy, Default, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Process {
    #[default]
    HarIto,
    MlrHar,
    MlrFtHar,
    Vhar,
    PtPoet,
    Tdcc,
    Demo,
}

/// How much to draw.
struct Size {
    days: usize,
    assets: usize,
    /// Intraday returns in a day.
    steps: usize,
    /// The levels of each style, for tensor DCC.
    grid: Vec<usize>,
    ranks: Option<Vec<usize>>,
}

/// Simulated data, with its assets' styles if they have any.
struct Simulated {
    data: Table,
    styles: Option<Table>,
}

/// A flag such as `--grid 10x11x4`.
fn crossed_numbers(matches: &ArgMatches, name: &str) -> Result<Option<Vec<usize>>> {
    let Some(text) = text(matches, name) else { return Ok(None) };
    let numbers: Option<Vec<usize>> = text.split('x').map(|number| number.parse().ok()).collect();
    match numbers {
        Some(numbers) if numbers.len() <= 6 && numbers.iter().all(|number| (1..=200).contains(number)) => {
            Ok(Some(numbers))
        }
        _ => Err(usage!("--{name} should be up to six numbers from 1 to 200, joined by x")),
    }
}

fn styles_table(assets: &[String], styles: &Styles) -> Option<Table> {
    if styles.characteristics.is_empty() {
        return None;
    }
    let mut table = Table::default().text("asset", assets);
    for style in &styles.characteristics {
        let labels = style.level_of.iter().map(|level| level.map_or("", |level| &style.levels[level]));
        table = table.text(&style.name, labels);
    }
    Some(table)
}

impl Simulated {
    fn intraday(tape: &Tape) -> Self {
        let times = Table::default().text("time", (0..tape.prices.height()).map(|row| tape.time(row)));
        let data = times.grid(&tape.assets, Format::Significant, |row, asset| tape.prices.row(row)[asset]);
        Self { data, styles: None }
    }

    fn daily(market: &Market) -> Result<Self> {
        Ok(Self { data: data::returns(market)?, styles: styles_table(&market.assets, &market.styles) })
    }
}

/// Realized variances from a planted low-rank tensor, whose lags have the given shape.
fn low_rank_har(lag_shape: &[usize], size: &Size, random: &mut Random) -> Result<Simulated> {
    let sizes = [&[size.assets, size.assets], lag_shape].concat();
    let ranks = size.ranks.clone().unwrap_or(vec![2; sizes.len()]);
    let product: usize = ranks.iter().product();
    let too_high = ranks.iter().zip(&sizes).any(|(rank, size)| rank > size || rank * rank > product);
    if ranks.len() != sizes.len() || too_high {
        return Err(usage!(
            "--ranks should be {} ranks within {}, and none above the product of the others",
            sizes.len(),
            crossed(&sizes)
        ));
    }
    let tensor = tucker::planted(&sizes, &ranks, 1.0, random);
    Simulated::daily(&variance_market(&tucker::run(&tensor, size.days, random)))
}

impl Process {
    /// About how many numbers a day of it holds.
    fn numbers_a_day(self, size: &Size) -> usize {
        match self {
            Self::HarIto | Self::PtPoet | Self::Demo => size.assets.max(24) * (size.steps + 1),
            Self::Tdcc => size.grid.iter().product(),
            Self::MlrHar | Self::MlrFtHar | Self::Vhar => size.assets,
        }
    }

    fn draw(self, size: &Size, matches: &ArgMatches) -> Result<Simulated> {
        let random = &mut Random::new(seed(matches));
        match self {
            Self::HarIto => {
                let mut process = HarIto::of_the_paper(size.assets, random);
                if matches.get_flag("jumps") {
                    process = process.with_jumps();
                }
                Ok(Simulated::intraday(&process.tape(size.days, size.steps, random)))
            }
            Self::MlrHar => low_rank_har(&[22], size, random),
            Self::MlrFtHar => low_rank_har(&[4, 5], size, random),
            Self::Vhar => Simulated::daily(&variance_market(&Bivariate::INDEPENDENT.run(size.days, random))),
            Self::PtPoet => {
                let process = jump_diffusion::Process::new(size.assets, size.days, random);
                Ok(Simulated::intraday(&process.tape(size.steps, random)))
            }
            Self::Tdcc => {
                let process = tensor_dcc::Process::of_the_paper(&size.grid);
                Simulated::daily(&process.run(size.days, random, |_, _| ()))
            }
            Self::Demo => {
                let (tape, styles) = demo::market(&demo::SHAPE, size.days, seed(matches));
                Ok(Simulated { styles: styles_table(&tape.assets, &styles), ..Simulated::intraday(&tape) })
            }
        }
    }
}

/// Draws the data, and writes its styles if that was asked for.
pub fn simulate(matches: &ArgMatches, progress: &Progress) -> Result<Page> {
    let process: Process = text(matches, "process").and_then(|name| name.parse().ok()).unwrap_or_default();
    let size = Size {
        days: count(matches, "days").unwrap_or(1),
        assets: count(matches, "assets").unwrap_or(1),
        steps: count(matches, "steps").unwrap_or(1),
        grid: crossed_numbers(matches, "grid")?.unwrap_or_default(),
        ranks: crossed_numbers(matches, "ranks")?,
    };
    const COPIES_HELD: f64 = 4.0;
    let numbers = COPIES_HELD * size.days as f64 * process.numbers_a_day(&size) as f64;
    memory::require(numbers, "this simulation", "use fewer --days")?;
    let mut simulated = process.draw(&size, matches)?;
    progress.check()?;
    if let Some(file) = path(matches, "styles") {
        let Some(styles) = simulated.styles.take() else {
            refuse!("only tdcc and demo have styles to write; leave --styles out");
        };
        export::write(file, styles)?;
    }
    Ok(Page::of(simulated))
}

impl Output for Simulated {
    fn json(&self) -> Value {
        let assets: Vec<&String> = self.data.columns[1..].iter().map(|column| &column.name).collect();
        json!({ "rows": self.data.height(), "assets": assets })
    }

    fn table(&self) -> Result<Table> {
        Ok(self.data.clone())
    }
}
