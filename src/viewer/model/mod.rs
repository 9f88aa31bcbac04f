//! The viewer: a model, its node tree and its panels.

mod command;
mod details;
mod display;
mod light;
mod measure;
mod report;
mod selection;
mod timeline;
mod toolbar;
mod tree;

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use clipspace::render::FrameStats;
use clipspace::widget::{Navigation, Shown};
use clipspace::{Aabb, Camera, Lens, NodeId, Scene, Settings, UpAxis, View, Viewport};
use egui::{Key, Panel, Ui};

use self::details::Details;
use self::measure::Measure;
use self::selection::Selection;
use self::timeline::Timeline;
use self::tree::Tree;
use super::loading::{self, Document};
use super::marks::Marks;
use super::page::PageContext;
use super::pane::Pane;
use super::{Launch, section, widgets};
use crate::demo::showcase;
use crate::program::launch::NamedEnvironment;
use crate::program::{Failure, FrameWarnings};

const TOOLBAR_HEIGHT: f32 = 38.0;
const STATUS_HEIGHT: f32 = 26.0;
const TIMELINE_HEIGHT: f32 = 40.0;
const TREE_WIDTH: f32 = 230.0;
const INSPECTOR_WIDTH: f32 = 290.0;

#[derive(Clone, Copy, PartialEq)]
enum Inspector {
    Node,
    Display,
    Light,
    Section,
    Report,
}

/// A user's model, as the explorer borrows it.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub scene: &'a Scene,
    pub up: UpAxis,
    /// Tells one file from another.
    pub opening: u64,
    /// Changes whenever the scene does.
    pub edition: u64,
}

pub struct Viewer {
    document: Document,
    opening: u64,
    edition: u64,
    /// The scene's bounds and triangles when it was read.
    size: (Aabb, u64),
    pane: Pane,
    /// What lights the model, unless it is the studio.
    environment: Option<NamedEnvironment>,
    /// The command line's.
    ground_height: Option<f64>,
    frame_warnings: FrameWarnings,
    tree: Tree,
    details: Details,
    timeline: Timeline,
    selection: Option<Selection>,
    measure: Option<Measure>,
    /// The file's camera that the view follows, until the user moves it.
    camera_node: Option<NodeId>,
    inspector: Inspector,
    has_panels: bool,
    /// The latest picture's matrices and cost.
    latest: Option<(View, FrameStats, Duration)>,
}

impl Viewer {
    /// Shows all of a document in `room`, and keeps the look of the viewer before it.
    pub fn new(document: Document, before: Option<Self>, page: &PageContext<'_>, room: Viewport) -> Self {
        static OPENINGS: AtomicU64 = AtomicU64::new(0);
        let environment = before.as_ref().map_or(&page.launch.environment, |before| &before.environment).clone();
        let surroundings = before
            .as_ref()
            .filter(|_| environment.is_some())
            .map(|before| (before.pane.view.settings.environment.clone(), before.pane.view.settings.background));
        let (scene, before) = (&document.scene, before.filter(|before| !before.files().is_empty()));
        let has_panels = before.as_ref().is_none_or(|before| before.has_panels);
        let bounds = scene.bounds_without_strays();
        let mut pane = match before {
            Some(mut before) => {
                (before.pane.view.settings.clip_planes, before.pane.view.settings.highlight) = (Vec::new(), None);
                before.pane.view.settings.ground_height = before.ground_height;
                before.pane
            }
            None => {
                let mut pane = Pane::new(Camera::default(), bounds.center(), page.settings(Settings::default()));
                pane.has_axes = true;
                pane
            }
        };
        if let Some(surroundings) = surroundings {
            (pane.view.settings.environment, pane.view.settings.background) = surroundings;
        }
        pane.settle(scene.framing(pane.view.settings.up, room), bounds.center());
        pane.set_grid(pane.has_grid(), scene);
        Self {
            opening: OPENINGS.fetch_add(1, Ordering::Relaxed),
            edition: 0,
            size: (bounds, scene.triangle_count()),
            environment,
            ground_height: pane.view.settings.ground_height,
            frame_warnings: FrameWarnings::default(),
            tree: Tree::new(scene),
            details: Details::default(),
            timeline: Timeline::new(scene),
            selection: None,
            measure: None,
            camera_node: None,
            inspector: Inspector::Display,
            latest: None,
            has_panels,
            pane,
            document,
        }
    }

    /// Until a file is opened, it shows the scene that `clipspace render` draws without one.
    pub fn with_showcase(page: &PageContext<'_>) -> Self {
        let document = Document { scene: showcase::scene(0.0), ..Document::default() };
        let mut viewer = Self::new(document, None, page, Viewport::new(1, 1));
        viewer.pane.view.settings = page.settings(showcase::settings());
        viewer.pane.settle(
            showcase::camera().with_lens(Lens::PerspectiveFit { fov: 0.6 }).unwrap_or_default(),
            showcase::FOCUS,
        );
        viewer
    }

