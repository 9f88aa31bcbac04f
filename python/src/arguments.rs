//! Python's values as the library's, and back. Anything that NumPy can make an array of will do, and every refusal
//! names the argument.

use clipspace::glam::{DMat4, DVec3, DVec4};
use clipspace::{Color, UpAxis, Viewport};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

use crate::buffer::{Element, numpy, to_array};
use crate::errors::{About, Result, refuse};

pub type Any<'py> = Bound<'py, PyAny>;

/// In a shape, an axis of any length.
pub const N: usize = usize::MAX;

/// An array of real numbers, of one of the shapes that were asked for.
pub struct Array<'py, 'name> {
    array: Any<'py>,
    shape: Vec<usize>,
    /// NumPy's letter for the kind of number.
    kind: char,
    item_size: usize,
    name: &'name str,
}

fn shape_text(shape: &[usize]) -> String {
    let sides: Vec<String> = shape.iter().map(|&side| if side == N { "N".into() } else { side.to_string() }).collect();
    format!("({}{})", sides.join(", "), if sides.len() == 1 { "," } else { "" })
}

impl<'py, 'name> Array<'py, 'name> {
    pub fn new(value: &Any<'py>, name: &'name str, shapes: &[&[usize]]) -> Result<Self> {
        let array = numpy(value.py())?.call_method1("asarray", (value,));
        let array = array.map_err(|error| error.value(value.py()).to_string()).about(name)?;
        let (dtype, found) = (array.getattr("dtype")?, array.getattr("shape")?.extract::<Vec<usize>>()?);
        let (kind, item_size) = (dtype.getattr("kind")?.extract()?, dtype.getattr("itemsize")?.extract()?);
        if !"biuf".contains(kind) {
            refuse!("{name} must hold real numbers, but holds {dtype}");
        }
        let fits =
            |shape: &&[usize]| shape.len() == found.len() && shape.iter().zip(&found).all(|(&a, &b)| a == N || a == b);
        if !shapes.iter().any(fits) {
            let wanted: Vec<String> = shapes.iter().map(|shape| shape_text(shape)).collect();
            refuse!("{name} must have the shape {}, but has {}", wanted.join(" or "), shape_text(&found));
        }
        Ok(Self { array, shape: found, kind, item_size, name })
    }

    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    pub fn is_integer(&self) -> bool {
        "iu".contains(self.kind)
    }

    /// Whether it is `uint8`.
    pub fn is_bytes(&self) -> bool {
        (self.kind, self.item_size) == ('u', 1)
    }

    /// Row by row, cast as NumPy does it.
    pub fn cast<T: Element>(&self) -> Result<Vec<T>> {
        let bytes = numpy(self.array.py())?.call_method1("asarray", (&self.array, T::TYPE))?.call_method0("tobytes")?;
        Ok(bytemuck::pod_collect_to_vec(bytes.cast::<PyBytes>().about(self.name)?.as_bytes()))
    }

    /// Row by row. All are finite.
    pub fn numbers(&self) -> Result<Vec<f64>> {
        self.checked("finite", f64::is_finite)
    }

    /// Row by row. All are finite as `f32`.
    pub fn singles(&self) -> Result<Vec<f32>> {
        Ok(self.checked("finite", |value| (value as f32).is_finite())?.into_iter().map(|value| value as f32).collect())
    }

    /// Row by row. All are whole numbers below `count`.
    pub fn indices(&self, count: usize) -> Result<Vec<u32>> {
        let expected = format!("whole numbers from 0 to {}", count as i64 - 1);
        let values = self.checked(&expected, |value| value == f64::from(value as u32) && (value as usize) < count)?;
        Ok(values.into_iter().map(|value| value as u32).collect())
    }

    pub fn checked(&self, expected: &str, holds: impl Fn(f64) -> bool) -> Result<Vec<f64>> {
        let values = self.cast::<f64>()?;
        let Some(flat) = values.iter().position(|&value| !holds(value)) else { return Ok(values) };
        let stride = |axis: usize| self.shape()[axis + 1..].iter().product::<usize>();
        let index = |(axis, side): (usize, &usize)| format!("[{}]", flat / stride(axis) % side);
        let (name, place) = (self.name, self.shape().iter().enumerate().map(index).collect::<String>());
        match place.is_empty() {
            true => refuse!("{name} must be {expected}, but is {}", values[flat]),
            false => refuse!("{name} must be {expected}, but {name}{place} is {}", values[flat]),
        }
    }

    /// One colour from each row of three or four. Integers from 0 to 255 are sRGB, and floats are linear.
    pub fn colors(&self, are_bytes: bool) -> Result<Vec<Color>> {
        let (channels, most) =
            (self.shape().last().copied().unwrap_or(3), if are_bytes { 255.0 } else { f32::MAX.into() });
        let expected = if are_bytes { "from 0 to 255" } else { "finite and not negative" };
        let color = |row: &[f64]| match (are_bytes, row.get(3).copied()) {
            (true, alpha) => {
                Color::from_srgb8([row[0], row[1], row[2], alpha.unwrap_or(255.0)].map(|value| value as u8))
            }
            (false, alpha) => [row[0], row[1], row[2], alpha.unwrap_or(1.0)].map(|value| value as f32).into(),
        };
        Ok(self.checked(expected, |value| (0.0..=most).contains(&value))?.chunks(channels).map(color).collect())
    }
}

