//! The one table of actions. Key dispatch, the hint bar, the help screen and the palette all read it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::panes::Pane;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Show(Pane),
    CyclePane(i32),
    /// Rows down, or up if negative.
    Move(i32),
    Adjust(i32),
    Enter,
    Clear,
    Back,
    Focus,
    CycleView(i32),
    Zoom,
    Filter,
    Palette,
    Help,
    Notes,
    Open,
    Sessions,
    Reload,
    CycleModel(i32),
    Export,
    ExportAny,
    Undo,
    Redo,
    Mend,
    Save,
    SaveAs,
    Mouse,
    Suspend,
    Quit,
    Include,
    Search,
    Refit,
    Correlation,
    Order,
    Numbers,
    Difference,
    AddLimit,
    Lock,
    Opinion,
    Pin,
    Restore,
    Unpin,
    RunBacktest,
    ChooseRivals,
    Adopt,
}

pub struct Binding {
    /// The first is the one shown.
    pub keys: &'static [&'static str],
    pub action: Action,
    /// The pane that it belongs to; all, if none.
    pub pane: Option<Pane>,
    /// A word for the hint bar; empty keeps it off the bar.
    pub hint: &'static str,
    pub help: &'static str,
}

const fn everywhere(
    keys: &'static [&'static str],
    action: Action,
    hint: &'static str,
    help: &'static str,
) -> Binding {
    Binding { keys, action, pane: None, hint, help }
}

const fn within(
    pane: Pane,
    keys: &'static [&'static str],
    action: Action,
    hint: &'static str,
    help: &'static str,
) -> Binding {
    Binding { keys, action, pane: Some(pane), hint, help }
}

const PAGE: i32 = 10;

