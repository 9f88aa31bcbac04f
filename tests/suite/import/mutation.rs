//! Good files, damaged at random. Each must give a usable scene or an error that names it, and never a panic.

use std::panic::{AssertUnwindSafe, catch_unwind};

use clipspace::Texture;
use clipspace::export::Glb;
use clipspace::import::Importer;
use serde_json::{Value, json};

use super::fixtures::*;
use super::gltf_builder::*;
use super::gltf_images::{AVIF, ETC1S, UASTC_ZSTD};
use super::{archives, clouds, images, three_mf};

const ROUNDS: u64 = 1500;
const NUMBERS: [&str; 14] = [
    "0",
    "1",
    "2",
    "3",
    "-1",
    "255",
    "65536",
    "0.5",
    "4294967295",
    "4294967296",
    "1e38",
    "-1e308",
    "1e-320",
    "18446744073709551615",
];

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound.max(1) as u64) as usize
    }

    fn damage_bytes(&mut self, bytes: &mut Vec<u8>) {
        let (at, from) = (self.below(bytes.len()), self.below(bytes.len()));
        let run = |start: usize, length: usize| start..bytes.len().min(start + length);
        let word = run(at, bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count());
        let (replaced, with) = match self.below(8) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (run(at, self.below(12)), Vec::new()),
            2 => (at..at, bytes[run(from, self.below(40))].to_vec()),
            3 => (run(at, 1), vec![self.below(256) as u8]),
            4 => (run(at, 1), vec![b" \n\r/\\#-\0"[self.below(8)]]),
            5 => (run(at, 4), [f32::NAN, f32::MAX, f32::MIN, 1e-45][self.below(4)].to_le_bytes().into()),
            _ => (word, NUMBERS[self.below(NUMBERS.len())].into()),
        };
        bytes.splice(replaced, with);
    }

    /// Changes one value and leaves the JSON well-formed, which gets past the parser.
    fn damage_json(&mut self, mut value: &mut Value) {
        loop {
            let count = value.as_array().map_or_else(|| value.as_object().map_or(0, |it| it.len()), Vec::len);
            if count == 0 || self.below(40) == 0 {
                break;
            }
            let at = self.below(count);
            value = match value {
                Value::Object(fields) => fields.values_mut().nth(at).unwrap(),
                list => &mut list[at],
            };
        }
        *value = match (&value, self.below(5)) {
            (_, 0) => Value::Null,
            (Value::String(_), _) => {
                ["SCALAR", "VEC4", "MAT4", "CUBICSPLINE", "weights", "INDICES"][self.below(6)].into()
            }
            (Value::Array(_), _) => json!([]),
            (Value::Object(_), _) => json!({}),
            (_, 1 | 2) => (self.below(9) + if value.as_u64() >= Some(5120) { 5119 } else { 0 }).into(),
            _ => NUMBERS[self.below(NUMBERS.len())].parse().unwrap(),
        };
    }
}

/// Reads what `damaged` makes of each seed. Some must be read and some refused, or the damage tests little.
fn survives(importer: &Importer, name: &str, damaged: impl Fn(&mut Random) -> Vec<u8>) {
    let is_read = |seed: &u64| {
        let bytes = damaged(&mut Random(*seed));
        let outcome = catch_unwind(AssertUnwindSafe(|| match importer.read(&bytes, name) {
            Ok(mut model) => {
                for index in 0..model.scene.animations().len() {
                    // A value that overflows is an error, and that is in order.
                    let _ = model.scene.animate(index, 0.5);
                }
                let bounds = model.scene.bounds();
                assert!(bounds.is_empty() || bounds.min.cmple(bounds.max).all());
                for variant in 0..model.scene.variants().len() {
                    model.scene.set_variant(variant).unwrap();
                }
                Glb::new(&model.scene).write(std::io::sink()).unwrap();
                model.warnings.is_empty()
            }
            Err(error) => {
                assert!(error.to_string().starts_with(name));
                false
            }
        }));
        outcome.unwrap_or_else(|_| panic!("seed {seed} made {}", bytes.escape_ascii()))
    };
    let clean = (0..ROUNDS).filter(is_read).count() as u64;
    assert!(clean > 0 && clean < ROUNDS, "{clean} of {ROUNDS} were read without complaint");
}

