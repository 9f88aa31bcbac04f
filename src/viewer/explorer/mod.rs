//! The pipeline explorer: what a camera sees, beside the same scene on its way from object space to the window.

mod captions;
mod cpu_scene;
mod guides;
#[cfg(target_arch = "wasm32")]
mod link;
mod morph;
mod optics;
mod outside;
mod panels;
mod playback;
mod space_slider;

use clipspace::controls::Controls;
use clipspace::glam::DVec3;
use clipspace::viewing::Trace;
use clipspace::widget::{SceneView, Shown};
use clipspace::{Aabb, Camera, Color, Lens, Scene, Settings, UpAxis, View, Viewport};
use egui::{Align2, Key, Panel, Rect, Ui, vec2};

use self::cpu_scene::{CpuScene, Vertex};
use self::morph::{Morph, OBSERVER, SPACES};
use self::optics::{ASPECT, Optics};
use self::outside::{Outside, Shows};
use self::playback::Playback;
use super::marks::Marks;
use super::model::Model;
use super::page::PageContext;
use super::pane::Pane;
use super::{theme, widgets};
use crate::demo::shapes::GABLE;
use crate::demo::yard::Yard;

/// A click that misses the model still means a vertex within this many points.
const REACH: f32 = 14.0;

/// The vertex that is followed. It is kept in its object's space, so that it moves with the object.
#[derive(Clone, Copy, PartialEq)]
struct Followed {
    object: u32,
    point: DVec3,
}

impl Followed {
    const FIRST: Self = Self { object: 0, point: DVec3::new(GABLE.x as f64, GABLE.y as f64, GABLE.z as f64) };
}

/// Which scene is explained, and in what state.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Yard { seconds: f64 },
    Model { opening: u64, edition: u64, up: UpAxis },
}

pub struct Explorer {
    yard: Yard,
    seconds: f64,
    wants_model: bool,
    /// The last model that was offered, so that a new one is taken up at once.
    offered: Option<u64>,
    source: Source,
    cpu_scene: CpuScene,
    followed: Followed,
    optics: Optics,
    /// Where Enter goes back to.
    first_optics: Optics,
    /// The last camera that the optics made sense for, and the size of its picture.
    camera: Camera,
    viewport: Viewport,
    playback: Playback,
    shows: Shows,
    is_textbook: bool,
    in_memory_order: bool,
    seen: SceneView,
    observer: Pane,
    outside: Outside,
    /// What `outside` was made from.
    made_from: Option<(Source, View, f64, u32, Shows)>,
}

