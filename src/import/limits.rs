//! How much a file may ask for. Each limit is checked before the memory is.

use std::sync::atomic::{AtomicU64, Ordering};

use bytemuck::Zeroable;

use super::error::Fault;

#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub(super) most: u64,
    what: &'static str,
}

pub(super) const FILE_BYTES: Limit = Limit { most: 16 << 30, what: "bytes in a file" };
pub(super) const LINE_BYTES: Limit = Limit { most: 64 << 20, what: "bytes in a line" };
pub(super) const VERTICES: Limit = Limit { most: 250_000_000, what: "vertices in a mesh" };
pub(super) const TRIANGLES: Limit = Limit { most: 500_000_000, what: "triangles in a mesh" };
pub(super) const NODES: Limit = Limit { most: 10_000_000, what: "nodes after instancing" };
pub(super) const CORNERS: Limit =
    Limit { most: crate::scene::Triangulator::MAX_CONCAVE_CORNERS as u64, what: "corners in a face" };
pub(super) const IMAGE_SIDE: Limit = Limit { most: 65_535, what: "pixels along a side of an image" };
pub(super) const IMAGE_PIXELS: Limit = Limit { most: 1 << 29, what: "pixels in an image" };
pub(super) const IMAGE_BLOCK_BYTES: Limit = Limit { most: 1 << 30, what: "bytes in a block of an image" };
pub(super) const POINT_BYTES: Limit = Limit { most: 1 << 20, what: "bytes in a point" };
pub(super) const ARCHIVE_FILES: Limit = Limit { most: 1_000_000, what: "files in an archive" };
pub(super) const COMPONENT_DEPTH: Limit = Limit { most: 256, what: "levels of components" };
pub(super) const MODEL_PIXELS: Limit = Limit { most: 1 << 32, what: "pixels in a model's images" };

/// About what a node takes in a scene, with its placement.
pub(super) const NODE_BYTES: usize = 512;

impl Limit {
    /// The memory that a file of this size, with its buffers, may unfold into. Without it a few bytes that name
    /// the same data many times, or no data at all, could ask for any amount.
    pub(super) fn unfolded_bytes(stored: u64) -> Self {
        let most = stored.saturating_mul(200).saturating_add(512 << 20);
        Self { most, what: "bytes of geometry, nodes and keyframes from a file of this size" }
    }

    /// The bytes that may be unpacked from an archive of this size, and from any within it.
    pub(super) fn unpacked_bytes(stored: u64) -> Self {
        Self { what: "bytes unpacked from an archive of this size", ..Self::unfolded_bytes(stored) }
    }

    #[inline]
    pub(super) fn check(self, count: u64) -> Result<(), Fault> {
        if count <= self.most { Ok(()) } else { Err(self.refusal(count)) }
    }

    #[cold]
    fn refusal(self, count: u64) -> Fault {
        Fault::too_large(format!("{count} is past the limit of {} {}", self.most, self.what))
    }
}

/// A limit on a total, which many threads add to.
pub(super) struct Budget {
    limit: Limit,
    spent: AtomicU64,
}

impl Budget {
    pub(super) fn new(limit: Limit) -> Self {
        Self { limit, spent: AtomicU64::new(0) }
    }

    pub(super) fn left(&self) -> u64 {
        self.limit.most.saturating_sub(self.spent.load(Ordering::Relaxed))
    }

    pub(super) fn spend(&self, count: usize, each: usize) -> Result<(), Fault> {
        let amount = (count as u64).saturating_mul(each as u64);
        self.limit.check(amount)?;
        self.limit.check(self.spent.fetch_add(amount, Ordering::Relaxed).saturating_add(amount))
    }
}

/// A table whose size a file dictates. The system maps its pages only as they are written.
pub(super) fn zeroed<T: Zeroable>(count: usize) -> Result<Vec<T>, Fault> {
    bytemuck::try_zeroed_vec(count).map_err(|()| out_of_memory::<T>(count))
}

/// An empty table with room for a number of items that a file dictates.
pub(super) fn with_room<T>(count: usize) -> Result<Vec<T>, Fault> {
    let mut table = Vec::new();
    table.try_reserve_exact(count).map_err(|_| out_of_memory::<T>(count))?;
    Ok(table)
}

/// Makes room in a table that grows with the file.
#[inline]
pub(super) fn make_room<T>(table: &mut Vec<T>, more: usize) -> Result<(), Fault> {
    table.try_reserve(more).map_err(|_| out_of_memory::<T>(table.len().max(more)))
}

/// Adds to a table that grows with the file.
#[inline]
pub(super) fn push<T>(table: &mut Vec<T>, item: T) -> Result<(), Fault> {
    make_room(table, 1).map(|()| table.push(item))
}

fn out_of_memory<T>(count: usize) -> Fault {
    Fault::too_large(format!("there is not the memory for {} more bytes", count.saturating_mul(size_of::<T>())))
}
