//! Culling a scene for a view, and putting what is left into the frame's tables.

use std::cell::OnceCell;

use glam::{DAffine3, DVec3};
use web_time::Instant;

use super::Frame;
use super::clouds::CloudPoints;
use crate::parallel;
use crate::render::Settings;
use crate::render::device::Abilities;
use crate::render::resources::{DeformationLayout, Resources};
use crate::render::shading::InstanceRow;
use crate::scene::{Instance, Scene};
use crate::viewing::View;
use crate::visibility::{Batch, Culler, Culling, DrawList, Raster, Request};

/// A culled scene whose instances are in the frame's table.
pub(in crate::render) struct Culled<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub list: DrawList,
    /// Whether the lens mirrors the picture.
    pub(super) is_mirrored: bool,
    pub(super) request: Request<'a>,
    pub(super) cloud_points: OnceCell<CloudPoints>,
    pub(super) first_row: u32,
    /// What the crowds' rows are still to be multiplied by.
    pub(super) eye_from_anchor: InstanceRow,
    /// Where the list's own indices begin in the frame's table, if there was room for them.
    pub(super) first_index: Option<u32>,
}

impl<'a> Culled<'a> {
    pub(super) fn instance(&self, slot: u32) -> Instance<'a> {
        self.scene.instance(self.list.order[slot as usize])
    }

    /// The batches that hide what is behind them, and those that do not.
    pub fn opaque_and_see_through(&self) -> (&[Batch], &[Batch]) {
        self.list.batches.split_at(self.list.batches.partition_point(|batch| !batch.opacity.is_see_through()))
    }
}

/// What any view asks of the culler on this device.
pub(in crate::render) fn request<'a>(
    abilities: &Abilities,
    view: View,
    culling: Culling,
    settings: &'a Settings,
    samples: u32,
) -> Request<'a> {
    Request {
        triangles_per_draw_call: if abilities.is_software { 0 } else { 4096 },
        raster: abilities.is_software.then_some(Raster {
            snap: abilities.subpixel_step,
            has_true_depths: true,
            has_level_points: abilities.has_known_rasterizer,
            samples: match samples {
                1 => Raster::CENTRE,
                4 if abilities.has_known_rasterizer => Raster::STANDARD_FOUR,
                _ => &[],
            },
        }),
        ..Request::new(view, culling, &settings.clip_planes)
    }
}

/// A point near the eye that stays put while that moves a little. Measured from there, `f32` is true to a sixty-fourth
/// of a pixel even on the near plane.
fn anchor(view: &View) -> DVec3 {
    let on_near_plane =
        |y: f64| (view.world_from_eye() * view.eye_from_clip()).project_point3(DVec3::new(0.0, y, -1.0));
    let pixel = on_near_plane(1.0).distance(on_near_plane(-1.0)) / f64::from(view.viewport().height);
    let step = (pixel.log2().floor() + 18.0).exp2();
    // Adding zero turns −0 into +0.
    Some((view.eye() / step).round() * step + 0.0).filter(|anchor| anchor.is_finite()).unwrap_or(view.eye())
}

impl Frame<'_> {
    pub fn cull<'a>(
        &mut self,
        culler: &mut Culler,
        scene: &'a Scene,
        settings: &'a Settings,
        request: &Request<'a>,
    ) -> Culled<'a> {
        let (start, mut list) = (Instant::now(), DrawList::default());
        culler.cull(scene, request, &mut list);
        let Resources { tables, context, .. } = self.resources;
        let (placement, eye_from_world) = (scene.placement(), DAffine3::from_mat4(request.view.eye_from_world()));
        let first_row = tables.instances.len();
        let number = |instance: u32| placement.instances[instance as usize].number;
        let ((crowds, others), anchor) = (list.order.split_at(list.crowds.count as usize), anchor(&request.view));
        let source = list.crowds.stamp.map(|stamp| (stamp, anchor.to_array().map(f64::to_bits)));
        if let Some(rows) = tables.instances.grow_unless_kept(crowds.len(), source) {
            parallel::fill(rows, |slot| {
                let mut anchor_from_mesh = placement.world_from_positions(crowds[slot]);
                anchor_from_mesh.translation -= anchor;
                InstanceRow::new(&anchor_from_mesh, number(crowds[slot]))
            });
        }
        let rows = tables.instances.grow(others.len());
        parallel::fill(rows, |slot| {
            InstanceRow::new(&(eye_from_world * placement.world_from_positions(others[slot])), number(others[slot]))
        });
        for batch in list.batches.iter().filter(|batch| batch.is_posed) {
            let instance = |slot: u32| scene.instance(list.order[slot as usize]);
            let Some(layout) = DeformationLayout::of(instance(batch.slots.start).mesh(), &context.abilities) else {
                continue;
            };
            for (slot, pose) in batch.slots.clone().filter_map(|slot| Some((slot, instance(slot).pose()?))) {
                rows[slot as usize - crowds.len()].pose = layout.push_pose(pose, &mut tables.poses);
            }
        }
        let index_bytes = 4 * (u64::from(tables.indices.len()) + list.indices.len() as u64);
        let first_index = (index_bytes <= context.abilities.max_buffer_bytes.min(1 << 28))
            .then(|| tables.indices.extend(&list.indices));
        context.stats.draw_list_time += start.elapsed();
        Culled {
            scene,
            settings,
            list,
            is_mirrored: request.view.is_mirrored(),
            request: request.clone(),
            cloud_points: OnceCell::new(),
            first_row,
            eye_from_anchor: InstanceRow::new(&(eye_from_world * DAffine3::from_translation(anchor)), 0),
            first_index,
        }
    }
}
