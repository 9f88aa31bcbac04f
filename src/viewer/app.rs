//! The bar along the top, and the page beneath it.

use std::path::Path;

use clipspace::{Environment, Gpu};
use egui::{Align2, Key, Panel, RichText, Sense, Ui, vec2};
use web_time::Instant;

#[cfg(target_arch = "wasm32")]
use super::browser::Address;
use super::culling::CullingDemo;
use super::explorer::Explorer;
use super::hierarchy::HierarchyDemo;
use super::loading::{Document, Loading, is_panorama};
use super::materials::MaterialsDemo;
use super::model::Viewer;
use super::page::{Notices, PageContext};
use super::pane::SCREENSHOT_KEY;
use super::system::{File, Files};
use super::{IS_BROWSER, Launch, help, theme, widgets};
use crate::demo;
use crate::program::Failure;
use crate::program::launch::NamedEnvironment;

const BAR_HEIGHT: f32 = 40.0;
#[cfg(target_arch = "wasm32")]
const VIEWER_NAME: &str = "viewer";

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Explorer,
    Hierarchy,
    Culling,
    Materials,
    Viewer,
}

/// The demos are in the order of [`demo::NAMES`].
const TABS: [(Tab, &str, Key); 5] = [
    (Tab::Explorer, "Pipeline explorer", Key::Num1),
    (Tab::Hierarchy, "Hierarchy", Key::Num2),
    (Tab::Culling, "Culling", Key::Num3),
    (Tab::Materials, "Materials", Key::Num4),
    (Tab::Viewer, "Viewer", Key::Num5),
];

/// Each page is made when it is first shown.
#[derive(Default)]
struct Pages {
    explorer: Option<Explorer>,
    hierarchy: Option<HierarchyDemo>,
    culling: Option<CullingDemo>,
    materials: Option<MaterialsDemo>,
    viewer: Option<Viewer>,
}

pub struct App {
    launch: Launch,
    tab: Tab,
    pages: Pages,
    loading: Option<Loading<Document>>,
    /// The `.hdr` and `.exr` files that came with the model being read. One that is not its texture is a panorama.
    possible_panoramas: Vec<File>,
    panorama: Option<Loading<(Environment, NamedEnvironment)>>,
    /// Whether the files of the command line are still being read. If they fail there is nothing to show.
    is_starting: bool,
    notices: Notices,
    files: Files,
    is_helping: bool,
    outcome: Option<Result<(), Failure>>,
}

impl App {
    pub fn new(launch: Launch, ctx: &egui::Context) -> Result<Self, Failure> {
        let is_starting = !launch.files.is_empty();
        let named = demo::NAMES.iter().position(|&name| Some(name) == launch.demo.as_deref());
        let tab = named.map_or(if is_starting { Tab::Viewer } else { Tab::Explorer }, |index| TABS[index].0);
        let mut files = Files::new(ctx);
        let loading = is_starting
            .then(|| Loading::start(files.note(Files::at(&launch.files)), &launch.importer, ctx))
            .transpose()?;
        let (pages, notices) = Default::default();
        Ok(Self {
            launch,
            tab,
            pages,
            loading,
            possible_panoramas: Vec::new(),
            panorama: None,
            is_starting,
            notices,
            files,
            is_helping: false,
            outcome: None,
        })
    }

    /// How the program ends, once it should.
    pub fn take_outcome(&mut self) -> Option<Result<(), Failure>> {
        self.outcome.take()
    }

    pub fn title(&self) -> String {
        let file = self.pages.viewer.as_ref().and_then(Viewer::file_name).filter(|_| self.tab == Tab::Viewer);
        format!("{} - clipspace", file.unwrap_or_else(|| TABS[self.tab as usize].1.to_owned()))
    }

