use std::sync::atomic::{AtomicU64, Ordering};

/// A number that was never handed out before, so that no handle or revision of one scene fits another.
pub(super) fn fresh_stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Key {
    pub(super) index: u32,
    stamp: u32,
}

macro_rules! handle {
    ($name:ident, $doc:literal) => {
        #[doc = $doc]
        ///
        /// Using it after the removal of what it names, or with another scene, is detected.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub(super) Key);

        impl $name {
            pub(crate) fn index(self) -> usize {
                self.0.index as usize
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({})", stringify!($name), self.0.index + 1)
            }
        }
    };
}

handle!(NodeId, "Names a node in a [`Scene`](super::Scene).");
handle!(MeshId, "Names a mesh in a [`Scene`](super::Scene).");
handle!(MaterialId, "Names a material in a [`Scene`](super::Scene).");

impl NodeId {
    /// The value that stands for this node in an image of ids. It is never 0, and is reused after a removal.
    pub fn number(self) -> u32 {
        self.0.index + 1
    }
}

/// Values behind keys that go stale when the value is removed. Slots are reused.
#[derive(Clone)]
pub(super) struct Slots<T> {
    /// Zero marks a free slot. Kept apart from the values so that checking a key touches little memory.
    stamps: Vec<u32>,
    values: Vec<Option<T>>,
    free: Vec<u32>,
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Self { stamps: Vec::new(), values: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slots<T> {
    #[cfg(feature = "gltf")]
    pub(super) fn reserve(&mut self, more: usize) {
        self.stamps.reserve(more);
        self.values.reserve(more);
    }

    pub(super) fn insert(&mut self, value: T) -> Key {
        let stamp = (fresh_stamp() as u32).max(1);
        let index = self.free.pop().unwrap_or_else(|| {
            self.stamps.push(0);
            self.values.push(None);
            self.values.len() as u32 - 1
        });
        self.stamps[index as usize] = stamp;
        self.values[index as usize] = Some(value);
        Key { index, stamp }
    }

    pub(super) fn remove(&mut self, key: Key) -> Option<T> {
        self.contains(key).then_some(())?;
        self.stamps[key.index as usize] = 0;
        self.free.push(key.index);
        self.values[key.index as usize].take()
    }

    #[inline]
    pub(super) fn contains(&self, key: Key) -> bool {
        self.stamps.get(key.index as usize) == Some(&key.stamp)
    }

    #[inline]
    pub(super) fn get(&self, key: Key) -> Option<&T> {
        self.contains(key).then(|| self.at(key.index))
    }

    pub(super) fn get_mut(&mut self, key: Key) -> Option<&mut T> {
        self.contains(key).then(|| self.at_mut(key.index))
    }

    /// The value in a slot known to be in use.
    #[inline]
    pub(super) fn at(&self, index: u32) -> &T {
        self.values[index as usize].as_ref().expect("the slot is in use")
    }

    #[inline]
    pub(super) fn at_mut(&mut self, index: u32) -> &mut T {
        self.values[index as usize].as_mut().expect("the slot is in use")
    }

    #[inline]
    pub(super) fn key_at(&self, index: u32) -> Option<Key> {
        self.stamps.get(index as usize).filter(|&&stamp| stamp != 0).map(|&stamp| Key { index, stamp })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Key, &T)> {
        (0..self.slot_count() as u32).filter_map(|index| Some((self.key_at(index)?, self.at(index))))
    }

    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.values.iter_mut().flatten()
    }

    pub(super) fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        for index in (0..self.slot_count()).filter(|&index| !keep(index)) {
            self.key_at(index as u32).and_then(|key| self.remove(key));
        }
    }

    pub(super) fn len(&self) -> usize {
        self.values.len() - self.free.len()
    }

    pub(super) fn slot_count(&self) -> usize {
        self.values.len()
    }
}
