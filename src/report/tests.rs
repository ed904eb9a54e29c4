use std::fs;
use std::path::{Path, PathBuf};

use rand::{RngExt, SeedableRng};
use tempfile::TempDir;

use super::command::line;
use super::page::write;
use crate::numeric::Progress;
use crate::setting::{LimitKind, Setting};
use crate::study::session::Session;
use crate::study::views::figures::Assessed;
use crate::study::{Pipeline, Study};
use crate::table::Format;

/// A folder with returns, equal holdings and two sectors for these assets.
struct Desk {
    folder: TempDir,
    study: Study,
}

impl Desk {
    fn new(assets: &[String]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        let mut returns = format!("date,{}\n", assets.join(","));
        for day in chrono::NaiveDate::from_ymd_opt(2020, 1, 1).unwrap().iter_days().take(200) {
            let market = random.random_range(-0.01..0.011);
            let row: Vec<String> =
                assets.iter().map(|_| (market + random.random_range(-0.02..0.02_f64)).to_string()).collect();
            returns += &format!("{day},{}\n", row.join(","));
        }
        let mut holdings = "asset,weight\n".to_string();
        let mut sectors = "asset,sector\n".to_string();
        for (place, asset) in assets.iter().enumerate() {
            holdings += &format!("{asset},{}\n", 1.0 / assets.len() as f64);
            sectors += &format!("{asset},{}\n", ["<u>Oil", "Tech"][place % 2]);
        }
        let mut study = Study::new().set(Setting::Model, "ewma").unwrap();
        for (setting, text) in
            [(Setting::Returns, returns), (Setting::Holdings, holdings), (Setting::Styles, sectors)]
        {
            let path = folder.path().join(format!("{}.csv", setting.name()));
            fs::write(&path, text).unwrap();
            study = study.set(setting, path.to_str().unwrap()).unwrap();
        }
        Self { folder, study }
    }

    fn of_four() -> Self {
        Self::new(&["<script>x</script>", "A&B", "CCC", "DDD"].map(String::from))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }
}

fn alone(study: &Study) -> Session {
    Session { study: study.clone(), pins: Vec::new() }
}

fn page(path: &Path, session: &Session) -> String {
    write(path, &Pipeline::default(), session, None, &Progress::default()).unwrap();
    fs::read_to_string(path).unwrap()
}

/// The SVG of the chart under this heading.
fn chart<'a>(page: &'a str, heading: &str) -> &'a str {
    let rest = page.split_once(&format!("aria-label=\"{heading}\"")).unwrap().1;
    rest.split_once("</svg>").unwrap().0
}

#[test]
fn the_page_has_every_part_and_the_figures_of_the_study() {
    let desk = Desk::of_four();
    let study =
        desk.study.clone().set(LimitKind::MaxWeight, "26%").unwrap().set(Setting::StressVol, "2").unwrap();
    let page = page(&desk.path("page.html"), &alone(&study));
    for heading in
        ["Figures", "Positions", "Groups", "Trade list", "What the limits cost", "Tail risk", "Stress"]
    {
        assert!(page.contains(&format!("<h3>{heading}</h3>")), "{heading}");
    }
    assert!(!page.contains("Not shown"));
    assert!(page.contains("--max-weight 26%"));
    let solution = Pipeline::default().calibrated(&study, &Progress::default()).unwrap();
    let held = Format::Percent(1).show(Assessed::held(&solution).unwrap().volatility());
    assert!(page.contains(&format!("<b>{held}</b><small>held")));
}

#[test]
fn no_name_becomes_markup_and_nothing_is_fetched() {
    let desk = Desk::of_four();
    let page = page(&desk.path("page.html"), &alone(&desk.study).pinned("<img x>"));
    for forbidden in ["<script", "<img", "<u>", "A&B", "://", "href=", "src=", "url("] {
        assert!(!page.contains(forbidden), "{forbidden}");
    }
    assert!(chart(&page, "Between assets").contains("&lt;script&gt;"));
}

