//! The pixels that some instances would cover if nothing stood in front of them, and where the rest was lost.

use glam::{DMat4, DVec2, DVec3, DVec4, Vec3};

use super::section_cap;
use crate::scene::{Instance, Mesh, Topology};
use crate::viewing::{Aabb, Plane, View, clip};
use crate::visibility::BackFaces;

/// The most pixels of one cube face that are carried through a curved lens.
const MAX_PIXELS_OF_FACE: usize = 1 << 18;

/// A row, and the first and last of some columns in it.
type Span = (i32, i32, i32);

#[derive(Default)]
pub(super) struct Coverage {
    back_faces: BackFaces,
    /// Whether any primitive enters the view volume.
    pub(super) enters_view: bool,
    /// Whether the clip planes keep some of that.
    pub(super) is_kept: bool,
    /// The pixel coordinates of what is left of that without the back faces.
    pub(super) extent: Aabb,
    spans: Vec<Span>,
    /// The number of spans after they were last merged.
    merged: usize,
}

impl Coverage {
    pub(super) fn of(
        instances: &[Instance<'_>],
        view: &View,
        clip_planes: &[Plane],
        caps: bool,
        back_faces: BackFaces,
    ) -> Self {
        let mut all = Self { back_faces, ..Self::default() };
        let Some(faces) = view.cube_faces() else {
            instances.iter().for_each(|&instance| all.add(instance, view, clip_planes, caps));
            return all;
        };
        // Through a curved lens, what each face of a cube shows is carried into the picture.
        for face in faces {
            let part = Self::of(instances, &face, clip_planes, caps, back_faces);
            let in_picture = |pixel: DVec2| {
                view.project(face.unproject(pixel, 1.0)).filter(|seen| view.viewport().contains(seen.truncate()))
            };
            let corners = part.extent.corners().into_iter().filter(|_| !part.extent.is_empty());
            let corners: Vec<DVec3> = corners.filter_map(|corner| in_picture(corner.truncate())).collect();
            let (is_cut, faces_away) = (part.enters_view && !part.is_kept, part.is_kept && part.extent.is_empty());
            let centres =
                part.pixels().take(MAX_PIXELS_OF_FACE).filter_map(|pixel| in_picture(pixel.map(f64::from).into()));
            for seen in corners.into_iter().chain(centres) {
                let pixel = seen.round().as_ivec3();
                all.extent = all.extent.including(seen.with_z(0.0));
                all.spans.push((pixel.y, pixel.x, pixel.x));
            }
            all.is_kept |= faces_away || !all.extent.is_empty();
            all.enters_view |= is_cut || all.is_kept;
        }
        all
    }

    fn add(&mut self, instance: Instance<'_>, view: &View, clip_planes: &[Plane], caps: bool) {
        self.add_mesh(instance, instance.mesh(), &instance.positions(), view, clip_planes);
        if let Some(cap) = caps.then(|| section_cap(instance, clip_planes)).flatten() {
            self.add_mesh(instance, &cap, cap.positions(), view, &[]);
        }
    }

    fn add_mesh(
        &mut self,
        instance: Instance<'_>,
        mesh: &Mesh,
        positions: &[Vec3],
        view: &View,
        clip_planes: &[Plane],
    ) {
        let (world_from_positions, pixel_from_ndc) =
            (instance.world_from_positions(), view.viewport().pixel_from_ndc());
        let in_world_and_clip = |position: &Vec3| {
            let world = world_from_positions.transform_point3(position.as_dvec3());
            (world, view.clip_from_eye() * (view.eye_from_world() * world.extend(1.0)))
        };
        let vertices: Vec<(DVec3, DVec4)> = positions.iter().map(in_world_and_clip).collect();
        let (is_mirrored, is_double_sided) = (instance.is_mirrored(), self.back_faces.are_drawn(instance.material()));
        for primitive in mesh.indices().chunks(mesh.topology().corners()) {
            // A line or a point is a triangle with a repeated corner.
            let corners = [0, 1, 2].map(|k| vertices[primitive[k.min(primitive.len() - 1)] as usize]);
            let [a, b, c] = corners.map(|corner| corner.1);
            self.enters_view = self.enters_view || !clip::polygon(&[a, b, c], &clip::VIEW_VOLUME).is_empty();
            let kept: Vec<DVec4> = clip::polygon(&corners, clip_planes).iter().map(|corner| corner.1).collect();
            let kept = clip::polygon(&kept, &clip::VIEW_VOLUME);
            if kept.is_empty() {
                continue;
            }
            self.is_kept = true;
            let (front, back) = if is_mirrored { ([a, c, b], [a, b, c]) } else { ([a, b, c], [a, c, b]) };
            let faces_away = clip::is_back_face_in_clip_space(front) && !clip::is_back_face_in_clip_space(back);
            match mesh.topology() {
                Topology::Triangles if faces_away && !is_double_sided => {}
                Topology::Triangles => self.rasterise(&kept, pixel_from_ndc, 0.0),
                Topology::Lines | Topology::Points => self.rasterise(&kept, pixel_from_ndc, 0.5),
            }
        }
    }

    /// Adds the pixels whose centres lie in a convex polygon, or within `margin` of it.
    fn rasterise(&mut self, corners: &[DVec4], pixel_from_ndc: DMat4, margin: f64) {
        let on_screen = |corner: &DVec4| (pixel_from_ndc * *corner).truncate().truncate() / corner.w;
        let corners: Vec<DVec2> = corners.iter().map(on_screen).collect();
        let bounds = Aabb::from_points(corners.iter().map(|corner| corner.extend(0.0)));
        self.extent = self.extent.union(bounds);
        for row in (bounds.min.y - margin).ceil() as i32..=(bounds.max.y + margin).floor() as i32 {
            let band = [DVec4::Y.with_w(margin - f64::from(row)), DVec4::NEG_Y.with_w(margin + 1e-9 + f64::from(row))];
            let edges = (0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]]);
            let columns = edges.filter_map(|edge| clip::segment(edge, &band)).flatten().map(|end| end.x);
            let (left, right) = columns.fold((f64::MAX, f64::MIN), |(left, right), x| (left.min(x), right.max(x)));
            let (first, last) = ((left - margin).ceil() as i32, (right + margin).floor() as i32);
            self.spans.extend((first <= last).then_some((row, first, last)));
        }
        if self.spans.len() > 2 * self.merged + 100_000 {
            self.merge();
        }
    }

    fn merge(&mut self) {
        self.spans.sort_unstable();
        self.spans.dedup_by(|next, span| {
            let joins = next.0 == span.0 && next.1 <= span.2.saturating_add(1);
            span.2 = if joins { span.2.max(next.2) } else { span.2 };
            joins
        });
        self.merged = self.spans.len();
    }

    /// Each covered pixel once, in an order whose every beginning is spread evenly over them all.
    pub(super) fn pixels(mut self) -> impl Iterator<Item = [i32; 2]> {
        self.merge();
        let running_total = |total: &mut u64, &(_, first, last): &Span| {
            *total += u64::from(last.abs_diff(first)) + 1;
            Some(*total)
        };
        let ends: Vec<u64> = self.spans.iter().scan(0, running_total).collect();
        let count = ends.last().copied().unwrap_or(0);
        // An odd step visits every number below a power of two, and one near the golden ratio spreads them best.
        let period = count.next_power_of_two();
        let step = (period as f64 * 0.618_034) as u64 | 1;
        let order = (0..period).map(move |k| (count / 2).wrapping_add(k.wrapping_mul(step)) % period);
        order.filter(move |&index| index < count).map(move |index| {
            let span = ends.partition_point(|&end| end <= index);
            let (row, _, last) = self.spans[span];
            [last - (ends[span] - 1 - index) as i32, row]
        })
    }
}
