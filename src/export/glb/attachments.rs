//! Lights and cameras.

use std::f32::consts::FRAC_PI_2;

use glam::{DMat4, DVec3};
use serde_json::{Value, json};

use super::materials::number;
use super::nodes::{Nodes, placed};
use super::{Document, at, named};
use crate::scene::{Light, LightKind, NodeId, Scene, SceneError};
use crate::viewing::{Camera, Lens, Viewport};

pub(super) const LIGHTS: &str = "extensions/KHR_lights_punctual/lights";

fn light_json(light: Light) -> Value {
    // A colour there is at most 1.
    let excess = light.color.rgb().max_element().max(1.0);
    let color = (light.color.rgb() / excess).to_array().map(|channel| number(channel.max(0.0)));
    let mut json = json!({"color": color, "intensity": number((light.intensity * excess).max(0.0))});
    json["type"] = match light.kind {
        LightKind::Directional => "directional",
        LightKind::Point => "point",
        LightKind::Spot { inner, outer } => {
            let outer = if outer > 1e-4 { outer.min(FRAC_PI_2.next_down()) } else { 1e-4 };
            let inner = inner.max(0.0).min(outer * (1.0 - 1e-6));
            json["spot"] = json!({"innerConeAngle": number(inner), "outerConeAngle": number(outer)});
            "spot"
        }
    }
    .into();
    if let Some(range) = light.range.filter(|&range| range > 0.0 && light.kind != LightKind::Directional) {
        json["range"] = number(range);
    }
    json
}

/// The width and height that a lens shows, one unit away if it is a perspective one, and whether glTF can say all of it.
fn frame(lens: Lens) -> ([f64; 2], bool) {
    match lens {
        Lens::PerspectiveFrame { fovy, aspect } => ([aspect, 1.0].map(|side| 2.0 * side * (fovy / 2.0).tan()), true),
        Lens::OrthographicFrame { width, height } => ([width, height], true),
        // The principal point is taken to be the picture's middle.
        Lens::Pinhole { fx, fy, cx, cy } => {
            ([(2.0 * cx + 1.0) / fx, (2.0 * cy + 1.0) / fy].map(|it| it.abs().max(1e-6)), false)
        }
        _ => {
            let matrix = lens.clip_from_eye(Viewport::new(1, 1), 1.0, 2.0);
            let is_centred = [matrix.z_axis, matrix.w_axis].iter().all(|axis| axis.x == 0.0 && axis.y == 0.0);
            let is_upright = matrix.x_axis.x > 0.0 && matrix.y_axis.y > 0.0;
            (
                [matrix.x_axis.x, matrix.y_axis.y].map(|zoom| 2.0 / zoom.abs().max(1e-6)),
                is_centred && is_upright && !matches!(lens, Lens::Curved(_)),
            )
        }
    }
}

impl Document {
    pub(super) fn add_attachments(&mut self, scene: &Scene, nodes: &mut Nodes) -> Result<(), SceneError> {
        for node in scene.nodes() {
            let Some(light) = scene.light(node)? else { continue };
            let index = self.add(LIGHTS, light_json(light));
            *at(self.item("nodes", nodes.index(node)), "extensions/KHR_lights_punctual/light") = index.into();
            nodes.lights.insert(node, index);
        }
        for node in scene.cameras() {
            let Some(camera) = scene.local_camera(node)? else { continue };
            let (json, pose) = self.camera(scene, node, camera)?;
            let holder = match pose == DMat4::IDENTITY {
                true => nodes.index(node),
                false => {
                    let (_, rotation, translation) = pose.to_scale_rotation_translation();
                    self.add_child(
                        nodes.index(node),
                        placed(named(scene.name(node)?), translation, rotation, DVec3::ONE),
                    )
                }
            };
            let index = self.add("cameras", json);
            self.item("nodes", holder)["camera"] = index.into();
            nodes.cameras.insert(node, index);
        }
        Ok(())
    }

    /// A camera, and its pose relative to its node.
    fn camera(&mut self, scene: &Scene, node: NodeId, camera: Camera) -> Result<(Value, DMat4), SceneError> {
        let (lens, mut pose, mut json) = (camera.lens(), camera.world_from_eye(), named(scene.name(node)?));
        let ([width, height], is_whole) = frame(lens);
        if !is_whole {
            self.warn(format_args!(
                "the camera '{}' gets a centred lens without distortion, the only kind that glTF has",
                scene.path(node)?
            ));
        }
        // glTF has no fitted distances, so they are fixed, with room for things to move.
        let (fitted_near, fitted_far) = scene.camera(node).unwrap_or(camera).range(scene.loose_bounds());
        if lens.is_orthographic() {
            let near = camera.near().unwrap_or(fitted_near.min(0.0));
            let far = camera.far().unwrap_or(2.0 * fitted_far - near);
            // Nor can it see behind the eye, so the eye steps back.
            let back = (-near).max(0.0);
            pose *= DMat4::from_translation(DVec3::Z * back);
            json["type"] = "orthographic".into();
            json["orthographic"] =
                json!({"xmag": width / 2.0, "ymag": height / 2.0, "znear": near + back, "zfar": far + back});
        } else {
            let mut perspective = match lens {
                Lens::Perspective { fovy } => json!({"yfov": fovy}),
                Lens::PerspectiveFrame { fovy, aspect } => json!({"yfov": fovy, "aspectRatio": aspect}),
                _ => json!({"yfov": 2.0 * (height / 2.0).atan(), "aspectRatio": width / height}),
            };
            perspective["znear"] = camera.near().unwrap_or(fitted_near / 10.0).into();
            if let Some(far) = camera.far().filter(|far| far.is_finite()) {
                perspective["zfar"] = far.into();
            }
            (json["type"], json["perspective"]) = ("perspective".into(), perspective);
        }
        Ok((json, pose))
    }
}
