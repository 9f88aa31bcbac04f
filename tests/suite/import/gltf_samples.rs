//! glTF files that use the extensions, for the tests of reading, of damage and of writing.

use serde_json::{Value, json};

use super::gltf_builder::*;

impl Gltf {
    /// The square with a base colour image that an extension offers, and no fallback.
    pub fn with_image(extension: &str, bytes: &[u8]) -> Self {
        let mut file = Self::with_material(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}));
        let view = file.view(bytes);
        let source = file.add("images", json!({"bufferView": view}));
        file.add("textures", json!({"extensions": {extension: {"source": source}}}));
        file.json["extensionsRequired"] = json!([extension]);
        file
    }

    /// The square with every factor and texture of the material extensions. Texture `n` has `n` in red, and is moved
    /// by `n` along u.
    pub fn layered() -> Self {
        let map =
            |index: u8| json!({"index": index, "extensions": {"KHR_texture_transform": {"offset": [index, 0.5]}}});
        let mut extensions = json!({
            "KHR_materials_clearcoat": {
                "clearcoatFactor": 0.1, "clearcoatRoughnessFactor": 0.2,
                "clearcoatTexture": map(0), "clearcoatRoughnessTexture": map(1), "clearcoatNormalTexture": map(2),
            },
            "KHR_materials_sheen": {
                "sheenColorFactor": [0.4, 0.5, 0.6], "sheenRoughnessFactor": 0.7,
                "sheenColorTexture": map(3), "sheenRoughnessTexture": map(4),
            },
            "KHR_materials_specular": {
                "specularFactor": 0.8, "specularColorFactor": [0.9, 1, 1.1],
                "specularTexture": map(5), "specularColorTexture": map(6),
            },
            "KHR_materials_ior": {"ior": 1.2},
            "KHR_materials_transmission": {"transmissionFactor": 0.13, "transmissionTexture": map(7)},
            "KHR_materials_volume": {
                "thicknessFactor": 1.4, "attenuationDistance": 1.5, "attenuationColor": [0.17, 0.18, 0.19],
                "thicknessTexture": map(8),
            },
            "KHR_materials_dispersion": {"dispersion": 1.6},
            "KHR_materials_iridescence": {
                "iridescenceFactor": 0.21, "iridescenceIor": 2.2,
                "iridescenceThicknessMinimum": 230, "iridescenceThicknessMaximum": 240,
                "iridescenceTexture": map(9), "iridescenceThicknessTexture": map(10),
            },
            "KHR_materials_anisotropy": {
                "anisotropyStrength": 0.25, "anisotropyRotation": -2.6, "anisotropyTexture": map(11),
            },
            "KHR_materials_diffuse_transmission": {
                "diffuseTransmissionFactor": 0.27, "diffuseTransmissionColorFactor": [0.28, 0.29, 0.3],
                "diffuseTransmissionTexture": map(12), "diffuseTransmissionColorTexture": map(13),
            },
        });
        extensions["KHR_materials_clearcoat"]["clearcoatNormalTexture"]["scale"] = json!(-0.3);
        let mut file = Self::with_material(json!({"extensions": extensions}));
        file.json["extensionsRequired"] = extensions.as_object().unwrap().keys().cloned().collect();
        (0..14).for_each(|index| _ = file.texture(&[[index, 128, 255, 255]]));
        file
    }

    /// Two primitives of one geometry, both `plain`. By `day` both are `sun`, and by `night` the second is `moon`.
    pub fn varied() -> Self {
        let mut file = Self::with_material(json!({"name": "plain"}));
        let [sun, moon] = ["sun", "moon"].map(|name| file.add("materials", json!({"name": name})));
        let with = |mut primitive: Value, mappings: Value| {
            primitive["extensions"] = json!({"KHR_materials_variants": {"mappings": mappings}});
            primitive
        };
        let (by_day, by_night) =
            (json!({"material": sun, "variants": [0]}), json!({"material": moon, "variants": [1]}));
        let primitive = file.primitive().clone();
        file.json["meshes"][0]["primitives"] =
            json!([with(primitive.clone(), json!([by_day])), with(primitive, json!([by_day, by_night]))]);
        file.json["extensions"] = json!({"KHR_materials_variants": {"variants": [{"name": "day"}, {"name": "night"}]}});
        file.json["extensionsRequired"] = json!(["KHR_materials_variants"]);
        file
    }

    /// Adds a channel to animation 0, which goes from one value to the other in a second.
    pub fn pointer<const N: usize>(&mut self, pointer: &str, values: [[f32; N]; 2]) {
        let sampler = json!({"input": self.floats(&[[0.0], [1.0]]), "output": self.floats(&values)});
        self.pointer_with_sampler(pointer, sampler);
    }

    fn pointer_with_sampler(&mut self, pointer: &str, sampler: Value) {
        if self.json["animations"].is_null() {
            self.add("animations", json!({"samplers": [], "channels": []}));
        }
        let samplers = self.json["animations"][0]["samplers"].as_array_mut().unwrap();
        let target = json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": pointer}}});
        let channel = json!({"sampler": samplers.len(), "target": target});
        samplers.push(sampler);
        self.json["animations"][0]["channels"].as_array_mut().unwrap().push(channel);
    }

    /// The square, a `lamp` and two cameras, with a pointer to every kind of property.
    pub fn pointed() -> Self {
        let mut file = Self::with_material(json!({
            "alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}},
        }));
        file.texture(&[[255; 4], [0, 0, 255, 255]]);
        file.primitive()["targets"] = json!([{"POSITION": 0}, {"POSITION": 0}]);
        file.json["meshes"][0]["weights"] = json!([0.25, 0]);
        file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "spot", "range": 10}]}});
        file.json["cameras"] = json!([
            {"type": "perspective", "perspective": {"yfov": 0.5, "aspectRatio": 2, "znear": 1, "zfar": 2}},
            {"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 1, "znear": 0, "zfar": 9}},
        ]);
        let light = json!({"KHR_lights_punctual": {"light": 0}});
        file.add("nodes", json!({"name": "lamp", "camera": 0, "translation": [1, 1, 4], "extensions": light}));
        file.add("nodes", json!({"camera": 1}));
        file.json["scenes"][0]["nodes"] = json!([0, 1, 2]);
        file.json["extensionsRequired"] = json!(["KHR_animation_pointer"]);

        file.pointer("/nodes/0/translation", [[0.0; 3], [0.0, 1.0, 0.0]]);
        file.pointer("/nodes/0/weights/1", [[0.0], [1.0]]);
        let (input, output) = (file.floats(&[[0.0], [1.0]]), file.accessor(U8, &[[1u8], [0]]));
        let switch = json!({"input": input, "output": output, "interpolation": "STEP"});
        file.pointer_with_sampler("/nodes/1/extensions/KHR_node_visibility/visible", switch);

        let material = |path: &str| format!("/materials/0/{path}");
        file.pointer(&material("pbrMetallicRoughness/baseColorFactor"), [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 0.5]]);
        file.pointer(&material("extensions/KHR_materials_clearcoat/clearcoatFactor"), [[0.0], [1.0]]);
        file.pointer(&material("alphaCutoff"), [[0.5], [0.0]]);
        file.pointer(&material("extensions/KHR_materials_emissive_strength/emissiveStrength"), [[0.0], [8.0]]);
        file.pointer(&material("emissiveFactor"), [[0.0, 1.0, 0.0], [1.0, 1.0, 0.0]]);
        let transform = material("pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform");
        file.pointer(&format!("{transform}/rotation"), [[0.0], [std::f32::consts::FRAC_PI_2]]);
        file.pointer(&format!("{transform}/scale"), [[1.0, -2.0], [-1.0, 2.0]]);
        file.pointer(&format!("{transform}/offset"), [[0.0, 0.0], [4.0, 0.0]]);

        let light = |path: &str| format!("/extensions/KHR_lights_punctual/lights/0/{path}");
        file.pointer(&light("color"), [[1.0; 3], [1.0, 0.0, 0.0]]);
        file.pointer(&light("intensity"), [[2.0], [10.0]]);
        file.pointer(&light("range"), [[10.0], [20.0]]);
        file.pointer(&light("spot/innerConeAngle"), [[0.0], [0.25]]);
        file.pointer(&light("spot/outerConeAngle"), [[0.5], [1.0]]);

        file.pointer("/cameras/0/perspective/yfov", [[0.5], [1.0]]);
        file.pointer("/cameras/0/perspective/aspectRatio", [[2.0], [4.0]]);
        file.pointer("/cameras/0/perspective/znear", [[1.0], [5.0]]);
        file.pointer("/cameras/0/perspective/zfar", [[2.0], [10.0]]);
        file.pointer("/cameras/1/orthographic/xmag", [[1.0], [5.0]]);
        file
    }
}
