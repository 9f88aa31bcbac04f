"""Draws a scene with pyrender."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from common import BACKGROUND, Pixels, Pose, Views, main


def load(model: Path, views: Views) -> Callable[[Pose], Pixels]:
    # pyrender needs both before it is imported.
    os.environ.update(PYOPENGL_PLATFORM="egl", EGL_PLATFORM="surfaceless")
    vars(np)["infty"] = np.inf
    import pyrender
    import trimesh

    def convert(shape: Any) -> Any:
        if isinstance(shape, trimesh.PointCloud):
            return pyrender.Mesh.from_points(shape.vertices, shape.colors)
        return pyrender.Mesh.from_trimesh(shape)

    # pyrender's own `from_trimesh_scene` takes no points.
    loaded: Any = trimesh.load(model, force="scene")
    meshes = {name: convert(shape) for name, shape in loaded.geometry.items()}
    scene = pyrender.Scene(bg_color=(*BACKGROUND, 1.0), ambient_light=(0.2, 0.2, 0.2))
    for node in loaded.graph.nodes_geometry:
        pose, name = loaded.graph[node]
        scene.add(meshes[name], pose=pose)
    camera = scene.add(pyrender.PerspectiveCamera(views.fovy, views.near, views.far))
    scene.add(pyrender.DirectionalLight(intensity=3.0), parent_node=camera)
    renderer = pyrender.OffscreenRenderer(views.width, views.height)

    def draw(pose: Pose) -> Pixels:
        scene.set_pose(camera, pose)
        return np.asarray(renderer.render(scene)[0])

    return draw


if __name__ == "__main__":
    main(load)
