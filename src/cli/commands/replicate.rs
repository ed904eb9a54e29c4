//! `study`: the papers' simulation studies.

use clap::ArgMatches;
use serde_json::{Value, json};

use crate::cli::json::records;
use crate::cli::matches::{count, seed, texts};
use crate::cli::output::{Output, Page, Part};
use crate::error::Result;
use crate::numeric::Progress;
use crate::replication::{Experiment, Findings, PAPERS};
use crate::table::{Format, Table};

struct Replicated {
    studies: Vec<Findings>,
}

/// Runs the studies of the papers named, or of all.
pub fn replicate(matches: &ArgMatches, progress: &Progress) -> Result<Page> {
    let wanted = texts(matches, "paper");
    let mut studies = Vec::new();
    for paper in PAPERS {
        if !wanted.is_empty() && !wanted.contains(&paper.name) {
            continue;
        }
        let replications = count(matches, "replications").unwrap_or(paper.replications);
        for mut findings in (paper.run)(&Experiment { replications, seed: seed(matches), progress })? {
            findings.title += &format!(" ({replications} samples)");
            studies.push(findings);
        }
    }
    Ok(Page::of(Replicated { studies }))
}

fn findings_table(findings: &Findings) -> Table {
    let table = Table::default().text("case", findings.rows.iter().map(|(case, _)| case));
    table.grid(&findings.columns, Format::Fixed(3), |row, column| findings.rows[row].1[column])
}

/// One figure of one study.
struct Cell<'a> {
    study: &'a str,
    case: &'a str,
    figure: &'a str,
    value: f64,
}

impl Output for Replicated {
    fn json(&self) -> Value {
        let studies = self
            .studies
            .iter()
            .map(|study| json!({ "title": study.title, "rows": records(&findings_table(study)) }));
        json!({ "studies": studies.collect::<Value>() })
    }

    /// One row for each figure, since the studies' columns differ.
    fn table(&self) -> Result<Table> {
        let mut cells = Vec::new();
        for study in &self.studies {
            for (case, values) in &study.rows {
                for (figure, &value) in study.columns.iter().zip(values) {
                    cells.push(Cell { study: &study.title, case, figure, value });
                }
            }
        }
        Ok(Table::default()
            .text("study", cells.iter().map(|cell| cell.study))
            .text("case", cells.iter().map(|cell| cell.case))
            .text("figure", cells.iter().map(|cell| cell.figure))
            .numbers("value", Format::Significant, cells.iter().map(|cell| cell.value)))
    }

    fn text(&self) -> Option<Vec<Part>> {
        let mut parts = Vec::new();
        for study in &self.studies {
            parts.push(Part::Line(study.title.clone()));
            parts.push(Part::Table(findings_table(study)));
        }
        Some(parts)
    }
}
