//! Keeps a view's picture, and draws it again when it is out of date.

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::epaint::PaintCallback;
use wgpu::FilterMode;

use super::host::{Host, Picture};
use super::pace::Pace;
use super::simplify::Simplifier;
use crate::render::{Background, FrameStats, Layer, RenderError, Renderer, Settings, Target};
use crate::scene::{Color, Material, Scene};
use crate::viewing::{Camera, Viewport};

/// After this long without a change, things count as at rest.
const REST: Duration = Duration::from_millis(180);

/// A slow frame with more triangles than this is worth simplifying while it moves, by at most so many of its pixels.
const MANY_TRIANGLES: u64 = 200_000;
const MOVING_ERROR: f32 = 2.0;

/// All that a picture depends on.
pub(super) struct Subject<'a> {
    pub(super) scene: &'a Scene,
    pub(super) helpers: Option<&'a Scene>,
    pub(super) camera: Camera,
    pub(super) settings: &'a Settings,
    pub(super) viewport: Viewport,
}

impl Subject<'_> {
    fn scenes(&self) -> impl Iterator<Item = &Scene> {
        std::iter::once(self.scene).chain(self.helpers)
    }

    fn revisions(&self) -> impl Iterator<Item = u64> {
        self.scenes().map(|scene| scene.placement().revision)
    }

    /// A scene's revision covers its nodes and meshes, but not these.
    fn materials(&self) -> impl Iterator<Item = &Material> {
        self.scenes().flat_map(|scene| scene.materials().map(|(_, material)| material))
    }
}

/// What the picture was drawn from.
struct Drawn {
    revisions: Vec<u64>,
    materials: Vec<Material>,
    camera: Camera,
    settings: Settings,
    viewport: Viewport,
    level: usize,
    /// It stays the same object until the picture changes, so a host can tell that a frame needs no painting.
    callback: PaintCallback,
}

impl Drawn {
    fn shows(&self, subject: &Subject<'_>) -> bool {
        (self.camera, self.viewport) == (subject.camera, subject.viewport)
            && self.settings == *subject.settings
            && subject.revisions().eq(self.revisions.iter().copied())
            && subject.materials().eq(&self.materials)
    }
}

pub(super) struct Canvas {
    host: Arc<Host>,
    renderer: Renderer,
    /// One of the full size and one that is smaller.
    pictures: [Option<Picture>; 2],
    drawn: Option<Drawn>,
    /// The frame in which the last change was drawn, and the time on egui's clock when that was done.
    changed: Option<(u64, f64)>,
    pace: Pace,
    simplifier: Simplifier,
    cost: (FrameStats, Duration),
}

impl Canvas {
    pub(super) fn new(host: Arc<Host>) -> Self {
        let renderer = Renderer::new(&host.device, &host.queue);
        let (pictures, drawn, pace, simplifier, cost) = Default::default();
        Self { host, renderer, pictures, drawn, changed: None, pace, simplifier, cost }
    }

    pub(super) fn is_on(&self, host: &Arc<Host>) -> bool {
        Arc::ptr_eq(&self.host, host)
    }

    pub(super) fn cost(&self) -> (FrameStats, Duration) {
        self.cost
    }

    /// Paints the picture, drawing it first if need be. A view that `is_held` by a drag does not come to rest.
    pub(super) fn paint(
        &mut self,
        ui: &egui::Ui,
        rect: egui::Rect,
        subject: &Subject<'_>,
        is_held: bool,
    ) -> Result<(), RenderError> {
        if !ui.is_rect_visible(rect) {
            return Ok(());
        }
        let (now, started) = (ui.input(|input| input.time), Instant::now());
        // The remainder of a slow frame is no pause, so a whole frame must have passed too.
        let frame = ui.ctx().cumulative_frame_nr();
        let is_long_ago = |(then, time): (u64, f64)| frame > then + 1 && now - time >= REST.as_secs_f64();
        let is_at_rest = !is_held && self.changed.is_none_or(is_long_ago);
        match &self.drawn {
            Some(drawn) if drawn.shows(subject) => {
                if drawn.level > 0 && is_at_rest {
                    self.draw(subject, 0, ui.pixels_per_point())?;
                }
            }
            drawn => {
                // A lone change, such as a selection, is drawn sharp at once.
                let is_lone = is_at_rest && drawn.as_ref().is_none_or(|drawn| drawn.camera == subject.camera);
                self.draw(subject, if is_lone { 0 } else { self.pace.level() }, ui.pixels_per_point())?;
                self.changed = Some((frame, now + started.elapsed().as_secs_f64()));
            }
        }
        if let Some(drawn) = &self.drawn {
            ui.painter().add(PaintCallback { rect, ..drawn.callback.clone() });
            if drawn.level > 0 && !is_held {
                ui.ctx().request_repaint_after(REST / 2);
            }
        }
        Ok(())
    }

