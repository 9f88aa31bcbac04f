"""Draws a scene's colour and depth with clipspace's Python package."""

from collections.abc import Callable
from pathlib import Path

from common import BACKGROUND, Pixels, Pose, Views, main

import clipspace


def load(model: Path, views: Views) -> Callable[[Pose], Pixels]:
    scene = clipspace.Scene.open(model)
    renderer = clipspace.Renderer(views.width, views.height, background=BACKGROUND)

    def draw(pose: Pose) -> Pixels:
        camera = clipspace.Camera(pose, fovy=views.fovy, near=views.near, far=views.far)
        return renderer.render(scene, camera, outputs="depth").color

    return draw


if __name__ == "__main__":
    main(load)
