//! Progress bars on standard error.

use std::sync::OnceLock;

use clipspace::render::Progress;
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

/// The bars that are shown, if standard error is a terminal. Messages must lift them off while they are written.
pub(super) static BARS: OnceLock<MultiProgress> = OnceLock::new();

fn hidden_bar(template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::hidden().with_style(style)
}

/// The bar of a job's frames, which is hidden until [`show_progress`].
pub fn progress_bar() -> &'static ProgressBar {
    static BAR: OnceLock<ProgressBar> = OnceLock::new();
    BAR.get_or_init(|| hidden_bar("{bar:30} {pos}/{len} frames, {eta} left  {wide_msg}"))
}

/// Shows that bar, if standard error is a terminal.
pub fn show_progress() {
    BARS.get_or_init(MultiProgress::new).insert(0, progress_bar().clone());
}

/// Shows a second bar for as long as one picture is being refined.
pub fn refinement_bar() -> impl FnMut(Progress) + Send + Sync {
    let mut shown: Option<ProgressBar> = None;
    move |progress| {
        let bars = BARS.get_or_init(MultiProgress::new);
        let bar = shown.get_or_insert_with(|| bars.add(hidden_bar("{bar:30} {percent}% of the picture, {eta} left")));
        bar.set_length(progress.total.into());
        bar.set_position(progress.done.into());
        if let Some(bar) = shown.take_if(|_| progress.is_complete()) {
            bar.finish_and_clear();
            bars.remove(&bar);
        }
    }
}
