//! The commands that evaluate a study.

use std::path::Path;
use std::sync::Arc;

use clap::ArgMatches;

use super::arguments::{self, text};
use super::json;
use super::output::{Page, Part, remark};
use crate::error::{Result, refuse, refused};
use crate::files::export;
use crate::files::session::{Claim, Store, check_name};
use crate::models::registry;
use crate::numeric::Progress;
use crate::portfolio::Answer;
use crate::study::session::{Session, fingerprints};
use crate::study::solution::{LimitCost, Scenario, Solution};
use crate::study::views::{backtest, data, forecast, model, portfolio};
use crate::study::{Pipeline, Study};
use crate::table::{Format, Table};

/// Above this many assets a matrix is printed only as JSON or to a file.
const WIDEST_PRINTED: usize = 12;

struct Run<'a> {
    pipeline: Pipeline,
    session: Session,
    matches: &'a ArgMatches,
    progress: &'a Progress,
}

pub fn run(name: &str, matches: &ArgMatches, progress: &Progress) -> Result<Page> {
    let (session, claim) = arguments::session(matches)?;
    text(matches, "save").map_or(Ok(()), check_name)?;
    let run = Run { pipeline: Pipeline::default(), session, matches, progress };
    let mut page = match name {
        "inspect" => run.inspect(),
        "realize" => run.realize(),
        "select" => run.select(),
        "fit" => run.fit(),
        "forecast" => run.forecast(),
        "portfolio" => run.portfolio(),
        "frontier" => run.frontier(),
        _ => run.backtest(),
    }?;
    if run.study().value("cov").is_none() {
        let notes = match name {
            "inspect" | "realize" => run.pipeline.dataset(run.study(), progress)?.notes.clone(),
            "backtest" => run.pipeline.dataset(run.study(), progress)?.history_notes(),
            _ => run.pipeline.dataset_as_of(run.study(), progress)?.notes.clone(),
        };
        page.notes.splice(0..0, notes);
    }
    text(matches, "save").map_or(Ok(()), |saved_as| run.save(saved_as, claim, name == "portfolio"))?;
    Ok(page)
}

/// A solved portfolio, with its limits' costs and the pinned scenarios to compare it with.
pub struct Explained {
    answers: Vec<(String, Arc<Answer<Solution>>)>,
    pub costs: Vec<LimitCost>,
}

impl Explained {
    /// The study's own first.
    pub fn solutions(&self) -> Vec<(&str, &Solution)> {
        self.answers
            .iter()
            .filter_map(|(name, answer)| Some((name.as_str(), answer.as_ref().as_ref().ok()?)))
            .collect()
    }

    fn text(&self) -> Vec<Part> {
        let solutions = self.solutions();
        let solution = solutions[0].1;
        let (weights, pressed) = (&solution.allocation.weights, portfolio::pressed(solution));
        let mut held =
            crate::numeric::stats::ascending(&weights.iter().map(|weight| -weight).collect::<Vec<f64>>());
        held.retain(|&asset| weights[asset] != 0.0);
        let trading = solution.scenario.plan.holdings.is_some() || solution.trades.orders.is_some();
        let tables = [
            portfolio::weights(solution).text("", pressed).rows(&held),
            portfolio::comparison(&solutions),
            portfolio::limits(&self.costs),
            portfolio::groups(solution),
            portfolio::stress(solution),
            if trading { portfolio::trades(solution) } else { Table::default() },
        ];
        let headline = format!(
            "{} portfolio for the {}",
            json::status(solution),
            forecast::headline(&solution.scenario.outlook).trim_start_matches("a ")
        );
        let assumption = Part::Line("VaR and shortfall assume normal returns with a mean of zero.".into());
        [Part::Line(headline)].into_iter().chain(tables.map(Part::Table)).chain([assumption]).collect()
    }
}