/// In the order of the hint bar.
#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    within(Pane::Data, &["Space"], Action::Include, "in/out", "Include or exclude the asset"),
    within(Pane::Model, &["s"], Action::Search, "search", "Search the model's ranks or lags by BIC"),
    within(Pane::Fit, &["r"], Action::Refit, "start", "Start the fit, after it was cancelled"),
    within(Pane::Forecast, &["+", "-"], Action::Numbers, "numbers", "Zoom the matrix to numbers, or back"),
    within(Pane::Forecast, &["c"], Action::Correlation, "cov/corr", "Show covariances or correlations"),
    within(Pane::Forecast, &["s"], Action::Order, "order", "Order the assets as given, by cluster or by group"),
    within(Pane::Forecast, &["d"], Action::Difference, "diff", "Show the difference to another model's forecast"),
    within(Pane::Portfolio, &["a"], Action::AddLimit, "add", "Add a limit, a view, a stress or holdings"),
    within(Pane::Portfolio, &["p"], Action::Pin, "pin", "Pin this scenario, to compare with"),
    within(Pane::Portfolio, &["P"], Action::Restore, "", "Go back to a pinned scenario"),
    within(Pane::Portfolio, &["D"], Action::Unpin, "", "Remove a pinned scenario"),
    within(Pane::Portfolio, &["L"], Action::Lock, "", "Lock the selected asset's weight, or free it"),
    within(Pane::Portfolio, &["i"], Action::Opinion, "", "State your view of the selected asset's return"),
    within(Pane::Backtest, &["r"], Action::RunBacktest, "run", "Run the backtest"),
    within(Pane::Backtest, &["a"], Action::Adopt, "adopt", "Take the selected row as the model"),
    within(Pane::Backtest, &["c"], Action::ChooseRivals, "models", "Add a model to the backtest, or take one out"),
    everywhere(&["e"], Action::Export, "export", "Export this pane's main result"),
    everywhere(&["w"], Action::Focus, "next box", "Move to the next box of the pane"),
    everywhere(&["v", "]"], Action::CycleView(1), "view", "Next chart or table"),
    everywhere(&["V", "["], Action::CycleView(-1), "", "Previous chart or table"),
    everywhere(&["E"], Action::ExportAny, "", "Export any result: trades, frontier, matrix and more"),
    everywhere(&["u"], Action::Undo, "undo", "Undo"),
    everywhere(&["Ctrl-r"], Action::Redo, "", "Redo"),
    everywhere(&["z"], Action::Zoom, "zoom", "Give the chart or table the whole pane, or go back"),
    everywhere(&["o"], Action::Open, "open", "Open a file, a folder or a demo"),
    everywhere(&["O"], Action::Sessions, "", "Open a saved session"),
    everywhere(&["n"], Action::Notes, "notes", "Read every note, warning and error in full"),
    everywhere(&["f"], Action::Mend, "", "Apply the change that mends an impossible request"),
    everywhere(&["m"], Action::CycleModel(1), "", "Switch to the next model"),
    everywhere(&["M"], Action::CycleModel(-1), "", "Switch to the previous model"),
    everywhere(&["↑", "k"], Action::Move(-1), "", "Up"),
    everywhere(&["↓", "j"], Action::Move(1), "", "Down"),
    everywhere(&["←", "h"], Action::Adjust(-1), "", "Lower the value, or move left"),
    everywhere(&["→", "l"], Action::Adjust(1), "", "Raise the value, or move right"),
    everywhere(&["PgUp"], Action::Move(-PAGE), "", "Ten rows up"),
    everywhere(&["PgDn"], Action::Move(PAGE), "", "Ten rows down"),
    everywhere(&["g", "Home"], Action::Move(i32::MIN), "", "First row"),
    everywhere(&["G", "End"], Action::Move(i32::MAX), "", "Last row"),
    everywhere(&["Enter"], Action::Enter, "", "Edit the value, or take the row"),
    everywhere(&["x", "Del"], Action::Clear, "", "Reset the setting; on a weight, keep the asset out"),
    everywhere(&["Esc"], Action::Back, "", "Go back, or cancel the running work"),
    everywhere(&["/"], Action::Filter, "", "Filter the rows"),
    everywhere(&["1"], Action::Show(Pane::Data), "", "Show the Data pane"),
    everywhere(&["2"], Action::Show(Pane::Model), "", "Show the Model pane"),
    everywhere(&["3"], Action::Show(Pane::Fit), "", "Show the Fit pane"),
    everywhere(&["4"], Action::Show(Pane::Forecast), "", "Show the Forecast pane"),
    everywhere(&["5"], Action::Show(Pane::Portfolio), "", "Show the Portfolio pane"),
    everywhere(&["6"], Action::Show(Pane::Backtest), "", "Show the Backtest pane"),
    everywhere(&["Tab"], Action::CyclePane(1), "", "Next pane"),
    everywhere(&["Shift-Tab"], Action::CyclePane(-1), "", "Previous pane"),
    everywhere(&["R"], Action::Reload, "", "Read the files again"),
    everywhere(&["Ctrl-s"], Action::Save, "", "Save the session now"),
    everywhere(&["S"], Action::SaveAs, "", "Save the session under another name"),
    everywhere(&["Ctrl-t"], Action::Mouse, "", "Switch the mouse off or on"),
    everywhere(&["Ctrl-z"], Action::Suspend, "", "Suspend to the shell"),
    everywhere(&[":"], Action::Palette, "all", "Find any action or setting"),
    everywhere(&["?"], Action::Help, "help", "Keys and terms"),
    everywhere(&["q", "Ctrl-c"], Action::Quit, "quit", "Save and quit"),
];

/// A key as the table writes it.
pub fn key_name(key: KeyEvent) -> String {
    match key.code {
        KeyCode::Char(letter) if key.modifiers.contains(KeyModifiers::CONTROL) => format!("Ctrl-{letter}"),
        KeyCode::Char(' ') => "Space".into(),
        KeyCode::Char(letter) => letter.into(),
        KeyCode::Up => "↑".into(),
        KeyCode::Down => "↓".into(),
        KeyCode::Left => "←".into(),
        KeyCode::Right => "→".into(),
        KeyCode::PageUp => "PgUp".into(),
        KeyCode::PageDown => "PgDn".into(),
        KeyCode::BackTab => "Shift-Tab".into(),
        KeyCode::Delete => "Del".into(),
        other => format!("{other:?}"),
    }
}

pub fn available(pane: Pane) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(move |binding| binding.pane.is_none_or(|own| own == pane))
}

pub fn bound(key: &str, pane: Pane) -> Option<Action> {
    available(pane).find(|binding| binding.keys.contains(&key)).map(|binding| binding.action)
}

/// The key shown for an action.
pub fn key_of(action: Action) -> &'static str {
    BINDINGS.iter().find(|binding| binding.action == action).map_or("", |binding| binding.keys[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_key() {
        for Binding { keys, help, .. } in BINDINGS {
            let row = format!("| `{}` | {help} |", keys.join("` `"));
            assert!(include_str!("../../docs/keys.md").contains(&row), "docs/keys.md lacks {row}");
        }
    }
}
