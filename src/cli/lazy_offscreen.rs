//! The GPU's side of `render` and `bench`.

use std::mem::ManuallyDrop;
use std::thread::{self, JoinHandle};

use clipspace::render::{AdapterChoice, GpuError};
use clipspace::{Gpu, Offscreen, Settings, Viewport};

use super::{Failure, console};

/// One device and one target for a whole job. The device opens on another thread, while the model loads.
pub struct LazyOffscreen {
    choice: AdapterChoice,
    opening: Option<JoinHandle<Result<Gpu, GpuError>>>,
    /// The process ends with the job, and the system frees a device much sooner than the driver does.
    offscreen: ManuallyDrop<Option<Offscreen>>,
}

impl LazyOffscreen {
    pub fn new(choice: AdapterChoice) -> Self {
        Self { choice, opening: None, offscreen: ManuallyDrop::new(None) }
    }

    /// Starts to open the device, unless that has been done.
    pub fn warm_up(&mut self) {
        if self.opening.is_none() && self.offscreen.is_none() {
            let choice = self.choice.clone();
            self.opening = thread::Builder::new().spawn(move || Gpu::with_choice(&choice)).ok();
        }
    }

    /// The target, at this size and with these settings.
    pub fn target(&mut self, size: Viewport, settings: &Settings) -> Result<&mut Offscreen, Failure> {
        let offscreen = match &mut *self.offscreen {
            Some(offscreen) => offscreen,
            none => {
                let gpu = match self.opening.take().map(JoinHandle::join) {
                    Some(Ok(opened)) => opened?,
                    Some(Err(_)) => return Err(Failure::Device("the graphics driver failed as it started".into())),
                    None => Gpu::with_choice(&self.choice)?,
                };
                let offscreen = none.insert(Offscreen::on(&gpu, size.width, size.height)?);
                offscreen.on_progress(console::refinement_bar());
                offscreen
            }
        };
        if offscreen.viewport() != size {
            offscreen.resize(size.width, size.height)?;
        }
        offscreen.settings.clone_from(settings);
        Ok(offscreen)
    }
}

impl Drop for LazyOffscreen {
    /// A driver that is still starting may crash if the process exits under it.
    fn drop(&mut self) {
        std::mem::forget(self.opening.take().map(JoinHandle::join));
    }
}
