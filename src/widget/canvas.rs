//! Keeps a view's picture, and draws it again when it is out of date.

use std::sync::Arc;
use std::time::Duration;

use egui::epaint::PaintCallback;
use web_time::Instant;
use wgpu::FilterMode;

use super::host::{Host, Picture};
use super::pace::Pace;
use super::refinement::Refinement;
use super::simplify::Simplifier;
use crate::render::{Background, FrameStats, Layer, RenderError, Renderer, Settings, Target};
use crate::scene::{Color, Material, Scene};
use crate::viewing::{Camera, Viewport};

/// After this long without a change, things count as at rest.
const REST: Duration = Duration::from_millis(180);

/// A slow frame with more triangles than this is worth simplifying while it moves, by at most so many of its pixels.
const MANY_TRIANGLES: u64 = 200_000;
const MOVING_ERROR: f32 = 2.0;

const IS_BROWSER: bool = cfg!(target_arch = "wasm32");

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

    /// They are compared by value, since a host's panel may borrow one mutably in every frame and change nothing.
    fn materials(&self) -> impl Iterator<Item = &Material> {
        self.scenes().flat_map(|scene| scene.materials().map(|(_, material)| material))
    }

    /// The settings for a picture of the widget's own, with so many pixels to each of egui's points.
    fn settings_in_pixels(&self, pixels_per_point: f32) -> Settings {
        let mut settings = self.settings.clone();
        settings.edge_width *= pixels_per_point;
        settings.point_scale *= pixels_per_point;
        if settings.background == Background::Keep {
            settings.background = Color::TRANSPARENT.into();
        }
        settings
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
    /// Whether nothing is left to do until something changes.
    is_settled: bool,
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
    refinement: Option<Refinement>,
    pace: Pace,
    simplifier: Simplifier,
    cost: (FrameStats, Duration),
    /// A browser cannot wait for a picture, but holds back its next frame if that is slow. These are the frame, the
    /// level and the start of a picture whose time is still to be learned so.
    untimed: Option<(u64, usize, Instant)>,
}

impl Canvas {
    pub(super) fn new(host: Arc<Host>) -> Self {
        let renderer = Renderer::new(&host.device, &host.queue);
        let (pictures, drawn, pace, simplifier, cost) = Default::default();
        Self { host, renderer, pictures, drawn, changed: None, refinement: None, pace, simplifier, cost, untimed: None }
    }

    pub(super) fn is_on(&self, host: &Arc<Host>) -> bool {
        Arc::ptr_eq(&self.host, host)
    }

    pub(super) fn cost(&self) -> (FrameStats, Duration) {
        self.cost
    }

    /// The share that is done of a refinement that is still to be finished.
    pub(super) fn refined(&self) -> Option<f32> {
        self.refinement.as_ref().map(Refinement::share_done)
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
        if let Some((then, level, start)) = self.untimed.take_if(|untimed| untimed.0 < frame)
            && frame == then + 1
        {
            self.cost.1 = start.elapsed();
            self.pace.record(level, self.cost.1);
        }
        let is_long_ago = |(then, time): (u64, f64)| frame > then + 1 && now - time >= REST.as_secs_f64();
        let is_at_rest = !is_held && self.changed.is_none_or(is_long_ago);
        match &self.drawn {
            Some(drawn) if drawn.shows(subject) && !is_at_rest => {}
            Some(drawn) if drawn.shows(subject) && drawn.level > 0 => self.draw(ui, subject, 0)?,
            Some(drawn) if drawn.shows(subject) => self.rest(ui, subject)?,
            drawn => {
                // A lone change, such as a selection, is drawn sharp at once.
                let is_lone = is_at_rest && drawn.as_ref().is_none_or(|drawn| drawn.camera == subject.camera);
                self.draw(ui, subject, if is_lone { 0 } else { self.pace.level() })?;
                self.changed = Some((frame, now + started.elapsed().as_secs_f64()));
            }
        }
        if let Some(drawn) = &self.drawn {
            ui.painter().add(PaintCallback { rect, ..drawn.callback.clone() });
            if !drawn.is_settled && !is_held {
                ui.ctx().request_repaint_after(REST / 2);
            }
        }
        Ok(())
    }

