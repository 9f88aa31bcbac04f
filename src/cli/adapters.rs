//! `clipspace adapters`: what can render here.

use clipspace::Gpu;
use clipspace::wgpu::{AdapterInfo, DeviceType};
use serde_json::json;

use super::flags::AdapterFlags;
use super::{Failure, console};

#[derive(clap::Args, Debug)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    adapter: AdapterFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let choice = args.adapter.choice();
    let adapters = Gpu::adapters(&choice);
    if args.json {
        let describe = |(info, is_used): &(AdapterInfo, bool)| {
            let backend = info.backend.to_str();
            json!({ "name": info.name, "backend": backend, "kind": kind(info), "driver": driver(info), "used": is_used })
        };
        console::print_json(&adapters.iter().map(describe).collect())?;
    } else {
        for (info, is_used) in &adapters {
            let (mark, backend) = (if *is_used { '*' } else { ' ' }, info.backend.to_str());
            console::print(format_args!("{mark} {backend:6}  {:10}  {}  {}", kind(info), info.name, driver(info)))?;
        }
    }
    if !adapters.iter().any(|&(_, is_used)| is_used) {
        // The error says what is missing and how to install it.
        Gpu::with_choice(&choice)?;
    }
    Ok(())
}

fn kind(info: &AdapterInfo) -> &'static str {
    match info.device_type {
        DeviceType::DiscreteGpu => "discrete",
        DeviceType::IntegratedGpu => "integrated",
        DeviceType::VirtualGpu => "virtual",
        DeviceType::Cpu => "software",
        DeviceType::Other => "other",
    }
}

fn driver(info: &AdapterInfo) -> &str {
    if info.driver_info.is_empty() { &info.driver } else { &info.driver_info }
}
