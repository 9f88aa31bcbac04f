//! The viewer in a web page: a canvas, one thread, and files that the user hands over.

mod address;
mod files;
mod page;
mod reading;
mod screenshot;

pub use address::Address;
use clipspace::Settings;
use clipspace::import::Importer;
use clipspace::render::{AdapterChoice, Quality};
use clipspace::window::Window;
pub use files::{File, Files};
pub use screenshot::save_screenshot;

use super::app::App;
use super::{Launch, theme};
use crate::program::Failure;

const QUALITIES: [(&str, Quality); 2] = [("standard", Quality::Standard), ("high", Quality::High)];

/// Starts the viewer in the page's canvas, and returns at once.
pub fn run() {
    std::panic::set_hook(Box::new(|panic| page::fail(&format!("clipspace has failed: {panic}"))));
    wasm_bindgen_futures::spawn_local(async {
        if let Err(Failure::Input(message) | Failure::Device(message)) = show().await {
            page::fail(&message);
        }
    });
}

async fn show() -> Result<(), Failure> {
    let ctx = egui::Context::default();
    theme::apply(&ctx);
    let address = Address::parse(&page::query());
    let quality = QUALITIES.into_iter().find(|(name, _)| address.get("quality") == Some(name));
    let (mut app, mut first_address) = (App::new(launch(quality.map(|(_, quality)| quality)), &ctx)?, Some(address));
    let mut told = <[String; 3]>::default();
    let show = |ui: &mut egui::Ui, gpu: &_| {
        if let Some(address) = first_address.take() {
            app.visit(&address, gpu);
        }
        app.show(ui, gpu);
        let mut address = app.address();
        quality.inspect(|(name, _)| address.set("quality", name));
        let state = [app.title(), address.to_string(), app.notice().to_owned()];
        if told != state {
            page::update(&state[0], &state[1], &state[2]);
            told = state;
        }
    };
    let shown = Window::new("clipspace").run_in(&page::canvas(), &ctx, show).await;
    shown.map_err(|error| Failure::Device(error.to_string()))
}

/// That of a command line with no flag but `--quality`.
fn launch(quality: Option<Quality>) -> Launch {
    Launch {
        adapter: AdapterChoice::default(),
        size: None,
        demo: None,
        demo_camera: None,
        files: Vec::new(),
        importer: Importer::new(),
        time: None,
        lasting_flags: Vec::new(),
        environment: None,
        settings: Box::new(move |own| Ok(quality.into_iter().fold(own, Settings::with_quality))),
        start: Box::new(|_, _| unreachable!("there is no file to start with")),
    }
}
