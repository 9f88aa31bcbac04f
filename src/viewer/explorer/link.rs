//! The explorer's view as part of a page's address. What is as it starts out is left out.

use clipspace::glam::DVec3;
use clipspace::{Camera, Lens};

use super::morph::{LAST, SPACES};
use super::optics::{Kind, Optics};
use super::{Explorer, Followed};
use crate::viewer::browser::Address;

const LENSES: [(Kind, &str); 3] =
    [(Kind::Perspective, "perspective"), (Kind::OffAxis, "off-axis"), (Kind::Orthographic, "orthographic")];

impl Explorer {
    pub fn describe(&self, address: &mut Address) {
        if !self.playback.is_playing {
            match self.playback.position {
                position if position.fract() == 0.0 => address.set("stage", SPACES[position as usize].to_lowercase()),
                position => address.set_numbers("stage", &[position]),
            }
        }
        if self.is_textbook {
            address.set("matrices", "textbook");
        }
        // A link cannot carry the user's model, and its camera would not suit the demo's scene.
        if self.wants_model {
            return;
        }
        describe_optics(&self.optics, address);
        if !self.playback.is_playing && self.seconds > 0.0 {
            address.set_numbers("time", &[self.seconds]);
        }
        let Followed { object, point } = self.followed;
        if self.followed != Followed::FIRST {
            address.set_numbers("vertex", &[object.into(), point.x, point.y, point.z]);
        }
        let observer = self.observer.view.controls;
        if observer != self.observer.home {
            let camera = observer.camera();
            let points = [camera.eye(), camera.eye() + camera.gaze() * observer.distance(), camera.up()];
            address.set_numbers("observer", points.map(|point| point.to_array()).as_flattened());
            if let Lens::OrthographicFit { extent } = camera.lens() {
                address.set_numbers("extent", &[extent]);
            }
        }
    }

    /// Takes all that makes sense from an address.
    pub fn visit(&mut self, address: &Address) {
        let named = SPACES.iter().position(|name| address.get("stage").is_some_and(|it| it.eq_ignore_ascii_case(name)));
        let stage = named.map(|index| index as f64).or(address.numbers("stage").map(|[position]| position));
        if let Some(position) = stage.filter(|position| (0.0..=LAST).contains(position)) {
            self.playback.hold(position);
        }
        self.is_textbook = address.get("matrices") == Some("textbook");
        self.optics = Some(optics_from(address)).filter(|optics| optics.camera().is_ok()).unwrap_or(self.optics);
        self.seconds = address.numbers("time").map_or(0.0, |[seconds]| seconds.max(0.0));
        let is_object = |index: f64| (0.0..self.cpu_scene.objects.len() as f64).contains(&index);
        if let Some([object, point @ ..]) = address.numbers::<4>("vertex").filter(|numbers| is_object(numbers[0])) {
            self.followed = Followed { object: object as u32, point: point.into() };
        }
        if let Some(numbers) = address.numbers::<9>("observer") {
            let [eye, target, up] = [0, 3, 6].map(|start| DVec3::from_slice(&numbers[start..]));
            let parallel = address.numbers("extent").map(|[extent]| Lens::OrthographicFit { extent });
            let lens = parallel.unwrap_or(self.observer.home.camera().lens());
            if let Ok(camera) = Camera::look_at(eye, target, up).and_then(|camera| camera.with_lens(lens)) {
                self.observer.look_through(camera, target);
            }
        }
    }
}

fn describe_optics(optics: &Optics, address: &mut Address) {
    let numbers = |optics: &Optics| {
        let [eye, at, up] = [optics.eye, optics.target, optics.up].map(|point| point.to_array().to_vec());
        let [fovy, near, far] = [optics.fovy_degrees, optics.near, optics.far].map(|number| vec![number]);
        let shift = optics.shift.to_array().to_vec();
        [("eye", eye), ("at", at), ("up", up), ("fovy", fovy), ("near", near), ("far", far), ("shift", shift)]
    };
    let first = Optics::for_yard();
    for ((key, now), _) in numbers(optics).into_iter().zip(numbers(&first)).filter(|(now, first)| now != first) {
        address.set_numbers(key, &now);
    }
    if let Some((_, name)) = LENSES.iter().find(|lens| lens.0 == optics.kind && lens.0 != first.kind) {
        address.set("lens", name);
    }
}

fn optics_from(address: &Address) -> Optics {
    let mut optics = Optics::for_yard();
    for (key, point) in [("eye", &mut optics.eye), ("at", &mut optics.target), ("up", &mut optics.up)] {
        *point = address.numbers::<3>(key).map_or(*point, DVec3::from);
    }
    for (key, number, range) in [
        ("fovy", &mut optics.fovy_degrees, 1.0..=179.0),
        ("near", &mut optics.near, 1e-4..=f64::MAX),
        ("far", &mut optics.far, 1e-4..=f64::MAX),
    ] {
        *number = address.numbers(key).map(|[given]| given).filter(|given| range.contains(given)).unwrap_or(*number);
    }
    optics.shift = address.numbers::<2>("shift").map_or(optics.shift, Into::into);
    optics.kind = LENSES.iter().find(|lens| address.get("lens") == Some(lens.1)).map_or(optics.kind, |lens| lens.0);
    optics
}
