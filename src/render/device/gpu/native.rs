//! Finding the adapters of a system.

use std::sync::{Arc, Mutex, PoisonError};

use wgpu::{Backend, Backends, DeviceType};

use super::{AdapterChoice, Gpu};
use crate::render::GpuError;

/// Drivers and loaders have raced when two threads start them at once, as parallel tests do.
static OPENING: Mutex<()> = Mutex::new(());

impl AdapterChoice {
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
        (if self.require_fit().is_ok() { kind } else { 4 }, self.info.backend == Backend::Gl)
    }

    /// wgpu takes a driver with compute shaders to have `layout(binding)` too, which came with OpenGL 4.2. On an older
    /// one every texture and uniform would be read from the wrong slot, without any error.
    fn require_fit(&self) -> Result<(), GpuError> {
        let flags = self.adapter.get_downlevel_capabilities().flags;
        let is_suspect = self.info.backend == Backend::Gl && flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS);
        match desktop_gl_version(&self.info.driver_info).filter(|&version| is_suspect && version < (4, 2)) {
            None => Ok(()),
            Some((major, minor)) => Err(GpuError::Device {
                adapter: self.info.name.clone(),
                cause: format!(
                    "wgpu draws wrongly with its OpenGL {major}.{minor}, and needs OpenGL 4.2 or another back end. {}",
                    advice()
                ),
            }),
        }
    }
}

/// `None` for OpenGL ES, whose `GL_VERSION` starts with its name.
fn desktop_gl_version(text: &str) -> Option<(u32, u32)> {
    let mut numbers = text.split(['.', ' ']).map(|number| number.parse().ok());
    Some((numbers.next()??, numbers.next()??))
}

trait Window: wgpu::DisplayAndWindowHandle + std::fmt::Debug + Send + Sync + 'static {}
impl<W: wgpu::DisplayAndWindowHandle + std::fmt::Debug + Send + Sync + 'static> Window for W {}

/// The adapters of some back ends that can draw to the window, if there is one.
fn candidates(backends: Backends, window: Option<&Arc<dyn Window>>) -> Vec<Candidate> {
    if (backends & wgpu::Instance::enabled_backend_features()).is_empty() {
        return Vec::new();
    }
    crate::render::device::quiet::silence_wayland_probe();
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

impl Gpu {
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

    /// The adapters of the chosen back ends, best first, each with whether it is the one that would be opened.
    pub fn adapters(choice: &AdapterChoice) -> Vec<(wgpu::AdapterInfo, bool)> {
        let _opening = OPENING.lock().unwrap_or_else(PoisonError::into_inner);
        let found = search(choice, None, true);
        let chosen = found.iter().position(|found| choice.accepts(&found.info) && found.require_fit().is_ok());
        found.into_iter().enumerate().map(|(index, found)| (found.info, Some(index) == chosen)).collect()
    }

    pub(super) fn open_without_window(choice: &AdapterChoice) -> Result<Self, GpuError> {
        Self::open(choice, None).map(|(gpu, _)| gpu)
    }

    fn open(
        choice: &AdapterChoice,
        window: Option<&Arc<dyn Window>>,
    ) -> Result<(Self, Option<Arc<wgpu::Surface<'static>>>), GpuError> {
        let _opening = OPENING.lock().unwrap_or_else(PoisonError::into_inner);
        let found = search(choice, window, false);
        let mut first_failure = None;
        for candidate in found.iter().filter(|found| choice.accepts(&found.info)) {
            match candidate.require_fit().and_then(|()| pollster::block_on(Self::on(&candidate.adapter))) {
                Ok(gpu) => return Ok((gpu, candidate.surface.clone())),
                Err(failure) => _ = first_failure.get_or_insert(failure),
            }
        }
        Err(first_failure.unwrap_or_else(|| choice.refusal(&found)))
    }
}
