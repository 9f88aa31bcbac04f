//! The parts of a glTF document that are read, under the specification's names.
//!
//! The gltf crate's types do not serve: they hold transforms as `f32`, which moves a model that stands far from the
//! origin, and they reject legal files, such as those with compressed or view-less accessors.

use std::collections::BTreeMap;
use std::hash::Hash;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::json::{Int, Link, or_default};
use super::material_document::{Sampler, Texture};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Document {
    pub(super) asset: Asset,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) extensions_used: Vec<String>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) extensions_required: Vec<String>,
    #[serde(default)]
    pub(super) scene: Link,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) scenes: Vec<Scene>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) nodes: Vec<Node>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) meshes: Vec<Mesh>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) accessors: Vec<Accessor>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) buffer_views: Vec<View>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) buffers: Vec<Buffer>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) materials: Vec<serde_json::Value>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) textures: Vec<Texture>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) samplers: Vec<Sampler>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) images: Vec<Image>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) cameras: Vec<Camera>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) skins: Vec<Skin>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) animations: Vec<Animation>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) extensions: DocumentExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Asset {
    pub(super) version: serde_json::Value,
    pub(super) min_version: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct DocumentExtensions {
    #[serde(rename = "KHR_lights_punctual")]
    pub(super) punctual: Lights,
    #[serde(rename = "KHR_materials_variants", deserialize_with = "or_default")]
    pub(super) variants: Variants,
    #[serde(rename = "CESIUM_RTC")]
    pub(super) relative_to_center: Option<RelativeToCenter>,
}

#[derive(Deserialize)]
pub(super) struct RelativeToCenter {
    pub(super) center: [f64; 3],
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Variants {
    pub(super) variants: Vec<Variant>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Variant {
    pub(super) name: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Lights {
    pub(super) lights: Vec<Light>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Light {
    #[serde(rename = "type")]
    pub(super) kind: String,
    pub(super) color: Vec<f32>,
    pub(super) intensity: Option<f32>,
    pub(super) range: Option<f32>,
    #[serde(deserialize_with = "or_default")]
    pub(super) spot: Spot,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Spot {
    pub(super) inner_cone_angle: f32,
    pub(super) outer_cone_angle: Option<f32>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Scene {
    #[serde(deserialize_with = "or_default")]
    pub(super) nodes: Vec<Int>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    pub(super) name: Option<Box<str>>,
    #[serde(deserialize_with = "or_default")]
    pub(super) children: Box<[Int]>,
    pub(super) matrix: Option<Box<[f64; 16]>>,
    pub(super) translation: Option<[f64; 3]>,
    pub(super) rotation: Option<[f64; 4]>,
    pub(super) scale: Option<Box<[f64; 3]>>,
    pub(super) mesh: Link,
    pub(super) skin: Link,
    pub(super) camera: Link,
    pub(super) weights: Option<Box<[f32]>>,
    pub(super) extensions: Option<Box<NodeExtensions>>,
    pub(super) extras: Option<Box<RawValue>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct NodeExtensions {
    #[serde(rename = "KHR_lights_punctual")]
    pub(super) punctual: NodeLight,
    #[serde(rename = "KHR_node_visibility")]
    pub(super) visibility: NodeVisibility,
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub(super) instancing: Instancing,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct NodeLight {
    pub(super) light: Link,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct NodeVisibility {
    pub(super) visible: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Instancing {
    pub(super) attributes: Attributes,
}

/// Accessors by their meaning, such as `POSITION`.
#[derive(Default, Deserialize, PartialEq, Eq, Hash)]
pub(super) struct Attributes(pub(super) BTreeMap<String, Link>);

impl Attributes {
    pub(super) fn get(&self, semantic: &str) -> Option<usize> {
        self.0.get(semantic)?.0
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Mesh {
    pub(super) name: Option<String>,
    pub(super) primitives: Vec<Primitive>,
    pub(super) weights: Option<Box<[f32]>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Primitive {
    pub(super) attributes: Attributes,
    pub(super) indices: Link,
    pub(super) material: Link,
    pub(super) mode: Link,
    #[serde(deserialize_with = "or_default")]
    pub(super) targets: Vec<Attributes>,
    #[serde(deserialize_with = "or_default")]
    pub(super) extensions: PrimitiveExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct PrimitiveExtensions {
    #[serde(rename = "KHR_materials_variants", deserialize_with = "or_default")]
    pub(super) variants: Mappings,
    #[cfg(feature = "draco")]
    #[serde(rename = "KHR_draco_mesh_compression")]
    pub(super) draco: Option<super::draco::Compression>,
}

impl Primitive {
    /// Its own material, and then those of its variants.
    pub(super) fn materials(&self) -> impl Iterator<Item = usize> {
        self.material.0.into_iter().chain(self.extensions.variants.mappings.iter().map(|mapping| mapping.material.0))
    }

    /// What decides its vertices.
    pub(super) fn vertex_source(&self) -> impl Hash + Eq {
        #[cfg(feature = "draco")]
        return (&self.attributes, &self.targets, &self.extensions.draco);
        #[cfg(not(feature = "draco"))]
        (&self.attributes, &self.targets)
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Mappings {
    pub(super) mappings: Vec<Mapping>,
}

#[derive(Deserialize)]
pub(super) struct Mapping {
    pub(super) material: Int,
    pub(super) variants: Vec<Int>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Accessor {
    #[serde(default)]
    pub(super) buffer_view: Link,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) byte_offset: Int,
    pub(super) component_type: Int,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) normalized: bool,
    pub(super) count: Int,
    #[serde(rename = "type")]
    pub(super) shape: Shape,
    pub(super) sparse: Option<Box<Sparse>>,
}

/// Each value is the number of components.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) enum Shape {
    Scalar = 1,
    Vec2 = 2,
    #[serde(alias = "MAT2")]
    Vec4 = 4,
    Vec3 = 3,
    Mat3 = 9,
    Mat4 = 16,
}

#[derive(Deserialize)]
pub(super) struct Sparse {
    pub(super) count: Int,
    pub(super) indices: SparseTable,
    pub(super) values: SparseTable,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct SparseTable {
    pub(super) buffer_view: Int,
    #[serde(default)]
    pub(super) byte_offset: Int,
    #[serde(default)]
    pub(super) component_type: Int,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct View {
    pub(super) buffer: Int,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) byte_offset: Int,
    pub(super) byte_length: Int,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) byte_stride: Int,
    #[cfg(feature = "meshopt")]
    pub(super) extensions: Option<Box<super::meshopt::ViewExtensions>>,
}

#[derive(Deserialize)]
pub(super) struct Buffer {
    #[serde(default, deserialize_with = "or_default")]
    pub(super) uri: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Image {
    #[serde(default, deserialize_with = "or_default")]
    pub(super) uri: String,
    #[serde(default)]
    pub(super) buffer_view: Link,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Camera {
    pub(super) name: Option<String>,
    #[serde(rename = "type")]
    pub(super) kind: String,
    pub(super) perspective: Option<Perspective>,
    pub(super) orthographic: Option<Orthographic>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Perspective {
    pub(super) yfov: f64,
    pub(super) aspect_ratio: Option<f64>,
    pub(super) znear: Option<f64>,
    pub(super) zfar: Option<f64>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
pub(super) struct Orthographic {
    pub(super) xmag: f64,
    pub(super) ymag: f64,
    pub(super) znear: Option<f64>,
    pub(super) zfar: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Skin {
    pub(super) inverse_bind_matrices: Link,
    pub(super) joints: Vec<Link>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Animation {
    pub(super) name: Option<String>,
    pub(super) channels: Vec<Channel>,
    pub(super) samplers: Vec<AnimationSampler>,
}

#[derive(Deserialize)]
pub(super) struct Channel {
    pub(super) sampler: Int,
    pub(super) target: Target,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Target {
    pub(super) node: Link,
    pub(super) path: String,
    #[serde(deserialize_with = "or_default")]
    pub(super) extensions: TargetExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct TargetExtensions {
    #[serde(rename = "KHR_animation_pointer")]
    pub(super) pointer: Option<Pointer>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Pointer {
    pub(super) pointer: String,
}

#[derive(Deserialize, PartialEq, Eq, Hash)]
pub(super) struct AnimationSampler {
    pub(super) input: Int,
    pub(super) output: Int,
    pub(super) interpolation: Option<String>,
}