fn with_damaged_bytes(good: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = good.to_vec();
    (0..=random.below(3)).for_each(|_| random.damage_bytes(&mut bytes));
    bytes
}

fn survives_damaged_bytes(name: &str, good: impl AsRef<[u8]>) {
    read(name, &good);
    survives(&Importer::new(), name, |random| with_damaged_bytes(good.as_ref(), random));
}

#[test]
fn obj() {
    let rest = "v 1 1 1 0.5 1 0\nvn 0 0 1\no a\ng b\ns 1\nf 1 5 2 \\\n3 4\nf -1//1 2//1 3//-1\nl 1 2 3\np 4 # end\n";
    survives_damaged_bytes("a.obj", format!("{OBJ_VERTICES}{OBJ_UV_FACE}{rest}"));
}

#[test]
fn mtl() {
    let good = b"newmtl m\nKd 1 0 0\nKe 1\nNs 9\nd 0.5\nmap_Kd -s 1 2 -o 1 t.png\nmap_d -imfchan r t.png\n\
                 bump t.png -bm 2\nmap_Pr t.png\nNi 1.4\nPc 1\nPs 1\naniso 1\nanisor 1\nmap_Ke -clamp on t.png\n";
    let folder = Folder::new().with("t.png", png(&[[9; 4], [200; 4]]));
    survives(&Importer::new().with_confine(true).with_folder(folder.path("")), "a.obj", |random| {
        std::fs::write(folder.path("m.mtl"), with_damaged_bytes(good, random)).unwrap();
        format!("mtllib m.mtl\nusemtl m\n{OBJ_VERTICES}{OBJ_UV_FACE}").into()
    });
}

#[test]
fn stl() {
    survives_damaged_bytes("a.stl", text_stl("one") + &text_stl("two"));
    survives_damaged_bytes("a.stl", binary_stl(b"COLOR=abcd", [31, 0x8000]));
}

#[test]
fn ply() {
    let face = format!("{PLY_INDICES}, list uchar float texcoord, uchar red, uchar green, uchar blue");
    let faces = ("face", &*face, "4 0 1 2 3 8 0 0 1 0 1 1 0 1 9 9 9\n3 0 1 3 0 1 2 3");
    let (strips, edges) = (("tristrips", PLY_INDICES, "4 0 1 3 2"), ("edge", "int vertex1, int vertex2", "0 1"));
    survives_damaged_bytes("a.ply", text_ply(&[PLY_SQUARE, faces, strips, edges]));
    survives_damaged_bytes("a.ply", binary_ply("big", "\n", "face", &[0, 1, 2, 3]));
}

#[test]
fn xyz() {
    survives_damaged_bytes("a.pts", "2\n1 2 3 -9 255 0 0 0 0 1\n4.5 5 6 7 0 9 0 0 1 0\n");
    survives_damaged_bytes("a.xyz", "Title\n\"id\";X;Y;Z;R;G;B\na;1,5;2;3;1;0;0\n# b\nc;4;5;6;0;0,5;0\n");
}

#[test]
fn pcd() {
    for encoding in ["ascii", "binary", "binary_compressed"] {
        survives_damaged_bytes("a.pcd", clouds::pcd(encoding));
    }
}

#[test]
fn fbx() {
    survives_damaged_bytes("a.fbx", super::fbx::rich_fbx());
}

#[test]
fn three_mf() {
    let (good, image) = (three_mf::rich_model_part(), png(&[[9; 4]]));
    survives(&Importer::new(), "a.3mf", |random| {
        three_mf::package(with_damaged_bytes(good.as_bytes(), random), &[("3D/Textures/t.png", &image)])
    });
}

#[test]
fn archives() {
    let obj = archives::textured_obj();
    let files = [("x/a.obj", obj.as_bytes()), ("x/m.mtl", b"newmtl m\nmap_Kd t.png"), ("t.png", &png(&[[9; 4]]))];
    survives_damaged_bytes("a.zip", archives::zip(&files));
    survives_damaged_bytes("a.stl.gz", [archives::gzip(text_stl("one")), archives::gzip(text_stl("two"))].concat());
}

