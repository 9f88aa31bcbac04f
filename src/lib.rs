//! A 3D rendering engine on wgpu, with OpenGL's conventions.

pub use {glam, wgpu};

mod parallel;

pub mod viewing;

pub mod scene;

pub mod helpers;

pub mod import;

pub mod visibility;

pub mod inspect;

pub mod render;

pub mod export;

pub mod controls;

#[cfg(feature = "egui")]
pub mod widget;

#[doc(no_inline)]
pub use render::{Background, Environment, Gpu, Image, Layer, Offscreen, Renderer, Settings, Shading, Target};
#[doc(no_inline)]
pub use scene::{Color, Light, Material, MaterialId, Mesh, MeshId, Node, NodeId, Scene, SceneError, Texture};
#[doc(no_inline)]
pub use viewing::{Aabb, Camera, Lens, Plane, UpAxis, View, Viewport};
