//! Opening a browser's adapter.

use web_sys::HtmlCanvasElement;
use wgpu::{Backends, SurfaceTarget};

use super::{AdapterChoice, Gpu};
use crate::render::GpuError;

/// WebGL2 wants a display, though a browser has only the one.
#[derive(Debug)]
struct Page;

impl wgpu::rwh::HasDisplayHandle for Page {
    fn display_handle(&self) -> Result<wgpu::rwh::DisplayHandle<'_>, wgpu::rwh::HandleError> {
        Ok(wgpu::rwh::DisplayHandle::web())
    }
}

fn instance(backends: Backends) -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    (descriptor.backends, descriptor.flags) = (backends, wgpu::InstanceFlags::empty());
    descriptor.display = Some(Box::new(Page));
    wgpu::Instance::new(descriptor)
}

fn no_adapter(advice: &str) -> GpuError {
    GpuError::NoAdapter { wanted: String::new(), advice: advice.into() }
}

impl Gpu {
    /// Opens WebGPU, or WebGL2 where that is missing, and the canvas's surface, which is not yet configured. To draw
    /// only into memory, pass a canvas that is in no page.
    ///
    /// # Errors
    /// If the browser offers neither.
    pub async fn for_canvas(
        choice: &AdapterChoice,
        canvas: &HtmlCanvasElement,
    ) -> Result<(Self, wgpu::Surface<'static>), GpuError> {
        let surface = |instance: &wgpu::Instance| instance.create_surface(SurfaceTarget::Canvas(canvas.clone())).ok();
        let mut failure = no_adapter(
            "This needs WebGPU or WebGL2. Turn on graphics acceleration in the browser's settings, or try another one.",
        );
        // A canvas keeps the first kind of context that it is asked for, so WebGPU must open before it gets one.
        if choice.backends().contains(Backends::BROWSER_WEBGPU) && wgpu::util::is_browser_webgpu_supported().await {
            let instance = instance(Backends::BROWSER_WEBGPU);
            match Self::request(choice, &instance, None).await {
                Some(Ok(gpu)) if let Some(surface) = surface(&instance) => return Ok((gpu, surface)),
                Some(Err(error)) => failure = error,
                _ => {}
            }
        }
        let instance = instance(Backends::GL);
        if choice.backends().contains(Backends::GL)
            && let Some(surface) = surface(&instance)
            && let Some(gpu) = Self::request(choice, &instance, Some(&surface)).await
        {
            return Ok((gpu?, surface));
        }
        Err(failure)
    }

    /// `None` if the instance has no adapter that will do.
    async fn request(
        choice: &AdapterChoice,
        instance: &wgpu::Instance,
        compatible_surface: Option<&wgpu::Surface<'_>>,
    ) -> Option<Result<Self, GpuError>> {
        let power_preference = wgpu::PowerPreference::HighPerformance;
        let options = wgpu::RequestAdapterOptions { power_preference, compatible_surface, ..Default::default() };
        let adapter = instance.request_adapter(&options).await.ok()?;
        if choice.accepts(&adapter.get_info()) { Some(Self::on(&adapter).await) } else { None }
    }

    pub(super) fn open_without_window(_: &AdapterChoice) -> Result<Self, GpuError> {
        Err(no_adapter("A browser cannot wait for one: await Gpu::for_canvas."))
    }
}
