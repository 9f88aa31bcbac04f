use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use clipspace::render::{Setting, SettingKind};
use clipspace::{Color, Environment, NodeId, Plane};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyAttributeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::arguments::{self, Any, Array, N};
use crate::errors::{About, Result, refuse};
use crate::node::Node;
use crate::threads::detached;

/// The settings that are no plain values, and so are not in the library's table.
const OTHERS: [&str; 4] = ["ambient", "clip_planes", "environment", "highlight"];

fn names() -> Vec<&'static str> {
    Setting::ALL.iter().map(Setting::name).chain(OTHERS).collect()
}

/// The table's text has degrees, where Python has radians.
fn is_angle(setting: &Setting) -> bool {
    setting.placeholder() == Some("DEGREES")
}

fn to_text(setting: &Setting, value: &Any<'_>) -> Result<String> {
    let name = setting.name();
    Ok(match setting.kind() {
        _ if value.is_instance_of::<PyString>() && !is_angle(setting) => value.to_string(),
        SettingKind::Switch => (Array::new(value, name, &[&[]])?.indices(2)?[0] == 1).to_string(),
        SettingKind::Color => arguments::bounded_color(value, name, 1.0)?.to_string(),
        SettingKind::Number if is_angle(setting) => arguments::number(value, name)?.to_degrees().to_string(),
        SettingKind::Number | SettingKind::Integer => arguments::number(value, name)?.to_string(),
        _ => value.to_string(),
    })
}

fn from_text<'py>(py: Python<'py>, setting: &Setting, text: &str) -> PyResult<Any<'py>> {
    match (setting.kind(), text.parse::<f64>()) {
        (SettingKind::Switch, _) => (text == "true").into_bound_py_any(py),
        (SettingKind::Integer, Ok(number)) => (number as i64).into_bound_py_any(py),
        (SettingKind::Number, Ok(degrees)) if is_angle(setting) => degrees.to_radians().into_bound_py_any(py),
        (SettingKind::Number, Ok(number)) => number.into_bound_py_any(py),
        _ => text.into_bound_py_any(py),
    }
}

fn planes(value: &Any<'_>, name: &str) -> Result<Vec<Plane>> {
    let numbers = Array::new(value, name, &[&[N, 4], &[0]])?.numbers()?;
    if numbers.len() > 4 * clipspace::Settings::MAX_CLIP_PLANES {
        refuse!("{name} may have {} rows at most, but has {}", clipspace::Settings::MAX_CLIP_PLANES, numbers.len() / 4);
    }
    numbers.as_chunks::<4>().0.iter().map(|&plane| Plane::new(plane).about(name)).collect()
}

/// The library's settings, and the Python objects that some of them were made from and cannot be told from.
#[derive(Default)]
struct State {
    settings: clipspace::Settings,
    environment: Option<Py<PyAny>>,
    ambient: Option<Color>,
    highlight: Option<Py<PyAny>>,
}

fn node(value: &Any<'_>) -> Result<Option<NodeId>> {
    match value.cast::<Node>() {
        Ok(node) => Ok(Some(node.get().id)),
        Err(_) if value.is_none() => Ok(None),
        Err(_) => refuse!("highlight must be a Node or None, but is {value:?}"),
    }
}

