//! The light of a layer, as the shaders want it: the environment, the scene's lights, and where shadow maps lie.

mod albedo;
mod lights;
mod maps;
mod prefilter;
mod shadow_maps;
mod sky;
mod studio;
mod sun;

pub(super) use lights::{Key, Lighting};
pub(super) use maps::LightMaps;
pub(super) use shadow_maps::{Placing, ShadowMaps, atlas_size};
pub(super) use sky::{Patch, key_patches, sky_patches};
