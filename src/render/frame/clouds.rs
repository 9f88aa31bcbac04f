//! The point clouds of a culled scene: which are drawn together, and which of their points.

use std::collections::HashMap;

use super::Culled;
use crate::render::resources::POINTS_PER_TABLE;
use crate::scene::Instance;
use crate::visibility::{Batch, Culling, Footprint, visible_points};

/// What the clouds that share a layer have in common.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::render) struct CloudKind {
    pub footprint: Footprint,
    pub has_eye_dome: bool,
}

impl CloudKind {
    fn of(instance: Instance<'_>, culled: &Culled<'_>) -> Option<Self> {
        let (mesh, material, style) = (instance.mesh(), instance.material(), culled.request.point_style);
        let footprint = style.footprint(mesh, material).filter(|footprint| footprint.is_cloud)?;
        let is_lit = culled.settings.is_lit() && !material.unlit;
        Some(Self { footprint, has_eye_dome: culled.settings.eye_dome_lighting && is_lit && mesh.normals().is_empty() })
    }

    /// How many pixels beyond the viewport the shading looks.
    pub fn border(&self) -> u32 {
        if self.has_eye_dome { self.footprint.eye_dome_radius() } else { 0 }
    }
}

/// Which points of the clouds are drawn.
pub(super) struct CloudPoints {
    /// Every one of this many. It divides the size of a table.
    pub stride: u32,
    /// By slot in the draw list, those that may be seen, where they were culled one by one.
    pub visible: HashMap<u32, Vec<u32>>,
}

impl Culled<'_> {
    /// `None` unless the batch is of a cloud.
    pub fn cloud_kind(&self, batch: &Batch) -> Option<CloudKind> {
        batch.is_points.then(|| CloudKind::of(self.instance(batch.slots.start), self)).flatten()
    }

    /// The clouds' batches by kind, in an order that culling does not change.
    pub fn clouds(&self) -> Vec<(CloudKind, Vec<&Batch>)> {
        let mut clouds: Vec<_> =
            self.list.batches.iter().filter_map(|batch| Some((self.cloud_kind(batch)?, batch))).collect();
        clouds.sort_by_key(|(kind, _)| (kind.footprint.size.to_bits(), kind.has_eye_dome));
        clouds.chunk_by(|a, b| a.0 == b.0).map(|alike| (alike[0].0, alike.iter().map(|one| one.1).collect())).collect()
    }

    /// Worked out when a pass first draws a cloud.
    pub(super) fn cloud_points(&self) -> &CloudPoints {
        self.cloud_points.get_or_init(|| {
            let count = |instance: &Instance<'_>| instance.mesh().indices().len() as u64;
            let stride = self.settings.point_budget.map_or(1, |budget| {
                let clouds = self.scene.instances().filter(|&instance| CloudKind::of(instance, self).is_some());
                let excess = clouds.map(|cloud| count(&cloud)).sum::<u64>().div_ceil(budget.max(1).into());
                excess.next_power_of_two().min(POINTS_PER_TABLE.into()) as u32
            });
            let (request, mut visible) = (&self.request, HashMap::new());
            let is_culled =
                request.culling == Culling::All && request.raster.is_some_and(|raster| raster.has_level_points);
            for (kind, batches) in self.clouds().into_iter().filter(|_| is_culled) {
                let slots = batches.iter().flat_map(|batch| batch.slots.clone());
                let instances: Vec<_> = slots.clone().map(|slot| self.instance(slot)).collect();
                // A sparse cloud does not repay the work on every pixel.
                let pixels = request.view.viewport().size().element_product() as u64;
                if instances.iter().map(count).sum::<u64>() / u64::from(stride) > pixels / 16 {
                    visible.extend(slots.zip(visible_points(
                        &instances,
                        kind.footprint,
                        request,
                        kind.border(),
                        stride,
                    )));
                }
            }
            CloudPoints { stride, visible }
        })
    }
}
