//! A picture that the GPU is still working on.

use std::time::Duration;

use half::f16;
use web_time::Instant;

use super::readback::Readback;
use super::touched::fill_around;
use crate::render::device::wait_for;
use crate::render::{Capture, Gpu, Image, LinearImage, RenderError};
use crate::scene::Color;
use crate::viewing::Viewport;

/// Which parts of a [`Capture`] are wanted. Join them with `|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Outputs(u8);

impl Outputs {
    /// [`Capture::color`].
    pub const COLOR: Self = Self(1);
    /// [`Capture::depth`].
    pub const DEPTH: Self = Self(2);
    /// [`Capture::normals`].
    pub const NORMALS: Self = Self(4);
    /// [`Capture::ids`].
    pub const IDS: Self = Self(8);
    /// Those four.
    pub const ALL: Self = Self(15);
    /// In place of the colour.
    pub(super) const LINEAR: Self = Self(16);

    /// Whether all of `other` are among these.
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl std::ops::BitOr for Outputs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A capture that has been given to the GPU, from [`Offscreen::start_capture`](super::Offscreen::start_capture).
#[must_use]
pub struct PendingCapture {
    gpu: Gpu,
    whole: Viewport,
    capture: Capture,
    linear: Vec<[f32; 4]>,
    pub(super) is_opaque: bool,
    /// The part that is drawn, if the rest is only background.
    pub(super) touched: Option<Viewport>,
    pub(super) readbacks: Vec<(Outputs, Readback)>,
    pub(super) submission: Option<wgpu::SubmissionIndex>,
}

impl PendingCapture {
    pub(super) fn new(gpu: &Gpu, whole: Viewport, outputs: Outputs) -> Result<Self, RenderError> {
        fn zeroed<T: bytemuck::Zeroable>(count: usize) -> Result<Vec<T>, RenderError> {
            bytemuck::try_zeroed_vec(count).or(Err(RenderError::OutOfMemory))
        }
        let size = |output| if outputs.contains(output) { (whole.width, whole.height) } else { (0, 0) };
        let pixels = |output| size(output).0 as usize * size(output).1 as usize;
        let (width, height) = size(Outputs::COLOR);
        let capture = Capture {
            color: Image { width, height, rgba: zeroed(4 * pixels(Outputs::COLOR))? },
            depth: zeroed(pixels(Outputs::DEPTH))?,
            normals: zeroed(pixels(Outputs::NORMALS))?,
            ids: zeroed(pixels(Outputs::IDS))?,
            size: [whole.width, whole.height],
        };
        let linear = zeroed(pixels(Outputs::LINEAR))?;
        Ok(Self {
            gpu: gpu.clone(),
            whole,
            capture,
            linear,
            is_opaque: false,
            touched: None,
            readbacks: Vec::new(),
            submission: None,
        })
    }

    /// Whether [`PendingCapture::finish`] would return at once. It never waits.
    pub fn is_ready(&self) -> bool {
        let _turn = self.gpu.take_turn();
        // A lost device answers every read-back with a failure.
        _ = self.gpu.device().poll(wgpu::PollType::Poll);
        self.has_answers()
    }

    fn has_answers(&self) -> bool {
        self.readbacks.iter().all(|(_, readback)| readback.is_answered())
    }

    /// The capture, after waiting for it if need be. A browser cannot wait, so ask [`PendingCapture::is_ready`] first.
    ///
    /// # Errors
    /// If the device was lost meanwhile.
    pub fn finish(mut self) -> Result<Capture, RenderError> {
        let gpu = self.gpu.clone();
        let _turn = gpu.take_turn();
        self.collect()?;
        if let Some(touched) = self.touched {
            fill_around(self.capture.color.rgba.as_chunks_mut::<4>().0, self.whole, touched);
        }
        if !self.is_opaque {
            straighten_alpha(&mut self.capture.color.rgba);
        }
        Ok(self.capture)
    }

    /// Of a capture that has been waited for.
    pub(super) fn into_linear(mut self) -> LinearImage {
        if let Some(touched) = self.touched {
            fill_around(&mut self.linear, self.whole, touched);
        }
        LinearImage { width: self.whole.width, height: self.whole.height, pixels: self.linear }
    }

    /// Waits for the tiles that are under way, and puts them into the picture.
    pub(super) fn collect(&mut self) -> Result<(), RenderError> {
        if let Some(submission) = self.submission.take().filter(|_| !self.has_answers()) {
            wait_for(self.gpu.device(), submission)?;
            // On a shared device another thread's poll may be the one that delivers the answers, a moment later.
            let start = Instant::now();
            while !self.has_answers() && start.elapsed() < Duration::from_secs(30) && !cfg!(target_arch = "wasm32") {
                std::thread::yield_now();
            }
        }
        let (Capture { color, depth, normals, ids, .. }, linear) = (&mut self.capture, &mut self.linear);
        fn copy<T: bytemuck::Pod>(values: &mut [T], bytes: &[u8]) {
            bytemuck::cast_slice_mut(values)[..bytes.len()].copy_from_slice(bytes);
        }
        for (output, readback) in self.readbacks.drain(..) {
            readback.read(self.whole.width, |first, bytes| match output {
                Outputs::COLOR => copy(&mut color.rgba[4 * first..], bytes),
                Outputs::DEPTH => copy(&mut depth[first..], bytes),
                Outputs::IDS => copy(&mut ids[first..], bytes),
                Outputs::NORMALS => (normals[first..].iter_mut().zip(bytes.chunks(16)))
                    .for_each(|(normal, texel)| copy(normal, &texel[..12])),
                _ => (linear[first..].iter_mut().zip(bytes.chunks(8)))
                    .for_each(|(pixel, texel)| *pixel = bytemuck::pod_read_unaligned::<[f16; 4]>(texel).map(f32::from)),
            })?;
        }
        Ok(())
    }
}

/// The GPU's colours were multiplied by alpha in linear light; an image file's are not.
fn straighten_alpha(rgba: &mut [u8]) {
    for pixel in rgba.as_chunks_mut::<4>().0.iter_mut().filter(|pixel| pixel[3] != 0 && pixel[3] != 255) {
        let Color { r, g, b, a } = Color::from_srgb8(*pixel);
        *pixel = Color::linear(r / a, g / a, b / a).with_alpha(a).to_srgb8();
    }
}

impl std::fmt::Debug for PendingCapture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PendingCapture").field("viewport", &self.whole).finish_non_exhaustive()
    }
}
