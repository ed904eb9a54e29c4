//! A ready covariance matrix. It can be as large as market data, and is streamed in the same way.

use std::collections::HashMap;
use std::path::Path;

use super::vocabulary::{self, Role};
use crate::error::{Result, refuse, refused};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::stamp::DateOrder;
use crate::files::cells::words::label_key;
use crate::files::formats::containers::{self, Next};
use crate::files::formats::sheet::Sheet;
use crate::files::hints::Hints;
use crate::files::layouts::layout::{Block, Column, Dates, Field, Layout};
use crate::files::paths::shown;
use crate::files::series::chunk::{Chunk, Notations};
use crate::files::series::plan::Plan;
use crate::files::series::reader;
use crate::files::size_limits;
use crate::files::tables::dating::Dating;
use crate::files::tables::marks::Evidence;
use crate::files::tables::outline::usual_width;
use crate::note::Note;
use crate::numeric::{Matrix, stats, symmetric};
use crate::text::{counted, excerpt};

/// Two entries that mirror each other may differ by this much of a correlation, as rounding makes them.
const ASYMMETRY: f64 = 1e-4;

/// A symmetric matrix with the names of its rows and columns.
#[derive(Clone, Debug)]
pub struct NamedMatrix {
    pub assets: Vec<String>,
    pub matrix: Matrix,
    pub notes: Vec<Note>,
}

/// Reads a symmetric matrix whose rows and columns name the same assets, in the order of the columns. It is
/// taken from the first sheet that has numbers.
pub fn read_matrix(path: &Path, hints: &Hints) -> Result<NamedMatrix> {
    let mut found = None;
    containers::visit(path, hints, &mut |document| {
        for mut sheet in document.sheets {
            if let Some(plan) = plan(&mut sheet, hints)? {
                found = Some(read_sheet(&mut sheet, &plan)?);
                return Ok(Next::Stop);
            }
        }
        Ok(Next::Continue)
    })?;
    found.ok_or_else(|| {
        refused!("{}: it holds no matrix; name the assets along the top and down the side", shown(path))
    })
}

fn plan(sheet: &mut Sheet, hints: &Hints) -> Result<Option<Plan>> {
    let sample = sheet.sample()?;
    let width = usual_width(sample.iter().filter(|row| row.has_numbers()));
    // R leaves out the heading of its row names, so the headings may be one short.
    let is_heading = |row: &Row| row.width() > 1 && row.width() + 1 >= width;
    let Some(mut top) = sample.iter().position(is_heading) else { return Ok(None) };
    while sample.get(top + 1).is_some_and(|next| !next.has_numbers() && is_heading(next)) {
        top += 1;
    }
    if width < 2 || top + 1 == sample.len() {
        return Ok(None);
    }
    let mut names: Vec<String> = sample[top].cells[..sample[top].width()].iter().map(Cell::name).collect();
    if names.len() < width {
        names.insert(0, String::new());
    }
    size_limits::check_assets(names.len() - 1)?;

    let rows = &sample[top + 1..];
    let is_labels = |&place: &usize| {
        let is_headed_so = vocabulary::roles(&names[place]).iter().any(|ranked| ranked.role == Role::Symbol);
        is_headed_so && rows[0].cell(place).is_words()
    };
    let labels =
        (1..names.len()).filter(|&place| !rows[0].cell(place).is_number()).find(is_labels).unwrap_or(0);
    let column = |(place, name): (usize, &String)| Column { place, asset: name.clone(), field: Field::Value };
    let columns = names.iter().enumerate().filter(|(place, _)| *place != labels).map(column).collect();
    let evidence = Evidence::of(rows.iter().flat_map(|row| &row.cells));
    Ok(Some(Plan {
        table: 1,
        dating: Dating::Across { line: sample[top].line, first_column: usize::from(labels == 0) },
        storage: sheet.storage,
        layout: Layout {
            blocks: vec![Block { dates: Dates::Absent, labels: Some(labels), columns }],
            ..Layout::default()
        },
        width: names.len(),
        order: DateOrder::Ymd,
        decimal: evidence.settle(|| hints.decimal, sheet.storage)?,
        is_headed_percent: false,
    }))
}

/// A matrix whose rows are being filled in.
struct Filling<'a> {
    plan: &'a Plan,
    assets: &'a [String],
    places: HashMap<String, usize>,
    matrix: Matrix,
    is_filled: Vec<bool>,
    row_count: usize,
    notations: Notations,
}

impl Filling<'_> {
    fn take(&mut self, chunk: &Chunk) -> Result<()> {
        self.notations.add(chunk.notations);
        for (k, values) in chunk.rows().enumerate() {
            self.row_count += 1;
            let name = &chunk.assets[chunk.asset_of_row[k]];
            let Some(&place) = self.places.get(name).or_else(|| self.places.get(&label_key(name))) else {
                continue;
            };
            let line = || self.plan.storage.row_name(chunk.lines[k]);
            if std::mem::replace(&mut self.is_filled[place], true) {
                refuse!("{}: the asset {} comes twice; keep one row for each", line(), excerpt(name));
            }
            if stats::any_of(values, f64::is_nan) {
                refuse!("{} does not hold {} numbers; correct it", line(), self.assets.len());
            }
            // A row is stored as a column, which lies in one piece; the matrix is symmetric.
            self.matrix.col_as_slice_mut(place).copy_from_slice(values);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Matrix> {
        let size = self.assets.len();
        if self.row_count != size {
            refuse!(
                "a covariance matrix is square, but this has {} and {}",
                counted(self.row_count, "row"),
                counted(size, "column")
            );
        }
        if let Some(place) = self.is_filled.iter().position(|is_filled| !is_filled) {
            refuse!("the column {} has no row; name the rows as the columns", excerpt(&self.assets[place]));
        }
        self.notations.check(self.plan.storage)?;
        if self.notations.has_percent_signs {
            self.matrix /= 100.0;
        }
        let matrix = self.matrix;
        if let Some((i, j)) = symmetric::asymmetric_pair(&matrix, ASYMMETRY) {
            refuse!(
                "it is not symmetric: {} with {} is {} one way and {} the other; correct it",
                self.assets[i],
                self.assets[j],
                matrix[(j, i)],
                matrix[(i, j)]
            );
        }
        Ok(matrix)
    }
}

fn read_sheet(sheet: &mut Sheet, plan: &Plan) -> Result<NamedMatrix> {
    let assets: Vec<String> = plan.layout.columns().map(|column| column.asset.clone()).collect();
    // A row is looked up by its very name first, and then without regard to case.
    let keys = assets.iter().map(|name| label_key(name)).zip(0..);
    let mut filling = Filling {
        plan,
        assets: &assets,
        places: keys.chain(assets.iter().cloned().zip(0..)).collect(),
        matrix: Matrix::zeros(assets.len(), assets.len()),
        is_filled: vec![false; assets.len()],
        row_count: 0,
        notations: Notations::default(),
    };
    let notes = reader::read(sheet, plan, &mut |chunk| filling.take(&chunk))?;
    let matrix = filling.finish()?;
    Ok(NamedMatrix { assets, matrix, notes })
}
