//! Telling a file's format from its content.

use std::path::Path;

use super::error::Fault;
use super::source::Source;
use super::text;

/// A format that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// glTF 2.0 as JSON.
    Gltf,
    /// glTF 2.0 in its binary container.
    Glb,
    /// Wavefront OBJ, with its MTL material libraries.
    Obj,
    /// STL, as text or binary.
    Stl,
    /// Stanford PLY, as text or binary.
    Ply,
    /// Autodesk FBX, as text or binary.
    Fbx,
    /// The 3D Manufacturing Format.
    ThreeMf,
    /// The Point Cloud Library's PCD.
    Pcd,
    /// A table of points as text: XYZ, PTS and the like.
    Xyz,
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Gltf => "glTF",
            Self::Glb => "GLB",
            Self::Obj => "OBJ",
            Self::Stl => "STL",
            Self::Ply => "PLY",
            Self::Fbx => "FBX",
            Self::ThreeMf => "3MF",
            Self::Pcd => "PCD",
            Self::Xyz => "XYZ",
        })
    }
}

pub(super) const READ: &str = "glTF, GLB, OBJ, FBX, 3MF, STL, PLY, PCD, XYZ and PTS";

/// A kind of archive that is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Packing {
    Gzip,
    Zip,
}

impl Packing {
    pub(super) fn of(source: &Source) -> Result<Option<Self>, Fault> {
        Ok(match *source.head(4)? {
            _ if is_binary_stl(source)? => None,
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6] => Some(Self::Zip),
            _ => None,
        })
    }
}

/// A binary STL may start with anything at all, but its length is fixed by its count.
fn is_binary_stl(source: &Source) -> Result<bool, Fault> {
    let head = source.head(84)?;
    Ok(stl_triangle_count(&head).is_some_and(|count| 84 + 50 * count == source.len()) && !head.starts_with(b"glTF\x02"))
}

