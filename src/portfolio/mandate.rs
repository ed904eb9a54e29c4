//! What the user wants of a portfolio. Rates here are yearly, as the user states them.

use super::ReturnEstimates;
use super::limits::{Knob, Limit, Rule};
use super::what_if::View;
use crate::error::{Result, refuse, refused};
use crate::market::find_asset;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Objective {
    #[default]
    MinVariance,
    MaxSharpe,
    /// Equations (40) and (41) of the tensor DCC paper, which are not the Sharpe ratio.
    MeanOverVariance,
    Utility,
    TargetReturn,
    TargetVolatility,
    RiskParity,
    EqualWeight,
}

impl Objective {
    pub const NAMES: &[(&str, Self)] = &[
        ("min-variance", Self::MinVariance),
        ("max-sharpe", Self::MaxSharpe),
        ("risk-parity", Self::RiskParity),
        ("equal-weight", Self::EqualWeight),
        ("utility", Self::Utility),
        ("target-return", Self::TargetReturn),
        ("target-volatility", Self::TargetVolatility),
        ("mean-over-variance", Self::MeanOverVariance),
    ];

    pub fn needs_means(self) -> bool {
        !matches!(self, Self::MinVariance | Self::RiskParity | Self::EqualWeight)
    }
}

/// A share for the asset or group of this name.
pub type Named = (String, f64);

#[derive(Clone, Debug, PartialEq)]
pub struct Mandate {
    pub objective: Objective,
    pub target_return: Option<f64>,
    pub target_volatility: Option<f64>,
    pub risk_aversion: f64,
    pub risk_free: f64,
    pub short: bool,
    pub min_weight: Option<f64>,
    pub max_weight: Option<f64>,
    pub floors: Vec<Named>,
    pub caps: Vec<Named>,
    pub locks: Vec<Named>,
    pub group_floors: Vec<Named>,
    pub group_caps: Vec<Named>,
    pub gross: Option<f64>,
    pub budget: f64,
    pub turnover: Option<f64>,
    /// Per unit bought or sold.
    pub cost: f64,
    pub max_holdings: Option<usize>,
    pub min_position: Option<f64>,
    pub views: Vec<View>,
}

impl Default for Mandate {
    fn default() -> Self {
        Self {
            objective: Objective::default(),
            target_return: None,
            target_volatility: None,
            risk_aversion: 5.0,
            risk_free: 0.0,
            short: false,
            min_weight: None,
            max_weight: None,
            floors: Vec::new(),
            caps: Vec::new(),
            locks: Vec::new(),
            group_floors: Vec::new(),
            group_caps: Vec::new(),
            gross: None,
            budget: 1.0,
            turnover: None,
            cost: 0.0,
            max_holdings: None,
            min_position: None,
            views: Vec::new(),
        }
    }
}

impl Mandate {
    /// The yearly figure that the objective aims at; NaN if it aims at none.
    pub fn target(&self) -> Result<f64> {
        let (target, flag) = match self.objective {
            Objective::TargetReturn => (self.target_return, "target-return"),
            Objective::TargetVolatility => (self.target_volatility, "target-volatility"),
            _ => return Ok(f64::NAN),
        };
        target.ok_or_else(|| refused!("this objective needs a target; give one a year with --{flag}"))
    }

    /// Whether the answer depends on what is held now.
    pub fn looks_at_holdings(&self) -> bool {
        self.turnover.is_some() || (self.cost > 0.0 && self.objective.needs_means())
    }

    /// The same mandate without what it says of assets and groups that are not there.
    pub fn within(&self, assets: &[String], styles: &crate::market::styles::Styles) -> Self {
        let (is_asset, is_group) =
            (|name: &str| find_asset(assets, name).is_ok(), |name: &str| styles.group(name).is_ok());
        let mut mandate = self.clone();
        [&mut mandate.floors, &mut mandate.caps, &mut mandate.locks]
            .into_iter()
            .for_each(|list| list.retain(|(name, _)| is_asset(name)));
        [&mut mandate.group_floors, &mut mandate.group_caps]
            .into_iter()
            .for_each(|list| list.retain(|(name, _)| is_group(name)));
        mandate.views.retain(|view| is_asset(&view.subject) || is_group(&view.subject));
        mandate
    }