impl Explorer {
    pub fn new(page: &PageContext<'_>) -> Self {
        let (seconds, mut optics) = (page.launch.time.unwrap_or(0.0), Optics::for_yard());
        if let Some((camera, target)) = page.camera_for("explorer") {
            optics.adopt(&camera, target);
        }
        let (yard, camera) = (Yard::at(seconds), optics.camera().unwrap_or(crate::demo::yard::camera()));
        let seen = SceneView::new(Controls::new(camera, optics.target));
        let from_outside = Camera::look_at(OBSERVER * 4.6, DVec3::ZERO, DVec3::Y).unwrap_or_default();
        // A long lens, so that the observer's own perspective is not taken for the camera's.
        let from_outside = from_outside.with_lens(Lens::PerspectiveFit { fov: 0.435 }).unwrap_or(from_outside);
        Self {
            cpu_scene: CpuScene::of(&yard.scene),
            source: Source::Yard { seconds },
            followed: Followed::FIRST,
            wants_model: false,
            offered: None,
            first_optics: optics,
            viewport: Viewport::new(400, 300),
            playback: Playback::new(page.launch.time.is_none()),
            shows: Shows { cuts: true, dropped: true },
            is_textbook: false,
            in_memory_order: false,
            seen: seen.with_settings(page.settings(Settings::default().with_background(Color::hex(0x39414e)))),
            observer: Pane::new(from_outside, DVec3::ZERO, Settings::default().with_background(Color::hex(0x23272f))),
            outside: Outside::default(),
            made_from: None,
            yard,
            seconds,
            optics,
            camera,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, page: &mut PageContext<'_>, model: Option<Model<'_>>) {
        self.obey_keys(ui, page);
        self.choose_source(model);
        let bottom = Panel::bottom("space_slider").exact_size(space_slider::HEIGHT + 44.0).resizable(false);
        bottom.frame(widgets::padding(12, 4)).show(ui, |ui| self.bottom_panel(ui));
        widgets::side(ui, Panel::left("optics"), 272.0, |ui| self.side_panel(ui, model.is_some()));
        self.camera = self.optics.camera().unwrap_or(self.camera);

        // The camera's picture is a whole number of 4 by 3 blocks of pixels.
        let (area, block) = (ui.available_rect_before_wrap(), 4.0 / ui.pixels_per_point());
        let is_upright = area.width() < widgets::NARROW && area.height() > 0.75 * area.width();
        let [across, down] = if is_upright { [0.5, 0.4] } else { [0.4, 0.62] };
        let width =
            ((area.width() * across).min(area.height() * down * ASPECT as f32) / block).floor().max(1.0) * block;
        let picture = Rect::from_min_size(area.min, vec2(width, width / ASPECT as f32));
        let (beside, below) = (area.with_min_x(picture.right() + 1.0), area.with_min_y(picture.bottom() + 1.0));
        let (words, outside) = match is_upright {
            true => (beside.with_max_y(picture.bottom()), below),
            false => (Rect::from_x_y_ranges(picture.x_range(), picture.bottom()..=area.bottom()), beside),
        };
        let model = model.filter(|_| self.wants_model);
        widgets::within(ui, "seen", picture, |ui| self.camera_view(ui, model));
        widgets::within(ui, "words", words, |ui| self.words(ui));
        widgets::within(ui, "outside", outside, |ui| self.outside_view(ui, page));
    }

    fn obey_keys(&mut self, ui: &Ui, page: &PageContext<'_>) {
        let is_flying = self.observer.view.navigation == clipspace::widget::Navigation::Fly;
        for key in &page.keys {
            match key {
                Key::Space => self.playback.is_playing ^= true,
                Key::ArrowLeft | Key::ArrowRight if !is_flying => self.playback.step(*key == Key::ArrowRight),
                Key::Enter => self.optics = self.first_optics,
                _ => {}
            }
        }
        if self.playback.is_moving() {
            let seconds = widgets::tick(ui);
            self.playback.advance(seconds);
            self.seconds += if self.playback.is_playing { seconds } else { 0.0 };
        }
    }

    fn choose_source(&mut self, model: Option<Model<'_>>) {
        let opening = model.map(|model| model.opening);
        if std::mem::replace(&mut self.offered, opening) != opening {
            self.wants_model = model.is_some();
        }
        let model = model.filter(|_| self.wants_model);
        let source = match model {
            Some(Model { opening, edition, up, .. }) => Source::Model { opening, edition, up },
            None => Source::Yard { seconds: self.seconds },
        };
        let is_another_scene = match (std::mem::replace(&mut self.source, source), source) {
            (before, now) if before == now => return,
            (Source::Yard { .. }, Source::Yard { .. }) => false,
            (Source::Model { opening: a, up: a_up, .. }, Source::Model { opening, up, .. }) => {
                (a, a_up) != (opening, up)
            }
            _ => true,
        };
        self.yard.pose(self.seconds);
        self.cpu_scene = CpuScene::of(model.map_or(&self.yard.scene, |model| model.scene));
        if is_another_scene {
            self.optics = model.map_or(Optics::for_yard(), |model| Optics::for_model(model.scene.bounds(), model.up));
            (self.first_optics, self.seen.settings.up) = (self.optics, self.up());
            self.followed = Followed::FIRST;
        }
        if model.is_some() && (is_another_scene || self.followed.object as usize >= self.cpu_scene.objects.len()) {
            let bait = self.optics.target.lerp(self.optics.eye, 0.3);
            self.follow_nearest(|vertex, _| Some(vertex.world.distance(bait)));
        }
    }

    fn up(&self) -> UpAxis {
        if let Source::Model { up, .. } = self.source { up } else { UpAxis::Y }
    }

    fn view(&self) -> View {
        self.camera.view(self.viewport, Aabb::EMPTY)
    }

    fn trace(&self) -> Trace {
        let object = self.cpu_scene.objects.get(self.followed.object as usize);
        Trace::new(&self.view(), object.map(|object| object.world_from_object).unwrap_or_default(), self.followed.point)
    }

    /// Follows the vertex with the least `distance`, among those that have one.
    fn follow_nearest(&mut self, distance: impl Fn(&Vertex, &Outside) -> Option<f64>) {
        let distances = self.cpu_scene.vertices().filter_map(|vertex| Some((vertex, distance(vertex, &self.outside)?)));
        if let Some((vertex, _)) = distances.min_by(|a, b| a.1.total_cmp(&b.1)) {
            let point = self.cpu_scene.objects[vertex.object as usize].object_from_world.transform_point3(vertex.world);
            self.followed = Followed { object: vertex.object, point };
        }
    }

    /// Follows the vertex that a click means, in a view that shows each at `place`.
    fn follow_click(&mut self, shown: &Shown, place: impl Fn(&Vertex, &Outside) -> Option<DVec3>) {
        let Some(click) = shown.response.interact_pointer_pos().filter(|_| shown.response.clicked()) else { return };
        self.follow_nearest(|vertex, outside| {
            let place = place(vertex, outside)?;
            let on_screen = shown.project(place)?.distance(click);
            // A vertex under the cursor wins over the surface that was hit, unless that surface hides it.
            let is_hidden = shown.picked.is_some_and(|hit| shown.view.depth(place) > hit.depth * 1.03);
            match shown.picked {
                _ if on_screen < REACH && !is_hidden => Some(f64::from(on_screen - REACH)),
                hit => hit.map(|hit| hit.point.distance(place)),
            }
        });
    }

    fn camera_view(&mut self, ui: &mut Ui, model: Option<Model<'_>>) {
        let scene: &Scene = model.map_or(&self.yard.scene, |model| model.scene);
        self.seen.controls = self.optics.controls(self.camera, self.up());
        self.seen.settings.edges = self.observer.view.settings.edges;
        let shown = self.seen.show(ui, scene);
        if shown.response.changed() {
            self.optics.adopt(&self.seen.controls.camera(), self.seen.controls.target());
            self.camera = self.optics.camera().unwrap_or(self.camera);
        }
        self.viewport = shown.view.viewport();
        self.follow_click(&shown, |vertex, _| Some(vertex.world));
        let (marks, trace) = (Marks::new(ui, &shown), self.trace());
        if trace.inside {
            marks.dot(trace.world.truncate(), theme::PINK);
        }
        marks.caption(Align2::LEFT_TOP, "What the camera sees", theme::TEXT);
    }

    fn outside_view(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        let (view, position, Followed { object, .. }) = (self.view(), self.playback.position, self.followed);
        let bounds =
            self.cpu_scene.objects.get(object as usize).map_or(Aabb::new([-1.0; 3], [1.0; 3]), |object| object.bounds);
        let morph =
            Morph { camera: &self.camera, view: &view, up: self.up(), object: bounds, is_textbook: self.is_textbook };
        let (moment, wanted) = (morph.at(position), Some((self.source, view, position, object, self.shows)));
        if std::mem::replace(&mut self.made_from, wanted) != wanted {
            self.outside = Outside::new(&self.cpu_scene, &view, &moment, object, self.shows);
        }

        let shown = self.observer.show(ui, page, &self.outside.scene);
        let (marks, trace) = (Marks::new(ui, &shown), self.trace());
        guides::paint(&marks, &moment, &view, self.is_textbook);
        if let Some(place) =
            self.outside.place(object, trace.world.truncate()).filter(|_| trace.inside || position <= 3.0)
        {
            marks.dot(place, theme::PINK);
        }
        let space = |position: f64| SPACES[position as usize];
        let caption = match position.fract() == 0.0 {
            true => format!("From outside: {}", space(position)),
            false => format!("From outside: {} → {}", space(position), space(position + 1.0)),
        };
        marks.caption(Align2::LEFT_TOP, &caption, theme::TEXT);
        self.follow_click(&shown, |vertex, outside| outside.place(vertex.object, vertex.world));
    }
}
