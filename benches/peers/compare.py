"""Runs clipspace and its peers in turn on each NAME.glb with a NAME.views.json, and prints a table with ratios."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

PEERS = ("pygfx", "f3d", "pyrender")
# Of the pixels that either picture covers, the share that both must.
# pyrender always anti-aliases, which widens small things.
SAME_VIEW = 0.9
# Runs that take longer than this in all are not repeated.
REPEAT_SECONDS = 8


@dataclass
class Run:
    seconds: float
    peak_mb: float
    output: str


@dataclass
class Result:
    frame_ms: float
    png_seconds: float
    peak_mb: float
    covered: NDArray[np.bool_]


def run(command: list[str]) -> Run:
    # The launcher is a small process, since a child's peak memory counts that of the process it was forked from.
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "-f", "%M", "-o", report.name, *command], capture_output=True, text=True, check=False
        )
        seconds = time.perf_counter() - start
        if done.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{done.stderr[-2000:]}")
        return Run(seconds, int(report.read()) / 1024, done.stdout)


def repeated(command: list[str]) -> list[Run]:
    runs = [run(command)]
    while len(runs) < 5 and sum(one.seconds for one in runs) < REPEAT_SECONDS:
        runs.append(run(command))
    return runs


def measure(engine: str, binary: str, model: Path, pictures: Path) -> Result:
    views, first = model.with_suffix(".views.json"), pictures / f"{model.stem}.first.json"
    cameras = json.loads(views.read_text())
    first.write_text(json.dumps(cameras | {"frames": cameras["frames"][:1]}))
    png = pictures / f"{model.stem}.{engine}.png"
    if engine == "clipspace":
        flags = [str(model), "--msaa", "1", "--background", "#ff00ff", "--views"]
        frames = [binary, "bench", *flags, str(views), "--json"]
        picture = [binary, "render", *flags, str(first), "-o", str(png)]
    else:
        script = [sys.executable, "-B", str(Path(__file__).with_name(f"with_{engine}.py")), str(model)]
        frames, picture = [*script, str(views)], [*script, str(first), str(png)]
    # Frames come first, so that the driver's shader cache is warm when start-up is timed.
    frame_ms = statistics.median(
        json.loads(one.output[one.output.index("{") :])["frame_ms"] for one in repeated(frames)
    )
    starts = repeated(picture)
    pixels = np.asarray(Image.open(png).convert("RGB")).astype(int)
    covered = np.abs(pixels - (255, 0, 255)).max(axis=2) > 24
    return Result(
        frame_ms,
        statistics.median(one.seconds for one in starts),
        statistics.median(one.peak_mb for one in starts),
        covered,
    )


def report(scene: str, results: dict[str, Result]) -> bool:
    """Prints a scene's rows, and says whether all pictures show the same view."""
    ours, agrees = results["clipspace"], True
    for engine, result in results.items():
        overlap = (result.covered & ours.covered).sum() / max((result.covered | ours.covered).sum(), 1)
        agrees &= bool(overlap >= SAME_VIEW)
        cells = [
            f"{result.frame_ms:.1f} ms",
            f"{result.frame_ms / ours.frame_ms:.1f}x",
            f"{result.png_seconds:.2f} s",
            f"{result.png_seconds / ours.png_seconds:.1f}x",
            f"{result.peak_mb:.0f} MB",
            f"{result.peak_mb / ours.peak_mb:.1f}x",
            f"{overlap:.1%}",
        ]
        print("|", " | ".join([scene, engine, *cells]), "|", flush=True)
    return agrees


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scenes", nargs="+", help="names of the scenes to run (default: all in the folder)")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument("--pictures", type=Path, help="keep each engine's picture in this folder")
    args = parser.parse_args()
    names = args.scenes or sorted(path.name.removesuffix(".views.json") for path in args.folder.glob("*.views.json"))
    if not names:
        sys.exit(f"{args.folder} holds no NAME.glb with a NAME.views.json")

    print(f"{os.cpu_count()} cores. Ratios are the engine's figure over clipspace's.\n")
    print("| Scene | Engine | Frame | Ratio | Start to PNG | Ratio | Peak memory | Ratio | Same view |")
    print("| --- " * 9 + "|")
    agrees = True
    with tempfile.TemporaryDirectory() as scratch:
        pictures = args.pictures or Path(scratch)
        pictures.mkdir(parents=True, exist_ok=True)
        for name in names:
            model = args.folder / f"{name}.glb"
            engines = ["clipspace", *args.peers]
            agrees &= report(name, {engine: measure(engine, args.binary, model, pictures) for engine in engines})
    if not agrees:
        sys.exit("A peer's picture does not show the same view, so its figures do not compare.")


if __name__ == "__main__":
    main()
