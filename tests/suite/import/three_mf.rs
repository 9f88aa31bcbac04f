use clipspace::Color;
use clipspace::glam::{DVec3, Vec2};
use clipspace::import::{Format, ImportError, Importer, Model};
use clipspace::scene::{AlphaMode, Wrap};

use super::archives::zip;
use super::fixtures::*;

/// A model part. The resources start on line 3.
fn model_part(attributes: &str, resources: &str, build: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<model {attributes} xmlns=\"http://schemas.microsoft.com/3dmanufacturing/core/2015/02\">\n\
         <resources>{resources}</resources><build>{build}</build></model>"
    )
}

/// The square as object 1, in eight lines. Each triangle has these further attributes.
fn square(attributes: &str, [first, second]: [&str; 2]) -> String {
    let vertices = SQUARE.map(|[x, y, z]| format!("<vertex x=\"{x}\" y=\"{y}\" z=\"{z}\"/>\n")).concat();
    format!(
        "<object id=\"1\" name=\"R&amp;D\" {attributes}><mesh><vertices>\n{vertices}</vertices><triangles>\n\
         <triangle v1=\"0\" v2=\"1\" v3=\"2\" {first}/>\n<triangle v1=\"0\" v2=\"2\" v3=\"3\" {second}></triangle>\
         </triangles></mesh></object>"
    )
}

const ITEM: &str = r#"<item objectid="1"/>"#;

pub fn package(root: impl AsRef<[u8]>, others: &[(&str, &[u8])]) -> Vec<u8> {
    let relationships = br#"<Relationships><Relationship Target="/thumbnail.png" Type="http://example.org/thumbnail"/>
        <Relationship Target="/3D/my%20part.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
        </Relationships>"#;
    zip(&[&[("_rels/.rels", &relationships[..]), ("3D/my part.model", root.as_ref())], others].concat())
}

const PAINTS: &str = r##"
    <basematerials id="2"><base name="red" displaycolor="#FF0000"/><base name="clear" displaycolor="#0000FF33"/></basematerials>
    <m:colorgroup id="3"><m:color color="#FF0000"/><m:color color="#00FF0033"/></m:colorgroup>
    <m:texture2d id="4" path="/3D/Textures/t.png" tilestyleu="mirror" tilestylev="clamp"/>
    <m:texture2dgroup id="5" texid="4"><m:tex2coord u="0.5" v="0.25"/><m:tex2coord u="1" v="1"/></m:texture2dgroup>
    <m:compositematerials id="6" matid="2" matindices="0 1"><m:composite values="0.1 0.3"/></m:compositematerials>
    <m:multiproperties id="7" pids="2 3"><m:multi pindices="0 1"/></m:multiproperties>
    <m:multiproperties id="8" pids="2 5"><m:multi pindices="0"/></m:multiproperties>"##;

fn painted(object: &str, triangles: [&str; 2]) -> Model {
    let root = model_part("", &format!("{PAINTS}{}", square(object, triangles)), ITEM);
    read("a.3mf", package(root, &[("3D/Textures/t.png", &png(&[[9, 9, 9, 0]]))]))
}

