use std::mem::discriminant;
use std::ops::RangeInclusive;

use clipspace::Color;
use clipspace::scene::{AlphaMode, Factor, Filter, MapSlot, TextureMap, Wrap};
use pyo3::exceptions::{PyAttributeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

use crate::arguments::{self, Any, Array, one_of, read_only};
use crate::asset::Asset;
use crate::errors::Result;
use crate::frame;

/// An image for one of a material's maps.
///
/// `image` is a file's path, or an array (H, W), (H, W, 3) or (H, W, 4) of integers to 255 or floats to 1, top row
/// first. `wrap` is "repeat", "mirror" or "clamp", and `filter` is "linear" or "nearest".
#[pyclass(module = "clipspace", frozen, eq)]
#[derive(PartialEq)]
pub struct Texture(TextureMap);

fn texture_map(value: &Any<'_>, name: &str) -> Result<TextureMap> {
    if let Ok(texture) = value.cast::<Texture>() {
        return Ok(texture.get().0.clone());
    }
    let image = frame::image(value, name)?;
    Ok(clipspace::Texture::new(image.width(), image.height(), image.into_rgba())?.into())
}

#[pymethods]
impl Texture {
    #[new]
    #[pyo3(signature = (image, *, wrap="repeat", filter="linear"))]
    fn new(image: &Any<'_>, wrap: &str, filter: &str) -> Result<Self> {
        let mut map = texture_map(image, "image")?;
        map.sampler.wrap =
            [one_of(wrap, "wrap", &[("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror), ("clamp", Wrap::Clamp)])?; 2];
        let filter = one_of(filter, "filter", &[("linear", Filter::Linear), ("nearest", Filter::Nearest)])?;
        (map.sampler.magnify, map.sampler.minify) = (filter, filter);
        map.sampler.mipmap = Some(filter).filter(|&filter| filter == Filter::Linear);
        Ok(Self(map))
    }

    /// uint8 (H, W, 4).
    #[getter]
    fn pixels<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        let texture = &self.0.texture;
        read_only(py, texture.rgba(), &[texture.height() as usize, texture.width() as usize, 4])
    }

    fn __repr__(&self) -> String {
        format!("<Texture of {}x{}>", self.0.texture.width(), self.0.texture.height())
    }
}

/// A field of a material.
#[derive(Clone, Copy)]
enum Field {
    Factor(Factor),
    Map(MapSlot),
    Width(fn(&mut clipspace::Material) -> &mut f32),
    Flag(fn(&mut clipspace::Material) -> &mut bool),
    Name,
    AlphaMode,
    AlphaCutoff,
}

fn fields() -> impl Iterator<Item = (&'static str, Field)> {
    let others = [
        ("name", Field::Name),
        ("alpha_mode", Field::AlphaMode),
        ("alpha_cutoff", Field::AlphaCutoff),
        ("double_sided", Field::Flag(|material| &mut material.double_sided)),
        ("unlit", Field::Flag(|material| &mut material.unlit)),
        ("line_width", Field::Width(|material| &mut material.line_width)),
        ("point_size", Field::Width(|material| &mut material.point_size)),
    ];
    let factors = Factor::ALL.iter().map(|&factor| (factor.name(), Field::Factor(factor)));
    factors.chain(MapSlot::ALL.iter().map(|&slot| (slot.name(), Field::Map(slot)))).chain(others)
}

fn field(name: &str) -> std::result::Result<Field, String> {
    fields()
        .find(|field| field.0 == name)
        .map(|field| field.1)
        .ok_or_else(|| format!("a material has no field '{name}'"))
}

const ALPHA_MODES: [(&str, AlphaMode); 3] =
    [("opaque", AlphaMode::Opaque), ("mask", AlphaMode::Mask(0.5)), ("blend", AlphaMode::Blend)];

fn bounded(value: &Any<'_>, name: &str, range: RangeInclusive<f32>) -> Result<f32> {
    let expected = format!("from {} to {}", range.start(), range.end());
    Ok(Array::new(value, name, &[&[]])?.checked(&expected, |number| range.contains(&(number as f32)))?[0] as f32)
}

impl Field {
    fn get<'py>(self, py: Python<'py>, material: &mut clipspace::Material) -> PyResult<Any<'py>> {
        match (self, material.alpha_mode) {
            (Self::Factor(factor), _) => match material.factor(factor) {
                [number] => number.into_bound_py_any(py),
                channels => PyTuple::new(py, channels).map(Bound::into_any),
            },
            (Self::Map(slot), _) => material.map(slot).cloned().map(Texture).into_bound_py_any(py),
            (Self::Width(place), _) => place(material).into_bound_py_any(py),
            (Self::Flag(place), _) => place(material).into_bound_py_any(py),
            (Self::Name, _) => material.name.as_str().into_bound_py_any(py),
            (Self::AlphaMode, mode) => {
                let found = ALPHA_MODES.iter().find(|(_, other)| discriminant(other) == discriminant(&mode));
                found.map(|(word, _)| *word).into_bound_py_any(py)
            }
            (Self::AlphaCutoff, AlphaMode::Mask(cutoff)) => cutoff.into_bound_py_any(py),
            (Self::AlphaCutoff, _) => Ok(py.None().into_bound(py)),
        }
    }

    fn set(self, material: &mut clipspace::Material, value: &Any<'_>, name: &str) -> Result<()> {
        match self {
            Self::Factor(factor) if factor.components() == 1 => {
                material.set_factor(factor, &[bounded(value, name, factor.range())?])
            }
            Self::Factor(factor) => {
                let most = if factor == Factor::BaseColor { 1.0 } else { *factor.range().end() };
                let Color { r, g, b, a } = arguments::bounded_color(value, name, most)?;
                material.set_factor(factor, &[r, g, b, a]);
            }
            Self::Map(slot) => {
                *material.map_mut(slot) = (!value.is_none()).then(|| texture_map(value, name)).transpose()?
            }
            Self::Width(place) => *place(material) = bounded(value, name, 0.0..=1e4)?,
            Self::Flag(place) => *place(material) = value.is_truthy()?,
            Self::Name => material.name = value.to_string(),
            Self::AlphaMode => match one_of(&value.to_string().to_lowercase(), name, &ALPHA_MODES)? {
                // A cut-off that was given first is kept.
                AlphaMode::Mask(_) if matches!(material.alpha_mode, AlphaMode::Mask(_)) => {}
                mode => material.alpha_mode = mode,
            },
            Self::AlphaCutoff if value.is_none() => {}
            Self::AlphaCutoff => material.alpha_mode = AlphaMode::Mask(bounded(value, name, 0.0..=1.0)?),
        }
        Ok(())
    }
}

/// How a surface looks: glTF's metallic-roughness model and its extensions.
///
/// Every field is a keyword and an attribute, such as `metallic`, `roughness`, `emissive`, `transmission`,
/// `double_sided`, `unlit`, `alpha_mode` ("opaque", "mask" or "blend") and `base_color_map`; `dir()` lists them. A map
/// is a `Texture`, an image array, a path or None. A colour is sRGB if it is text, such as "#d9480f" or "white", or a
/// uint8 array; other numbers are linear. A base colour that is not opaque is blended.
///
/// A change reaches every node that has the material.
#[pyclass(module = "clipspace", frozen)]
pub struct Material(pub Asset<clipspace::Material>);

#[pymethods]
impl Material {
    #[new]
    #[pyo3(signature = (base_color=None, **fields))]
    pub fn new(base_color: Option<&Any<'_>>, fields: Option<&Bound<'_, PyDict>>) -> Result<Self> {
        let has_map =
            fields.is_some_and(|fields| fields.contains(intern!(fields.py(), "base_color_map")).unwrap_or(false));
        let mut material = match base_color {
            Some(color) => clipspace::Material::new(arguments::bounded_color(color, "base_color", 1.0)?),
            None if has_map => clipspace::Material::new(Color::WHITE),
            None => clipspace::Material::default(),
        };
        for (name, value) in fields.into_iter().flatten() {
            let name = name.to_string();

            field(&name).map_err(PyTypeError::new_err)?.set(&mut material, &value, &name)?;
        }
        Ok(Self(Asset::new(material)))
    }

    /// A material that starts the same, and changes on its own.
    fn copy(&self, py: Python<'_>) -> Result<Self> {
        Ok(Self(Asset::new(self.0.get(py)?)))
    }

    fn __getattr__<'py>(&self, py: Python<'py>, name: &str) -> Result<Any<'py>> {
        Ok(field(name).map_err(PyAttributeError::new_err)?.get(py, &mut self.0.get(py)?)?)
    }

    fn __setattr__(&self, name: &str, value: &Any<'_>) -> Result<()> {
        let mut material = self.0.get(value.py())?;
        field(name).map_err(PyAttributeError::new_err)?.set(&mut material, value, name)?;
        self.0.set(value.py(), material)
    }

    fn __dir__(&self) -> Vec<&'static str> {
        fields().map(|(name, _)| name).chain(["copy"]).collect()
    }

    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        let clipspace::Material { name, metallic, roughness, .. } = self.0.get(py)?;
        Ok(format!("<Material {name:?}, metallic {metallic}, roughness {roughness}>"))
    }
}