    /// Draws the picture in one frame, at a level of the pace.
    fn draw(&mut self, ui: &egui::Ui, subject: &Subject<'_>, level: usize) -> Result<(), RenderError> {
        let (started, scale) = (Instant::now(), Pace::scale(level));
        let picture = self.picture(subject.viewport, scale);
        let mut settings = Pace::settings(level, subject.settings_in_pixels(ui.pixels_per_point() * scale as f32));
        let is_heavy = self.pace.level() > 1 && triangles_in_view(&self.cost.0) > MANY_TRIANGLES;
        if self.simplifier.poll(subject.scene, is_heavy) && level > 0 {
            settings.lod_error = Some(settings.lod_error.unwrap_or(0.0).max(MOVING_ERROR));
        }
        settings.point_budget =
            settings.point_budget.into_iter().chain(Pace::point_budget(level, self.host.is_software)).min();
        self.refinement = None;
        let stats = self.submit(&Subject { settings: &settings, ..*subject }, &picture, Renderer::render_layers)?;
        let on_hardware = stats.gpu_time.filter(|_| !self.host.is_software);
        self.cost = (stats, started.elapsed().max(on_hardware.unwrap_or_default()));
        // A frame that compiles or loads says nothing of those to come, but the first must set some pace.
        if stats.pipelines_compiled == 0
            || (self.drawn.is_none() && triangles_in_view(&stats) + stats.points > MANY_TRIANGLES)
        {
            if IS_BROWSER {
                self.untimed = Some((ui.ctx().cumulative_frame_nr(), level, started));
                ui.ctx().request_repaint();
            } else {
                self.pace.record(level, self.cost.1);
            }
        }
        self.refinement = Refinement::begin(subject.settings).filter(|_| level == 0);
        self.drawn = Some(Drawn {
            revisions: subject.revisions().collect(),
            materials: subject.materials().cloned().collect(),
            camera: subject.camera,
            settings: subject.settings.clone(),
            viewport: subject.viewport,
            level,
            is_settled: false,
            callback: callback_for(picture),
        });
        Ok(())
    }

    /// Goes on with the refinement of a sharp picture. Once there is none, it frees what the view no longer needs.
    fn rest(&mut self, ui: &egui::Ui, subject: &Subject<'_>) -> Result<(), RenderError> {
        // A step on a software adapter would hold up the frame that answers the input.
        let gives_way = self.host.is_software && ui.input(|input| !input.events.is_empty());
        if let Some(refinement) = self.refinement.take_if(|_| !gives_way) {
            self.refinement = self.refine(refinement, subject, ui.pixels_per_point())?;
            ui.ctx().request_repaint();
        } else if let (None, Some(drawn)) = (&self.refinement, &mut self.drawn)
            && !std::mem::replace(&mut drawn.is_settled, true)
        {
            self.renderer.trim();
            // wgpu frees what was dropped when it is next polled, and there may be no next frame to do that.
            _ = self.host.device.poll(wgpu::PollType::Poll);
        }
        Ok(())
    }

    /// Takes one step, and shows the result if it was the last of a round. Returns what is left to do.
    fn refine(
        &mut self,
        mut refinement: Refinement,
        subject: &Subject<'_>,
        pixels_per_point: f32,
    ) -> Result<Option<Refinement>, RenderError> {
        if refinement.is_gpu_busy(&self.host.device) {
            return Ok(Some(refinement));
        }
        let picture = self.picture(subject.viewport, 1.0);
        let settings = subject.settings_in_pixels(pixels_per_point).with_samples(refinement.samples());
        let steady = Subject { scene: refinement.steady(subject.scene), settings: &settings, ..*subject };
        let progress = self.submit(&steady, &picture, Renderer::refine)?;
        if progress.is_complete() {
            self.submit(&steady, &picture, Renderer::render_layers)?;
            self.drawn.iter_mut().for_each(|drawn| drawn.callback = callback_for(picture.clone()));
        }
        Ok(refinement.after_step(progress, &self.host.queue))
    }

    /// Gives the GPU what `record` makes of the subject's layers.
    fn submit<T>(
        &mut self,
        subject: &Subject<'_>,
        picture: &Picture,
        record: fn(&mut Renderer, &mut wgpu::CommandEncoder, &Target, &[Layer<'_>]) -> Result<T, RenderError>,
    ) -> Result<T, RenderError> {
        // Layers share depth only under the same near and far planes.
        let helpers = subject.helpers.map(Scene::loose_bounds).unwrap_or_default();
        let camera = subject.scene.with_fitted_range(&subject.camera, helpers);
        let over = Settings::default().with_background(Background::Keep).with_msaa(subject.settings.msaa);
        let mut layers = vec![Layer::new(subject.scene, &camera, subject.settings)];
        layers.extend(subject.helpers.map(|helpers| Layer::new(helpers, &camera, &over).with_shared_depth()));

        let mut encoder = self.host.device.create_command_encoder(&Default::default());
        let recorded = record(&mut self.renderer, &mut encoder, &Target::new(&picture.texture), &layers)?;
        let submission = self.host.queue.submit([encoder.finish()]);
        if self.host.is_software && !IS_BROWSER {
            // It runs on these same cores, so waiting loses nothing. A lost device fails the next frame.
            _ = self.host.device.poll(wgpu::PollType::Wait { submission_index: Some(submission), timeout: None });
        }
        Ok(recorded)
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

fn callback_for(picture: Picture) -> PaintCallback {
    egui_wgpu::Callback::new_paint_callback(egui::Rect::NOTHING, picture)
}

/// Those that are sieved out one by one cost time too.
fn triangles_in_view(stats: &FrameStats) -> u64 {
    stats.culling.drawn.triangles + stats.culling.sieved.triangles
}
