//! A 3D view with the keys that every page shares: standard views, framing, grid, axes, edges and screenshots.

use clipspace::controls::Controls;
use clipspace::glam::DVec3;
use clipspace::viewing::Preset;
use clipspace::widget::{Navigation, SceneView, Shown};
use clipspace::{
    Aabb, Background, Camera, Color, Layer, Material, Node, Offscreen, Scene, Settings, Viewport, helpers,
};
use egui::{Key, Ui};

use super::loading::Loading;
use super::marks::Marks;
use super::page::PageContext;
use super::{IS_BROWSER, system};
use crate::program::Failure;

/// A browser keeps F12 for itself.
pub const SCREENSHOT_KEY: Key = if IS_BROWSER { Key::I } else { Key::F12 };

pub const PRESETS: [(Key, Preset, &str); 4] = [
    (Key::Num1, Preset::Front, "Front"),
    (Key::Num3, Preset::Side, "Right"),
    (Key::Num7, Preset::Top, "Top"),
    (Key::Num9, Preset::Isometric, "Isometric"),
];

pub struct Pane {
    pub view: SceneView,
    /// Where Enter goes back to.
    pub home: Controls,
    pub has_axes: bool,
    /// Empty while the grid is off.
    grid: Scene,
    wants_screenshot: bool,
}

impl Pane {
    pub fn new(camera: Camera, focus: impl Into<DVec3>, settings: Settings) -> Self {
        let home = Controls::new(camera, focus).with_up(settings.up);
        let view = SceneView::new(home).with_settings(settings);
        Self { view, home, has_axes: false, grid: Scene::new(), wants_screenshot: false }
    }

    pub fn look_through(&mut self, camera: Camera, focus: impl Into<DVec3>) {
        self.view.controls = Controls::new(camera, focus).with_up(self.view.settings.up);
    }

    /// Looks through a camera, and makes that the view to go back to.
    pub fn settle(&mut self, camera: Camera, focus: impl Into<DVec3>) {
        self.look_through(camera, focus);
        self.home = self.view.controls;
    }

    /// Fills the available space, after obeying the keys.
    pub fn show(&mut self, ui: &mut Ui, page: &mut PageContext<'_>, scene: &Scene) -> Shown {
        for &key in &page.keys {
            self.obey(key, scene, viewport_of(ui));
        }
        let shown = self.view.show_with_helpers(ui, scene, &self.grid);
        if self.has_axes {
            Marks::new(ui, &shown).compass();
        }
        // It waits for the next frame, so that the notice shows while the best quality takes its time.
        let is_due = std::mem::replace(&mut self.wants_screenshot, page.pressed(SCREENSHOT_KEY));
        if self.wants_screenshot {
            page.notices.tell("Drawing the screenshot…");
            ui.ctx().request_repaint();
        }
        if is_due {
            ui.ctx().request_repaint();
            match self.screenshot(ui, page, scene, &shown) {
                Ok(saving) => page.notices.awaited = Some(saving),
                Err(failure) => page.notices.fail(&failure),
            }
        }
        shown
    }

    fn obey(&mut self, key: Key, scene: &Scene, viewport: Viewport) {
        let (has_grid, view) = (self.has_grid(), &mut self.view);
        match key {
            Key::Enter => view.controls = self.home,
            Key::Num5 => {
                let is_parallel = view.controls.camera().lens().is_orthographic();
                view.controls.set_orthographic(!is_parallel, scene.loose_bounds(), viewport);
            }
            Key::F => {
                let selected = view.settings.highlight.and_then(|node| scene.bounds_under(node).ok());
                view.controls.frame(
                    selected.filter(|bounds| !bounds.is_empty()).unwrap_or_else(|| scene.bounds_without_strays()),
                    viewport,
                );
            }
            Key::Home => view.controls.frame(scene.bounds_without_strays(), viewport),
            Key::K if view.navigation == Navigation::Fly => view.navigation = Navigation::Orbit,
            Key::K => view.navigation = Navigation::Fly,
            Key::E => view.settings.edges = view.settings.edges.xor(Some(Color::BLACK)),
            Key::O => view.settings.outlines = view.settings.outlines.xor(Some(Color::BLACK)),
            Key::X => self.has_axes ^= true,
            Key::G => self.set_grid(!has_grid, scene),
            _ => {
                if let Some(&(_, preset, _)) = PRESETS.iter().find(|preset| preset.0 == key) {
                    let bounds = scene.bounds_without_strays();
                    view.controls.turn_like(&Camera::preset(preset, bounds, view.controls.up()));
                    view.controls.frame(bounds, viewport);
                }
            }
        }
    }

    pub fn has_grid(&self) -> bool {
        self.grid.node_count() > 0
    }

    /// Lays a grid with cells of a round size just under the scene, or takes it away.
    pub fn set_grid(&mut self, is_on: bool, scene: &Scene) {
        self.grid = Scene::new();
        if !is_on {
            return;
        }
        let bounds = Some(scene.bounds_without_strays())
            .filter(|bounds| bounds.radius() > 0.0)
            .unwrap_or(Aabb::new([-1.0; 3], [1.0; 3]));
        let (up, cell) = (self.view.settings.up, 10f64.powf((bounds.radius() / 1.5).log10().floor()));
        let cells = 2 * (1.5 * bounds.radius() / cell).ceil() as u32;
        let middle = (bounds.center() / cell).round() * cell;
        let place = middle + up.vector() * ((bounds.min - middle).dot(up.vector()) - 0.002 * bounds.radius());
        let (node, mesh) =
            (Node::new("grid").with_translation(place), helpers::grid(cell * f64::from(cells), cells, up));
        _ = self.grid.add_object(node, mesh, Material::unlit(Color::hex(0x59616e)));
    }

    /// The settings that draw the same picture outside the window, where widths are in pixels and not in points.
    pub fn settings_in_pixels(&self, ui: &Ui) -> Settings {
        let mut settings = self.view.settings.clone();
        settings.edge_width *= ui.pixels_per_point();
        settings.point_scale *= ui.pixels_per_point();
        settings
    }

    /// Saves the picture, without panels or marks.
    fn screenshot(
        &self,
        ui: &Ui,
        page: &PageContext<'_>,
        scene: &Scene,
        shown: &Shown,
    ) -> Result<Loading<String>, Failure> {
        let settings = self.settings_in_pixels(ui);
        let (camera, size) = (scene.with_fitted_range(&shown.camera, self.grid.loose_bounds()), shown.view.viewport());
        let over = Settings::default().with_background(Background::Keep).with_msaa(self.view.settings.msaa);
        let layers =
            [Layer::new(scene, &camera, &settings), Layer::new(&self.grid, &camera, &over).with_shared_depth()];
        system::save_screenshot(Offscreen::on(page.gpu, size.width, size.height)?, &layers, &page.output_name, ui.ctx())
    }
}

/// The pixels that a view would get in the available space.
pub fn viewport_of(ui: &Ui) -> Viewport {
    let size = (ui.available_rect_before_wrap().size() * ui.pixels_per_point()).round().max(egui::Vec2::splat(1.0));
    Viewport::new(size.x as u32, size.y as u32)
}