    pub fn show(&mut self, ui: &mut Ui, gpu: &Gpu) {
        let mut keys = self.take_keys(ui);
        let dropped = self.files.dropped(ui.ctx());
        self.open(dropped, ui.ctx());
        let is_idle = self.loading.is_none();
        let changed =
            self.pages.viewer.as_ref().filter(|viewer| is_idle && (viewer.has_changed() || keys.contains(&Key::F5)));
        if let Some(files) = changed.map(|viewer| Files::at(viewer.files())) {
            self.open(files, ui.ctx());
        }
        self.take_loaded(ui, gpu);
        self.take_panorama(gpu);
        self.notices.catch_up();
        widgets::bar(ui, Panel::top("tabs"), BAR_HEIGHT, |ui| self.top_bar(ui, &mut keys));

        let (file, pages) = (self.pages.viewer.as_ref().and_then(Viewer::file_stem), &mut self.pages);
        let output_name =
            demo::NAMES.get(self.tab as usize).map(|&name| name.to_owned()).or(file).unwrap_or("demo".into());
        let page = &mut PageContext { gpu, launch: &self.launch, keys, notices: &mut self.notices, output_name };
        match self.tab {
            _ if self.is_starting => {}
            Tab::Explorer => {
                let model = pages.viewer.as_ref().and_then(Viewer::model);
                pages.explorer.get_or_insert_with(|| Explorer::new(page)).show(ui, page, model);
            }
            Tab::Hierarchy => pages.hierarchy.get_or_insert_with(|| HierarchyDemo::new(page)).show(ui, page),
            Tab::Culling => pages.culling.get_or_insert_with(|| CullingDemo::new(page)).show(ui, page),
            Tab::Materials => pages.materials.get_or_insert_with(|| MaterialsDemo::new(page)).show(ui, page),
            Tab::Viewer => pages.viewer.get_or_insert_with(|| Viewer::with_showcase(page)).show(ui, page),
        }
        self.overlays(ui.ctx());
    }

    /// Obeys the keys that work everywhere, and returns the others.
    fn take_keys(&mut self, ui: &Ui) -> Vec<Key> {
        let (is_typing, mut keys) = (ui.ctx().egui_wants_keyboard_input() || self.files.is_choosing(), Vec::new());
        for event in ui.input(|input| input.events.clone()) {
            let (key, is_command) = match event {
                egui::Event::Key { key, pressed: true, repeat: false, modifiers, .. } => (key, modifiers.command),
                egui::Event::Copy => (Key::C, false),
                _ => continue,
            };
            match (key, is_command) {
                (Key::Q, true) => self.outcome = Some(Ok(())),
                (Key::O, true) => self.files.choose(ui.ctx()),
                (_, true) => self.tab = TABS.iter().find(|tab| tab.2 == key).map_or(self.tab, |tab| tab.0),
                _ if is_typing => {}
                (Key::H | Key::F1, _) => self.is_helping ^= true,
                (Key::Escape, _) if self.is_helping || self.notices.error.is_some() => {
                    (self.is_helping, self.notices.error) = (false, None);
                }
                (Key::ArrowLeft | Key::ArrowRight, _) if self.is_browsing() => {
                    let is_forward = key == Key::ArrowRight;
                    match self.files.neighbour(is_forward) {
                        Some(file) => self.open(vec![file], ui.ctx()),
                        None => self.notices.tell("There is no other model in the folder"),
                    }
                }
                _ => keys.push(key),
            }
        }
        keys
    }

    /// Whether the arrow keys step through the folder. In flight they move the camera.
    fn is_browsing(&self) -> bool {
        !IS_BROWSER && self.tab == Tab::Viewer && self.pages.viewer.as_ref().is_some_and(|viewer| !viewer.is_flying())
    }

