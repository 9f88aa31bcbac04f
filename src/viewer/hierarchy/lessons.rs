//! Two small views: the order of two transforms, and slerp beside a blend of matrices.

use clipspace::controls::Controls;
use clipspace::glam::{DMat4, DVec3};
use clipspace::viewing::transform;
use clipspace::widget::{SceneView, Shown};
use clipspace::{Camera, Color, Material, MaterialId, MeshId, Node, Scene, UpAxis, helpers};
use egui::{Align2, Ui};

use crate::demo::shapes::house;
use crate::viewer::marks::Marks;
use crate::viewer::{theme, widgets};

/// Houses on a grid: solid ones, and faint ones for where they were.
struct Plot {
    scene: Scene,
    view: SceneView,
    house: MeshId,
    materials: [MaterialId; 2],
    drawn: [Vec<DMat4>; 2],
}

impl Plot {
    fn new(eye: [f64; 3], target: [f64; 3]) -> Self {
        let mut scene = Scene::new();
        _ = scene.add_object(
            Node::new("grid"),
            helpers::grid(12.0, 12, UpAxis::Y),
            Material::unlit(Color::hex(0x434a56)),
        );
        let materials = [Material::new(Color::WHITE), Material::new(Color::WHITE.with_alpha(0.16))];
        let view = SceneView::new(Controls::new(Camera::look_at(eye, target, DVec3::Y).unwrap_or_default(), target));
        let (house, materials) = (scene.add_mesh(house()), materials.map(|material| scene.add_material(material)));
        Self { scene, view, house, materials, drawn: Default::default() }
    }

    fn show(&mut self, ui: &mut Ui, solid: &[DMat4], faint: &[DMat4]) -> Shown {
        if self.drawn != [solid, faint] {
            self.drawn = [solid.to_vec(), faint.to_vec()];
            _ = self.scene.draw(|draw| {
                for (matrices, material) in self.drawn.iter().zip(self.materials) {
                    for &matrix in matrices {
                        draw.load(matrix);
                        draw.mesh(self.house, material);
                    }
                }
            });
        }
        self.view.show(ui, &self.scene)
    }
}

fn header(ui: &mut Ui, heading: &str, controls: impl FnOnce(&mut Ui)) {
    widgets::padding(12, 0).show(ui, |ui| {
        ui.set_min_height(52.0);
        widgets::heading(ui, heading);
        controls(ui);
    });
}

pub struct Order {
    pub is_swapped: bool,
    plot: Plot,
}

impl Order {
    pub fn new() -> Self {
        Self { is_swapped: false, plot: Plot::new([4.9, 4.2, 3.0], [1.1, -0.1, -0.6]) }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        header(ui, "Order matters", |ui| {
            let orders = [(false, "translate × rotate"), (true, "rotate × translate")];
            widgets::choice(ui, ui.available_width(), &mut self.is_swapped, &orders);
        });
        let slide = |share: f64| transform::translate([2.4 * share, 0.0, 0.0]);
        let turn = |share: f64| transform::rotate_y(share * 80f64.to_radians());
        let (first, second, words): (&dyn Fn(f64) -> DMat4, &dyn Fn(f64) -> DMat4, _) = match self.is_swapped {
            false => (&turn, &slide, "Read from the right: it turns, and then slides."),
            true => (&slide, &turn, "It slides, and then swings about the origin."),
        };
        let shown = self.plot.show(ui, &[second(1.0) * first(1.0)], &[first(1.0)]);
        let marks = Marks::new(ui, &shown);
        marks.axes(DMat4::IDENTITY, 1.6);
        // The way that the doorstep goes.
        let after =
            |steps: f64| (second((steps - 1.0).max(0.0)) * first(steps.min(1.0))).transform_point3(DVec3::Z * 0.6);
        for piece in (0..32).map(f64::from) {
            marks.line([after(piece / 16.0), after((piece + 1.0) / 16.0)], 1.6, theme::AMBER);
        }
        marks.dot(after(2.0), theme::AMBER);
        marks.caption(Align2::CENTER_BOTTOM, words, theme::TEXT);
    }
}

pub struct Blending {
    share: f64,
    plot: Plot,
}

impl Blending {
    pub fn new() -> Self {
        Self { share: 0.4, plot: Plot::new([0.0, 3.4, 4.4], [0.0, 0.55, 0.0]) }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        header(ui, "Slerp beside a blend of matrices", |ui| {
            _ = widgets::slider(ui, "Share", &mut self.share, 0.0..=1.0, "")
        });
        let [from, to] = [-70f64, 80.0].map(|degrees| transform::rotate_y(degrees.to_radians()));
        let ways = [
            ("Slerp", -1.25, transform::interpolate(from, to, self.share)),
            ("Blend", 1.25, from * (1.0 - self.share) + to * self.share),
        ];
        let placed = ways.map(|(_, x, matrix)| transform::translate([x, 0.0, 0.0]) * matrix);
        let shown = self.plot.show(ui, &placed, &[]);
        let marks = Marks::new(ui, &shown);
        for (name, x, matrix) in ways {
            let volume = format!("{name}: volume {:.0}%", 100.0 * matrix.determinant());
            marks.label(DVec3::new(x, 1.75, 0.0), &volume, theme::AMBER);
        }
        marks.caption(Align2::CENTER_BOTTOM, "Blended number by number, a turn collapses.", theme::TEXT);
    }
}
