"""What the peers' scripts share: the cameras, the command line, and how frames are timed."""

import json
import math
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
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


@dataclass
class Job:
    """What a peer's script is asked for: MODEL VIEWS [SETTING FIRST.png]."""

    model: Path
    views: Views
    setting: str
    picture: Path | None
    figures: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def from_arguments() -> "Job":
        model, views, *more = sys.argv[1:]
        return Job(Path(model), Views.read(Path(views)), more[0] if more else "", Path(more[1]) if more else None)

    def save_first(self, pixels: Pixels) -> None:
        """Writes the first view, and notes the time of day and the peak of memory so far."""
        if self.picture:
            from PIL import Image

            Image.fromarray(np.ascontiguousarray(pixels[..., :3])).save(self.picture, compress_level=1)
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            self.figures |= {"saved_at": time.time(), "peak_mb": peak_mb}

    def report(self, frame_ms: float) -> None:
        print(json.dumps(self.figures | {"frame_ms": frame_ms}))


def main(load: Callable[[Path, Views], Callable[[Pose], Pixels]]) -> None:
    """Draws the first view, then times all the views, and prints the figures as JSON."""
    job = Job.from_arguments()
    draw = load(job.model, job.views)
    job.save_first(draw(job.views.poses[0]))
    start = time.perf_counter()
    for pose in job.views.poses:
        draw(pose)
    job.report(1000 * (time.perf_counter() - start) / len(job.views.poses))