    /// The pixels that the picture of a scene gets in a window whose top `taken` points are spoken for.
    pub fn room(ui: &Ui, taken: f32, scene: &Scene) -> Viewport {
        let mut size = ui.available_size() - egui::vec2(0.0, taken);
        if size.x >= widgets::WIDE {
            let timeline = if scene.animations().is_empty() { 0.0 } else { TIMELINE_HEIGHT };
            size -= egui::vec2(TREE_WIDTH + INSPECTOR_WIDTH, TOOLBAR_HEIGHT + STATUS_HEIGHT + timeline);
        }
        let size = (size * ui.pixels_per_point()).round().max(egui::Vec2::splat(1.0));
        Viewport::new(size.x as u32, size.y as u32)
    }

    /// Applies the command line's scene and camera flags.
    pub fn start(&mut self, launch: &Launch, room: Viewport) -> Result<(), Failure> {
        let start = (launch.start)(&mut self.document.scene, room)?;
        self.pane.settle(start.camera, start.target);
        (self.selection, self.camera_node) = (start.selection.map(Selection::of_node), start.camera_node);
        self.timeline.go_to(start.animation.unwrap_or(0), launch.time);
        Ok(())
    }

    /// Takes a newer reading of the same files. The camera stays, and so does all that names a node that is still there.
    pub fn reload(&mut self, document: Document) {
        let old = std::mem::replace(&mut self.document, document).scene;
        let scene = &mut self.document.scene;
        self.timeline.rebase(scene);
        let variant = old.variant().and_then(|index| scene.resolve_variant(old.variants()[index].name()).ok());
        _ = scene.set_variant(variant);
        let successors = selection::successors(&old, scene);
        let successor = |node: NodeId| successors.get(&node).copied();
        for node in old.nodes().filter(|&node| old.is_visible(node) == Ok(false)).filter_map(successor) {
            _ = scene.set_visible(node, false);
        }
        self.selection =
            self.selection.as_ref().and_then(|selection| successor(selection.node)).map(Selection::of_node);
        self.camera_node = self.camera_node.and_then(successor);
        self.tree.rebase(scene, successor);
        self.size = (scene.bounds(), scene.triangle_count());
        self.pane.set_grid(self.pane.has_grid(), scene);
        self.edition += 1;
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.document.files
    }

    /// Those from reading the files, after those about the latest picture.
    fn warnings(&self) -> Vec<String> {
        let of_frame = self.latest.iter().flat_map(|(_, stats, _)| FrameWarnings::of(stats)).flatten();
        of_frame.chain(self.document.warnings.iter().cloned()).collect()
    }

    pub fn is_flying(&self) -> bool {
        self.pane.view.navigation == Navigation::Fly
    }

    pub fn file_name(&self) -> Option<String> {
        self.files().first().map(|_| loading::name_of(self.files()))
    }

    pub fn file_stem(&self) -> Option<String> {
        self.files().first().map(|file| loading::stem_of(file))
    }

    /// Whether a file has changed since this was last asked.
    pub fn has_changed(&self) -> bool {
        cfg_select! {
            target_arch = "wasm32" => false,
            _ => self.document.watch.take_change(),
        }
    }

