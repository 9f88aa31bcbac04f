"""Renders a turntable of each model on Dask's workers, each of which keeps one renderer.

    python dask_data_set.py OUT MODEL... [--scheduler tcp://HOST:8786]

Without a scheduler it starts workers on this machine. The models and OUT must be on a file system that all workers see.
A frame depends only on its model and its number, so the files are the same however the work is divided, as long as
the workers have the same kind of adapter and the same driver.
"""

import argparse
import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from distributed import Client, get_worker

import clipspace

SIZE = (320, 240)
# Enough to repay opening a model, and few enough to share one model among workers.
FRAMES_PER_TASK = 8


@dataclass(frozen=True)
class Task:
    model: Path
    folder: Path
    frame_count: int
    frames: range


def plan(models: list[Path], out: Path, frame_count: int) -> list[Task]:
    return [
        Task(model.resolve(), out.resolve() / model.stem, frame_count, range(frame_count)[first:][:FRAMES_PER_TASK])
        for model in models
        for first in range(0, frame_count, FRAMES_PER_TASK)
    ]


def new_renderer() -> clipspace.Renderer:
    return clipspace.Renderer(*SIZE, background="transparent")


def draw(task: Task, renderer: clipspace.Renderer) -> int:
    """Writes a task's frames, and gives their number. The first task of a model also writes its cameras."""
    scene = clipspace.Scene.open(task.model)
    shots = [
        clipspace.Shot(camera, SIZE, f"{index:04}.png", f"{index:04}.npy")
        for index, camera in enumerate(scene.turntable(task.frame_count, SIZE))
    ]
    task.folder.mkdir(parents=True, exist_ok=True)
    for shot in (shots[index] for index in task.frames):
        frame = renderer.render(scene, shot, outputs="depth")
        frame.save(task.folder / str(shot.file_path), alpha=True)
        np.save(task.folder / str(shot.depth_file_path), frame.depth)
    if 0 in task.frames:
        clipspace.write_cameras(task.folder / "transforms.json", shots)
    return len(task.frames)


def draw_on_worker(task: Task) -> int:
    kept = vars(get_worker())
    if "renderer" not in kept:
        kept["renderer"] = new_renderer()
    return draw(task, kept["renderer"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("models", type=Path, nargs="+")
    parser.add_argument("--frames", type=int, default=24, help="frames of each model")
    parser.add_argument("--scheduler", help="the address of a running Dask scheduler")
    parser.add_argument("--workers", type=int, default=2, help="local workers; 0 draws in this process")
    args = parser.parse_args()
    if len({model.stem for model in args.models}) < len(args.models):
        parser.error("two models have the same name, and would share a folder")

    tasks = plan(args.models, args.out, args.frames)
    if args.workers == 0:
        counts = list(map(functools.partial(draw, renderer=new_renderer()), tasks))
    else:
        local = {"n_workers": args.workers, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
        with Client(args.scheduler) if args.scheduler else Client(**local) as client:
            counts = client.gather(client.map(draw_on_worker, tasks))
    print(f"{sum(counts)} frames are in {args.out}")


if __name__ == "__main__":
    main()
