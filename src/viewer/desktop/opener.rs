//! A file chooser that needs nothing of the desktop.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use egui::{Button, Key, RichText};

use super::folder;
use crate::viewer::{help, theme, widgets};

pub struct Opener {
    folder: PathBuf,
    /// Whether each entry is a file, and its name: folders first.
    entries: Result<Vec<(bool, PathBuf)>, String>,
    /// A path, or part of a name to look for.
    typed: String,
}

impl Opener {
    pub fn new(folder: &Path) -> Self {
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.into());
        let parent = folder.parent().map(|_| (false, "..".into()));
        let entries = folder::list(&folder).map(|entries| parent.into_iter().chain(entries).collect());
        Self { entries: entries.map_err(|error| error.to_string()), folder, typed: String::new() }
    }

    /// `Some` when it closes, with the file if one was chosen.
    pub fn show(&mut self, ctx: &egui::Context) -> Option<Option<PathBuf>> {
        let dialog = help::dialog(ctx, "open", 520.0, |ui| {
            widgets::title(ui, "Open a model or a panorama");
            widgets::note(ui, self.folder.display().to_string());
            let field = egui::TextEdit::singleline(&mut self.typed).hint_text("Type a path, or part of a name");
            ui.add(field.desired_width(f32::INFINITY).margin(5)).request_focus();
            let wanted = self.typed.to_lowercase();
            let entries = self.entries.iter().flatten();
            let found: Vec<_> =
                entries.filter(|(_, name)| name.to_string_lossy().to_lowercase().contains(&wanted)).collect();
            let mut chosen = None;
            let height = (ctx.content_rect().height() - 240.0).clamp(40.0, 320.0);
            let list = egui::ScrollArea::vertical().auto_shrink(false).max_height(height).min_scrolled_height(height);
            ui.spacing_mut().item_spacing.y = 1.0;
            list.show_rows(ui, 22.0, found.len(), |ui, rows| {
                for (is_file, name) in &found[rows] {
                    let text = match is_file {
                        true => RichText::new(name.to_string_lossy()).color(theme::BRIGHT),
                        false => RichText::new(format!("{}{MAIN_SEPARATOR}", name.display())).color(theme::MUTED),
                    };
                    let button = Button::new(text).right_text("").frame_when_inactive(false).truncate();
                    if ui.add_sized([ui.available_width(), 22.0], button).clicked() {
                        chosen = Some(self.folder.join(name));
                    }
                }
            });
            ui.add_space(8.0);
            match &self.entries {
                Ok(_) => widgets::note(ui, "Folders, models and panoramas are listed. Esc closes."),
                Err(error) => _ = ui.colored_label(theme::ERROR, error),
            }
            if !self.typed.is_empty() && ui.input(|input| input.key_pressed(Key::Enter)) {
                let typed = self.folder.join(&self.typed);
                let first = found.first().filter(|_| !typed.exists());
                chosen = Some(first.map_or(typed, |(_, name)| self.folder.join(name)));
            }
            chosen
        });
        match &dialog.inner {
            Some(folder) if folder.is_dir() => *self = Self::new(folder),
            Some(file) => return Some(Some(file.clone())),
            None => {}
        }
        dialog.should_close().then_some(None)
    }
}
