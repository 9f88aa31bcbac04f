import os
import subprocess
import sys
from pathlib import Path

import pytest

import clipspace

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def robot():
    return ROOT / "assets/robot.glb"


@pytest.fixture(scope="session")
def renderer():
    return clipspace.Renderer(64, 48)


@pytest.fixture
def cube():
    """A red cube from -1 to 1, whose front is 4 from the `front` camera."""
    scene = clipspace.Scene()
    scene.add(clipspace.Mesh.cuboid(2, 2, 2), clipspace.Material("red", unlit=True), name="cube")
    return scene


@pytest.fixture
def front():
    return clipspace.Camera.look_at([0, 0, 5], [0, 0, 0], fovy=1.0)


@pytest.fixture
def program(tmp_path):
    """Runs the `clipspace` program in the test's folder. CLIPSPACE names it, if it is not the checkout's debug build."""
    path = os.environ.get("CLIPSPACE", ROOT / "target/debug/clipspace")
    return lambda *words: subprocess.run([path, *map(str, words)], cwd=tmp_path, check=True)


@pytest.fixture
def python(tmp_path):
    """Runs a new interpreter in the test's folder, and gives what it prints. One that hangs fails the test."""

    def run(*words):
        command = [sys.executable, *map(str, words)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
