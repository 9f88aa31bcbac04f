//! A window that shows a scene, with orbit, pan and zoom. In a browser, `Window::show_in` and `Window::run_in` fill a
//! canvas instead.
//!
//! ```no_run
//! use clipspace::glam::DQuat;
//! use clipspace::window::Window;
//! use clipspace::{Color, Mesh, Node, Scene};
//!
//! let mut scene = Scene::new();
//! let ring = scene.add_object(Node::new("ring"), Mesh::torus(1.0, 0.3, 64), Color::hex(0xf76707))?;
//! Window::new("A ring").show(&mut scene, |frame| {
//!     frame.scene.set_rotation(ring, DQuat::from_rotation_x(frame.time))?;
//!     Ok(())
//! })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backlog;
#[cfg(target_arch = "wasm32")]
mod browser;
#[cfg(not(target_arch = "wasm32"))]
mod event_loop;
mod screen;

use std::error::Error;

use crate::inspect::Hit;
use crate::render::{AdapterChoice, Gpu, GpuError, Settings};
use crate::scene::Scene;
use crate::viewing::Viewport;
use crate::widget::SceneView;

/// A window that is yet to be opened. Open it on the main thread, and only once in a process.
#[derive(Clone, Debug)]
pub struct Window {
    title: String,
    size: Option<Viewport>,
    adapter: AdapterChoice,
    settings: Settings,
}

type UpdateError = Box<dyn Error + Send + Sync>;

/// What the closure of [`Window::show`] may read and change before each picture.
#[non_exhaustive]
pub struct Frame<'a> {
    /// The scene.
    pub scene: &'a mut Scene,
    /// The camera's controls and the settings.
    pub view: &'a mut SceneView,
    /// The window's egui: read the keys from it, or add a panel.
    pub ui: &'a mut egui::Ui,
    /// The seconds since the first frame.
    pub time: f64,
    /// The seconds since the frame before.
    pub time_step: f64,
    /// What a click in the frame before landed on.
    pub picked: Option<Hit>,
}

impl Frame<'_> {
    /// Closes the window after this frame.
    pub fn close(&self) {
        self.ui.ctx().send_viewport_cmd(egui::ViewportCommand::Close);
    }
}

/// Why a window did not open, or closed by itself.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WindowError {
    /// There is no display, or it was lost.
    #[error("cannot open a window: {0}")]
    Display(String),
    /// No adapter could be opened.
    #[error(transparent)]
    Gpu(#[from] GpuError),
    /// The device cannot draw to the window, or failed again soon after it was replaced.
    #[error("{0}")]
    Device(String),
    /// The closure of [`Window::show`] returned this.
    #[error(transparent)]
    Update(Box<dyn Error + Send + Sync>),
}

impl Window {
    /// A window of 1280 by 720 points on the best adapter.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), size: None, adapter: AdapterChoice::default(), settings: Settings::default() }
    }

    /// The same, with a size in pixels.
    #[must_use]
    pub fn with_size(self, width: u32, height: u32) -> Self {
        Self { size: Some(Viewport::new(width, height)), ..self }
    }

    /// The same, on another adapter.
    #[must_use]
    pub fn with_adapter(self, adapter: AdapterChoice) -> Self {
        Self { adapter, ..self }
    }

    /// The same, with the settings that [`Window::show`] starts from.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Shows a scene until the window is closed, and calls `update` before each frame. The camera starts by showing
    /// all that is there after the first call, unless that call has placed it.
    ///
    /// # Errors
    /// If there is no display or adapter, the device fails, or `update` returns an error.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn show(
        self,
        scene: &mut Scene,
        update: impl FnMut(&mut Frame<'_>) -> Result<(), UpdateError>,
    ) -> Result<(), WindowError> {
        let mut failure = None;
        let show = Self::showing(scene, self.settings.clone(), update, &mut failure);
        self.run(&egui::Context::default(), show)?;
        failure.map_or(Ok(()), |error| Err(WindowError::Update(error)))
    }

    /// [`Window::run_in`] with one scene that fills the canvas. It calls `update` before each frame. The camera starts
    /// by showing all that is there after the first call, unless that call has placed it.
    ///
    /// # Errors
    /// If the browser has neither WebGPU nor WebGL2, the device fails, or `update` returns an error.
    #[cfg(target_arch = "wasm32")]
    pub async fn show_in(
        self,
        canvas: &web_sys::HtmlCanvasElement,
        scene: &mut Scene,
        update: impl FnMut(&mut Frame<'_>) -> Result<(), UpdateError>,
    ) -> Result<(), WindowError> {
        let mut failure = None;
        let show = Self::showing(scene, self.settings.clone(), update, &mut failure);
        self.run_in(canvas, &egui::Context::default(), show).await?;
        failure.map_or(Ok(()), |error| Err(WindowError::Update(error)))
    }

    /// The interface that shows one scene.
    fn showing(
        scene: &mut Scene,
        settings: Settings,
        mut update: impl FnMut(&mut Frame<'_>) -> Result<(), UpdateError>,
        failure: &mut Option<UpdateError>,
    ) -> impl FnMut(&mut egui::Ui, &Gpu) {
        let mut view = SceneView::framing(scene).with_settings(settings);
        let (mut clock, mut picked) = (None, None);
        move |ui, _| {
            let now = ui.input(|input| input.time);
            let (start, before) = clock.unwrap_or((now, now));
            let controls = view.controls;
            let (time, time_step) = (now - start, now - before);
            let mut frame = Frame { scene, view: &mut view, ui, time, time_step, picked: picked.take() };
            if let Err(error) = update(&mut frame) {
                frame.close();
                failure.get_or_insert(error);
            }
            if clock.replace((start, now)).is_none() && view.controls == controls {
                view.frame_all(scene);
            }
            picked = view.show(ui, scene).picked;
            ui.ctx().request_repaint();
        }
    }

    /// Runs an egui interface of your own, in which [`SceneView`]s work, until the window is closed.
    ///
    /// `show` is called when there is input or egui asks for a frame; otherwise the program sleeps. Of egui's viewport
    /// commands, `Title` and `Close` are obeyed. A lost device is replaced.
    ///
    /// # Errors
    /// If there is no display or adapter, or the device fails.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn run(self, ctx: &egui::Context, show: impl FnMut(&mut egui::Ui, &Gpu)) -> Result<(), WindowError> {
        event_loop::run(self, ctx, Box::new(show))
    }

    /// Runs an egui interface of your own, in which [`SceneView`]s work, in a canvas of a web page, until it sends
    /// egui's `Close` command. The page's style gives the canvas its size, unless [`Window::with_size`] has. The title
    /// is its label for screen readers.
    ///
    /// `show` is called when there is input or egui asks for a frame, and never while the canvas is out of sight. A
    /// lost device is replaced.
    ///
    /// # Errors
    /// If the browser has neither WebGPU nor WebGL2, or the device fails.
    #[cfg(target_arch = "wasm32")]
    pub async fn run_in(
        self,
        canvas: &web_sys::HtmlCanvasElement,
        ctx: &egui::Context,
        mut show: impl FnMut(&mut egui::Ui, &Gpu),
    ) -> Result<(), WindowError> {
        browser::run(self, canvas, ctx, &mut show).await
    }
}
