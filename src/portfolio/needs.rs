//! What a mandate needs of its data, as its objective and its limits declare it.

use super::estimates::ReturnEstimates;
use super::limits::{BETA, Subject};
use super::mandate::{LimitSetting, Mandate};
use super::measures::RiskMeasure;
use super::objective::Objective;
use super::views::resolves;
use crate::setting::LimitKind;

impl Mandate {
    /// Whether expected returns move the weights.
    pub fn needs_means(&self) -> bool {
        self.objective.definition().needs_means
    }

    /// The measures of risk that its objective and its limits name.
    pub fn measures(&self) -> impl Iterator<Item = &'static RiskMeasure> {
        let capped = self.limits.iter().filter_map(|limit| limit.kind.definition().measure);
        std::iter::once(self.objective.definition().risk).chain(capped)
    }

    /// Whether its objective or a limit is measured on outcomes.
    pub fn needs_outcomes(&self) -> bool {
        self.measures().any(RiskMeasure::needs_outcomes)
    }

    /// Whether its benchmark can move the weights.
    pub fn reads_benchmark(&self) -> bool {
        let is_relative = |limit: &LimitSetting| {
            matches!(limit.kind, LimitKind::MaxActive | LimitKind::MaxTrackingError)
                || limit.subject.eq_ignore_ascii_case(BETA)
        };
        self.equilibrium_means
            || self.objective == Objective::MinTrackingError
            || self.limits.iter().any(is_relative)
    }

    /// Whether the answer depends on what is held now.
    pub fn looks_at_holdings(&self) -> bool {
        self.trades.is_set()
            || self.limits.iter().any(|limit| limit.kind.definition().needs_holdings)
            || (self.has_costs() && self.needs_means())
    }

    /// Without the limits on trading, for a first portfolio that is bought from cash.
    pub fn without_trading_limits(mut self) -> Self {
        self.limits.retain(|limit| !limit.kind.definition().needs_holdings);
        self.trades = Default::default();
        self
    }

    /// Without what it says of assets and groups that are not there, as on a date before they were listed.
    pub fn within(mut self, estimates: &ReturnEstimates) -> Self {
        let exists = |name: &str| estimates.members(name).is_ok();
        self.limits.retain(|LimitSetting { kind, subject, .. }| match kind.definition().subject {
            Subject::Portfolio { .. } | Subject::Figure => true,
            Subject::Asset | Subject::Group | Subject::Any => {
                subject.is_empty() || exists(subject) || estimates.styles.characteristic(subject).is_ok()
            }
        });
        self.views.retain(|view| resolves(view, estimates));
        self.risk_budgets.retain(|budget| exists(&budget.name));
        self.asset_costs.retain(|cost| exists(&cost.name));
        self
    }
}
