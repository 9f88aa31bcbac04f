//! Choosing files: with the system's dialog, or with our own chooser where there is none.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use clipspace::import::Format;

use super::opener::Opener;
use crate::viewer::loading::PANORAMA_EXTENSIONS;

/// A dialog that was cancelled and one that never opened give the same answer, but nobody cancels this quickly.
const MIN_TIME_TO_CANCEL: Duration = Duration::from_millis(500);

pub enum FileDialog {
    /// It answers with the files, which are none if it was cancelled, or with `None` if it did not open.
    System {
        answer: Receiver<Option<Vec<PathBuf>>>,
        folder: PathBuf,
    },
    Own(Opener),
}

impl FileDialog {
    pub fn open(folder: Option<&Path>, ctx: &egui::Context) -> Self {
        let folder = folder.map_or_else(|| std::env::current_dir().unwrap_or(".".into()), Path::to_owned);
        // Some desktops match the case.
        let extensions: Vec<String> = Format::EXTENSIONS
            .iter()
            .chain(PANORAMA_EXTENSIONS)
            .flat_map(|end| [end.to_string(), end.to_uppercase()])
            .collect();
        let dialog = rfd::AsyncFileDialog::new().set_title("Open a model or a panorama").set_directory(&folder);
        // macOS needs this call on the main thread; only the waiting is done on another.
        let chosen =
            dialog.add_filter("Models and panoramas", &extensions).add_filter("All files", &["*"]).pick_files();
        let ((sender, answer), ctx, opened) = (mpsc::channel(), ctx.clone(), Instant::now());
        // Without a thread the channel closes, which brings up our own chooser.
        _ = std::thread::Builder::new().name("file dialog".into()).spawn(move || {
            let files: Vec<PathBuf> = pollster::block_on(chosen).into_iter().flatten().map(PathBuf::from).collect();
            _ = sender.send((!files.is_empty() || opened.elapsed() >= MIN_TIME_TO_CANCEL).then_some(files));
            ctx.request_repaint();
        });
        Self::System { answer, folder }
    }

    /// The chosen files, if any, once it has closed.
    pub fn show(&mut self, ctx: &egui::Context) -> Option<Vec<PathBuf>> {
        match self {
            Self::Own(opener) => opener.show(ctx).map(Vec::from_iter),
            Self::System { answer, folder } => match answer.try_recv() {
                Ok(Some(files)) => Some(files),
                Err(TryRecvError::Empty) => None,
                Ok(None) | Err(TryRecvError::Disconnected) => {
                    *self = Self::Own(Opener::new(folder));
                    self.show(ctx)
                }
            },
        }
    }
}
