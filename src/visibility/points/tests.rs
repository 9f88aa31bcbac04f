use glam::{DVec3, Vec3};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::scene::{Node, Scene};
use crate::viewing::{Camera, Lens, Plane, Viewport};
use crate::visibility::{Culling, Request};

const VIEWPORT: Viewport = Viewport::new(24, 18);

/// Two slabs of evenly spread points, each in a node of its own.
fn slabs() -> Scene {
    let mut scene = Scene::new();
    for lift in [0.0, 0.3] {
        let spread =
            |k: u32| ((DVec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) * f64::from(k)).fract() - 0.5).as_vec3();
        let mesh = Mesh::points((0..3001).map(|k| spread(k) * Vec3::new(4.0, 0.2, 4.0))).unwrap();
        scene.add_object(Node::new("slab").with_translation([lift, lift, 0.0]), mesh, Material::default()).unwrap();
    }
    scene
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_nearest_point_at_every_pixel_is_kept_and_few_others_are(
        eye in prop::array::uniform3(0.4..2.5),
        size in prop_oneof![(1..8u8).prop_map(|side| PointSize::Pixels(side.into())), Just(PointSize::Pixels(20.0)), Just(PointSize::Units(0.4))],
        (is_round, is_parallel, is_cut) in any::<(bool, bool, bool)>(),
        stride in 1..3u32,
    ) {
        let (scene, camera) = (slabs(), Camera::look_at(eye, DVec3::ZERO, DVec3::Y).unwrap());
        let camera = if is_parallel { camera.with_lens(Lens::OrthographicFit { extent: 3.0 }).unwrap() } else { camera };
        let view = scene.view(&camera.with_range(0.5, 4.0).unwrap(), VIEWPORT);
        let planes = Vec::from_iter(is_cut.then(|| Plane::new([-1.0, 0.0, 0.0, 0.3]).unwrap()));
        let instances: Vec<_> = scene.instances().collect();
        let style = PointStyle { size: Some(size), shape: if is_round { PointShape::Round } else { PointShape::Square }, scale: 1.0 };
        let footprint = style.footprint(instances[0].mesh(), instances[0].material()).unwrap();
        let kept = visible_points(&instances, footprint, &Request::new(view, Culling::All, &planes), 1, stride);

        let mut drawn = Vec::new();
        for (instance, kept) in instances.iter().zip(&kept) {
            prop_assert!(kept.is_sorted() && kept.iter().all(|point| point % stride == 0));
            for (point, at) in (0..).zip(instance.world_positions()).step_by(stride as usize) {
                if (0.5..4.0).contains(&view.depth(at)) && planes.iter().all(|plane| plane.distance(at) >= 0.0) {
                    let width = footprint.width(&view, (view.clip_from_world() * at.extend(1.0)).w);
                    drawn.push((view.depth(at), view.project(at).unwrap().truncate(), width, kept.binary_search(&point).is_ok()));
                }
            }
        }
        drawn.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pixel in (-1..=18).flat_map(|row| (-1..=24).map(move |column| DVec2::new(column.into(), row.into()))) {
            let winner = drawn.iter().find(|&&(_, at, width, _)| footprint.covers(at, width, pixel));
            prop_assert!(winner.is_none_or(|winner| winner.3), "{winner:?} wins {pixel}");
        }
        if footprint.max_width() < 8.0 {
            let cells = (26.0 + 4.0 * footprint.size) * (20.0 + 4.0 * footprint.size);
            prop_assert!((kept.concat().len() as f32) < 1.05 * cells);
        }
    }
}
