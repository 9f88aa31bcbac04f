//! Notices when files change. It polls, which also works on network drives and when an editor replaces a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

const INTERVAL: Duration = Duration::from_millis(300);

/// A file's length and time of change, if it exists.
pub type Stamp = Option<(u64, SystemTime)>;

pub fn stamp(file: &Path) -> Stamp {
    let metadata = file.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

/// Its thread ends when it is dropped. The default watches nothing.
#[derive(Default)]
pub struct Watch {
    has_changed: Arc<AtomicBool>,
}

impl Watch {
    /// Watches for files to differ from their stamps, and then wakes the window.
    pub fn new(files: Vec<(PathBuf, Stamp)>, ctx: egui::Context) -> Self {
        let watch = Self::default();
        let has_changed = Arc::downgrade(&watch.has_changed);
        let (files, mut reported): (Vec<PathBuf>, Vec<Stamp>) = files.into_iter().unzip();
        std::thread::spawn(move || {
            let mut previous = reported.clone();
            while let Some(has_changed) = has_changed.upgrade() {
                let now: Vec<Stamp> = files.iter().map(|file| stamp(file)).collect();
                // A file that is still being written looks different each time.
                if now != reported && now == previous {
                    reported.clone_from(&now);
                    has_changed.store(true, Ordering::Relaxed);
                    ctx.request_repaint();
                }
                previous = now;
                std::thread::sleep(INTERVAL);
            }
        });
        watch
    }

    /// Whether anything has changed since the last call.
    pub fn take_change(&self) -> bool {
        self.has_changed.swap(false, Ordering::Relaxed)
    }
}
