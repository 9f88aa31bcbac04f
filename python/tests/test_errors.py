import re

import numpy as np
import pytest

import clipspace
from clipspace import Camera, Light, Material, Mesh, Renderer, Scene, Settings

TRIANGLE, NAN = np.eye(3), float("nan")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Mesh(np.zeros((3, 2))), "vertices must have the shape (N, 3), but has (3, 2)"),
        (lambda: Mesh([[0, 0, 0], [1, 0]]), "vertices"),
        (lambda: Mesh([["a"] * 3] * 3), "vertices must hold real numbers"),
        (lambda: Mesh(TRIANGLE * [1, NAN, 1]), "vertices[0][1] is NaN"),
        (lambda: Mesh(TRIANGLE * 1e300), "vertices"),
        (lambda: Mesh(TRIANGLE, [[0, 1, 3]]), "faces must be whole numbers from 0 to 2, but faces[0][2] is 3"),
        (lambda: Mesh(TRIANGLE, [[0, -1, 2]]), "faces[0][1] is -1"),
        (lambda: Mesh(TRIANGLE, [[0, 1, 2**32]]), "faces"),
        (lambda: Mesh(TRIANGLE, normals=np.ones((2, 3))), "normals must have the shape (3, 3)"),
        (lambda: Mesh(TRIANGLE, colors=np.full((3, 3), 256)), "colors must be from 0 to 255"),
        (lambda: Mesh.sphere(NAN), "radius"),
        (lambda: Mesh.sphere(1, -4), "segments"),
        (lambda: Material(roughness=NAN), "roughness"),
        (lambda: Material((255, 0, 0)), "base_color must be from 0 to 1"),
        (lambda: Material("reddish"), "base_color"),
        (lambda: Material(normal_map=np.zeros((0, 2, 3))), "normal_map"),
        (lambda: Light.point(NAN), "intensity"),
        (lambda: Camera.from_opencv(np.eye(4), np.eye(4)), "K must have the shape (3, 3)"),
        (lambda: Camera.from_opencv(np.ones((3, 3)), np.eye(4)), "K must be"),
        (lambda: Camera.from_opencv(TRIANGLE, np.zeros((3, 4))), "camera_from_world"),
        (lambda: Camera.from_opencv(TRIANGLE, np.eye(4), [0.1] * 3), "distortion"),
        (lambda: Camera(np.eye(4) + np.eye(4, k=-3)), "pose must be 0, 0, 0, 1"),
        (lambda: Camera(fovy=60), "fovy"),
        (lambda: Camera(near=NAN), "near"),
        (lambda: Camera.look_at([0, NAN, 0], [1, 1, 1]), "eye"),
        (lambda: Renderer(0, 4), "width"),
        (lambda: Renderer(4, -4), "height"),
        (lambda: Settings(msaa=3), "msaa"),
        (lambda: Settings(exposure=NAN), "exposure"),
        (lambda: Settings(shading="shiny"), "shading"),
        (lambda: Settings(clip_planes=[[0, 0, 0, 0]]), "clip_planes"),
        (lambda: Scene().add(transform=np.full((4, 4), NAN)), "transform"),
        (lambda: Scene().add(parent=Scene().add()), "parent"),
        (lambda: Scene().animate(0, 2), "animation"),
        (lambda: Scene().pick(Camera(), (4, 4), (4, 0)), "pixel"),
        (lambda: Scene().framing((4, 0)), "size"),
        (lambda: Scene.from_bytes(b"ply\nnonsense", "a.ply"), "a.ply"),
    ],
)
def test_a_bad_value_is_a_value_error_that_names_its_argument(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


def test_other_faults_are_pythons_usual_exceptions(cube, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.glb"):
        Scene.open(tmp_path / "absent.glb")
    with pytest.raises(FileNotFoundError, match="absent"):
        cube.save(tmp_path / "absent/a.glb")
    with pytest.raises(KeyError, match="the scene has cube"):
        cube["ball"]
    with pytest.raises(TypeError, match="shininess"):
        Material(shininess=1)
    with pytest.raises(TypeError, match="int"):
        cube.add(3)
    with pytest.raises(AttributeError, match="shadow"):
        Settings().shadow = True
    with pytest.raises(clipspace.DeviceError, match="no-such-adapter"):
        Renderer(4, 4, adapter="no-such-adapter")
    with pytest.raises(ValueError, match="read-only"):
        cube["cube"].translation[0] = 1
