//! A flanged bearing housing, as a CAD program would export it: a closed solid in millimetres, with z up.

use std::f32::consts::TAU;

use clipspace::glam::{Vec2, Vec3};

/// A closed outline at one height. It runs anticlockwise when seen from above.
type Outline = Vec<Vec3>;

const PLATE_TOP: f32 = 12.0;
/// The middles of the bolt holes and of the plate's round corners, anticlockwise.
const BOLTS: [Vec2; 4] =
    [Vec2::new(34.0, 34.0), Vec2::new(-34.0, 34.0), Vec2::new(-34.0, -34.0), Vec2::new(34.0, -34.0)];

fn circle(center: Vec2, segments: u32, (radius, z): (f32, f32)) -> Outline {
    (0..segments).map(|at| (center + Vec2::from_angle(TAU * at as f32 / segments as f32) * radius).extend(z)).collect()
}

fn rounded_square((radius, z): (f32, f32)) -> Outline {
    const STEPS: u32 = 8;
    let point = move |corner: u32, step: u32| {
        let direction = Vec2::from_angle(TAU * (corner * STEPS + step) as f32 / (4 * STEPS) as f32);
        (BOLTS[corner as usize] + direction * radius).extend(z)
    };
    (0..4).flat_map(|corner| (0..=STEPS).map(move |step| point(corner, step))).collect()
}

#[derive(Default)]
struct Solid(Vec<[Vec3; 3]>);

impl Solid {
    /// Joins outlines that go up an outer wall, or down an inner one. Returns the first and the last.
    fn wall(&mut self, outlines: impl IntoIterator<Item = Outline>) -> [Outline; 2] {
        let outlines: Vec<Outline> = outlines.into_iter().collect();
        for [from, to] in outlines.array_windows() {
            for (at, next) in (0..from.len()).map(|at| (at, (at + 1) % from.len())) {
                self.0.extend([[from[at], from[next], to[next]], [from[at], to[next], to[at]]]);
            }
        }
        [outlines[0].clone(), outlines[outlines.len() - 1].clone()]
    }

    /// Fills the first outline, but for the others, with a level face.
    fn face(&mut self, outlines: &[Outline], normal: Vec3) {
        let holes: Vec<u32> = (1..outlines.len()).map(|hole| outlines[..hole].concat().len() as u32).collect();
        let (points, mut corners) = (outlines.concat(), Vec::new());
        earcut::Earcut::new().earcut(
            points.iter().map(|point| [point.x, point.y].map(f64::from)),
            &holes,
            &mut corners,
        );
        for triangle in corners.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|corner| points[corner as usize]);
            self.0.push(if (b - a).cross(c - a).dot(normal) > 0.0 { [a, b, c] } else { [a, c, b] });
        }
    }
}

fn housing() -> Solid {
    let mut solid = Solid::default();
    let [bottom, top] =
        solid.wall([(11.0, 0.0), (12.0, 1.0), (12.0, PLATE_TOP - 1.0), (11.0, PLATE_TOP)].map(rounded_square));
    let (mut bottom, mut top) = (vec![bottom], vec![top]);

    // Up the fillet and the boss, and down through the bearing's seat, its circlip groove and the shaft's hole.
    let fillet =
        (0..=4).map(|step| Vec2::new(34.0, PLATE_TOP + 4.0) - Vec2::from_angle(TAU * (4 - step) as f32 / 16.0) * 4.0);
    let boss = [(30.0, 40.0), (28.0, 42.0), (22.0, 42.0), (21.0, 41.0), (21.0, 37.0), (23.0, 37.0), (23.0, 34.5)];
    let bore = [(21.0, 34.5), (21.0, 18.0), (14.0, 18.0), (14.0, 5.0), (17.0, 5.0), (17.0, 0.0)];
    let profile = fillet.map(Into::into).chain(boss).chain(bore);
    let mut ends = vec![solid.wall(profile.map(|point| circle(Vec2::ZERO, 64, point)))];

    let counterbore = [(7.5, PLATE_TOP), (7.5, 7.0), (4.5, 7.0), (4.5, 0.0)];
    ends.extend(BOLTS.map(|bolt| solid.wall(counterbore.map(|point| circle(bolt, 32, point)))));
    for [upper, lower] in ends {
        top.push(upper);
        bottom.push(lower);
    }
    solid.face(&top, Vec3::Z);
    solid.face(&bottom, Vec3::NEG_Z);
    solid
}

/// The part as a binary STL file.
pub fn stl() -> Vec<u8> {
    let Solid(triangles) = housing();
    let mut bytes = format!("{:80}", "A flanged bearing housing, in millimetres").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for [a, b, c] in triangles {
        let normal = (b - a).cross(c - a).normalize_or_zero();
        bytes.extend([normal, a, b, c].iter().flat_map(Vec3::to_array).flat_map(f32::to_le_bytes));
        bytes.extend([0; 2]);
    }
    bytes
}
