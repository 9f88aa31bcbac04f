//! The distance between two clicked points.

use clipspace::Scene;
use clipspace::glam::DVec3;
use clipspace::inspect::Hit;
use clipspace::widget::Shown;
use egui::Align2;

use crate::viewer::marks::Marks;
use crate::viewer::numbers::short;
use crate::viewer::theme;

/// A click within this many points of a corner of its triangle means that corner.
const SNAP: f32 = 9.0;

#[derive(Default)]
pub struct Measure {
    points: Vec<DVec3>,
}

impl Measure {
    /// Takes a click, and paints what is measured.
    pub fn follow(&mut self, marks: &Marks<'_>, shown: &Shown, scene: &Scene) {
        if let Some(hit) = &shown.picked {
            if self.points.len() == 2 {
                self.points.clear();
            }
            self.points.push(nearest_corner(scene, shown, hit).unwrap_or(hit.point));
        }
        let advice = match self.points[..] {
            [from, to] => {
                let [x, y, z] = (to - from).abs().to_array().map(short);
                marks.line([from, to], 2.0, theme::AMBER);
                marks.label(from.midpoint(to), &short(from.distance(to)), theme::AMBER);
                format!("Distance {}     Δx {x}    Δy {y}    Δz {z}", short(from.distance(to)))
            }
            [_] => "Click the second point.".into(),
            _ => "Click two points to measure between them. A click near a vertex snaps to it.".into(),
        };
        self.points.iter().for_each(|&point| marks.dot(point, theme::AMBER));
        marks.caption(Align2::CENTER_TOP, &advice, theme::AMBER);
    }
}

fn nearest_corner(scene: &Scene, shown: &Shown, hit: &Hit) -> Option<DVec3> {
    let instance = scene.instances_under(hit.node?).ok()?.find(|instance| instance.part() == hit.part)?;
    let (mesh, clicked) = (instance.mesh(), shown.project(hit.point)?);
    let (indices, positions) =
        (mesh.indices().chunks(mesh.topology().corners()).nth(hit.triangle? as usize)?, instance.world_positions());
    let corners = indices.iter().map(|&index| positions[index as usize]);
    let distances = corners.filter_map(|corner| Some((corner, shown.project(corner)?.distance(clicked))));
    distances.filter(|(_, distance)| *distance <= SNAP).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(corner, _)| corner)
}
