use clipspace::{Layer, Offscreen};

use super::page;
use crate::program::Failure;
use crate::viewer::loading::Loading;

/// Has the browser download a picture, once it is drawn. The answer is the message to show.
pub fn save_screenshot(
    mut offscreen: Offscreen,
    layers: &[Layer<'_>],
    stem: &str,
    ctx: &egui::Context,
) -> Result<Loading<String>, Failure> {
    let (pending, name) = (offscreen.start_layers(layers)?, format!("{stem}.png"));
    let (saving, _, answer) = Loading::new(name.clone(), ctx);
    wasm_bindgen_futures::spawn_local(async move {
        while !pending.is_ready() {
            page::pause().await;
        }
        let saved = pending.finish().map(|capture| page::download(&name, &capture.color.to_png()));
        answer(saved.map(|()| format!("Saved {name}")).map_err(Failure::from));
    });
    Ok(saving)
}
