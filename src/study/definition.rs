//! What a row of the table of settings says: the setting's stage, form and help.

use super::form::{Form, dial};
use super::needs::Need;
use crate::portfolio::limits::{Subject, Value};
use crate::setting::LimitKind;

/// A step on the way from files to a backtest. Changing a setting recomputes its own stage and the later ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Read,
    Select,
    Model,
    Forecast,
    Portfolio,
    Backtest,
}

/// What a face needs to know to offer a setting.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub stage: Stage,
    pub form: Form,
    /// What its value is called in the help.
    pub placeholder: &'static str,
    /// What holds when it is not set.
    pub default: &'static str,
    pub help: &'static str,
    /// What it needs in order to take effect. If one is not met, the user is told.
    pub(super) needs: &'static [Need],
}

/// A limit's row of the table, from what it declares in `portfolio::limits`.
pub fn limit_definition(kind: LimitKind) -> Definition {
    let limit = kind.definition();
    let (form, placeholder) = match (limit.subject, limit.value) {
        (_, Value::Switch) => (Form::Switch, "on|off"),
        (Subject::Portfolio { start, step }, Value::Number { .. }) => (dial(start, step), "N"),
        (Subject::Portfolio { start, step }, _) => (dial(start, step), "SHARE"),
        (Subject::Asset, _) => (Form::Named { groups: false }, "ASSET=SHARE"),
        (Subject::Group, _) => (Form::Named { groups: true }, "GROUP=SHARE"),
        (Subject::Any, _) => (Form::Named { groups: true }, "[NAME=]SHARE"),
        (Subject::Figure, _) => (Form::Named { groups: true }, "COLUMN=NUMBER"),
    };
    let default = match form {
        Form::Switch => "off",
        Form::Dial { start, .. } if kind == LimitKind::Budget => start,
        _ => "none",
    };
    Definition { stage: Stage::Portfolio, form, placeholder, default, help: limit.help, needs: &[] }
}
