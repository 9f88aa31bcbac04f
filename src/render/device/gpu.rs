//! Choosing and opening an adapter.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use wgpu::{Backend, Backends, DeviceType};

use crate::render::GpuError;

/// Drivers and loaders have raced when two threads start them at once, as parallel tests do.
static OPENING: Mutex<()> = Mutex::new(());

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

    fn refusal(&self, found: &[Candidate]) -> GpuError {
        let backends = self.backends();
        let on = match backends.iter_names().map(|(name, _)| name.to_lowercase()).collect::<Vec<_>>() {
            _ if backends == Backends::all() => String::new(),
            names if names.is_empty() => {
                format!(" for WGPU_BACKEND={}", std::env::var("WGPU_BACKEND").unwrap_or_default())
            }
            names => format!(" for the back end {}", names.join(" or ")),
        };
        match self.name().filter(|_| !found.is_empty()) {
            Some(name) => {
                let available = found.iter().map(|found| format!("{} ({})", found.info.name, found.info.backend));
                GpuError::NoMatch { wanted: format!("'{name}'{on}"), available: available.collect() }
            }
            None => GpuError::NoAdapter {
                wanted: if self.software { format!(" that runs on the CPU{on}") } else { on },
                advice: advice(),
            },
        }
    }
}

/// How to get an adapter on this system.
fn advice() -> String {
    if !cfg!(target_os = "linux") {
        return "Install or update the graphics driver.".to_owned();
    }
    let release = std::fs::read_to_string("/etc/os-release").unwrap_or_default();
    let families: Vec<&str> =
        release.lines().filter(|line| line.starts_with("ID=") || line.starts_with("ID_LIKE=")).collect();
    let commands = [
        ("fedora", "dnf install mesa-vulkan-drivers vulkan-loader mesa-libEGL mesa-dri-drivers"),
        ("arch", "pacman -S vulkan-swrast vulkan-icd-loader mesa"),
        ("suse", "zypper install libvulkan_lvp libvulkan1 Mesa-libEGL1 Mesa-dri"),
        ("alpine", "apk add mesa-vulkan-swrast vulkan-loader mesa-egl mesa-dri-gallium"),
    ];
    let command = commands.iter().find(|(family, _)| families.iter().any(|line| line.contains(family)));
    let debian = "apt-get install mesa-vulkan-drivers libvulkan1 libegl1 libgl1-mesa-dri";
    format!("Install Mesa, which needs no GPU: sudo {}", command.map_or(debian, |found| found.1))
}

struct Candidate {
    adapter: wgpu::Adapter,
    info: wgpu::AdapterInfo,
    surface: Option<Arc<wgpu::Surface<'static>>>,
}

impl Candidate {
    fn rank(&self) -> (u8, bool) {
        let kind = match self.info.device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::IntegratedGpu => 1,
            DeviceType::VirtualGpu | DeviceType::Other => 2,
            DeviceType::Cpu => 3,
        };
        (kind, self.info.backend == Backend::Gl)
    }
}

trait Window: wgpu::DisplayAndWindowHandle + std::fmt::Debug + Send + Sync + 'static {}
impl<W: wgpu::DisplayAndWindowHandle + std::fmt::Debug + Send + Sync + 'static> Window for W {}

/// The adapters of some back ends that can draw to the window, if there is one.
fn candidates(backends: Backends, window: Option<&Arc<dyn Window>>) -> Vec<Candidate> {
    if (backends & wgpu::Instance::enabled_backend_features()).is_empty() {
        return Vec::new();
    }
    super::quiet::silence_wayland_probe();
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // Validation layers are slow and noisy; `WGPU_VALIDATION=1` turns them on.
    (descriptor.backends, descriptor.flags) = (backends, wgpu::InstanceFlags::empty().with_env());
    descriptor.display = window.map(|window| Box::new(window.clone()) as _);
    let instance = wgpu::Instance::new(descriptor);
    let Ok(surface) = window.map(|window| instance.create_surface(window.clone()).map(Arc::new)).transpose() else {
        return Vec::new();
    };
    let adapters = pollster::block_on(instance.enumerate_adapters(backends)).into_iter();
    let usable =
        adapters.filter(|adapter| surface.as_ref().is_none_or(|surface| adapter.is_surface_supported(surface)));
    usable.map(|adapter| Candidate { info: adapter.get_info(), adapter, surface: surface.clone() }).collect()
}

