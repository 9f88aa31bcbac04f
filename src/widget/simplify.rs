//! Fewer pixels do not help a frame whose time goes to triangles. For those, moving frames use levels of detail,
//! which take seconds to work out and so are prepared on a thread.

use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::scene::{Mesh, Scene};
use crate::visibility::levels_of_detail;

#[derive(Default)]
pub(super) struct Simplifier {
    /// Which meshes were last seen.
    meshes: u64,
    /// Whether their levels are ready, once they have been asked for. Dropping it stops the thread.
    is_ready: Option<Arc<AtomicBool>>,
}

impl Simplifier {
    /// Whether the scene's levels of detail are ready. If not and they `are_wanted`, it starts on them.
    pub(super) fn poll(&mut self, scene: &Scene, are_wanted: bool) -> bool {
        let mut hasher = DefaultHasher::new();
        scene.meshes().for_each(|(_, mesh)| hasher.write_usize(mesh.identity()));
        if self.meshes != hasher.finish() {
            // Meshes that change in every frame never get further than this.
            *self = Self { meshes: hasher.finish(), is_ready: None };
        } else if are_wanted && self.is_ready.is_none() {
            let is_ready = Arc::downgrade(self.is_ready.insert(Arc::default()));
            let meshes: Vec<Mesh> = scene.meshes().map(|(_, mesh)| mesh.clone()).collect();
            // Without a thread, moving frames merely stay slow.
            _ = std::thread::Builder::new().name("levels of detail".into()).spawn(move || {
                meshes.iter().take_while(|_| is_ready.strong_count() > 0).for_each(|mesh| _ = levels_of_detail(mesh));
                is_ready.upgrade().inspect(|is_ready| is_ready.store(true, Ordering::Release));
            });
        }
        self.is_ready.as_ref().is_some_and(|is_ready| is_ready.load(Ordering::Acquire))
    }
}
