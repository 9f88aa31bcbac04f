use clipspace::render::AdapterChoice;
use clipspace::wgpu::Backend;

use crate::cli::values::one_of;

const BACKENDS: &[(&str, Backend)] =
    &[("vulkan", Backend::Vulkan), ("gl", Backend::Gl), ("metal", Backend::Metal), ("dx12", Backend::Dx12)];

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Adapter")]
pub struct AdapterFlags {
    /// auto (a real GPU if there is one), software, or part of an adapter's name [env: WGPU_ADAPTER_NAME]
    #[arg(long, value_name = "auto|software|NAME")]
    adapter: Option<String>,

    /// The graphics interface [env: WGPU_BACKEND]
    #[arg(long, value_parser = one_of(BACKENDS))]
    backend: Option<Backend>,
}

impl AdapterFlags {
    pub fn choice(&self) -> AdapterChoice {
        let mut choice = AdapterChoice::default();
        choice.backend = self.backend;
        match self.adapter.as_deref() {
            None | Some("auto") => {}
            Some("software") => choice.software = true,
            Some(name) => choice.name = Some(name.to_owned()),
        }
        choice
    }
}