    fn open(&mut self, files: Vec<File>, ctx: &egui::Context) {
        let (mut panoramas, mut files): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| is_panorama(file.as_ref()));
        if files.is_empty() {
            return self.open_panorama(panoramas.pop(), ctx);
        }
        if IS_BROWSER {
            // A page has no disk on which the model could find its textures.
            files.extend_from_slice(&panoramas);
        }
        match Loading::start(self.files.note(files), &self.launch.importer, ctx) {
            Ok(loading) => {
                (self.loading, self.possible_panoramas, self.is_starting) = (Some(loading), panoramas, false)
            }
            Err(failure) => self.notices.fail(&failure),
        }
    }

    fn open_panorama(&mut self, file: Option<File>, ctx: &egui::Context) {
        if let Some(file) = file {
            self.panorama = Loading::start_panorama(file, ctx).inspect_err(|failure| self.notices.fail(failure)).ok();
        }
    }

    fn take_loaded(&mut self, ui: &Ui, gpu: &Gpu) {
        let Some(result) = self.loading.as_ref().and_then(Loading::finished) else { return };
        self.loading = None;
        let mut panoramas = std::mem::take(&mut self.possible_panoramas);
        let (keys, output_name) = Default::default();
        let page = &mut PageContext { gpu, launch: &self.launch, keys, notices: &mut self.notices, output_name };
        let document = match result {
            Ok(document) => document,
            Err(failure) if self.is_starting => return self.outcome = Some(Err(failure)),
            Err(failure) => return page.notices.fail(&failure),
        };
        page.notices.error = None;
        panoramas.retain(|file| !document.side_files.iter().any(|side_file| side_file == AsRef::<Path>::as_ref(file)));
        match &mut self.pages.viewer {
            // A browser knows only their names, which many models share.
            Some(viewer) if !IS_BROWSER && viewer.files() == document.files => {
                viewer.reload(document);
                page.notices.tell("Reloaded");
            }
            viewer => {
                let before = viewer.take();
                let room = Viewer::room(ui, BAR_HEIGHT, &document.scene);
                let opened = viewer.insert(Viewer::new(document, before, page, room));
                if std::mem::take(&mut self.is_starting) {
                    self.outcome = opened.start(page.launch, room).err().map(Err);
                } else if self.tab != Tab::Explorer {
                    self.tab = Tab::Viewer;
                }
            }
        }
        self.open_panorama(panoramas.pop(), ui.ctx());
    }

    /// It waits for a model that is being read, which is the one to light.
    fn take_panorama(&mut self, gpu: &Gpu) {
        let ready = self.panorama.as_ref().filter(|_| self.loading.is_none());
        let Some(result) = ready.and_then(Loading::finished) else { return };
        self.panorama = None;
        let (keys, output_name) = Default::default();
        let page = &mut PageContext { gpu, launch: &self.launch, keys, notices: &mut self.notices, output_name };
        match result {
            Ok((environment, name)) => {
                self.pages.viewer.get_or_insert_with(|| Viewer::with_showcase(page)).surround(environment, name);
                (self.tab, self.notices.error) = (Tab::Viewer, None);
            }
            Err(failure) => page.notices.fail(&failure),
        }
    }

    fn top_bar(&mut self, ui: &mut Ui, keys: &mut Vec<Key>) {
        let width = ui.ctx().content_rect().width();
        let is_narrow = width < widgets::NARROW;
        if !is_narrow {
            logo(ui);
            ui.label(RichText::new("clipspace").size(18.0).color(theme::BRIGHT));
            ui.add_space(16.0);
        }
        if width >= widgets::WIDE {
            self.tabs(ui);
        } else {
            egui::ComboBox::from_id_salt("pages").selected_text(TABS[self.tab as usize].1).show_ui(ui, |ui| {
                TABS.iter().for_each(|&(tab, name, _)| _ = ui.selectable_value(&mut self.tab, tab, name));
            });
        }
        widgets::from_right(ui, |ui| {
            self.is_helping ^= !is_narrow && ui.button("Help").on_hover_text("H").clicked();
            self.files.follow_button(&ui.button("Open…").on_hover_text("Ctrl+O, or drop a file on the window"));
            if IS_BROWSER && ui.button(if is_narrow { "Save" } else { "Screenshot" }).on_hover_text("I").clicked() {
                keys.push(SCREENSHOT_KEY);
            }
            if is_narrow || (width < widgets::WIDE && self.tab == Tab::Viewer) {
                widgets::sheet_button(ui);
            }
            ui.add_space(8.0);
            self.notices.passing.take_if(|(_, until)| *until <= Instant::now());
            if let Some((message, until)) = self.notices.passing.as_ref().filter(|_| ui.available_width() > 40.0) {
                ui.add(egui::Label::new(RichText::new(message).color(theme::ACCENT)).truncate());
                ui.ctx().request_repaint_after(until.saturating_duration_since(Instant::now()));
            }
        });
    }

    fn tabs(&mut self, ui: &mut Ui) {
        for (tab, name, key) in TABS {
            let text = ui.painter().layout_no_wrap(name.into(), theme::BODY, egui::Color32::PLACEHOLDER);
            let (rect, response) = ui.allocate_exact_size(vec2(text.size().x + 16.0, BAR_HEIGHT - 2.0), Sense::click());
            let is_lit = tab == self.tab || response.hovered() || response.has_focus();
            ui.painter().galley(
                rect.center() - text.size() / 2.0,
                text,
                if is_lit { theme::BRIGHT } else { theme::MUTED },
            );
            if tab == self.tab {
                ui.painter().hline(rect.x_range().shrink(6.0), rect.bottom() - 1.0, (2.0, theme::ACCENT));
            }
            // A browser keeps those keys for its own tabs.
            if (if IS_BROWSER { response } else { response.on_hover_text(format!("Ctrl+{}", key.name())) }).clicked() {
                self.tab = tab;
            }
        }
    }

    fn overlays(&mut self, ctx: &egui::Context) {
        if let Some(loading) = &self.loading {
            banner(ctx, "loading", theme::ACCENT, |ui| {
                ui.add(egui::Label::new(format!("Reading {}", loading.name())).truncate());
                ui.add(egui::ProgressBar::new(loading.progress()).desired_height(6.0).fill(theme::ACCENT));
            });
        } else if let Some(panorama) = &self.panorama {
            banner(ctx, "loading", theme::ACCENT, |ui| _ = ui.label(format!("Reading {}", panorama.name())));
        } else if self.files.is_hovering(ctx) {
            banner(ctx, "drop", theme::ACCENT, |ui| _ = ui.label("Drop to open"));
        } else if let Some(error) = self.notices.error.clone() {
            banner(ctx, "error", theme::ERROR, |ui| {
                ui.add(egui::Label::new(RichText::new(error).color(theme::ERROR)).wrap());
                if ui.button("Dismiss").on_hover_text("Esc").clicked() {
                    self.notices.error = None;
                }
            });
        }
        if self.is_helping {
            self.is_helping = help::show(ctx);
        }
        let chosen = self.files.chosen(ctx);
        self.open(chosen, ctx);
    }
}

