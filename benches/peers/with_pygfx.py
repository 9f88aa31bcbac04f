"""Draws a scene with pygfx."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pygfx
from common import BACKGROUND, Pixels, Pose, Views, main
from rendercanvas.offscreen import RenderCanvas


def load(model: Path, views: Views) -> Callable[[Pose], Pixels]:
    canvas = RenderCanvas(size=(views.width, views.height), pixel_ratio=1)
    renderer = pygfx.WgpuRenderer(canvas, pixel_ratio=1, ppaa="none")
    aspect = views.width / views.height
    # pygfx spreads its field of view over the mean of the width and the height.
    fov = 2 * math.atan(math.tan(views.fovy / 2) * (1 + aspect) / 2)
    camera = pygfx.PerspectiveCamera(math.degrees(fov), aspect, depth_range=(views.near, views.far))
    scene = pygfx.Scene()
    scene.add(pygfx.Background.from_color(BACKGROUND), pygfx.load_gltf(model, quiet=True).scene)
    scene.add(pygfx.AmbientLight(), camera.add(pygfx.DirectionalLight()))
    canvas.request_draw(lambda: renderer.render(scene, camera))

    def draw(pose: Pose) -> Pixels:
        camera.local.matrix = pose
        return np.asarray(canvas.draw())

    return draw


if __name__ == "__main__":
    main(load)
