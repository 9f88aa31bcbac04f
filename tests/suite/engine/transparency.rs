//! Blending in any order, and cut-outs at any size.

use clipspace::Texture;
use clipspace::glam::{Vec3, Vec4};
use clipspace::render::Quality;
use clipspace::scene::AlphaMode;

use super::*;

/// A plane over the whole picture: its z at the middle, its slopes, and its colour.
#[derive(Clone, Copy)]
struct Sheet(Vec3, Color);

impl Sheet {
    fn z(&self, x: f32, y: f32) -> f32 {
        self.0.dot(Vec3::new(1.0, x, y))
    }
}

fn mesh_of(sheets: &[Sheet]) -> Mesh {
    let corners =
        |sheet: &Sheet| [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| [x, y, sheet.z(x, y)]);
    let faces = (0..sheets.len() as u32)
        .flat_map(|sheet| [[0, 1, 2], [0, 2, 3]].map(|face| face.map(|corner| 4 * sheet + corner)));
    Mesh::triangles(sheets.iter().flat_map(corners), faces)
        .unwrap()
        .with_colors(sheets.iter().flat_map(|sheet| [sheet.1; 4]))
        .unwrap()
}

#[test]
fn shuffled_and_crossing_sheets_blend_as_over_does_in_order() {
    const SIDE: u32 = 24;
    let mut random = Random(7);
    let mut target = offscreen(SIDE, SIDE, unlit());
    for trial in 0..24 {
        let count = [2, 3, 4, 5, 9, 12][trial % 6];
        let mut sheet = || {
            let (color, alpha) = (random.vector(0.0, 1.0).as_vec3(), random.choose(&[0.4, 0.5, 0.6, 0.8, 1.0]));
            Sheet(
                random.vector(-1.0, 1.0).as_vec3() * Vec3::new(2.0, 1.0, 1.0),
                Color::linear(color.x, color.y, color.z).with_alpha(alpha),
            )
        };
        let sheets: Vec<Sheet> = (0..count).map(|_| sheet()).collect();
        let mut scene = Scene::new();
        for part in sheets.chunks([1, 2, count, 3][trial / 6]) {
            scene
                .add_object(
                    Node::new(""),
                    mesh_of(part),
                    Material::unlit(Color::WHITE).with_alpha_mode(AlphaMode::Blend),
                )
                .unwrap();
        }
        for msaa in [1, 4] {
            target.settings.msaa = msaa;
            let image = target.render_linear(&scene, &front_camera()).unwrap();
            for (pixel, &found) in (0..).zip(image.pixels()) {
                let [x, y] =
                    [pixel % SIDE, SIDE - 1 - pixel / SIDE].map(|place| (2 * place + 1) as f32 / SIDE as f32 - 1.0);
                let mut sorted = sheets.clone();
                sorted.sort_by(|a, b| b.z(x, y).total_cmp(&a.z(x, y)));
                if sorted.windows(2).any(|pair| pair[0].z(x, y) - pair[1].z(x, y) < 0.01) {
                    continue;
                }
                let over = |sheets: &[Sheet]| {
                    sheets.iter().fold(Vec4::ZERO, |front, sheet| {
                        front + Vec4::from(sheet.1).with_w(1.0) * sheet.1.a * (1.0 - front.w)
                    })
                };
                // With five layers the last is alone, and so in order too. Beyond that, only what shows through may be wrong.
                let tolerance = 0.005 + if count > 5 { 1.0 - over(&sorted[..4]).w } else { 0.0 };
                assert!(
                    over(&sorted).abs_diff_eq(found.into(), tolerance),
                    "trial {trial}, msaa {msaa}, pixel {pixel}: {found:?}"
                );
            }
        }
    }
}

#[test]
fn the_edge_of_one_blended_surface_over_another_is_anti_aliased() {
    // The red square's side runs through the middle of column 12, and it is listed first.
    let positions = [square(0.5625), square(1.0)].map(|mesh| mesh.positions().to_vec());
    let positions = positions[0].iter().map(|&corner| corner + Vec3::Z).chain(positions[1].iter().copied());
    let cards = Mesh::triangles(positions, [[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]]).unwrap();
    let scene = scene_of(
        cards.with_colors([[RED; 4], [BLUE; 4]].concat()).unwrap(),
        Material::unlit(Color::WHITE).with_alpha_mode(AlphaMode::Blend),
    );
    let light = linear_light(16, unlit().with_msaa(4), &scene, &front_camera());
    assert_eq!(
        [3, 8, 12].map(|column| light(column, 8)),
        [[0.5, 0.0, 0.5, 1.0], [1.0, 0.0, 0.0, 1.0], [0.5, 0.0, 0.5, 1.0]]
    );
}

#[test]
fn a_scene_without_blending_is_one_draw() {
    let mut target = offscreen(8, 8, Settings::default().with_msaa(1));
    target.render(&scene_of(Mesh::sphere(1.0, 8), RED), &front_camera()).unwrap();
    assert_eq!(target.stats().draw_calls, 1);
}

#[test]
fn a_cut_out_keeps_its_area_and_its_colour_when_it_is_small() {
    let mut random = Random(3);
    let scattered: Vec<bool> = (0..128 * 128).map(|_| random.chance(0.2)).collect();
    type Pattern<'a> = &'a dyn Fn(u32, u32) -> bool;
    let patterns: [(Pattern<'_>, f32); 2] =
        [(&|column, row| scattered[(row / 2 * 128 + column / 2) as usize], 0.2), (&|column, _| column % 4 == 0, 0.25)];
    for (is_solid, area) in patterns {
        let texture = Texture::from_fn(
            256,
            256,
            |column, row| if is_solid(column, row) { [0, 255, 0, 255] } else { [255, 0, 0, 0] },
        );
        let scene = scene_of(square(1.0), Material::textured(texture).with_alpha_mode(AlphaMode::Mask(0.5)));
        for side in [50, 27] {
            let capture = offscreen(side, side, unlit()).capture(&scene, &front_camera()).unwrap();
            let share = covered(&capture.color) as f32 / (side * side) as f32;
            assert!((0.6..1.5).contains(&(share / area)), "{share} of {side} pixels square, and not {area}");
            assert_eq!(capture.depth.iter().filter(|&&depth| depth > 0.0).count(), covered(&capture.color));
            capture
                .color
                .pixels()
                .iter()
                .filter(|pixel| pixel[3] > 0)
                .for_each(|&pixel| assert_pixel(pixel, [0, 255, 0, 255]));
        }
    }
}

#[test]
fn a_smooth_cut_out_covers_its_share_of_a_pixel() {
    // Alpha falls through a half in the middle of column 4.
    let ramp = Texture::from_fn(256, 1, |column, _| [255, 255, 255, 255 - column as u8]);
    let scene = scene_of(square(1.0), Material::textured(ramp).with_alpha_mode(AlphaMode::Mask(0.5)));
    let light = linear_light(
        9,
        unlit().with_msaa(4).with_quality(Quality::High).with_background(Color::BLACK),
        &scene,
        &front_camera(),
    );
    assert_eq!([3, 4, 5].map(|column| light(column, 4)), [1.0, 0.5, 0.0].map(|light| [light, light, light, 1.0]));
}
