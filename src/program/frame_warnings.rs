//! What a user should be told of a frame that was not drawn quite as the file asks.

use clipspace::render::FrameStats;

use super::console;

/// Gives each kind of warning once, however many frames have it.
#[derive(Default)]
pub struct FrameWarnings {
    has_warned: [bool; 2],
}

impl FrameWarnings {
    /// All that holds for a frame.
    pub fn of(stats: &FrameStats) -> [Option<String>; 2] {
        let dimmed = stats.lights_dimmed_to.map(|factor| {
            format!(
                "the scene's lights would burn the picture out, so they are multiplied by {}; --light-scale sets the factor",
                console::number(factor.into())
            )
        });
        let dropped = (stats.maps_dropped > 0).then(|| {
            format!(
                "a material is drawn without {} of its maps, as the adapter cannot bind so many",
                stats.maps_dropped
            )
        });
        [dimmed, dropped]
    }

    /// Writes what is new to standard error, after the name of what was drawn.
    pub fn warn(&mut self, name: impl std::fmt::Display, stats: &FrameStats) {
        for (has_warned, warning) in self.has_warned.iter_mut().zip(Self::of(stats)) {
            if let Some(warning) = warning.filter(|_| !std::mem::replace(has_warned, true)) {
                console::warn(format_args!("{name}: {warning}"));
            }
        }
    }
}
