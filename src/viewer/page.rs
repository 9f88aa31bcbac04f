//! What all pages share.

use std::time::Duration;

use clipspace::glam::DVec3;
use clipspace::render::{HighlightStyle, Quality};
use clipspace::{Camera, Gpu, Settings};
use egui::Key;
use web_time::Instant;

use super::Launch;
use super::loading::Loading;
use super::pane::Pane;
use crate::demo;
use crate::program::Failure;

const NOTICE_LIFE: Duration = Duration::from_secs(5);

/// What a page is given in each frame.
pub struct PageContext<'a> {
    pub gpu: &'a Gpu,
    pub launch: &'a Launch,
    /// The keys pressed since the last frame, unless a text field has them. A button may press one too.
    pub keys: Vec<Key>,
    pub notices: &'a mut Notices,
    /// What screenshots and rendered files are named for.
    pub output_name: String,
}

impl PageContext<'_> {
    pub fn pressed(&self, key: Key) -> bool {
        self.keys.contains(&key)
    }

    /// A page's own settings in the window's look, with the command line's flags laid over them.
    pub fn settings(&self, own: Settings) -> Settings {
        let own = own.with_quality(Quality::Best).with_ground(true).with_highlight_style(HighlightStyle::Outline);
        (self.launch.settings)(own.clone()).unwrap_or(own)
    }

    /// The camera and target that the command line gives a demo.
    pub fn camera_for(&self, demo: &str) -> Option<(Camera, DVec3)> {
        self.launch.demo_camera.filter(|_| self.launch.demo.as_deref().unwrap_or(demo::NAMES[0]) == demo)
    }

    /// A demo's main view.
    pub fn pane(&self, demo: &str, camera: Camera, focus: impl Into<DVec3>, settings: Settings) -> Pane {
        let (camera, focus) = self.camera_for(demo).unwrap_or((camera, focus.into()));
        Pane::new(camera, focus, self.settings(settings))
    }
}

/// A passing message in the bar, and an error that stays until it is dismissed.
#[derive(Default)]
pub struct Notices {
    pub passing: Option<(String, Instant)>,
    pub error: Option<String>,
    /// Work whose end is still to be told.
    pub awaited: Option<Loading<String>>,
}

impl Notices {
    pub fn tell(&mut self, message: impl Into<String>) {
        self.passing = Some((message.into(), Instant::now() + NOTICE_LIFE));
    }

    /// Tells of the awaited work, if it has ended.
    pub fn catch_up(&mut self) {
        let Some(result) = self.awaited.as_ref().and_then(Loading::finished) else { return };
        self.awaited = None;
        match result {
            Ok(message) => self.tell(message),
            Err(failure) => self.fail(&failure),
        }
    }

    pub fn fail(&mut self, failure: &Failure) {
        failure.report();
        if let Failure::Input(message) | Failure::Device(message) = failure {
            self.error = Some(message.clone());
        }
    }
}
