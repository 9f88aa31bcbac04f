use std::path::PathBuf;

use clipspace::{Layer, Offscreen};

use crate::program::Failure;
use crate::viewer::loading::Loading;

/// Saves a picture in the current folder, under the first name that is free. The answer is the message to show.
pub fn save_screenshot(
    mut offscreen: Offscreen,
    layers: &[Layer<'_>],
    stem: &str,
    ctx: &egui::Context,
) -> Result<Loading<String>, Failure> {
    let names = (1..u32::MAX).map(|number| PathBuf::from(format!("{stem}-{number}.png")));
    let path = names.into_iter().find(|path| path.symlink_metadata().is_err()).unwrap_or_default();
    offscreen.render_layers(layers)?.save(&path)?;
    let (saving, _, answer) = Loading::new(stem.into(), ctx);
    answer(Ok(format!("Saved {}", std::path::absolute(&path).unwrap_or(path).display())));
    Ok(saving)
}
