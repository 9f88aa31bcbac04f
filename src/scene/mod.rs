//! What is drawn: the graph of nodes, and the meshes, materials, lights and animations that they use.
//! All of it is plain data that needs no GPU.

pub(crate) mod adjacency;
mod aiming;
mod animation;
mod append;
mod assets;
mod changes;
mod color;
mod color_text;
mod contents;
mod deformation;
mod draw;
mod environment;
mod error;
mod factor;
mod frame_times;
mod framing;
mod graph;
mod handle;
mod instance;
mod keyframes;
#[cfg(feature = "ktx2")]
mod ktx2;
mod light;
mod lookup;
mod map_slot;
mod material;
mod material_property;
mod mesh;
mod node;
mod node_property;
mod normals;
mod placement;
mod polygon;
mod pose;
mod shapes;
mod strays;
mod tangents;
mod texture;
mod track;
mod transforms;
mod twins;
mod variants;
mod weld;

pub use animation::Animation;
pub use color::Color;
pub use color_text::ParseColorError;
pub use deformation::MorphTarget;
pub use draw::Draw;
pub use environment::Environment;
pub use error::{AnimationError, MeshError, SceneError, TextureError};
pub use factor::Factor;
pub use frame_times::FrameTimes;
pub use framing::Framing;
pub use graph::Scene;
pub use handle::{MaterialId, MeshId, NodeId};
pub use instance::Instance;
pub use keyframes::Interpolation;
pub use light::{Light, LightKind};
pub use map_slot::MapSlot;
pub use material::{AlphaMode, CustomShader, Material};
pub use mesh::{Mesh, Topology};
pub use node::{Node, Part};
pub use pose::Skin;
pub use texture::{Filter, Sampler, Texture, TextureMap, Wrap};
pub use track::{MaterialTrack, Track};
pub use variants::Variant;

pub(crate) use environment::{Panorama, Source as EnvironmentSource};
pub(crate) use texture::BlockFormat;
#[cfg(feature = "gltf")]
pub(crate) use texture::Encoding;
pub(crate) use twins::Twins;
pub(crate) use {
    keyframes::Keyframes, keyframes::ValueKind, material_property::MaterialProperty, node_property::Property,
};
pub(crate) use {material::Opacity, mesh::MeshData, placement::Placement, pose::Pose, texture::Pixels};
#[cfg_attr(not(feature = "formats"), allow(unused_imports, reason = "each serves some of the formats"))]
pub(crate) use {normals::Smoothing, polygon::Triangulator, weld::Welder, weld::point_of_each_vertex};
