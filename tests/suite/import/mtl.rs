use clipspace::glam::{Vec2, Vec4};
use clipspace::import::Model;
use clipspace::scene::{AlphaMode, Wrap};
use clipspace::{Color, Material};

use super::fixtures::*;

/// The square with UVs, under a library with this text, in a folder with these images.
fn with_library(library: &str, images: &[(&str, &[[u8; 4]])]) -> Model {
    let folder = Folder::new().with("a.obj", format!("mtllib m.mtl\nusemtl Material #25\n{OBJ_VERTICES}{OBJ_UV_FACE}"));
    images
        .iter()
        .fold(folder.with("m.mtl", library), |folder, (name, pixels)| folder.with(name, png(pixels)))
        .open("a.obj")
}

fn textured(lines: &str, images: &[(&str, &[[u8; 4]])]) -> Material {
    first(&with_library(&format!("newmtl Material #24\nKd 0 1 0\nnewmtl Material #25\n{lines}\n"), images)).1.clone()
}

fn material(lines: &str) -> Material {
    textured(lines, &[])
}

#[test]
fn colours_are_srgb_unless_blender_wrote_them() {
    assert_near(material("Kd 0.501961").base_color.b, HALF_SRGB);
    assert_near(material("KD 128 128 255").base_color.r, HALF_SRGB);
    assert_near(material("Ke 10 0 0").emissive.r, 10);
    let blender =
        with_library("# Blender 4.2.0 MTL File: 'a.blend'\nnewmtl Material #25\nKd 0.5 0.5 0.5\nNs 250\n", &[]);
    assert_eq!((first(&blender).1.base_color.r, first(&blender).1.roughness), (0.5, 0.5));
}

#[test]
fn a_line_that_cannot_be_read_costs_only_itself() {
    let model = with_library("newmtl Material #25\nKd 1 0 0\nKs 0\nKa spectral a.rfl\nmap_Ks\nmap_Kd\nNs high\n", &[]);
    assert_eq!((first(&model).1.base_color, model.warnings.len()), (RED, 1));
    assert_warns(&model, &["line 7", "m.mtl"]);
}

#[test]
fn opacity_comes_from_d_or_else_tr() {
    let cases =
        [("d 0.25", 0.25), ("Tr 0.25", 0.75), ("Tr 1", 1.0), ("Tr 0", 1.0), ("d 0.5\nTr 0.1", 0.5), ("d 0", 1.0)];
    for (lines, alpha) in cases {
        let mode = if alpha < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
        assert_eq!((material(lines).base_color.a, material(lines).alpha_mode), (alpha, mode), "{lines}");
    }
}

#[test]
fn roughness_comes_from_pr_or_else_the_highlight() {
    assert_near(material("Ns 30").roughness, 0.5);
    assert_near(material("Ns 30\nKs 0 0 0").roughness, 1);
    let pbr = material("Ns 30\nPr 0.2\nPm 0.7");
    assert_eq!((pbr.roughness, pbr.metallic), (0.2, 0.7));
}

#[test]
fn an_image_replaces_its_colour_and_takes_its_options() {
    let lines = "Kd 0 0 0\nmap_Kd -s 2 3 1 -blendu off -o 0.5 0.25 red paint.png -clamp on # note";
    let material = textured(lines, &[("red paint.png", &[[255, 0, 0, 255]])]);
    let map = material.base_color_map.unwrap();
    assert_eq!(
        (material.base_color, map.texture.rgba(), map.sampler.wrap),
        (Color::WHITE, &[255, 0, 0, 255][..], [Wrap::Clamp; 2])
    );
    // The file's (1, 1) goes to (2.5, 3.25), and v is flipped on both sides.
    assert_eq!(map.transform.transform_point2(Vec2::new(1.0, 0.0)), Vec2::new(2.5, -2.25));
}

