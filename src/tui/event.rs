//! What wakes the workstation, and what it asks of the terminal.

/// Something that happened outside the drawing thread.
pub enum Event {
    Input(crossterm::event::Event),
    /// A worker has something to hand in.
    WorkReady,
    /// A signal, or the end of input, asks for this.
    Terminal(TerminalRequest),
}

/// What only the owner of the terminal can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TerminalRequest {
    Quit,
    /// Give the terminal back to the shell, and stop.
    Suspend,
    /// Set the terminal's modes again and redraw: the mouse was switched, or the program was stopped a while.
    Retake,
}
