"""Runs clipspace and its peers in turn on each NAME.glb with a NAME.views.json, and prints tables with ratios."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

# Each setting's flags, and the peers that can draw the same thing.
SETTINGS = {
    "msaa1": (["--msaa", "1"], ["pygfx", "f3d"]),
    "default": ([], ["pyrender", "threejs"]),
    "shadows": (["--shadows"], ["threejs"]),
}
PEERS = ("pygfx", "f3d", "pyrender", "threejs")
# Of the pixels that either picture covers, the share that both must.
SAME_VIEW = 0.9
# Runs that take longer than this in all are not repeated.
REPEAT_SECONDS = 4

Figures = dict[str, float]


@dataclass
class Result:
    frame_ms: float
    png_seconds: float
    peak_mb: float
    covered: NDArray[np.bool_]


def output_of(command: list[str]) -> tuple[str, float]:
    """What a command prints, and its peak memory in megabytes."""
    # The launcher is a small process, since a child's peak memory counts that of the process it was forked from.
    with tempfile.NamedTemporaryFile("r") as report:
        done = subprocess.run(
            ["time", "-f", "%M", "-o", report.name, *command], capture_output=True, text=True, check=False
        )
        if done.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{done.stderr[-2000:]}")
        return done.stdout, int(report.read()) / 1024


def figures_of(command: list[str]) -> Figures:
    output = output_of(command)[0]
    return dict(json.loads(output[output.index("{") :]))


def run_clipspace(binary: str, model: Path, setting: str, png: Path) -> Figures:
    views, first = model.with_suffix(".views.json"), png.with_suffix(".json")
    cameras = json.loads(views.read_text())
    first.write_text(json.dumps(cameras | {"frames": cameras["frames"][:1]}))
    flags = [str(model), *SETTINGS[setting][0], "--background", "#ff00ff", "--views"]
    frame_ms = figures_of([binary, "bench", *flags, str(views), "--json"])["frame_ms"]
    start = time.time()
    peak_mb = output_of([binary, "render", *flags, str(first), "-o", str(png)])[1]
    return {"frame_ms": frame_ms, "png_seconds": time.time() - start, "peak_mb": peak_mb}


def run_peer(peer: str, model: Path, setting: str, png: Path) -> Figures:
    script, start = Path(__file__).with_name(f"with_{peer}.py"), time.time()
    arguments = [script, model, model.with_suffix(".views.json"), setting, png]
    figures = figures_of([sys.executable, "-B", *map(str, arguments)])
    return figures | {"png_seconds": figures["saved_at"] - start}


def repeated(run: Callable[[], Figures]) -> list[Figures]:
    runs: list[Figures] = []
    start = time.time()
    while not runs or (len(runs) < 5 and time.time() - start < REPEAT_SECONDS):
        runs.append(run())
    return runs


def measure(engine: str, binary: str, model: Path, setting: str, pictures: Path) -> Result:
    png = pictures / f"{model.stem}.{setting}.{engine}.png"
    if engine == "clipspace":
        runs = repeated(lambda: run_clipspace(binary, model, setting, png))
    else:
        runs = repeated(lambda: run_peer(engine, model, setting, png))
    frame_ms, png_seconds, peak_mb = (
        statistics.median(run[name] for run in runs) for name in ("frame_ms", "png_seconds", "peak_mb")
    )
    covered = np.abs(np.asarray(Image.open(png).convert("RGB")).astype(int) - (255, 0, 255)).max(axis=2) > 24
    return Result(frame_ms, png_seconds, peak_mb, covered)


def report(scene: str, setting: str, results: dict[str, Result]) -> bool:
    """Prints a scene's rows, and says whether all pictures show the same view."""
    ours, agrees = results["clipspace"], True
    for engine, result in results.items():
        overlap = (result.covered & ours.covered).sum() / max((result.covered | ours.covered).sum(), 1)
        agrees &= bool(overlap >= SAME_VIEW)
        cells = [
            f"{result.frame_ms:.1f} ms",
            f"{result.frame_ms / ours.frame_ms:.1f}x",
            f"{result.png_seconds:.2f} s",
            # The browser's processes are not counted.
            "" if engine == "threejs" else f"{result.peak_mb:.0f} MB",
            f"{overlap:.1%}",
        ]
        print("|", " | ".join([scene, setting, engine, *cells]), "|", flush=True)
    return agrees


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scenes", nargs="+", help="names of the scenes to run (default: all in the folder)")
    parser.add_argument("--settings", nargs="+", choices=SETTINGS, default=SETTINGS)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument("--pictures", type=Path, help="keep each engine's picture in this folder")
    args = parser.parse_args()
    names = args.scenes or sorted(path.name.removesuffix(".views.json") for path in args.folder.glob("*.views.json"))
    if not names:
        sys.exit(f"{args.folder} holds no NAME.glb with a NAME.views.json")

    print(f"{os.cpu_count()} cores. A ratio is the engine's frame time over clipspace's.\n")
    print("| Scene | Setting | Engine | Frame | Ratio | Start to PNG | Peak memory | Same view |")
    print("| --- " * 8 + "|")
    agrees = True
    ratios: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        pictures = args.pictures or Path(scratch)
        pictures.mkdir(parents=True, exist_ok=True)
        for name in names:
            for setting in args.settings:
                peers = [peer for peer in SETTINGS[setting][1] if peer in args.peers]
                model, engines = args.folder / f"{name}.glb", ["clipspace", *peers]
                results = {engine: measure(engine, args.binary, model, setting, pictures) for engine in engines}
                agrees &= report(name, setting, results)
                if peers:
                    fastest = min(results[peer].frame_ms for peer in peers)
                    ratios.setdefault(setting, []).append(fastest / results["clipspace"].frame_ms)
    for setting, each in ratios.items():
        mean = statistics.geometric_mean(each)
        print(
            f"\n{setting}, against the fastest peer: {mean:.1f}x in the geometric mean, and {min(each):.1f}x at least"
        )
    if not agrees:
        sys.exit("A peer's picture does not show the same view, so its figures do not compare.")


if __name__ == "__main__":
    main()
