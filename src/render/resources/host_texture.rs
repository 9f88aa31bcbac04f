//! A texture of the host's own, in a material.

use std::sync::Arc;

use crate::render::RenderError;
use crate::scene::Texture;

impl Texture {
    /// A texture that the host keeps on the GPU, such as a video frame or an earlier render. It must belong to the
    /// device that draws it, and cannot be the target of that same frame.
    ///
    /// It is sampled as it is: its format says whether it is sRGB, and it has only the mipmaps that the host gave it.
    /// Its pixels never reach the CPU, so picks and saved files take it for white. A change to them shows in the next
    /// frame. Shadow maps, stills and the widget are redrawn only after [`Scene::material_mut`](crate::Scene::material_mut).
    ///
    /// # Errors
    /// If it is not a single 2D image of one sample a pixel that can be bound and filtered.
    pub fn from_gpu(texture: &wgpu::Texture) -> Result<Self, RenderError> {
        let is_filterable =
            texture.format().sample_type(None, None) == Some(wgpu::TextureSampleType::Float { filterable: true });
        let shape = (texture.dimension(), texture.depth_or_array_layers(), texture.sample_count());
        let rules = [
            (texture.usage().contains(wgpu::TextureUsages::TEXTURE_BINDING), "have the TEXTURE_BINDING usage"),
            (shape == (wgpu::TextureDimension::D2, 1, 1), "be 2D, with one layer and one sample"),
            (is_filterable, "have a format that can be filtered"),
        ];
        match rules.into_iter().find(|(holds, _)| !holds) {
            Some((_, rule)) => Err(RenderError::Settings(format!("a material's texture must {rule}"))),
            None => Ok(Self::held_elsewhere(
                texture.width(),
                texture.height(),
                Arc::new(texture.create_view(&Default::default())),
            )),
        }
    }

    pub(super) fn host_view(&self) -> Option<&wgpu::TextureView> {
        self.0.holder.as_ref()?.downcast_ref()
    }
}
