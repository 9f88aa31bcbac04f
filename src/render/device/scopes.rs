//! Hearing of the device's errors, where wgpu would otherwise panic.

use std::pin::Pin;
use std::task::{Poll, Waker};

use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};

use crate::render::RenderError;

#[cfg(not(target_arch = "wasm32"))]
type Answer = Pin<Box<dyn Future<Output = Option<wgpu::Error>> + Send>>;
#[cfg(target_arch = "wasm32")]
type Answer = Pin<Box<dyn Future<Output = Option<wgpu::Error>>>>;

fn poll(answer: &mut Answer) -> Poll<Option<wgpu::Error>> {
    answer.as_mut().poll(&mut std::task::Context::from_waker(Waker::noop()))
}

/// The error scopes that have not answered yet. Native back ends answer at once, and a browser in a later frame.
#[derive(Default)]
pub(in crate::render) struct Scopes(std::sync::Mutex<Vec<Answer>>);

impl Scopes {
    /// Runs `work`, and turns what wgpu reports of it, or has reported of earlier work since, into an error.
    pub fn catching<T>(
        &mut self,
        device: &wgpu::Device,
        work: impl FnOnce() -> Result<T, RenderError>,
    ) -> Result<T, RenderError> {
        // Scopes must close innermost first, also while a panic unwinds, so each has a variable of its own.
        let validation = device.push_error_scope(Validation);
        let internal = device.push_error_scope(Internal);
        let memory = device.push_error_scope(OutOfMemory);
        let result = work();
        let unanswered = self.0.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner);
        unanswered.extend([memory, internal, validation].map(|scope| Box::pin(scope.pop()) as Answer));
        let mut errors = Vec::new();
        unanswered.retain_mut(|answer| poll(answer).map(|error| errors.extend(error)).is_pending());
        match errors.first() {
            Some(wgpu::Error::OutOfMemory { .. }) => Err(RenderError::OutOfMemory),
            Some(error) if !matches!(result, Err(RenderError::DeviceLost)) => {
                Err(RenderError::Device(error.to_string()))
            }
            _ => result,
        }
    }
}

/// wgpu tells of a lost device only through one callback, which belongs to the host. But a lost device also stops
/// reporting errors, so this makes a harmless mistake, which allocates nothing, and sees whether it is noticed. A
/// browser would answer too late.
pub(in crate::render) fn require_alive(device: &wgpu::Device) -> Result<(), RenderError> {
    if cfg!(target_arch = "wasm32") {
        return Ok(());
    }
    let scope = device.push_error_scope(Validation);
    drop(device.create_sampler(&wgpu::SamplerDescriptor { anisotropy_clamp: 0, ..Default::default() }));
    match poll(&mut (Box::pin(scope.pop()) as Answer)) {
        Poll::Ready(None) => Err(RenderError::DeviceLost),
        _ => Ok(()),
    }
}

/// Blocks until the GPU has finished a submission.
pub(in crate::render) fn wait_for(device: &wgpu::Device, submission: wgpu::SubmissionIndex) -> Result<(), RenderError> {
    if cfg!(target_arch = "wasm32") {
        return Err(RenderError::CannotWait);
    }
    let wait = || device.poll(wgpu::PollType::Wait { submission_index: Some(submission), timeout: None });
    // wgpu panics if the device is lost during the wait.
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(wait)) {
        Ok(Ok(_)) => Ok(()),
        _ => Err(RenderError::DeviceLost),
    }
}
