//! The ways in which files come: dropped, chosen, or as the next in a folder.

use std::path::PathBuf;

use super::file_dialog::FileDialog;
use super::folder;

pub type File = PathBuf;

pub struct Files {
    dialog: Option<FileDialog>,
    /// The file that was last asked for, from which the arrow keys step even if it was bad.
    latest: Option<PathBuf>,
}

impl Files {
    pub fn new(_: &egui::Context) -> Self {
        Self { dialog: None, latest: None }
    }

    pub fn at(paths: &[PathBuf]) -> Vec<File> {
        paths.to_vec()
    }

    /// Notes that these are being opened, and hands them on.
    pub fn note(&mut self, files: Vec<File>) -> Vec<File> {
        self.latest = files.first().and_then(|file| std::path::absolute(file).ok());
        files
    }

    pub fn neighbour(&self, is_forward: bool) -> Option<File> {
        folder::neighbour(self.latest.as_ref()?, is_forward)
    }

    pub fn is_hovering(&self, ctx: &egui::Context) -> bool {
        ctx.input(|input| !input.raw.hovered_files.is_empty())
    }

    pub fn dropped(&mut self, ctx: &egui::Context) -> Vec<File> {
        ctx.input(|input| input.raw.dropped_files.iter().map(|file| file.path().into()).collect())
    }

    pub fn choose(&mut self, ctx: &egui::Context) {
        let folder = self.latest.as_ref().and_then(|file| file.parent());
        self.dialog.get_or_insert_with(|| FileDialog::open(folder, ctx));
    }

    /// Chooses if the button was clicked.
    pub fn follow_button(&mut self, button: &egui::Response) {
        if button.clicked() {
            self.choose(&button.ctx);
        }
    }

    pub fn is_choosing(&self) -> bool {
        self.dialog.is_some()
    }

    /// Shows the chooser if it is open, and gives its files once it has closed.
    pub fn chosen(&mut self, ctx: &egui::Context) -> Vec<File> {
        let chosen = self.dialog.as_mut().and_then(|dialog| dialog.show(ctx));
        chosen.inspect(|_| self.dialog = None).unwrap_or_default()
    }
}
