//! What culling made of each object, as counts and as a model to look at.
//!
//! Drawing all of the city would undo the point, so the model has solid objects only near the camera, on a map of the rest.

use clipspace::glam::{DVec2, DVec3, Vec3Swizzles};
use clipspace::scene::Instance;
use clipspace::viewing::clip;
use clipspace::visibility::{Culler, Culling, Verdict};
use clipspace::{Material, Mesh, Node, Scene, Texture, View};
use egui::Color32;

use crate::demo::city;
use crate::viewer::theme;

const MAP_PIXELS: u32 = 1024;
/// Objects in view are solid up to this many metres from the camera, and others up to half of that.
const SOLID_REACH: f64 = 620.0;
/// Lower things are ground, and would hide the map.
const MIN_HEIGHT: f64 = 0.5;

pub struct Fate {
    pub name: &'static str,
    pub label: Color32,
    paint: Color32,
}

const fn fate(name: &'static str, label: u32, paint: u32) -> Fate {
    const fn color(hex: u32) -> Color32 {
        Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
    }
    Fate { name, label: color(label), paint: color(paint) }
}

/// In the order in which they are decided.
pub const FATES: [Fate; 4] = [
    fate("Outside the view volume", 0x9aa4b4, 0x4b5361),
    fate("Occluded", 0xffb84d, 0x94683a),
    fate("Facing away", 0xc79bff, 0xa46bff),
    fate("Drawn", 0x6fe39a, 0x3fe584),
];
const OUTSIDE: usize = 0;
const OCCLUDED: usize = 1;
const FACING_AWAY: usize = 2;
const DRAWN: usize = 3;

#[derive(Clone, Copy, Default, Debug, PartialEq)]
pub struct Tally {
    pub objects: u64,
    pub triangles: u64,
}

pub struct Summary {
    /// By fate. An object that shows some faces is drawn, though its other triangles face away.
    pub tallies: [Tally; 4],
    /// Which fates the model shows.
    pub shows: [bool; 4],
    culler: Culler,
    /// The fate of each instance, and what that was decided from.
    fates: Vec<u8>,
    taken_from: Option<(View, Culling)>,
    model: Option<(Scene, [bool; 4])>,
}

impl Default for Summary {
    fn default() -> Self {
        let (tallies, culler, fates) = Default::default();
        Self { tallies, shows: [true; 4], culler, fates, taken_from: None, model: None }
    }
}

impl Summary {
    /// Culls the scene as the renderer does, unless the view is the same as last time.
    pub fn take(&mut self, scene: &Scene, view: &View, culling: Culling) {
        if self.taken_from.replace((*view, culling)) == Some((*view, culling)) {
            return;
        }
        (self.tallies, self.model) = Default::default();
        self.fates.clear();
        for (instance, verdict) in self.culler.verdicts(scene, view, culling).0 {
            let triangles = instance.mesh().faces().len() as u64;
            let backs = if verdict == Verdict::Drawn { back_faces(instance, view) } else { 0 };
            let fate = match verdict {
                Verdict::Outside => OUTSIDE,
                Verdict::Occluded => OCCLUDED,
                Verdict::Drawn if backs < triangles => DRAWN,
                _ => FACING_AWAY,
            };
            self.fates.push(fate as u8);
            self.tallies[fate].objects += 1;
            self.tallies[fate].triangles += triangles - backs;
            self.tallies[FACING_AWAY].triangles += backs;
        }
    }

    /// The city in the colours of its fates.
    pub fn model(&mut self, city: &Scene) -> &Scene {
        self.model.take_if(|(_, shows)| *shows != self.shows);
        let eye = self.taken_from.map(|(view, _)| view.eye()).unwrap_or_default();
        &self.model.get_or_insert_with(|| (build(city, &self.fates, self.shows, eye), self.shows)).0
    }
}

/// The triangles that the GPU would drop.
fn back_faces(instance: Instance<'_>, view: &View) -> u64 {
    let (mesh, clip_from_object) = (instance.mesh(), view.clip_from_world() * instance.world_from_object());
    let corner =
        |index: u32| clip_from_object * (mesh.origin() + mesh.positions()[index as usize].as_dvec3()).extend(1.0);
    mesh.faces().iter().filter(|face| clip::is_back_face_in_clip_space(face.map(corner))).count() as u64
}

fn build(city: &Scene, fates: &[u8], shows: [bool; 4], eye: DVec3) -> Scene {
    let mut model = Scene::new();
    let paints = FATES.map(|fate| {
        model.add_material(Material::new(theme::in_scene(fate.paint)).with_roughness(1.0).with_double_sided(true))
    });
    let meshes: std::collections::HashMap<_, _> =
        city.meshes().map(|(id, mesh)| (id, model.add_mesh(mesh.clone()))).collect();
    let mut map = vec![[0x1d, 0x21, 0x28, 0xff]; (MAP_PIXELS * MAP_PIXELS) as usize];
    let pixel = |point: DVec3| {
        ((point.xz() / city::SIDE + 0.5) * f64::from(MAP_PIXELS))
            .clamp(DVec2::ZERO, DVec2::splat(f64::from(MAP_PIXELS - 1)))
            .as_uvec2()
    };
    _ = model.draw(|draw| {
        for (instance, fate) in city.instances().zip(fates.iter().map(|&fate| usize::from(fate))) {
            let bounds = instance.loose_bounds();
            if !shows[fate] || bounds.max.y < MIN_HEIGHT {
                continue;
            }
            let (low, high) = (pixel(bounds.min), pixel(bounds.max));
            for row in low.y..=high.y {
                map[(row * MAP_PIXELS + low.x) as usize..=(row * MAP_PIXELS + high.x) as usize]
                    .fill(FATES[fate].paint.to_array());
            }
            let reach = match fate {
                OUTSIDE => SOLID_REACH / 2.0,
                OCCLUDED => SOLID_REACH,
                _ => city::FAR,
            };
            if bounds.center().distance(eye) < reach {
                draw.load(instance.world_from_object());
                draw.mesh(meshes[&instance.part().mesh], paints[fate]);
            }
        }
    });
    if let Ok(map) = Texture::new(MAP_PIXELS, MAP_PIXELS, map.into_flattened()) {
        let mut material = Material::textured(map);
        material.unlit = true;
        _ = model.add_object(Node::new("map"), Mesh::plane(city::SIDE, city::SIDE), material);
    }
    model
}

#[cfg(test)]
mod tests {
    use clipspace::Viewport;

    use super::*;

    #[test]
    fn every_kind_of_culling_removes_some_of_the_city_and_nothing_is_lost() {
        let (scene, mut summary) = (city::scene(), Summary::default());
        summary.take(&scene, &scene.view(&city::camera(0.0), Viewport::new(980, 680)), Culling::All);
        assert!(summary.tallies.iter().all(|tally| tally.objects > 0), "{:?}", summary.tallies);
        assert_eq!(summary.tallies.iter().map(|tally| tally.triangles).sum::<u64>(), scene.triangle_count());
    }
}