/// A model part with every kind of resource.
pub fn rich_model_part() -> String {
    let assembly = r#"<object id="9"><components><component objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 5"/></components></object>"#;
    let square = square(r#"pid="7" pindex="0""#, [r#"pid="5" p1="0" p2="1" p3="1""#, ""]);
    model_part(r#"unit="inch""#, &format!("{PAINTS}{square}{assembly}"), r#"<item objectid="9"/><item objectid="1"/>"#)
}

#[test]
fn lengths_become_millimetres() {
    for (unit, millimetres) in [("", 1.0), ("unit='micron'", 0.001), ("unit='inch'", 25.4), ("unit='meter'", 1000.0)] {
        let item = r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 3"/>"#;
        let model = read("misnamed.zip", package(model_part(unit, &square("", [""; 2]), item), &[]));
        assert!(model.scene.bounds().max.abs_diff_eq(DVec3::new(2.0, 2.0, 3.0) * millimetres, 1e-5), "{unit}");
        assert!(model.format == Format::ThreeMf && model.scene.find("R&D").is_some());
    }
}

#[test]
fn components_nest_and_may_lie_in_other_parts() {
    // A quarter turn about z takes x to y, and then the assembly moves along x.
    let assembly = r#"<object id="1" name="pair"><components>
        <component p:path="/3D/Objects/square.model" objectid="1" transform="0 1 0 -1 0 0 0 0 1 0 0 0"/>
        <component p:path="/3D/Objects/square.model" objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 7"/>
        </components></object>"#;
    let production =
        r#"xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06" requiredextensions="p""#;
    let root = model_part(production, assembly, r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 10 0 0"/>"#);
    let part = model_part("", &square("", [""; 2]), "");
    let file = package(root, &[("3D/Objects/square.model", part.as_bytes())]);
    for scene in [read("a.3mf", &file).scene, read("a.zip", zip(&[("a.3mf", &file)])).scene] {
        assert_eq!((scene.bounds().min, scene.bounds().max), (DVec3::new(8.0, 0.0, 0.0), DVec3::new(12.0, 2.0, 7.0)));
        assert_eq!((scene.node_count(), scene.meshes().count(), scene.area()), (3, 1, 8.0));
        assert_eq!(scene.path(scene.find("R&D").unwrap()).unwrap(), "pair/R&D");
    }
}

#[test]
fn base_materials_go_to_their_triangles() {
    let scene = painted(r#"pid="2" pindex="0""#, ["", r#"p1="1""#]).scene;
    let look = |it: clipspace::scene::Instance| {
        (it.material().name.clone(), it.material().base_color, it.material().alpha_mode)
    };
    let clear = Color::linear(0.0, 0.0, 1.0).with_alpha(0.2);
    let expected = [("red".to_owned(), RED, AlphaMode::Opaque), ("clear".to_owned(), clear, AlphaMode::Blend)];
    assert_eq!(scene.instances().map(look).collect::<Vec<_>>(), expected);
}

#[test]
fn colours_mixtures_and_layers_go_to_their_corners() {
    let cases = [
        (r#"pid="3" p1="0" p2="1" p3="0""#, Color::linear(0.0, 1.0, 0.0)),
        (r#"pid="6" p1="0""#, Color::linear(0.25, 0.0, 0.75)),
        (r#"pid="7" p1="0""#, Color::linear(0.8, 0.2, 0.0)),
    ];
    for (paint, expected) in cases {
        let model = painted("", [paint; 2]);
        let (mesh, material) = first(&model);
        let found = clipspace::glam::Vec4::from(at(mesh, mesh.colors(), SQUARE[1]));
        assert!(found.abs_diff_eq(expected.into(), 1e-6) && material.base_color == Color::WHITE, "{paint}: {found}");
    }
}

#[test]
fn a_texture_keeps_its_tiling_and_shows_the_layer_below_where_it_is_clear() {
    for (group, pixel) in [(5, [9, 9, 9, 0]), (8, [255, 0, 0, 255])] {
        let model = painted(&format!(r#"pid="{group}" pindex="0""#), [""; 2]);
        let (mesh, map) = (first(&model).0, first(&model).1.base_color_map.as_ref().unwrap());
        assert_eq!((mesh.uvs(0)[0], map.sampler.wrap), (Vec2::new(0.5, 0.75), [Wrap::Mirror, Wrap::Clamp]));
        assert_eq!((map.texture.rgba(), first(&model).1.alpha_mode), (&pixel[..], AlphaMode::Opaque));
    }
    assert_warns(&read("a.3mf", package(rich_model_part(), &[])), &["t.png", "left out"]);
}

#[test]
fn faults_name_their_part_and_place() {
    let good = model_part("", &square("", [""; 2]), ITEM);
    let looped = r#"</mesh><components><component objectid="1"/></components>"#;
    let cases = [
        (r#"v3="3""#, r#"v3="4""#, "part.model': line 10: there is no vertex 4"),
        (r#"x="2" y="2""#, r#"x="2" y="two""#, "line 6: 'two' is not a number"),
        (r#"x="2" y="2""#, r#"x="2" y="1e99""#, "line 6: '1e99' is not finite"),
        (r#"x="2" y="2""#, r#"x="2""#, "line 6: 'vertex' lacks the attribute 'y'"),
        ("</vertices>", "</vertex>", "line 8: the XML is broken"),
        ("</build></model>", "", "cut off"),
        ("<model ", r#"<model unit="cubit" "#, "line 2: 'cubit'"),
        ("<model ", r#"<model xmlns:b="http://example.org/beamlattice" requiredextensions="b" "#, "beamlattice"),
        (r#"objectid="1""#, r#"objectid="2""#, "it names object 2"),
        (r#"objectid="1""#, r#"objectid="1" transform="1 0""#, "needs 12"),
        (r#"objectid="1""#, r#"objectid="1" p:path="/../other.model""#, "no part '/../other.model'"),
        ("</mesh>", looped, "object 1: it is a component of itself"),
    ];
    for (from, to, message) in cases {
        assert_refused("a.3mf", package(good.replace(from, to), &[]), &[message]);
    }
    let beyond = model_part("", &format!("{PAINTS}{}", square(r#"pid="3" pindex="2""#, [""; 2])), ITEM);
    assert_refused("a.3mf", package(beyond, &[]), &["object 1: it names entry 2 of group 3, which has 2"]);
}

#[test]
fn small_packages_that_ask_for_much_are_refused() {
    for (levels, copies, what) in
        [(80, 2, "nodes after instancing"), (22, 2, "a file of this size"), (9999, 1, "levels")]
    {
        let level = |id: u32| {
            let components = format!(r#"<component objectid="{}"/>"#, id - 1).repeat(copies);
            format!(r#"<object id="{id}"><components>{components}</components></object>"#)
        };
        let resources = square("", [""; 2]) + &(2..=levels).map(level).collect::<String>();
        let file = package(model_part("", &resources, &format!(r#"<item objectid="{levels}"/>"#)), &[]);
        let error = Importer::new().read(&file, "a.3mf").unwrap_err();
        assert!(matches!(error, ImportError::TooLarge { .. }) && error.to_string().contains(what), "{error}");
    }
}