    fn draw(&mut self, subject: &Subject<'_>, level: usize, pixels_per_point: f32) -> Result<(), RenderError> {
        let (started, scale) = (Instant::now(), Pace::scale(level));
        let picture = self.picture(subject.viewport, scale);
        let mut settings = subject.settings.clone();
        settings.msaa = if level == 0 { settings.msaa } else { 1 };
        let is_heavy = self.pace.level() > 1 && triangles_in_view(&self.cost.0) > MANY_TRIANGLES;
        if self.simplifier.poll(subject.scene, is_heavy) && level > 0 {
            settings.lod_error = Some(settings.lod_error.unwrap_or(0.0).max(MOVING_ERROR));
        }
        settings.edge_width *= pixels_per_point * scale as f32;
        if settings.background == Background::Keep {
            settings.background = Color::TRANSPARENT.into();
        }

        // Layers share depth only under the same near and far planes.
        let helpers = subject.helpers.map(Scene::loose_bounds).unwrap_or_default();
        let camera = subject.scene.with_fitted_range(&subject.camera, helpers);
        let over = Settings::default().with_background(Background::Keep).with_msaa(settings.msaa);
        let mut layers = vec![Layer::new(subject.scene, &camera, &settings)];
        layers.extend(subject.helpers.map(|helpers| Layer::new(helpers, &camera, &over).with_shared_depth()));

        let mut encoder = self.host.device.create_command_encoder(&Default::default());
        let stats = self.renderer.render_layers(&mut encoder, &Target::new(&picture.texture), &layers)?;
        let submission = self.host.queue.submit([encoder.finish()]);
        if self.host.is_software {
            // It runs on these same cores, so waiting loses nothing. A lost device fails the next frame.
            _ = self.host.device.poll(wgpu::PollType::Wait { submission_index: Some(submission), timeout: None });
        }
        let on_hardware = stats.gpu_time.filter(|_| !self.host.is_software);
        self.cost = (stats, started.elapsed().max(on_hardware.unwrap_or_default()));
        // A frame that compiles or loads says nothing of those to come, but the first must set some pace.
        if stats.pipelines_compiled == 0 || (self.drawn.is_none() && triangles_in_view(&stats) > MANY_TRIANGLES) {
            self.pace.record(level, self.cost.1);
        }
        self.drawn = Some(Drawn {
            revisions: subject.revisions().collect(),
            materials: subject.materials().cloned().collect(),
            camera: subject.camera,
            settings: subject.settings.clone(),
            viewport: subject.viewport,
            level,
            callback: egui_wgpu::Callback::new_paint_callback(egui::Rect::NOTHING, picture),
        });
        Ok(())
    }

    fn picture(&mut self, viewport: Viewport, scale: f64) -> Picture {
        let most = f64::from(self.host.device.limits().max_texture_dimension_2d);
        let scale = scale.min(most / f64::from(viewport.width.max(viewport.height)));
        let size = [viewport.width, viewport.height].map(|side| (f64::from(side) * scale).round().max(1.0) as u32);
        let (slot, filter) = if scale == 1.0 { (0, FilterMode::Nearest) } else { (1, FilterMode::Linear) };
        self.pictures[slot].take_if(|picture| [picture.texture.width(), picture.texture.height()] != size);
        self.pictures[slot].get_or_insert_with(|| self.host.picture(size, filter)).clone()
    }
}

/// Those that are sieved out one by one cost time too.
fn triangles_in_view(stats: &FrameStats) -> u64 {
    stats.culling.drawn.triangles + stats.culling.sieved.triangles
}
