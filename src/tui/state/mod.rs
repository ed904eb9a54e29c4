//! One open session: its study, its results and the work on them. Nothing here knows of panes or dialogs.

pub mod changes;
pub mod editing;
pub mod evaluator;
pub mod field;
mod history;
pub mod jobs;
pub mod paths;
pub mod peek;
pub mod results;
pub mod session_manager;
pub mod typing;
pub mod worker;
pub mod workspace;
