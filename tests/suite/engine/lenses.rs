//! Pictures through curved lenses. `viewing`'s own tests hold each lens to its formula.

use clipspace::glam::{DVec2, DVec3};
use clipspace::inspect::Picker;
use clipspace::render::{Outputs, Quality};
use clipspace::{Aabb, Background, Camera, Color, Layer, Lens, Material, Mesh, Node, Offscreen, Scene, Viewport};

use super::*;

const PICTURE: Viewport = Viewport::new(160, 120);

fn cameras() -> [Camera; 4] {
    let intrinsics = |focal: f64| [focal, 1.02 * focal, 81.3, 57.8];
    let lenses = [
        Lens::radial_tangential(intrinsics(130.0), &[-0.28, 0.09, 0.002, -0.001, -0.01]).unwrap(),
        Lens::radial_tangential(intrinsics(100.0), &[0.25, 0.05, -0.004, 0.003]).unwrap(),
        Lens::fisheye(intrinsics(45.0), [0.04, -0.01, 0.003, -0.0005]).unwrap(),
        Lens::equirectangular(),
    ];
    lenses.map(|lens| looking([0.3, 0.2, 0.5], [1.0, 0.0, -2.0]).with_lens(lens).unwrap())
}

fn pixels() -> impl Iterator<Item = (usize, DVec2)> {
    (0..160 * 120).map(|index| (index, DVec2::new((index % 160) as f64, (index / 160) as f64)))
}

/// The inside of a box, with a red block in it.
fn room() -> Scene {
    let mut scene = Scene::new();
    scene
        .add_object(Node::new("walls"), Mesh::cuboid([6.0, 4.0, 8.0]), Material::new(BLUE).with_double_sided(true))
        .unwrap();
    scene.add_object(Node::new("block").with_translation([1.0, -0.3, -1.2]), Mesh::cuboid([1.0; 3]), RED).unwrap();
    scene
}

#[test]
fn points_land_within_half_a_pixel_of_the_formula_to_the_corners() {
    for (camera, msaa) in cameras().into_iter().flat_map(|camera| [(camera, 1), (camera, 4)]) {
        let (view, mut random) = (camera.view(PICTURE, Aabb::EMPTY), Random(7));
        // At a panorama's poles a point is as wide as the picture.
        let margin = if camera.lens() == Lens::equirectangular() { 24.0 } else { 6.0 };
        let mut place = |column: u8, row: u8| {
            let on_grid =
                DVec2::new(6.0 + 24.5 * f64::from(column), margin + (119.0 - 2.0 * margin) / 4.0 * f64::from(row));
            on_grid + DVec2::new(random.between(-0.5, 0.5), random.between(-0.5, 0.5))
        };
        let places: Vec<DVec2> = (0..35).map(|index| place(index % 7, index / 7)).collect();
        let mut scene = Scene::new();
        for &place in &places {
            let centre = view.unproject(place, 2.0);
            let dot = Mesh::sphere(
                2.0 * view.pixel_size(centre).unwrap().min(centre.distance(view.unproject(place + DVec2::X, 2.0))),
                12,
            );
            scene.add_object(Node::new("").with_translation(centre), dot, RED).unwrap();
        }
        let image = offscreen(160, 120, unlit().with_msaa(msaa)).render(&scene, &camera).unwrap();
        for place in places {
            let near = pixels().filter(|(_, pixel)| pixel.distance(place) < 9.0);
            let sum: DVec3 = near.map(|(index, pixel)| pixel.extend(1.0) * f64::from(image.pixels()[index][3])).sum();
            let found = sum.truncate() / sum.z;
            assert!(
                found.distance(place) < 0.5,
                "{found} is not {place} with {msaa} samples through {:?}",
                camera.lens()
            );
        }
    }
}

/// The share by which the room's depth changes from one pixel to the next, but at a few grazing ones.
const DEPTH_SLOPE: f64 = 0.026;

#[test]
fn colour_depth_normals_and_ids_are_those_of_one_surface_and_of_the_pixels_ray() {
    let (scene, mut picker) = (room(), Picker::new());
    for camera in cameras() {
        let (capture, view) =
            (offscreen(160, 120, unlit()).capture(&scene, &camera).unwrap(), scene.view(&camera, PICTURE));
        let (mut exact, mut tried) = (0, 0);
        for (index, pixel) in pixels().step_by(7) {
            let (id, depth, normal) = (
                capture.ids[index],
                f64::from(capture.depth[index]),
                DVec3::from(capture.normals[index].map(f64::from)),
            );
            assert_eq!(capture.color.pixels()[index], [[0, 0, 255, 255], [255, 0, 0, 255]][id as usize - 1]);
            // A blend of the block and the wall behind it would lie on the plane of neither.
            let (point, (centre, half)) = (
                view.unproject(pixel, depth),
                [(DVec3::ZERO, DVec3::new(3.0, 2.0, 4.0)), (DVec3::new(1.0, -0.3, -1.2), DVec3::splat(0.5))]
                    [id as usize - 1],
            );
            assert!(((point - centre).abs() - half).dot(normal.abs()).abs() < 0.02 * depth, "{point} at {pixel}");
            let hit = picker.pick_pixel(&scene, &view, pixel).unwrap();
            exact += u32::from(
                (hit.depth / depth - 1.0).abs() < DEPTH_SLOPE * subpixel_step() && hit.normal.distance(normal) < 1e-4,
            );
            tried += 1;
        }
        assert!(exact * 100 > tried * 97, "{exact} of {tried} through {:?}", camera.lens());
    }
}