#[cfg(target_arch = "wasm32")]
impl App {
    /// Goes to the page and the view that an address names.
    pub fn visit(&mut self, address: &Address, gpu: &Gpu) {
        let named = demo::NAMES.iter().chain(&[VIEWER_NAME]).position(|&name| Some(name) == address.get("demo"));
        self.tab = named.map_or(Tab::Explorer, |index| TABS[index].0);
        if self.tab == Tab::Explorer {
            let (keys, output_name) = Default::default();
            let page = PageContext { gpu, launch: &self.launch, keys, notices: &mut self.notices, output_name };
            self.pages.explorer.insert(Explorer::new(&page)).visit(address);
        }
    }

    /// The address that leads back to what is shown.
    pub fn address(&self) -> Address {
        let mut address = Address::default();
        address.set("demo", demo::NAMES.get(self.tab as usize).unwrap_or(&VIEWER_NAME));
        if let Some(explorer) = self.pages.explorer.as_ref().filter(|_| self.tab == Tab::Explorer) {
            explorer.describe(&mut address);
        }
        address
    }

    /// The error or the message that is shown.
    pub fn notice(&self) -> &str {
        self.notices.error.as_ref().or(self.notices.passing.as_ref().map(|passing| &passing.0)).map_or("", |text| text)
    }
}

/// A card that floats near the top of the window.
fn banner(ctx: &egui::Context, name: &str, color: egui::Color32, contents: impl FnOnce(&mut Ui)) {
    let area = egui::Area::new(egui::Id::unique(name)).anchor(Align2::CENTER_TOP, [0.0, 2.0 * BAR_HEIGHT + 12.0]);
    area.order(egui::Order::Foreground).fade_in(false).show(ctx, |ui| {
        widgets::padding(14, 12).fill(theme::PANEL).stroke((1.0, color)).corner_radius(6).show(ui, |ui| {
            ui.set_width((ctx.content_rect().width() - 60.0).min(460.0));
            contents(ui);
        });
    });
}

/// A frustum, seen from the eye's side.
fn logo(ui: &mut Ui) {
    let (far, _) = ui.allocate_exact_size(vec2(22.0, 18.0), Sense::hover());
    let near = egui::Rect::from_min_size(far.min + vec2(3.0, 8.0), vec2(9.0, 7.0));
    let corners = |rect: egui::Rect| [rect.left_top(), rect.right_top(), rect.right_bottom(), rect.left_bottom()];
    for (from, to) in corners(near).into_iter().zip(corners(far)) {
        ui.painter().line_segment([from, to], (1.0, theme::ACCENT));
    }
    ui.painter().rect_stroke(far, 1.0, (1.2, theme::ACCENT), egui::StrokeKind::Middle);
    ui.painter().rect_filled(near, 1.0, theme::AMBER);
}
