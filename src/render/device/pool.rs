use std::hash::Hash;

/// Its keys are looked up for every draw call, and none comes from outside.
pub(in crate::render) type HashMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;

/// One renderer may serve a few targets in turn, so what a frame does not use is not freed at once.
pub(in crate::render) const IDLE_FRAMES: u64 = 6;

/// Things that are kept from frame to frame, until they have gone unused for long enough.
pub(in crate::render) struct Pool<K, V> {
    /// Each with the last frame that used it.
    entries: HashMap<K, (V, u64)>,
}

impl<K, V> Default for Pool<K, V> {
    fn default() -> Self {
        Self { entries: HashMap::default() }
    }
}

impl<K: Eq + Hash, V> Pool<K, V> {
    pub fn get_or_make(&mut self, key: K, frame: u64, make: impl FnOnce(&K) -> V) -> &mut V {
        let entry = self.entries.entry(key).or_insert_with_key(|key| (make(key), frame));
        entry.1 = frame;
        &mut entry.0
    }

    pub fn contains(&self, key: &K) -> bool {
        self.entries.contains_key(key)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.entries.values_mut().map(|entry| &mut entry.0)
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.entries.remove(key).map(|entry| entry.0)
    }

    /// Takes out what `is_unwanted`, which is also told the last frame that used it.
    pub fn extract(&mut self, mut is_unwanted: impl FnMut(&K, &V, u64) -> bool) -> impl Iterator<Item = V> {
        self.entries.extract_if(move |key, (value, frame)| is_unwanted(key, value, *frame)).map(|(_, entry)| entry.0)
    }

    /// Frees what no frame from this one on has used.
    pub fn free_before(&mut self, frame: u64) {
        self.entries.retain(|_, entry| entry.1 >= frame);
    }
}