pub fn number(value: &Any<'_>, name: &str) -> Result<f64> {
    Ok(Array::new(value, name, &[&[]])?.numbers()?[0])
}

pub fn finite(value: f64, name: &str) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { refuse!("{name} must be finite, but is {value}") }
}

/// A whole number from 1 to `most`.
pub fn count(value: i64, name: &str, most: u32) -> Result<u32> {
    if (1..=most.into()).contains(&value) {
        Ok(value as u32)
    } else {
        refuse!("{name} must be from 1 to {most}, but is {value}")
    }
}

/// `L` numbers in a row, or in a column as OpenCV gives them.
pub fn list<const L: usize>(value: &Any<'_>, name: &str) -> Result<[f64; L]> {
    let numbers = Array::new(value, name, &[&[L], &[L, 1]])?.numbers()?;
    Ok(std::array::from_fn(|index| numbers[index]))
}

pub fn vector(value: &Any<'_>, name: &str) -> Result<DVec3> {
    list(value, name).map(DVec3::from)
}

/// A direction, or +y.
pub fn up(value: Option<&Any<'_>>) -> Result<DVec3> {
    value.map_or(Ok(DVec3::Y), |value| vector(value, "up"))
}

pub fn matrix(value: &Any<'_>, name: &str) -> Result<DMat4> {
    Ok(DMat4::from_cols_slice(&Array::new(value, name, &[&[4, 4]])?.numbers()?).transpose())
}

/// An affine matrix, whose last row may be left out.
pub fn affine(value: &Any<'_>, name: &str) -> Result<DMat4> {
    let mut rows = Array::new(value, name, &[&[4, 4], &[3, 4]])?.numbers()?;
    let last = rows.split_off(12);
    if !last.is_empty() && !DVec4::from_slice(&last).abs_diff_eq(DVec4::W, 1e-6) {
        refuse!("the last row of {name} must be 0, 0, 0, 1, but is {last:?}: is the matrix transposed?");
    }
    rows.extend(DVec4::W.to_array());
    Ok(DMat4::from_cols_slice(&rows).transpose())
}

/// `(width, height)`.
pub fn size(value: &Any<'_>) -> Result<Viewport> {
    let sides = Array::new(value, "size", &[&[2]])?.indices(1 << 20)?;
    Viewport::checked(sides[0], sides[1]).about("size")
}

/// Text as the command line takes it, `uint8` sRGB, or linear numbers.
pub fn color(value: &Any<'_>, name: &str) -> Result<Color> {
    if let Ok(text) = value.cast::<PyString>() {
        return text.to_cow()?.parse().about(name);
    }
    let array = Array::new(value, name, &[&[3], &[4]])?;
    Ok(array.colors(array.is_bytes())?[0])
}

/// A [`color`] with no channel over `most`.
pub fn bounded_color(value: &Any<'_>, name: &str, most: f32) -> Result<Color> {
    let color = color(value, name)?;
    if color.r.max(color.g).max(color.b) > most || color.a > 1.0 {
        refuse!(
            "{name} must be from 0 to 1, but is {value}; for sRGB bytes give a uint8 array or text such as '#ff8000'"
        );
    }
    Ok(color)
}

/// The value that goes with a word.
pub fn one_of<T: Copy>(word: &str, name: &str, choices: &[(&str, T)]) -> Result<T> {
    match choices.iter().find(|(choice, _)| *choice == word) {
        Some(&(_, value)) => Ok(value),
        None => refuse!(
            "{name} must be one of {:?}, but is {word:?}",
            Vec::from_iter(choices.iter().map(|choice| choice.0))
        ),
    }
}

pub fn up_axis(word: &str) -> Result<UpAxis> {
    one_of(word, "up", &[("y", UpAxis::Y), ("z", UpAxis::Z)])
}

/// A copy of something that can only be changed by assigning all of it. Writing into it would do nothing, so it raises.
pub fn read_only<'py, T: Element>(py: Python<'py>, values: impl Into<Vec<T>>, shape: &[usize]) -> Result<Any<'py>> {
    let array = to_array(py, values.into(), shape)?;
    array.call_method1("setflags", (false,))?;
    Ok(array)
}

pub fn from_vector(py: Python<'_>, vector: DVec3) -> Result<Any<'_>> {
    read_only(py, vector.to_array(), &[3])
}

pub fn from_matrix(py: Python<'_>, matrix: DMat4) -> Result<Any<'_>> {
    read_only(py, matrix.transpose().to_cols_array(), &[4, 4])
}

pub fn from_color(py: Python<'_>, Color { r, g, b, a }: Color) -> Result<Any<'_>> {
    Ok(PyTuple::new(py, [r, g, b, a])?.into_any())
}
