//! What could go wrong: the tails, the past, the stress, and what moves together.

use super::charts::{MOST_CELLS, correlation_map};
use super::layout::{Block, Section};
use crate::error::Result;
use crate::message::{Face, message};
use crate::numeric::cluster::cluster_order;
use crate::numeric::symmetric;
use crate::setting::Setting;
use crate::study::Study;
use crate::study::pipeline::AssetForecast;
use crate::study::solution::Solution;
use crate::study::views::forecast::{self, Anatomy};
use crate::study::views::{portfolio as view, story};

fn stress(study: &Study, solution: &Solution) -> Block {
    const HEADING: &str = "Stress";
    if !solution.is_stressed() {
        let [volatility, correlation, replay] = Setting::STRESSES;
        let advice = message!("None is set. {}, {} and {} add one.", volatility, correlation, replay);
        return Block::text(HEADING, advice.text(Face::CommandLine));
    }
    let given = study.given().filter(|(setting, _)| Setting::STRESSES.contains(setting));
    let settings: Vec<String> = given.map(|(setting, value)| format!("{} {value}", setting.name())).collect();
    let reason = solution.why_reoptimising_loses().map(|reason| format!("; {reason}")).unwrap_or_default();
    Block::table(HEADING, &view::stress(solution))
        .captioned(format!("Under {}. Volatility is the model's own, a year{reason}.", settings.join(", ")))
}

/// Value at risk and shortfall, the worst falls of the past, and the stress.
pub fn tails(study: &Study, solution: &Solution) -> Section {
    let losses = Block::table("Tail risk", &view::tails(solution)).captioned(
        "VaR is the loss that is passed only as rarely as its level says; shortfall is the mean loss then.",
    );
    let whose = if solution.books.held.is_some() { "holdings" } else { "portfolio" };
    let episodes = Block::table("Worst past episodes", &story::worst_episodes(solution))
        .captioned(format!("The deepest falls of the {whose} in the data, at constant weights."));
    Section::new("What could go wrong", vec![losses.wide(), episodes, stress(study, solution)])
}

/// The map of the assets and that of each kind of group; and each asset's volatility, if they are few.
pub fn correlations(forecast: &AssetForecast) -> Result<Section> {
    let anatomy = Anatomy::of(forecast)?;
    let map = correlation_map(&forecast.assets, &anatomy.correlation, &anatomy.by_cluster)?;
    let mut caption =
        "As forecast, without any stress. Assets that move together are side by side.".to_string();
    if forecast.assets.len() > MOST_CELLS {
        caption += " A row is a run of them, named after its first, and a cell is the mean over its pairs.";
    }
    let mut blocks = vec![Block::chart("Between assets", map).captioned(caption)];
    for forecast::GroupCorrelations { name, levels, correlation } in
        anatomy.groups.iter().filter(|groups| groups.levels.len() > 1)
    {
        let is_complete = symmetric::pairs(levels.len()).all(|pair| correlation[pair].is_finite());
        let order = if is_complete { cluster_order(correlation) } else { (0..levels.len()).collect() };
        let block = Block::chart(&format!("By {name}"), correlation_map(levels, correlation, &order)?);
        blocks.push(block.captioned("Between the equal-weighted portfolios of the groups."));
    }
    if forecast.assets.len() <= MOST_CELLS {
        let table = Block::table("Each asset", &forecast::volatilities(forecast));
        blocks.push(
            table.captioned("Volatility a year: forecast, over the latest periods, and over all of them."),
        );
    }
    Ok(Section::new("Correlations", blocks))
}
