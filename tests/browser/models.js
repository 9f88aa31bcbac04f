// Models for the tests, written with the encoders that real files come from.

const fs = require("node:fs");
const path = require("node:path");
const draco3d = require("draco3d");
const { MeshoptEncoder } = require("meshoptimizer");

const COMPONENT_TYPES = { Uint16Array: 5123, Float32Array: 5126 };
const WIDTHS = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT4: 16 };
const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
const paint = (color) => ({ pbrMetallicRoughness: { baseColorFactor: color, metallicFactor: 0, roughnessFactor: 0.5 } });

/** A glTF file with its buffer beside it. */
class Gltf {
  bytes = Buffer.alloc(0);
  bufferViews = [];
  accessors = [];

  store(array) {
    const byteOffset = this.bytes.length;
    this.bytes = Buffer.concat([this.bytes, bytesOf(array), Buffer.alloc(-array.byteLength & 3)]);
    return { buffer: 0, byteOffset, byteLength: array.byteLength };
  }

  view(description) {
    return this.bufferViews.push(description) - 1;
  }

  /** With a `bufferView` of null, the data is elsewhere. */
  accessor(type, array, bufferView = this.view(this.store(array))) {
    const [componentType, count] = [COMPONENT_TYPES[array.constructor.name], array.length / WIDTHS[type]];
    return this.accessors.push({ type, componentType, count, bufferView: bufferView ?? undefined }) - 1;
  }

  /** Returns the two files. */
  write(file, document, otherBuffers = []) {
    const binary = file.replace(/gltf$/, "bin");
    const buffers = [{ uri: path.basename(binary), byteLength: this.bytes.length }, ...otherBuffers];
    const { bufferViews, accessors } = this;
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, JSON.stringify({ asset: { version: "2.0" }, buffers, bufferViews, accessors, ...document }));
    fs.writeFileSync(binary, this.bytes);
    return [file, binary];
  }
}

/** An upright spindle, 2 high. */
function spindle() {
  const [rings, sides, points, indices] = [12, 16, [], []];
  for (let ring = 0; ring <= rings; ring++) {
    for (let side = 0; side < sides; side++) {
      const [radius, angle] = [0.4 * Math.sin((Math.PI * ring) / rings), (2 * Math.PI * side) / sides];
      points.push([radius * Math.sin(angle), (2 * ring) / rings, radius * Math.cos(angle)]);
      const [here, next] = [ring * sides + side, ring * sides + ((side + 1) % sides)];
      if (ring < rings) indices.push(here, next, next + sides, here, next + sides, here + sides);
    }
  }
  return { points, positions: new Float32Array(points.flat()), indices: new Uint16Array(indices) };
}

/** The spindle, widened by a morph target and bent by two joints. */
function skinned(folder) {
  const [gltf, { points, positions, indices }] = [new Gltf(), spindle()];
  const attributes = {
    POSITION: gltf.accessor("VEC3", positions),
    JOINTS_0: gltf.accessor("VEC4", new Uint16Array(points.flatMap(() => [0, 1, 0, 0]))),
    WEIGHTS_0: gltf.accessor("VEC4", new Float32Array(points.flatMap(([, y]) => [1 - y / 2, y / 2, 0, 0]))),
  };
  const targets = [{ POSITION: gltf.accessor("VEC3", new Float32Array(points.flatMap(([x, , z]) => [x, 0, z]))) }];
  return gltf.write(path.join(folder, "skinned.gltf"), {
    scenes: [{ nodes: [0, 1] }],
    nodes: [{ mesh: 0, skin: 0 }, { children: [2] }, { rotation: [0, 0, Math.sin(0.5), Math.cos(0.5)] }],
    skins: [{ joints: [1, 2] }],
    meshes: [{ primitives: [{ attributes, targets, indices: gltf.accessor("SCALAR", indices), material: 0 }], weights: [0.5] }],
    materials: [paint([0.9, 0.3, 0.05, 1])],
  });
}

async function dracoPrimitive(gltf, { positions, indices }) {
  const draco = await draco3d.createEncoderModule({});
  const [builder, mesh, encoder] = [new draco.MeshBuilder(), new draco.Mesh(), new draco.Encoder()];
  builder.AddFacesToMesh(mesh, indices.length / 3, new Uint32Array(indices));
  const id = builder.AddFloatAttributeToMesh(mesh, draco.POSITION, positions.length / 3, 3, positions);
  encoder.SetAttributeQuantization(draco.POSITION, 14);
  const output = new draco.DracoInt8Array();
  const packed = Int8Array.from({ length: encoder.EncodeMeshToDracoBuffer(mesh, output) }, (_, at) => output.GetValue(at));
  const [points, corners] = [new Float32Array(3 * mesh.num_points()), new Uint16Array(3 * mesh.num_faces())];
  return {
    attributes: { POSITION: gltf.accessor("VEC3", points, null) },
    indices: gltf.accessor("SCALAR", corners, null),
    extensions: { KHR_draco_mesh_compression: { bufferView: gltf.view(gltf.store(packed)), attributes: { POSITION: id } } },
  };
}

