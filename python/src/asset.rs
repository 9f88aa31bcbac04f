//! Meshes and materials as Python objects. One object may be in several scenes, and a change to it reaches them all.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use clipspace::{Material, MaterialId, Mesh, MeshId, Scene, SceneError};
use pyo3::Python;

use crate::errors::Result;
use crate::threads::Shared;

pub type SharedScene = Arc<Shared<Scene>>;

/// What a scene holds a table of.
pub trait Stored: Clone + Send + Sync {
    type Id: Copy + Send + Sync;
    fn add(self, scene: &mut Scene) -> Self::Id;
    fn get(scene: &Scene, id: Self::Id) -> std::result::Result<&Self, SceneError>;
    fn get_mut(scene: &mut Scene, id: Self::Id) -> std::result::Result<&mut Self, SceneError>;
}

macro_rules! stored {
    ($kind:ty, $id:ty, $add:ident, $get:ident, $get_mut:ident) => {
        impl Stored for $kind {
            type Id = $id;

            fn add(self, scene: &mut Scene) -> $id {
                scene.$add(self)
            }

            fn get(scene: &Scene, id: $id) -> std::result::Result<&Self, SceneError> {
                scene.$get(id)
            }

            fn get_mut(scene: &mut Scene, id: $id) -> std::result::Result<&mut Self, SceneError> {
                scene.$get_mut(id)
            }
        }
    };
}
stored!(Mesh, MeshId, add_mesh, mesh, mesh_mut);
stored!(Material, MaterialId, add_material, material, material_mut);

struct State<T: Stored> {
    /// The value, for as long as no scene has it.
    last_known: T,
    places: Vec<(Weak<Shared<Scene>>, T::Id)>,
}

/// Its lock is held only with the GIL, and never while a scene is waited for.
pub struct Asset<T: Stored>(Mutex<State<T>>);

impl<T: Stored> Asset<T> {
    pub fn new(value: T) -> Self {
        Self(Mutex::new(State { last_known: value, places: Vec::new() }))
    }

    /// One that a scene already has.
    pub fn within(py: Python<'_>, scene: &SharedScene, id: T::Id) -> Result<Self> {
        let last_known = scene.read(py, |scene| Ok(T::get(scene, id)?.clone()))?;
        Ok(Self(Mutex::new(State { last_known, places: vec![(Arc::downgrade(scene), id)] })))
    }

    fn state(&self) -> MutexGuard<'_, State<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn places(&self) -> Vec<(SharedScene, T::Id)> {
        let places = &mut self.state().places;
        places.retain(|(scene, _)| scene.strong_count() > 0);
        places.iter().filter_map(|(scene, id)| Some((scene.upgrade()?, *id))).collect()
    }

    /// As the first scene has it, where an animation or another Python object may have changed it.
    pub fn get(&self, py: Python<'_>) -> Result<T> {
        for (scene, id) in self.places() {
            if let Some(value) = scene.read(py, |scene| Ok(T::get(scene, id).ok().cloned()))? {
                self.state().last_known = value.clone();
                return Ok(value);
            }
        }
        Ok(self.state().last_known.clone())
    }

    pub fn set(&self, py: Python<'_>, value: T) -> Result<()> {
        for (scene, id) in self.places() {
            // A scene drops what none of its nodes uses.
            scene.write(py, |scene| Ok(T::get_mut(scene, id).map(|stored| *stored = value.clone()).is_ok()))?;
        }
        self.state().last_known = value;
        Ok(())
    }

    /// Its id in a scene, which it is added to unless it is there. Nodes that share ids are drawn together.
    pub fn id_in(&self, py: Python<'_>, target: &SharedScene) -> Result<T::Id> {
        let known = self.places().into_iter().find(|(scene, _)| Arc::ptr_eq(scene, target)).map(|(_, id)| id);
        let value = self.get(py)?;
        let id = target
            .write(py, |scene| Ok(known.filter(|&id| T::get(scene, id).is_ok()).unwrap_or_else(|| value.add(scene))))?;
        let (place, places) = (Arc::downgrade(target), &mut self.state().places);
        match places.iter_mut().find(|(scene, _)| scene.ptr_eq(&place)) {
            Some((_, old)) => *old = id,
            None => places.push((place, id)),
        }
        Ok(id)
    }
}
