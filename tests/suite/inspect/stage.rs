//! Seeded scenes and cameras, and the GPU's view of them.

use clipspace::glam::{DVec3, DVec4};
use clipspace::render::Capture;
use clipspace::viewing::{MatrixStack, projection};
use clipspace::{Camera, Color, Lens, Material, Mesh, Node, Offscreen, Plane, Scene, Settings, Viewport};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

pub const VIEWPORT: Viewport = Viewport::new(200, 150);

pub struct Dice(TestRng);

impl Dice {
    pub fn new(seed: u8) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub fn point(&mut self, reach: f64) -> DVec3 {
        DVec3::from([(); 3].map(|()| self.between(-reach, reach)))
    }

    /// Solids and sheets in short chains that turn, shear and mirror them, single-sided and double-sided.
    pub fn scene(&mut self) -> Scene {
        let mut scene = Scene::new();
        let shapes = [
            Mesh::cuboid([1.5; 3]),
            Mesh::sphere(1.0, 16),
            Mesh::tube(1.0, 0.6, 1.5, 12),
            Mesh::torus(1.0, 0.4, 16),
            Mesh::plane(2.0, 2.0),
        ];
        let shapes = shapes.map(|shape| scene.add_mesh(shape));
        let materials =
            [false, true].map(|both| scene.add_material(Material::new(Color::WHITE).with_double_sided(both)));
        let mut parent = None;
        for index in 0..15 {
            let (stretch, shear) = (self.point(0.5), self.point(0.3));
            let mut stack = MatrixStack::new();
            stack.translate(self.point(2.0)).rotate(self.point(1.0), self.between(0.0, 6.0));
            stack.scale(stretch + stretch.signum() * 0.7).shear([shear.x, 0.0], [0.0, shear.y], [shear.z, 0.0]);
            let node = Node::new(format!("part {index}")).with_transform(stack.top());
            let node = scene.add(node.with_mesh(shapes[index % 5], materials[index % 2])).unwrap();
            scene.reparent(node, parent.filter(|_| index % 3 != 0)).unwrap();
            parent = Some(node);
        }
        scene
    }

    /// One camera for each kind of lens. Their near and far planes cut the scene.
    pub fn cameras(&mut self) -> Vec<Camera> {
        let mut oblique = projection::frustum(-2.0, 2.5, -1.5, 2.0, 4.5, 10.0);
        oblique.set_row(2, oblique.row(2) + DVec4::new(0.4, -0.3, 0.0, 0.0));
        let lenses = [
            (Lens::Perspective { fovy: 0.8 }, 10.0),
            (Lens::PerspectiveFit { fov: 0.9 }, f64::INFINITY),
            (Lens::Frustum { left: -0.3, right: 0.7, bottom: -0.5, top: 0.3, distance: 1.0 }, 10.0),
            (Lens::Pinhole { fx: 190.0, fy: 170.0, cx: 90.3, cy: 81.7 }, 10.0),
            (Lens::Orthographic { left: -3.0, right: 4.0, bottom: -3.0, top: 2.5 }, 10.0),
            (Lens::Orthographic { left: -3.0, right: 4.0, bottom: 3.0, top: -2.5 }, 10.0),
            (Lens::OrthographicFit { extent: 6.0 }, 10.0),
            (Lens::Matrix(oblique), 10.0),
        ];
        let with_lens = |(lens, far)| self.camera().with_lens(lens).unwrap().with_range(5.5, far).unwrap();
        lenses.into_iter().map(with_lens).collect()
    }

    pub fn camera(&mut self) -> Camera {
        Camera::look_at(self.point(1.0).normalize() * 8.0, self.point(0.5), self.point(1.0)).unwrap()
    }

    /// A plane that passes near the origin and keeps it.
    pub fn plane(&mut self) -> Plane {
        Plane::new(self.point(1.0).normalize().extend(self.between(0.3, 1.5))).unwrap()
    }
}

pub fn capture(scene: &Scene, camera: &Camera, settings: &Settings) -> Capture {
    let offscreen = Offscreen::on(crate::support::gpu(), VIEWPORT.width, VIEWPORT.height).unwrap();
    offscreen.with_settings(settings.clone()).capture(scene, camera).unwrap()
}

/// Every pixel with its depth and id on the GPU.
pub fn samples(capture: &Capture) -> impl Iterator<Item = ([f64; 2], f64, u32)> {
    let pixels =
        (0..VIEWPORT.height).flat_map(|row| (0..VIEWPORT.width).map(move |column| [column.into(), row.into()]));
    pixels.zip(&capture.depth).zip(&capture.ids).map(|((pixel, &depth), &id)| (pixel, depth.into(), id))
}
