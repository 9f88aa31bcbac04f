//! Shaders and pipelines: which one a draw needs, its text, and what it binds.

mod bindings;
mod custom;
mod features;
mod maps;
mod pipelines;
mod relay;
mod source;
#[cfg(test)]
mod tests;
mod uniforms;
mod variant;

pub(super) use bindings::{Binding, BindingKind, Layouts};
pub(super) use features::Features;
pub(super) use maps::MapBinding;
pub(super) use pipelines::{
    Blend, DepthUse, Formats, Pipeline, PipelineKey, Pipelines, Rasterizing, STREAMS, is_among,
};
pub(super) use source::ShaderKey;
pub(super) use uniforms::{
    Block, FrameUniform, InstanceRow, LightUniform, LightingUniform, MAX_CASCADES, MAX_LIGHTS, MAX_SHADOWS,
    MaterialUniform, ShadowUniform,
};
pub(super) use variant::{PassStyle, Variant};
