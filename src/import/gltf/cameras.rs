//! The document's cameras.

use glam::DMat4;

use super::Gltf;
use super::document::{Orthographic, Perspective};
use super::hierarchy::Hierarchy;
use super::nodes::Placed;
use crate::import::error::Fault;
use crate::scene::{Node, Scene};
use crate::viewing::{Camera, Lens, ViewingError};

impl Gltf<'_> {
    /// The scene's cameras get the document's indices. One that no node carries stands at the origin if a later one
    /// needs its index kept, and further nodes that carry a camera come last.
    pub(super) fn add_cameras(&self, hierarchy: &Hierarchy, placed: &Placed, scene: &mut Scene) -> Result<(), Fault> {
        let mut carriers = vec![Vec::new(); self.document.cameras.len()];
        for index in hierarchy.nodes() {
            if let Some(camera) = self.document.nodes[index].camera.0 {
                carriers[camera].extend(placed.copies(index));
            }
        }
        carriers.truncate(carriers.iter().rposition(|nodes| !nodes.is_empty()).map_or(0, |last| last + 1));
        let cameras: Vec<Camera> = (0..carriers.len()).map(|index| self.camera(index)).collect();
        for ((nodes, &camera), source) in carriers.iter().zip(&cameras).zip(&self.document.cameras) {
            let spare = || scene.add(Node::new(source.name.clone().unwrap_or_default()));
            let node = nodes.first().copied().map_or_else(spare, Ok)?;
            scene.set_camera(node, camera)?;
        }
        for (nodes, camera) in carriers.iter().zip(cameras) {
            nodes.iter().skip(1).try_for_each(|&node| scene.set_camera(node, camera))?;
        }
        Ok(())
    }

    /// In a picture of another shape than its own, a camera is neither stretched nor cropped.
    fn camera(&self, index: usize) -> Camera {
        let source = &self.document.cameras[index];
        let (lens, near, far) = match source.orthographic.filter(|_| source.kind != "perspective") {
            Some(Orthographic { xmag, ymag, znear, zfar }) => match [xmag, ymag].map(|half| 2.0 * half.abs()) {
                [width, height] if width == height => (Lens::OrthographicFit { extent: width }, znear, zfar),
                [width, height] => (Lens::OrthographicFrame { width, height }, znear, zfar),
            },
            None => {
                let Perspective { yfov: fovy, aspect_ratio, znear, zfar } = source.perspective.unwrap_or_default();
                // Some exporters write 0 for a camera that has no shape of its own.
                let aspect = aspect_ratio.filter(|&aspect| aspect > 0.0);
                let lens = aspect.map_or(Lens::Perspective { fovy }, |aspect| Lens::PerspectiveFrame { fovy, aspect });
                (lens, znear, zfar.or(Some(f64::INFINITY)))
            }
        };
        let warn = |error: &ViewingError| {
            self.context.warn(format_args!("cameras[{index}] gets a default in place of a bad value: {error}"));
        };
        let at_node = Camera::from_pose(DMat4::IDENTITY).unwrap_or_default();
        let camera = at_node.with_lens(lens).inspect_err(warn).unwrap_or(at_node);
        camera.with_range(near, far).inspect_err(warn).unwrap_or(camera)
    }
}
