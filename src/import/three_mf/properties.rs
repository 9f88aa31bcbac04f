//! The groups of properties that colour triangles: the core's base materials, and the materials extension.

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use super::xml::{Element, Xml, index, list, number};
use crate::import::error::{Fault, quoted};
use crate::scene::{Color, Filter, Material, Sampler, Wrap};

/// A larger group of base materials is a palette, and is drawn as vertex colours, not with a material for each.
const MAX_NAMED_MATERIALS: usize = 64;
const MAX_LAYERS: usize = 16;

#[derive(Default)]
pub(super) struct Properties {
    groups: HashMap<u32, Group>,
    /// The path and sampler of each image.
    pub(super) images: HashMap<u32, (String, Sampler)>,
}

enum Group {
    Materials(Vec<(String, Color)>),
    Colors(Vec<Color>),
    Uvs {
        image: u32,
        uvs: Vec<Vec2>,
    },
    /// For each entry, the entry of each layer.
    Layers {
        layers: Vec<(u32, Blend)>,
        entries: Vec<Vec<u32>>,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Blend {
    Mix,
    Multiply,
}

/// The kind of material that a triangle needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Look {
    Plain,
    Named {
        group: u32,
        entry: u32,
    },
    VertexColors,
    /// An image, and the sRGB colour that shows where it is clear.
    Textured {
        image: u32,
        backing: Option<[u8; 4]>,
    },
}

/// What one corner of a triangle is given.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub(super) look: Look,
    pub(super) color: Color,
    pub(super) uv: Vec2,
}

impl Corner {
    pub(super) const PLAIN: Self = Self { look: Look::Plain, color: Color::WHITE, uv: Vec2::ZERO };
}

/// `#RRGGBB` or `#RRGGBBAA`.
fn color(word: &str) -> Result<[u8; 4], Fault> {
    let digits = word.strip_prefix('#').unwrap_or(word);
    match (u32::from_str_radix(digits, 16), digits.len()) {
        (Ok(rgb), 6) => Ok((rgb << 8 | 255).to_be_bytes()),
        (Ok(rgba), 8) => Ok(rgba.to_be_bytes()),
        _ => Err(Fault::invalid(format!("{} is not a colour, such as '#FF8000'", quoted(word)))),
    }
}

fn base_material(element: &Element) -> Result<(String, Color), Fault> {
    let [written] = element.values(["displaycolor"], color)?;
    // A printed part is never invisible, so an alpha of zero was not filled in.
    let shown = written.map(|[r, g, b, a]| Color::from_srgb8([r, g, b, if a == 0 { 255 } else { a }]));
    Ok((element.text("name")?, shown.unwrap_or(Material::default().base_color)))
}

fn sampler(element: &Element) -> Result<Sampler, Fault> {
    let wrap = |style: &str| match style {
        "mirror" => Ok(Wrap::Mirror),
        "clamp" | "none" => Ok(Wrap::Clamp),
        _ => Ok(Wrap::Repeat),
    };
    let wrap = element.values(["tilestyleu", "tilestylev"], wrap)?.map(Option::unwrap_or_default);
    let magnify = if element.text("filter")? == "nearest" { Filter::Nearest } else { Filter::Linear };
    Ok(Sampler { wrap, magnify, ..Sampler::default() })
}

fn entry_of<T>(entries: &[T], group: u32, entry: u32) -> Result<&T, Fault> {
    let missing = || Fault::invalid(format!("it names entry {entry} of group {group}, which has {}", entries.len()));
    entries.get(entry as usize).ok_or_else(missing)
}

impl Properties {
    /// Adds a resource, if it is of a kind that is read.
    pub(super) fn read(&mut self, xml: &mut Xml, resource: &Element) -> Result<(), Fault> {
        let id = || Ok::<_, Fault>(resource.required(["id"], index)?[0]);
        let group = match resource.name() {
            b"texture2d" => {
                self.images.insert(id()?, (resource.text("path")?, sampler(resource)?));
                return Ok(());
            }
            b"basematerials" => Group::Materials(xml.children(resource, "base", base_material)?),
            b"colorgroup" => {
                let read = |entry: &Element| Ok(Color::from_srgb8(entry.required(["color"], color)?[0]));
                Group::Colors(xml.children(resource, "color", read)?)
            }
            b"texture2dgroup" => {
                let read =
                    |it: &Element| it.required(["u", "v"], number).map(|[u, v]| Vec2::new(u as f32, 1.0 - v as f32));
                Group::Uvs {
                    image: resource.required(["texid"], index)?[0],
                    uvs: xml.children(resource, "tex2coord", read)?,
                }
            }
            b"compositematerials" => Group::Colors(self.read_mixtures(xml, resource)?),
            b"multiproperties" => {
                let methods = resource.text("blendmethods")?;
                let later = methods
                    .split_ascii_whitespace()
                    .map(|it| if it == "multiply" { Blend::Multiply } else { Blend::Mix });
                let blends = [Blend::Mix].into_iter().chain(later).chain(std::iter::repeat(Blend::Mix));
                let layers = list(&resource.text("pids")?, index)?.into_iter().zip(blends).take(MAX_LAYERS).collect();
                Group::Layers {
                    layers,
                    entries: xml.children(resource, "multi", |it| list(&it.text("pindices")?, index))?,
                }
            }
            _ => return Ok(()),
        };
        self.groups.insert(id()?, group);
        Ok(())
    }

