import numpy as np
import pytest
import trimesh
from PIL import Image

import clipspace

SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float)
FACES = np.array([[0, 1, 2], [0, 2, 3]])
RED, GREEN, BLUE = [255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]


def scene_of(*arguments):
    scene = clipspace.Scene()
    scene.add(*arguments)
    return scene


def test_any_layout_and_type_of_array_gives_the_same_mesh():
    wide = np.zeros((4, 6), ">f4")
    wide[:, ::2] = SQUARE
    for vertices in [SQUARE.tolist(), SQUARE.astype(np.int8), np.asfortranarray(SQUARE), wide[:, ::2]]:
        for faces in [FACES.tolist(), FACES.astype(np.uint8), FACES[::-1].astype(np.float16)[::-1]]:
            mesh = clipspace.Mesh(vertices, faces)
            assert (mesh.vertices == SQUARE).all() and (mesh.faces == FACES).all()


def test_vertices_far_from_the_origin_keep_their_precision():
    far = SQUARE * 0.001 + [4e6, 5e6, 0]
    assert np.abs(clipspace.Mesh(far, FACES).vertices - far).max() < 1e-9


def test_nodes_meshes_and_materials_change_between_frames(front, renderer):
    mesh, material, scene = clipspace.Mesh(SQUARE, FACES), clipspace.Material("red", unlit=True), clipspace.Scene()
    holder = scene.add(name="holder")
    node = scene.add(mesh, material, name="card", parent=holder)

    def middle():
        frame = renderer.render(scene, front)
        return frame.color[24, 32].tolist(), round(float(frame.depth[24, 32]), 4)

    assert middle() == (RED, 5) and scene["holder/card"] == node and holder.children == [node]
    holder.translation, material.base_color = [0, 0, 1], "lime"
    assert middle() == (GREEN, 4)
    mesh.vertices, node.materials[0].base_color = SQUARE + [0, 0, 1], (0, 0, 1)
    assert middle() == (BLUE, 3) and material.base_color == (0, 0, 1, 1)
    holder.rotation = np.diag([-1, 1, -1])
    assert middle()[1] == 0
    holder.material = clipspace.Material("red", unlit=True, double_sided=True)
    assert middle() == (RED, 5)
    holder.remove()
    assert middle()[1] == 0 and "card" not in scene
    scene.add(mesh, material)
    assert middle() == (BLUE, 4)


def test_every_field_of_a_material_takes_back_what_it_gives():
    material = clipspace.Material(clearcoat=0.25, alpha_cutoff=0.75, alpha_mode="mask", normal_map=np.ones((2, 3, 3)))
    fields = {name: getattr(material, name) for name in dir(material) if name != "copy"}
    again = clipspace.Material(**fields)
    assert {name: getattr(again, name) for name in fields} == fields and len(fields) > 45
    assert (again.clearcoat, again.alpha_cutoff, again.normal_map.pixels.shape) == (0.25, 0.75, (2, 3, 4))


def test_an_animation_plays_and_survives_a_file(cube, tmp_path):
    cube.add_animation("rise", [(cube["cube"], "translation", [0, 2], [[0, 0, 0], [0, 6, 0]])])
    cube["cube"].extras = {"class": 7}
    cube.save(tmp_path / "a.glb")
    scene = clipspace.Scene.from_bytes((tmp_path / "a.glb").read_bytes())
    assert scene.animations == [("rise", 2)] and scene.frame_times(2) == [0, 0.5, 1, 1.5]
    scene.animate(0.5, "rise")
    assert scene.bounds.tolist() == [[-1, 0.5, -1], [1, 2.5, 1]] and scene["cube"].extras == {"class": 7}
    top = scene.framing((50, 50), animation="rise").project([0, 6.9, 0], (50, 50))
    assert 0 < top[1] < 10 and scene["cube"].translation[1] == 1.5


def test_a_model_in_memory_finds_its_files_there_and_warns_of_missing_ones():
    obj = b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
    scene = clipspace.Scene.from_bytes(memoryview(obj), "a.obj", files={"a.mtl": b"newmtl a\nKd 0 0 1\n"})
    assert [material.base_color for node in scene for material in node.materials] == [(0, 0, 1, 1)]
    with pytest.warns(UserWarning, match="a.mtl"):
        clipspace.Scene.from_bytes(obj, "a.obj")


def test_trimeshs_colours_and_textures_land_where_trimesh_has_them(front, renderer):
    def top_and_bottom(source):
        color = renderer.render(scene_of(source), front, shading="unlit").color
        return [color[18, 27].tolist(), color[30, 37].tolist()]

    assert top_and_bottom(trimesh.Trimesh(SQUARE, FACES, face_colors=[BLUE, RED])) == [RED, BLUE]
    assert top_and_bottom(trimesh.Trimesh(SQUARE, FACES, vertex_colors=[[9, 99, 199]] * 4))[0] == [9, 99, 199, 255]
    image = Image.fromarray(np.repeat(np.array([[RED], [GREEN]], np.uint8), 8, axis=0))
    visual = trimesh.visual.TextureVisuals(uv=SQUARE[:, :2] / 2 + 0.5, image=image)
    assert top_and_bottom(trimesh.Trimesh(SQUARE, FACES, visual=visual)) == [RED, GREEN]


def test_trimeshs_graphs_points_and_paths_keep_their_bounds(robot):
    box = trimesh.creation.box()
    for source in [trimesh.load(robot), trimesh.PointCloud(box.vertices), trimesh.load_path(SQUARE), box]:
        assert clipspace.Scene.from_trimesh(source).bounds == pytest.approx(source.bounds, abs=1e-5)
