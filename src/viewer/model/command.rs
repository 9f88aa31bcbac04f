//! "Copy as command": the `clipspace render` line that draws what the viewer shows.

use std::io::Write;

use clipspace::glam::DVec3;
use clipspace::widget::Shown;
use clipspace::{Camera, Environment, NodeId, Settings, View};
use egui::Ui;

use super::Viewer;
use crate::demo;
use crate::program::setting_flags::flags_between;
use crate::program::shell::{self, quoted};
use crate::viewer::page::PageContext;

impl Viewer {
    /// Puts the line on the clipboard, and on standard output for a display that has none.
    pub(super) fn copy_command(&self, ui: &Ui, page: &mut PageContext<'_>, shown: &Shown) {
        let (scene, mut settings) = (&self.document.scene, self.pane.settings_in_pixels(ui));
        let mut words = vec!["clipspace render".to_owned()];
        words.extend(self.files().iter().map(|file| quoted(&file.to_string_lossy())));
        words.extend(camera_flags(&shown.camera, &shown.view, self.pane.view.controls.distance()));
        let mut base = if self.files().is_empty() { demo::showcase::settings() } else { Settings::default() };
        // A width that nothing uses needs no flag.
        if settings.edges.is_none() && settings.outlines.is_none() {
            settings.edge_width = self.pane.view.settings.edge_width;
        }
        if let Some(environment) = &self.environment {
            words.push(environment.flag.clone());
            base.environment = Environment::default();
        }
        if settings.highlight.is_none() {
            settings.highlight_style = base.highlight_style;
        }
        words.extend(flags_between(&base, &settings));
        words.extend(page.launch.lasting_flags.iter().cloned());
        if let Some(time) = self.timeline.time {
            words.extend((self.timeline.animation > 0).then(|| format!("--animation {}", self.timeline.animation)));
            words.push(format!("--time {}", rounded(time, 1.0)));
        }
        words.extend(scene.variant().map(|index| format!("--variant {index}")));
        // Names need not be unique, but numbers are.
        let numbered = |node: NodeId| quoted(&format!("#{}", node.number()));
        let hidden = scene.nodes().filter(|&node| scene.is_visible(node) == Ok(false));
        words.extend(hidden.map(|node| format!("--hide {}", numbered(node))));
        words.extend(settings.highlight.map(|node| format!("--highlight {}", numbered(node))));
        words.push(format!("-o {}", quoted(&format!("{}-view.png", page.output_name.trim_start_matches('-')))));

        let line = words.join(" ");
        _ = writeln!(std::io::stdout(), "{}", crate::program::console::printable(&line));
        ui.ctx().copy_text(line);
        page.notices.tell("Copied the command");
    }
}

/// With the decimals that keep it true to a millionth of `scale`.
fn rounded(value: f64, scale: f64) -> String {
    let decimals = (6.0 - scale.abs().log10()).ceil().clamp(1.0, 30.0) as usize;
    let text = format!("{value:.decimals$}");
    match text.trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".into(),
        text => text.into(),
    }
}

fn list<const N: usize>(values: [f64; N], scale: f64) -> String {
    shell::list(&values.map(|value| rounded(value, scale)))
}

fn camera_flags(camera: &Camera, view: &View, distance: f64) -> Vec<String> {
    // The lens is read back from its matrix, which serves every kind.
    let [low, high] = [-1.0, 1.0].map(|side| view.eye_from_clip().project_point3(DVec3::new(side, side, -1.0)));
    let scale = if view.is_orthographic() { (high.y - low.y).abs().min(distance) } else { distance };
    let mut flags = vec![
        format!("--size {}x{}", view.viewport().width, view.viewport().height),
        format!("--eye {}", list(camera.eye().to_array(), scale)),
        format!("--at {}", list((camera.eye() + camera.gaze() * distance).to_array(), scale)),
        format!("--up {}", list(camera.up().to_array(), 1.0)),
    ];
    let window = [low.x, high.x, low.y, high.y];
    let is_centred = (low + high).truncate().length() < 1e-9 * high.y && high.x > 0.0;
    flags.push(if view.is_orthographic() {
        format!("--ortho {}", list(window, scale))
    } else if is_centred && (high.x / high.y / view.viewport().aspect() - 1.0).abs() < 1e-9 {
        format!("--fovy {}", rounded(2.0 * (high.y / -high.z).atan().to_degrees(), 10.0))
    } else {
        let window = window.map(|side| side / -high.z * camera.near().unwrap_or(1.0));
        format!("--frustum {}", list(window, window[3] - window[2]))
    });
    flags.extend(camera.near().map(|near| format!("--near {}", rounded(near, near))));
    flags.extend(camera.far().map(|far| format!("--far {}", rounded(far, far))));
    flags
}

#[cfg(test)]
mod tests {
    use clipspace::{Aabb, Lens, Viewport};

    use super::*;

    /// What stands round a list of numbers.
    const QUOTE: &str = if cfg!(windows) { "\"" } else { "" };

    #[test]
    fn each_kind_of_lens_gets_its_flag() {
        let lens_flags = |lens, near: Option<f64>| {
            let camera = Camera::default().with_lens(lens).unwrap().with_range(near, None).unwrap();
            camera_flags(&camera, &camera.view(Viewport::new(100, 200), Aabb::EMPTY), 1.0)[4..].join(" ")
        };
        let off_axis = Lens::Frustum { left: 0.0, right: 1.0, bottom: -1.0, top: 1.0, distance: 2.0 };
        assert_eq!(lens_flags(Lens::PerspectiveFit { fov: 2.0 * 0.5f64.atan() }, None), "--fovy 90");
        assert_eq!(
            lens_flags(Lens::OrthographicFit { extent: 3.0 }, None),
            format!("--ortho {QUOTE}-1.5,1.5,-3,3{QUOTE}")
        );
        assert_eq!(lens_flags(off_axis, None), format!("--frustum {QUOTE}0,0.5,-0.5,0.5{QUOTE}"));
        assert_eq!(lens_flags(off_axis, Some(4.0)), format!("--frustum {QUOTE}0,2,-2,2{QUOTE} --near 4"));
    }

    #[test]
    fn a_small_view_far_from_the_origin_keeps_its_digits() {
        assert_eq!(list([4_000_000.000_125, -1e-12, 100.0], 0.01), format!("{QUOTE}4000000.000125,0,100{QUOTE}"));
    }
}
