"""Draws a scene with pyrender."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
from common import BACKGROUND, Pixels, Pose, Views, main


def load(model: Path, views: Views) -> Callable[[Pose], Pixels]:
    # pyrender needs both before it is imported.
    os.environ.update(PYOPENGL_PLATFORM="egl", EGL_PLATFORM="surfaceless")
    vars(np)["infty"] = np.inf
    import pyrender
    import trimesh

    scene = pyrender.Scene.from_trimesh_scene(
        trimesh.load(model, force="scene"), bg_color=(*BACKGROUND, 1.0), ambient_light=(0.2, 0.2, 0.2)
    )
    camera = scene.add(pyrender.PerspectiveCamera(views.fovy, views.near, views.far))
    scene.add(pyrender.DirectionalLight(intensity=3.0), parent_node=camera)
    renderer = pyrender.OffscreenRenderer(views.width, views.height)

    def draw(pose: Pose) -> Pixels:
        scene.set_pose(camera, pose)
        return np.asarray(renderer.render(scene)[0])

    return draw


if __name__ == "__main__":
    main(load)
