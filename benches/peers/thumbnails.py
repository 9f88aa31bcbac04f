"""Times 256x256 thumbnails of many different models, from start to the last PNG, with clipspace, F3D and pyrender.

Run it with the interpreter that benches/peers/run has set up. Without a folder of GLB files, it makes 200 of its own.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

SIDE = 256


def make_models(folder: Path, count: int) -> None:
    """Bumpy balls of 1,280 to 81,920 triangles. Every other one has a 512x512 texture of its own."""
    import trimesh

    random = np.random.default_rng(1)
    for index in range(count):
        ball: Any = trimesh.creation.icosphere(3 + index // 2 % 4)
        ball.vertices *= 1 + 0.2 * np.sin(ball.vertices * random.uniform(2, 9, 3)).prod(axis=1, keepdims=True)
        texels = Image.fromarray(random.integers(0, 256, (16, 16, 3), np.uint8)).resize((512, 512))
        material = trimesh.visual.material.PBRMaterial(
            baseColorFactor=[*random.uniform(0.4, 1, 3), 1], baseColorTexture=texels if index % 2 else None
        )
        material.metallicFactor = 0.0
        ball.visual = trimesh.visual.TextureVisuals(uv=ball.vertices[:, :2] / 2 + 0.5, material=material)
        ball.export(folder / f"{index:03}.glb", include_normals=True)


def with_f3d(models: list[Path], folder: Path) -> None:
    import f3d

    engine = f3d.Engine.create_egl()
    engine.window.size = SIDE, SIDE
    for model in models:
        engine.scene.clear()
        engine.scene.add(model)
        engine.window.render_to_image().save(folder / f"{model.stem}.png")


def with_pyrender(models: list[Path], folder: Path) -> None:
    # pyrender needs both before it is imported.
    os.environ.update(PYOPENGL_PLATFORM="egl", EGL_PLATFORM="surfaceless")
    vars(np)["infty"] = np.inf
    import pyrender
    import trimesh

    renderer = pyrender.OffscreenRenderer(SIDE, SIDE)
    for model in models:
        scene = pyrender.Scene.from_trimesh_scene(trimesh.load(model, force="scene"), ambient_light=(0.2, 0.2, 0.2))
        pose = np.eye(4)
        pose[:3, 3] = scene.centroid + (0, 0, scene.scale)
        camera = scene.add(pyrender.PerspectiveCamera(0.7), pose=pose)
        scene.add(pyrender.DirectionalLight(intensity=3.0), parent_node=camera)
        Image.fromarray(renderer.render(scene)[0]).save(folder / f"{model.stem}.png", compress_level=1)


PEERS = {"f3d": with_f3d, "pyrender": with_pyrender}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the clipspace program, built for release")
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--only", nargs=2, metavar=("PEER", "PICTURES"), help="draw with one peer, and time nothing")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.folder or Path(scratch)
        if not args.folder:
            make_models(folder, 200)
        models = sorted(folder.glob("*.glb"))
        if args.only:
            return PEERS[args.only[0]](models, Path(args.only[1]))
        for engine in ["clipspace", *PEERS]:
            pictures = Path(scratch, engine)
            pictures.mkdir()
            ours = [args.binary, "render", *models, "--size", f"{SIDE}x{SIDE}", "-o", pictures / "{model}.png"]
            theirs = [sys.executable, "-B", __file__, args.binary, folder, "--only", engine, pictures]
            start = time.perf_counter()
            subprocess.run(ours if engine == "clipspace" else theirs, check=True, capture_output=True)
            print(f"{engine}: {len(list(pictures.iterdir()))} pictures in {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main()
