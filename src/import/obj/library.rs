//! MTL files, as they are written. A line that cannot be read costs a warning and nothing else.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::statements::{Statements, before_comment, numbers};
use crate::import::context::Context;
use crate::import::error::{Fault, quoted};
use crate::import::text;

/// What an image does for a material.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Diffuse,
    Ambient,
    Opacity,
    Emissive,
    Roughness,
    Shininess,
    Metallic,
    Sheen,
    Normal,
    Bump,
}

/// An image with its options.
#[derive(Clone)]
pub(super) struct Map {
    pub(super) name: Vec<u8>,
    pub(super) offset: Vec2,
    pub(super) scale: Vec2,
    pub(super) clamp: bool,
    pub(super) bump_scale: f32,
    /// The channel that `-imfchan` picks.
    pub(super) channel: Option<usize>,
}

#[derive(Default)]
pub(super) struct Definition {
    pub(super) name: String,
    /// The folder of its library.
    pub(super) folder: Option<Arc<Path>>,
    /// Blender writes linear colours, and has its own meanings for `Ns` and `Ka`.
    pub(super) is_from_blender: bool,
    pub(super) ambient: Option<Vec3>,
    pub(super) diffuse: Option<Vec3>,
    pub(super) specular: Option<Vec3>,
    pub(super) emissive: Option<Vec3>,
    pub(super) shininess: Option<f32>,
    pub(super) opacity: Option<f32>,
    pub(super) transparency: Option<f32>,
    pub(super) roughness: Option<f32>,
    pub(super) metallic: Option<f32>,
    pub(super) ior: Option<f32>,
    pub(super) sheen: Option<Vec3>,
    pub(super) clearcoat: Option<f32>,
    pub(super) clearcoat_roughness: Option<f32>,
    pub(super) anisotropy: Option<f32>,
    /// In turns.
    pub(super) anisotropy_rotation: Option<f32>,
    pub(super) illumination: Option<f32>,
    pub(super) maps: HashMap<Role, Map>,
}

/// The materials of all a model's libraries. Of two with one name, the first counts.
#[derive(Default)]
pub(super) struct Library {
    definitions: Vec<Definition>,
    /// By the exact name, and by the [loose](loose) one.
    by_name: [HashMap<String, usize>; 2],
    paths: Vec<PathBuf>,
    /// Whether a library that the model names could not be read.
    pub(super) is_incomplete: bool,
}

/// A name without what exporters change between an OBJ and its MTL.
fn loose(name: &[u8]) -> String {
    text::name(before_comment(name)).to_lowercase().replace(['"', '\''], "").replace([' ', '\t'], "_")
}

/// The files that an `mtllib` statement names. Names may hold spaces, so each runs to a word that ends in `.mtl`.
fn library_names(statement: &[u8]) -> Vec<Vec<u8>> {
    let (mut names, mut name) = (Vec::new(), Vec::new());
    for word in statement.split_inclusive(|&byte| text::is_space(byte)) {
        if name.is_empty() && word.starts_with(b"#") && !names.is_empty() {
            break;
        }
        let unescaped = word.strip_suffix(b"\\ ").map(|start| [start, b" "].concat());
        let bare = unescaped.as_deref().unwrap_or(word).iter().filter(|&&byte| byte != b'"');
        let start = name.len();
        name.extend(bare.skip_while(|&&byte| start == 0 && text::is_space(byte)));
        if text::trimmed(&name[start..]).to_ascii_lowercase().ends_with(b".mtl") {
            names.push(text::trimmed(&std::mem::take(&mut name)).to_vec());
        }
    }
    names.extend(Some(before_comment(&name).to_vec()).filter(|name| !name.is_empty()));
    names
}

impl Library {
    pub(super) fn read(statements: &[Vec<u8>], needs_materials: bool, context: &Context) -> Result<Self, Fault> {
        /// More libraries than any exporter writes. Each that is missing costs a search.
        const MOST: usize = 10_000;
        let (mut library, mut seen) = (Self::default(), std::collections::HashSet::new());
        let names = statements.iter().flat_map(|statement| library_names(statement));
        for name in names.filter(|name| seen.insert(name.clone())).take(MOST) {
            let read = library.add_file(&text::spellings(&name), context);
            let subject = format_args!("the material library {}", quoted(text::name(&name)));
            library.is_incomplete |= context.optional(subject, read)?.is_none();
        }
        if library.paths.is_empty() && needs_materials {
            // A model and its library are often renamed together. This is a guess, so a miss is not reported.
            let _ = library.add_file(&[format!("{}.mtl", context.stem)], context);
        }
        Ok(library)
    }

    pub(super) fn find(&self, name: &[u8]) -> Option<&Definition> {
        let index = self.by_name[0].get(&text::name(name)).or_else(|| self.by_name[1].get(&loose(name)));
        index.map(|&index| &self.definitions[index])
    }

