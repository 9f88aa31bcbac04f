"""What the peers' scripts share: the cameras, the command line, and how frames are timed."""

import json
import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Pose = NDArray[np.float64]
Pixels = NDArray[np.uint8]

# No scene has this colour, so it tells the background from the model.
BACKGROUND = (1.0, 0.0, 1.0)


@dataclass
class Views:
    """A file of cameras in NeRF's form."""

    width: int
    height: int
    fovy: float
    near: float
    far: float
    poses: list[Pose]

    @staticmethod
    def read(path: Path) -> "Views":
        views = json.loads(path.read_text())
        fovy = 2 * math.atan(math.tan(views["camera_angle_x"] / 2) * views["h"] / views["w"])
        poses = [np.array(frame["transform_matrix"], float) for frame in views["frames"]]
        return Views(views["w"], views["h"], fovy, views["near"], views["far"], poses)


def main(load: Callable[[Path, Views], Callable[[Pose], Pixels]]) -> None:
    """With MODEL VIEWS OUT.png, write the first view. With MODEL VIEWS, print the mean frame time in milliseconds."""
    views = Views.read(Path(sys.argv[2]))
    draw = load(Path(sys.argv[1]), views)
    first = draw(views.poses[0])
    if len(sys.argv) > 3:
        from PIL import Image

        Image.fromarray(np.ascontiguousarray(first[..., :3])).save(sys.argv[3], compress_level=1)
        return
    start = time.perf_counter()
    for pose in views.poses:
        draw(pose)
    print(json.dumps({"frame_ms": 1000 * (time.perf_counter() - start) / len(views.poses)}))