async function meshoptPrimitive(gltf, { positions, indices }) {
  await MeshoptEncoder.ready;
  const packed = (type, array, byteStride, mode) => {
    const count = array.byteLength / byteStride;
    const stored = gltf.store(MeshoptEncoder.encodeGltfBuffer(bytesOf(array), count, byteStride, mode));
    const extensions = { EXT_meshopt_compression: { ...stored, byteStride, count, mode } };
    return gltf.accessor(type, array, gltf.view({ buffer: 1, byteLength: array.byteLength, extensions }));
  };
  return { attributes: { POSITION: packed("VEC3", positions, 12, "ATTRIBUTES") }, indices: packed("SCALAR", indices, 2, "TRIANGLES") };
}

/** A Draco spindle and a meshopt one before two squares with KTX2 textures, which lie in a folder of their own. */
async function compressed(folder) {
  const gltf = new Gltf();
  const attributes = {
    POSITION: gltf.accessor("VEC3", new Float32Array([0, 0, 0, 2, 0, 0, 0, 2, 0, 2, 2, 0])),
    TEXCOORD_0: gltf.accessor("VEC2", new Float32Array([0, 1, 1, 1, 0, 0, 1, 0])),
  };
  const square = { attributes, mode: 5 };
  const primitives = [square, square, await dracoPrimitive(gltf, spindle()), await meshoptPrimitive(gltf, spindle())];
  const textures = ["etc1s", "uastc"].map((kind) => `textures/quarters-${kind}.ktx2`);
  const extensions = ["KHR_texture_basisu", "KHR_draco_mesh_compression", "EXT_meshopt_compression"];
  const document = {
    extensionsUsed: extensions,
    extensionsRequired: extensions,
    scenes: [{ nodes: [0, 1, 2, 3] }],
    nodes: [[-2.1, 0, 0], [0.1, 0, 0], [-2.6, 0, 0.5], [2.6, 0, 0.5]].map((translation, mesh) => ({ translation, mesh })),
    meshes: primitives.map((primitive, material) => ({ primitives: [{ ...primitive, material }] })),
    images: textures.map((uri) => ({ uri })),
    textures: textures.map((_, source) => ({ extensions: { KHR_texture_basisu: { source } } })),
    materials: [
      ...textures.map((_, index) => ({ pbrMetallicRoughness: { baseColorTexture: { index }, metallicFactor: 0 } })),
      paint([0.1, 0.3, 0.9, 1]),
      paint([0.1, 0.8, 0.2, 1]),
    ],
  };
  const fallback = { byteLength: 4096, extensions: { EXT_meshopt_compression: { fallback: true } } };
  const files = gltf.write(path.join(folder, "compressed.gltf"), document, [fallback]);
  for (const texture of textures) fs.cpSync(path.join(__dirname, "../data", path.basename(texture)), path.join(folder, texture));
  return [...files, ...textures.map((texture) => path.join(folder, texture))];
}

function writeRadiance(file, width, height, texel) {
  const texels = Array.from({ length: width * height }, (_, at) => texel(at % width, Math.floor(at / width)));
  const header = `#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y ${height} +X ${width}\n`;
  fs.writeFileSync(file, Buffer.concat([Buffer.from(header), Buffer.from(texels.flat())]));
  return file;
}

/** The spindle and two Radiance files: a panorama with a blue sky, an orange ground and a sun, and its own green texture. */
function underPanorama(folder) {
  const [gltf, { positions, indices }] = [new Gltf(), spindle()];
  const attributes = { POSITION: gltf.accessor("VEC3", positions), TEXCOORD_0: gltf.accessor("VEC2", new Float32Array((2 * positions.length) / 3)) };
  const primitive = { attributes, indices: gltf.accessor("SCALAR", indices), material: 0 };
  const files = gltf.write(path.join(folder, "outdoors.gltf"), {
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [primitive] }],
    images: [{ uri: "tint.hdr" }],
    textures: [{ source: 0 }],
    materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 }, metallicFactor: 0, roughnessFactor: 0.5 } }],
  });
  const sky = (x, y) => (x === 50 && y === 8 ? [250, 240, 220, 136] : y < 16 ? [70, 120, 220, 128] : [160, 90, 30, 127]);
  const tint = () => [100, 210, 90, 128];
  return [...files, writeRadiance(path.join(folder, "sky.hdr"), 64, 32, sky), writeRadiance(path.join(folder, "tint.hdr"), 2, 2, tint)];
}

module.exports = { compressed, skinned, underPanorama };
