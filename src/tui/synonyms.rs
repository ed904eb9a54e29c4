//! Other words that users look for a setting by, the most telling first.

use crate::setting::{LimitKind, Setting};

const SYNONYMS: &[(Setting, &str)] = &[
    (Setting::Styles, "sectors industries countries classification"),
    (Setting::From, "start since"),
    (Setting::To, "end until"),
    (Setting::Exclude, "remove drop ignore"),
    (Setting::PeriodsPerYear, "annualise annualize weekly monthly"),
    (Setting::Horizon, "weekly monthly quarterly yearly holding period"),
    (Setting::Mean, "alpha forecast"),
    (Setting::Objective, "goal optimise optimize cvar shortfall tail tangency erc"),
    (Setting::RiskFree, "interest rate bills"),
    (Setting::Short, "long-only selling"),
    (Setting::Limit(LimitKind::MaxWeight), "concentration position limit"),
    (Setting::Limit(LimitKind::GroupCap), "sectors industry country limit"),
    (Setting::Limit(LimitKind::GroupFloor), "minimum sectors industry country"),
    (Setting::Limit(LimitKind::Lock), "keep freeze"),
    (Setting::Limit(LimitKind::Gross), "leverage"),
    (Setting::Limit(LimitKind::Budget), "net invested cash neutral"),
    (Setting::Limit(LimitKind::Turnover), "churn trading"),
    (Setting::Limit(LimitKind::NoSales), "buy only tax contribution deposit"),
    (Setting::Limit(LimitKind::MaxTrackingError), "active risk index"),
    (Setting::Limit(LimitKind::MaxActive), "overweight underweight deviation index"),
    (Setting::Limit(LimitKind::MaxCvar), "expected shortfall tail loss"),
    (Setting::Limit(LimitKind::MinEffectiveAssets), "diversify diversification spread herfindahl"),
    (Setting::Limit(LimitKind::ExposureFloor), "esg score yield duration beta factor tilt"),
    (Setting::Limit(LimitKind::ExposureCap), "esg carbon duration beta factor tilt"),
    (Setting::Benchmark, "index tracking relative"),
    (Setting::RiskBudget, "contribution parity"),
    (Setting::Confidence, "alpha level quantile"),
    (Setting::Outcomes, "scenarios historical simulation"),
    (Setting::MaxTrades, "orders tickets fewest"),
    (Setting::MinTrade, "orders tickets threshold"),
    (Setting::AssetCost, "fees commission spread"),
    (Setting::BorrowFee, "lending shorting"),
    (Setting::Fractional, "fractions whole lots rounding"),
    (Setting::Calibrate, "adjusted correction past errors"),
    (Setting::Alias, "ticker symbol rename"),
    (Setting::MaxHoldings, "cardinality names"),
    (Setting::View, "black-litterman opinion"),
    (Setting::Holdings, "positions broker current"),
    (Setting::Cost, "fees commission spread"),
    (Setting::Amount, "capital deposit"),
    (Setting::StressVol, "shock crash"),
    (Setting::StressCorr, "shock crash"),
    (Setting::Replay, "stress crisis crash historical"),
    (Setting::Window, "lookback"),
    (Setting::Rebalance, "weekly monthly quarterly yearly annual drift band"),
];

/// A setting's synonyms, parted by blanks. `None` if it has none.
pub fn of(setting: Setting) -> Option<&'static str> {
    SYNONYMS.iter().find(|(own, _)| *own == setting).map(|(_, words)| *words)
}