    pub fn model(&self) -> Option<Model<'_>> {
        let (scene, up) = (&self.document.scene, self.pane.view.settings.up);
        self.files().first().map(|_| Model { scene, up, opening: self.opening, edition: self.edition })
    }

    pub fn show(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        self.has_panels ^= page.pressed(Key::P);
        if self.has_panels && ui.available_width() >= widgets::WIDE {
            self.panels(ui, page);
        } else if self.has_panels && widgets::sheet(ui, |ui| self.inspector(ui, page)) {
            self.timeline_bar(ui);
        }
        self.obey_keys(page);
        self.edition += u64::from(self.timeline.advance(ui, &mut self.document.scene));
        let scene = &self.document.scene;
        let followed = self.camera_node.and_then(|node| scene.camera(node).ok());
        if let Some(camera) = followed {
            self.pane.look_through(camera, self.size.0.center());
        }
        let before = self.pane.view.controls;
        let settings = &mut self.pane.view.settings;
        settings.highlight = self.selection.as_ref().map(|selection| selection.node);
        // Left to each pose's lowest point, the floor would bob under an animation.
        let swept = settings.ground.then(|| self.timeline.swept_bounds()).flatten();
        settings.ground_height = self.ground_height.or(swept.map(|bounds| bounds.min.dot(settings.up.vector())));

        let shown = self.pane.show(ui, page, scene);
        if self.pane.view.controls != before && self.camera_node.take().is_some() {
            // The file's near and far planes would cut the model from anywhere else.
            let (camera, target) = (self.pane.view.controls.camera(), self.pane.view.controls.target());
            self.pane.look_through(camera.with_range(None, None).unwrap_or(camera), target);
        }
        self.latest = Some((shown.view, shown.stats, shown.frame_time));
        self.frame_warnings.warn(&page.output_name, &shown.stats);
        self.follow_pointer(ui, &shown);
        if page.pressed(Key::C) {
            self.copy_command(ui, page, &shown);
        }
    }

    fn panels(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        widgets::bar(ui, Panel::top("tools"), TOOLBAR_HEIGHT, |ui| self.toolbar(ui, page));
        widgets::bar(ui, Panel::bottom("status"), STATUS_HEIGHT, |ui| self.status_bar(ui, page));
        let side = |panel: Panel, width| panel.exact_size(width).resizable(false).frame(egui::Frame::new());
        side(Panel::left("tree"), TREE_WIDTH).show(ui, |ui| {
            let selected = self.selection.as_ref().map(|selection| selection.node);
            match self.tree.show(ui, &self.document.scene, selected) {
                Some(tree::Request::Select(node)) => self.select(Some(Selection::of_node(node))),
                Some(tree::Request::Toggle(node)) => self.toggle(node),
                None => {}
            }
        });
        side(Panel::right("inspector"), INSPECTOR_WIDTH).show(ui, |ui| self.inspector(ui, page));
        self.timeline_bar(ui);
    }

    fn inspector(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        use Inspector::{Display, Light, Node, Report, Section};
        let tabs = [(Display, "Display"), (Light, "Light"), (Node, "Node"), (Section, "Section"), (Report, "Report")];
        widgets::padding(12, 8).show(ui, |ui| widgets::choice(ui, ui.available_width(), &mut self.inspector, &tabs));
        ui.add_space(-14.0);
        ui.push_id(self.inspector as u8, |ui| {
            widgets::scrolling(ui, |ui| match self.inspector {
                Node => self.node_panel(ui, page),
                Display => self.display_panel(ui, page),
                Light => self.light_panel(ui),
                Report => self.report_panel(ui, page),
                Section => {
                    widgets::heading(ui, "Section planes");
                    section::panel(ui, &mut self.pane.view.settings, self.size.0);
                    widgets::note(
                        ui,
                        "Each plane cuts away one side. While this tab is open, its knob in the picture moves it.",
                    );
                }
            });
        });
    }

    fn timeline_bar(&mut self, ui: &mut Ui) {
        if !self.document.scene.animations().is_empty() {
            widgets::bar(ui, Panel::bottom("timeline"), TIMELINE_HEIGHT, |ui| {
                self.timeline.show(ui, &self.document.scene)
            });
        }
    }

    fn obey_keys(&mut self, page: &PageContext<'_>) {
        self.timeline.is_playing ^= page.pressed(Key::Space);
        if page.pressed(Key::M) {
            self.measure = self.measure.take().xor(Some(Measure::default()));
        }
        if let Some(node) = self.selection.as_ref().map(|selection| selection.node).filter(|_| page.pressed(Key::V)) {
            self.toggle(node);
        }
        if page.pressed(Key::Escape) && self.measure.take().is_none() {
            self.selection = None;
        }
    }

    fn follow_pointer(&mut self, ui: &Ui, shown: &Shown) {
        let (scene, marks) = (&self.document.scene, Marks::new(ui, shown));
        if self.inspector == Inspector::Section && self.has_panels {
            section::handles(ui, shown, &mut self.pane.view.settings.clip_planes, self.size.0);
        }
        if let Some(selection) = &self.selection {
            selection.mark(&marks, scene, self.inspector == Inspector::Node && self.has_panels);
        }
        if let Some(measure) = &mut self.measure {
            measure.follow(&marks, shown, scene);
        } else if shown.response.clicked() {
            self.select(shown.picked.and_then(|hit| Selection::of_hit(scene, &hit)));
            if let Some(selection) = &self.selection {
                self.tree.reveal(&self.document.scene, selection.node);
            }
        }
    }

    fn select(&mut self, selection: Option<Selection>) {
        if selection.is_some() && self.inspector == Inspector::Display {
            self.inspector = Inspector::Node;
        }
        self.selection = selection;
    }

    fn toggle(&mut self, node: NodeId) {
        let scene = &mut self.document.scene;
        _ = scene.set_visible(node, scene.is_visible(node) == Ok(false));
        self.edition += 1;
    }
}

/// A node's name, or its number if it has none.
fn label(scene: &Scene, node: NodeId) -> String {
    match scene.name(node).unwrap_or_default() {
        "" => format!("#{}", node.number()),
        name => name.chars().take(200).map(|letter| if letter.is_control() { ' ' } else { letter }).collect(),
    }
}
