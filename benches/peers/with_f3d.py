"""Draws a scene with F3D."""

import math
from collections.abc import Callable
from pathlib import Path

import f3d
import numpy as np
from common import BACKGROUND, Pixels, Pose, Views, main


def load(model: Path, views: Views) -> Callable[[Pose], Pixels]:
    engine = f3d.Engine.create_egl()
    engine.options["render.background.color"] = list(BACKGROUND)
    engine.window.size = views.width, views.height
    engine.scene.add(model)

    def draw(pose: Pose) -> Pixels:
        eye, up, back = pose[:3, 3], pose[:3, 1], pose[:3, 2]
        target = eye - back * views.near
        engine.window.camera.state = f3d.CameraState(tuple(eye), tuple(target), tuple(up), math.degrees(views.fovy))
        image = engine.window.render_to_image()
        return np.frombuffer(image.content, np.uint8).reshape(views.height, views.width, -1)[::-1]

    return draw


if __name__ == "__main__":
    main(load)
