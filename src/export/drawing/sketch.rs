//! The pipeline on the CPU: from a scene to lines and triangles in the picture, before anything is hidden.

use glam::{DMat3, DMat4, DVec3, DVec4, Vec3};

use super::crossings::{self, Face};
use super::edges::{self, Edge};
use super::hiding::{Corner, Line, Occluder};
use super::{DrawingStyle, Edges, HiddenLines};
use crate::inspect::{cut_across, section_cap};
use crate::scene::adjacency::Welding;
use crate::scene::{AlphaMode, Instance, Scene, Topology};
use crate::viewing::{Aabb, Containment, Plane, View, clip};

#[derive(Default)]
pub(super) struct Sketch {
    pub(super) lines: Vec<Line>,
    pub(super) occluders: Vec<Occluder>,
    /// Every triangle, until their crossings have been found.
    faces: Vec<Face>,
}

impl Sketch {
    pub(super) fn new(scene: &Scene, view: &View, style: &DrawingStyle) -> Self {
        let (mut sketch, frustum) = (Self::default(), view.frustum());
        let in_eye_space = |plane: &Plane| plane.transformed(view.eye_from_world()).ok();
        let planes: Vec<Plane> = style.clip_planes.iter().filter_map(in_eye_space).collect();
        let eye = view.eye_from_clip() * DVec4::NEG_Z;
        let with_pen = |sketch: &mut Self, instance: Instance<'_>, tolerance: f64, draw: &dyn Fn(Pen<'_>)| {
            let eye_from_positions = view.eye_from_world() * DMat4::from(instance.world_from_positions());
            draw(Pen { sketch, view, style, planes: &planes, eye, instance, eye_from_positions, tolerance });
        };
        for instance in scene.instances().filter(|one| frustum.test_box(one.loose_bounds()) != Containment::Outside) {
            with_pen(&mut sketch, instance, 0.0, &|pen| pen.draw());
        }
        let (faces, world_from_eye) = (std::mem::take(&mut sketch.faces), DMat3::from_mat4(view.world_from_eye()));
        for crossing in crossings::find(&faces, world_from_eye, style.crease_angle.cos()) {
            let instance = scene.instance(crossing.instance);
            with_pen(&mut sketch, instance, crossing.tolerance, &|mut pen| pen.edge(crossing.ends, crossing.is_culled));
        }
        sketch
    }
}

/// Adds one instance to a sketch. Its points and planes are in eye space.
struct Pen<'a> {
    sketch: &'a mut Sketch,
    view: &'a View,
    style: &'a DrawingStyle,
    planes: &'a [Plane],
    /// The homogeneous point at which the lines of sight meet.
    eye: DVec4,
    instance: Instance<'a>,
    eye_from_positions: DMat4,
    /// How far the rounding of the mesh's numbers may have moved a vertex.
    tolerance: f64,
}