    /// The same mandate without one limit, so that any common bound which it replaced holds again.
    pub fn lifting(&self, knob: &Knob) -> Self {
        let mut mandate = self.clone();
        let forget = |list: &mut Vec<Named>, name: &String| list.retain(|(other, _)| other != name);
        match knob {
            Knob::LongOnly => mandate.short = true,
            Knob::MinWeight => mandate.min_weight = None,
            Knob::MaxWeight => mandate.max_weight = None,
            Knob::Floor(name) => forget(&mut mandate.floors, name),
            Knob::Cap(name) => forget(&mut mandate.caps, name),
            Knob::Lock(name) => forget(&mut mandate.locks, name),
            Knob::GroupFloor(name) => forget(&mut mandate.group_floors, name),
            Knob::GroupCap(name) => forget(&mut mandate.group_caps, name),
            Knob::Gross => mandate.gross = None,
            Knob::Turnover => mandate.turnover = None,
            _ => {}
        }
        mandate
    }

    /// An asset's own floor or cap replaces the common one, and a lock replaces both.
    pub fn limits(&self, beliefs: &ReturnEstimates, held: Option<&[f64]>) -> Result<Vec<Limit>> {
        let placed = |named: &[Named]| {
            named.iter().map(|(name, _)| find_asset(beliefs.assets, name)).collect::<Result<Vec<usize>>>()
        };
        let (floored, capped, locked) = (placed(&self.floors)?, placed(&self.caps)?, placed(&self.locks)?);
        let others = |own: &[usize]| {
            (0..beliefs.assets.len())
                .filter(|asset| !own.contains(asset) && !locked.contains(asset))
                .collect()
        };

        let mut limits = vec![Limit { knob: Knob::Budget, value: self.budget, rule: Rule::Budget }];
        let mut add = |knob: Knob, value: f64, rule: Rule| limits.push(Limit { knob, value, rule });
        match self.min_weight {
            Some(floor) => add(Knob::MinWeight, floor, Rule::EachAtLeast(others(&floored))),
            None if !self.short => add(Knob::LongOnly, 0.0, Rule::EachAtLeast(others(&floored))),
            None => {}
        }
        self.max_weight
            .into_iter()
            .for_each(|cap| add(Knob::MaxWeight, cap, Rule::EachAtMost(others(&capped))));
        for ((name, floor), &asset) in
            self.floors.iter().zip(&floored).filter(|(_, asset)| !locked.contains(asset))
        {
            add(Knob::Floor(name.clone()), *floor, Rule::EachAtLeast(vec![asset]));
        }
        for ((name, cap), &asset) in
            self.caps.iter().zip(&capped).filter(|(_, asset)| !locked.contains(asset))
        {
            add(Knob::Cap(name.clone()), *cap, Rule::EachAtMost(vec![asset]));
        }
        for ((name, weight), &asset) in self.locks.iter().zip(&locked) {
            add(Knob::Lock(name.clone()), *weight, Rule::Exactly(asset));
        }
        for (name, floor) in &self.group_floors {
            add(
                Knob::GroupFloor(name.clone()),
                *floor,
                Rule::SumAtLeast(beliefs.styles.group(name)?.members),
            );
        }
        for (name, cap) in &self.group_caps {
            add(Knob::GroupCap(name.clone()), *cap, Rule::SumAtMost(beliefs.styles.group(name)?.members));
        }
        self.gross.into_iter().for_each(|gross| add(Knob::Gross, gross, Rule::Gross));
        match (self.turnover, held) {
            (Some(turnover), Some(_)) => add(Knob::Turnover, turnover, Rule::Turnover),
            (Some(_), None) => refuse!("a turnover limit needs the current holdings; add --holdings"),
            _ => {}
        }
        let sells_short = |limit: &&Limit| limit.value < 0.0 && limit.knob.floors_a_weight();
        if let Some(limit) = limits.iter().find(sells_short).filter(|_| !self.short) {
            refuse!("{limit} means selling short; add --short");
        }
        Ok(limits)
    }
}