#[test]
fn colours_are_filtered_in_linear_light() {
    let stripes = clipspace::Texture::from_fn(2, 1, |column, _| [255 * column as u8, 0, 0, 255]);
    let mut map = clipspace::scene::TextureMap::from(stripes);
    (map.sampler.magnify, map.sampler.minify, map.sampler.mipmap) =
        (clipspace::scene::Filter::Nearest, clipspace::scene::Filter::Nearest, None);
    map.transform = clipspace::glam::Affine2::from_scale([701.3, 1.0].into());
    let mut scene = Scene::new();
    scene.add_object(Node::new("").with_translation([0.0, 0.0, -2.0]), square(9.0), Material::textured(map)).unwrap();
    let image = offscreen(160, 120, unlit().with_msaa(4)).render(&scene, &cameras()[0]).unwrap();
    let lights: Vec<f32> = pixels().map(|(_, pixel)| light_at(&image, pixel.x as u32, pixel.y as u32)).collect();
    assert!(lights.iter().filter(|light| (0.1..0.9).contains(*light)).count() > lights.len() / 3);
    let mean = lights.iter().sum::<f32>() / lights.len() as f32;
    assert!((mean - 0.5).abs() < 0.02, "{mean}");
}

#[test]
fn outside_the_field_is_background_and_a_layer_keeps_what_is_under_it() {
    let (scene, empty) = (room(), Scene::new());
    // Half a turn is 44 pixels from the middle.
    let camera = Camera::default().with_lens(Lens::fisheye([14.0, 14.0, 79.5, 59.5], [0.0; 4]).unwrap()).unwrap();
    let mut offscreen = offscreen(160, 120, unlit().with_background(GREEN));
    let capture = offscreen.capture(&scene, &camera).unwrap();
    for (index, pixel) in pixels() {
        let is_outside = pixel.distance([79.5, 59.5].into()) > 14.0 * std::f64::consts::PI;
        let found =
            [capture.color.pixels()[index] == [0, 255, 0, 255], capture.depth[index] == 0.0, capture.ids[index] == 0];
        assert_eq!(found, [is_outside; 3], "{pixel}");
    }
    let (under, over) = (offscreen.settings.clone(), unlit().with_background(Background::Keep));
    let layers = [Layer::new(&empty, &camera, &under), Layer::new(&scene, &camera, &over)];
    assert_eq!(offscreen.render_layers(&layers).unwrap(), capture.color);
    let refusal = offscreen.render_layers(&[layers[0], layers[1].with_shared_depth()]).unwrap_err();
    assert!(refusal.to_string().contains("curved lens"));
}

#[test]
fn tiles_show_no_seams_and_a_steady_frame_makes_nothing_new() {
    let small = views::modest_gpu(clipspace::wgpu::Limits { max_texture_dimension_2d: 128, ..Default::default() });
    let mut tiled = Offscreen::on(&small, 160, 120).unwrap().with_settings(unlit());
    let (scene, mut whole) = (room(), offscreen(160, 120, unlit()));
    for camera in cameras() {
        let [a, b] = [&mut whole, &mut tiled]
            .map(|one| one.capture_only(&scene, &camera, Outputs::COLOR | Outputs::DEPTH).unwrap());
        let unlike = a
            .depth
            .iter()
            .zip(&b.depth)
            .filter(|(a, b)| f64::from(*a / *b - 1.0).abs() > 1e-3 + 2.0 * DEPTH_SLOPE * subpixel_step())
            .count();
        assert!(unlike < 150 && differing(&a.color, &b.color, 0) < 50 && covered(&b.color) == 160 * 120, "{unlike}");
        whole.render(&scene, &camera).unwrap();
        assert_eq!(whole.stats().pipelines_compiled, 0);
        assert!(whole.stats().bytes_uploaded < 160 * 120 * 8, "the map is uploaded again");
    }
}

#[test]
fn a_furnace_is_even_in_every_direction_at_every_quality() {
    let mut scene = Scene::new();
    scene
        .add_object(
            Node::new("").with_translation([1.5, 0.2, -0.5]),
            Mesh::sphere(1.0, 24),
            Material::metal(Color::WHITE, 0.0),
        )
        .unwrap();
    for quality in [Quality::Standard, Quality::High, Quality::Best] {
        let mut settings = plain().with_quality(quality).with_background(Background::Environment);
        (settings.environment, settings.samples) = (clipspace::Environment::uniform(Color::linear(0.5, 0.5, 0.5)), 2);
        let image = offscreen(64, 32, settings).render_linear(&scene, &cameras()[3]).unwrap();
        assert!(image.pixels().iter().all(|pixel| (pixel[0] - 0.5).abs() < 0.05 && pixel[3] > 0.99), "{quality:?}");
    }
}