    fn add_file(&mut self, spellings: &[String], context: &Context) -> Result<(), Fault> {
        let path = context.resolver.find(spellings, None)?;
        let identity = context.resolver.identity(&path)?;
        if self.paths.contains(&identity) {
            return Ok(());
        }
        self.paths.push(identity);
        let source = text::narrowed(context.open(&path)?)?;
        let (folder, first) = (path.parent().map(Arc::from), self.definitions.len());
        let (mut statements, mut is_from_blender) = (Statements::new(&source, &|_| ()), false);
        while statements.advance()? {
            let (keyword, rest) = statements.current();
            let keyword = keyword.to_ascii_lowercase();
            if keyword == b"newmtl" {
                for (names, name) in self.by_name.iter_mut().zip([text::name(rest), loose(rest)]) {
                    names.entry(name).or_insert(self.definitions.len());
                }
                let (name, folder) = (text::name(rest), folder.clone());
                self.definitions.push(Definition { name, folder, is_from_blender, ..Definition::default() });
            } else if keyword.starts_with(b"#") {
                is_from_blender |= rest.starts_with(b"Blender");
            } else if let Some(definition) = self.definitions[first..].last_mut()
                && definition.set(&keyword, rest).is_none()
            {
                // The line is not quoted: the model may have named any file as its library.
                let (file, place) = (quoted(&spellings[0]), statements.place());
                context.warn(format_args!("{place} of the material library {file} cannot be read, and is ignored"));
            }
        }
        Ok(())
    }
}

fn finite(word: &[u8]) -> Option<f32> {
    text::number(word).ok().map(|value| value as f32).filter(|value| value.is_finite())
}

impl Definition {
    /// Takes in a statement. `None` if it is one that is used, and cannot be read.
    fn set(&mut self, keyword: &[u8], rest: &[u8]) -> Option<()> {
        let mut values = numbers(rest).filter(|word| !matches!(*word, b"-halo" | b"xyz")).map(finite);
        let mut color = || {
            let red = values.next()??;
            let green = values.next().unwrap_or(Some(red))?;
            Some(Vec3::new(red, green, values.next().unwrap_or(Some(red))?).max(Vec3::ZERO))
        };
        let role = match keyword {
            b"map_kd" => Role::Diffuse,
            b"map_ka" => Role::Ambient,
            b"map_d" | b"map_opacity" => Role::Opacity,
            b"map_ke" | b"map_emissive" => Role::Emissive,
            b"map_pr" => Role::Roughness,
            b"map_ns" => Role::Shininess,
            b"map_pm" => Role::Metallic,
            b"map_ps" => Role::Sheen,
            b"norm" | b"map_kn" | b"map_norm" | b"map_normal" => Role::Normal,
            b"bump" | b"map_bump" => Role::Bump,
            _ => {
                match keyword {
                    b"ka" => self.ambient = color(),
                    b"kd" => self.diffuse = Some(color()?),
                    b"ks" => self.specular = Some(color()?),
                    b"ke" => self.emissive = Some(color()?),
                    b"ns" => self.shininess = Some(values.next()??),
                    b"d" => self.opacity = Some(values.next()??),
                    b"tr" => self.transparency = Some(values.next()??),
                    b"pr" => self.roughness = Some(values.next()??),
                    b"pm" => self.metallic = Some(values.next()??),
                    b"ni" => self.ior = Some(values.next()??),
                    b"ps" => self.sheen = Some(color()?),
                    b"pc" => self.clearcoat = Some(values.next()??),
                    b"pcr" => self.clearcoat_roughness = Some(values.next()??),
                    b"aniso" => self.anisotropy = Some(values.next()??),
                    b"anisor" => self.anisotropy_rotation = Some(values.next()??),
                    b"illum" => self.illumination = Some(values.next()??),
                    _ => {}
                }
                return Some(());
            }
        };
        self.maps.extend(Map::parse(rest).map(|map| (role, map)));
        Some(())
    }
}

impl Map {
    /// Options may stand before or after the file's name, which may hold spaces. `None` if there is no name.
    fn parse(statement: &[u8]) -> Option<Self> {
        let (offset, scale) = (Vec2::ZERO, Vec2::ONE);
        let mut map = Self { name: Vec::new(), offset, scale, clamp: false, bump_scale: 1.0, channel: None };
        let mut rest = statement;
        while !rest.is_empty() {
            let (word, after) = text::split_word(rest);
            let is_last = |rest: &[u8]| text::split_word(rest).1.is_empty();
            let (argument, after_argument) = text::split_word(after);
            match word {
                b"-o" | b"-s" | b"-t" | b"-mm" | b"-bm" | b"-boost" => {
                    let mut values = Vec::new();
                    rest = after;
                    while values.len() < 3
                        && !(map.name.is_empty() && is_last(rest))
                        && let Some(value) = finite(text::split_word(rest).0)
                    {
                        values.push(value);
                        rest = text::split_word(rest).1;
                    }
                    let pair = |default| Vec2::from([0, 1].map(|at| values.get(at).copied().unwrap_or(default)));
                    match word {
                        b"-o" => map.offset = pair(0.0),
                        b"-s" => map.scale = pair(1.0),
                        b"-bm" => map.bump_scale = pair(1.0).x,
                        _ => {}
                    }
                    continue;
                }
                b"-clamp" => map.clamp = argument.eq_ignore_ascii_case(b"on"),
                b"-imfchan" => map.channel = [b"r", b"g", b"b", b"m"].iter().position(|name| *name == argument),
                b"-blendu" | b"-blendv" | b"-cc" | b"-texres" | b"-type" | b"-colorspace" => {}
                _ => {
                    map.name.extend_from_slice(&rest[..rest.len() - after.len()]);
                    rest = after;
                    continue;
                }
            }
            rest = after_argument;
        }
        map.name = text::trimmed(&map.name).to_vec();
        // Blender writes a dot for an image that it has no file for.
        (!matches!(&*map.name, b"" | b".")).then_some(map)
    }
}