    /// Composite materials, as their constituents' colours in proportion.
    fn read_mixtures(&self, xml: &mut Xml, resource: &Element) -> Result<Vec<Color>, Fault> {
        let [group] = resource.required(["matid"], index)?;
        let color_of = |entry: u32| Ok(self.corner(group, entry)?.color.rgb());
        let colors = list(&resource.text("matindices")?, index)?.into_iter().map(color_of);
        let colors: Vec<Vec3> = colors.collect::<Result<_, Fault>>()?;
        let even = colors.iter().sum::<Vec3>() / colors.len().max(1) as f32;
        xml.children(resource, "composite", |mixture| {
            let shares = list(&mixture.text("values")?, number)?.into_iter().map(|share| share.clamp(0.0, 1.0) as f32);
            let (sum, total) = shares
                .zip(&colors)
                .fold((Vec3::ZERO, 0.0), |(sum, total), (share, &color)| (sum + share * color, total + share));
            Ok(if total > 0.0 { sum / total } else { even }.extend(1.0).to_array().into())
        })
    }

    /// The name and colour of a base material.
    pub(super) fn material(&self, group: u32, entry: u32) -> Option<&(String, Color)> {
        let Group::Materials(materials) = self.groups.get(&group)? else { return None };
        materials.get(entry as usize)
    }

    /// What an entry of a group gives a corner. Slicers name groups that they do not write, and those give nothing.
    pub(super) fn corner(&self, group: u32, entry: u32) -> Result<Corner, Fault> {
        let Some(Group::Layers { layers, entries }) = self.groups.get(&group) else { return self.layer(group, entry) };
        let entries = entry_of(entries, group, entry)?.iter().copied().chain(std::iter::repeat(0));
        let mut all = Corner::PLAIN;
        for (&(group, blend), entry) in layers.iter().zip(entries) {
            let top = self.layer(group, entry)?;
            let is_textured = matches!(all.look, Look::Textured { .. });
            all = match (top.look, blend) {
                (Look::Plain, _) => all,
                _ if all.look == Look::Plain => top,
                (Look::Textured { .. }, Blend::Multiply) => Corner { color: all.color, ..top },
                (Look::Textured { image, .. }, Blend::Mix) => {
                    let backing = if let Look::Textured { backing, .. } = all.look {
                        backing
                    } else {
                        Some(all.color.to_srgb8())
                    };
                    Corner { look: Look::Textured { image, backing }, ..top }
                }
                (_, blend) => {
                    let (below, above) = (all.color.rgb(), top.color.rgb());
                    let rgb = if blend == Blend::Mix { below.lerp(above, top.color.a) } else { below * above };
                    let shows_image = is_textured && (blend == Blend::Multiply || top.color.a < 1.0);
                    let look = if shows_image { all.look } else { Look::VertexColors };
                    Corner { look, color: rgb.extend(1.0).to_array().into(), ..all }
                }
            };
        }
        Ok(all)
    }

    fn layer(&self, group: u32, entry: u32) -> Result<Corner, Fault> {
        Ok(match self.groups.get(&group) {
            Some(Group::Materials(all)) => {
                let look =
                    if all.len() > MAX_NAMED_MATERIALS { Look::VertexColors } else { Look::Named { group, entry } };
                Corner { look, color: entry_of(all, group, entry)?.1, ..Corner::PLAIN }
            }
            Some(Group::Colors(all)) => {
                Corner { look: Look::VertexColors, color: *entry_of(all, group, entry)?, ..Corner::PLAIN }
            }
            Some(&Group::Uvs { image, ref uvs }) => Corner {
                look: Look::Textured { image, backing: None },
                uv: *entry_of(uvs, group, entry)?,
                ..Corner::PLAIN
            },
            Some(Group::Layers { .. }) | None => Corner::PLAIN,
        })
    }
}
