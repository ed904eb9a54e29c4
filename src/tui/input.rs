//! From keys, clicks and pasted text to actions.

use crossterm::event::{Event, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::actions::{self, Action};
use super::app::App;
use super::navigation::Hit;
use crate::error::Result;

impl App {
    pub fn receive(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                let name = actions::key_name(key);
                let action = actions::bound(&name, self.pane());
                if action != Some(Action::Notes) {
                    self.message = None;
                }
                match action {
                    Some(action @ (Action::Quit | Action::Suspend)) if name.starts_with("Ctrl") => {
                        self.perform(action)
                    }
                    _ if self.dialog.is_some() => self.dialog_key(key),
                    action => action.map_or(Ok(()), |action| self.perform(action)),
                }
            }
            Event::Paste(text) => {
                self.paste(&text);
                Ok(())
            }
            Event::Mouse(mouse) if self.mouse => self.point(mouse),
            _ => Ok(()),
        }
    }

    fn point(&mut self, mouse: MouseEvent) -> Result<()> {
        let wheel = match mouse.kind {
            MouseEventKind::ScrollDown => 1,
            MouseEventKind::ScrollUp => -1,
            MouseEventKind::Down(MouseButton::Left) => 0,
            _ => return Ok(()),
        };
        if let Some(dialog) = &mut self.dialog {
            dialog.scroll(wheel);
            return Ok(());
        }
        match self
            .place
            .hits
            .iter()
            .rev()
            .find(|(area, _)| area.contains(Position::new(mouse.column, mouse.row)))
            .copied()
        {
            Some((_, Hit::Tab(pane))) if wheel == 0 => return self.perform(Action::Show(pane)),
            Some((area, Hit::Rows(region, first))) if wheel == 0 => {
                self.place.focus_on(region);
                self.place.cursor_mut(region).row = first + usize::from(mouse.row - area.y);
            }
            Some((_, Hit::Box(region) | Hit::Rows(region, _))) => {
                self.place.focus_on(region);
                self.move_cursor(wheel, 0);
            }
            _ => {}
        }
        Ok(())
    }
}