/// Adapters, best first. OpenGL is slow to start, so unless `is_exhaustive` it is asked only if it could be better.
fn search(choice: &AdapterChoice, window: Option<&Arc<dyn Window>>, is_exhaustive: bool) -> Vec<Candidate> {
    let mut found = candidates(choice.backends() - Backends::GL, window);
    let may_have_gpu = !choice.software
        && (!cfg!(target_os = "linux")
            || ["/dev/dri", "/dev/dxg", "/dev/nvidiactl"].iter().any(|path| std::fs::exists(path).unwrap_or(true)));
    let is_good =
        |found: &Candidate| choice.accepts(&found.info) && (found.info.device_type != DeviceType::Cpu || !may_have_gpu);
    if is_exhaustive || !found.iter().any(is_good) {
        found.extend(candidates(choice.backends() & Backends::GL, window));
    }
    found.sort_by_key(Candidate::rank);
    found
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
    /// Opens the best adapter. It needs no display.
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
        Self::open(choice, None).map(|(gpu, _)| gpu)
    }

    /// Opens the best adapter that can draw to a window, and the window's surface, which is not yet configured.
    ///
    /// # Errors
    /// If there is none.
    pub fn for_window(
        choice: &AdapterChoice,
        window: impl wgpu::DisplayAndWindowHandle + std::fmt::Debug + Send + Sync + 'static,
    ) -> Result<(Self, wgpu::Surface<'static>), GpuError> {
        let (gpu, surface) = Self::open(choice, Some(&(Arc::new(window) as Arc<dyn Window>)))?;
        Ok((gpu, surface.and_then(Arc::into_inner).expect("the other candidates are gone")))
    }

    /// Wraps a device that the host opened, so that an [`Offscreen`](crate::Offscreen) can use it.
    pub fn from_parts(adapter: wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self { adapter, device, queue, turn: Arc::default() }
    }

    /// The adapters of the chosen back ends, best first, each with whether it is the one that would be opened.
    pub fn adapters(choice: &AdapterChoice) -> Vec<(wgpu::AdapterInfo, bool)> {
        let _opening = OPENING.lock().unwrap_or_else(PoisonError::into_inner);
        let found = search(choice, None, true);
        let chosen = found.iter().position(|found| choice.accepts(&found.info));
        found.into_iter().enumerate().map(|(index, found)| (found.info, Some(index) == chosen)).collect()
    }

    fn open(
        choice: &AdapterChoice,
        window: Option<&Arc<dyn Window>>,
    ) -> Result<(Self, Option<Arc<wgpu::Surface<'static>>>), GpuError> {
        let _opening = OPENING.lock().unwrap_or_else(PoisonError::into_inner);
        let found = search(choice, window, false);
        let mut first_failure = None;
        for Candidate { adapter, info, surface } in found.iter().filter(|found| choice.accepts(&found.info)) {
            let descriptor = wgpu::DeviceDescriptor {
                label: Some("clipspace"),
                required_features: adapter.features() & crate::render::Renderer::OPTIONAL_FEATURES,
                required_limits: adapter.limits(),
                memory_hints: wgpu::MemoryHints::MemoryUsage,
                ..Default::default()
            };
            match pollster::block_on(adapter.request_device(&descriptor)) {
                Ok((device, queue)) => return Ok((Self::from_parts(adapter.clone(), device, queue), surface.clone())),
                Err(cause) => {
                    _ = first_failure
                        .get_or_insert(GpuError::Device { adapter: info.name.clone(), cause: cause.to_string() })
                }
            }
        }
        Err(first_failure.unwrap_or_else(|| choice.refusal(&found)))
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