#[test]
fn what_is_missing_is_named_and_the_rest_is_drawn() {
    let model = with_library("newmtl Material #25\nKd 1 0 0\nmap_Kd gone.png\n", &[]);
    assert_warns(&model, &["gone.png"]);
    assert_eq!(first(&model).1.base_color, RED);
    assert_warns(&with_library("newmtl other\n", &[]), &["Material #25"]);

    let folder = Folder::new().with("a.obj", format!("mtllib old.mtl\nusemtl red\n{OBJ_VERTICES}f 1 2 3\n"));
    assert_warns(&folder.open("a.obj"), &["old.mtl"]);
    assert_eq!(first(&folder.with("a.mtl", "newmtl red\nKd 1 0 0").open("a.obj")).1.base_color, RED);
}

#[test]
fn an_opacity_map_becomes_alpha() {
    let images: [(&str, &[[u8; 4]]); 3] =
        [("c.png", &[[1, 2, 3, 255]]), ("cut.png", &[[0, 0, 0, 255], [255; 4]]), ("soft.png", &[[9, 9, 9, 100]])];
    let merged = |lines: &str| {
        let material = textured(lines, &images);
        (material.base_color_map.unwrap().texture.rgba().to_vec(), material.alpha_mode)
    };
    assert_eq!(merged("map_Kd c.png\nmap_d cut.png"), (vec![1, 2, 3, 0, 1, 2, 3, 255], AlphaMode::Mask(0.5)));
    assert_eq!(merged("map_d soft.png"), (vec![255, 255, 255, 100], AlphaMode::Blend));
    assert_eq!(merged("map_Kd c.png\nmap_d c.png"), (vec![1, 2, 3, 255], AlphaMode::Opaque));
}

#[test]
fn roughness_and_metallic_maps_are_packed() {
    let material = textured(
        "map_Pr r.png\nmap_Pm -imfchan b m.png",
        &[("r.png", &[[70, 70, 70, 255]]), ("m.png", &[[1, 2, 90, 255]])],
    );
    assert_eq!(material.metallic_roughness_map.unwrap().texture.rgba(), [255, 70, 90, 255]);
    assert_eq!((material.roughness, material.metallic), (1.0, 1.0));
}

#[test]
fn a_bump_map_is_kept_if_it_holds_normals_and_converted_if_it_holds_heights() {
    let normals = [[128, 128, 255, 255], [218, 128, 218, 255]];
    let model = with_library("newmtl Material #25\nmap_Bump -bm 0.5 n.png\n", &[("n.png", &normals)]);
    let (mesh, material) = first(&model);
    assert_eq!(
        (material.normal_map.as_ref().unwrap().texture.rgba(), material.normal_scale),
        (normals.as_flattened(), 0.5)
    );
    assert_eq!(mesh.tangents(), [Vec4::new(1.0, 0.0, 0.0, 1.0); 4]);

    // Black to white in 8 of 1024 pixels is a rise of 4 pixels: a slope of 1/2, which leans the normal to the left.
    let level = |column: i32| ((column - 500).clamp(0, 8) * 255 / 8) as u8;
    let heights: Vec<[u8; 4]> = (0..1024).map(level).map(|grey| [grey, grey, grey, 255]).collect();
    let map = textured("bump h.png", &[("h.png", &heights)]).normal_map.unwrap();
    let pixels = map.texture.rgba().as_chunks::<4>().0;
    assert_eq!((pixels[100], pixels[504]), ([128, 128, 255, 255], [70, 128, 241, 255]));
}

#[test]
fn the_pbr_keys_become_layers_and_an_unset_index_is_ignored() {
    let model = with_library("newmtl Material #25\nNi 1.33\nPc 0.5\nPcr 0.25\nPs 0.75\naniso 2\nanisor 0.25\n", &[]);
    let (mesh, it) = first(&model);
    assert_eq!((it.ior, it.clearcoat, it.clearcoat_roughness, it.anisotropy), (1.33, 0.5, 0.25, 1.0));
    assert_eq!((it.sheen_color, mesh.tangents().len()), (Color::linear(0.75, 0.75, 0.75), 4));
    assert_near(it.anisotropy_rotation, std::f32::consts::FRAC_PI_2);
    for unset in ["Ni 0", "Ni 1.000000", "Ni 0.001", "Ps 0\nPc 0\naniso 0\nanisor 0"] {
        assert_eq!(material(unset), material(""));
    }
}
