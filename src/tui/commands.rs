//! The keys that work in every pane. Each pane has a table of its own beside this one.

use super::keys::{Binding, PAGE, bind};

/// What acts on a pane's boxes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoxCommand {
    /// Rows down, or up if negative.
    Move(i32),
    /// Steps of a value, or columns to the right.
    Adjust(i32),
    Enter,
    Clear,
    NextBox,
    CycleView(i32),
    Zoom,
}

/// What a key does in every pane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    InBox(BoxCommand),
    CyclePane(i32),
    Back,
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
    Report,
    Undo,
    Redo,
    Mend,
    TakeOffer,
    Save,
    SaveAs,
    Mouse,
    Suspend,
    Quit,
}

/// The key of each pane, in the order of the tabs.
pub const PANE_KEYS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// In the order of the hint bar.
#[rustfmt::skip]
pub const COMMANDS: &[Binding<Command>] = {
    use BoxCommand::{Adjust, Clear, CycleView, Enter, Move, NextBox, Zoom};
    use Command::InBox;
    &[
        bind(&["W"], Command::Report, "report", "Write the report, a web page to keep, send or print"),
        bind(&["e"], Command::Export, "export", "Export what you last turned to, as CSV, an xlsx workbook or JSON"),
        bind(&["v", "]"], InBox(CycleView(1)), "view", "Next chart or table"),
        bind(&["w"], InBox(NextBox), "next box", "Move to the next box of the pane"),
        bind(&["V", "["], InBox(CycleView(-1)), "", "Previous chart or table"),
        bind(&["E"], Command::ExportAny, "", "Export any result: trades, frontier, matrix and more"),
        bind(&["u"], Command::Undo, "undo", "Undo"),
        bind(&["Ctrl-r"], Command::Redo, "", "Redo"),
        bind(&["z"], InBox(Zoom), "zoom", "Give the chart or table the whole pane, or go back"),
        bind(&["o"], Command::Open, "open", "Open a file, a folder or a demo"),
        bind(&["O"], Command::Sessions, "", "Open a saved session"),
        bind(&["n"], Command::Notes, "notes", "Read every note, warning and error in full"),
        bind(&["f"], Command::Mend, "", "Apply the change that mends an impossible request"),
        bind(&["y"], Command::TakeOffer, "", "Take what is offered: a saved session, or a file of sectors"),
        bind(&["m"], Command::CycleModel(1), "", "Switch to the next model"),
        bind(&["M"], Command::CycleModel(-1), "", "Switch to the previous model"),
        bind(&["↑", "k"], InBox(Move(-1)), "", "Up"),
        bind(&["↓", "j"], InBox(Move(1)), "", "Down"),
        bind(&["←", "h"], InBox(Adjust(-1)), "", "Lower the value, or move left"),
        bind(&["→", "l"], InBox(Adjust(1)), "", "Raise the value, or move right"),
        bind(&["PgUp"], InBox(Move(-PAGE)), "", "Ten rows up"),
        bind(&["PgDn"], InBox(Move(PAGE)), "", "Ten rows down"),
        bind(&["g", "Home"], InBox(Move(i32::MIN)), "", "First row"),
        bind(&["G", "End"], InBox(Move(i32::MAX)), "", "Last row"),
        bind(&["Enter"], InBox(Enter), "", "Edit the value, or take the row"),
        bind(&["x", "Del"], InBox(Clear), "", "Reset the setting; on a weight, keep the asset out"),
        bind(&["Esc"], Command::Back, "", "Go back, cancel the running work, or decline an offer"),
        bind(&["/"], Command::Filter, "", "Filter the rows"),
        bind(&["Tab"], Command::CyclePane(1), "", "Next pane"),
        bind(&["Shift-Tab"], Command::CyclePane(-1), "", "Previous pane"),
        bind(&["R"], Command::Reload, "", "Read the files again"),
        bind(&["Ctrl-s"], Command::Save, "", "Save the session now"),
        bind(&["S"], Command::SaveAs, "", "Save the session under another name"),
        bind(&["Ctrl-t"], Command::Mouse, "", "Switch the mouse off or on"),
        bind(&["Ctrl-z"], Command::Suspend, "", "Suspend to the shell"),
        bind(&[":"], Command::Palette, "all", "Find any action or setting"),
        bind(&["?"], Command::Help, "help", "Keys and terms"),
        bind(&["q", "Ctrl-c"], Command::Quit, "quit", "Save and quit"),
    ]
};

impl Command {
    /// The key that is shown for it.
    pub fn key(self) -> &'static str {
        COMMANDS.iter().find(|binding| binding.action == self).map_or("", |binding| binding.keys[0])
    }

    /// Whether it means nothing until some data is open.
    pub fn needs_data(self) -> bool {
        match self {
            Self::InBox(BoxCommand::Move(_) | BoxCommand::Adjust(_) | BoxCommand::Enter)
            | Self::Back
            | Self::Filter
            | Self::Palette
            | Self::Help
            | Self::Notes
            | Self::Open
            | Self::Sessions
            | Self::Mouse
            | Self::Suspend
            | Self::Quit => false,
            Self::InBox(
                BoxCommand::Clear | BoxCommand::NextBox | BoxCommand::CycleView(_) | BoxCommand::Zoom,
            )
            | Self::CyclePane(_)
            | Self::Reload
            | Self::CycleModel(_)
            | Self::Export
            | Self::ExportAny
            | Self::Report
            | Self::Undo
            | Self::Redo
            | Self::Mend
            | Self::TakeOffer
            | Self::Save
            | Self::SaveAs => true,
        }
    }
}
