"""Converting trimesh's objects. Nothing imports this until one is given."""

from typing import Any

import numpy as np

from ._native import Material, Mesh, Node, Scene, Texture

# Where a mesh has no normals, edges sharper than this are creases, as when a file has none.
CREASE_ANGLE = np.radians(35)


def to_scene(source: Any) -> Scene:
    """A scene of a trimesh `Trimesh`, `PointCloud`, `Path` or `Scene`."""
    if not any(kind.__module__.partition(".")[0] == "trimesh" for kind in type(source).__mro__):
        raise TypeError(f"expected a Mesh, a Light, a Camera, a Scene or a trimesh object, not {type(source).__name__}")
    scene = Scene()
    if hasattr(source, "graph"):
        add_graph(scene, source)
    else:
        scene.add(*to_part(source, {}), name=str(source.metadata.get("name", "")))
    scene.optimize()
    return scene


def add_graph(scene: Scene, source: Any) -> None:
    textures: dict[int, Texture] = {}
    parts = {name: to_part(geometry, textures) for name, geometry in source.geometry.items()}
    forest = source.graph.transforms
    pending: list[tuple[Any, Node | None]] = [(source.graph.base_frame, None)]
    while pending:
        above, parent = pending.pop()
        for name in forest.children.get(above, []):
            mesh, material = parts.get(forest.node_data[name].get("geometry"), (None, None))
            transform = forest.edge_data[above, name].get("matrix")
            pending.append((name, scene.add(mesh, material, name=str(name), parent=parent, transform=transform)))


def to_part(geometry: Any, textures: dict[int, Texture]) -> tuple[Mesh, Material | None]:
    vertices = np.asarray(geometry.vertices) if hasattr(geometry, "vertices") else None
    if vertices is None:
        raise TypeError(f"a trimesh {type(geometry).__name__} cannot be drawn: make a Trimesh of it first")
    if hasattr(geometry, "entities"):
        return path_lines(geometry), None
    if not hasattr(geometry, "faces"):
        has_colors = geometry.colors is not None and len(geometry.colors) == len(vertices)
        return Mesh.points(vertices.reshape(-1, 3), colors=geometry.colors if has_colors else None), None

    vertices, faces, visual = vertices.reshape(-1, 3), np.reshape(geometry.faces, (-1, 3)), geometry.visual
    # Asking for normals would make trimesh average them over every edge, sharp ones too.
    normals = geometry.vertex_normals if "vertex_normals" in geometry._cache else None
    if visual.kind == "texture":
        # trimesh's v runs up the image.
        uvs = None if visual.uv is None else np.asarray(visual.uv)[:, :2] * [1, -1] + [0, 1]
        mesh = Mesh(vertices, faces, normals=normals, uvs=uvs, smooth=CREASE_ANGLE)
        return mesh, to_material(visual.material, textures)
    colors = visual.vertex_colors if visual.kind == "vertex" else None
    if visual.kind == "face":
        vertices, colors = vertices[faces.ravel()], np.repeat(visual.face_colors, 3, axis=0)
        normals = None if normals is None else normals[faces.ravel()]
        faces = np.arange(len(vertices)).reshape(-1, 3)
    is_blended = colors is not None and bool((colors[:, 3] < 255).any())
    mesh = Mesh(vertices, faces, normals=normals, colors=colors, smooth=CREASE_ANGLE)
    return mesh, Material("white", alpha_mode="blend") if is_blended else None


def path_lines(path: Any) -> Mesh:
    curves = [entity.discrete(path.vertices) for entity in path.entities]
    ends = np.concatenate([np.repeat(curve, 2, axis=0)[1:-1] for curve in curves] or [np.zeros((0, 3))])
    colors = None if path.colors is None else np.repeat(path.colors, [2 * len(curve) - 2 for curve in curves], axis=0)
    return Mesh.lines(np.pad(ends, [(0, 0), (0, 3 - ends.shape[1])]), colors=colors)


def to_material(source: Any, textures: dict[int, Texture]) -> Material:
    def texture(image: Any) -> Texture | None:
        if image is not None and id(image) not in textures:
            textures[id(image)] = Texture(np.asarray(image.convert("RGBA")))
        return textures.get(id(image))

    name = getattr(source, "name", None) or ""
    if not hasattr(source, "baseColorFactor"):
        image = getattr(source, "image", None)
        color = "white" if image is not None else np.asarray(source.main_color, np.uint8)
        return Material(color, name=name, base_color_map=texture(image))
    # trimesh keeps glTF's linear factor as bytes, and None for each of glTF's defaults.
    material = Material(
        "white" if source.baseColorFactor is None else np.asarray(source.baseColorFactor) / 255,
        name=name,
        metallic=1 if source.metallicFactor is None else source.metallicFactor,
        roughness=1 if source.roughnessFactor is None else source.roughnessFactor,
        emissive="black" if source.emissiveFactor is None else source.emissiveFactor,
        double_sided=source.doubleSided,
        alpha_mode=source.alphaMode or "opaque",
        base_color_map=texture(source.baseColorTexture),
        metallic_roughness_map=texture(source.metallicRoughnessTexture),
        normal_map=texture(source.normalTexture),
        occlusion_map=texture(source.occlusionTexture),
        emissive_map=texture(source.emissiveTexture),
    )
    if source.alphaMode == "MASK" and source.alphaCutoff is not None:
        material.alpha_cutoff = source.alphaCutoff
    return material
