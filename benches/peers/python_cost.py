"""Times a 640x480 frame of colour and depth from Rust, from Python and from pyrender, and watches Python's memory.

It needs the clipspace package and pyrender in this interpreter. See docs/python.md.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import clipspace

SIZE = (640, 480)


def frame_ms(command: list[str]) -> float:
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(json.loads(output[output.index("{") :])["frame_ms"])


def time_scene(binary: str, model: Path, rounds: int, scratch: Path) -> None:
    views = scratch / "views.json"
    views.write_text(
        json.dumps(json.loads(model.with_suffix(".views.json").read_text()) | dict(zip("wh", SIZE, strict=True)))
    )
    commands = [[binary, "bench", str(model), "--views", str(views), "--depth", "--background", "#ff00ff", "--json"]]
    for engine in ["clipspace", "pyrender"]:
        commands.append(
            [sys.executable, "-B", str(Path(__file__).with_name(f"with_{engine}.py")), str(model), str(views)]
        )
    # In turn, so that a slow spell of the machine falls on all three.
    times = [[frame_ms(command) for command in commands] for _ in range(rounds)]
    rust, python, pyrender = (statistics.median(column) for column in zip(*times, strict=True))
    cells = [
        f"{rust:.1f} ms",
        f"{python:.1f} ms",
        f"{python / rust:.2f}",
        f"{pyrender:.1f} ms",
        f"{pyrender / python:.1f}",
    ]
    print("|", " | ".join([model.stem, *cells]), "|", flush=True)


def resident_mb() -> int:
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) // 1024


def watch_memory(model: Path) -> None:
    renderer, readings = clipspace.Renderer(*SIZE), []
    for index in range(1, 201):
        scene = clipspace.Scene.open(model)
        for camera in scene.turntable(10, SIZE):
            renderer.render(scene, camera, outputs="depth")
        if index % 20 == 0:
            readings.append(resident_mb())
    print(f"Megabytes after each 20 scenes of {model.name}, of 10 frames each: {readings}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the clipspace program, built for release")
    parser.add_argument("models", type=Path, nargs="*", help="each NAME.glb has a NAME.views.json beside it")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--memory", type=Path, metavar="MODEL", help="draw 2,000 frames of 200 copies of this model")
    args = parser.parse_args()
    if args.models:
        print("| Scene | Rust | Python | Python / Rust | pyrender | pyrender / Python |\n" + "| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for model in args.models:
            time_scene(args.binary, model, args.rounds, Path(scratch))
    if args.memory:
        watch_memory(args.memory)


if __name__ == "__main__":
    main()