impl Pen<'_> {
    fn draw(mut self) {
        struct AtRest(Vec<Edge>);
        let (mesh, positions) = (self.instance.mesh(), self.instance.positions());
        let stretch = (0..3).map(|axis| self.eye_from_positions.col(axis).length()).fold(0.0, f64::max);
        if mesh.topology() != Topology::Triangles {
            self.tolerance = Welding::tolerance_within(mesh.local_bounds()) * stretch;
            let seen = self.in_eye_space(&positions);
            for ends in mesh.indices().chunks(mesh.topology().corners()) {
                self.edge([ends[0], ends[ends.len() - 1]].map(|end| seen[end as usize]), false);
            }
            return;
        }
        let posed = self.instance.pose().map(|_| {
            let welding = Welding::new(&positions, Aabb::from_points(positions.iter().copied()));
            (edges::list(mesh.faces(), &positions, &welding), welding)
        });
        let (edges, welding) = match &posed {
            Some((edges, welding)) => (edges, welding),
            None => (
                &mesh.derived(|| AtRest(edges::list(mesh.faces(), &positions, Welding::of(mesh)))).0,
                Welding::of(mesh),
            ),
        };
        self.tolerance = welding.tolerance * stretch;
        let seen = self.in_eye_space(&positions);
        self.edges(edges, &seen);
        let (planes, material) = (self.loosened_planes(), self.instance.material());
        let is_see_through = material.alpha_mode == AlphaMode::Blend && material.base_color.a < 1.0;
        for face in mesh.faces().iter().filter_map(|&face| welding.corners(face)) {
            let corners = face.map(|corner| seen[corner as usize]);
            let (instance, tolerance, is_culled) =
                (self.instance.index, self.tolerance as f32, self.drawn_plane(corners).is_none());
            self.sketch.faces.push(Face { corners, instance, tolerance, is_culled });
            if !is_see_through {
                self.occluder(corners, &planes);
            }
            for &plane in self.planes {
                cut_across(corners, plane, self.tolerance).into_iter().for_each(|cut| self.edge(cut, false));
            }
        }
        if let Some(cap) = self.style.caps.then(|| section_cap(self.instance, &self.style.clip_planes)).flatten() {
            let seen = self.in_eye_space(cap.positions());
            cap.faces().iter().for_each(|face| self.cap(face.map(|corner| seen[corner as usize])));
        }
    }

    fn in_eye_space(&self, positions: &[Vec3]) -> Vec<DVec3> {
        positions.iter().map(|position| self.eye_from_positions.transform_point3(position.as_dvec3())).collect()
    }

    /// The clip planes, moved out so that they keep what lies in them.
    fn loosened_planes(&self) -> Vec<DVec4> {
        self.planes.iter().map(|plane| plane.coefficients() + DVec4::W * (2.0 * self.tolerance)).collect()
    }

    /// Which of counter-clockwise and clockwise, as the eye sees them in space, the renderer draws.
    fn drawn_sides(&self) -> [bool; 2] {
        let is_swapped = self.instance.is_mirrored() != self.view.is_mirrored();
        [!is_swapped, is_swapped].map(|is_front| is_front || self.style.back_faces.are_drawn(self.instance.material()))
    }

    fn edges(&mut self, edges: &[Edge], seen: &[DVec3]) {
        // The margin keeps the edges of a regular prism alike when their angle is the very limit.
        let (drawn, crease_cosine) = (self.drawn_sides(), (self.style.crease_angle + 1e-4).cos());
        for edge in edges {
            let seen_as = edge.appearance(seen, self.eye, crease_cosine);
            if seen_as.is_outline || self.style.edges == Edges::All {
                let is_culled = !(0..2).any(|side| drawn[side] && seen_as.shows_side[side]);
                self.edge(edge.ends.map(|end| seen[end as usize]), is_culled);
            }
        }
    }

    fn in_clip_space(&self, point: DVec3) -> (DVec4, DVec3) {
        (self.view.clip_from_eye() * point.extend(1.0), point)
    }

    fn corner(&self, (clip, eye): (DVec4, DVec3)) -> Corner {
        let pixel = self.view.viewport().pixel_from_ndc().transform_point3(clip.truncate() / clip.w);
        Corner { pixel, eye: eye.extend(1.0) / clip.w }
    }

    fn line(&self, ends: [Corner; 2]) -> Line {
        Line { node: self.instance.node(), ends, tolerance: self.tolerance, is_culled: false, is_hatch: false }
    }

    fn edge(&mut self, ends: [DVec3; 2], is_culled: bool) {
        let kept = clip::segment(ends, &self.loosened_planes());
        let Some(kept) =
            kept.and_then(|ends| clip::segment(ends.map(|end| self.in_clip_space(end)), &clip::VIEW_VOLUME))
        else {
            return;
        };
        let [a, b] = kept.map(|end| self.corner(end));
        // Only a point of a point cloud is drawn as a dot, and not an edge that is seen end-on.
        let is_wanted = a.pixel.truncate() != b.pixel.truncate() || self.instance.mesh().topology() == Topology::Points;
        if is_wanted && a.pixel.is_finite() && b.pixel.is_finite() {
            self.sketch.lines.push(Line { is_culled, ..self.line([a, b]) });
        }
    }

    /// A triangle's plane with the eye inside, if the renderer draws that side of it.
    fn drawn_plane(&self, triangle: [DVec3; 3]) -> Option<Plane> {
        let plane = Plane::from_points(triangle).ok()?;
        let is_clockwise = plane.coefficients().dot(self.eye) < 0.0;
        self.drawn_sides()[usize::from(is_clockwise)].then(|| if is_clockwise { plane.flipped() } else { plane })
    }

    /// What the planes and the view volume leave of a triangle, and its [`Pen::drawn_plane`].
    fn drawn_part(&self, [a, b, c]: [DVec3; 3], planes: &[DVec4]) -> Option<(Vec<Corner>, Plane)> {
        let plane = self.drawn_plane([a, b, c])?;
        let kept: Vec<_> = clip::polygon(&[a, b, c], planes).into_iter().map(|at| self.in_clip_space(at)).collect();
        let corners = clip::polygon(&kept, &clip::VIEW_VOLUME).into_iter().map(|at| self.corner(at)).collect();
        Some((corners, plane))
    }

    fn occluder(&mut self, triangle: [DVec3; 3], planes: &[DVec4]) {
        let can_hide = self.style.hidden != HiddenLines::Shown;
        let Some((corners, plane)) = can_hide.then(|| self.drawn_part(triangle, planes)).flatten() else { return };
        let fan = (2..corners.len()).map(|k| [corners[0].pixel, corners[k - 1].pixel, corners[k].pixel]);
        self.sketch.occluders.extend(fan.filter_map(|corners| Occluder::new(corners, plane, self.tolerance)));
    }

    fn cap(&mut self, triangle: [DVec3; 3]) {
        self.occluder(triangle, &[]);
        for ends in [0, 1, 2].map(|k| [triangle[k], triangle[(k + 1) % 3]]) {
            let holds_edge = |plane: &&Plane| ends.iter().all(|&end| plane.distance(end).abs() <= self.tolerance);
            let mut normals = self.planes.iter().filter(holds_edge).map(Plane::normal);
            if normals.next().is_some_and(|first| normals.any(|other| first.cross(other).length() > 1e-6)) {
                self.edge(ends, false);
            }
        }
        if let (Some(spacing), Some((corners, _))) = (self.style.hatch_spacing, self.drawn_part(triangle, &[])) {
            self.hatch(&corners, spacing.max(1.0));
        }
    }

    /// Rules a convex polygon at 45°. Nodes with neighbouring numbers lean opposite ways, which tells parts apart.
    fn hatch(&mut self, corners: &[Corner], spacing: f64) {
        let lean = if self.instance.node().is_some_and(|node| node.number() % 2 == 0) { -1.0 } else { 1.0 };
        let rank = |corner: &Corner| (corner.pixel.x * lean + corner.pixel.y) / (spacing * 2f64.sqrt());
        let (least, greatest) = corners.iter().map(rank).fold((f64::MAX, f64::MIN), |(a, b), r| (a.min(r), b.max(r)));
        for rule in (least.ceil() as i64..=greatest.floor() as i64).map(|rule| rule as f64) {
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            let crossed = sides.filter(|(a, b)| (rank(a) < rule) != (rank(b) < rule));
            let mut crossings = crossed.map(|(a, b)| a.lerp(b, (rule - rank(a)) / (rank(b) - rank(a))));
            if let Some(ends) = crossings.next().zip(crossings.next()).filter(|(a, b)| a.pixel != b.pixel) {
                self.sketch.lines.push(Line { is_hatch: true, ..self.line(ends.into()) });
            }
        }
    }
}
