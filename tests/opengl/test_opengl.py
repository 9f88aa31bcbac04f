"""clipspace's pixels and matrices against those of real OpenGL. `scripts/compare-with-opengl` runs this."""

import json
import os
import subprocess
from pathlib import Path

import fixed_function
import numpy as np
import pytest
from PIL import Image
from stage import LENSES, random_camera, random_tree, with_commas, write_gltf

# Two rasterisers may differ on a pixel whose centre lies all but on an edge.
MIN_AGREEMENT = 0.998
SEEDS = range(int(os.environ.get("CLIPSPACE_OPENGL_SEEDS", "2")))


@pytest.fixture(scope="session", autouse=True)
def context() -> None:
    fixed_function.make_context()


def clipspace(*arguments: str | Path) -> bytes:
    return subprocess.run([os.environ["CLIPSPACE"], *arguments], check=True, stdout=subprocess.PIPE).stdout


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("plane_count", [0, 3])
@pytest.mark.parametrize("lens", LENSES)
def test_colour_and_depth(lens: str, plane_count: int, seed: int, tmp_path: Path) -> None:
    random = np.random.default_rng([LENSES.index(lens), plane_count, seed])
    root, camera = random_tree(random), random_camera(random, lens, plane_count)
    model, picture, depths = tmp_path / "tree.gltf", tmp_path / "color.png", tmp_path / "depth.npy"
    write_gltf(root, model)
    plain = ["--shading=unlit", "--msaa=1", "--background=transparent"]
    clipspace("render", model, *camera.flags(), *plain, "-o", picture, "--depth", depths)
    color, depth = np.asarray(Image.open(picture).convert("RGBA"), int), np.load(depths)

    expected_color, expected_depth = fixed_function.render(root, camera)
    drawn = (depth > 0) | (expected_depth > 0)
    assert drawn.sum() > 1000, "the camera sees too little to tell"
    assert np.isclose(depth, expected_depth, rtol=1e-3, atol=0)[drawn].mean() >= MIN_AGREEMENT
    assert (np.abs(color - expected_color).max(axis=2) <= 2)[drawn].mean() >= MIN_AGREEMENT


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("lens", LENSES)
def test_matrices_and_window_coordinates(lens: str, seed: int) -> None:
    random = np.random.default_rng([LENSES.index(lens), seed])
    camera, point = random_camera(random, lens), random.uniform(-1, 1, 3)
    traced = json.loads(clipspace("trace", *camera.flags(), f"--point={with_commas(point)}", "--json"))
    found = traced["matrices"] | {"window": traced["window"]}
    # OpenGL keeps its matrices in single precision.
    for name, expected in fixed_function.trace(point, camera).items():
        np.testing.assert_allclose(found[name], expected, rtol=1e-5, atol=1e-4, err_msg=name)
