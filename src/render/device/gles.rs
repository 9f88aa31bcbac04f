//! What wgpu leaves undone on OpenGL ES and WebGL2.

use glow::HasContext;
use wgpu::hal::{api::Gles, gles::TextureInner};

/// A texture that is read without a sampler must itself have no filter, if it holds depth; otherwise it reads as 0.
/// Mesa overlooks that. wgpu sees to it for every kind of texture but depth.
#[allow(unsafe_code, reason = "wgpu has no other way to a texture's own filter")]
pub(super) fn make_depth_loadable(device: &wgpu::Device, texture: &wgpu::Texture) {
    if !texture.format().is_depth_stencil_format() || texture.sample_count() > 1 {
        return;
    }
    // SAFETY: nothing is destroyed, and wgpu binds the textures that it needs anew for each pass and each copy.
    unsafe {
        let (Some(device), Some(texture)) = (device.as_hal::<Gles>(), texture.as_hal::<Gles>()) else { return };
        let TextureInner::Texture { raw, target } = texture.inner else { return };
        let gl = device.context().lock();
        gl.bind_texture(target, Some(raw));
        for filter in [glow::TEXTURE_MIN_FILTER, glow::TEXTURE_MAG_FILTER] {
            gl.tex_parameter_i32(target, filter, glow::NEAREST.cast_signed());
        }
        gl.bind_texture(target, None);
    }
}
