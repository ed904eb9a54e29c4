//! The limits that confine the weights to a convex set.
//!
//! To add one, name it in `setting::LimitKind`, define it in a file here, and give it a line in the table below.
//! Its flag, its row in the workstation, its part in conflicts and its cost all follow.

mod active;
mod budget;
mod definition;
mod effective_assets;
mod exposure;
mod gross;
mod groups;
mod limit;
mod risk_caps;
mod rules;
mod trading;
mod weights;

pub use definition::{LimitDefinition, Subject, Value};
pub use exposure::BETA;
pub use limit::{Limit, Side};
pub(super) use rules::weighted_sum;

use crate::setting::LimitKind;

impl LimitKind {
    /// How the limit is stated, and what it does.
    pub fn definition(self) -> &'static LimitDefinition {
        match self {
            Self::Budget => &budget::BUDGET,
            Self::MinWeight => &weights::MIN_WEIGHT,
            Self::MaxWeight => &weights::MAX_WEIGHT,
            Self::Floor => &weights::FLOOR,
            Self::Cap => &weights::CAP,
            Self::Lock => &weights::LOCK,
            Self::GroupFloor => &groups::GROUP_FLOOR,
            Self::GroupCap => &groups::GROUP_CAP,
            Self::Gross => &gross::GROSS,
            Self::Turnover => &trading::TURNOVER,
            Self::NoSales => &trading::NO_SALES,
            Self::MaxTrackingError => &risk_caps::MAX_TRACKING_ERROR,
            Self::MaxActive => &active::MAX_ACTIVE,
            Self::MaxCvar => &risk_caps::MAX_CVAR,
            Self::MinEffectiveAssets => &effective_assets::MIN_EFFECTIVE_ASSETS,
            Self::ExposureFloor => &exposure::EXPOSURE_FLOOR,
            Self::ExposureCap => &exposure::EXPOSURE_CAP,
        }
    }
}
