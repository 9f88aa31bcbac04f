//! What is uploaded, allocated and freed.

use clipspace::glam::{DVec3, Vec3};
use clipspace::render::RenderError;
use clipspace::{Material, Node, Scene, Texture, wgpu};

use super::views::modest_gpu;
use super::*;

fn flat(color: [u8; 4]) -> Texture {
    Texture::from_fn(20, 12, |_, _| color)
}

#[test]
fn a_steady_frame_allocates_nothing_and_a_still_one_uploads_nothing() {
    let mut scene = Scene::new();
    let node = scene.add_object(Node::new(""), Mesh::sphere(0.5, 16), Material::textured(flat([255; 4]))).unwrap();
    // Staging buffers come back when the device is polled, so this test has one to itself.
    let mut target = Offscreen::new(32, 32).unwrap().with_settings(Settings::default().with_shadows(true));
    let first = target.capture(&scene, &front_camera()).unwrap();
    assert!(target.stats().allocations > 0 && target.stats().pipelines_compiled > 0);
    for _ in 0..10 {
        assert_eq!(target.capture(&scene, &front_camera()).unwrap(), first);
        let stats = target.stats();
        assert_eq!((stats.allocations, stats.bytes_uploaded, stats.pipelines_compiled), (0, 0, 0));
    }
    for step in 0..10 {
        scene.set_translation(node, DVec3::X * f64::from(step) / 20.0).unwrap();
        target.render(&scene, &front_camera()).unwrap();
        assert!(target.stats().allocations == 0 && target.stats().bytes_uploaded < 12_000, "{:?}", target.stats());
    }
    assert_eq!(
        target.stats().gpu_time.is_some(),
        target.gpu().device().features().contains(wgpu::Features::TIMESTAMP_QUERY)
    );
}

#[test]
fn meshes_and_textures_change_every_frame_within_their_buffers() {
    let mut scene = Scene::new();
    let (mesh, material) = (scene.add_mesh(square(1.0)), scene.add_material(Material::textured(flat([0; 4]))));
    scene.add(Node::new("").with_mesh(mesh, material)).unwrap();
    let mut target = Offscreen::new(20, 20).unwrap().with_settings(unlit());
    for step in 1..=10u8 {
        let corners = square(f32::from(step) / 10.0).positions().to_vec();
        scene.mesh_mut(mesh).unwrap().set_positions(corners).unwrap();
        scene.material_mut(material).unwrap().base_color_map.as_mut().unwrap().texture.rgba_mut().fill(step * 20);
        let image = target.render(&scene, &front_camera()).unwrap();
        assert_eq!(covered(&image), 4 * usize::from(step).pow(2));
        assert_pixel(image.pixel(10, 10), [step * 20, step * 20, step * 20, 255]);
        assert!(step == 1 || target.stats().allocations == 0, "{:?}", target.stats());
    }
    scene.remove_mesh(mesh).unwrap();
    scene.remove_unused();
    target.render(&scene, &front_camera()).unwrap();
    assert_eq!(target.stats().resident_bytes, 0);
}

/// Resident memory belongs to the process, so this runs itself again, alone in a process of its own.
#[test]
#[cfg(target_os = "linux")]
fn ten_thousand_frames_that_add_and_remove_meshes_keep_memory_flat() {
    const ALONE: &str = "CLIPSPACE_TEST_ALONE";
    if std::env::var_os(ALONE).is_none() {
        let name = std::thread::current().name().unwrap().to_owned();
        let output = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["--exact", &name])
            .env(ALONE, "1")
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        return assert!(output.status.success() && report.contains("1 passed"), "{report}");
    }
    let resident_kilobytes = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        status
            .lines()
            .find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse::<i64>().ok())
            .unwrap()
    };
    let (mut scene, mut target, mut settled) = (Scene::new(), offscreen(8, 8, unlit()), 0);
    for frame in 0..10_000 {
        let mesh = Mesh::cylinder(0.5, 1.0, 8 + frame % 37);
        let node = scene
            .add_object(
                Node::new("guest"),
                mesh,
                Material::textured(Texture::from_fn(4 + frame % 5, 4, |_, _| [255; 4])),
            )
            .unwrap();
        assert!(covered(&target.render(&scene, &front_camera()).unwrap()) > 0);
        assert!(target.stats().resident_bytes < 20_000);
        scene.remove(node).unwrap();
        scene.remove_unused();
        if frame == 1000 {
            settled = resident_kilobytes();
        }
    }
    // Keeping the meshes alone would take 60 MB.
    assert!(resident_kilobytes() - settled < 4000, "it grew by {} kB", resident_kilobytes() - settled);
}

