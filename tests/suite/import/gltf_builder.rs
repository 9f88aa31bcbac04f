//! glTF files, built up in memory.

use base64::Engine;
use bytemuck::Pod;
use clipspace::import::Model;
use serde_json::{Value, json};

use super::fixtures::{SQUARE, png, read};

pub const I8: u32 = 5120;
pub const U8: u32 = 5121;
pub const I16: u32 = 5122;
pub const U16: u32 = 5123;
pub const F32: u32 = 5126;

#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub binary: Vec<u8>,
}

impl Gltf {
    pub fn empty() -> Self {
        Self { json: json!({"asset": {"version": "2.0"}}), binary: Vec::new() }
    }

    /// Node 0 draws mesh 0, the square. Accessor 0 has its positions and accessor 1 its indices.
    pub fn square() -> Self {
        let mut file = Self::empty();
        let (positions, indices) = (file.floats(&SQUARE), file.accessor(U16, &[[0u16], [1], [2], [0], [2], [3]]));
        file.add("meshes", json!({"primitives": [{"attributes": {"POSITION": positions}, "indices": indices}]}));
        file.add("nodes", json!({"name": "square", "mesh": 0}));
        file.add("scenes", json!({"nodes": [0]}));
        file
    }

    /// The square with upright UVs, normals and this material.
    pub fn with_material(material: Value) -> Self {
        let mut file = Self::square();
        file.attribute("TEXCOORD_0", &[[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]);
        file.attribute("NORMAL", &[[0.0, 0.0, 1.0]; 4]);
        file.primitive()["material"] = file.add("materials", material).into();
        file
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn attribute<const N: usize>(&mut self, semantic: &str, values: &[[f32; N]]) {
        self.primitive()["attributes"][semantic] = self.floats(values).into();
    }

    pub fn add(&mut self, list: &str, item: Value) -> usize {
        let list = self.json.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.add("bufferViews", view)
    }

    pub fn accessor<T: Pod, const N: usize>(&mut self, component: u32, values: &[[T; N]]) -> usize {
        let view = self.view(bytemuck::cast_slice(values.as_flattened()));
        let shape = match N {
            1 => "SCALAR".to_owned(),
            16 => "MAT4".to_owned(),
            _ => format!("VEC{N}"),
        };
        self.add(
            "accessors",
            json!({"bufferView": view, "componentType": component, "count": values.len(), "type": shape}),
        )
    }

    pub fn floats<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        self.accessor(F32, values)
    }

    /// Adds a texture of one row of pixels.
    pub fn texture(&mut self, pixels: &[[u8; 4]]) -> usize {
        let view = self.view(&png(pixels));
        let image = self.add("images", json!({"bufferView": view, "mimeType": "image/png"}));
        self.add("textures", json!({"source": image}))
    }

    /// Adds an animation of one property of node 0.
    pub fn animation<const N: usize>(&mut self, path: &str, interpolation: &str, times: &[f32], values: &[[f32; N]]) {
        let (input, output) = (self.floats(times.as_chunks::<1>().0), self.floats(values));
        let samplers = json!([{"input": input, "output": output, "interpolation": interpolation}]);
        let channels = json!([{"sampler": 0, "target": {"node": 0, "path": path}}]);
        self.add("animations", json!({"name": path, "samplers": samplers, "channels": channels}));
    }

    /// As JSON, with its buffer at a URI.
    pub fn text_with_uri(&self, uri: &str) -> String {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.binary.len(), "uri": uri}]);
        serde_json::to_string_pretty(&json).unwrap()
    }

    /// As JSON, with its buffer inside.
    pub fn text(&self) -> String {
        let encoded = base64::engine::general_purpose::STANDARD.encode(&self.binary);
        self.text_with_uri(&format!("data:application/octet-stream;base64,{encoded}"))
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.binary.len()}, {"byteLength": 1 << 20}]);
        let mut text = serde_json::to_vec(&json).unwrap();
        text.resize(text.len().next_multiple_of(4), b' ');
        let [all, text_length, binary_length] =
            [28 + text.len() + self.binary.len(), text.len(), self.binary.len()].map(|len| (len as u32).to_le_bytes());
        [b"glTF\x02\0\0\0", &all[..], &text_length, b"JSON", &text, &binary_length, b"BIN\0", &self.binary].concat()
    }

    #[track_caller]
    pub fn read(&self) -> Model {
        read("a.glb", self.glb())
    }

    /// The square under Draco's sequential encoding, whose layout is simple enough to write out.
    pub fn draco_square() -> Self {
        let mut stream = b"DRACO\x02\x02\x01\x00\x00\x00".to_vec();
        // Two faces, four points, and plain indices.
        stream.extend([2, 4, 1, 0, 1, 2, 0, 2, 3]);
        // One decoder of two attributes: positions of three floats with id 7, and colours of four bytes with id 3.
        stream.extend([1, 2, 0, 9, 3, 0, 7, 2, 2, 4, 1, 3, 0, 0]);
        stream.extend(bytemuck::cast_slice(&SQUARE));
        stream.extend([[255, 51, 0, 255]; 4].as_flattened());
        let mut file = Self::square();
        let view = file.view(&stream);
        file.json["accessors"] = json!([
            {"componentType": F32, "count": 4, "type": "VEC3"},
            {"componentType": U16, "count": 6, "type": "SCALAR"},
            {"componentType": U8, "count": 4, "type": "VEC4", "normalized": true},
        ]);
        file.primitive()["attributes"]["COLOR_0"] = 2.into();
        let compression = json!({"bufferView": view, "attributes": {"POSITION": 7, "COLOR_0": 3}});
        file.primitive()["extensions"] = json!({"KHR_draco_mesh_compression": compression});
        file.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
        file
    }

    /// The square as gltfpack writes it: compressed views into a buffer that has no data.
    pub fn meshopt_square() -> Self {
        // The exponential filter's numbers have their exponent in the top byte.
        let halves = SQUARE.map(|corner| corner.map(|value| 0xff00_0000 | (2.0 * value) as u32));
        let streams = [
            (meshopt::encode_vertex_buffer(&halves), "ATTRIBUTES", "EXPONENTIAL", 4, 12),
            (meshopt::encode_index_buffer(&[0, 1, 2, 0, 2, 3], 4), "TRIANGLES", "NONE", 6, 2),
            (meshopt::encode_vertex_buffer(&[[127i8, 0, 127, 0]; 4]), "ATTRIBUTES", "OCTAHEDRAL", 4, 4),
        ];
        let (mut file, mut views) = (Self::square(), Vec::new());
        for (stream, mode, filter, count, stride) in streams {
            let view = file.view(&stream.unwrap());
            let mut compression = file.json["bufferViews"][view].take();
            (compression["mode"], compression["filter"]) = (mode.into(), filter.into());
            (compression["count"], compression["byteStride"]) = (count.into(), stride.into());
            let extensions = json!({"EXT_meshopt_compression": compression});
            views.push(
                json!({"buffer": 1, "byteLength": count * stride, "byteStride": stride, "extensions": extensions}),
            );
        }
        file.json["bufferViews"] = views.into();
        let normals = json!({"bufferView": 2, "componentType": I8, "count": 4, "type": "VEC3", "normalized": true});
        file.primitive()["attributes"]["NORMAL"] = file.add("accessors", normals).into();
        file.json["extensionsRequired"] = json!(["EXT_meshopt_compression", "KHR_mesh_quantization"]);
        file
    }

    /// The square with its top edge on the joint `bone`, which stands 1 further along x than where it was bound.
    pub fn skinned_square() -> Self {
        let mut file = Self::square();
        file.primitive()["attributes"]["JOINTS_0"] = file.accessor(U8, &[[0u8, 1, 200, 0]; 4]).into();
        file.attribute(
            "WEIGHTS_0",
            &[[1.0, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]],
        );
        let bound_at = |y: f32| clipspace::glam::Mat4::from_translation([0.0, -y, 0.0].into()).to_cols_array();
        let matrices = file.floats(&[bound_at(0.0), bound_at(2.0)]);
        file.add("nodes", json!({"name": "base", "children": [2]}));
        file.add("nodes", json!({"name": "bone", "translation": [1, 2, 0]}));
        file.json["nodes"][0]["skin"] =
            file.add("skins", json!({"joints": [1, 2], "inverseBindMatrices": matrices})).into();
        file.json["scenes"][0]["nodes"] = json!([0, 1]);
        file
    }
}
