//! A 3D rendering engine on wgpu, with OpenGL's conventions.
//!
//! Build a [`Scene`] or open one from a file, aim a [`Camera`], and draw: into memory with an [`Offscreen`], or into
//! your own texture with a [`Renderer`].
//!
//! ```
//! use clipspace::{Camera, Color, Mesh, Node, Offscreen, Scene};
//!
//! let mut scene = Scene::new();
//! scene.add_object(Node::new("ring"), Mesh::torus(1.0, 0.3, 64), Color::hex(0x1c7ed6))?;
//! let image = Offscreen::new(320, 240)?.render(&scene, &Camera::framing(scene.bounds()))?;
//! assert_eq!(image.width(), 320);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Matrices are OpenGL's and in `f64`, angles are in radians, and colours are in linear light. The most used types are
//! re-exported here, as are [`glam`] and [`wgpu`].

pub use {glam, wgpu};

mod parallel;

pub mod viewing;

#[cfg(feature = "camera-sets")]
pub mod cameras;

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

#[cfg(feature = "window")]
pub mod window;

#[doc(no_inline)]
pub use render::{Background, Environment, Gpu, Image, Layer, Offscreen, Renderer, Settings, Shading, Target};
#[doc(no_inline)]
pub use scene::{Color, Light, Material, MaterialId, Mesh, MeshId, Node, NodeId, Scene, SceneError, Texture};
#[doc(no_inline)]
pub use viewing::{Aabb, Camera, Lens, Plane, UpAxis, View, Viewport};