pub(super) fn extension_of(name: &Path) -> String {
    name.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether most lines start with three numbers.
fn is_table_of_points(head: &[u8]) -> bool {
    let is_point = |line: &&[u8]| {
        let mut fields = line.split(|byte| b",;|\"".contains(byte)).flat_map(text::words);
        (0..3).all(|_| fields.next().is_some_and(|field| text::number(field).is_ok()))
    };
    let lines = head.split(|byte| b"\r\n".contains(byte)).map(text::trimmed).filter(|line| !line.is_empty());
    !is_binary(head) && 2 * lines.clone().filter(is_point).count() >= lines.count().max(1)
}

/// A model format that is not read: its name, how its files start, and their extensions.
type OtherFormat = (&'static str, &'static [&'static [u8]], &'static [&'static str]);

const OTHER_MODELS: &[OtherFormat] = &[
    ("Blender", &[b"BLENDER"], &["blend"]),
    ("USD", &[b"PXR-USDC", b"#usda"], &["usd", "usda", "usdc", "usdz"]),
    ("STEP or IFC", &[b"ISO-10303"], &["step", "stp", "ifc"]),
    ("IGES", &[], &["iges", "igs"]),
    ("COLLADA", &[], &["dae"]),
    ("AMF", &[], &["amf"]),
    ("3D Studio", &[], &["3ds", "max"]),
    ("VRML or X3D", &[b"#VRML", b"#X3D"], &["wrl", "vrml", "x3d"]),
    ("OFF", &[b"OFF\n", b"OFF\r", b"COFF"], &["off"]),
    ("VTK", &[b"# vtk DataFile"], &["vtk", "vtp", "vtu"]),
    ("Rhino", &[b"3D Geometry File Format"], &["3dm"]),
    ("SketchUp", &[], &["skp"]),
    ("AutoCAD", &[b"AC10"], &["dxf", "dwg"]),
    ("Alembic", &[b"Ogawa"], &["abc"]),
    ("SolidWorks", &[], &["sldprt", "sldasm"]),
    ("Draco", &[b"DRACO"], &["drc"]),
    ("LAS, E57 or PTX", &[b"LASF", b"ASTM-E57"], &["las", "laz", "e57", "ptx"]),
];

/// What a file is that stands in for the one that was wanted, if its start shows it.
pub(super) fn impostor(head: &[u8]) -> Option<&'static str> {
    let head = text::trimmed(&head[..head.len().min(1024)]).to_ascii_lowercase();
    let holds = |word: &[u8]| head.windows(word.len()).any(|window| window == word);
    if head.starts_with(b"version https://git-lfs") {
        Some("it is a Git LFS pointer, not the data: run `git lfs pull` to fetch that")
    } else if head.starts_with(b"<") && (holds(b"<html") || holds(b"<!doctype html")) {
        Some("it is a web page (HTML): download the raw file, not the page that shows it")
    } else {
        None
    }
}

/// The number of triangles that a binary STL with this start says it has.
pub(super) fn stl_triangle_count(head: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*head.get(80..)?.first_chunk()?).into())
}

/// Whether these bytes hold codes that no text has.
pub(super) fn is_binary(bytes: &[u8]) -> bool {
    text::trimmed(bytes).iter().any(|&byte| byte < 8)
}

impl Format {
    /// The extensions of the files that are read, for a file dialog or for listing a folder. Richer formats come first.
    pub const EXTENSIONS: &'static [&'static str] =
        &["glb", "gltf", "fbx", "obj", "3mf", "ply", "stl", "pcd", "pts", "xyz", "xyzn", "xyzrgb", "gz", "zip"];

    pub(super) fn feature(self) -> &'static str {
        match self {
            Self::Gltf | Self::Glb => "gltf",
            Self::Obj => "obj",
            Self::Stl => "stl",
            Self::Ply => "ply",
            Self::Fbx => "fbx",
            Self::ThreeMf => "3mf",
            Self::Pcd => "pcd",
            Self::Xyz => "xyz",
        }
    }

    /// The format, and the source with any text in it as UTF-8.
    pub(super) fn detect<'a>(source: Source<'a>, name: &Path) -> Result<(Self, Source<'a>), Fault> {
        const HEAD: u64 = 16 << 10;
        let extension = extension_of(name);
        match Packing::of(&source)? {
            None if is_binary_stl(&source)? => return Ok((Self::Stl, source)),
            None => {}
            // Any other zip has been opened by now.
            Some(Packing::Zip) if cfg!(feature = "zip") || extension == "3mf" => return Ok((Self::ThreeMf, source)),
            Some(Packing::Zip) => return Err(Fault::missing_feature("a zip archive", "zip")),
            Some(Packing::Gzip) if cfg!(feature = "gzip") => {
                return Err(Fault::unsupported("it is an archive within an archive: unpack the outer one"));
            }
            Some(Packing::Gzip) => return Err(Fault::missing_feature("a gzip archive", "gzip")),
        }
        let source = text::narrowed(source)?;
        let head = source.head(HEAD)?;
        if source.len() <= HEAD && text::trimmed(&head).is_empty() {
            return Err(Fault::invalid("the file is empty"));
        }
        let format = Self::of_content(&head).map_or_else(|| Self::of_unmarked(&head, &extension), Ok)?;
        Ok((format, source))
    }

    fn of_content(head: &[u8]) -> Option<Self> {
        let start = text::trimmed(head);
        let first = text::split_word(start).0.to_ascii_lowercase();
        let is_obj_statement = |line: &[u8]| match text::split_word(line) {
            (b"v" | b"vn" | b"vt", rest) => text::number(text::split_word(rest).0).is_ok(),
            (keyword, _) => keyword == b"mtllib",
        };
        let mut lines = start.split(|byte| b"\r\n".contains(byte)).map(text::trimmed);
        let is_pcd_statement = |line: &[u8]| matches!(text::split_word(line).0, b"FIELDS" | b"COLUMNS");
        match &*first {
            _ if start.starts_with(b"Kaydara FBX") || start.starts_with(b"; FBX") => Some(Self::Fbx),
            [b'f', b'b', b'x', b'h', b'e', b'a', b'd', ..] => Some(Self::Fbx),
            _ if start.starts_with(b"# .PCD") || lines.clone().take(8).any(is_pcd_statement) => Some(Self::Pcd),
            _ if head.starts_with(b"glTF") && is_binary(&head[..head.len().min(20)]) => Some(Self::Glb),
            [b'{', ..] => Some(Self::Gltf),
            [b'<', ..] => None,
            b"ply" => Some(Self::Ply),
            b"facet" | [b's', b'o', b'l', b'i', b'd', ..] => Some(Self::Stl),
            _ if is_binary(&start[..start.len().min(256)]) => None,
            _ => lines.any(is_obj_statement).then_some(Self::Obj),
        }
    }

    /// For content that shows none of the formats: the one that the extension names, or what the file is instead.
    fn of_unmarked(head: &[u8], extension: &str) -> Result<Self, Fault> {
        let starts =
            |marks: &[&[u8]]| marks.iter().any(|mark| head.starts_with(mark) || text::trimmed(head).starts_with(mark));
        let by_mark = OTHER_MODELS.iter().find(|(_, marks, _)| starts(marks));
        let other = by_mark.or_else(|| OTHER_MODELS.iter().find(|(_, _, extensions)| extensions.contains(&extension)));
        let cause = if let Some(cause) = impostor(head) {
            cause.to_owned()
        } else if let Some((name, ..)) = other {
            format!("{name} files are not read: export or convert it to glTF (.glb), for instance with Blender")
        } else if starts(&[b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ", b"BZh"]) || head.get(257..262) == Some(b"ustar") {
            "it is an archive, but neither zip nor gzip: unpack it, and open the model inside".to_owned()
        } else if starts(&[
            b"\x89PNG",
            b"\xff\xd8\xff",
            b"GIF8",
            b"#?RADIANCE",
            b"#?RGBE",
            b"v/1\x01",
            b"II*\0",
            b"MM\0*",
        ]) {
            format!("it is an image, not a model; {READ} are read")
        } else if starts(&[b"<"]) {
            "it is XML of a kind that is not read: export or convert it to glTF (.glb)".to_owned()
        } else {
            match extension {
                "stl" => return Ok(Self::Stl),
                "obj" if !is_binary(&head[..head.len().min(256)]) => return Ok(Self::Obj),
                "fbx" => return Ok(Self::Fbx),
                "pcd" if !is_table_of_points(head) => return Ok(Self::Pcd),
                "xyz" | "pts" | "xyzn" | "xyzrgb" | "csv" if !is_binary(head) => return Ok(Self::Xyz),
                _ if is_table_of_points(head) => return Ok(Self::Xyz),
                "mtl" => "it is a material library: open the OBJ file that uses it".to_owned(),
                _ => format!("its content is in none of the formats that are read: {READ}"),
            }
        };
        Err(Fault::unsupported(cause))
    }
}
