"""Random scenes and cameras, described once and given both to OpenGL and, as glTF and flags, to clipspace."""

import base64
import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
WIDTH, HEIGHT = 320, 240
LENSES = ("fovy", "ortho", "frustum", "intrinsics")


@dataclass
class Node:
    """Some loose triangles under a translation, rotation and scale, or else under any affine matrix."""

    corners: Array
    colors: Array
    is_double_sided: bool
    translation: Array
    axis: Array
    degrees: float
    scale: Array
    matrix: Array | None
    children: list["Node"] = field(default_factory=list)


@dataclass
class Camera:
    eye: Array
    at: Array
    up: Array
    near: float
    far: float
    lens: str
    lens_values: list[float]
    clip_planes: list[Array]

    def flags(self) -> list[str]:
        named = {"eye": self.eye, "at": self.at, "up": self.up, "near": self.near, "far": self.far}
        values = [*named.items(), (self.lens, self.lens_values), *(("clip-plane", it) for it in self.clip_planes)]
        return [f"--size={WIDTH}x{HEIGHT}", *(f"--{name}={with_commas(value)}" for name, value in values)]


def with_commas(values: Any) -> str:
    return ",".join(repr(float(value)) for value in np.ravel(values))


def direction(random: np.random.Generator) -> Array:
    vector = random.standard_normal(3)
    return np.asarray(vector / np.linalg.norm(vector))


def random_tree(random: np.random.Generator, levels: int = 4) -> Node:
    """Two children to each node. Some mirror, and some shear."""
    sheared = np.eye(4)
    sheared[:3] += random.uniform(-0.5, 0.5, (3, 4))
    return Node(
        corners=random.uniform(-1.5, 1.5, (12, 3)).astype("<f4"),
        colors=random.uniform(0, 1, (12, 3)).astype("<f4"),
        is_double_sided=random.random() < 0.3,
        translation=random.uniform(-1, 1, 3),
        axis=direction(random),
        degrees=random.uniform(0, 360),
        scale=random.uniform(0.7, 1.3, 3) * random.choice([-1, 1], 3),
        matrix=sheared if random.random() < 0.3 else None,
        children=[random_tree(random, levels - 1) for _ in range(2 if levels > 1 else 0)],
    )


def random_camera(random: np.random.Generator, lens: str, plane_count: int = 0) -> Camera:
    """It stands so close that the near and far planes cut through the scene, and all but `fovy` are off centre."""
    near = random.uniform(2.5, 3.5)
    window = random.uniform(0.7, 1.3, 4) * [-1, 1, -1, 1]
    lens_values: Array = {
        "fovy": random.uniform(40, 80, 1),
        "ortho": 3 * window,
        "frustum": 0.6 * near * window,
        "intrinsics": np.abs(window) * [WIDTH * 0.8, WIDTH * 0.8, WIDTH / 2, HEIGHT / 2],
    }[lens]
    planes = [np.append(direction(random), random.uniform(0.8, 1.6)) for _ in range(plane_count)]
    eye, at = 5 * direction(random), 0.3 * direction(random)
    return Camera(eye, at, direction(random), near, random.uniform(6, 7), lens, list(lens_values), planes)


def write_gltf(root: Node, path: Path) -> None:
    lists: dict[str, list[Any]] = {name: [] for name in ("buffers", "bufferViews", "accessors", "meshes", "nodes")}

    def add(kind: str, **item: Any) -> int:
        lists[kind].append(item)
        return len(lists[kind]) - 1

    def add_table(table: Array) -> int:
        uri = "data:application/octet-stream;base64," + base64.b64encode(table.tobytes()).decode()
        view = add("bufferViews", buffer=add("buffers", uri=uri, byteLength=table.nbytes), byteLength=table.nbytes)
        bounds = {"min": table.min(axis=0).tolist(), "max": table.max(axis=0).tolist()}
        return add("accessors", bufferView=view, componentType=5126, type="VEC3", count=len(table), **bounds)

    def add_node(node: Node) -> int:
        attributes = {"POSITION": add_table(node.corners), "COLOR_0": add_table(node.colors)}
        mesh = add("meshes", primitives=[{"attributes": attributes, "material": int(node.is_double_sided)}])
        half_angle = math.radians(node.degrees) / 2
        placing = {
            "translation": node.translation.tolist(),
            "rotation": [*(node.axis * math.sin(half_angle)), math.cos(half_angle)],
            "scale": node.scale.tolist(),
        }
        if node.matrix is not None:
            placing = {"matrix": node.matrix.flatten(order="F").tolist()}
        return add("nodes", mesh=mesh, children=[add_node(child) for child in node.children], **placing)

    scenes, materials = [{"nodes": [add_node(root)]}], [{"doubleSided": False}, {"doubleSided": True}]
    path.write_text(json.dumps({"asset": {"version": "2.0"}, "scenes": scenes, "materials": materials, **lists}))