impl Run<'_> {
    fn study(&self) -> &Study {
        &self.session.study
    }

    fn save(&self, name: &str, claim: Option<Claim>, with_weights: bool) -> Result<()> {
        let session =
            Session { study: self.study().clone().with_absolute_paths(), pins: self.session.pins.clone() };
        let session = text(self.matches, "pin").into_iter().fold(session, Session::pinned);
        let answer = with_weights.then(|| self.pipeline.solution(self.study(), self.progress)).transpose()?;
        let stored = session.to_stored(
            fingerprints(&session.study),
            answer.as_deref().and_then(|answer| answer.as_ref().ok()),
        );
        let mut claim = claim.filter(|claim| claim.name == name).unwrap_or_else(|| Claim::fresh(name));
        Store::of_user()?.save(&mut claim, &stored)?;
        if claim.name != name {
            remark(
                "note",
                &format!("the session {name} holds other work, so this one was saved as {}", claim.name),
            );
        }
        Ok(())
    }

    fn inspect(&self) -> Result<Page> {
        Ok(Page::of(
            self.pipeline.dataset(self.study(), self.progress)?,
            |dataset| Ok(json::dataset(dataset)),
            |dataset| data::returns(&dataset.market),
            Some(|dataset| {
                let grid = dataset
                    .market
                    .styles
                    .characteristics
                    .iter()
                    .map(|one| Part::Line(format!("{}: {}", one.name, one.levels.join(", "))));
                [Part::Line(data::headline(dataset)), Part::Table(data::assets(dataset))]
                    .into_iter()
                    .chain(grid)
                    .collect()
            }),
        ))
    }

    fn realize(&self) -> Result<Page> {
        let dataset = self.pipeline.dataset(self.study(), self.progress)?;
        if dataset.market.variances.is_none() {
            data::realized(&dataset.market)?;
        }
        Ok(Page::of(
            dataset,
            |dataset| Ok(json::realized(dataset)),
            |dataset| data::realized(&dataset.market),
            None,
        ))
    }

    fn select(&self) -> Result<Page> {
        let spec = registry::searching(&self.study().plan()?.model)?;
        let estimates = self
            .pipeline
            .fit(&self.study().clone().with("model", &spec.to_string())?, self.progress)?
            .estimates()?;
        let search = estimates.search.ok_or_else(|| refused!("{} ran no search", spec.name))?;
        Ok(Page::of(
            (spec, search),
            |(spec, search)| Ok(json::search(spec, search)),
            |(spec, search)| Ok(model::candidates(spec, &search.candidates)),
            Some(|(spec, search)| {
                vec![
                    Part::Line(format!("best: {}", spec.pinned(&search.best().options))),
                    Part::Table(model::candidates(spec, &search.candidates)),
                ]
            }),
        ))
    }

    fn fit(&self) -> Result<Page> {
        let fit = self.pipeline.fit(self.study(), self.progress)?;
        let (estimates, exhibits) =
            (fit.estimates()?, self.matches.get_flag("exhibits").then(|| fit.exhibits()).transpose()?);
        let notes: Vec<String> = estimates.notes.iter().map(ToString::to_string).collect();
        let page = Page::of(
            (fit.spec.clone(), estimates, exhibits),
            |(spec, estimates, exhibits)| Ok(json::estimates(spec, estimates, exhibits.as_deref())),
            |(_, estimates, _)| Ok(model::parameters(estimates)),
            Some(|(spec, estimates, _)| {
                vec![Part::Line(model::headline(spec, estimates)), Part::Table(model::parameters(estimates))]
            }),
        );
        Ok(page.noting(notes))
    }

    fn forecast(&self) -> Result<Page> {
        let outlook = self.pipeline.outlook(self.study(), self.progress)?;
        if let Some(spec) = text(self.matches, "minus") {
            let difference = forecast::difference(
                &outlook,
                &*self.pipeline.outlook(&self.study().clone().with("model", spec)?, self.progress)?,
            )?;
            let table = |(assets, matrix): &(Vec<String>, crate::numeric::Matrix)| {
                Ok(Table::default()
                    .text("asset", assets)
                    .grid(assets, Format::Significant, |i, j| matrix[(i, j)]))
            };
            return Ok(Page::of(
                (outlook.assets.clone(), difference),
                |(assets, matrix)| Ok(json::difference(assets, matrix)),
                table,
                None,
            ));
        }
        let notes = outlook.notes.clone();
        let page = Page::of(
            outlook,
            |outlook| Ok(json::outlook(outlook)),
            |outlook| Ok(forecast::matrix(outlook)),
            Some(|outlook| {
                let matrix = if outlook.assets.len() <= WIDEST_PRINTED {
                    vec![
                        Part::Line("covariance, decimal and per period:".into()),
                        Part::Table(forecast::matrix(outlook)),
                    ]
                } else {
                    vec![Part::Line("-o FILE or --json gives the whole matrix.".into())]
                };
                [Part::Line(forecast::headline(outlook)), Part::Table(forecast::volatilities(outlook))]
                    .into_iter()
                    .chain(matrix)
                    .collect()
            }),
        );
        Ok(page.noting(notes))
    }

    fn portfolio(&self) -> Result<Page> {
        let answer = self.pipeline.solution(self.study(), self.progress)?;
        let solution =
            answer.as_ref().as_ref().map_err(|conflict| crate::error::Error::from(conflict.clone()))?;
        let thoroughly = self.matches.get_flag("explain");
        let (costs, notes) = (solution.limit_costs(thoroughly, self.progress)?, solution.notes());
        text(self.matches, "trades")
            .map_or(Ok(()), |path| export::write(Path::new(path), portfolio::trades(solution)))?;
        let pins = self.session.pins.iter().filter(|_| thoroughly);
        let mut answers =
            vec![(if pins.clone().next().is_some() { "now" } else { "" }.to_string(), answer.clone())];
        for pin in pins {
            answers.push((
                pin.name.clone(),
                self.pipeline.solution(&pin.study, self.progress).map_err(|error| error.at(&pin.name))?,
            ));
        }
        let page = Page::of(
            Explained { answers, costs },
            |all| Ok(json::portfolio(all)),
            |all| Ok(portfolio::weights(all.solutions()[0].1)),
            Some(Explained::text),
        );
        Ok(page.noting(notes))
    }

    fn frontier(&self) -> Result<Page> {
        let outlook = self.pipeline.outlook(self.study(), self.progress)?;
        let count = self.matches.get_one::<u32>("points").map_or(2, |&count| count as usize);
        let scenario = Scenario::new(outlook.clone(), self.study().plan()?)?;
        let heuristic =
            scenario.plan.mandate.max_holdings.is_some() || scenario.plan.mandate.min_position.is_some();
        let notes =
            outlook.notes.iter().cloned().chain(heuristic.then(|| {
                "the limits on the number and size of holdings do not apply to the frontier".into()
            }));
        let page = Page::of(
            (scenario.frontier(count, self.progress)?, outlook.assets.clone()),
            |(points, assets)| Ok(json::frontier(points, assets)),
            |(points, assets)| Ok(portfolio::frontier(points, assets)),
            None,
        );
        Ok(page.noting(notes))
    }

    fn backtest(&self) -> Result<Page> {
        let alone = text(self.matches, "model").is_some() && self.study().values("compare").is_empty();
        let study = if alone { self.study().clone().with("compare", "none")? } else { self.study().clone() };
        let trial =
            self.pipeline.trial(&study, text(self.matches, "forecasts").map(Path::new), self.progress)?;
        if trial.standings.iter().all(|standing| standing.losses.qlike.is_nan()) {
            refuse!("no period could be scored: {}", trial.record.notes.join("; "));
        }
        text(self.matches, "weights")
            .map_or(Ok(()), |path| export::write(Path::new(path), backtest::weights(&trial, 0)?))?;
        text(self.matches, "paths")
            .map_or(Ok(()), |path| export::write(Path::new(path), backtest::paths(&trial)))?;
        let (notes, cancelled) = (trial.record.notes.clone(), trial.record.cancelled);
        let page = Page::of(
            trial,
            |trial| Ok(json::trial(trial)),
            |trial| Ok(backtest::league(trial, false)),
            Some(|trial| {
                let curve = Some(backtest::gross_curve(trial))
                    .filter(|curve| curve.columns.len() > 1)
                    .unwrap_or_default();
                vec![
                    Part::Line(backtest::headline(trial)),
                    Part::Table(backtest::league(trial, true)),
                    Part::Table(curve),
                ]
            }),
        );
        Ok(Page { cancelled, ..page.noting(notes) })
    }
}
