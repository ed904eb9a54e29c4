//! The commands that draw their own data: `simulate` and `study`.

use std::path::Path;

use clap::ArgMatches;
use serde_json::{Value, json};

use super::arguments::text;
use super::json::records;
use super::output::{Page, Part};
use crate::error::{Result, refuse, usage};
use crate::files::export;
use crate::market::Market;
use crate::market::styles::Styles;
use crate::numeric::random::Random;
use crate::numeric::{Progress, memory};
use crate::replication::{Experiment, Findings, PAPERS};
use crate::simulate::har_ito::HarIto;
use crate::simulate::vector_har::Bivariate;
use crate::simulate::{Tape, demo, jump_diffusion, tensor_dcc, tucker, variance_market};
use crate::study::views::data;
use crate::table::{Format, Table};

pub const PROCESSES: [&str; 7] = ["har-ito", "mlr-har", "mlr-ft-har", "vhar", "pt-poet", "tdcc", "demo"];

fn seed(matches: &ArgMatches) -> u64 {
    matches.get_one("seed").copied().unwrap_or_default()
}

fn sizes(matches: &ArgMatches, name: &str) -> Result<Option<Vec<usize>>> {
    let parse = |text: &str| {
        text.split('x')
            .map(|size| size.parse().ok().filter(|size| (1..=200).contains(size)))
            .collect::<Option<Vec<usize>>>()
            .filter(|sizes| sizes.len() <= 6)
    };
    text(matches, name)
        .map(|text| {
            parse(text)
                .ok_or_else(|| usage!("--{name} should be up to six numbers from 1 to 200, joined by x"))
        })
        .transpose()
}

fn tape_table(tape: &Tape) -> Table {
    Table::default().text("time", (0..tape.prices.height()).map(|row| tape.time(row))).grid(
        &tape.assets,
        Format::Significant,
        |row, asset| tape.prices.row(row)[asset],
    )
}

fn styles_table(assets: &[String], styles: &Styles) -> Table {
    let add = |table: Table, one: &crate::market::styles::Characteristic| {
        table.text(&one.name, one.level_of.iter().map(|level| level.map_or("", |level| &one.levels[level])))
    };
    styles.characteristics.iter().fold(Table::default().text("asset", assets), add)
}

fn tucker_market(
    lag_shape: &[usize],
    ranks: Option<Vec<usize>>,
    assets: usize,
    days: usize,
    random: &mut Random,
) -> Result<Market> {
    let sizes = [&[assets, assets], lag_shape].concat();
    let ranks = ranks.unwrap_or(vec![2; sizes.len()]);
    let product: usize = ranks.iter().product();
    if ranks.len() != sizes.len()
        || ranks.iter().zip(&sizes).any(|(rank, size)| rank > size || rank * rank > product)
    {
        return Err(usage!(
            "--ranks should be {} ranks within {}, and none above the product of the others",
            sizes.len(),
            crate::text::crossed(&sizes)
        ));
    }
    Ok(variance_market(&tucker::run(&tucker::planted(&sizes, &ranks, 1.0, random), days, random)))
}

pub fn simulate(matches: &ArgMatches) -> Result<Page> {
    let [days, assets, steps] = ["days", "assets", "steps"]
        .map(|name| matches.get_one::<u32>(name).map_or(1, |&count| count as usize));
    let (process, random) = (text(matches, "process").unwrap_or_default(), &mut Random::new(seed(matches)));
    let grid = sizes(matches, "grid")?.unwrap_or_default();
    let width = match process {
        "har-ito" | "pt-poet" | "demo" => assets.max(24) * (steps + 1),
        "tdcc" => grid.iter().product(),
        _ => assets,
    };
    memory::require(4.0 * days as f64 * width as f64, "this simulation", "use fewer --days")?;
    let daily = |market: Market| {
        data::returns(&market).map(|table| (table, styles_table(&market.assets, &market.styles)))
    };
    let (table, styles) = match process {
        "har-ito" => {
            let process = HarIto::of_the_paper(assets, random);
            (
                tape_table(
                    &if matches.get_flag("jumps") { process.with_jumps() } else { process }
                        .tape(days, steps, random),
                ),
                Table::default(),
            )
        }
        "mlr-har" => daily(tucker_market(&[22], sizes(matches, "ranks")?, assets, days, random)?)?,
        "mlr-ft-har" => daily(tucker_market(&[4, 5], sizes(matches, "ranks")?, assets, days, random)?)?,
        "vhar" => daily(variance_market(&Bivariate::INDEPENDENT.run(days, random)))?,
        "pt-poet" => (
            tape_table(&jump_diffusion::Process::new(assets, days, random).tape(steps, random)),
            Table::default(),
        ),
        "tdcc" => daily(tensor_dcc::Process::of_the_paper(&grid).run(days, random, |_, _| ()))?,
        _ => {
            let (tape, styles) = demo::market(&demo::SHAPE, days, seed(matches));
            (tape_table(&tape), styles_table(&tape.assets, &styles))
        }
    };
    if let Some(path) = text(matches, "styles") {
        if styles.columns.len() < 2 {
            refuse!("only tdcc and demo have styles to write; leave --styles out");
        }
        export::write(Path::new(path), styles)?;
    }
    let summary = |table: &Table| {
        Ok(
            json!({ "rows": table.height(), "assets": table.columns[1..].iter().map(|column| &column.name).collect::<Vec<_>>() }),
        )
    };
    Ok(Page::of(table, summary, |table| Ok(table.clone()), None))
}

fn findings_table(findings: &Findings) -> Table {
    Table::default().text("case", findings.rows.iter().map(|(case, _)| case)).grid(
        &findings.columns,
        Format::Fixed(3),
        |row, column| findings.rows[row].1[column],
    )
}

/// One row for each figure of each study.
fn long_table(all: &[Findings]) -> Table {
    let cells = || {
        all.iter().flat_map(|findings| {
            findings.rows.iter().flat_map(move |(case, values)| {
                findings.columns.iter().zip(values).map(move |cell| (&findings.title, case, cell))
            })
        })
    };
    Table::default()
        .text("study", cells().map(|cell| cell.0))
        .text("case", cells().map(|cell| cell.1))
        .text("figure", cells().map(|cell| cell.2.0))
        .numbers("value", Format::Significant, cells().map(|cell| *cell.2.1))
}

pub fn replicate(matches: &ArgMatches, progress: &Progress) -> Result<Page> {
    let wanted: Vec<&String> = matches.get_many("paper").into_iter().flatten().collect();
    let mut all = Vec::new();
    for paper in
        PAPERS.iter().filter(|paper| wanted.is_empty() || wanted.iter().any(|name| *name == paper.name))
    {
        let replications =
            matches.get_one::<u32>("replications").map_or(paper.replications, |&count| count as usize);
        let findings = (paper.run)(&Experiment { replications, seed: seed(matches), progress })?;
        all.extend(
            findings
                .into_iter()
                .map(|one| Findings { title: format!("{} ({replications} samples)", one.title), ..one }),
        );
    }
    Ok(Page::of(
        all,
        |all| {
            Ok(
                json!({ "studies": all.iter().map(|one| json!({ "title": one.title, "rows": records(&findings_table(one)) })).collect::<Value>() }),
            )
        },
        |all| Ok(long_table(all)),
        Some(|all| {
            all.iter()
                .flat_map(|one| [Part::Line(one.title.clone()), Part::Table(findings_table(one))])
                .collect()
        }),
    ))
}
