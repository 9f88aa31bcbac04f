//! A turning ring in a canvas of your own page, which is `index.html` here. `scripts/web example` serves it.
#![cfg(target_arch = "wasm32")]

use clipspace::glam::DQuat;
use clipspace::window::Window;
use clipspace::{Color, Mesh, Node, Scene};
use wasm_bindgen::prelude::*;

/// The page calls this. Its promise is rejected if the browser cannot draw.
#[wasm_bindgen]
pub async fn show(canvas: web_sys::HtmlCanvasElement) -> Result<(), JsError> {
    let mut scene = Scene::new();
    let ring = scene.add_object(Node::new("ring"), Mesh::torus(1.0, 0.3, 64), Color::hex(0xf76707))?;
    let shown = Window::new("A turning ring").show_in(&canvas, &mut scene, |frame| {
        Ok(frame.scene.set_rotation(ring, DQuat::from_rotation_x(frame.time))?)
    });
    Ok(shown.await?)
}