#[test]
fn images() {
    let channels: [(&str, &[f32]); 2] = [("Y", &[0.5; 40]), ("A", &[1.0; 40])];
    let exr = [exr::image::Encoding::SMALL_LOSSLESS, exr::image::Encoding::FAST_LOSSLESS];
    let exr = exr.map(|encoding| images::openexr(&channels, encoding, 0..9));
    let tiff = encode(image::RgbImage::new(3, 2), image::ImageFormat::Tiff);
    for good in exr.into_iter().chain([tiff, images::radiance("#?RGBE", "+X 3 +Y 2", &[9; 6])]) {
        survives(&Importer::new(), "a.zip", |random| {
            let (obj, image) = (archives::textured_obj(), with_damaged_bytes(&good, random));
            archives::zip(&[("a.obj", obj.as_bytes()), ("m.mtl", b"newmtl m\nmap_Kd t.png"), ("t.png", &image)])
        });
    }
}

#[test]
fn gltf() {
    let mut rigged = Gltf::skinned_square();
    rigged.primitive()["targets"] = json!([{"POSITION": 0}]);
    rigged.animation("weights", "CUBICSPLINE", &[0.0, 1.0], &[[0.5]; 6]);
    rigged.animation("rotation", "LINEAR", &[0.0, 1.0], &[[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 0.0]]);
    rigged.json["accessors"][0]["sparse"] =
        json!({"count": 2, "indices": {"bufferView": 1, "componentType": U16}, "values": {"bufferView": 0}});

    let glossy =
        json!({"KHR_materials_pbrSpecularGlossiness": {"diffuseTexture": {"index": 0}, "specularFactor": [1, 1, 0]}});
    let mut dressed = Gltf::with_material(json!({"normalTexture": {"index": 0, "texCoord": 0}, "extensions": glossy}));
    dressed.texture(&[[1, 2, 3, 4]]);
    dressed.json["meshes"][0]["primitives"] =
        json!([dressed.primitive().clone(), {"attributes": dressed.primitive()["attributes"].clone(), "mode": 5}]);
    dressed.json["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}]);
    dressed.json["extensions"] =
        json!({"KHR_lights_punctual": {"lights": [{"type": "spot", "spot": {"outerConeAngle": 1}}]}});
    let extensions =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 0}}, "KHR_lights_punctual": {"light": 0}});
    dressed.json["nodes"][0] = json!({"mesh": 0, "camera": 0, "scale": [1, 2, 3], "extensions": extensions});

    for good in [
        rigged,
        dressed,
        Gltf::draco_square(),
        Gltf::meshopt_square(),
        Gltf::varied(),
        Gltf::pointed(),
        Gltf::layered(),
    ] {
        survives_damaged_bytes("a.glb", good.glb());
        survives(&Importer::new(), "a.glb", |random| {
            let mut file = good.clone();
            for _ in 0..=random.below(2) {
                random.damage_json(&mut file.json);
            }
            if random.below(3) == 0 {
                random.damage_bytes(&mut file.binary);
            }
            if file.json.is_object() { file.glb() } else { good.glb() }
        });
    }
}

#[test]
fn ktx2_and_avif() {
    for good in [ETC1S, UASTC_ZSTD].into_iter().chain(cfg!(feature = "avif").then_some(AVIF)) {
        let is_read = |seed: &u64| {
            // Most of the file is found by offsets, so the damage leaves its length alone.
            let (mut bytes, mut random) = (good.to_vec(), Random(*seed));
            (0..=random.below(3)).for_each(|_| bytes[random.below(good.len())] ^= 1 << random.below(8));
            let outcome = catch_unwind(|| Texture::decode(&bytes, "a").map(|texture| texture.rgba().len()).is_ok());
            outcome.unwrap_or_else(|_| panic!("seed {seed} made {}", bytes.escape_ascii()))
        };
        let clean = (0..ROUNDS).filter(is_read).count() as u64;
        assert!(clean > 0 && clean < ROUNDS, "{clean} were read without complaint");
    }
}
