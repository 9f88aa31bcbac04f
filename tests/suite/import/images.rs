//! TIFF, OpenEXR and Radiance, as textures and as panoramas.

use std::io::Cursor;

use clipspace::import::Importer;
use clipspace::{Camera, Environment, Material, Mesh, Node, Offscreen, Scene, Texture};
use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, Image, IntegerBounds, WritableImage, f16};
use image::{DynamicImage, ImageFormat, RgbaImage};

use super::archives::textured_obj;
use super::fixtures::*;

fn texture(bytes: impl AsRef<[u8]>) -> Texture {
    Texture::open(Folder::new().with("image", bytes).path("image")).unwrap()
}

/// An OpenEXR of one row of half floats, of which `shown` is the display window.
pub fn openexr(channels: &[(&str, &[f32])], encoding: Encoding, shown: std::ops::Range<i32>) -> Vec<u8> {
    let halves = |values: &[f32]| FlatSamples::F16(values.iter().copied().map(f16::from_f32).collect());
    let list = channels.iter().map(|&(name, values)| AnyChannel::new(name, halves(values))).collect();
    let mut image = Image::from_encoded_channels((channels[0].1.len(), 1), encoding, AnyChannels::sort(list));
    image.attributes.display_window = IntegerBounds::new((shown.start, 0), (shown.len(), 1));
    let mut file = Cursor::new(Vec::new());
    image.write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

/// A Radiance file of flat scan lines. Each byte is a grey of that many 256ths.
pub fn radiance(first_line: &str, resolution: &str, greys: &[u8]) -> Vec<u8> {
    let header = format!("{first_line}\nFORMAT=32-bit_rle_rgbe\n\n{resolution}\n");
    header.bytes().chain(greys.iter().flat_map(|&grey| [grey, grey, grey, 128])).collect()
}

#[test]
fn tiff_is_read_at_each_depth() {
    let image = DynamicImage::from(RgbaImage::from_raw(2, 1, vec![255, 0, 128, 255, 1, 2, 3, 255]).unwrap());
    for form in [image.clone(), image.to_rgb8().into(), image.to_rgb16().into()] {
        assert_eq!(texture(encode(form, ImageFormat::Tiff)).rgba(), image.as_bytes());
    }
    let floats = image::Rgba32FImage::from_raw(1, 1, vec![2.0, HALF_SRGB, 0.0, 0.2]).unwrap();
    assert_eq!(texture(encode(floats, ImageFormat::Tiff)).rgba(), [255, 128, 0, 51]);
}

#[test]
fn tiff_may_be_big_or_hold_ycbcr_or_grey_floats() {
    use tiff::encoder::{TiffEncoder, colortype};
    let [mut big, mut ycbcr, mut grey] = [(); 3].map(|()| Cursor::new(Vec::new()));
    TiffEncoder::new_big(&mut big)
        .unwrap()
        .write_image::<colortype::CMYK8>(1, 2, &[255, 0, 0, 0, 0, 0, 0, 204])
        .unwrap();
    assert_eq!(texture(big.get_ref()).rgba(), [0, 255, 255, 255, 51, 51, 51, 255]);
    let mut encoder = TiffEncoder::new(&mut ycbcr).unwrap();
    let mut image = encoder.new_image::<colortype::YCbCr8>(1, 1).unwrap();
    image.encoder().write_tag(tiff::tags::Tag::ChromaSubsampling, &[1u16, 1][..]).unwrap();
    image.write_data(&[100, 128, 178]).unwrap();
    assert_eq!(texture(ycbcr.get_ref()).rgba(), [170, 64, 100, 255]);
    TiffEncoder::new(&mut grey).unwrap().write_image::<colortype::Gray32Float>(1, 1, &[HALF_SRGB]).unwrap();
    assert_eq!(texture(grey.get_ref()).rgba(), [128, 128, 128, 255]);
}

#[test]
fn openexr_is_read_in_each_layout() {
    let color: [(&str, &[f32]); 3] = [("R", &[4.0, 0.0]), ("G", &[HALF_SRGB, 0.0]), ("B", &[0.0, 1.0])];
    for encoding in
        [Encoding::UNCOMPRESSED, Encoding::FAST_LOSSLESS, Encoding::SMALL_LOSSLESS, Encoding::SMALL_FAST_LOSSLESS]
    {
        assert_eq!(texture(openexr(&color, encoding, 0..2)).rgba(), [255, 128, 0, 255, 0, 0, 255, 255]);
    }
    let read =
        |channels: &[(&str, &[f32])], shown| texture(openexr(channels, Encoding::default(), shown)).rgba().to_vec();
    assert_eq!(read(&color, 1..3), [0, 0, 255, 255, 0, 0, 0, 255]);
    assert_eq!(read(&[("Y", &[HALF_SRGB / 4.0]), ("A", &[0.25])], 0..1), [128, 128, 128, 64]);
    let layers = ["L.AO.R", "L.AO.G", "L.AO.B", "L.Combined.R", "L.Combined.G", "L.Combined.B"];
    let layers = layers.map(|name| (name, if name == "L.Combined.G" { &[1.0][..] } else { &[0.0] }));
    assert_eq!(read(&layers, 0..1), [0, 255, 0, 255]);
}

#[test]
fn floats_are_srgb_as_colours_and_plain_as_data() {
    let image = openexr(&[("R", &[0.5]), ("G", &[0.5]), ("B", &[1.0])], Encoding::default(), 0..1);
    let importer = Importer::new().with_file("t.exr", image).with_file("m.mtl", *b"newmtl m\nmap_Kd t.exr\nnorm t.exr");
    let model = importer.read(textured_obj().as_bytes(), "a.obj").unwrap();
    let Material { base_color_map: Some(colors), normal_map: Some(normals), .. } = first(&model).1 else { panic!() };
    assert_eq!((colors.texture.rgba(), normals.texture.rgba()), (&[188, 188, 255, 255][..], &[128, 128, 255, 255][..]));
}

#[test]
fn radiance_is_read_in_all_eight_orders() {
    let upright = texture(radiance("#?RADIANCE", "-Y 2 +X 3", &[10, 20, 30, 40, 50, 60]));
    // 10/256 and 60/256 of white are these in sRGB.
    assert_eq!((upright.width(), upright.rgba()[0], upright.rgba()[20]), (3, 56, 133));
    let orders = [
        ("-Y 2 -X 3", [30, 20, 10, 60, 50, 40]),
        ("+Y 2 +X 3", [40, 50, 60, 10, 20, 30]),
        ("+Y 2 -X 3", [60, 50, 40, 30, 20, 10]),
        ("+X 3 -Y 2", [10, 40, 20, 50, 30, 60]),
        ("+X 3 +Y 2", [40, 10, 50, 20, 60, 30]),
        ("-X 3 -Y 2", [30, 60, 20, 50, 10, 40]),
        ("-X 3 +Y 2", [60, 30, 50, 20, 40, 10]),
    ];
    for (resolution, greys) in orders {
        let found = texture(radiance("#?RGBE", resolution, &greys));
        assert_eq!((found.width(), found.rgba()), (3, upright.rgba()), "{resolution}");
    }
    let folder = Folder::new().with("a.hdr", radiance("#?RGBE", "-Y 2 +Y 3", &[0; 6]));
    assert!(Environment::open(folder.path("a.hdr")).unwrap_err().to_string().contains("line 4: '-Y 2 +Y 3'"));
}

#[test]
fn a_panorama_keeps_light_brighter_than_white() {
    let mut scene = Scene::new();
    scene.add_object(Node::new("ball"), Mesh::sphere(1.0, 16), Material::default()).unwrap();
    let mut target = Offscreen::on(crate::support::gpu(), 16, 16).unwrap();
    let mut picture = |environment: Environment| {
        target.settings.environment = environment.with_intensity(0.125);
        target.render(&scene, &Camera::framing(scene.bounds())).unwrap()
    };
    let expected = picture(Environment::panorama(2, 1, &[8.0, 4.0, 0.5, 8.0, 4.0, 0.5]).unwrap());
    let folder = Folder::new()
        .with("a.exr", openexr(&[("R", &[8.0; 2]), ("G", &[4.0; 2]), ("B", &[0.5; 2])], Encoding::default(), 0..2))
        .with("a.hdr", [&b"#?RGBE\n\n+Y 1 +X 2\n"[..], &[128, 64, 8, 132].repeat(2)].concat());
    for name in ["a.exr", "a.hdr"] {
        assert_eq!(picture(Environment::open(folder.path(name)).unwrap()), expected, "{name}");
    }
}
