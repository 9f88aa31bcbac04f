//! What is drawn: the graph of nodes, and the meshes, materials, lights and animations that they use.
//! All of it is plain data that needs no GPU.

mod assets;
mod color;
mod draw;
mod error;
mod graph;
mod handle;
mod instance;
mod light;
mod material;
mod mesh;
mod node;
mod placement;
mod pose;
mod shapes;
mod texture;

pub use color::Color;
pub use draw::Draw;
pub use error::{MeshError, SceneError, TextureError};
pub use graph::Scene;
pub use handle::{MaterialId, MeshId, NodeId};
pub use instance::Instance;
pub use light::{Light, LightKind};
pub use material::{AlphaMode, CustomShader, Material};
pub use mesh::{Mesh, MorphTarget, Topology};
pub use node::{Node, Part};
pub use pose::Skin;
pub use texture::{Filter, Sampler, Texture, TextureMap, Wrap};

pub(crate) use {mesh::MeshData, placement::Placement, pose::Pose, texture::Pixels};
