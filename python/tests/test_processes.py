"""Threads, forks, clusters and memory."""

import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import clipspace

FORKED = """
import os, sys, warnings, clipspace
warnings.simplefilter("ignore", DeprecationWarning)
scene = clipspace.Scene.open(sys.argv[1])
if sys.argv[2] == "after":
    renderer = clipspace.Renderer(16, 16)
    renderer.render(scene)
if os.fork() == 0:
    again = clipspace.Scene.open(sys.argv[1])
    assert "<svg" in again.to_svg(scene.framing((16, 16)), (16, 16))
    try:
        print((renderer if sys.argv[2] == "after" else clipspace.Renderer(16, 16)).render(scene).depth.max() > 0)
    except clipspace.DeviceError as error:
        print(error)
    sys.exit()
assert os.wait()[1] == 0
assert clipspace.Renderer(16, 16).render(scene).depth.max() > 0
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely at all")
def test_a_forked_child_works_or_says_what_to_do(python, robot):
    assert python("-c", FORKED, robot, "before").strip() == "True"
    assert 'get_context("spawn")' in python("-c", FORKED, robot, "after")


def test_python_runs_while_a_frame_is_drawn(cube):
    renderer, span, ticks = clipspace.Renderer(1500, 1500), [], []

    def draw():
        span.append(time.perf_counter())
        renderer.render(cube)
        span.append(time.perf_counter())

    thread = threading.Thread(target=draw)
    thread.start()
    while thread.is_alive():
        time.sleep(0.001)
        ticks.append(time.perf_counter())
    assert np.diff([span[0], *(tick for tick in ticks if tick > span[0])]).max() < (span[1] - span[0]) / 2


def test_threads_share_a_scene_and_a_renderer_while_it_changes(cube, front, renderer):
    def step(index):
        cube["cube"].translation = [0, 0, index % 2]
        return round(float(renderer.render(cube, front).depth[24, 32]), 3), cube.pick(front, (9, 9), (4, 4)).depth

    with ThreadPoolExecutor(4) as pool:
        assert set(np.round(list(pool.map(step, range(40))), 3).ravel()) == {3, 4}


def test_a_cluster_writes_the_bytes_that_one_process_does(python, robot, tmp_path):
    example, files = Path(__file__).parents[1] / "examples/dask_data_set.py", {}
    for workers in [0, 2]:
        out = tmp_path / str(workers)
        python(example, out, robot, robot.with_name("part.stl"), "--frames", 9, "--workers", workers)
        files[workers] = {path.relative_to(out): path.read_bytes() for path in out.glob("*/*")}
    assert len(files[0]) == 2 * (2 * 9 + 1) and files[0] == files[2]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_memory_is_flat_over_frames_and_scenes(front):
    renderer, rng = clipspace.Renderer(200, 200, msaa=1), np.random.default_rng(0)

    def megabytes_after(scenes):
        for _ in range(scenes):
            scene = clipspace.Scene()
            scene.add(
                clipspace.Mesh.plane(), clipspace.Material(base_color_map=rng.integers(0, 256, (256, 256, 4), "u1"))
            )
            for _ in range(2):
                renderer.render(scene, front)
        return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6

    # A frame holds 1 MB and a scene 0.6 MB, so a leak of either would show.
    assert -megabytes_after(20) + megabytes_after(60) < 15
