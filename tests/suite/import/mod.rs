//! The readers, and what they build on. Every file is made here, in code.

mod animation;
mod archives;
mod broken;
mod clouds;
mod fbx;
mod fixtures;
mod gltf;
mod gltf_builder;
mod gltf_extensions;
mod gltf_images;
mod gltf_layers;
mod gltf_materials;
mod gltf_pointers;
mod gltf_samples;
mod images;
mod meshes;
mod mtl;
mod mutation;
mod obj;
mod ply;
mod references;
mod saving;
mod scene_data;
mod stl;
mod three_mf;
