use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use clipspace::Color;
use clipspace::scene::LightKind;
use pyo3::prelude::*;

use crate::arguments::{self, Any};
use crate::errors::{Result, refuse};

/// A light, as glTF defines it. It stands at its node's origin and shines down the node's -z.
#[pyclass(module = "clipspace", frozen, eq)]
#[derive(PartialEq)]
pub struct Light(pub clipspace::Light);

fn amount(value: f64, name: &str) -> Result<f32> {
    if value >= 0.0 && (value as f32).is_finite() {
        Ok(value as f32)
    } else {
        refuse!("{name} must be finite and not negative, but is {value}")
    }
}

fn light(kind: LightKind, intensity: f64, color: Option<&Any<'_>>, range: Option<f64>) -> Result<Light> {
    let color = color.map_or(Ok(Color::WHITE), |color| arguments::color(color, "color"))?;
    let mut light = clipspace::Light::point(color, amount(intensity, "intensity")?);
    (light.kind, light.range) = (kind, range.map(|range| amount(range, "range")).transpose()?);
    Ok(Light(light))
}

#[pymethods]
impl Light {
    /// Parallel rays. The intensity is in lux, and pi lux make a white matt surface white.
    #[staticmethod]
    #[pyo3(signature = (intensity=3.0, color=None))]
    fn directional(intensity: f64, color: Option<&Any<'_>>) -> Result<Self> {
        light(LightKind::Directional, intensity, color, None)
    }

    /// Rays in all directions. The intensity is in candela, and fades to nothing at `range` if that is given.
    #[staticmethod]
    #[pyo3(signature = (intensity=3.0, color=None, *, range=None))]
    fn point(intensity: f64, color: Option<&Any<'_>>, range: Option<f64>) -> Result<Self> {
        light(LightKind::Point, intensity, color, range)
    }

    /// A cone, which fades between the angles `inner` and `outer` from its axis, in radians.
    #[staticmethod]
    #[pyo3(signature = (intensity=3.0, color=None, *, inner=0.0, outer=FRAC_PI_4, range=None))]
    fn spot(intensity: f64, color: Option<&Any<'_>>, inner: f64, outer: f64, range: Option<f64>) -> Result<Self> {
        if !(0.0 <= inner && inner <= outer && outer <= FRAC_PI_2) {
            refuse!("inner and outer must be radians with 0 <= inner <= outer <= pi/2, but are {inner} and {outer}");
        }
        light(LightKind::Spot { inner: inner as f32, outer: outer as f32 }, intensity, color, range)
    }

    /// Lux or candela.
    #[getter]
    fn intensity(&self) -> f32 {
        self.0.intensity
    }

    /// Linear red, green, blue and alpha.
    #[getter]
    fn color<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        arguments::from_color(py, self.0.color)
    }

    fn __repr__(&self) -> String {
        format!("<Light {:?} of intensity {}>", self.0.kind, self.0.intensity)
    }
}
