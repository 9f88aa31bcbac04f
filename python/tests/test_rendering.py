import io
import pickle

import numpy as np
import pytest
from PIL import Image

import clipspace

K = np.array([[70, 0, 30.5], [0, 72, 25.0], [0, 0, 1]])
CAMERA_FROM_WORLD = np.array([[1, 0, 0, 0], [0, -1, 0, 0.5], [0, 0, -1, 4.0]])


def commas(values):
    return ",".join(map(str, np.ravel(values)))


@pytest.mark.parametrize("is_opencv", [False, True])
def test_every_array_equals_the_programs(is_opencv, program, renderer, robot, tmp_path):
    camera = clipspace.Camera.from_opencv(K, CAMERA_FROM_WORLD) if is_opencv else None
    flags = ["--intrinsics", "70,72,30.5,25", "--extrinsics", commas(CAMERA_FROM_WORLD)] if is_opencv else []
    outputs = ["-o", "color.png", "--depth", "depth.npy", "--normals", "normals.npy", "--ids", "ids.npy"]
    program("render", robot, "--size", "64x48", *outputs, *flags)
    frame = renderer.render(clipspace.Scene.open(robot), camera)
    assert (frame.depth > 0).sum() > 50
    np.testing.assert_array_equal(frame.color, Image.open(tmp_path / "color.png").convert("RGBA"), strict=True)
    for name in ["depth", "normals", "ids"]:
        np.testing.assert_array_equal(getattr(frame, name), np.load(tmp_path / f"{name}.npy"), strict=True)


def test_a_frame_holds_what_geometry_says(cube, front, renderer):
    frame = renderer.render(cube, front, background="transparent")
    assert frame.color[24, 32].tolist() == [255, 0, 0, 255] and frame.color[0, 0, 3] == 0
    assert frame.depth[24, 32] == pytest.approx(4) and frame.depth[0, 0] == 0
    assert frame.normals[24, 32] == pytest.approx([0, 0, 1], abs=1e-6)
    assert cube[frame.ids[24, 32]] == cube["cube"]
    points = front.unproject(frame.depth)[frame.depth > 0]
    assert points[:, 2] == pytest.approx(1, abs=1e-5) and 0.9 < points[:, :2].max() <= 1


def test_a_frame_outlives_its_renderer_and_shows_itself(cube, front):
    with clipspace.Renderer(16, 8) as renderer:
        frame = renderer.render(cube, front, outputs=["color", "depth"])
    with pytest.raises(ValueError, match="closed"):
        renderer.render(cube, front)
    with pytest.raises(ValueError, match="outputs"):
        _ = frame.normals
    np.testing.assert_array_equal(Image.open(io.BytesIO(frame._repr_png_())), frame.color[..., :3])
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(frame)).depth, frame.depth)


def test_settings_last_on_the_renderer_and_not_from_one_call(cube, front):
    renderer = clipspace.Renderer(32, 32, background="blue", msaa=1)
    assert renderer.render(cube, front, background=(0, 1, 0)).color[0, 0].tolist() == [0, 255, 0, 255]
    assert renderer.render(cube, front).color[0, 0].tolist() == [0, 0, 255, 255]
    renderer.settings.clip_planes, renderer.settings.caps, renderer.size = [[0, 0, -1, 0]], True, (20, 10)
    assert renderer.render(cube, front).depth[5, 10] == pytest.approx(5)
    assert cube.pick(front, (20, 10), (10, 5), settings=renderer.settings).depth == pytest.approx(5)


def test_every_setting_takes_back_what_it_gives():
    settings = clipspace.Settings(shadows=True, exposure=2, shading="unlit")
    assert (settings.shadows, settings.exposure, settings.shading) == (True, 2, "unlit")
    before = repr(settings)
    for name in dir(settings):
        setattr(settings, name, getattr(settings, name))
    assert repr(settings) == before and {"quality", "ground", "msaa", "environment"} <= set(dir(settings))


def test_a_light_gives_lamberts_law(renderer):
    scene = clipspace.Scene()
    scene.add(clipspace.Mesh.plane(9, 9), clipspace.Material((0.5, 0.5, 0.5), specular=0, roughness=1))
    sun = scene.add(clipspace.Light.directional(np.pi))
    sun.translation = [np.sqrt(3), 1, 0]
    sun.aim([0, 0, 0])
    frame = renderer.render(scene, clipspace.Camera.look_at([0, 3, 0], [0, 0, 0]), ambient="black", tone_mapping="none")
    assert frame.color[24, 32, 0] == pytest.approx(255 * (1.055 * 0.25 ** (1 / 2.4) - 0.055), abs=3)


def test_comparison_passes_the_same_picture_and_finds_a_change(cube, front, renderer, tmp_path):
    frame = renderer.render(cube, front)
    frame.save(tmp_path / "a.png")
    assert clipspace.compare(tmp_path / "a.png", frame).worst == 0
    changed = frame.color.copy()
    changed[:8, :8] = 255
    found = clipspace.compare(frame, changed)
    assert not found and max(found.worst_at) < 8 and found.difference.shape == (48, 64, 4)


def test_picks_traces_and_drawings(cube, front):
    hit = cube.pick(front, (101, 101), (50, 50))
    assert (hit.node.name, hit.depth, *hit.normal) == ("cube", pytest.approx(4), 0, 0, 1)
    assert cube.pick(front, (101, 101), (0, 0)) is None
    assert cube.cast([7, 0, 0], [-2, 0, 0]).depth == pytest.approx(6)
    trace = cube.trace(front, (100, 100), [0, 1, 0])
    assert trace.inside and trace.ndc[1] == pytest.approx(0.2 / np.tan(0.5)) and "projection" in str(trace)
    assert cube.to_svg(front, (100, 100), hidden="dashed").count("dasharray") == 1
    cube["cube"].translation = [0, 0, 9]
    assert "3 behind the eye" in cube.explain(front, (100, 100), cube["cube"])