#[test]
fn a_mesh_or_texture_beyond_the_devices_limits_is_split_or_reduced() {
    let gpu = modest_gpu(wgpu::Limits { max_buffer_size: 1 << 18, max_texture_dimension_2d: 64, ..Default::default() });
    let halves = Texture::from_fn(500, 300, |column, _| if column < 250 { [255, 0, 0, 255] } else { [0, 255, 0, 255] });
    let mut scene = Scene::new();
    scene.add_object(Node::new(""), Mesh::sphere(0.9, 256), Material::textured(halves)).unwrap();
    let dots = (0..9000).map(|index| Vec3::new(index as f32 / 4500.0 - 1.0, 0.95, 0.0));
    scene.add_object(Node::new(""), Mesh::points(dots).unwrap(), BLUE).unwrap();
    for is_optimized in [false, true] {
        if is_optimized {
            scene.optimize();
        }
        let [split, whole] = [&gpu, crate::support::gpu()].map(|gpu| {
            Offscreen::on(gpu, 60, 60).unwrap().with_settings(unlit()).capture(&scene, &front_camera()).unwrap()
        });
        assert!(split.depth == whole.depth && covered(&split.color) > 2400);
        assert_eq!([15, 45].map(|column| split.color.pixel(column, 30)), [RED, GREEN].map(Color::to_srgb8));
    }
}

#[test]
fn a_lost_device_is_an_error_from_which_the_caller_rebuilds() {
    let mut scene = Scene::new();
    scene.add_object(Node::new(""), square(0.5), RED).unwrap();
    for has_drawn in [false, true] {
        let mut target = Offscreen::new(8, 8).unwrap();
        let before = has_drawn.then(|| target.render(&scene, &front_camera()).unwrap());
        target.gpu().device().destroy();
        for _ in 0..2 {
            assert_eq!(target.render(&scene, &front_camera()), Err(RenderError::DeviceLost));
        }
        let after = Offscreen::new(8, 8).unwrap().render(&scene, &front_camera()).unwrap();
        assert!(before.is_none_or(|before| before == after));
    }
}

#[test]
fn threads_render_at_once_on_one_device_or_on_their_own() {
    fn assert_shareable<T: Send + Sync>(_: &T) {}
    let mut scene = Scene::new();
    scene.add_object(Node::new(""), Mesh::torus(0.6, 0.3, 48), RED).unwrap();
    let (scene, camera) = (&scene, &looking([1.0, 2.0, 3.0], DVec3::ZERO));
    assert_shareable(scene);
    let images: Vec<Image> = std::thread::scope(|scope| {
        let draw = move |thread: u32| {
            let mut target = if thread.is_multiple_of(2) {
                Offscreen::new(48, 48).unwrap()
            } else {
                offscreen(48, 48, Settings::default())
            };
            assert_shareable(&target);
            [(); 5].map(|()| target.render(scene, camera).unwrap())
        };
        let threads: Vec<_> = (0..8).map(|thread| scope.spawn(move || draw(thread))).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert!(images.iter().all(|image| *image == images[0]) && images[0].pixel(0, 0) != images[0].pixel(24, 32));
}
