//! The egui widget, without a window.

use std::time::Duration;

use clipspace::render::Quality;
use clipspace::widget::{self, SceneView, Shown};
use clipspace::{Color, Gpu, Mesh, Node, Scene, wgpu};
use egui::epaint::{PaintCallback, Shape};

struct Host {
    ctx: egui::Context,
    scene: Scene,
    view: SceneView,
    /// Whether the latest frame asked for another.
    is_awake: bool,
}

impl Host {
    fn new() -> Self {
        let mut scene = Scene::new();
        scene.add_object(Node::new("cube"), Mesh::cuboid([1.0; 3]), Color::WHITE).unwrap();
        Self { ctx: egui::Context::default(), view: SceneView::framing(&scene), scene, is_awake: false }
    }

    fn install(&self, gpu: &Gpu) {
        widget::install(&self.ctx, gpu.device(), gpu.queue(), wgpu::TextureFormat::Bgra8Unorm, Default::default());
    }

    /// One frame, and the picture that it painted.
    fn frame(&mut self) -> (Shown, Option<PaintCallback>) {
        let screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(64.0, 48.0)));
        let mut shown = None;
        let mut output = self.ctx.run_ui(egui::RawInput { screen_rect, ..Default::default() }, |ui| {
            shown = Some(self.view.show(ui, &self.scene))
        });
        output.textures_delta.clear();
        self.is_awake = output.viewport_output[&egui::ViewportId::ROOT].repaint_delay < Duration::MAX;
        let picture = output.shapes.into_iter().find_map(|clipped| match clipped.shape {
            Shape::Callback(callback) => Some(callback),
            _ => None,
        });
        (shown.unwrap(), picture)
    }

    /// Runs frames for as long as they are asked for. Returns how many pictures were shown, and each frame's progress.
    fn run_until_asleep(&mut self, before_each: impl Fn(&mut Self)) -> (usize, Vec<f32>) {
        let (mut pictures, mut shares) = (Vec::new(), Vec::new());
        for _ in 0..5000 {
            before_each(self);
            let (shown, picture) = self.frame();
            assert!(shown.error.is_none(), "{:?}", shown.error);
            pictures.push(picture);
            shares.extend(shown.refined);
            if !self.is_awake {
                pictures.dedup();
                return (pictures.len(), shares);
            }
        }
        panic!("it never sleeps");
    }

    fn at_best_quality() -> Self {
        let mut host = Self::new();
        host.install(&Gpu::new().unwrap());
        (host.view.settings.quality, host.view.settings.samples) = (Quality::Best, 20);
        host
    }
}

#[test]
fn it_draws_again_after_each_kind_of_change_and_only_then() {
    let (mut host, own) = (Host::new(), Gpu::new().unwrap());
    assert!(host.frame().1.is_none(), "there is no device yet");
    host.install(&own);
    let changes: [fn(&mut Host); 5] = [
        |host| host.view.controls.orbit(0.1, 0.0),
        |host| host.view.settings.exposure = 2.0,
        |host| host.scene.set_translation(host.scene.find("cube").unwrap(), [0.1, 0.0, 0.0]).unwrap(),
        |host| {
            let part = host.scene.instances().next().unwrap().part();
            host.scene.material_mut(part.material).unwrap().roughness = 0.9;
        },
        |host| {
            let part = host.scene.instances().next().unwrap().part();
            *host.scene.mesh_mut(part.mesh).unwrap() = Mesh::sphere(0.5, 8);
        },
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let before = host.frame().1;
        change(&mut host);
        let after = host.frame().1;
        assert!(after.is_some() && after != before, "change {index} was not drawn");
        assert!(host.frame().1 == after, "change {index} was drawn twice");
    }
}

#[test]
fn a_lost_device_is_an_error_and_a_new_one_mends_it() {
    let (mut host, doomed) = (Host::new(), Gpu::new().unwrap());
    host.install(&doomed);
    assert!(host.frame().0.error.is_none());
    doomed.device().destroy();
    host.view.controls.orbit(0.1, 0.0);
    assert!(host.frame().0.error.is_some_and(|error| error.is_device_failure()));

    host.install(&Gpu::new().unwrap());
    let (shown, picture) = host.frame();
    assert!(shown.error.is_none() && picture.is_some());
    assert_eq!(shown.stats.culling.drawn.triangles, 12);
}

#[test]
fn by_default_it_draws_once_and_sleeps() {
    let mut host = Host::new();
    host.install(&Gpu::new().unwrap());
    assert_eq!(host.run_until_asleep(|_| {}), (1, Vec::new()));
}

#[test]
fn at_the_best_quality_it_shows_a_frame_a_draft_and_the_still_and_then_sleeps() {
    let mut host = Host::at_best_quality();
    let (pictures, shares) = host.run_until_asleep(|_| {});
    assert_eq!(pictures, 3);
    assert!(shares.is_sorted() && shares[0] == 0.0 && (0.9..1.0).contains(shares.last().unwrap()), "{shares:?}");
    assert_eq!(host.run_until_asleep(|_| {}), (1, Vec::new()), "the still is kept");
}

#[test]
fn a_change_during_refinement_is_drawn_in_the_next_frame() {
    let mut host = Host::at_best_quality();
    let before = std::iter::repeat_with(|| host.frame()).take(500).find(|(shown, _)| shown.refined > Some(0.1));
    host.view.controls.orbit(0.1, 0.0);
    let (shown, after) = host.frame();
    assert!(after != before.unwrap().1 && shown.refined.is_none_or(|share| share == 0.0));
}

#[test]
fn a_material_that_is_borrowed_in_every_frame_does_not_keep_it_awake() {
    let borrow = |host: &mut Host| {
        let part = host.scene.instances().next().unwrap().part();
        host.scene.material_mut(part.material).unwrap();
    };
    assert_eq!(Host::at_best_quality().run_until_asleep(borrow).0, 3);
}
