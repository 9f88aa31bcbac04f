//! The native half of the `clipspace` Python package. Its doc comments are Python's docstrings, and
//! `clipspace/_native.pyi` has its types.

mod arguments;
mod asset;
mod buffer;
mod camera;
mod camera_set;
mod errors;
mod frame;
mod inspect;
mod light;
mod material;
mod mesh;
mod node;
mod renderer;
mod scene;
mod settings;
mod threads;

/// The classes and functions that the `clipspace` package exports.
#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        camera::Camera,
        camera_set::{Shot, read_cameras, write_cameras},
        errors::DeviceError,
        frame::{Comparison, Frame, compare},
        inspect::{Hit, Trace},
        light::Light,
        material::{Material, Texture},
        mesh::Mesh,
        node::Node,
        renderer::{Renderer, adapters},
        scene::Scene,
        settings::Settings,
    };

    #[pymodule_export]
    #[allow(non_upper_case_globals, reason = "it is Python's name")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
