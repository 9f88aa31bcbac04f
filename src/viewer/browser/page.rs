//! What `web/site/page.js` does for the viewer, and says more of.

use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./page.js")]
extern "C" {
    pub fn canvas() -> web_sys::HtmlCanvasElement;
    pub fn query() -> String;
    pub fn update(title: &str, query: &str, notice: &str);
    pub fn fail(message: &str);
    pub fn download(name: &str, png: &[u8]);
    pub async fn pause();

    #[wasm_bindgen(js_name = placeOpenButton)]
    pub fn place_open_button(left: f32, top: f32, right: f32, bottom: f32);
    #[wasm_bindgen(js_name = takeFiles)]
    pub fn take_files() -> Vec<Given>;
    #[wasm_bindgen(js_name = isHovering)]
    pub fn is_hovering() -> bool;
    #[wasm_bindgen(js_name = onFiles)]
    pub fn on_files(wake: &Closure<dyn Fn()>);

    /// A file, with its path from what was dropped.
    #[derive(Clone)]
    pub type Given;
    #[wasm_bindgen(method, getter)]
    pub fn path(this: &Given) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn size(this: &Given) -> f64;
    #[wasm_bindgen(method, catch)]
    pub async fn read(this: &Given) -> Result<JsValue, JsValue>;
}