#[test]
fn the_frontier_marks_the_holdings_and_the_pins_and_an_impossible_pin_draws_a_warning() {
    let desk = Desk::of_four();
    let capped = |cap: &str| desk.study.clone().set(LimitKind::MaxWeight, cap).unwrap();
    let mut session = alone(&capped("26%")).pinned("even");
    session = Session { study: capped("5%"), ..session }.pinned("hopeless");
    session.study = desk.study.clone();
    let page = page(&desk.path("page.html"), &session);
    for name in ["held", "proposed", "even"] {
        assert!(chart(&page, "Frontier").contains(&format!("\n{name}\n")), "{name}");
    }
    assert!(page.contains("<li>the scenario hopeless is left out"));
    assert!(page.contains(">max-weight 26%<"));
}

#[test]
fn a_backtest_is_shown_and_is_in_the_command() {
    let desk = Desk::of_four();
    let study = desk.study.clone().set(Setting::Compare, "none").unwrap();
    let pipeline = Pipeline::default();
    let result = pipeline.backtest(&study, &[], None, &Progress::default()).unwrap();
    let path = desk.path("page.html");
    write(&path, &pipeline, &alone(&study), Some(&result), &Progress::default()).unwrap();
    let with = fs::read_to_string(&path).unwrap();
    assert!(chart(&with, "Wealth").contains("<polyline"));
    assert!(with.contains("--compare none --backtest"));
    assert!(!page(&path, &alone(&study)).contains("--compare"));
}

#[test]
fn many_assets_keep_the_map_small_and_lose_no_row() {
    let assets: Vec<String> = (0..90).map(|number| format!("S{number}X")).collect();
    let desk = Desk::new(&assets);
    let page =
        page(&desk.path("page.html"), &alone(&desk.study.clone().set(Setting::Calibrate, "off").unwrap()));
    assert_eq!(chart(&page, "Between assets").matches("<rect").count(), 32 * 32);
    let appendix = page.split_once("<h2>Appendix</h2>").unwrap().1;
    for asset in assets {
        assert!(appendix.contains(&asset), "{asset}");
    }
}

#[test]
fn a_matrix_without_means_says_why_it_has_no_frontier() {
    let folder = tempfile::tempdir().unwrap();
    let matrix = folder.path().join("cov.csv");
    fs::write(&matrix, "asset,A,B\nA,0.0004,0.0001\nB,0.0001,0.0002\n").unwrap();
    let study = Study::new().set(Setting::Cov, matrix.to_str().unwrap()).unwrap();
    assert!(page(&folder.path().join("page.html"), &alone(&study)).contains("Not shown: "));
}

#[test]
fn a_report_takes_neither_the_name_of_another_format_nor_that_of_an_input() {
    let desk = Desk::of_four();
    fs::rename(desk.path("holdings.csv"), desk.path("holdings")).unwrap();
    let study = desk.study.clone().set(Setting::Holdings, desk.path("holdings").to_str().unwrap()).unwrap();
    for name in ["page.pdf", "page.csv", "page.html.gz", "holdings"] {
        let outcome =
            write(&desk.path(name), &Pipeline::default(), &alone(&study), None, &Progress::default());
        assert!(outcome.unwrap_err().to_string().starts_with("cannot write"), "{name}");
    }
}

#[test]
fn a_command_spells_out_what_a_shell_or_a_parser_would_misread() {
    let mut study = Study::new();
    for (setting, value) in
        [(Setting::Data, "-my file.csv"), (Setting::Short, "on"), (Setting::TargetReturn, "-1%")]
    {
        study = study.set(setting, value).unwrap();
    }
    let objective = Setting::Objective.definition().default;
    let expected =
        format!("tensorfolio report './-my file.csv' --target-return=-1% --short --objective {objective}");
    assert_eq!(line("report", &study), expected);
}

#[cfg(unix)]
#[test]
fn a_shell_reads_a_quoted_word_back() {
    for word in ["", "a b", "it's", "$HOME", "`true`", "A>B=2%", "*", "~", "a\\b\"", "é\n;"] {
        let script = format!("printf %s {}", crate::text::quoted(word));
        let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), word);
    }
}
