"""Renders 3D scenes to NumPy arrays, with no display and with or without a GPU.

>>> import clipspace
>>> scene = clipspace.Scene()
>>> ring = scene.add(clipspace.Mesh.torus(), "#1c7ed6")
>>> frame = clipspace.Renderer(320, 240).render(scene)
>>> frame.color.shape, frame.depth.shape
((240, 320, 4), (240, 320))

Matrices act on column vectors, angles are in radians, and a size is (width, height).
"""

from ._native import (
    Camera,
    Comparison,
    DeviceError,
    Frame,
    Hit,
    Light,
    Material,
    Mesh,
    Node,
    Renderer,
    Scene,
    Settings,
    Shot,
    Texture,
    Trace,
    __version__,
    adapters,
    compare,
    read_cameras,
    write_cameras,
)

__all__ = [
    "Camera",
    "Comparison",
    "DeviceError",
    "Frame",
    "Hit",
    "Light",
    "Material",
    "Mesh",
    "Node",
    "Renderer",
    "Scene",
    "Settings",
    "Shot",
    "Texture",
    "Trace",
    "__version__",
    "adapters",
    "compare",
    "read_cameras",
    "write_cameras",
]
