//! The name of every setting. It comes first among the modules, so that any message can point to a setting.
//!
//! What each one means, and how its value is read, is in `study::settings`.

use strum::{EnumIter, IntoEnumIterator, IntoStaticStr};

/// Something that the user can set. Its name is that of its flag, and its key in a session file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Setting {
    Data,
    Prices,
    Returns,
    Rv,
    Rcov,
    Cov,
    Kind,
    Units,
    Styles,
    Quantiles,
    DateOrder,
    Decimal,
    Encoding,
    Table,
    Column,
    AssetColumn,
    Alias,
    Measure,
    Sample,
    Hours,
    Timezone,

    From,
    To,
    Assets,
    Exclude,
    Missing,
    Frequency,
    Overnight,
    PeriodsPerYear,

    Model,
    AsOf,
    Horizon,
    Mean,

    Objective,
    TargetReturn,
    TargetVolatility,
    RiskAversion,
    RiskFree,
    RiskBudget,
    Confidence,
    Outcomes,
    Benchmark,
    Short,
    #[strum(disabled)]
    Limit(LimitKind),
    MaxHoldings,
    MinPosition,
    MaxTrades,
    MinTrade,
    View,
    Holdings,
    Cost,
    AssetCost,
    BorrowFee,
    Amount,
    Fractional,
    StressVol,
    StressCorr,
    Replay,
    Calibrate,

    Compare,
    Window,
    Expanding,
    Refit,
    Rebalance,
    GrossCurve,
}

/// A setting that confines the weights to a convex set. Each is defined in `portfolio::limits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum LimitKind {
    Budget,
    MinWeight,
    MaxWeight,
    Floor,
    Cap,
    Lock,
    GroupFloor,
    GroupCap,
    Gross,
    Turnover,
    NoSales,
    MaxTrackingError,
    MaxActive,
    MaxCvar,
    MinEffectiveAssets,
    ExposureFloor,
    ExposureCap,
}

impl From<LimitKind> for Setting {
    fn from(kind: LimitKind) -> Self {
        Self::Limit(kind)
    }
}

impl Setting {
    /// The settings that name data.
    pub const INPUTS: [Self; 6] = [Self::Data, Self::Prices, Self::Returns, Self::Rv, Self::Rcov, Self::Cov];
    /// The settings that each add a stress.
    pub const STRESSES: [Self; 3] = [Self::StressVol, Self::StressCorr, Self::Replay];

    /// Every setting, in the order in which the help and the forms list them.
    pub fn all() -> Vec<Self> {
        let mut all: Vec<Self> = Self::iter().chain(LimitKind::iter().map(Self::Limit)).collect();
        all.sort();
        all
    }

    /// Such as "max-weight".
    pub fn name(self) -> &'static str {
        match self {
            Self::Limit(kind) => kind.into(),
            other => other.into(),
        }
    }

    /// The setting that a user, a program or a session file means by this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().into_iter().find(|setting| setting.name() == name)
    }
}
