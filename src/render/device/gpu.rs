//! Choosing and opening an adapter.

#[cfg(target_arch = "wasm32")]
mod browser;
#[cfg(not(target_arch = "wasm32"))]
mod native;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use wgpu::{Backend, Backends, DeviceType};

use crate::render::GpuError;

/// Which adapter to use. The default takes a real GPU where there is one, and a software adapter otherwise.
///
/// `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` fill in what is left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdapterChoice {
    /// Part of the adapter's name, in any case.
    pub name: Option<String>,
    /// Only an adapter that runs on the CPU will do.
    pub software: bool,
    /// Only this back end will do.
    pub backend: Option<Backend>,
}

impl AdapterChoice {
    /// An adapter that runs on the CPU, so that pictures do not depend on the machine's GPU.
    pub fn software() -> Self {
        Self { software: true, ..Self::default() }
    }

    /// The same, on one back end.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    fn backends(&self) -> Backends {
        self.backend.map(Backends::from).or_else(Backends::from_env).unwrap_or(Backends::all())
    }

    fn name(&self) -> Option<String> {
        self.name.clone().or_else(|| std::env::var("WGPU_ADAPTER_NAME").ok()).filter(|name| !name.is_empty())
    }

    fn accepts(&self, info: &wgpu::AdapterInfo) -> bool {
        let is_named = |name: String| info.name.to_lowercase().contains(&name.to_lowercase());
        self.backends().contains(info.backend.into())
            && (!self.software || info.device_type == DeviceType::Cpu)
            && self.name().is_none_or(is_named)
    }
}

/// An open adapter, with its device and queue. Clones share them.
#[derive(Clone, Debug)]
pub struct Gpu {
    adapter: wgpu::Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    turn: Arc<Mutex<()>>,
}

impl Gpu {
    /// Opens the best adapter. It needs no display. A browser cannot wait for one: use `Gpu::for_canvas` there.
    ///
    /// # Errors
    /// If there is none; the message then says what to install.
    pub fn new() -> Result<Self, GpuError> {
        Self::with_choice(&AdapterChoice::default())
    }

    /// Opens the best adapter among those chosen.
    ///
    /// # Errors
    /// If there is none.
    pub fn with_choice(choice: &AdapterChoice) -> Result<Self, GpuError> {
        Self::open_without_window(choice)
    }

    /// Wraps a device that the host opened, so that an [`Offscreen`](crate::Offscreen) can use it.
    pub fn from_parts(adapter: wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self { adapter, device, queue, turn: Arc::default() }
    }

    /// Opens an adapter with all that the renderer can use of it.
    async fn on(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("clipspace"),
            required_features: adapter.features() & crate::render::Renderer::OPTIONAL_FEATURES,
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        match adapter.request_device(&descriptor).await {
            Ok((device, queue)) => Ok(Self::from_parts(adapter.clone(), device, queue)),
            Err(cause) => Err(GpuError::Device { adapter: adapter.get_info().name, cause: cause.to_string() }),
        }
    }

    /// wgpu's OpenGL back end panics if one thread keeps another from the context for seconds, as a long software
    /// frame does. So threads that share such a device take turns.
    pub(in crate::render) fn take_turn(&self) -> Option<MutexGuard<'_, ()>> {
        (self.info().backend == Backend::Gl).then(|| self.turn.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The adapter.
    pub fn adapter(&self) -> &wgpu::Adapter {
        &self.adapter
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// The adapter's name, kind, back end and driver.
    pub fn info(&self) -> wgpu::AdapterInfo {
        self.adapter.get_info()
    }

    /// Whether it runs on the CPU.
    pub fn is_software(&self) -> bool {
        self.info().device_type == DeviceType::Cpu
    }
}
