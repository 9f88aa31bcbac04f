//! What the fuzz targets share.

use clipspace::export::Glb;
use clipspace::import::Importer;

/// Reads a model and, if that succeeds, uses it as a program would. Neither may panic.
pub fn exercise(importer: &Importer, bytes: &[u8], name: &str) {
    match importer.read(bytes, name) {
        Ok(mut model) => {
            for index in 0..model.scene.animations().len() {
                // A value that overflows is an error, and that is in order.
                let _ = model.scene.animate(index, 0.5);
            }
            for index in 0..model.scene.variants().len() {
                model.scene.set_variant(index).unwrap();
            }
            std::hint::black_box(model.scene.loose_bounds());
            // A KTX2 texture is transcoded only when its pixels are asked for.
            for (_, map) in model.scene.materials().flat_map(|(_, material)| material.maps()) {
                std::hint::black_box(map.texture.rgba());
            }
            Glb::new(&model.scene).write(std::io::sink()).unwrap();
        }
        Err(error) => assert!(error.to_string().starts_with(name)),
    }
}
