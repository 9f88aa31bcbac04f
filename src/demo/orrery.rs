//! A brass model of a sun, three planets and a moon.

use std::f64::consts::FRAC_PI_2;

use clipspace::scene::Part;
use clipspace::viewing::transform;
use clipspace::{Color, Material, Mesh, Scene};

use super::rig::Step::{RotateY, RotateZ, Translate};
use super::rig::{Link, part};
use super::shapes::{Detail, moved};
use super::textures;

/// The height of the planets above the floor.
const ECLIPTIC: f64 = 1.15;
/// Each planet's distance from the sun, and how far below it its crank runs.
const ORBITS: [(f64, f64); 3] = [(0.46, 0.42), (0.86, 0.56), (1.38, 0.7)];
const MOON_ORBIT: (f64, f64) = (0.25, 0.26);

/// The meshes of each link.
pub struct Orrery {
    stand: Vec<Part>,
    inner: Vec<Part>,
    crank: Vec<Part>,
    earth: Vec<Part>,
    moon: Vec<Part>,
    outer: Vec<Part>,
}

impl Orrery {
    pub fn new(scene: &mut Scene) -> Self {
        let sun = Material::new(Color::hex(0xffb63d)).with_emissive(Color::linear(0.9, 0.42, 0.04));
        let [brass, wood, sun, rust, globe, chalk, sand] = [
            Material::metal(Color::hex(0xe8c078), 0.3).with_name("brass"),
            textures::wood(),
            sun.with_name("sun"),
            Material::new(Color::hex(0xc4533a)).with_name("rust"),
            textures::globe(),
            Material::new(Color::hex(0xe4e4e0)).with_name("chalk"),
            Material::new(Color::hex(0xe3c996)).with_name("sand"),
        ]
        .map(|material| scene.add_material(material));
        let (fine, small) = (Detail::FINE, Detail { around: 24, bevel: 0 });
        let rod = |length| Mesh::cylinder(0.016, length, 8);
        // A crank is modelled from its planet, back to the axle that it turns on.
        let crank = |scene: &mut Scene, (reach, drop): (f64, f64)| {
            vec![
                part(scene, rod(drop), brass, [0.0, -drop / 2.0, 0.0]),
                part(scene, Mesh::sphere(0.03, 10), brass, [0.0, -drop, 0.0]),
                part(scene, moved(rod(reach), transform::rotate_z(FRAC_PI_2)), brass, [-reach / 2.0, -drop, 0.0]),
                part(scene, Mesh::cylinder(reach.min(0.5) * 0.16, 0.06, 16), brass, [-reach, -drop, 0.0]),
            ]
        };
        let [mut inner, middle, mut outer] = ORBITS.map(|orbit| crank(scene, orbit));
        let mut moon = crank(scene, MOON_ORBIT);
        let rings = moved(Mesh::tube(0.33, 0.23, 0.008, 32), transform::rotate([1.0, 0.0, 0.6], 0.45));
        let mut at = |mesh, material, y: f64| part(scene, mesh, material, [0.0, y, 0.0]);
        inner.push(at(small.ball(0.085), rust, 0.0));
        moon.push(at(small.ball(0.05), chalk, 0.0));
        outer.extend([at(small.ball(0.17), sand, 0.0), at(rings, sand, 0.0)]);
        Self {
            stand: vec![
                at(fine.puck(0.5, 0.14, 0.05), wood, 0.07),
                at(small.puck(0.2, 0.06, 0.0), brass, 0.17),
                at(Mesh::cylinder(0.035, 0.8, 12), brass, 0.6),
                at(fine.ball(0.26), sun, ECLIPTIC),
            ],
            earth: vec![at(small.ball(0.145), globe, 0.0)],
            crank: middle,
            inner,
            moon,
            outer,
        }
    }

    /// The orrery standing at `x`, `z` on the floor, after the middle planet has gone `years` times around.
    /// It repeats every two years.
    pub fn posed(&self, [x, z]: [f64; 2], years: f64) -> Link {
        let orbit = |planet: usize, start: f64, speed: f64| {
            [RotateY(start + 360.0 * speed * years), Translate(ORBITS[planet].0, ECLIPTIC, 0.0)]
        };
        let moon = [RotateY(40.0 + 360.0 * 3.0 * years), Translate(MOON_ORBIT.0, 0.0, 0.0)];
        let earth = Link::new("earth's crank", orbit(1, -125.0, 1.0), &self.crank)
            .carrying(Link::new("earth", [RotateZ(23.0), RotateY(360.0 * 4.0 * years)], &self.earth))
            .carrying(Link::new("moon", moon, &self.moon));
        Link::new("orrery", [Translate(x, 0.0, z)], &self.stand)
            .carrying(Link::new("red planet", orbit(0, -30.0, 2.0), &self.inner))
            .carrying(earth)
            .carrying(Link::new("ringed planet", orbit(2, 15.0, 0.5), &self.outer))
    }
}