impl State {
    fn get<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Any<'py>> {
        match (name, Setting::named(name)) {
            (_, Some(setting)) => {
                setting.get(&self.settings).map(|text| from_text(py, setting, &text)).transpose()?.into_bound_py_any(py)
            }
            ("ambient", _) => self.ambient.map(|color| (color.r, color.g, color.b)).into_bound_py_any(py),
            ("clip_planes", _) => {
                Vec::from_iter(self.settings.clip_planes.iter().map(|plane| plane.coefficients().to_array()))
                    .into_bound_py_any(py)
            }
            ("environment", _) => self.environment.as_ref().into_bound_py_any(py),
            ("highlight", _) => self.highlight.as_ref().into_bound_py_any(py),
            _ => Err(PyAttributeError::new_err(unknown(name))),
        }
    }

    /// Gives whether there is such a setting.
    fn set(&mut self, name: &str, value: &Any<'_>) -> Result<bool> {
        match (name, Setting::named(name)) {
            (_, Some(setting)) if value.is_none() => setting.reset(&mut self.settings),
            (_, Some(setting)) => {
                setting.set(&mut self.settings, &to_text(setting, value)?).about(&format!("{name}={value:?}"))?
            }
            ("ambient" | "environment", _) => self.set_light(name, value)?,
            ("clip_planes", _) if value.is_none() => self.settings.clip_planes.clear(),
            ("clip_planes", _) => self.settings.clip_planes = planes(value, name)?,
            ("highlight", _) => {
                (self.settings.highlight, self.highlight) = (node(value)?, Some(value.clone().unbind()))
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn copy(&self, py: Python<'_>) -> Self {
        let [environment, highlight] =
            [&self.environment, &self.highlight].map(|object| Some(object.as_ref()?.clone_ref(py)));
        Self { settings: self.settings.clone(), environment, ambient: self.ambient, highlight }
    }

    /// `ambient` and `environment` replace each other. When the one that is in use is taken away, the studio returns.
    fn set_light(&mut self, name: &str, value: &Any<'_>) -> Result<()> {
        let is_in_use = if name == "ambient" { self.ambient.is_some() } else { self.environment.is_some() };
        if value.is_none() && !is_in_use {
            return Ok(());
        }
        (self.ambient, self.environment) = (None, None);
        let mut light = match (name, value.extract::<PathBuf>()) {
            _ if value.is_none() => Environment::studio(),
            ("ambient", _) => Environment::uniform(*self.ambient.insert(arguments::color(value, name)?)),
            (_, Ok(path)) => detached(value.py(), || Environment::open(path))??,
            _ => {
                let array = Array::new(value, name, &[&[N, N, 3]])?;
                Environment::panorama(array.shape()[1] as u32, array.shape()[0] as u32, &array.singles()?)
                    .about(name)?
            }
        };
        self.environment = (name == "environment" && !value.is_none()).then(|| value.clone().unbind());
        (light.intensity, light.rotation) = (self.settings.environment.intensity, self.settings.environment.rotation);
        self.settings.environment = light;
        Ok(())
    }

    fn with(mut self, changes: Option<&Bound<'_, PyDict>>) -> Result<Self> {
        for (name, value) in changes.into_iter().flatten() {
            if !self.set(&name.to_string(), &value)? {
                return Err(PyTypeError::new_err(unknown(&name.to_string())).into());
            }
        }
        Ok(self)
    }
}

fn unknown(name: &str) -> String {
    format!("there is no setting '{name}'; there are {}", names().join(", "))
}

/// How a scene is drawn. Every setting is a keyword and an attribute, named as in the Rust library; `dir()` lists them.
/// None gives one its default.
///
/// Among them are `shading` ("lit", "unlit", "flat", "wireframe", "normals" or "depth"), `quality` ("standard", "high"
/// or "best"), `background` (a colour, "transparent" or "environment"), `msaa` (1 or 4), `shadows`, `ground`, `exposure`,
/// `environment` (a panorama's path or linear (H, W, 3) array), `ambient` (one colour of light in its place), `up` ("y"
/// or "z"), `clip_planes` (rows of A, B, C, D), `caps`, `edges` (a colour) and `highlight` (a node).
#[pyclass(module = "clipspace", frozen)]
pub struct Settings(Mutex<State>);

impl Settings {
    /// It is held only for a copy or a swap, and never while Python runs.
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn copy(&self, py: Python<'_>) -> State {
        self.state().copy(py)
    }

    pub fn value(&self) -> clipspace::Settings {
        self.state().settings.clone()
    }

    /// Its value with these keywords laid over it.
    pub fn changed(&self, py: Python<'_>, changes: Option<&Bound<'_, PyDict>>) -> Result<clipspace::Settings> {
        Ok(self.copy(py).with(changes)?.settings)
    }
}

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (**settings))]
    pub fn new(settings: Option<&Bound<'_, PyDict>>) -> Result<Self> {
        Ok(Self(Mutex::new(State::default().with(settings)?)))
    }

    fn __getattr__<'py>(&self, py: Python<'py>, name: &str) -> Result<Any<'py>> {
        Ok(self.copy(py).get(py, name)?)
    }

    fn __setattr__(&self, name: &str, value: &Any<'_>) -> Result<()> {
        let mut state = self.copy(value.py());
        if !state.set(name, value)? {
            return Err(PyAttributeError::new_err(unknown(name)).into());
        }
        std::mem::swap(&mut *self.state(), &mut state);
        Ok(())
    }

    fn __dir__(&self) -> Vec<&'static str> {
        names()
    }

    /// The settings that are not at their defaults.
    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        let (states, mut changed) = ([self.copy(py), State::default()], Vec::new());
        for name in names() {
            let [own, default] = states.each_ref().map(|state| state.get(py, name).map(|value| format!("{value:?}")));
            let own = own?;
            changed.extend((own != default?).then(|| format!("{name}={own}")));
        }
        Ok(format!("Settings({})", changed.join(", ")))
    }
}
